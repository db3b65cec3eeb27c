"""Carries a plan on to the end of the job, by sweeps and with the crew's help where one stalls."""

import math
from collections.abc import Generator
from typing import TypeVar

from planner.backends.crew.assignment import Assignment, assign
from planner.backends.crew.rule import crew_plan
from planner.backends.run import Run
from planner.backends.search.free.guidance import Guidance
from planner.backends.search.free.polishing import polished
from planner.backends.search.free.sweep import Sweep, widest
from planner.backends.search.free.weights import Weights
from planner.backends.search.free.window import opening, window
from planner.ir.free.problem import FreeProblem, Visits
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

    def rest(self, plan: Visits) -> FreeProblem:
        return what_is_left(self._problem, after(self._problem, plan)) if plan else self._problem

    def by_crew(self, aims: Assignment | None) -> None:
        plan = None if aims is None else crew_plan(aims, lambda: self._run.stopped)
        if plan is not None:
            self._offer(plan)

    def by_sweeps(
        self, plan: Visits, rest: FreeProblem, aims: Assignment | None, weights: Weights, width: int
    ) -> Slices[float]:
        """Returns the plan's value in the first stage; infinite if it came to none."""
        stalls = unhelped = 0
        while stalls < _MOST_STALLS:
            # Before any way out, or a caller that only tries again would never pause.
            yield _WORK_PER_CUT * (rest.cuts + 20)
            if aims is None:
                break
            if (part := window(rest)) and (near_aims := assign(part)):
                swept = yield from self._sweep(Guidance(part, near_aims), weights, width)
                swept, arrived = opening(part, swept)
            else:
                swept = yield from self._sweep(Guidance(rest, aims), weights, width)
                arrived = self._is_done(plan + swept)
            plan += swept
            if not arrived:
                helping = self._help(self.rest(plan), _CREWS_VISITS * _MORE_HELP**stalls)
                plan, stalls, unhelped = plan + helping, stalls + 1, unhelped + (not helping)
            if self._is_done(plan):
                return (yield from self.polish(plan))
            if unhelped > (_STALLS_UNHELPED if self._run.best is None else 0):
                break
            rest = self.rest(plan)
            aims = assign(rest)
        return math.inf

    def _help(self, rest: FreeProblem, visits: float) -> Visits:
        aims = assign(rest)
        return (aims and crew_plan(aims, lambda: self._run.stopped, visits)) or ()

    def _is_done(self, plan: Visits) -> bool:
        return is_done(self._problem, after(self._problem, plan))

    def polish(self, plan: Visits) -> Slices[float]:
        """Only a plan near the best is worth it, and not for much longer than it took to find."""
        value, allowed, self._swept = self._offer(plan), self._swept + _POLISH_WORK, 0
        assert self._run.best is not None
        if value <= _WORTH_POLISHING * self._problem.rank(self._run.best.cost)[0]:
            for work, better in polished(self._problem, plan):
                if better is not plan:
                    plan, value = better, self._offer(better)
                yield work
                if (allowed := allowed - work) < 0:
                    break
        return value

    def _sweep(self, guidance: Guidance, weights: Weights, width: int) -> Slices[Visits]:
        best = self._run.best
        depth = 20 + (6 * guidance.problem.cuts if best is None else 3 * len(best.placement) // 2)
        sweep = Sweep(guidance, weights, min(width, widest(guidance, depth)), depth)
        while not sweep.work(_SLICE):
            yield _SLICE
        self._swept += sweep.work_done
        yield sweep.work_done % _SLICE
        return sweep.plan()

    def _offer(self, plan: Visits) -> int:
        plan = without_repeats(self._problem, plan)
        cost = after(self._problem, plan).cost
        self._run.report_plan(plan, cost)
        return self._problem.rank(cost)[0]
