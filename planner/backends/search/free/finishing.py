"""Carries a route on to the end of the job, by sweeps and with the crew's help where one stalls."""

import math
from collections.abc import Generator
from typing import TypeVar

from planner.backends.crew.aims import Aims, choose_aims
from planner.backends.crew.rule import crew_route
from planner.backends.run import Run
from planner.backends.search.free.guidance import Guidance
from planner.backends.search.free.polishing import polished
from planner.backends.search.free.sweep import Sweep, widest
from planner.backends.search.free.weights import Weights
from planner.backends.search.free.window import opening, window
from planner.ir.free.problem import FreeProblem, Route
from planner.ir.free.rule import after, is_done, what_is_left, without_repeats

_Answer = TypeVar("_Answer")
Slices = Generator[int, None, _Answer]
"""Work that yields the amount of each slice, in the kernels' units, and then returns an answer."""

_SLICE = 1_000_000
_WORK_PER_CUT = 6_000
"""Of the Python around a sweep."""
_CREWS_VISITS, _MORE_HELP = 6, 1.25
"""After a stall, the crew's rule makes so many before a new sweep, and more each time."""
_MOST_STALLS, _STALLS_UNHELPED = 60, 12
"""Where the crew is stuck too and no plan is known, so many new sweeps try from the stall."""
_WORTH_POLISHING, _POLISH_WORK = 1.04, 50_000_000


class Finisher:
    """Offers the run every plan that it comes upon."""

    def __init__(self, problem: FreeProblem, run: Run) -> None:
        self._problem, self._run = problem, run
        self._swept = 0

    def rest(self, route: Route) -> FreeProblem:
        return what_is_left(self._problem, after(self._problem, route)) if route else self._problem

    def by_crew(self, aims: Aims | None) -> None:
        route = None if aims is None else crew_route(self._problem, aims, lambda: self._run.stopped)
        if route is not None:
            self._offer(route)

    def by_sweeps(
        self, route: Route, rest: FreeProblem, aims: Aims | None, weights: Weights, width: int
    ) -> Slices[float]:
        """Returns the plan's value in the first stage; infinite if it came to none."""
        stalls = unhelped = 0
        while stalls < _MOST_STALLS:
            # Before any way out, or a caller that only tries again would never pause.
            yield _WORK_PER_CUT * (rest.cuts + 20)
            if aims is None:
                break
            if (part := window(rest)) and (near_aims := choose_aims(part)):
                swept = yield from self._sweep(Guidance(part, near_aims), weights, width)
                swept, arrived = opening(part, swept)
            else:
                swept = yield from self._sweep(Guidance(rest, aims), weights, width)
                arrived = self._is_done(route + swept)
            route += swept
            if not arrived:
                helping = self._help(self.rest(route), _CREWS_VISITS * _MORE_HELP**stalls)
                route, stalls, unhelped = route + helping, stalls + 1, unhelped + (not helping)
            if self._is_done(route):
                return (yield from self.polish(route))
            if unhelped > (_STALLS_UNHELPED if self._run.best is None else 0):
                break
            rest = self.rest(route)
            aims = choose_aims(rest)
        return math.inf

    def _help(self, rest: FreeProblem, visits: float) -> Route:
        aims = choose_aims(rest)
        return (aims and crew_route(rest, aims, lambda: self._run.stopped, visits)) or ()

    def _is_done(self, route: Route) -> bool:
        return is_done(self._problem, after(self._problem, route))

    def polish(self, route: Route) -> Slices[float]:
        """Only a plan near the best is worth it, and not for much longer than it took to find."""
        value, allowed, self._swept = self._offer(route), self._swept + _POLISH_WORK, 0
        assert self._run.best is not None
        if value <= _WORTH_POLISHING * self._problem.rank(self._run.best.cost)[0]:
            for work, better in polished(self._problem, route):
                if better is not route:
                    route, value = better, self._offer(better)
                yield work
                if (allowed := allowed - work) < 0:
                    break
        return value

    def _sweep(self, guidance: Guidance, weights: Weights, width: int) -> Slices[Route]:
        best = self._run.best
        depth = 20 + (6 * guidance.problem.cuts if best is None else 3 * len(best.placement) // 2)
        sweep = Sweep(guidance, weights, min(width, widest(guidance, depth)), depth)
        while not sweep.work(_SLICE):
            yield _SLICE
        self._swept += sweep.work_done
        yield sweep.work_done % _SLICE
        return sweep.route()

    def _offer(self, route: Route) -> int:
        route = without_repeats(self._problem, route)
        cost = after(self._problem, route).cost
        self._run.report_plan(route, cost)
        return self._problem.rank(cost)[0]
