"""The search of a day.

The dispatcher's plan comes first, and then beam passes of growing width. In the time that is left,
the best plan is cut, at ever later places, and finished afresh. A tiny day is also proved.
"""

import math
import random
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NoReturn

from planner.backends.crew.allocation import allocate, narrowed
from planner.backends.crew.dispatching import Dispatcher, finished
from planner.backends.crew.shunting import Shunter
from planner.backends.crew.timetable import Timetable
from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.backends.search.free.beam_pass import DayPass
from planner.backends.search.free.day_prover import prove
from planner.backends.search.free.day_tables import DayTables
from planner.backends.search.free.finishing import Slices
from planner.backends.search.free.solving import WORK_IN_A_SECOND
from planner.backends.search.free.weights import HURRIED, Weights, weights_for_day
from planner.backends.search.tuning import FreeTuning
from planner.errors import UnsupportedError
from planner.ir.free.day import DayRows, after_steps
from planner.ir.free.problem import LATE, FreeProblem

_WORK_PER_CUT = 10_000
"""Of the Python around a pass."""


def solve_day(problem: FreeProblem, run: Run, tuning: FreeTuning) -> Verdict:
    assert problem.day is not None
    if any(cap is not None for cap in problem.caps):
        raise UnsupportedError("search cannot cap a criterion in a day with events")
    run.report_built()
    if rows := finished(problem, DayRows(problem), lambda: run.stopped, tries=2):
        run.report_plan(tuple(rows.steps), rows.cost)
    ended, is_tiny = threading.Event(), len(problem.day.first_forms) <= tuning.most_cuts_proved
    is_proved = False

    def slices_with_proof(slices: Iterator[int]) -> Iterator[int]:
        """The proof gets most of the work, until it gives up."""
        nonlocal is_proved
        proof, owed = prove(problem, run, tuning.most_states_proved), -float(tuning.solo_work)
        while True:
            try:
                amount = next(proof if owed > 0 else slices)
            except StopIteration as stop:
                is_proved = stop.value
                break
            owed += -amount * tuning.least_proof_share if owed > 0 else amount
            yield amount
        if not is_proved:
            yield from slices

    def work(number: int) -> None:
        slices: Iterator[int] = _Improver(problem, run, tuning, number).search()
        try:
            for amount in slices_with_proof(slices) if is_tiny and not number else slices:
                run.report_work(amount / WORK_IN_A_SECOND)
                if run.stopped or ended.is_set():
                    return
        finally:
            ended.set()

    # The proof is in Python, so a second thread would only hold it up.
    workers = 1 if is_tiny else run.workers
    with ThreadPoolExecutor(workers, "planner-search") as pool:
        list(pool.map(work, range(workers)))
    if not is_proved:
        return Verdict.STOPPED
    return Verdict.INFEASIBLE if run.best is None else Verdict.OPTIMAL


