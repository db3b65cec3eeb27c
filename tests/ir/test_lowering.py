import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner import Cut, Objective, Track, Train, Yard
from planner.ir import cost_of
from planner.ir.trips import facts
from planner.ir.trips.lowering import lower
from tests.support import enumerator
from tests.support.strategies import objectives, yards


@given(yards())
def test_no_plan_is_under_the_lower_bound_or_over_the_upper_bound(yard):
    problem = lower(yard, Objective()).problem
    lower_bound, upper_bound = facts.lower_bound(problem), facts.upper_bound(problem)
    costs = enumerator.front(yard)
    assert not (costs and (facts.overlong_cuts(problem) or facts.outgrows_room(problem)))
    for cost in filter(None, [*costs, planner.solve(yard, "greedy").cost]):
        assert all(a <= b <= c for a, b, c in zip(lower_bound, cost, upper_bound, strict=True))


@given(st.integers(0, 10**6), st.sampled_from([0.7, 0.8, 0.9]), st.integers(3, 4))
@settings(max_examples=300)
def test_a_full_yard_that_outgrows_its_room_has_no_plan(seed, fill, sidings):
    yard = planner.generate(wagons=16, cuts=8, sidings=sidings, fill=fill, seed=seed)
    if facts.outgrows_room(lower(yard, Objective()).problem):
        assert not enumerator.front(yard)


@pytest.mark.parametrize(("second_blocker", "outgrown"), [(3, False), (4, True)])
def test_cuts_moved_on_earlier_trips_count_against_the_room(second_blocker, outgrown):
    capacities = {"G": 9, "A": 3, "B": second_blocker + 1, "C": 2}
    tracks = [Track(name, 0, parent="entry", capacity=c) for name, c in capacities.items()]
    stock = {"A": [Cut("x", 2), Cut("one", 1)], "B": [Cut("y", second_blocker), Cut("two", 1)]}
    yard = Yard([Track("entry", 0), *tracks], "G", stock, [Train("T", ["one", "two"])])
    assert facts.outgrows_room(lower(yard, Objective()).problem) == outgrown


@given(yards())
def test_a_plan_and_its_placement_are_the_same(yard):
    if (result := planner.solve(yard, "greedy")).plan is not None:
        lowered = lower(yard, Objective())
        placement = lowered.placement(result.plan)
        assert lowered.plan(placement) == result.plan
        assert cost_of(lowered.problem, placement) == result.cost


def renamed(yard, rng):
    """The same yard with its tracks in another order, and every name changed."""
    numbers = rng.sample(range(1000), len(yard.tracks))
    name = {track.id: f"путь {n}" for track, n in zip(yard.tracks, numbers, strict=True)}
    tracks = [evolve(t, id=name[t.id], parent=name.get(t.parent)) for t in yard.tracks]
    stock = {
        name[siding]: [
            evolve(cut, id=cut.id[::-1], only_on=cut.only_on and [name[s] for s in cut.only_on])
            for cut in cuts
        ]
        for siding, cuts in yard.stock.items()
    }
    trains = [Train(train.id, [cut[::-1] for cut in train.cuts]) for train in yard.trains]
    rng.shuffle(tracks)
    return Yard(tracks, name[yard.assembly], stock, trains, max_pull=yard.max_pull)


@given(yards(max_cuts=10, max_sidings=5), objectives, st.randoms(use_true_random=True))
def test_renaming_and_reordering_tracks_changes_no_optimum(yard, objective, rng):
    results = [planner.solve(each, objective=objective) for each in (yard, renamed(yard, rng))]
    first, second = (r.cost and enumerator.rank(objective, r.cost) for r in results)
    assert first == second
    assert results[0].status == results[1].status
