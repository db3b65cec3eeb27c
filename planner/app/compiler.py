"""Compiles or loads the search in the background, while the user sets up."""

import threading
import time
from contextlib import suppress

from planner.app.notes import collecting
from planner.backends.registry import prepared_backend
from planner.domain.objective import Objective
from planner.domain.track import Track
from planner.domain.working import Working
from planner.domain.yard import Yard
from planner.errors import PlannerError
from planner.solving.settings import choose_objective

_SECONDS_TO_LOAD = 4
"""Loading a search that is compiled already is not worth a message."""


class Compiler:
    """A tree with no clock has a build of its own, which is compiled only if it is needed."""

    def __init__(self) -> None:
        self._builds: dict[object, threading.Event] = {}
        self._started = 0.0

    @property
    def is_busy(self) -> bool:
        is_pending = not all(ready.is_set() for ready in list(self._builds.values()))
        return is_pending and time.monotonic() > self._started + _SECONDS_TO_LOAD

    def prepare(self, yard: Yard | None) -> threading.Event:
        """Gives the event of its being ready. Most shifts have a clock, so that is the guess."""
        guess = Yard([Track("any", 0, capacity=0)], "any", handover=1)
        objective = choose_objective(yard or guess, Working.FREE, None)
        new = threading.Event()
        ready = self._builds.setdefault("reversals" in objective.counts, new)
        if ready is new:
            self._started = time.monotonic()
            threading.Thread(target=_load, args=[objective, ready], daemon=True).start()
        return ready


def _load(objective: Objective, ready: threading.Event) -> None:
    try:
        # The solve will meet the same fault, and has someone to tell.
        with collecting(), suppress(PlannerError):
            prepared_backend("auto", objective)
    finally:
        ready.set()
