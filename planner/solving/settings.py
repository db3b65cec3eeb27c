"""The options that every kind of run shares."""

import math
import os

from attrs import field, frozen

from planner.domain import values

DEFAULT_TIME_LIMIT = 30.0


def _check_time_limit(seconds: object) -> str | None:
    return None if seconds == math.inf else values.check_number(seconds)


@frozen
class Settings:
    """None means no time limit, and a worker for each core."""

    time_limit: float | None = field(default=DEFAULT_TIME_LIMIT, converter=values.plain_number)
    workers: int | None = field(default=None, converter=values.plain_number)
    seed: int = field(default=0, converter=values.plain_number)

    def __attrs_post_init__(self) -> None:
        checks = {
            "time_limit": values.optional(_check_time_limit),
            "workers": values.optional(lambda count: values.check_whole(count, 1, 1024)),
            "seed": lambda seed: values.check_whole(seed, 0, 2**31 - 1),
        }
        values.validate(self, "options", checks)

    def deadline(self, started: float) -> float:
        return math.inf if self.time_limit is None else started + self.time_limit

    @property
    def worker_count(self) -> int:
        if self.workers is not None:
            return self.workers
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
