"""The backend's side of a solve: refusals first, then the choice of where to work."""

from importlib import metadata

from planner.backends.cpsat.limits import clauses, require_solvable
from planner.backends.cpsat.stages import solve_stages
from planner.backends.in_child import solve_in_child
from planner.backends.protocol import Abilities, Verdict
from planner.backends.run import Run
from planner.ir import Problem

MOST_CLAUSES_IN_PROCESS = 200_000
"""CP-SAT cannot be stopped while it loads a model, and a larger one takes too long to load."""


class CpSatBackend:
    """Starts from no other backend's plan, unless it is given one."""

    abilities = Abilities(caps=True)

    def version(self) -> str:
        return f"CP-SAT {metadata.version('ortools')}"

    def prepare(self) -> None:
        pass

    def solve(self, problem: Problem, run: Run) -> Verdict:
        require_solvable(problem, run.workers)
        if clauses(problem) > MOST_CLAUSES_IN_PROCESS:
            return solve_in_child("planner.backends.cpsat.stages:solve_stages", problem, run)
        return solve_stages(problem, run)
