import pytest
from attrs import evolve
from hypothesis import given, settings

import planner
from planner import AnyOrder, Cut, Track, Train, Visit, Yard
from tests.support import dijkstra, free_strategies
from tests.support.machine import shared
from tests.support.zigzag import zigzag


@settings(max_examples=200)
@given(free_strategies.yards(), free_strategies.objectives)
def test_it_claims_nothing_untrue(yard, objective):
    result = planner.solve(yard, "greedy", working="free", objective=objective)
    dijkstra.assert_sound(yard, objective, result)


def plan_of(stock, blocks):
    tracks = [Track(name, 0, parent="entry", capacity=9) for name in "GABC"]
    cuts = {track: [Cut(name, 1) for name in names] for track, names in stock.items()}
    yard = Yard([Track("entry", 0), *tracks], "G", cuts, [Train("T", blocks)])
    return planner.solve(yard, "greedy", working="free").plan.visits


def test_it_collects_several_before_going_to_the_train():
    assert plan_of({"A": "a", "B": "b", "C": "c"}, ["a", "b", "c"]) == (
        Visit("C", couple=["c"]),
        Visit("B", couple=["b"]),
        Visit("A", couple=["a"]),
        Visit("G", uncouple=["c", "b", "a"]),
    )


def test_it_takes_the_wanted_with_those_in_front_and_puts_the_rest_back():
    assert plan_of({"A": "xab"}, [AnyOrder(["a", "b"])]) == (
        Visit("A", couple=["x", "a", "b"]),
        Visit("G", uncouple=["a", "b"]),
        Visit("A", uncouple=["x"]),
    )


@pytest.mark.parametrize("name", ["article", "ordered", "shift", "large", "ras"])
def test_it_plans_every_shared_yard_that_is_no_puzzle(name):
    files = list(shared(f"free/{name}").glob("*.json"))
    results = [planner.solve(planner.read_yard(f), "greedy", working="free") for f in files]
    assert {result.status for result in results} == {"feasible"}


def test_it_plans_every_job_on_the_stations_of_the_map():
    files = list(shared("stations/map").glob("*.json"))
    assert {planner.solve(planner.read_yard(f), "greedy").status for f in files} == {"feasible"}


@pytest.mark.parametrize("handovers", range(1, 5))
def test_it_ferries_across_any_number_of_zones_as_the_headroom_allows(handovers):
    cuts = [Cut(f"w{number}", 1) for number in range(12)]
    yard = zigzag(handovers, cuts, headshunts={handovers: 4}, room=8)
    yard = evolve(yard, trains=[Train("T", [AnyOrder(cuts)])])
    visits = planner.solve(yard, "greedy").plan.visits
    assert [len(visit.couple) for visit in visits if visit.to == "pit"] == [4, 4, 4]
    assert len(visits) == 2 * 3 + 2 * 2 * handovers
