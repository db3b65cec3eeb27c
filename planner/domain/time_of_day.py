"""The clock time of minute 0, which a yard holds as text."""

import datetime
import re
from fractions import Fraction
from typing import Any

from planner.domain.language import Phrase
from planner.domain.values import shown

_TIME = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,6})?))?")
_DAY = datetime.timedelta(days=1)


def as_time_of_day(given: Any) -> Any:
    """A `datetime.time` as text; anything else is left for a check."""
    if not isinstance(given, datetime.time):
        return given
    if given.microsecond:
        return f"{given:%H:%M:%S.%f}".rstrip("0")
    return f"{given:%H:%M:%S}" if given.second else f"{given:%H:%M}"


def check_time_of_day(given: Any) -> str | None:
    if isinstance(given, str) and _TIME.fullmatch(given):
        return None
    return Phrase("value.not_time", value=shown(given))


def minutes_after_midnight(time: str) -> Fraction:
    hours, minutes, seconds = (*map(Fraction, time.split(":")), Fraction())[:3]
    return 60 * hours + minutes + seconds / 60


def time_of_day(minutes: Fraction) -> str:
    """So many minutes after a midnight. Seconds are written where there are any."""
    since = datetime.timedelta(microseconds=round(minutes * 60_000_000)) % _DAY
    text: str = as_time_of_day((datetime.datetime.min + since).time())
    return text
