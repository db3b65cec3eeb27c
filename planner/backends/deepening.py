"""Solves free working with a model that needs a horizon, by searching ever longer plans."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from attrs import evolve

from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.errors import UnsupportedError
from planner.ir import FreeProblem
from planner.ir.free import facts, horizon
from planner.ir.free.horizon import Horizon, LowerBounds

Search = Callable[[Horizon, Run], Verdict]
"""Like a backend's `solve`, within a horizon. Any verdict but `STOPPED` says only that no plan
there beats the run's best."""

RulesOut = Callable[[int, Run], bool]
"""Whether it is proved that no lean plan of more than so many visits beats the run's best. The
model holds only a plan's first visits, with a lower bound on the rest. It reports nothing."""

_SHARE_FOR_WIDE = 0.5
"""One length at a time is the quickest way to a proof, but gives no plan until it reaches the
shortest. So this last share of the time goes to many lengths at once."""


def deepen(
    problem: FreeProblem,
    run: Run,
    require_room: Callable[[int], None],
    search: Search,
    rules_out: RulesOut | None = None,
) -> Verdict:
    """`require_room` raises `UnsupportedError` if the model cannot hold so many visits.

    All plans of under `fewest` visits have been searched, and no other costs less than the lower
    bound at `fewest`. So once the best plan is no worse than that bound, it is optimal. The verdict
    is `INFEASIBLE` only under a cap on the visits: else a plan may be longer than those searched.

    That bound knows nothing of lateness or waiting, and little of routes. So with a network or a
    clock, `rules_out` is asked about the longer plans too.
    """
    # First by the simple bound, as the better one takes time that grows with the cuts squared.
    require_room(max(facts.lower_bound(problem)[0], 1))
    lower_bounds = LowerBounds(problem)
    fewest, cap = lower_bounds.fewest, problem.caps[0]
    require_room(max(fewest, 1))
    if problem.side:
        return _length_by_length(problem, run, lower_bounds, require_room, search, rules_out)
    # With a plan to beat and a cap, one model of all the lengths is quicker than one of each.
    wide = cap is not None and run.best is not None
    reserve = 0.0 if wide or run.seconds_left == math.inf else _SHARE_FOR_WIDE * run.seconds_left
    while True:
        lower_bound = problem.rank(lower_bounds.at(fewest))
        if run.best and problem.rank(run.best.cost) <= lower_bound:
            return Verdict.OPTIMAL
        if cap is not None and fewest > cap:
            return Verdict.OPTIMAL if run.best else Verdict.INFEASIBLE
        run.report_bound(lower_bound)
        enough = lower_bounds.enough_for(run.best.cost) if run.best else None
        wanted = max(min(2 * fewest, enough or 2 * fewest) if wide else fewest, 1)
        wanted = wanted if cap is None else min(wanted, max(cap, 1))
        most = _longest_that_fits(require_room, max(fewest, 1), wanted)
        if run.stopped or most is None:
            return Verdict.STOPPED
        beyond = problem.rank(lower_bounds.at(most + 1))
        part = _Part(problem, run, run.seconds_left - reserve, beyond)
        with run.stopping_with(part.stop):
            verdict = search(Horizon(fewest, most), part)
        if verdict is not Verdict.STOPPED:
            fewest = most + 1
            is_open = run.best and problem.rank(run.best.cost) > part.beyond
            if is_open and rules_out and problem.is_extended and cap is None:
                rest = _Part(problem, run, run.seconds_left - reserve, beyond)
                with run.stopping_with(rest.stop):
                    if rules_out(most, rest):
                        return Verdict.OPTIMAL
        elif reserve:
            wide, reserve = True, 0.0
        else:
            return Verdict.STOPPED


def _length_by_length(
    problem: FreeProblem,
    run: Run,
    lower_bounds: LowerBounds,
    require_room: Callable[[int], None],
    search: Search,
    rules_out: RulesOut | None,
) -> Verdict:
    """For side constraints, which must see no idle step: each model has just one length.

    They may allow nothing but a very long plan, so the verdict is never `INFEASIBLE`. Where a
    length takes half of the time that is left, and gives no plan, lengths `ahead` of it are tried.
    """
    assert problem.side is not None
    fewest, ahead, may_skip = lower_bounds.fewest, 0, True
    longest = horizon.MOST_VISITS if problem.side.horizon is None else problem.side.horizon

    def least(visits: int) -> tuple[int, ...]:
        return problem.least_rank(lower_bounds.at(visits), run.best.cost if run.best else None)

    while True:
        run.horizon = fewest - 1 if fewest else None
        if run.best and problem.rank(run.best.cost) <= least(fewest):
            return Verdict.OPTIMAL
        run.report_bound(least(fewest))
        length = fewest + ahead
        fits = length <= longest and _longest_that_fits(require_room, length, length) is not None
        if run.stopped or not (fits or ahead):
            return Verdict.STOPPED
        if not fits:
            ahead, may_skip = 0, False
            continue
        is_last = not ahead and bool(run.best or not may_skip)
        seconds = run.seconds_left * (1 if is_last else _SHARE_FOR_WIDE)
        part = _Part(problem, run, seconds, least(fewest + (not ahead)))
        with run.stopping_with(part.stop):
            is_searched = search(Horizon(length, length), part) is not Verdict.STOPPED
        if is_last and not is_searched:
            return Verdict.STOPPED
        if ahead or not is_searched:
            ahead = ahead // 2 if run.best else 2 * ahead or 1
            continue
        run.horizon, fewest = fewest, fewest + 1
        if not (run.best and rules_out and problem.is_extended and length):
            continue
        # The starts of longer plans are searched without the constraints, and at the least penalty.
        floor, best = problem.least_penalty(run.best.cost), run.best
        if floor is not None and problem.rank(best.cost) > least(fewest):
            rest = _Part(problem, run, run.seconds_left * _SHARE_FOR_WIDE, least(fewest))
            excess = (problem.penalty_in(best.cost) or 0) - floor
            rest.best = evolve(best, cost=(*best.cost[: problem.counts], excess))
            with run.stopping_with(rest.stop):
                if rules_out(length, rest):
                    return Verdict.OPTIMAL


def _longest_that_fits(require_room: Callable[[int], None], fewest: int, most: int) -> int | None:
    for visits in range(min(most, horizon.MOST_VISITS), fewest - 1, -1):
        with suppress(UnsupportedError):
            require_room(visits)
            return visits
    return None


class _Part(Run):
    """The run of one horizon. Its bounds hold only there, and `beyond` for the longer plans."""

    def __init__(
        self, problem: FreeProblem, whole: Run, seconds: float, beyond: tuple[int, ...]
    ) -> None:
        super().__init__(
            problem,
            deadline=time.perf_counter() + seconds,
            clock=time.perf_counter,
            workers=whole.workers,
            seed=whole.seed,
            start=whole.best,
            tap=whole.tap,
            on_better=lambda best: whole.report_plan(best.placement, best.cost),
        )
        self._whole, self.beyond = whole, beyond

    def report_built(self) -> None:
        self._whole.report_built()

    def report_bound(self, rank: Sequence[int]) -> None:
        super().report_bound(rank)
        shorter = self._problem.rank(self.best.cost) if self.best else self.beyond
        self._whole.report_bound(min(shorter, self.bound, self.beyond))
