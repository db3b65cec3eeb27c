"""A backend's plan loses the visits that bring the yard back to an earlier state."""

import pytest

import planner
from planner.backends import Abilities, Verdict, registry
from planner.ir.free.rule import after
from tests.solving.test_keeping import direct, job

SHUTTLE, DIRECT = ((1, 1), (2, -1), (2, 1), (1, -1)), ((0, 1), (3, -1))
"""The ends are A, D, E and G."""


@pytest.fixture
def reporting(monkeypatch):
    def register(*plans, verdict=Verdict.STOPPED):
        def solve_free(self, problem, run):
            for plan in plans:
                run.report_plan(plan, after(problem, plan).cost)
            return verdict

        members = {
            "abilities": Abilities(workings=("free",)),
            "version": lambda self: "1",
            "prepare": lambda self: None,
            "prepare_free": lambda self: None,
            "solve_free": solve_free,
        }
        listing = registry.Listing(type("StandIn", (), members), "")
        monkeypatch.setitem(registry._listings, "stand-in", listing)
        return "stand-in"

    return register


def test_the_result_and_each_plan_shown_have_no_loop(reporting):
    yard, shown = job(1, 250), []
    backend = reporting(SHUTTLE * 50 + DIRECT + SHUTTLE)
    result = planner.solve(yard, backend, working="free", on_plan=shown.append)
    planner.check(yard, result)
    assert [list(own.plan.visits) for own in (*shown, result)] == [direct(yard)] * 2


def test_the_result_is_no_worse_than_a_plan_shown(reporting):
    yard, backend = job(1, 250), reporting(SHUTTLE * 2 + DIRECT, SHUTTLE[:2] + DIRECT)
    result = planner.solve(yard, backend, working="free", on_plan=lambda _: None)
    assert list(result.plan.visits) == direct(yard)


def test_a_plan_with_a_costly_loop_is_no_optimum(reporting):
    backend = reporting(SHUTTLE + DIRECT, verdict=Verdict.OPTIMAL)
    with pytest.raises(planner.BackendError, match="beats"):
        planner.solve(job(1, 250), backend, working="free")
