"""The article's model: its answers, its refusals, and the files that it is exported to."""

import ctypes
import math
from pathlib import Path

import ortools
import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner import Cut, Track, Train, Yard
from planner.backends import Run, Verdict, mip
from planner.backends.mip import limits
from planner.backends.mip.export import model_text
from planner.backends.mip.highs_plans import solutions
from planner.backends.mip.model import Model
from planner.backends.mip.stages import solve_stages
from planner.domain.objective import CRITERIA, Objective
from planner.ir.stages import single_stage
from planner.ir.trips import facts
from planner.ir.trips.lowering import lower
from tests.support import enumerator, oracle, strategies

SOLVERS = ["scip", "highs"]
small_yards = strategies.yards(max_cuts=6, max_sidings=3, pull_limits=False)
_HIGHS_OPTIMAL, _HIGHS_INFEASIBLE = 7, 8


def solve_here(yard, solver, objective, **options):
    """Spares each example the start of a process."""

    def call(function, *arguments):
        return solve_stages(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(mip.backend, "solve_in_child", call)
        options |= {"workers": 1, "time_limit": None}
        return planner.solve(yard, f"mip:{solver}", objective=objective, **options)


def problem_of(yard, objective=CRITERIA):
    return lower(yard, Objective.of(objective)).problem


def blocked(*, metres=100, slots=1, spare=1):
    """One blocker, which has `spare` slots on the near siding and plenty on the far one."""
    tracks = [
        Track("entry", 0),
        Track("G", 0, parent="entry", capacity=1),
        Track("A", 0, parent="entry", capacity=slots + 1),
        Track("near", 0, parent="entry", capacity=spare),
        Track("lead", metres, parent="entry"),
        Track("far", 0, parent="lead", capacity=slots + 1),
    ]
    stock = {"A": [Cut("blocker", 1, slots=slots), Cut("target", 1)]}
    return Yard(tracks, "G", stock, [Train("1", ["target"])])


@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=40)
@given(small_yards, strategies.objectives)
def test_it_agrees_with_enumeration(solver, yard, objective):
    oracle.assert_exact(yard, objective, solve_here(yard, solver, objective))


@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=10)
@given(small_yards, strategies.objectives)
def test_a_start_plan_does_not_change_the_optimum(solver, yard, objective):
    start = planner.solve(yard, "greedy").plan
    oracle.assert_exact(yard, objective, solve_here(yard, solver, objective, start=start))


@settings(max_examples=20)
@given(small_yards.filter(lambda yard: yard.targets), st.sampled_from(SOLVERS), st.data())
def test_it_keeps_to_caps(yard, solver, data):
    front = enumerator.front(yard)
    near = data.draw(st.sampled_from(front or [(3, 3, 3)]))
    caps = tuple(data.draw(st.sampled_from([None, value, value - 1])) for value in near)
    problem = evolve(problem_of(yard), caps=caps)
    run = Run(problem, deadline=math.inf)
    verdict = solve_stages(problem, run, solver)
    if within := [cost for cost in front if problem.within_caps(cost)]:
        assert (verdict, tuple(run.best.cost)) == (Verdict.OPTIMAL, min(within))
    else:
        assert (verdict, run.best) == (Verdict.INFEASIBLE, None)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("spare", "distance"), [(998.99, 0), (998.98, 200)])
def test_a_hundredth_of_a_slot_counts_at_the_largest_size_accepted(solver, spare, distance):
    result = solve_here(blocked(slots=998.99, spare=spare), solver, CRITERIA)
    assert (result.status, result.cost.distance) == ("optimal", distance)


def test_slots_too_fine_for_the_tolerances_are_refused():
    with pytest.raises(planner.UnsupportedError, match=r"tolerance.*search"):
        planner.solve(blocked(slots=20_000.01, spare=20_000), "mip")


def test_an_objective_too_large_for_the_tolerances_is_refused():
    with pytest.raises(planner.UnsupportedError, match="smaller weights"):
        planner.solve(blocked(), "mip", objective={"drops": 1, "distance": 10**8})


