"""A solve in the background, which shows each better plan and can be ended at any moment."""

import threading
import time
from collections.abc import Callable

import planner
from planner.app.compiler import Compiler
from planner.app.notes import collecting
from planner.app.shift import Shift
from planner.domain.cost import FreeCost
from planner.domain.plan import FreePlan
from planner.domain.result import Result
from planner.errors import UnsupportedError
from planner.solving.settings import Settings

_SECONDS_BETWEEN_PLANS = 0.7
"""Each plan that is shown is saved first."""


class Solve:
    """Plans `shift` as it stands now. Both callbacks run in the solve's own thread.

    `on_best` gets a better plan now and then, and `on_end` the result or the failure.
    """

    def __init__(
        self,
        shift: Shift,
        compiler: Compiler,
        on_best: Callable[["Solve", Result], None],
        on_end: Callable[["Solve", Result | Exception], None],
        *,
        seconds: float,
        keep: bool,
        lang: str,
    ) -> None:
        self.shift, self.seconds, self.keep, self.lang = shift, seconds, keep, lang
        self.used = 0.0
        self.baseline: float | None = None
        self.best: Shift | None = None
        """With the last plan that `on_best` has taken."""
        self._compiler, self._on_best, self._on_end = compiler, on_best, on_end
        self._cancel = threading.Event()
        self._unshown: Result | None = None
        self._shown_at = 0.0

    def start(self, after: float = 0) -> None:
        threading.Thread(target=self._run, args=[after], name="planner-solve", daemon=True).start()

    def stop(self) -> None:
        """`on_end` then gets the best plan so far."""
        self._cancel.set()

    def successor(self, shift: Shift) -> "Solve":
        """For the time that is left, from where the crew is now."""
        seconds = max(self.seconds - self.used, min(self.seconds, 2))
        callbacks = self._on_best, self._on_end
        return Solve(
            shift, self._compiler, *callbacks, seconds=seconds, keep=self.keep, lang=self.lang
        )

    def _run(self, delay: float) -> None:
        self._cancel.wait(delay)
        try:
            with collecting():
                outcome: Result | Exception = self._solve()
        except Exception as error:
            outcome = error
        self._on_end(self, outcome)

    def _solve(self) -> Result:
        yard, listed = self.shift.present, self.shift.listed
        old = FreePlan(listed.rest) if listed and listed.rest else None
        # The rule of thumb needs no compiling, so it gives the first plan as well as the baseline.
        first = planner.solve(yard, "greedy", working="free", lang=self.lang, cancel=self._cancel)
        if isinstance(first.cost, FreeCost):
            self.baseline = first.cost.minutes
            if old is None:
                self._offer(first)
        ready = self._compiler.prepare(yard)
        while not (ready.wait(0.05) or self._cancel.is_set()):
            pass
        if not ready.is_set():
            return first if old is None else self._search("greedy", old)
        try:
            return self._search("auto", old or first.plan)
        except UnsupportedError:
            return self._search("greedy", old)

    def _search(self, backend: str, start: planner.Plan | FreePlan | None) -> Result:
        listed = self.shift.listed
        return planner.solve(
            self.shift.present,
            backend,
            working="free",
            time_limit=self.seconds,
            # One core stays free for the page.
            workers=max(1, Settings().worker_count - 1),
            start=start,
            keep=self.keep and bool(listed and listed.rest),
            lang=self.lang,
            on_plan=self._offer,
            on_progress=self._progress,
            cancel=self._cancel,
        )

    def _progress(self, progress: planner.Progress) -> None:
        self.used = min(progress.seconds, self.seconds)
        if self._unshown is not None:
            self._offer(self._unshown)

    def _offer(self, result: Result) -> None:
        self._unshown = result
        if time.monotonic() >= self._shown_at + _SECONDS_BETWEEN_PLANS:
            self._unshown, self._shown_at = None, time.monotonic()
            self._on_best(self, result)
