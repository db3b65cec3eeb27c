"""Files, orders and cures do not rewrite the station, the wagons or each other."""

import datetime
import json
import random

import pytest
from attrs import evolve

import planner
from planner import Cut, Track, Train
from planner.app.facts import Facts
from planner.app.shift import Shift
from planner.app.views.yard import kinds_view
from tests.app.support import changed, depot, doubts, planned

EXPORT = "Путь;Позиция;Номер вагона;Состав;Срок\nA;1;11;T;31.12.2030\nA;2;12;;31.12.2030\n"


def send(api, content, name="list.csv", *, opens=True, **choices):
    choices |= {"revision": api.state()["revision"]} if opens else {}
    files = [("files", (name, content.encode() if isinstance(content, str) else content))]
    answer = api.post("/api/open", data={"choices": json.dumps(choices)}, files=files).json()
    assert ("trial" in answer) != opens, [own["text"] for own in answer["trial"]["remarks"]]
    return answer.get("trial", answer)


def order_on(state, track):
    return [n for cut in state["yard"]["cuts"] if cut["track"] == track for n in cut["numbers"]]


def test_choices_hold_for_their_own_sort_of_file_and_never_for_our_workbook(api, load):
    load()
    reading = {"reverse_position": True, "columns": {"wagons": {"Срок": ""}}}
    assert order_on(send(api, EXPORT, reading=reading), "A") == ["12", "11"]
    api.edit("set_train", train="T", due="+60")
    before = api.state()["yard"]
    after = send(api, api.get("/download/yard.xlsx?lang=ru").content, "yard.xlsx")
    assert (order_on(after, "A"), after["yard"]["trains"]) == (["12", "11"], before["trains"])
    other = "track,position,wagon,train\nA,1,11,T\nA,2,12,\n"
    assert order_on(send(api, other), "A") == ["11", "12"]
    assert order_on(send(api, EXPORT.replace("Срок\n", "Срок;Груз\n")), "A") == ["12", "11"]


def test_no_list_raises_the_stations_limits(api, load, server):
    load(depot(max_pull=4))
    station, chance = server.workspace.shift.facts.station, random.Random(0)
    for _ in range(8):
        rows = (f"A,{n},,{chance.choice([12.02, 13.92, 16.97, 19.62])}" for n in range(1, 9))
        state = send(api, "track,wagon,train,length\n" + "\n".join(rows))
        assert server.workspace.shift.facts.station == station
    assert (state["yard"]["max_pull"], state["yard"]["tracks"][3]["capacity"]) == (4, 6)
    assert any(own.startswith("A (room for ") for own in state["yard"]["eased"])
    assert send(api, "track,wagon,train\nA,1,T\n")["yard"]["eased"] == []


def test_a_cure_eases_the_station_for_one_shift(api, load, server):
    load(depot(max_pull=1, trains=[Train("T", ["pair"])]))
    api.plan()
    state = api.do("cure", number=0)
    assert (state["yard"]["max_pull"], server.workspace.shift.present.max_pull) == (1, 2)
    assert state["yard"]["eased"] == ["Most wagons moved at once: 2"]
    book = send(api, api.get("/download/yard.xlsx").content, "yard.xlsx")
    assert book["yard"]["max_pull"] == 1
    api.do("undo")
    api.edit("next_shift", time="20:00")
    assert server.workspace.shift.present.max_pull == 1


@pytest.mark.parametrize(
    ("capacity", "length", "expected", "is_told"),
    [(7, "68", 2, False), (7, "300", 18, False), (6, "68", 2, True), (6, "300", 6, False)],
)
def test_a_capacity_follows_a_corrected_length(capacity, length, expected, is_told):
    tracks = [evolve(t, capacity=capacity) if t.id == "C" else t for t in depot().tracks]
    shift = Shift.of(depot(tracks=tracks))
    fields = {"track": "C", "length": length}
    assert changed(shift, "set_track", **fields).present.station["C"].capacity == expected
    assert bool(doubts(shift, "set_track", **fields)) == is_told


def test_a_list_that_names_a_new_track_may_add_it(api, load, server):
    load()
    wagons = "track,wagon,train\nA,1,T\nD,2,\nTotal,2,\n"
    trial = send(api, wagons, opens=False)
    assert (trial["new_tracks"], trial["yard"]) == (["D"], None)
    send(api, wagons, add_tracks=True)
    *old, new = server.workspace.shift.facts.station.tracks
    assert (tuple(old), evolve(new, capacity=None)) == (
        depot().tracks,
        Track("D", 150, parent="ladder"),
    )


def test_a_new_list_begins_a_new_shift_unless_one_was_begun_for_it(api, load):
    load(depot(start=f"{datetime.datetime.now() - datetime.timedelta(hours=3):%H:%M}"))
    old = api.edit("set_track", track="C", opens="+600")["yard"]
    wagons, times = "track,wagon,train\nA,1,T\n", {f"{datetime.datetime.now():%H:%M}"}
    new = send(api, wagons)["yard"]
    assert new["now"] in times | {f"{datetime.datetime.now():%H:%M}"}
    assert new["closures"] == []
    api.do("undo")
    assert len(send(api, wagons, keep_closures=True)["yard"]["closures"]) == 1
    api.do("undo")
    begun = api.edit("next_shift", time=old["now"])["yard"]
    new = send(api, wagons)["yard"]
    assert [new[key] for key in ("now", "date", "closures")] == [
        begun[key] for key in ("now", "date", "closures")
    ]


