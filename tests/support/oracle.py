"""What every backend's answer must satisfy."""

import math

from attrs import evolve
from hypothesis import strategies as st

import planner
from planner.backends import Run, Verdict
from planner.ir.trips.lowering import lower
from tests.support import enumerator


def assert_sound(yard, objective, result):
    """The plan replays, and no status or bound claims more than is true."""
    best = enumerator.optimum(yard, objective)
    if result.plan is not None:
        assert planner.check(yard, result).cost == result.cost
    if result.status == "infeasible":
        assert best is None
    if result.status == "optimal":
        assert enumerator.rank(objective, result.cost) == best
    if result.bound is not None and best is not None:
        assert enumerator.rank(objective, result.bound) <= best


def assert_exact(yard, objective, result):
    assert result.status in ("optimal", "infeasible")
    assert result.plan is None or result.reason is None
    assert_sound(yard, objective, result)


def assert_keeps_to_caps(backend, yard, objective, data):
    """Under caps drawn at or just below a cost of the front."""
    front = enumerator.front(yard)
    near = data.draw(st.sampled_from(front or [(3, 3, 3)]))
    caps = tuple(data.draw(st.sampled_from([value, None, value - 1])) for value in near)
    problem = evolve(lower(yard, planner.Objective.of(objective)).problem, caps=caps)
    run = Run(problem, deadline=math.inf)
    verdict = backend.solve(problem, run)
    ranks = [enumerator.rank(objective, cost) for cost in front if problem.within_caps(cost)]
    if ranks:
        assert (verdict, problem.rank(run.best.cost)) == (Verdict.OPTIMAL, min(ranks))
        assert problem.within_caps(run.best.cost)
    else:
        assert (verdict, run.best) == (Verdict.INFEASIBLE, None)
