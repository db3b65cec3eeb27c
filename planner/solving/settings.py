"""The options that every kind of run shares."""

import math
import os
import threading

from attrs import evolve, field, frozen

from planner.domain import values
from planner.domain.objective import UNSTATED_TIMING, Objective, ObjectiveLike
from planner.domain.timing import Timing
from planner.domain.working import Working
from planner.domain.yard import Yard
from planner.errors import InputError

DEFAULT_TIME_LIMIT = 30.0


def choose_objective(
    yard: Yard, working: str | None, objective: ObjectiveLike | None, **timing: float | None
) -> Objective:
    """What to minimise, and with it the way of working. `timing` has `Timing`'s fields or None."""
    if working not in (None, *Working):
        raise InputError(f"working must be {' or '.join(Working)}, not {values.shown(working)}")
    given = {name: value for name, value in timing.items() if value is not None}
    if working == Working.FREE or (working is None and yard.features):
        own = objective.timing if isinstance(objective, Objective) else None
        stated = None if own is UNSTATED_TIMING else own
        pace = evolve(stated or yard.timing or Timing(), **given)
        default = ("late", "finish", "minutes") if yard.has_clock else "minutes"
        if yard.has_events:
            default = ("late", "minutes", "finish")
        return Objective.of(default if objective is None else objective, pace).for_yard(yard)
    if yard.needs_free_working:
        raise InputError(f"this yard needs free working, not trips: {yard.needs_free_working}")
    goal = Objective() if objective is None else Objective.of(objective)
    cure = 'ask for it with --working free, or working="free"'
    if goal.working is Working.FREE:
        raise InputError(f"objective: {goal} is one of free working; {cure}")
    if given:
        raise InputError(f"only free working plans by {', '.join(given)}; {cure}")
    return goal


def _check_limit(limit: object) -> str | None:
    return None if limit == math.inf else values.check_number(limit)


def _check_cancel(event: object) -> str | None:
    is_event = callable(getattr(event, "is_set", None))
    return None if is_event else f"must be a threading.Event, not {values.shown(event)}"


@frozen
class Settings:
    """None means no limit, and a worker for each core. Setting `cancel` ends the run."""

    time_limit: float | None = field(default=DEFAULT_TIME_LIMIT, converter=values.plain_number)
    workers: int | None = field(default=None, converter=values.plain_number)
    seed: int = field(default=0, converter=values.plain_number)
    work_limit: float | None = field(default=None, converter=values.plain_number, kw_only=True)
    cancel: threading.Event | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        checks = {
            "time_limit": values.optional(_check_limit),
            "work_limit": values.optional(_check_limit),
            "workers": values.optional(lambda count: values.check_whole(count, 1, 1024)),
            "seed": lambda seed: values.check_whole(seed, 0, 2**31 - 1),
            "cancel": values.optional(_check_cancel),
        }
        values.validate(self, "options", checks)

    def is_cancelled(self) -> bool:
        return self.cancel is not None and self.cancel.is_set()

    def deadline(self, started: float) -> float:
        return math.inf if self.time_limit is None else started + self.time_limit

    @property
    def worker_count(self) -> int:
        if self.workers is not None:
            return self.workers
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
