"""What the provers of one pack share: its prices, the table of states, and the bound so far."""

import threading

import numpy as np

from planner.backends.run import Run
from planner.backends.search.kernels.board import NEVER
from planner.backends.search.layout import Layout
from planner.backends.search.packing import Pack

_FIRST_TABLE, _FULL_TABLE = 2**14, 2**23
"""Entries of 16 bytes. Most yards are proved sooner than the full table could be cleared."""


class Proof:
    """`settled` are the proved values of the stages before the pack, which `caps` hold it to."""

    def __init__(self, layout: Layout, pack: Pack, run: Run) -> None:
        self.layout, self.pack, self.run = layout, pack, run
        self.prices = layout.prices(pack.weights)
        self.table = np.zeros((_FIRST_TABLE, 2), np.int64)
        self.bound = 0
        problem = layout.problem
        self._settled = problem.rank(run.best.cost)[: pack.first] if run.best else ()
        caps = list(layout.caps)
        for stage, value in zip(problem.stages, self._settled, strict=False):
            caps[stage.index(1)] = value
        self.caps = tuple(caps)
        self._lock = threading.Lock()

    @property
    def to_beat(self) -> int:
        """The price of the best plan known."""
        best = self.run.best
        return NEVER if best is None else self.pack.price(best.cost)

    @property
    def complete(self) -> bool:
        return self.bound >= self.to_beat

    def raise_bound(self, price: int) -> None:
        with self._lock:
            self.bound = max(self.bound, price)
            if self.bound < NEVER:
                self.run.report_bound((*self._settled, *self.pack.digits(self.bound)))

    def widen_table(self) -> None:
        self.table = np.zeros((_FULL_TABLE, 2), np.int64)
