"""The date and the zone that may stand beside a clock time.

A general parser would settle 6/7/2026 unasked, and take 08.05 and 0805 for dates.
"""

import datetime
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

Dates = tuple[datetime.date, ...]
"""The readings of one date: with the day first, and then any other."""

_NO_YEAR = 4
"""A leap year that stands for any."""
_MONTHS = (
    "jan|янв", "feb|фев", "mar|мар", "apr|апр", "may|ма[йя]", "jun|июн",
    "jul|июл", "aug|авг", "sep|сен", "oct|окт", "nov|ноя", "dec|дек",
)  # fmt: skip
_MONTH = rf"(?P<name>{'|'.join(_MONTHS)})[^\W\d]*\.?"
_DAY = r"(?P<first>[0-9]{1,2})(?:st|nd|rd|th)?"
_YEAR = r"(?:(?:,? |[-/.])(?P<year>[0-9]{4})|[-/.](?P<short>[0-9]{2}))(?: ?г\.?)?"
_NUMBERS = r"(?P<first>[0-9]{1,2})(?P<mark>[-/.])(?P<second>[0-9]{1,2})"
_FORMS = (
    r"(?P<year>[0-9]{4})(?P<iso>[-/.])(?P<second>[0-9]{1,2})(?P=iso)(?P<first>[0-9]{1,2})",
    rf"{_NUMBERS}(?P=mark)(?:(?P<year>[0-9]{{4}})|(?P<short>[0-9]{{2}}))(?: ?г\.?)?",
    rf"{_DAY}[-/. ]?{_MONTH}(?:{_YEAR})?",
    rf"{_MONTH} {_DAY}(?:{_YEAR})?",
)
_WEEKDAY = r"(?:(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|пн|вт|ср|чт|пт|сб|вс)\.?,? )?"
_BETWEEN = r"(?:t|,? (?:at |в )?)"
_DATED = [
    *(re.compile(rf"{_WEEKDAY}{form}{_BETWEEN}(?P<rest>[0-9].*)") for form in _FORMS),
    *(re.compile(rf"(?P<rest>[0-9]{{1,2}}:.*?),? {_WEEKDAY}{form}") for form in _FORMS),
    re.compile(rf"{_WEEKDAY}{_NUMBERS}{_BETWEEN}(?P<rest>[0-9]{{1,2}}:.*)"),
]
_ALONE = [re.compile(rf"{_WEEKDAY}{form}(?:[t ]0?0:00(?::00)?)?") for form in _FORMS]
_DAY_AND_MONTH = re.compile(rf"{_WEEKDAY}{_NUMBERS}\.?")
# `07:50 +1` is a day later, so hours alone are a zone only where they touch the seconds.
_ZONE = re.compile(
    r"(?: ?\(?(?:(?P<named>z|utc|gmt|msk|мск)|(?:utc|gmt|(?<=:[0-9]{2}:[0-9]{2})"
    r"|(?=[-+][0-9]{2}:?[0-9]{2}$))(?P<sign>[-+])(?P<hours>[01]?[0-9])(?::?(?P<minutes>00|30|45))?)\)?)$"
)
_LAST_DAY_ZERO = datetime.date(1904, 1, 2)


def split_date(text: str) -> tuple[Dates, str]:
    """The date, and the rest of a text in lower case."""
    for found in filter(None, (form.fullmatch(text) for form in _DATED)):
        if dates := tuple(dict.fromkeys(_readings(found))):
            return tuple(filter(is_real, dates)), found["rest"]
    return (), text


def date_in(text: str, is_expected: bool = False) -> Dates:
    """Of a text in lower case that is a date and no more. 18.02 counts if a date `is_expected`."""
    found = next(filter(None, (form.fullmatch(text) for form in _ALONE)), None)
    found = found or (_DAY_AND_MONTH.fullmatch(text) if is_expected else None)
    return tuple(dict.fromkeys(filter(is_real, _readings(found)))) if found else ()


def is_real(date: datetime.date) -> bool:
    """Programs put a time that has no date on the first day of their calendar."""
    return date.year == _NO_YEAR or (date > _LAST_DAY_ZERO and date != datetime.date(1970, 1, 1))


def split_zone(text: str) -> tuple[int | None, str]:
    """The minutes ahead of UTC, and the rest of a text in lower case."""
    found = _ZONE.search(text)
    # 08:00-09:00 is a span of time.
    is_span = found and re.fullmatch("[0-9]{1,2}:[0-9]{2} ?-[0-9]{2}:[0-9]{2}", text)
    if not found or is_span:
        return None, text
    if found["named"]:
        return 180 * (found["named"] in ("msk", "мск")), text[: found.start()]
    minutes = 60 * int(found["hours"]) + int(found["minutes"] or 0)
    return -minutes if found["sign"] == "-" else minutes, text[: found.start()]


def days_between(first: Dates, second: Dates) -> int:
    """By the readings that lie nearest, as a shift is much shorter than a month."""
    pairs = zip(first, second, strict=True) if len(first) == len(second) else product(first, second)
    return min((days for pair in pairs for days in _spans(*pair)), key=abs)


def _spans(first: datetime.date, second: datetime.date) -> Iterator[int]:
    if _NO_YEAR not in (first.year, second.year):
        yield (second - first).days
        return
    year = max(first.year, second.year)
    for own, later in product((year, year + 1, year - 1, _NO_YEAR), (0, 1, -1)):
        with suppress(ValueError):
            yield (second.replace(year=own + later) - first.replace(year=own)).days
            if later == -1:
                return


def _readings(found: re.Match[str]) -> Iterator[datetime.date]:
    parts = found.groupdict()
    year = int(parts.get("year") or (f"20{parts['short']}" if parts.get("short") else _NO_YEAR))
    day = int(parts["first"])
    if name := parts.get("name"):
        month = next(n for n, own in enumerate(_MONTHS, start=1) if re.fullmatch(own, name))
    else:
        month = int(parts["second"])
    is_either = parts.get("mark") in ("/", "-")
    for pair in [(month, day), (day, month)][: 1 + is_either]:
        with suppress(ValueError):
            yield datetime.date(year, *pair)
