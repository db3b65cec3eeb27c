"""Shares one thread's time between local search and branch and bound.

Time is counted in the kernels' units of work, not by the clock, so one worker repeats itself.
"""

import math
import threading

from planner.backends.search.improver import Improver
from planner.backends.search.proof import Proof
from planner.backends.search.prover import Prover

_SHORTEST_SLICE, _LONGEST_SLICE = 20_000, 1_000_000
_LEAST_SHARE = 0.08
_PATIENCE = 5
"""Local search leads until it has worked this many times as long as its last success took."""


class Worker:
    def __init__(self, proof: Proof, number: int, ended: threading.Event) -> None:
        self._proof, self._ended = proof, ended
        self._improver = Improver(proof.layout, proof.run, number)
        self._prover = Prover(proof, shuffle=number)
        self._improving = self._proving = self._last_success = 0
        self._best = proof.run.best

    @property
    def finished(self) -> bool:
        return self._proof.complete or self._proof.run.stopped or self._ended.is_set()

    def work(self, until: float = math.inf) -> None:
        while (done := self._improving + self._proving) < until and not self.finished:
            amount = min(max(_SHORTEST_SLICE, done // 16), _LONGEST_SLICE)
            if self._improving <= done * self._improver_share():
                self._improver.work(amount)
                self._improving += amount
            else:
                self._prover.work(amount)
                self._proving += amount
            if self._proof.run.best is not self._best:
                self._best, self._last_success = self._proof.run.best, self._improving

    def _improver_share(self) -> float:
        if self._best is None:
            return 0.5
        hopeful = self._improving < _PATIENCE * self._last_success
        return 1 - _LEAST_SHARE if hopeful else _LEAST_SHARE
