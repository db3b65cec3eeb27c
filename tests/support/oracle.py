"""What every backend's answer must satisfy."""

import planner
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
