import re

import pytest
from attrs import evolve
from pydantic import TypeAdapter

import planner
from planner import AnyOrder, Cut, InputError, Locomotive, Train
from planner.app.edits.any_edit import AnyEdit
from planner.app.opening.samples import sample
from planner.app.shift import Shift
from planner.app.views.trial import without_options
from planner.domain.language import load_language
from tests.app.support import changed, depot
from tests.support.machine import ROOT

_EDITS = TypeAdapter(AnyEdit)


def edited(yard, edit, /, **fields):
    return changed(Shift.of(yard), edit, **fields).present


def ids(yard, track):
    return [cut.id for cut in yard.stock[track]]


def test_wagons_join_a_block_and_leave_their_old_orders():
    yard = edited(depot(), "send", cuts=["w11"], siding="C", due="9:00")
    yard = edited(yard, "put_in_train", cuts=["w11", "w12"], train=" T1 ", block=1)
    assert yard.trains == (Train("T1", [AnyOrder(["w14"]), AnyOrder(["w22", "w11", "w12"])]),)
    assert yard.cuts["w11"] == depot().cuts["w11"]


def test_a_train_keeps_its_turn_and_goes_with_its_last_wagon():
    yard = edited(depot(), "put_in_train", cuts=["w11"], train="T2")
    yard = edited(yard, "put_in_train", cuts=["w12", "w14", "w22"], train="T1")
    assert [train.id for train in yard.trains] == ["T1", "T2"]
    yard = edited(yard, "set_train", train="T2", turn=0, name="T0")
    assert [train.id for train in yard.trains] == ["T0", "T1"]
    assert [train.id for train in edited(yard, "release", cuts=["w11"]).trains] == ["T1"]


def test_a_split_cut_keeps_its_order_in_the_train_and_its_length():
    stock = {"B": [Cut("pair", ["23", "24"], slots=2.25)]}
    yard = edited(depot(stock=stock, trains=[Train("T", ["pair"])]), "split", cuts=["pair"])
    assert [(cut.id, cut.slots) for cut in yard.stock["B"]] == [("23", 1.13), ("24", 1.12)]
    assert len(planner.solve(yard, "greedy").plan.visits) == 2


def test_a_failed_wagon_is_in_no_train_even_by_kind():
    yard = edited(depot(), "ask_by_kind", train="T1", label="cargo", kind="empty", wagons="1")
    yard = edited(yard, "fail", cuts=["w13", "w22"], label="Defect", defect="brake", siding="C")
    assert (list(yard.available), yard.trains[0].named) == (["w21"], ("w12", "w14"))
    assert yard.cuts["w13"].marks == {"13": {"cargo": "empty", "Defect": "brake"}}


def test_wagons_arrive_and_move_at_either_end():
    yard = edited(depot(), "arrive", track="C", numbers="ATSF 401; 52000015 52000023", at="8:30")
    assert (ids(yard, "C"), yard.station["C"].opens) == (["ATSF 401", "52000015", "52000023"], 30)
    yard = edited(yard, "move", cuts=["w12", "w11"], track="C", end="far")
    assert (ids(yard, "C")[3:], ids(yard, "A")) == (["w11", "w12"], ["w13", "w14"])
    assert yard.trains == depot().trains


def test_a_renamed_track_is_renamed_everywhere():
    def yard(name):
        tracks = [evolve(own, id=name) if own.id == "C" else own for own in depot().tracks]
        held = Cut("held", 1, only_on=[name], deliver_to=[name])
        stock, trains = {name: [Cut("x", 1)]}, [Train("T", ["x"], track=["A", name])]
        return depot(tracks=tracks, stock=stock, trains=trains, locomotive=Locomotive(name, [held]))

    assert edited(yard("C"), "set_track", track="C", name="North") == yard("North")


def test_no_track_changes_its_use_unasked():
    yard = edited(depot(), "set_track", name="east", parents="A; B", length="200", role="running")
    assert [track.id for track in yard.station.sidings] == ["A", "B", "C"]
    assert yard.station.open_ends("A") == ("near", "far")
    assert edited(yard, "remove_track", track="east") == depot()


