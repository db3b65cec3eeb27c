"""The backend's side of a solve: refusals first, then one stage of the objective after another."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from planner.backends.deepening import deepen
from planner.backends.minizinc import limits
from planner.backends.minizinc.data import Ranges, objective_data, yard_data
from planner.backends.minizinc.free_data import job_data, read_plan
from planner.backends.minizinc.installation import Installation, find_installation
from planner.backends.minizinc.sources import model_text, visits_model
from planner.backends.protocol import Abilities, Verdict
from planner.backends.run import Run
from planner.domain.cost import Cost
from planner.domain.features import BREAKS, EVENTS, SAFETY
from planner.domain.working import Working
from planner.errors import BackendError, UnsupportedError
from planner.ir import FreeProblem, Placement, Problem
from planner.ir.base import BaseProblem
from planner.ir.free.day import Steps
from planner.ir.free.horizon import Horizon, most_foreseen, upper_bound
from planner.ir.stages import highest_value
from planner.ir.trips.models import read_placement

_Search = Callable[[str, Run], bool]


class MiniZincBackend:
    """Starts from no other backend's plan, unless it is given one."""

    abilities = Abilities(
        caps=True,
        workings=tuple(Working),
        stations=True,
        clock=True,
        features={*SAFETY, EVENTS, BREAKS},
    )

    def __init__(self, solver: str = "gecode") -> None:
        self._solver = solver

    @cached_property
    def _installation(self) -> Installation:
        return find_installation(self._solver)

    def version(self) -> str:
        return str(self._installation)

    def prepare(self) -> None:
        self.version()

    def prepare_free(self, extended: bool = False) -> None:
        self.version()

    def solve(self, problem: Problem, run: Run) -> Verdict:
        ranges = Ranges.of(problem)
        if not problem.within_caps(ranges.least):
            return Verdict.INFEASIBLE
        if not problem.trips:
            run.report_plan((), Cost(0, 0, 0))
            return Verdict.OPTIMAL
        limits.require_room(problem, run.workers)
        limits.require_small_numbers(problem)
        limits.require_small_objective(map(ranges.span, problem.stages))

        def read(found: Any) -> Placement:
            return read_placement(problem, lambda trip, cut: found.siding[trip + 1][cut] - 1)

        with self._session(model_text("shunting.mzn"), read) as search:
            return _solve_stages(problem, run, ranges, yard_data(problem), search)

    def solve_free(self, problem: FreeProblem, run: Run) -> Verdict:
        def require_small_numbers(visits: int) -> None:
            limits.require_small_free_numbers(problem, visits)
            most = upper_bound(problem, visits)
            limits.require_small_objective(highest_value(most, stage) for stage in problem.stages)

        def require_room(visits: int) -> None:
            limits.require_free_room(problem, visits, run.workers)
            require_small_numbers(visits)

        def read(found: Any) -> Steps:
            return read_plan(problem, vars(found))

        def search_horizon(horizon: Horizon, part: Run) -> Verdict:
            job = job_data(problem, shortest_first=False)
            return _solve_stages(problem, part, Ranges.within(problem, horizon), job, search)

        def rules_out(visits: int, part: Run) -> bool:
            try:
                require_small_numbers(visits + most_foreseen(problem))
            except UnsupportedError:
                return False
            job = job_data(problem, shortest_first=False, foreseen=most_foreseen(problem))
            # Its solutions are not plans, so they go to a run of their own, which the first ends.
            trial: Run = Run(
                problem,
                deadline=time.monotonic() + part.seconds_left,
                workers=part.workers,
                seed=part.seed,
                start=part.best,
                on_better=lambda _: trial.stop(),
            )
            with part.stopping_with(trial.stop):
                verdict = _solve_stages(problem, trial, Ranges.beyond(problem, visits), job, search)
            return verdict is Verdict.OPTIMAL and trial.best is part.best

        with self._session(visits_model(problem), read) as search:
            return deepen(problem, run, require_room, search_horizon, rules_out)

    @contextmanager
    def _session(self, model: str, read: Callable[[Any], Any]) -> Iterator[_Search]:
        found = self._installation
        # Only now: this imports the minizinc package, which warns unless it has been found quietly.
        from planner.backends.minizinc.session import Session

        try:
            with TemporaryDirectory(prefix="planner-minizinc-") as folder:
                yield Session(found, model, read, Path(folder)).search
        except OSError as error:
            raise BackendError(f"MiniZinc could not be run: {error}") from error


def _solve_stages(
    problem: BaseProblem, run: Run, ranges: Ranges, data: str, search: _Search
) -> Verdict:
    """Proves each stage, then holds it at its optimum while the next is minimised."""
    optima: list[int] = []
    for count, stage in enumerate(problem.stages, 1):
        span = ranges.span(stage)
        # Only a better plan is of interest: if there is none, the best so far is proved.
        limit = min(ranges.excess(stage, run.best.cost) - 1, span) if run.best else span
        objective = objective_data(ranges, problem.stages[:count], [*optima, limit])
        if limit >= 0 and not search(data + objective, run):
            return Verdict.STOPPED
        if run.best is None:
            return Verdict.INFEASIBLE
        # The best plan may lie outside the ranges, as one of another horizon does.
        optima.append(min(ranges.excess(stage, run.best.cost), span))
        run.report_bound(problem.rank(run.best.cost)[:count])
    return Verdict.OPTIMAL
