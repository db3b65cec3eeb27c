"""One worker's search for good plans: the crew's first, then sweeps of growing width."""

import random
import time
from collections.abc import Generator, Iterator

from planner.backends.crew.aims import Aims, choose_aims
from planner.backends.crew.rule import crew_route
from planner.backends.run import Run
from planner.backends.search.free.guidance import Guidance
from planner.backends.search.free.sweep import Sweep, widest
from planner.backends.search.free.weights import TUNED, Weights
from planner.ir.free.problem import FreeProblem, Route
from planner.ir.free.rule import after, is_done, what_is_left, without_repeats

_SLICE = 1_000_000
_WORK_PER_CUT = 3_000
"""Of the Python around a sweep, in the kernels' units."""
_FIRST_WIDTH, _GROWTH = 4, 3
_CREWS_VISITS = 6
"""After a stall, the crew's rule makes so many before a new sweep takes over."""
_BLUR = 0.04


class Improver:
    """Each call of `work` does a slice, and says how much work that was."""

    def __init__(self, problem: FreeProblem, run: Run, number: int) -> None:
        self._problem, self._run, self._number = problem, run, number
        self._chance = random.Random(run.seed * 1024 + number)
        self._slices = self._search()

    def work(self) -> int:
        return next(self._slices)

    def _search(self) -> Iterator[int]:
        problem, chance = self._problem, self._chance
        aims = choose_aims(problem)
        if aims and not self._number:
            self._offer(crew_route(problem, aims, lambda: self._run.stopped))
            yield _WORK_PER_CUT * problem.cuts
        width = _FIRST_WIDTH
        while True:
            began = time.perf_counter()
            for name in TUNED:
                yield from self._plan((), aims, TUNED[name], width)
            width *= _GROWTH

    def _plan(
        self, route: Route, aims: Aims | None, weights: Weights, width: int
    ) -> Generator[int, None, Route | None]:
        """Carry a route on to the end, with the crew's help wherever a sweep stalls."""
        problem = self._problem
        rest = what_is_left(problem, after(problem, route)) if route else problem
        for stalls in range(problem.cuts + 1):
            yield _WORK_PER_CUT * (rest.cuts + 10)
            if aims is None:
                return None
            guidance, depth = Guidance(rest, aims), self._most_visits()
            sweep = Sweep(guidance, weights, min(width, widest(guidance, depth)), depth)
            while not sweep.work(_SLICE):
                yield _SLICE
            yield sweep.work_done % _SLICE
            route += sweep.route()
            rows = after(problem, route)
            if is_done(problem, rows):
                return self._offer(route)
            rest = what_is_left(problem, rows)
            aims = choose_aims(rest)
            ending = aims and crew_route(rest, aims, lambda: self._run.stopped)
            if not ending:
                return None
            whole = self._offer(route + ending)
            helped = _CREWS_VISITS * (1 + stalls // 4)
            if len(ending) <= helped:
                return whole
            route += ending[:helped]
            rest = what_is_left(problem, after(problem, route))
            aims = choose_aims(rest)
        return None

    def _most_visits(self) -> int:
        best = self._run.best
        return 20 + (6 * self._problem.cuts if best is None else 3 * len(best.placement) // 2)

    def _offer(self, route: Route | None) -> Route | None:
        if route is not None:
            route = without_repeats(self._problem, route)
            self._run.report_plan(route, after(self._problem, route).cost)
        return route
