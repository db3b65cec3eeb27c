"""The server's side of the solving process."""

import atexit
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from itertools import count

from planner.app.solving.messages import Compiling, Job, Prepare, Report, Request, Stop
from planner.domain.language import Phrase
from planner.domain.track import Track
from planner.domain.yard import Yard
from planner.processes.launcher import Child, child_process
from planner.processes.relay import post, received

_SECONDS_TO_LOAD = 4
"""Loading a search that is compiled already is not worth a message."""


class Solver:
    """The process starts when it is first needed, and again if it has died."""

    def __init__(self) -> None:
        self._lock, self._stack = threading.RLock(), ExitStack()
        self._child: Child | None = None
        self._sent = 0
        self._listeners: dict[int, Callable[[Report], None]] = {}
        self._compiling_since: float | None = None
        self.job_numbers = count()

    @property
    def is_compiling(self) -> bool:
        since = self._compiling_since
        return since is not None and time.monotonic() > since + _SECONDS_TO_LOAD

    def prepare(self, yard: Yard | None) -> None:
        """Compiles the search while the user sets up. With no yard, it expects one with a clock."""
        guess = Yard([Track("any", 0, capacity=0)], "any", handover=1)
        # The solve will meet the same fault, and has someone to tell.
        with suppress(OSError):
            self._ask(Prepare((yard or guess).features))

    def start(self, job: Job, listener: Callable[[Report], None]) -> None:
        """`listener` gets the job's reports, in another thread."""
        with self._lock:
            self._ask(job)
            self._listeners[job.number] = listener

    def stop(self, number: int) -> None:
        """The last report then has the best plan so far."""
        with self._lock:
            try:
                if number in self._listeners:
                    self._ask(Stop(number))
            except OSError:
                # Even with a full disk, the solve must end.
                self.close()

    def close(self) -> None:
        with self._lock:
            self._stack.close()

    def _ask(self, request: Request) -> None:
        with self._lock:
            if self._child is None:
                serve = "planner.app.solving.worker:serve"
                child = self._stack.enter_context(child_process(serve, relaying=True))
                self._child, self._sent = child, 0
                threading.Thread(target=self._listen, args=[child], daemon=True).start()
            # No request outlives the process, so a tick need not wait for it to reach the disk.
            post(self._child.folder / str(self._sent), request)
            self._sent += 1

    def _listen(self, child: Child) -> None:
        for message in received(child):
            if isinstance(message, Compiling):
                self._compiling_since = time.monotonic() if message.is_busy else None
            elif isinstance(message, Report):
                with self._lock:
                    take = self._listeners.pop if message.is_last else self._listeners.__getitem__
                    listener = take(message.number)
                listener(message)
        with self._lock:
            failure = Phrase("app.error.solver_ended", code=child.process.wait())
            orphans, self._listeners = self._listeners, {}
            self._child = self._compiling_since = None
            self._stack.close()
        for number, listener in orphans.items():
            listener(Report(number, 0, failure=failure, is_last=True))


@cache
def the_solver() -> Solver:
    """One for the whole process, so that the search is loaded once."""
    solver = Solver()
    atexit.register(solver.close)
    return solver