def two_columns():
    def wagon(number, kind, origin, consignee):
        marks = {number: {"origin": origin, "consignee": consignee}}
        return Cut(number, [number], kind=kind, marks=marks)

    stock = {
        "A": [wagon(n, "gondola", "Mill", "Port") for n in "12"]
        + [wagon("3", "tank", "Port", "Mill")],
        "B": [wagon("4", "tank", "Port", "Mill"), wagon("5", "gondola", "Quarry", "Port")],
    }
    return Shift.of(depot(stock=stock, trains=[]))


def made_up(shift):
    return {own.train: set(own.cuts) for own in planned(shift).plan.replay.trains}


def test_requests_by_two_columns_get_their_own_wagons_and_leave_the_kinds_alone():
    shift = changed(
        two_columns(), "ask_by_kind", train="In", label="consignee", kind="Mill", wagons="2"
    )
    shift = changed(shift, "ask_by_kind", train="Out", label="origin", kind="Mill", wagons="2")
    assert made_up(shift) == {"In": {"3", "4"}, "Out": {"1", "2"}}
    free = {(own["label"], own["kind"]): own["wagons"] for own in kinds_view(shift.facts)}
    assert (free[None, "gondola"], free[None, "tank"], free["consignee", "Port"]) == (1, 0, 1)
    for train in ("In", "Out"):
        shift = changed(shift, "remove_train", train=train)
    assert shift.present == two_columns().present


def test_requests_that_overlap_are_both_met_and_a_count_can_be_changed():
    shift = changed(two_columns(), "ask_by_kind", train="Any", kind="gondola", wagons="1")
    shift = changed(shift, "ask_by_kind", train="Out", label="origin", kind="Mill", wagons="2")
    assert made_up(shift) == {"Any": {"5"}, "Out": {"1", "2"}}
    assert "too few" in doubts(shift, "set_count", train="Any", block=0, wagons="2")
    shift = changed(shift, "set_count", train="Out", block=0, wagons="1")
    assert doubts(shift, "set_count", train="Any", block=0, wagons="2") == ""


def test_the_table_says_which_train_a_wagon_was_chosen_for(api, load):
    load(evolve(two_columns().present, trains=[Train("T", [planner.OfKind("tank", 1)])]))
    chosen = [cut for cut in api.plan()["yard"]["cuts"] if "chosen_for" in cut]
    assert [(cut["kind"], cut["chosen_for"]) for cut in chosen] == [("tank", "T")]


def test_a_train_that_asks_for_too_many_is_offered_those_that_there_are(api, load):
    load(two_columns().present)
    api.edit("ask_by_kind", train="In", label="consignee", kind="Mill", wagons="3")
    assert "take only 2 wagons" in api.plan()["no_plan"]["cures"][0]["text"]
    assert api.do("cure", number=0)["yard"]["trains"][0]["blocks"][0]["wagons"] == 2


def test_an_arrival_outlives_a_list_that_has_its_wagon(api, load):
    load(depot(start=f"{datetime.datetime.now():%H:%M}"))
    before = api.edit("arrive", track="C", numbers="77", at="+180")["yard"]["closures"]
    assert send(api, "track,wagon,train\nC,77,T\n")["yard"]["closures"] == before != []


def test_closures_that_ended_yesterday_are_not_kept(api, server):
    began = datetime.datetime.now() - datetime.timedelta(hours=20)
    old = Shift(Facts.of(depot(start=f"{began:%H:%M}"), near=began))
    server.workspace.open(0, changed(old, "set_track", track="C", opens="+360"))
    assert send(api, "track,wagon,train\nA,1,T\n", keep_closures=True)["yard"]["closures"] == []


def test_a_closed_siding_is_no_change_of_the_station():
    tracks = [evolve(t, reserved=True) if t.id == "C" else t for t in depot().tracks]
    shift = Shift.of(depot(tracks=tracks))
    closed = changed(changed(shift, "close_siding", track="C"), "next_shift", time="08:00")
    assert (closed.present.station["C"].closed, closed.facts.station) == (True, shift.facts.station)
    assert changed(closed, "close_siding", track="C", closed=False).present == shift.present


@pytest.mark.parametrize("name", ["yard.xlsx", "yard.json"])
def test_our_own_file_changes_neither_the_limits_nor_the_kinds(api, load, server, name):
    load()
    station = server.workspace.shift.facts.station
    send(api, "track,wagon,train,origin\n" + "\n".join(f"A,{n},,Mill" for n in range(1, 10)))
    api.edit("close_siding", track="C")
    api.edit("ask_by_kind", train="T", label="origin", kind="Mill", wagons="2")
    yard = send(api, api.get(f"/download/{name}").content, name)["yard"]
    assert (server.workspace.shift.facts.station, yard["closures"]) == (station, ["C"])
    assert [cut.get("kind") for cut in yard["cuts"]] == [None] * 9
    assert len(server.workspace.shift.present.available) == 9
    api.edit("remove", cuts=[cut["id"] for cut in yard["cuts"]])
    assert server.workspace.shift.present.station["A"].capacity == 6
