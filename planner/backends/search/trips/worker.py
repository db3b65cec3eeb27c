"""Shares one thread's time among annealing, beam search, and branch and bound.

Time is counted in the kernels' units of work, not by the clock. So with one worker, the same seed
gives the same run.
"""

import math
import threading
from typing import Protocol

from planner.backends.search.trips.beam_search import BeamSearch
from planner.backends.search.trips.improver import Improver
from planner.backends.search.trips.proof import Proof
from planner.backends.search.trips.prover import Prover

_WORK_IN_A_SECOND = 200_000_000


class Method(Protocol):
    retired: bool
    """True once it can do no more."""

    def work(self, amount: int) -> None: ...


class Worker:
    """Beam search has no random choices, so only worker 0 runs it."""

    def __init__(self, proof: Proof, number: int, ended: threading.Event) -> None:
        self._proof, self._tuning, self._ended = proof, proof.tuning, ended
        self._improver = Improver(proof.layout, proof.run, number)
        self._prover = Prover(proof, shuffle=number)
        methods: list[Method] = [self._improver, self._prover]
        if number == 0:
            methods.append(BeamSearch(proof))
        # Each method's work so far, divided by its share of the time. The lowest goes next.
        self._work_over_share = dict.fromkeys(methods, 0.0)
        self._done = 0

    @property
    def finished(self) -> bool:
        over = self._proof.complete or self._proof.run.stopped or self._ended.is_set()
        return over or not self._work_over_share

    def work(self, until: float = math.inf) -> None:
        tuning = self._tuning
        while self._done < until and not self.finished:
            amount = min(max(tuning.shortest_slice, self._done // 16), tuning.longest_slice)
            method = min(self._work_over_share, key=self._work_over_share.__getitem__)
            if method.retired:
                del self._work_over_share[method]
                continue
            method.work(amount)
            self._done += amount
            self._proof.run.report_work(amount / _WORK_IN_A_SECOND)
            self._work_over_share[method] += amount / self._share(method)

    def _share(self, method: Method) -> float:
        """Annealing gets most of the time, until a proof looks near or it stops finding plans."""
        annealing = 0.0 if self._prover.nearly_done else self._improver.time_share
        if self._proof.run.best is None:
            annealing = 0.5
        annealing = min(max(annealing, self._tuning.least_share), 1 - self._tuning.least_share)
        if method is self._improver:
            return annealing
        return 1 - annealing if method is self._prover else min(self._tuning.beam_share, annealing)
