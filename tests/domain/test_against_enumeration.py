"""`replay` and the plain search in the tests were written apart, and must agree."""

import csv
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner import PlanError, Visit
from planner.domain.clock import Clock
from planner.domain.visit_rules import Shunting, play_visits
from tests.support.dijkstra import Job, optimum, rank
from tests.support.machine import shared
from tests.support.station_strategies import (
    mirrored,
    objectives,
    objectives_of_a_shift,
    shifts,
    stations,
)


def accepted_visits(yard, made):
    """Of all that couple or uncouple some cuts at either end of any siding."""
    now, accepted = play_visits(yard, made), set()
    for track in now.standing:
        for end in planner.End:
            seen = now.seen_from(track, end)
            tried = [Visit(track, end=end, couple=seen[: n + 1]) for n in range(len(seen))]
            tried += [
                Visit(track, end=end, uncouple=now.string[n:]) for n in range(len(now.string))
            ]
            for visit in tried:
                try:
                    play_visits(yard, [*made, visit])
                except PlanError:
                    continue
                accepted.add(visit)
    return accepted


def is_finished(shunting):
    try:
        shunting.finish()
    except PlanError:
        return False
    return True


@given(stations(5, 4) | shifts(5, 4), st.integers(0, 999))
def test_a_random_walk_meets_the_same_visits_costs_and_clock(yard, seed):
    job, now, made, rng = Job(yard), Shunting(yard), [], random.Random(seed)
    state, clock = job.start, job.clock_at_start
    for _ in range(8):
        assert is_finished(now) == job.is_done(state)
        steps = {job.named(state, n, after): (c, after) for _, n, c, after in job.visits(state)}
        assert accepted_visits(yard, made) == steps.keys()
        if not steps:
            return
        made.append(rng.choice(list(steps)))
        now.make(made[-1])
        cost, after = steps[made[-1]]
        assert now.runs[-1][1:] == (*cost, 1)[1:4]
        state, clock = after, job.clock_after(clock, state, cost, after)
        assert 500 * Clock(yard, now, yard.timing or planner.Timing()).ends[-1] == clock[0]


@given(st.tuples(stations(), objectives) | st.tuples(shifts(3), objectives_of_a_shift))
def test_a_best_plan_replays_at_its_cost(case):
    yard, objective = case
    if found := Job(yard).best(objective):
        best, plan = found
        assert rank(objective, planner.replay(yard, plan).cost, yard) == best


@given(stations(), objectives)
def test_a_mirrored_yard_has_the_same_optimum(yard, objective):
    if not (other := mirrored(yard)).station.is_tree:
        assert optimum(other, objective) == optimum(yard, objective)


@pytest.mark.parametrize(
    ("folder", "objective"), [("stations", ["minutes"]), ("shift", ["late", "finish", "minutes"])]
)
def test_the_enumeration_finds_the_listed_optima(folder, objective):
    tiny = shared(f"{folder}/tiny")
    for row in list(csv.DictReader((tiny / "expected.csv").read_text().splitlines()))[::6]:
        yard = planner.read_yard(tiny / row["file"])
        found = Job(yard).best(objective)
        assert (found is None) == (row["status"] == "infeasible")
        if found:
            cost = planner.replay(yard, found[1]).cost
            assert all(getattr(cost, name) == pytest.approx(float(row[name])) for name in objective)
