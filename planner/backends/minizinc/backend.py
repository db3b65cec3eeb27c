"""The backend's side of a solve: refusals first, then one stage of the objective after another."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from planner.backends.minizinc.data import Ranges, objective_data
from planner.backends.minizinc.installation import Installation, find_installation
from planner.backends.minizinc.limits import MOST_VALUE, require_room, require_small_numbers
from planner.backends.protocol import Abilities, Verdict
from planner.backends.run import Run
from planner.domain.cost import Cost
from planner.errors import BackendError, UnsupportedError
from planner.ir import Problem


class MiniZincBackend:
    """Starts from no other backend's plan, unless it is given one."""

    abilities = Abilities(caps=True)

    def __init__(self, solver: str = "gecode") -> None:
        self._solver = solver

    @cached_property
    def _installation(self) -> Installation:
        return find_installation(self._solver)

    def version(self) -> str:
        return str(self._installation)

    def prepare(self) -> None:
        self.version()

    def solve(self, problem: Problem, run: Run) -> Verdict:
        found = self._installation
        ranges = Ranges.of(problem)
        if not problem.within_caps(ranges.least):
            return Verdict.INFEASIBLE
        if not problem.trips:
            run.report_plan((), Cost(0, 0, 0))
            return Verdict.OPTIMAL
        require_room(problem, run.workers)
        require_small_numbers(problem)
        if any(ranges.span(stage) > MOST_VALUE for stage in problem.stages):
            raise UnsupportedError(
                "with these weights the objective could overflow the 32-bit integers of MiniZinc's "
                "solvers; use smaller weights, an order of criteria, or the search backend"
            )
        # Only now: this imports the minizinc package, which warns unless it has been found quietly.
        from planner.backends.minizinc.session import Session

        try:
            with TemporaryDirectory(prefix="planner-minizinc-") as folder:
                session = Session(found, problem, run, Path(folder))
                return _solve_stages(problem, run, ranges, session.search)
        except OSError as error:
            raise BackendError(f"MiniZinc could not be run: {error}") from error


def _solve_stages(
    problem: Problem, run: Run, ranges: Ranges, search: Callable[[str], bool]
) -> Verdict:
    """Proves each stage, then holds it at its optimum while the next is minimised."""
    optima: list[int] = []
    for count, stage in enumerate(problem.stages, 1):
        # Only a better plan is of interest: if there is none, the best so far is proved.
        limit = ranges.excess(stage, run.best.cost) - 1 if run.best else ranges.span(stage)
        objective = objective_data(ranges, problem.stages[:count], [*optima, limit])
        if limit >= 0 and not search(objective):
            return Verdict.STOPPED
        if run.best is None:
            return Verdict.INFEASIBLE
        optima.append(ranges.excess(stage, run.best.cost))
        run.report_bound(problem.rank(run.best.cost)[:count])
    return Verdict.OPTIMAL