class _Improver:
    """One worker's search for good plans."""

    def __init__(self, problem: FreeProblem, run: Run, tuning: FreeTuning, number: int) -> None:
        self._problem, self._run, self._tuning, self._number = problem, run, tuning, number
        self._chance, self._times = random.Random(run.seed * 1024 + number), Timetable(problem)
        self._shunter = Shunter(problem, lambda: run.stopped)
        self._hurry, self._began, self._work_done = 1.0, time.perf_counter(), 0
        assert problem.day is not None
        sizes = {
            (kind, n)
            for kind, n in zip(problem.day.kind, problem.wagons, strict=True)
            if kind is not None
        }
        self._has_sums = len(sizes) > len(dict(sizes))
        """Whether cuts of one kind differ in their wagons, so that a choice may leave no way on."""

    def search(self) -> Slices[NoReturn]:
        tuning, start = self._tuning, DayRows(self._problem)
        width, weights = tuning.first_width_in_a_day, self._weights(bool(self._number))
        while True:
            work = yield from self._finish(start, weights, width)
            each, weights = work / width, self._weights(True)
            affordable = self._affordable() / each
            if affordable < 1.5 * width or width >= tuning.widest_in_a_day:
                break
            width = int(min(tuning.width_growth * width, affordable, tuning.widest_in_a_day))
        while True:
            kept, share = self._cut()
            wide = min(self._affordable() / each / share, tuning.widest_in_a_day)
            width = max(1, int(wide * self._chance.uniform(0.3, 1)))
            yield from self._finish(kept, self._weights(True), width)

    def _used_and_left(self) -> tuple[float, float]:
        """In units of this worker's work. With no limit, it goes on as if half were used."""
        run, used = self._run, self._work_done
        if run.work_limit < math.inf:
            return used, (run.work_limit - run.work_done) * WORK_IN_A_SECOND / run.workers
        if run.seconds_left == math.inf or self._problem.cuts <= self._tuning.most_cuts_proved:
            return used, used
        return used, run.seconds_left * used / (time.perf_counter() - self._began)

    def _affordable(self) -> float:
        used, left = self._used_and_left()
        return min((used + left) * self._tuning.share_of_a_pass, left * self._tuning.main_share)

    def _cut(self) -> tuple[DayRows, float]:
        """The start of the best plan, and the share of the plan that follows it.

        Only a change before the first late order can help that order. Otherwise the cut moves on
        with the time that is used, as a pass from far back seldom beats all later improvements.
        """
        best, rows, chance = self._run.best, DayRows(self._problem), self._chance
        if best is None:
            return rows, 1
        used, left = self._used_and_left()
        plan, minds = best.placement, any(stage[LATE] for stage in self._problem.stages)
        kept = len(plan) * min(0.95, used / max(1, used + left) + chance.uniform(-0.4, 0.1))
        if left == used:
            kept = len(plan) * chance.uniform(-0.2, 0.9)
        if minds and chance.random() < self._tuning.mend_late:
            late = []
            for at, step in enumerate(plan):
                before = rows.cost[LATE]
                rows.make(step)
                late += [at] * (rows.cost[LATE] > before)
            if late:
                kept = (
                    chance.choice([late[0], *late])
                    - chance.uniform(0.2, 1) * self._tuning.steps_before_late
                )
        kept = max(0, int(kept))
        return after_steps(self._problem, plan[:kept]), 1 - kept / max(1, len(plan))

    def _weights(self, is_noisy: bool) -> Weights:
        noise = self._tuning.day_noise * is_noisy
        return {
            name: own
            * self._chance.lognormvariate(0, noise)
            * (self._hurry if name in HURRIED else 1)
            for name, own in weights_for_day(self._problem).items()
        }

    def _finish(self, rows: DayRows, weights: Weights, width: int) -> Slices[int]:
        """By beam passes, with the dispatcher's help at a stall. Returns the work that it took."""
        problem, tuning, before = self._problem, self._tuning, self._work_done
        late, is_bound = rows.cost[LATE], self._has_sums and self._chance.random() < 0.7
        chance = self._chance if self._chance.getrandbits(1) else None
        for stalls in range(tuning.most_stalls):
            # Before any way out, or a caller that only tries again would never pause.
            yield self._counted(_WORK_PER_CUT * (problem.cuts + 20))
            if (itineraries := allocate(problem, rows, self._times, chance)) is None:
                break
            if stalls:
                dispatcher = Dispatcher(
                    self._shunter, rows, self._times, itineraries, is_bound, chance
                )
                tasks = int(tuning.more_help**stalls)
                if not sum(
                    not dispatcher.rows.is_done and dispatcher.next_task() for _ in range(tasks)
                ):
                    break
                rows = dispatcher.rows
                itineraries = allocate(problem, rows, self._times) or []
            if itineraries and not rows.is_done:
                own = narrowed(problem, itineraries) if is_bound else problem
                reach = int(self._chance.expovariate(2)) if chance else 0
                beam = DayPass(
                    DayTables(own, rows, self._times, itineraries, tuning, reach), weights, width
                )
                while not beam.work(tuning.beam_slice):
                    yield self._counted(tuning.beam_slice)
                yield self._counted(beam.work_done % tuning.beam_slice)
                rows = beam.steps()
            if rows.is_done:
                self._run.report_plan(tuple(rows.steps), rows.cost)
                change = tuning.more_hurry if rows.cost[LATE] > late else tuning.less_hurry
                self._hurry = min(
                    max(self._hurry * change, 1 / tuning.most_hurry), tuning.most_hurry
                )
                break
        return self._work_done - before

    def _counted(self, amount: int) -> int:
        self._work_done += amount
        return amount
