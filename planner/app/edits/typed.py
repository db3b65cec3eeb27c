"""Names, numbers and times of day as people type them. `label` is a key of `app.field`."""

import re
from fractions import Fraction

from planner.domain.language import Phrase
from planner.domain.time_of_day import minutes_after_midnight
from planner.domain.values import Check, check_due, check_text, shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.cell_values import typed_time
from planner.formats.tables.names import tidy
from planner.formats.tables.sheet import Cell
from planner.formats.tables.shift import Start
from planner.reports.switch_list.clock import START

_NUMBER = re.compile(r"-?[0-9]{1,12}([.,][0-9]{1,12})?")
_LONG_NUMBERS = re.compile(r"[0-9]{5,}(\s+[0-9]{5,})+")


def fault(label: str, cause: str) -> InputError:
    return InputError(Phrase("app.error.field", field=Phrase(f"app.field.{label}"), cause=cause))


def name(text: str, label: str) -> str:
    if cause := check_text(text) or (None if text.strip() else Phrase("app.error.empty")):
        raise fault(label, cause)
    return text.strip()


def names(text: str) -> list[str]:
    return [part.strip() for part in text.split(";") if part.strip()]


def wagon_numbers(text: str) -> list[str]:
    """A space parts only long numbers, as it may also stand within one: `ATSF 401`."""
    parts = map(str.strip, name(re.sub(r"[,;\t\r]", "\n", text), "numbers").split("\n"))
    runs = (part.split() if _LONG_NUMBERS.fullmatch(part) else [part] for part in parts if part)
    return [number for run in runs for number in run]


def number(text: str, label: str, check: Check) -> float:
    plain = "".join(name(text, label).split())
    if not _NUMBER.fullmatch(plain):
        raise fault(label, Phrase("value.not_number", value=shown(text)))
    value = float(plain.replace(",", "."))
    exact = int(value) if value.is_integer() else value
    if cause := check(exact):
        raise fault(label, cause)
    return exact


def optional_number(text: str, label: str, check: Check) -> float | None:
    return number(text, label, check) if text.strip() else None


def minutes_until(text: str, label: str, yard: Yard) -> Fraction:
    """From the yard's minute 0, by the same rules as in a table."""
    cell, start = Cell(tidy(name(text, label))), minutes_after_midnight(yard.start or START)
    try:
        minutes = Start(start).until(typed_time(cell))
    except InputError as error:
        raise fault(label, error.faults[0]) from None
    if cause := check_due(_plain(minutes)):
        raise fault(label, cause)
    return minutes


def due(text: str, yard: Yard) -> float | None:
    return _plain(minutes_until(text, "due", yard)) if text.strip() else None


def time_to_come(text: str, label: str, yard: Yard) -> float | None:
    if not text.strip():
        return None
    minutes = minutes_until(text, label, yard)
    if minutes <= -1:
        raise fault(label, Phrase("app.error.past", time=text.strip()))
    return _plain(minutes) if minutes > 0 else None


def _plain(minutes: Fraction) -> float:
    return int(minutes) if minutes.denominator == 1 else float(minutes)
