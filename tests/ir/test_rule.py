"""The IR's one statement of a legal visit, and the fields that follow each cut and track."""

from random import Random

import pytest
from attrs import evolve, fields
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner import Objective, Visit
from planner.backends.lns.neighbourhoods import window
from planner.backends.lns.part import Part
from planner.backends.search.free.kernels.state import CUT_CLASS
from planner.domain.visit_rules import Shunting
from planner.ir import FreeProblem, Rows
from planner.ir.free.fields import cut_classes, of_cuts, of_tracks
from planner.ir.free.lowering import lower
from planner.ir.free.rule import after, what_is_left
from tests.support import free_strategies, station_strategies
from tests.support.safety_strategies import safe_stations, safe_trees

YARDS = st.one_of(
    free_strategies.yards(),
    station_strategies.stations(),
    station_strategies.zones(),
    station_strategies.shifts(),
    safe_trees(),
    safe_stations(),
)


def replay_accepts(job, made, end, count):
    """Whether `replay` takes that visit after those that were made."""
    problem, shunting = job.problem, Shunting(job.yard)
    for visit in job.plan(made).visits:
        shunting.make(visit)
    track = job.tracks[problem.track_at(end)]
    side = planner.End.FAR if problem.is_far(end) else planner.End.NEAR
    cuts = shunting.seen_from(track, side)[:count] if count > 0 else shunting.string[count:]
    try:
        shunting.make(Visit(track, end=side, **{"couple" if count > 0 else "uncouple": cuts}))
    except planner.PlanError:
        return False
    return len(cuts) == abs(count)


@given(YARDS, st.randoms(use_true_random=True))
def test_rows_allow_just_the_visits_that_replay_accepts(yard, rng):
    job = lower(yard, Objective(["minutes"]))
    rows, counts = Rows(job.problem), [n for n in range(-4, 5) if n]
    visits = [(end, count) for end in range(job.problem.ends) for count in counts]
    for _ in range(5):
        legal = [visit for visit in visits if rows.allows(*visit)]
        assert legal == [visit for visit in visits if replay_accepts(job, rows.visits, *visit)]
        if legal:
            rows.visit(*rng.choice(legal))
    assert not any([rows.allows(0, 0), rows.allows(-1, 1), rows.allows(job.problem.ends, 1)])


@pytest.fixture(scope="module")
def job():
    """It has more cuts than tracks, and more tracks than anything else."""
    yard = planner.generate(wagons=60, cuts=30, targets=12, sidings=11, seed=1)
    lowered = lower(yard, Objective(["minutes"]))
    return lowered.problem, lowered.placement(planner.solve(yard, "greedy", working="free").plan)


def test_each_field_with_a_value_for_each_cut_or_track_is_marked(job):
    problem = job[0]
    given = {own.name: getattr(problem, own.name) for own in fields(FreeProblem)}
    lengths = {name: len(own) for name, own in given.items() if isinstance(own, tuple)}
    for count, marked in ((problem.cuts, of_cuts), (problem.tracks, of_tracks)):
        assert {name for name in lengths if lengths[name] == count} == marked(problem, []).keys()


def test_smaller_problems_have_a_value_for_each_of_their_own_cuts_and_tracks(job):
    problem, plan = job
    part = Part(problem, window(plan, 3, 4), Random(0)).problem
    for own in (part, what_is_left(problem, after(problem, plan))):
        assert own.cuts < problem.cuts
        assert {len(getattr(own, name)) for name in of_cuts(own, [])} == {own.cuts}
        assert {len(getattr(own, name)) for name in of_tracks(own, [])} == {own.tracks}


def test_each_field_of_a_cut_tells_classes_apart_and_reaches_the_kernels(job):
    problem = job[0]
    twins = of_cuts(problem, [0] * problem.cuts)
    assert set(CUT_CLASS.names) == twins.keys()
    assert set(cut_classes(evolve(problem, **twins))) == {0}
    for name, own in twins.items():
        assert set(cut_classes(evolve(problem, **twins | {name: ("odd", *own[1:])}))) == {0, 1}
