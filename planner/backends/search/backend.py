"""Hands a problem to the search for its way of working."""

import numba

from planner.backends.protocol import Abilities, EveryFeature, Verdict
from planner.backends.run import Run
from planner.backends.search.compiling import load_kernels
from planner.backends.search.free.day_solving import solve_day
from planner.backends.search.free.solving import solve_free
from planner.backends.search.trips.solving import solve_trips
from planner.backends.search.tuning import Tuning
from planner.domain.working import Working
from planner.ir import FreeProblem, Problem


class SearchBackend:
    abilities = Abilities(
        caps=True,
        workings=tuple(Working),
        stations=True,
        clock=True,
        work_limit=True,
        features=EveryFeature(),
    )

    def __init__(self, tuning: Tuning | None = None) -> None:
        self._tuning = tuning or Tuning()

    def version(self) -> str:
        return f"Numba {numba.__version__}"

    def prepare(self) -> None:
        load_kernels("trips")

    def solve(self, problem: Problem, run: Run) -> Verdict:
        return solve_trips(problem, run, self._tuning.trips)

    def prepare_free(self, extended: bool = False) -> None:
        load_kernels("free.extended" if extended else "free")

    def prepare_safety(self, extended: bool) -> None:
        load_kernels("free.extended.safety" if extended else "free.safety")

    def prepare_day(self, safety: bool) -> None:
        load_kernels("free.day.safety" if safety else "free.day")

    def solve_free(self, problem: FreeProblem, run: Run) -> Verdict:
        return (solve_day if problem.day else solve_free)(problem, run, self._tuning.free)
