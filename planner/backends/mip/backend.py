"""The backend's side of a solve: refusals first, then a process that does the work."""

from collections.abc import Mapping
from importlib import metadata

from planner.backends.in_child import solve_in_child
from planner.backends.mip.limits import require_solvable
from planner.backends.protocol import Abilities, Verdict
from planner.backends.run import Run
from planner.domain.cost import Cost
from planner.domain.values import shown
from planner.errors import BackendUnavailableError, InputError
from planner.ir import Problem

_SOLVERS = {"scip": "SCIP", "highs": "HiGHS"}


class MipBackend:
    """The published baseline: it gets no help from what is known of the problem."""

    abilities = Abilities(pull_limit=False, caps=True)

    def __init__(self, solver: str = "scip") -> None:
        if solver not in _SOLVERS:
            known = " or ".join(f"mip:{name}" for name in _SOLVERS)
            raise BackendUnavailableError(f"unknown MIP solver {shown(solver)}; use {known}")
        self._solver = solver

    def version(self) -> str:
        return f"{_SOLVERS[self._solver]} in OR-Tools {metadata.version('ortools')}"

    def check_parameters(self, parameters: Mapping[str, str]) -> None:
        """Only the solver knows them all. A gap does no harm, as the solver's bound is checked."""
        for name in parameters:
            if name == "objective_bound" or name.startswith("numerics/") or "tolerance" in name:
                raise InputError(f"the parameter {name} cannot be set: it would make a proof false")

    def prepare(self) -> None:
        pass

    def solve(self, problem: Problem, run: Run) -> Verdict:
        if not problem.trips:
            run.report_plan((), Cost(0, 0, 0))
            return Verdict.OPTIMAL
        require_solvable(problem)
        return solve_in_child(
            "planner.backends.mip.stages:solve_stages", problem, run, self._solver
        )
