"""The backend's side of a solve: refusals first, then the choice of where to work."""

from collections.abc import Mapping
from importlib import metadata

from planner.backends.cpsat.limits import clauses, free_clauses, require_solvable
from planner.backends.cpsat.parameters import as_text
from planner.backends.cpsat.stages import rule_out_longer, solve_horizon, solve_stages
from planner.backends.deepening import deepen
from planner.backends.in_child import solve_in_child
from planner.backends.protocol import Abilities, Verdict
from planner.backends.run import Run
from planner.domain.features import BREAKS, EVENTS, SAFETY
from planner.domain.working import Working
from planner.ir import FreeProblem, Problem
from planner.ir.free.horizon import Horizon, upper_bound
from planner.ir.trips import facts

MOST_CLAUSES_IN_PROCESS = 200_000
"""CP-SAT cannot be stopped while it loads a model, and a larger one takes too long to load."""


def _needs_a_child(problem: Problem | FreeProblem, size: int) -> bool:
    """Side constraints stay in this process, as a function cannot always be sent to another."""
    return size > MOST_CLAUSES_IN_PROCESS and not problem.side


class CpSatBackend:
    """Starts from no other backend's plan, unless it is given one."""

    abilities = Abilities(
        caps=True,
        constraints="Python",
        workings=tuple(Working),
        stations=True,
        clock=True,
        features={*SAFETY, EVENTS, BREAKS},
    )

    def version(self) -> str:
        return f"CP-SAT {metadata.version('ortools')}"

    def check_parameters(self, parameters: Mapping[str, str]) -> None:
        as_text(parameters)

    def prepare(self) -> None:
        pass

    def prepare_free(self, extended: bool = False) -> None:
        pass

    def solve(self, problem: Problem, run: Run) -> Verdict:
        size = clauses(problem)
        require_solvable(size, facts.upper_bound(problem), problem.stages, run.workers)
        if _needs_a_child(problem, size):
            return solve_in_child("planner.backends.cpsat.stages:solve_stages", problem, run)
        return solve_stages(problem, run)

    def solve_free(self, problem: FreeProblem, run: Run) -> Verdict:
        def require_room(visits: int) -> None:
            size = free_clauses(problem, visits)
            require_solvable(size, upper_bound(problem, visits), problem.stages, run.workers)

        def search(horizon: Horizon, part: Run) -> Verdict:
            if _needs_a_child(problem, free_clauses(problem, horizon.most)):
                function = "planner.backends.cpsat.stages:solve_horizon"
                return solve_in_child(function, problem, part, horizon)
            return solve_horizon(problem, part, horizon)

        def rules_out(visits: int, part: Run) -> bool:
            if _needs_a_child(problem, free_clauses(problem, visits)):
                function = "planner.backends.cpsat.stages:rule_out_longer"
                return solve_in_child(function, problem, part, visits) is Verdict.INFEASIBLE
            return rule_out_longer(problem, part, visits) is Verdict.INFEASIBLE

        return deepen(problem, run, require_room, search, rules_out)
