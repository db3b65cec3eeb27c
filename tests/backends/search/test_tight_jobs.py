"""Jobs on which the crew's rule gets stuck: each gets a plan, or a proof that it has none."""

import math
import random
import threading

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from benchmarks._backwards import FAMILIES, played_backwards
from planner import Cut, OfKind, Track, Train, Yard
from planner.backends.crew.assignment import NoEndingError, assign, assign_exactly
from planner.backends.crew.attempts import plan_by_rule
from planner.backends.crew.making_room import plan_making_room
from planner.backends.crew.rule import crew_plan
from planner.backends.run import Run
from planner.ir.free.lowering import lower
from tests.support import dijkstra
from tests.support.free_strategies import yards
from tests.support.machine import shared
from tests.support.station_strategies import shifts, stations

MINUTES = planner.Objective.of("minutes")


def first_plan(yard):
    found = threading.Event()
    options = {"workers": 1, "time_limit": 120, "cancel": found}
    return planner.solve(yard, working="free", on_plan=lambda _: found.set(), **options).plan


def exactly(problem, seed=0):
    return assign_exactly(problem, Run(problem, deadline=math.inf), random.Random(seed))


def ladder(capacities, stock, trains=()):
    tracks = [Track(name, 0, parent="entry", capacity=own) for name, own in capacities.items()]
    return Yard([Track("entry", 0), *tracks], "G", stock, trains)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_job_played_backwards_repeats_itself_and_gets_a_plan(family):
    for seed in range(3):
        yard, plan = played_backwards(family, 30, seed)
        assert (yard, plan) == played_backwards(family, 30, seed)
        assert len(yard.cuts) == 30
        assert planner.replay(yard, plan).cost.visits > 30
        assert first_plan(yard) is not None


def test_every_hard_job_gets_a_plan():
    files = sorted(shared("free/hard").glob("*.json"))
    assert files
    assert [file.name for file in files if first_plan(planner.read_yard(file)) is None] == []


def test_a_delivery_is_moved_off_a_siding_where_it_may_end_to_make_room():
    a, b = Cut("a", 1, deliver_to=["A", "B"]), Cut("b", 1, deliver_to=["A", "C"])
    c = Cut("c", 1, deliver_to=["C"])
    yard = ladder(dict.fromkeys("GABC", 1), {"A": [a], "B": [c], "C": [b]})
    lowered = lower(yard, MINUTES)
    assert assign(lowered.problem) is None
    destination = exactly(lowered.problem).destination
    named = {lowered.cuts[cut]: lowered.tracks[track] for cut, track in destination.items()}
    assert named == {"a": "B", "b": "A", "c": "C"}


def _kinds_that_do_not_add_up():
    """Each block alone can be filled, but only one cut has an odd number of wagons."""
    cuts = [Cut(f"c{n}", 2 + (n == 0), kind="flat") for n in range(100)]
    trains = [Train(name, [OfKind("flat", 5)]) for name in "TU"]
    return ladder(dict.fromkeys("GABC", 150), {"A": cuts[:50], "B": cuts[50:]}, trains)


def _cuts_that_do_not_pack():
    """Ten sidings have a slot to spare each, and the cut on the assembly track needs two."""
    stock = {f"S{s}": [Cut(f"c{s}-{n}", 2) for n in range(10)] for s in range(10)}
    return ladder(
        {"G": 21, **dict.fromkeys(stock, 21), "A": 1},
        {**stock, "G": [Cut("x", 2)], "A": [Cut("y", 1)]},
    )


@pytest.mark.parametrize("make", [_kinds_that_do_not_add_up, _cuts_that_do_not_pack])
def test_a_job_too_large_to_enumerate_is_infeasible_if_its_cuts_cannot_be_shared_out(make):
    assert not lower(make(), MINUTES).hopeless
    result = planner.solve(make(), workers=1, time_limit=120)
    assert result.status == "infeasible"


@settings(max_examples=100)
@given(st.one_of(yards(), stations(), shifts()), st.integers(0, 9))
def test_a_job_with_no_ending_has_no_plan_by_enumeration(yard, seed):
    lowered = lower(yard, MINUTES)
    try:
        assert exactly(lowered.problem, seed) is not None
    except NoEndingError:
        assert dijkstra.optimum(yard, ["visits"]) is None


def test_the_rule_puts_back_a_delivery_that_it_has_disturbed():
    yard, _ = played_backwards("stations", 116, 23)
    lowered = lower(yard, MINUTES)
    _, plan = plan_by_rule(lowered.problem, lambda: False)
    assert planner.replay(yard, lowered.plan(plan)).cost.visits == len(plan)


def test_the_rule_is_tried_on_other_draws():
    problems = (
        lower(played_backwards("staying", 40, seed)[0], MINUTES).problem for seed in range(60)
    )
    stuck = (p for p in problems if not ((plain := assign(p)) and crew_plan(plain, lambda: False)))
    assert any(plan_by_rule(problem, lambda: False) for problem in stuck)


def test_room_is_made_for_a_cut_that_has_one_full_siding_to_go_to():
    stock = {"A": [Cut("x", 1, only_on=["B"]), Cut("a", 1)], "B": [Cut("b", 1)]}
    yard = ladder({"G": 1, "A": 2, "B": 1, "C": 1}, stock, [Train("T", ["a"])])
    lowered = lower(yard, MINUTES)
    assert plan_by_rule(lowered.problem, lambda: False) is None
    plan, is_done = plan_making_room(assign(lowered.problem), lambda: False, random.Random(0))
    assert is_done
    assert planner.replay(yard, lowered.plan(plan)).visits[0] == planner.Visit("B", couple=["b"])
