"""Shares the workers between the proof and the search for good plans."""

import math
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from planner.backends.crew.assignment import NoEndingError
from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.backends.search.free.by_minutes import RunByMinutes, visits_are_nearly_free
from planner.backends.search.free.improver import Improver
from planner.backends.search.free.prover import Prover
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.problem import FreeProblem
from planner.ir.free.rule import Rows, is_done

WORK_IN_A_SECOND = 250_000_000


def solve_free(problem: FreeProblem, run: Run, tuning: FreeTuning) -> Verdict:
    if is_done(problem, Rows(problem)):
        run.report_plan((), (0,) * problem.counts)
        return Verdict.OPTIMAL
    team = _Team(problem, run, tuning)
    run.report_built()
    try:
        team.lead(tuning.solo_work)
        if not team.finished:
            with ThreadPoolExecutor(run.workers, "planner-search") as pool:
                list(pool.map(team.work, range(run.workers)))
    except NoEndingError:
        return Verdict.INFEASIBLE
    if not team.prover.complete:
        return Verdict.STOPPED
    return Verdict.INFEASIBLE if run.best is None else Verdict.OPTIMAL


class _Team:
    """Time is counted in the kernels' units of work, so that one worker repeats itself."""

    def __init__(self, problem: FreeProblem, run: Run, tuning: FreeTuning) -> None:
        self._problem, self._run, self._tuning = problem, run, tuning
        self.prover = Prover(problem, run, tuning)
        self._proving = self._improving = 0
        self._best, self._improved_at = run.best, 0
        self._ended = threading.Event()
        may_wander = visits_are_nearly_free(problem, tuning)
        self._by_minutes = RunByMinutes(problem, run) if may_wander else None
        self._improver = self._slices(0)

    @property
    def finished(self) -> bool:
        return self.prover.complete or self._run.stopped or self._ended.is_set()

    def _now_and_left(self) -> tuple[float, float]:
        """What the widths of passes are chosen by: the run's work if that is limited, or else time.

        A single worker that ends by proof must give the same plan each time, so it knows no limit.
        """
        run = self._run
        if run.work_limit < math.inf:
            return run.work_done, run.work_limit - run.work_done
        may_repeat = run.workers == 1 and not self.prover.retired
        return time.perf_counter(), math.inf if may_repeat else run.seconds_left

    def _counted(self, amount: int) -> int:
        self._run.report_work(amount / WORK_IN_A_SECOND)
        return amount

    def _slices(self, number: int) -> Iterator[int]:
        """A worker's search for plans. Any search by minutes gets half of the work."""
        tuning, clock = self._tuning, self._now_and_left
        own, done = Improver(self._problem, self._run, tuning, number, clock), 0
        while self._by_minutes is None or self._run.best is None or done < tuning.solo_work:
            done += (amount := own.work())
            yield amount
        other = Improver(self._by_minutes.problem, self._by_minutes, tuning, number, clock)
        while True:
            amount = other.work() if done > 0 else own.work()
            done += -amount if done > 0 else amount
            yield amount

    def lead(self, until: float = math.inf) -> None:
        """The first worker also proves: a little at first, and more while no plan gets better."""
        tuning = self._tuning
        while not self.finished and self._proving + self._improving < until:
            if self._run.best is not self._best:
                self._best, self._improved_at = self._run.best, self._improving
            in_vain = max(0, self._improving - tuning.patience * self._improved_at)
            if self._best is None and self._problem.cuts > tuning.most_cuts_exhausted:
                in_vain = 0
            due = tuning.least_proof_share * self._improving + tuning.proof_share_in_vain * in_vain
            if self.prover.retired or self._proving >= due:
                self._improving += self._counted(next(self._improver))
            else:
                self.prover.work(tuning.proof_slice)
                self._proving += self._counted(tuning.proof_slice)

    def work(self, number: int) -> None:
        try:
            if not number:
                self.lead()
                return
            slices = self._slices(number)
            while not self.finished:
                self._counted(next(slices))
        finally:
            self._ended.set()
