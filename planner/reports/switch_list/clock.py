"""The minutes of a replay as times of day."""

import datetime
import math
import re
from contextlib import suppress
from fractions import Fraction
from time import strptime
from typing import NamedTuple, Self

from attrs import evolve, field, frozen

from planner.domain.language import Language
from planner.domain.time_of_day import minutes_after_midnight
from planner.domain.timing import TIMING_OF_TRIPS, Timing
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError

START = "08:00"

_DAY = 24 * 60
_CLOCK = re.compile(r"\s*([01]?[0-9]|2[0-3])[:.]([0-5][0-9])\s*")


class Period(NamedTuple):
    """A shift of a longer day, in minutes from the day's start."""

    start: float
    end: float

    def has(self, start: float, end: float = -math.inf) -> bool:
        """Whether something starts in it, or is under way when it starts."""
        return self.start <= start < self.end or start < self.start < end


@frozen
class Clock:
    """`start` is in minutes after midnight. `date`, that of the start, is today unless given."""

    start: float
    timing: Timing
    date: datetime.date = field(factory=lambda: datetime.datetime.now().astimezone().date())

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

    @classmethod
    def for_yard(
        cls,
        yard: Yard,
        start: str | datetime.time | None,
        timing: Timing | None,
        **given: float | None,
    ) -> Self:
        """With no `start`, the yard's own. Another start must not move the yard's timetable."""
        clock = cls.of(START if start is None else start, timing, **given)
        if yard.start is None:
            return clock
        own = float(minutes_after_midnight(yard.start))
        if start is None or abs((own - clock.start + _DAY / 2) % _DAY - _DAY / 2) < 1:
            return evolve(clock, start=own)
        if yard.has_clock:
            raise InputError(
                f"the yard's due times and closures are counted from its start, {yard.start}, so "
                f"its list cannot start at {start}; change the start in the yard, and solve again"
            )
        return clock

    def dated(self, date: str | datetime.date | None) -> Self:
        if isinstance(date, datetime.date):
            return evolve(self, date=date)
        for pattern in ("%Y-%m-%d", "%d.%m.%Y") if isinstance(date, str) else ():
            with suppress(ValueError):
                return evolve(self, date=datetime.date(*strptime(str(date).strip(), pattern)[:3]))
        if date is not None:
            raise InputError(f"the date must be as 2026-03-31 or 31.03.2026, not {shown(date)}")
        return self

    def period(self, between: str | None) -> Period | None:
        """From clock times, such as `20:00-08:00`."""
        if between is None:
            return None
        from planner.formats.tables.shift import Start
        from planner.formats.tables.spans import spans_in

        with suppress(InputError):
            start = Start(Fraction(self.start).limit_denominator(10**8))
            if isinstance(between, str) and len(spans := spans_in(between, start)) == 1:
                since, end = spans[0]
                if end > 0:
                    return Period(max(since, 0), end)
        raise InputError(
            f"between must be two times, such as 20:00-08:00, that end after the plan starts, "
            f"not {shown(between)}"
        )

    def time(self, elapsed: float, say: Language) -> str:
        """The time of day so many minutes after the start, with the days if past midnight."""
        days, minutes = divmod(_whole_minutes(self.start + elapsed), _DAY)
        time = f"{minutes // 60:02d}:{minutes % 60:02d}"
        return say("list.later_day", time=time, days=days) if days else time

    def span(self, elapsed: float, say: Language) -> str:
        start, end = self.time(0, say), self.time(elapsed, say)
        return say("list.span", start=start, end=end, length=duration(elapsed, say))


def duration(elapsed: float, say: Language) -> str:
    """In whole minutes, but a part of a minute is not rounded to nothing."""
    hours, minutes = divmod(_whole_minutes(elapsed), 60)
    if elapsed > 0 and not hours and not minutes:
        return say("list.minutes", minutes="<1")
    return say("list.hours" if hours else "list.minutes", hours=hours, minutes=minutes)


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
