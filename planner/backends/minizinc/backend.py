"""The backend's side of a solve: refusals first, then one stage of the objective after another."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from planner.backends.deepening import deepen
from planner.backends.minizinc import limits
from planner.backends.minizinc.data import Ranges, objective_data, yard_data
from planner.backends.minizinc.free_data import job_data, read_plan
from planner.backends.minizinc.installation import Installation, find_installation
from planner.backends.minizinc.names import names_data, view_data
from planner.backends.minizinc.sources import model_text, visits_model, with_view
from planner.backends.protocol import Abilities, Verdict
from planner.backends.run import Run
from planner.domain.cost import Cost
from planner.domain.features import BREAKS, EVENTS, SAFETY
from planner.domain.working import Working
from planner.errors import BackendError, InputError, UnsupportedError
from planner.ir import FreeProblem, Placement, Problem
from planner.ir.base import BaseProblem
from planner.ir.free.day import Steps
from planner.ir.free.horizon import Horizon, most_foreseen, upper_bound
from planner.ir.side import Text
from planner.ir.stages import highest_value
from planner.ir.trips.models import read_placement

_Search = Callable[[str, Run], bool]


class MiniZincBackend:
    """Starts from no other backend's plan, unless it is given one."""

    abilities = Abilities(
        caps=True,
        constraints="MiniZinc",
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

    def check_parameters(self, parameters: Mapping[str, str]) -> None:
        """Only MiniZinc knows them all."""
        for name in parameters:
            if "gap" in name.lower():
                raise InputError(f"the parameter {name} cannot be set: it would make a proof false")

    def prepare(self) -> None:
        self.version()

    def prepare_free(self, extended: bool = False) -> None:
        self.version()

    def solve(self, problem: Problem, run: Run) -> Verdict:
        ranges = Ranges.of(problem)
        if not problem.within_caps(ranges.least):
            return Verdict.INFEASIBLE
        if not (problem.trips or problem.side):
            run.report_plan((), Cost(0, 0, 0))
            return Verdict.OPTIMAL
        limits.require_room(problem, run.workers)
        limits.require_small_numbers(problem)
        limits.require_small_objective(map(ranges.span, problem.stages))

        def read(found: Any) -> Placement:
            return read_placement(problem, lambda trip, cut: found.siding[trip + 1][cut] - 1)

        with self._session(model_text("shunting.mzn"), read, problem) as search:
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
                tap=part.tap,
                on_better=lambda _: trial.stop(),
            )
            with part.stopping_with(trial.stop):
                verdict = _solve_stages(problem, trial, Ranges.beyond(problem, visits), job, plain)
            return verdict is Verdict.OPTIMAL and trial.best is part.best

        with ExitStack() as sessions:
            model = visits_model(problem)
            search = plain = sessions.enter_context(self._session(model, read, problem))
            if problem.side:
                # The start of a plan is not for side constraints to judge.
                plain = sessions.enter_context(self._session(model, read))
            return deepen(problem, run, require_room, search_horizon, rules_out)

    @contextmanager
    def _session(
        self, model: str, read: Callable[[Any], Any], problem: BaseProblem | None = None
    ) -> Iterator[_Search]:
        """With the side constraints of the `problem`, if it has any."""
        found, constraints = self._installation, None
        if problem and (side := problem.side) and isinstance(side.constraints, Text):
            # The names go with the model, as it is analysed before there is any data.
            data = names_data(side.names) + view_data(problem, side.names, side.rate)
            model = "\n".join([with_view(model, problem), model_text("names.mzn"), data])
            constraints = side.constraints
        # Only now: this imports the minizinc package, which warns unless it has been found quietly.
        from planner.backends.minizinc.session import Session

        try:
            with TemporaryDirectory(prefix="planner-minizinc-") as folder:
                yield Session(found, model, read, Path(folder), constraints).search
        except OSError as error:
            raise BackendError(f"MiniZinc could not be run: {error}") from error


def _solve_stages(
    problem: BaseProblem, run: Run, ranges: Ranges, data: str, search: _Search
) -> Verdict:
    """Proves each stage, then holds it at its optimum while the next is minimised."""
    optima: list[int] = []
    for count, stage in enumerate(problem.stages, 1):
        # A penalty may take the first stage so far from what its counts come to, either way.
        slack = limits.MOST_VALUE if problem.side and count == 1 else 0
        span, least = ranges.span(stage) + slack, problem.rank(ranges.least)[count - 1]
        # Only a better plan is of interest: if there is none, the best so far is proved.
        limit = min(problem.rank(run.best.cost)[count - 1] - least - 1, span) if run.best else span
        objective = objective_data(ranges, problem.stages[:count], [*optima, limit])
        if limit >= -slack and not search(data + objective, run):
            return Verdict.STOPPED
        if run.best is None:
            return Verdict.INFEASIBLE
        # The best plan may lie outside the ranges, as one of another horizon does.
        optima.append(min(problem.rank(run.best.cost)[count - 1] - least, span))
        run.report_bound(problem.rank(run.best.cost)[:count])
    return Verdict.OPTIMAL
