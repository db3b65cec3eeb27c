"""The minutes of a replay as times of day."""

import datetime
import math
import re
from typing import Self

from attrs import evolve, frozen

from planner.domain.language import Language
from planner.domain.timing import TIMING_OF_TRIPS, Timing
from planner.domain.values import shown
from planner.errors import InputError

START = "08:00"

_DAY = 24 * 60
_CLOCK = re.compile(r"\s*([01]?[0-9]|2[0-3])[:.]([0-5][0-9])\s*")


@frozen
class Clock:
    """`start` is in minutes after midnight."""

    start: int
    timing: Timing

    @classmethod
    def of(cls, start: str | datetime.time, timing: Timing | None, **given: float | None) -> Self:
        """What is `given` overrides the result's own `timing`. A result of trips has none."""
        clock = f"{start:%H:%M}" if isinstance(start, datetime.time) else start
        match = _CLOCK.fullmatch(clock) if isinstance(clock, str) else None
        faults = [] if match else [f"the start must be a time such as 08:00, not {shown(start)}"]
        changes = {name: value for name, value in given.items() if value is not None}
        try:
            timing = evolve(timing or TIMING_OF_TRIPS, **changes)
        except InputError as error:
            raise InputError([*faults, *error.faults]) from None
        if match is None:
            raise InputError(faults)
        return cls(int(match[1]) * 60 + int(match[2]), timing)

    def time(self, elapsed: float, say: Language) -> str:
        """The time of day so many minutes after the start, with the days if past midnight."""
        days, minutes = divmod(self.start + _whole_minutes(elapsed), _DAY)
        time = f"{minutes // 60:02d}:{minutes % 60:02d}"
        return say("list.later_day", time=time, days=days) if days else time

    def span(self, elapsed: float, say: Language) -> str:
        hours, minutes = divmod(_whole_minutes(elapsed), 60)
        length = say("list.hours" if hours else "list.minutes", hours=hours, minutes=minutes)
        start, end = self.time(0, say), self.time(elapsed, say)
        return say("list.span", start=start, end=end, length=length)


def timing_text(timing: Timing, say: Language) -> str:
    text = say(
        "list.pace",
        speed=say.number(timing.speed),
        coupling=say.number(timing.coupling_minutes),
        reversal=say.number(timing.reversal_minutes),
    )
    wagon = say.number(timing.wagon_minutes, 4)
    return say("list.wagon_pace", pace=text, wagon=wagon) if timing.wagon_minutes else text


def _whole_minutes(minutes: float) -> int:
    """The nearest minute, a half rounded up whatever error a long sum has gathered."""
    return math.floor(minutes + 0.5 + 1e-6)
