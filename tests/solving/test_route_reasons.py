"""Where the tracks rule a job out, the reason names the place."""

from attrs import evolve

import planner
from planner import Cut, Track, Train, Yard
from tests.support.zigzag import zigzag


def switchback(**stock):
    """The only way between the two lines is to reverse on `neck`."""
    tracks = [Track("upper", 340), Track("lower", 280)]
    tracks += [
        Track("out", 230, parent="upper", capacity=9),
        Track("neck", 160, parent=["upper", "lower"], capacity=8),
        Track("pit", 200, parent="lower", capacity=9),
    ]
    return Yard(tracks, "out", {"pit": [Cut("a", 1)], **stock}, [Train("T", ["a"])])


def test_a_route_that_reverses_on_a_siding_is_no_route():
    result = planner.solve(switchback())
    assert result.status == "infeasible"
    assert result.reason == (
        "a must move, but the locomotive has no route to pit; "
        "the way to pit leads over neck, which is a siding and would have to be kept clear"
    )
    assert result.cures[0] == "keep neck clear as a running track"
    assert planner.solve(result.cures[0].yard).cost.visits == 2


def test_it_is_said_in_russian_too():
    result = planner.solve(switchback(), lang="ru")
    assert "только через путь «neck»" in result.reason
    assert result.cures[0].startswith("сделать путь «neck» ходовым")


def test_with_a_wagon_to_couple_there_the_locomotive_can_reverse_on_a_siding():
    yard = switchback(neck=[Cut("x", 1)])
    assert planner.solve(yard).status == "optimal"
    assert planner.solve(yard, "greedy").plan is not None


def test_a_siding_behind_a_through_siding_names_it_even_if_that_holds_wagons():
    tracks = [Track("lead", 300), Track("G", 200, parent="lead", capacity=9)]
    tracks += [
        Track("1", 200, parent="lead", capacity=9, use="siding"),
        Track("line", 200, parent="1"),
        Track("shed", 200, parent="line", capacity=9),
    ]
    yard = Yard(tracks, "G", {"1": [Cut("x", 1)], "shed": [Cut("a", 1)]}, [Train("T", ["a"])])
    result = planner.solve(yard)
    assert "the way to shed leads over track 1" in result.reason
    assert list(result.cures) == ["leave out train T"]
    assert (
        "keep track 1 clear" in planner.solve(evolve(yard, stock={"shed": [Cut("a", 1)]})).cures[0]
    )


def test_a_cut_that_is_too_long_is_told_the_narrowest_place_on_its_way():
    result = planner.solve(zigzag(3, [Cut("b", 1), Cut("a", 6)], {1: 3, 2: 5}))
    assert result.reason == (
        "a cannot get to G: it is 6 slots long, and every way there has less headroom; "
        "no more than 3 slots can pass between T2 and T1"
    )


def test_the_passage_is_measured_in_slots_even_if_every_cut_is_longer():
    result = planner.solve(zigzag(2, [Cut("a", 6)], {1: 4}))
    assert result.reason.endswith("no more than 4 slots can pass between T2 and T1")
