"""The cures of a job of free working that has no plan."""

import pytest
from hypothesis import assume, given, settings

import planner
from planner import Cut, Locomotive, OfKind, Track, Train, Yard
from tests.solving.test_free_working import BOUND, CAUSES, FLATS, yard_of
from tests.support import dijkstra
from tests.support.station_strategies import shifts

TO_B = {"A": [Cut("a", 2, deliver_to=["B"])]}
CURES = {
    "a longer pull": (
        yard_of(FLATS, [Train("T", ["b"])], max_pull=2.5),
        ["allow a pull of 3 slots", "leave out train T"],
    ),
    "an opened siding": (yard_of(TO_B, closed="B"), ["open B", "leave out the delivery of a"]),
    "a freed cut": (
        yard_of({"A": [Cut("x", 1, only_on=[]), Cut("a", 2)]}, [Train("T", ["a"])]),
        ["let x be left on any siding", "leave out train T"],
    ),
    "a freed cut in the string": (
        yard_of({}, locomotive=Locomotive(holding=[Cut("x", 1, only_on=[])])),
        ["let x be left on any siding"],
    ),
    "a fixed cut": (
        yard_of({"A": [Cut("x", 1, fixed=True), Cut("a", 2)]}, [Train("T", ["a"])]),
        ["let x be moved", "leave out train T"],
    ),
    "more room": (
        yard_of(BOUND),
        [
            "make room for 1 more slot on B",
            "leave out the delivery of a",
            "leave out the delivery of b",
        ],
    ),
    "either train": (
        yard_of(FLATS, [Train(name, [OfKind("flat", 3)]) for name in "TU"]),
        ["let train U take only 2 wagons of kind “flat”", "leave out train U", "leave out train T"],
    ),
    "two changes": (
        yard_of(TO_B, closed="B", max_pull=1),
        ["allow a pull of 2 slots, and open B", "leave out the delivery of a"],
    ),
    "a reserved siding": (
        Yard(
            [
                Track("entry", 0),
                *(
                    Track(name, 0, parent="entry", capacity=2, reserved=name == "A")
                    for name in "GA"
                ),
            ],
            "G",
            {"G": [Cut("x", 1)]},
        ),
        ["let any wagons be left on A"],
    ),
    "a longer headshunt": (
        Yard(
            [
                Track("west", 0, capacity=1),
                Track("G", 50, parent="west", capacity=4),
                Track("A", 50, parent="west", capacity=4, use="siding"),
                Track("east", 0, parent="A", use="running"),
            ],
            "G",
            {"A": [Cut("a", 3)]},
            [Train("T", ["a"])],
        ),
        ["make room for 2 more slots on west", "leave out train T"],
    ),
}


@pytest.mark.parametrize("case", CURES)
def test_each_cure_is_the_least_of_its_kind_and_gives_a_plan(case):
    yard, expected = CURES[case]
    result = planner.solve(yard, working="free")
    assert (result.status, list(result.cures)) == ("infeasible", expected)
    for cure in result.cures:
        assert planner.solve(cure.yard, working="free").status == "optimal"
    in_russian = planner.solve(yard, working="free", lang="ru").cures
    assert [cure.yard for cure in in_russian] == [cure.yard for cure in result.cures]
    assert not any(cure.split()[0].isascii() for cure in in_russian)


@pytest.mark.parametrize("cause", CAUSES)
def test_every_plain_cause_has_a_cure(cause):
    assert planner.solve(CAUSES[cause]).cures


def test_a_cut_that_may_be_left_nowhere_is_named():
    result = planner.solve(CURES["a freed cut"][0], working="free")
    assert result.reason.startswith("x must move, but every track where it could end is closed")
    assert result.reason.cuts == ("x",)


def test_with_no_time_left_the_reason_comes_without_cures():
    result = planner.solve(CURES["more room"][0], time_limit=0)
    assert ("no room" in result.reason, result.cures) == (True, ())


@settings(max_examples=6)
@given(shifts())
def test_enumeration_finds_a_plan_for_every_cure(yard):
    result = planner.solve(yard, working="free", objective="visits", workers=1)
    assume(result.status == "infeasible")
    for cure in result.cures:
        assert dijkstra.optimum(cure.yard, ["visits"]) is not None
