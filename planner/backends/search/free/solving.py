"""Shares the workers between the proof and the search for good plans."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor

from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.backends.search.free.improver import Improver
from planner.backends.search.free.prover import Prover
from planner.ir.free.problem import FreeProblem
from planner.ir.free.rule import Rows, is_done

_PROVER_SLICE = 400_000
_SOLO_WORK = 3_000_000
"""Some hundredths of a second. Tiny yards are proved before a second thread would be of use."""


def solve_free(problem: FreeProblem, run: Run) -> Verdict:
    if is_done(problem, Rows(problem)):
        run.report_plan((), (0, 0, 0))
        return Verdict.OPTIMAL
    team = _Team(problem, run)
    run.report_built()
    team.lead(_SOLO_WORK)
    if not team.finished:
        with ThreadPoolExecutor(run.workers, "planner-search") as pool:
            list(pool.map(team.work, range(run.workers)))
    if not team.prover.complete:
        return Verdict.STOPPED
    return Verdict.INFEASIBLE if run.best is None else Verdict.OPTIMAL


class _Team:
    """Time is counted in the kernels' units of work, so that one worker repeats itself."""

    def __init__(self, problem: FreeProblem, run: Run) -> None:
        self._problem, self._run = problem, run
        self.prover = Prover(problem, run)
        self._improver = Improver(problem, run, 0)
        self._proving = self._improving = 0
        self._ended = threading.Event()

    @property
    def finished(self) -> bool:
        return self.prover.complete or self._run.stopped or self._ended.is_set()

    def lead(self, until: float = math.inf) -> None:
        """The first worker proves, and takes its turn at plans where no other does."""
        alone = self._run.workers == 1 or until < math.inf
        while not self.finished and self._proving + self._improving < until:
            if self.prover.retired or (alone and self._improving <= self._proving):
                self._improving += self._improver.work()
            else:
                self.prover.work(_PROVER_SLICE)
                self._proving += _PROVER_SLICE

    def work(self, number: int) -> None:
        try:
            if not number:
                self.lead()
            improver = Improver(self._problem, self._run, number)
            while not self.finished:
                improver.work()
        finally:
            self._ended.set()
