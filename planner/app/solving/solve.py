"""One solve of a shift, as the workspace sees it."""

import threading
from collections.abc import Callable

from planner.app.shift import Shift
from planner.app.solving.messages import Job, Report
from planner.app.solving.solver import the_solver
from planner.domain.plan import FreePlan
from planner.formats.files import cause_of

_LEAST_SECONDS_AFTER_TICK = 2


class Solve:
    """Plans `shift` as it stands now. `listener` gets each report, in another thread.

    It starts from the crew's list or, if there is none, from the plan that was `found` before.
    """

    def __init__(
        self,
        shift: Shift,
        listener: Callable[["Solve", Report], None],
        *,
        seconds: float,
        keep: bool,
        lang: str,
        found: FreePlan | None = None,
    ) -> None:
        self.shift, self.seconds, self._listener = shift, seconds, listener
        self.used = 0.0
        self.best: Shift | None = None
        """With the best plan that has been shown."""
        held = shift.listed.rest if shift.listed and not shift.listed.is_finished else None
        number = next(the_solver().job_numbers)
        self._job = Job(number, shift.present, held or found, seconds, keep and bool(held), lang)
        self._is_stopped = threading.Event()

    def start(self, after: float = 0) -> None:
        threading.Thread(target=self._run, args=[after], daemon=True).start()

    def stop(self) -> None:
        """The last report then has the best plan so far."""
        self._is_stopped.set()
        the_solver().stop(self._job.number)

    def successor(self, shift: Shift) -> "Solve":
        """For the time that is left, from where the crew is now."""
        seconds = max(self.seconds - self.used, min(self.seconds, _LEAST_SECONDS_AFTER_TICK))
        job, best = self._job, self.best and self.best.plan
        found = best.rest if best and not best.is_finished else job.old
        # What is left of a list that the crew has finished is nothing.
        found = None if shift.listed or self.shift.listed else found
        return Solve(
            shift, self._listener, seconds=seconds, keep=job.keep, lang=job.lang, found=found
        )

    def _run(self, delay: float) -> None:
        if self._is_stopped.wait(delay):
            self._listener(self, Report(self._job.number, 0, is_last=True))
            return
        try:
            the_solver().start(self._job, lambda report: self._listener(self, report))
        except OSError as error:
            self._listener(self, Report(self._job.number, 0, failure=cause_of(error), is_last=True))
        if self._is_stopped.is_set():
            self.stop()