def test_a_pull_limit_is_refused_only_if_it_could_bind():
    with pytest.raises(planner.UnsupportedError, match="pull limit"):
        planner.solve(evolve(blocked(), max_pull=1), "mip")
    with pytest.raises(planner.UnsupportedError, match="pull limit"):
        model_text(problem_of(evolve(blocked(), max_pull=1)), "lp")
    assert solve_here(evolve(blocked(), max_pull=2), "scip", CRITERIA).status == "optimal"


def test_a_yard_that_would_exhaust_memory_is_refused():
    yard = planner.generate(wagons=3000, sidings=50)
    with pytest.raises(planner.UnsupportedError, match=r"GiB of memory.*search"):
        planner.solve(yard, "mip")
    with pytest.raises(planner.UnsupportedError, match="GiB of memory"):
        model_text(problem_of(yard, ["drops"]), "mps")


def test_the_estimate_is_near_the_size_of_the_model():
    problem = problem_of(planner.generate(wagons=30, cuts=12, sidings=4))
    program = Model(problem).program
    assert limits.entries(problem) == pytest.approx(len(program.names) + len(program.rows), rel=0.2)


def test_an_unknown_solver_is_named(steelworks):
    with pytest.raises(planner.BackendUnavailableError, match="'gurobi'; use mip:scip or mip:hi"):
        planner.solve(steelworks, "mip:gurobi")


def test_a_solution_of_highs_counts_only_once_it_is_written_in_full():
    text = "Objective 7\n# Columns -2\nc0 1 0\nc15 2.5 15\n"
    assert solutions(text + text) == [{0: 1, 15: 2.5}] * 2
    for length in range(len(text)):
        assert solutions(text + text[:length]) == [{0: 1, 15: 2.5}]


def optimum_of_file(path):
    """By the readers of HiGHS, which OR-Tools ships but does not expose; None if infeasible."""
    libraries = list(Path(ortools.__file__).parent.glob(".libs/*highs*"))
    if not libraries:
        pytest.skip("this build of OR-Tools has no HiGHS library to read the file")
    library = ctypes.CDLL(str(libraries[0]))
    library.Highs_create.restype = ctypes.c_void_p
    library.Highs_getObjectiveValue.restype = ctypes.c_double
    highs = ctypes.c_void_p(library.Highs_create())
    try:
        library.Highs_setBoolOptionValue(highs, b"output_flag", 0)
        library.Highs_setIntOptionValue(highs, b"threads", 1)
        library.Highs_setDoubleOptionValue(highs, b"mip_rel_gap", ctypes.c_double(0))
        assert library.Highs_readModel(highs, bytes(path)) == 0
        library.Highs_run(highs)
        status = library.Highs_getModelStatus(highs)
        assert status in (_HIGHS_OPTIMAL, _HIGHS_INFEASIBLE)
        return round(library.Highs_getObjectiveValue(highs)) if status == _HIGHS_OPTIMAL else None
    finally:
        library.Highs_destroy(highs)


@pytest.mark.parametrize("kind", ["mps", "lp"])
@settings(max_examples=20)
@given(small_yards, strategies.objectives)
def test_the_exported_model_has_the_same_optimum(tmp_path, kind, yard, objective):
    problem = problem_of(yard, objective)
    path = tmp_path / f"model.{kind}"
    path.write_text(model_text(problem, kind, lower(yard, planner.Objective()).names().legend()))
    best = min(enumerator.front(yard), key=lambda c: enumerator.rank(objective, c), default=None)
    expected = best and sum(
        map(
            math.prod,
            zip(single_stage(facts.upper_bound(problem), problem.stages), best, strict=True),
        )
    )
    assert optimum_of_file(path) == expected


@pytest.mark.parametrize("kind", ["mps", "lp"])
def test_the_exported_numbers_keep_every_digit(tmp_path, kind):
    yard = blocked(metres=987_653, spare=0)
    path = tmp_path / f"model.{kind}"
    path.write_text(model_text(problem_of(yard, {"drops": 1, "distance": 1001}), kind))
    assert optimum_of_file(path) == 1 + 1001 * 2 * 987_653
