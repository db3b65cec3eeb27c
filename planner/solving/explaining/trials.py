"""Quick solves that ask only whether a changed yard has a plan."""

import threading
import time

from planner.backends.registry import prepared_backend
from planner.domain.objective import Objective
from planner.domain.result import Result, Status
from planner.domain.working import Working
from planner.domain.yard import Yard
from planner.errors import UnsupportedError
from planner.ir.base import BaseLowered
from planner.ir.lowering import lower
from planner.solving.attempt import Attempt
from planner.solving.settings import Settings

_MOST_SECONDS = 20.0
"""For all trials together, however long the time limit: the answer itself is already known."""

_SHARE_OF_TIME = 0.2
_MOST_SECONDS_FREE = 1.0
"""For one trial of free working, where a first plan comes soon and a proof of none seldom does."""
_ANY_TRIPS, _ANY_VISITS = Objective(("drops",)), Objective(("minutes",))
_UNKNOWN = Result(status=Status.UNKNOWN, backend="search")


class Trials:
    def __init__(
        self,
        deadline: float,
        cancel: threading.Event | None = None,
        working: Working = Working.TRIPS,
    ) -> None:
        self._cancel, self._is_free = cancel, working is Working.FREE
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
        if self.spent:
            return _UNKNOWN
        if not self._is_free:
            return self._run(lower(yard, _ANY_TRIPS), "search")
        # The crew's rule answers most trials, and needs no compiled search.
        result = self._run(lowered := lower(yard, _ANY_VISITS), "greedy")
        return self._run(lowered, "search") if result.status is Status.UNKNOWN else result

    def _run(self, lowered: BaseLowered, backend_name: str) -> Result:
        loading = time.perf_counter()
        working, features = lowered.objective.working, lowered.yard.features
        name, backend = prepared_backend(backend_name, working, features)
        self._uncharged += time.perf_counter() - loading
        seconds = max(0.0, self._allowance - self.seconds) * _SHARE_OF_TIME
        if self._is_free and backend_name == "search":
            seconds = min(seconds, _MOST_SECONDS_FREE)
        attempt = Attempt(
            lowered,
            Settings(seconds, workers=1, cancel=self._cancel),
            time.perf_counter(),
            on_better=lambda _: attempt.run.stop(),
        )
        try:
            result = attempt.solve(name, backend)
        except UnsupportedError:
            return _UNKNOWN
        if result.interrupted:
            raise KeyboardInterrupt
        return result

    def has_plan(self, yard: Yard) -> bool:
        """False also where time ran out."""
        return self.run(yard).plan is not None