def test_the_real_time_leaves_times_of_day_as_they_were():
    yard = edited(depot(start="23:00"), "set_train", train="T1", due="00:30")
    yard = edited(yard, "set_track", track="B", opens="23:20")
    later, earlier = (edited(yard, "set_time", time=time) for time in ("00:40", "22:50"))
    assert (later.start, later.trains[0].due, later.station["B"].opens) == ("00:40", -10, None)
    assert (earlier.start, earlier.trains[0].due, earlier.station["B"].opens) == ("22:50", 100, 30)


@pytest.mark.parametrize(
    ("edit", "fields", "cause"),
    [
        ("set_track", {"track": "A", "length": "long"}, "Length, m: must be a number"),
        ("set_track", {"track": "A", "length": "-1"}, "must not be negative"),
        ("set_track", {"track": "A", "capacity": "4,125"}, "two decimals"),
        ("set_track", {"track": "A", "name": "B"}, "is repeated"),
        ("set_track", {"track": "A", "name": "-"}, "cannot name a track"),
        ("set_track", {"track": "A", "name": " "}, "it is empty"),
        ("set_track", {"track": "A", "parents": "ledder"}, "did you mean 'ladder'"),
        ("set_track", {"track": "A", "role": "running"}, "it is a running track"),
        ("set_track", {"track": "A", "opens": "7:00"}, "has passed"),
        ("set_track", {"track": "lead", "parents": "ladder"}, "a loop of parents"),
        ("set_track", {"track": "G", "role": "closed"}, "needs an assembly track"),
        ("set_track", {"name": "D", "length": "9"}, "do not hang together"),
        ("remove_track", {"track": "A"}, "Wagons stand on track 'A'"),
        ("set_station", {"speed": "0"}, "at least 0.1 km/h"),
        ("set_train", {"train": "T1", "due": "25:61"}, "Ready by: "),
        ("set_train", {"train": "T1", "due": "+999999999"}, "at most"),
        ("set_time", {"time": "+999999999"}, "at most"),
        ("set_train", {"train": "T9"}, "no train 'T9'"),
        ("arrive", {"track": "A", "numbers": "1, 2, 3"}, "overfull"),
        ("arrive", {"track": "A", "numbers": " , "}, "it is empty"),
        ("send", {"cuts": ["w11"], "siding": "G"}, "it is the assembly track"),
        ("fix", {"cuts": ["gone"]}, "no longer has 'gone'"),
        ("put_in_train", {"cuts": ["w11"], "train": "T1", "block": 7}, "no such block"),
        ("ask_by_kind", {"train": "T1", "kind": "x", "wagons": "1.5"}, "a whole number"),
    ],
)
def test_a_faulty_edit_is_explained_in_both_languages(edit, fields, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        edited(depot(), edit, **fields)
    russian = re.sub("'.*?'", "", load_language("ru").of(refusal.value.faults[0]))
    assert not re.search("[a-z]+ [a-z]+", russian), russian


@pytest.mark.parametrize("lang", ["en", "ru"])
@pytest.mark.parametrize("name", ["small", "through", "day"])
def test_each_sample_has_a_plan(name, lang):
    assert planner.solve(sample(name, lang), "greedy").plan


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_readers_advice_on_options_is_left_out(lang):
    say = load_language(lang)
    phrases = say.section("in_header") | say.section("in_tracks") | say.section("in_cell")
    for phrase in (own for own in phrases.values() if re.search(r"\{option| --", str(own))):
        text = "about" + phrase.replace("{option}", '--column a.b="x. y; z"')
        assert "--" not in without_options(text)
        assert text.startswith(without_options(text).removesuffix("."))


def test_every_word_that_the_script_asks_for_is_in_the_catalogue():
    words = load_language("en").section("app")
    scripts = [path.read_text("utf-8") for path in (ROOT / "planner/app/static").rglob("*.js")]
    asked = {key for script in scripts for key in re.findall(r'say\("([\w.]+)"', script)}
    asked |= {f"action.{name}" for name in _EDITS.json_schema()["discriminator"]["mapping"]}
    assert len(asked) > 100
    assert asked - words.keys() == set()
