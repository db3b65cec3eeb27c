"""Quick solves that ask only whether a changed yard has a plan."""

import threading
import time

from planner.backends.registry import prepared_backend
from planner.domain.objective import Objective
from planner.domain.result import Result, Status
from planner.domain.yard import Yard
from planner.errors import UnsupportedError
from planner.ir.trips.lowering import lower
from planner.solving.attempt import Attempt
from planner.solving.settings import Settings

_MOST_SECONDS = 20.0
"""For all trials together, however long the time limit: the answer itself is already known."""

_SHARE_OF_TIME = 0.2
_ANY_PLAN = Objective(("drops",))


class Trials:
    def __init__(self, deadline: float, cancel: threading.Event | None = None) -> None:
        self._cancel = cancel
        self._started = time.perf_counter()
        self._allowance = min(deadline - self._started, _MOST_SECONDS)
        self._uncharged = 0.0

    @property
    def seconds(self) -> float:
        """The time used, less that for compiling the search."""
        return time.perf_counter() - self._started - self._uncharged

    @property
    def spent(self) -> bool:
        return self.seconds >= self._allowance

    def run(self, yard: Yard) -> Result:
        """Stops at the first plan. One hard trial leaves time for the others."""
        unknown = Result(status=Status.UNKNOWN, backend="search")
        if self.spent:
            return unknown
        loading = time.perf_counter()
        name, backend = prepared_backend("search")
        self._uncharged += time.perf_counter() - loading
        lowered = lower(yard, _ANY_PLAN)
        seconds = max(0.0, self._allowance - self.seconds) * _SHARE_OF_TIME
        attempt = Attempt(
            lowered,
            Settings(seconds, workers=1, cancel=self._cancel),
            time.perf_counter(),
            on_better=lambda _: attempt.run.stop(),
        )
        try:
            result = attempt.solve(name, backend)
        except UnsupportedError:
            return unknown
        if result.interrupted:
            raise KeyboardInterrupt
        return result

    def has_plan(self, yard: Yard) -> bool:
        """False also where time ran out."""
        return self.run(yard).plan is not None
