"""Names, numbers and times of day as people type them. `label` is a key of `app.field`."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from planner.app.facts import DAY, Facts, Minute, after, minutes_between, plain
from planner.app.notes import doubt
from planner.domain.language import Phrase
from planner.domain.spans import Spans
from planner.domain.time_of_day import as_time_of_day, minutes_after_midnight, time_of_day
from planner.domain.values import Check, check_due, check_text, check_tonnes, exact_minutes, shown
from planner.errors import InputError
from planner.formats.tables.cell_values import typed_time
from planner.formats.tables.names import TrackLookup, split_tracks, tidy
from planner.formats.tables.sheet import Cell
from planner.formats.tables.shift import Start
from planner.formats.tables.spans import spans_in
from planner.formats.tables.writer import check_track_name

_NUMBER = re.compile(r"-?[0-9]{1,12}([.,][0-9]{1,12})?")
_LONG_NUMBERS = re.compile(r"[0-9]{5,}(\s+[0-9]{5,})+")


def fault(label: str, cause: str) -> InputError:
    return InputError(_about(label, cause))


@contextmanager
def naming(label: str) -> Iterator[None]:
    """For the readers of tables, whose faults name no field."""
    try:
        yield
    except InputError as error:
        raise fault(label, error.faults[0]) from None


def _about(label: str, cause: str) -> str:
    return Phrase("app.error.field", field=Phrase(f"app.field.{label}"), cause=cause)


def name(text: str, label: str) -> str:
    if cause := check_text(text) or (None if text.strip() else Phrase("app.error.empty")):
        raise fault(label, cause)
    return text.strip()


def track_name(text: str) -> str:
    """The station must stay one that a workbook can hold."""
    if cause := check_track_name(typed := name(text, "track")):
        raise fault("track", cause)
    return typed


def names(text: str) -> list[str]:
    return [part.strip() for part in text.split(";") if part.strip()]


def sidings(text: str, label: str, facts: Facts) -> list[str]:
    lookup, typed = TrackLookup(facts.station.station), name(text, label)
    with naming(label):
        return list(dict.fromkeys(map(lookup.dead_end, split_tracks(typed, lookup.names))))


def wagon_numbers(text: str) -> list[str]:
    """A space parts only long numbers, as it may also stand within one: `ATSF 401`."""
    parts = map(str.strip, name(re.sub(r"[,;\t\r]", "\n", text), "numbers").split("\n"))
    runs = (part.split() if _LONG_NUMBERS.fullmatch(part) else [part] for part in parts if part)
    return [number for run in runs for number in run]


def number(text: str, label: str, check: Check) -> float:
    digits = "".join(name(text, label).split())
    if not _NUMBER.fullmatch(digits):
        raise fault(label, Phrase("value.not_number", value=shown(text)))
    value = float(digits.replace(",", "."))
    exact = int(value) if value.is_integer() else value
    if cause := check(exact):
        raise fault(label, cause)
    return exact


def optional_number(text: str, label: str, check: Check) -> float | None:
    return number(text, label, check) if text.strip() else None


def tonnes(text: str, wagons: int = 1, label: str = "tonnes") -> float | None:
    """Of so many wagons, each of the weight that was typed."""
    each = optional_number(text, label, check_tonnes)
    return each and round(each * wagons, 3)


def minutes_until(text: str, label: str, facts: Facts, back: int | None = None) -> Fraction:
    """From the present, by the same rules as in a table.

    With `back`, a time with no day lies in the 24 hours that began so many minutes ago.
    """
    cell = Cell(tidy(name(text, label)))
    with naming(label):
        minutes = _start(facts).until(time := typed_time(cell))
    if cause := check_due(plain(minutes)):
        raise fault(label, cause)
    blanks = {"text": shown(text.strip()), "time": time_of_day(time.minutes)}
    if time.is_guess:
        doubt(_about(label, Phrase("app.doubt.guessed", **blanks)))
    if not time.on_the_clock or time.days is not None or time.dates:
        return minutes
    if back is not None:
        return (minutes + back) % DAY - back
    if minutes <= -1 and label == "due":
        doubt(_about(label, Phrase("app.doubt.passed", **blanks)))
    elif minutes > DAY // 2:
        doubt(_about(label, Phrase("app.doubt.far_ahead", hours=round(minutes / 60), **blanks)))
    return minutes


def due(text: str, facts: Facts) -> Minute | None:
    return minute(facts, minutes_until(text, "due", facts)) if text.strip() else None


def time_to_come(text: str, label: str, facts: Facts) -> Minute | None:
    if not text.strip():
        return None
    minutes = minutes_until(text, label, facts)
    if minutes <= -1:
        raise fault(label, Phrase("app.error.past", time=text.strip()))
    return minute(facts, minutes) if minutes > 0 else None


def spans(text: str, facts: Facts) -> Spans:
    with naming("times"):
        found = spans_in(tidy(text), _start(facts))
    return tuple(
        (minute(facts, exact_minutes(a)), minute(facts, exact_minutes(b))) for a, b in found
    )


def _start(facts: Facts) -> Start:
    return Start(minutes_after_midnight(as_time_of_day(facts.time.time())), (facts.time.date(),))


def minute(facts: Facts, from_now: Fraction) -> Minute:
    """The present is known only to a microsecond, which must not show in a time that was typed."""
    return plain(minutes_between(facts.began, after(facts.time, from_now)))
