"""The line between a running backend and its caller."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from attrs import Factory, define, frozen

from planner.ir.base import BaseProblem

_counting = threading.Lock()


@frozen
class Incumbent:
    """A plan, the cost that its backend claims for it, and when it came on the run's clock."""

    placement: Any
    cost: Any
    found_at: float


@define
class Tap:
    """The user's line to the solver itself. A run shares it with the runs of its parts."""

    parameters: Mapping[str, str] = Factory(dict)
    log: Callable[[str], object] | None = None
    """Takes the solver's log, a line or several at a time. None if nobody reads it."""
    counts: Counter[str] = Factory(Counter)

    def count(self, counts: Mapping[str, int]) -> None:
        """Add the solver's own counts of one call, such as its conflicts or nodes."""
        with _counting:
            self.counts.update(counts)


class Run:
    """A backend's settings, and where it reports. Safe to use from any thread.

    `best` starts as the plan that the user gave to start from, if any. `deadline` is on `clock`;
    the planner gives `perf_counter`, as on Windows `monotonic` ticks only every 16 ms.

    `work_limit` is for a backend whose abilities say that it counts its work.
    """

    def __init__(
        self,
        problem: BaseProblem,
        *,
        deadline: float,
        workers: int = 1,
        seed: int = 0,
        start: Incumbent | None = None,
        on_better: Callable[[Incumbent], None] | None = None,
        clock: Callable[[], float] = time.monotonic,
        work_limit: float = math.inf,
        tap: Tap | None = None,
    ) -> None:
        self.workers = workers
        self.seed = seed
        self.work_limit, self.work_done = work_limit, 0.0
        self.best = start
        self.bound: tuple[int, ...] = problem.least_rank([0] * problem.counts, None)
        self.tap = tap or Tap()
        self.horizon: int | None = None
        """Under side constraints: no plan of up to so many visits beats `best`."""
        self.built_at: float | None = None
        self._problem = problem
        self._deadline, self._clock = deadline, clock
        self._on_better = on_better
        self._halted = False
        self._stoppers: list[Callable[[], object]] = []
        self._lock = threading.RLock()

    @property
    def seconds_left(self) -> float:
        """Infinite if there is no time limit."""
        return 0.0 if self._halted else max(0.0, self._deadline - self._clock())

    @property
    def stopped(self) -> bool:
        """True once time is up or the user has interrupted. Poll it while building, too."""
        return self.seconds_left == 0

    def report_work(self, amount: float) -> None:
        """Count work that the clock has no part in, where 1 takes one core about a second.

        The run stops at its `work_limit`.
        """
        with self._lock:
            self.work_done += amount
        if self.work_done >= self.work_limit:
            self.stop()

    def report_built(self) -> None:
        """Mark the end of model building."""
        self.built_at = self.built_at or self._clock()

    def report_plan(self, placement: Any, cost: Iterable[int]) -> None:
        """Offer a plan with the counts that the solver gives it, unless it is no better."""
        with self._lock:
            if self.best is None or self._problem.rank(cost) < self._problem.rank(self.best.cost):
                self.best = Incumbent(placement, cost, self._clock())
                if self._on_better:
                    self._on_better(self.best)

    def report_bound(self, rank: Sequence[int]) -> None:
        """Offer values of the leading stages that no plan beats lexicographically."""
        with self._lock:
            self.bound = max(self.bound, (*rank, *(0,) * (len(self.bound) - len(rank))))

    @contextmanager
    def stopping_with(self, stopper: Callable[[], object]) -> Iterator[None]:
        """Within the block, call `stopper` when the run must end: for solvers that block.

        It is called from another thread, and again every few hundredths of a second.
        """
        with self._lock:
            self._stoppers.append(stopper)
        try:
            yield
        finally:
            with self._lock:
                self._stoppers.remove(stopper)

    def stop(self) -> None:
        """End the run now."""
        with self._lock:
            self._halted = True
            stoppers = list(self._stoppers)
        for stopper in stoppers:
            stopper()
