"""Estimated clock times."""

import datetime
import math
import re
from typing import Any, Self

from attrs import frozen

from planner.domain import values
from planner.domain.moves import Action, Move
from planner.domain.values import shown
from planner.errors import InputError
from planner.reports.language import Language

START = "08:00"
SPEED = 10.0
COUPLING_MINUTES = 2.0
REVERSAL_MINUTES = 1.0

_DAY = 24 * 60
_SLOWEST, _FASTEST = 0.1, 200
_CLOCK = re.compile(r"\s*([01]?[0-9]|2[0-3])[:.]([0-5][0-9])\s*")


@frozen
class Clock:
    """`start` is in minutes after midnight and `speed` in km/h; the rest are minutes."""

    start: int
    speed: float
    coupling: float
    reversal: float

    @classmethod
    def of(cls, start: str | datetime.time, speed: float, coupling: float, reversal: float) -> Self:
        speed, coupling, reversal = map(values.plain_number, (speed, coupling, reversal))
        clock = f"{start:%H:%M}" if isinstance(start, datetime.time) else start
        match = _CLOCK.fullmatch(clock) if isinstance(clock, str) else None
        faults = {
            "the start": None if match else f"must be a time such as 08:00, not {shown(start)}",
            "the speed": _check_speed(speed),
            "the minutes for a coupling": values.check_number(coupling, _DAY),
            "the minutes for a reversal": values.check_number(reversal, _DAY),
        }
        if match is None or any(faults.values()):
            raise InputError(f"{name} {fault}" for name, fault in faults.items() if fault)
        return cls(int(match[1]) * 60 + int(match[2]), speed, coupling, reversal)

    def minutes(self, move: Move) -> float:
        running = move.metres * 60 / (self.speed * 1000)
        reversing = 0 if move.reverses_on is None else self.reversal
        coupling = self.coupling if move.action in (Action.COUPLE, Action.UNCOUPLE) else 0
        return running + reversing + coupling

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

    def in_words(self, say: Language) -> str:
        return say(
            "list.timing",
            start=self.time(0, say),
            speed=say.number(self.speed),
            coupling=say.number(self.coupling),
            reversal=say.number(self.reversal),
        )


def _whole_minutes(minutes: float) -> int:
    """The nearest minute, a half rounded up whatever error a long sum has gathered."""
    return math.floor(minutes + 0.5 + 1e-6)


def _check_speed(speed: Any) -> str | None:
    if fault := values.check_number(speed, _FASTEST):
        return fault
    return f"must be at least {_SLOWEST} km/h, but is {speed}" if speed < _SLOWEST else None
