"""A wagon that has failed stays failed."""

import pytest

from planner import Cut, InputError, Locomotive, OfKind, Train
from planner.app.opening.samples import sample
from planner.app.shift import Shift
from planner.app.views.plan import list_view
from planner.app.views.yard import kinds_view, yard_view
from planner.domain.language import load_language
from tests.app.support import changed, depot, doubts, planned
from tests.app.test_sources import send

ENGLISH = load_language("en")


def failed(shift, cut, **fields):
    return changed(shift, "fail", cuts=[cut], label="Defect", defect="broken axle", **fields)


def test_it_is_not_offered_by_kind_until_it_is_repaired():
    shift = failed(Shift.of(depot()), "w21")
    assert {"label": "cargo", "kind": "empty", "wagons": 1} in kinds_view(shift.facts)
    shift = changed(shift, "ask_by_kind", train="T2", label="cargo", kind="empty", wagons="1")
    assert list(shift.present.available) == ["w13"]
    assert list(changed(shift, "repair", cuts=["w21"]).present.available) == ["w13", "w21"]


def test_no_order_frees_one_that_must_not_be_moved():
    shift = failed(Shift.of(depot()), "w21", fixed=True)
    for edit, fields in (("put_in_train", {"train": "T1"}), ("send", {"siding": "C"})):
        with pytest.raises(InputError, match="must not be moved: broken axle"):
            changed(shift, edit, cuts=["w21"], **fields)
    for later in (changed(shift, "release", cuts=["w21"]), failed(shift, "w21")):
        assert later.present.cuts["w21"].fixed


def test_a_train_takes_one_that_may_be_moved_only_after_a_question():
    shift = failed(Shift.of(depot()), "w21")
    assert "broken axle" in doubts(shift, "put_in_train", cuts=["w21"], train="T1")


def test_a_cure_that_moves_it_names_the_defect(api, load):
    load()
    api.edit("fail", cuts=["w21"], label="Defect", defect="broken axle", fixed=True)
    assert "broken axle" in api.plan()["no_plan"]["cures"][0]["text"]
    [cut] = [cut for cut in api.do("cure", number=0)["yard"]["cuts"] if cut["id"] == "w21"]
    assert ("fixed" in cut, cut["failed"]) == (False, True)


def test_a_new_list_does_not_repair_it(api, load):
    load()
    api.edit("fail", cuts=["w21"], label="Defect", defect="broken axle")
    wagons = "track,wagon,train\nA,21,T\nA,22,T\n"
    assert "broken axle" in str(send(api, wagons, opens=False)["remarks"])
    yard = send(api, wagons)["yard"]
    assert (
        [cut.get("failed") for cut in yard["cuts"]],
        yard["trains"][0]["blocks"][0]["wagons"],
    ) == (
        [True, None],
        1,
    )


@pytest.mark.parametrize("how", ["in the string", "immobile", "no number"])
def test_its_defect_is_on_the_list(how):
    cut = Cut("x", 2) if how == "no number" else Cut("x", ["31"])
    if how == "in the string":
        yard = depot(locomotive=Locomotive(holding=[cut]))
    elif how == "immobile":
        yard = depot(stock={**depot().stock, "A": [*depot().stock["A"], cut]})
    else:
        yard = depot(stock={**depot().stock, "A": [cut, *depot().stock["A"]]})
    shift = planned(failed(Shift.of(yard), "x", fixed=how == "immobile"))
    assert "broken axle" in str(list_view(shift.plan, None, ENGLISH)["lines"])


@pytest.mark.parametrize("by_kind", [False, True])
def test_one_in_a_finished_train_is_cut_out_of_it(by_kind):
    stock = {"A": [Cut(name, [name], kind="flat") for name in "123"]}
    train = Train("T", [OfKind("flat", 2)] if by_kind else ["2", "1"], due=60)
    shift = planned(Shift.of(depot(stock=stock, trains=[train], handover=20)))
    shift = shift.ticked(len(shift.plan.visits))
    standing = yard_view(shift, ENGLISH)["finished"]
    assert (standing["name"], [cut["id"] for cut in standing["cuts"]]) == ("T", ["1", "2"])
    shift = planned(failed(shift, "2"))
    assert [set(own.cuts) for own in shift.plan.replay.trains] == [{"1", "3"} if by_kind else {"1"}]
    assert shift.plan.past == []


def test_one_wagon_of_a_cut_fails_alone():
    shift = failed(Shift.of(depot(trains=[Train("T", ["pair"])])), "pair", wagon="24")
    assert (shift.present.trains[0].named, list(shift.facts.defects)) == (("23",), ["24"])


def test_wagons_that_are_held_at_a_far_end_keep_their_order():
    held = Locomotive("1", [Cut("b", ["3", "4"]), Cut("a", ["1", "2"])], end="far")
    yard = sample("day", "en")
    shift = Shift.of(type(yard)(yard.tracks, yard.assembly, locomotive=held))
    split = changed(shift, "split", cuts=["a", "b"])
    assert [cut.id for cut in split.present.locomotive.holding] == ["4", "3", "2", "1"]
    for own in (shift, split):
        moved = changed(own, "move", cuts=list(own.facts.cuts), track="2")
        assert [n for cut in moved.present.stock["2"] for n in cut.numbers] == ["1", "2", "3", "4"]


def test_it_is_still_failed_when_it_comes_back_spelt_otherwise(api, load):
    load(depot(stock={"A": [Cut("x", ["ATSF 401"])]}, trains=[]))
    api.edit("fail", cuts=["x"], label="Defect", defect="broken axle")
    send(api, "track,wagon,train\nA,5,T\n")
    yard = send(api, "track,wagon,train\nA,atsf 401,T\n")["yard"]
    assert (yard["cuts"][0]["failed"], yard["trains"]) == (True, [])


def test_an_immobile_wagon_in_the_string_is_recorded_and_stops_the_planning(api, load):
    load(depot(locomotive=Locomotive("C", [Cut("x", ["31"])])))
    api.edit("fail", cuts=["x"], label="Defect", defect="broken axle", fixed=True)
    assert "the locomotive holds it" in api.send_command("plan").json()["faults"][0]
    assert api.edit("move", cuts=["x"], track="C")["yard"]["cuts"][-1]["fixed"]


def test_a_defect_in_the_list_is_asked_about():
    shift = Shift.of(
        depot(stock={"A": [Cut("x", ["1"], marks={"1": {"Defect": "axle"}})]}, trains=[])
    )
    assert "Defect: axle" in doubts(shift, "put_in_train", cuts=["x"], train="T")


def test_a_second_defect_leaves_the_wagon_bound_for_repair():
    shift = failed(Shift.of(depot()), "w21", siding="C")
    cut = changed(shift, "fail", cuts=["w21"], label="Defect", defect="door").present.cuts["w21"]
    assert (cut.deliver_to, cut.marks["21"]["Defect"]) == (("C",), "broken axle; door")
