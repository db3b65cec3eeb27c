"""What the provers of one pack share: its prices, the transposition table and the lower bound."""

import threading

import numpy as np

from planner.backends.run import Run
from planner.backends.search.trips.kernels.yard_state import INFINITY
from planner.backends.search.trips.layout import Layout
from planner.backends.search.trips.packing import Pack


class Proof:
    """The stages before this pack have been proved. `caps` hold every plan to those values."""

    def __init__(self, layout: Layout, pack: Pack, run: Run) -> None:
        self.layout, self.pack, self.run, self.tuning = layout, pack, run, layout.tuning
        self.prices = layout.prices(pack.weights)
        self.table = np.zeros((self.tuning.first_table, 2), np.int64)
        problem = layout.problem
        self.bound = 0
        self.overflowed = False
        """Whether a prover met a plan with more moves than its lists hold."""
        self._settled = problem.rank(run.best.cost)[: pack.first] if run.best else ()
        caps = list(layout.caps)
        for stage, value in zip(problem.stages, self._settled, strict=False):
            caps[stage.index(1)] = value
        self.caps = tuple(caps)
        self._lock = threading.Lock()

    @property
    def incumbent_price(self) -> int:
        """The price of the best plan known."""
        best = self.run.best
        return INFINITY if best is None else self.pack.price(best.cost)

    @property
    def complete(self) -> bool:
        return self.bound >= self.incumbent_price

    def raise_bound(self, price: int) -> None:
        with self._lock:
            self.bound = max(self.bound, price)
            if self.bound < INFINITY:
                self.run.report_bound((*self._settled, *self.pack.digits(self.bound)))

    def fit_table(self, work: int) -> None:
        """Grow the table for a prover that has done so much work."""
        tuning = self.tuning
        with self._lock:
            if len(self.table) < min(tuning.full_table, work // tuning.work_per_entry):
                # A slot is the low bits of a key, so each entry is in place in one of the copies.
                self.table = np.tile(self.table, (tuning.table_growth, 1))
