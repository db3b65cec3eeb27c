"""The table of the shift, and its start, from which the clock times of all tables count."""

import datetime
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, Self

from attrs import evolve, field, fields_dict, frozen

from planner.domain import values
from planner.domain.language import Language, Phrase
from planner.domain.time_of_day import minutes_after_midnight, time_of_day
from planner.domain.timing import Timing
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables import cell_values
from planner.formats.tables.cell_values import DAY, MINUTES, TypedTime, typed_time
from planner.formats.tables.columns import SHIFT, Kind
from planner.formats.tables.faults import Origin, Remark, naming, warn_each, warn_of_file
from planner.formats.tables.header import CHOSEN, OWN, claims, header_row
from planner.formats.tables.sheet import EMPTY, Cell, Sheet, typed_cell
from planner.formats.tables.table import Row, Table, checked, is_total_or_remark
from planner.formats.tables.units import plain_figure

_HOURS_BACK = 4
"""A time up to so long before the start has passed. Any earlier one is on the next day."""

_UNIT_OF_SPEED = re.compile(r" ?(?:km/?h|км/ч)\.?$", re.IGNORECASE)
_UNIT_OF_TIME = re.compile(rf" ?{MINUTES}$", re.IGNORECASE)
_LENGTH_OF_TIME = re.compile("([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?")


@frozen
class Start:
    """`minutes` are after midnight, and None if no start is given."""

    minutes: Fraction | None = None
    date: datetime.date | None = None

    @property
    def text(self) -> str | None:
        return None if self.minutes is None else time_of_day(self.minutes)

    def moved_to(self, given: str | datetime.time | None) -> "Start":
        """An option overrides the table."""
        if given is None:
            return self
        try:
            start = start_in(typed_cell(given))[0]
        except InputError as error:
            raise InputError(Phrase("in_options.start_time", cause=error.faults[0])) from None
        return evolve(start, date=start.date or self.date)

    def until(self, time: TypedTime) -> Fraction:
        """The minutes from the start to a time."""
        if not time.on_the_clock:
            return time.minutes
        if self.minutes is None:
            raise InputError(Phrase("in_cell.no_start"))
        days = time.days
        if time.date:
            if self.date is None:
                raise InputError(Phrase("in_cell.no_start_date"))
            days = (time.date - self.date).days + (days or 0)
        minutes = time.minutes - self.minutes
        return _nearest_day(minutes) if days is None else minutes + DAY * days

    def read(self, table: Table, column: str) -> dict[int, float]:
        """The minutes from the start in each filled cell of a column, by its row."""
        if not table.is_filled(column) or not self._holds_times(table, column):
            return {}
        found, doubts = {}, list[Remark]()
        for row in (row for row in table.rows if row.cell(column).text):
            with table.noting(row.number):
                with naming(column):
                    minutes = self.until(time := typed_time(row.cell(column)))
                found[row.number] = checked(plain_figure(minutes), values.check_due, column)
                if doubt := doubt_about(row, column, time, has_passed=minutes < 0):
                    doubts.append((doubt, row.number))
        table.raise_faults()
        table.warn(doubts)
        return found

    def _holds_times(self, table: Table, column: str) -> bool:
        """An export may have a timetable, or dates of its own, under such a heading."""
        claim = table.header.known[column]
        if claim.rank == CHOSEN or (claim.rank == OWN and not table.kind[column].is_mark):
            return True
        has_times = False
        for row in table.rows:
            with suppress(InputError):
                time = typed_time(row.cell(column))
                if self.minutes is not None or not time.on_the_clock:
                    return True
                has_times = True
        key = "in_header.times_need_start" if has_times else "in_header.no_times"
        option = f"--column {table.kind.name}.{column}="
        text = Phrase(key, heading=shown(claim.heading), option=option, column=column)
        table.warn_of_header(text)
        return False


def start_in(cell: Cell) -> tuple[Start, TypedTime]:
    if not (time := typed_time(cell)).on_the_clock:
        raise InputError(Phrase("in_cell.not_time", text=shown(cell.text)))
    return Start(time.minutes, time.date), time


def doubt_about(row: Row, column: str, time: TypedTime, *, has_passed: bool = False) -> str | None:
    blanks = {"column": column, "text": shown(row.cell(column).text)}
    if time.is_guess:
        return Phrase("in_cell.guessed_time", time=time_of_day(time.minutes), **blanks)
    if has_passed and time.on_the_clock and time.days is None and not time.date:
        return Phrase("in_cell.passed_time", time=time_of_day(time.minutes), **blanks)
    return None


def written_time(minutes: float | None, start: str | None, say: Language) -> str | None:
    """So many minutes from the start, as a cell that reads back the same."""
    if minutes is None:
        return None
    if start is None:
        return say("read.minutes", minutes=f"{minutes:.9f}".rstrip("0").rstrip("."))
    since = values.exact_minutes(minutes)
    clock = minutes_after_midnight(start) + since
    # A start that `advance` has moved is rounded to a microsecond, which must not show.
    if abs(clock - round(clock)) < Fraction(1, 10**6):
        clock = Fraction(round(clock))
    days = "" if _nearest_day(since) == since else f" {math.floor(clock / DAY):+d}"
    return time_of_day(clock) + days


def _nearest_day(minutes: Fraction) -> Fraction:
    return (minutes + 60 * _HOURS_BACK) % DAY - 60 * _HOURS_BACK


@frozen
class Settings:
    name: str | None = None
    start: Start = field(factory=Start)
    handover: float = 0
    timing: Timing | None = None

    @classmethod
    def of(cls, yard: Yard) -> Self:
        start = Start(minutes_after_midnight(yard.start)) if yard.start else Start()
        return cls(yard.name, start, yard.handover, yard.timing)


def read_settings(sheets: Iterable[Sheet], say: Language) -> Settings:
    found: dict[str, Any] = {}
    firsts: dict[str, int] = {}
    for table in (table for sheet in sheets for table in _tables(sheet, SHIFT, say)):
        for row in table.rows:
            for column in (name for name in table.header.known if row.cell(name).text):
                with table.noting(row.number):
                    value, first = _value(table, row, column), firsts.setdefault(column, row.number)
                    if found.setdefault(column, value) != value:
                        raise InputError(Phrase("in_tracks.differs", column=column, row=first))
        table.raise_faults()
    timing = {name: found.pop(name) for name in fields_dict(Timing) if name in found}
    return Settings(**found, timing=Timing(**timing) if timing else None)


def _tables(sheet: Sheet, kind: Kind, say: Language) -> Iterator[Table]:
    """The headings run across with the values below, or down with the values beside them."""
    pairs = {n: [cell for cell in cells if cell.text] for n, cells in sheet.rows.items()}
    down = [n for n, cells in pairs.items() if any(claims(kind, [cells[0].text]))]
    across = header_row(sheet, kind)[1][1]
    if not down and not across:
        cause = Phrase("in_file.unread_shift", name=shown(sheet.name or sheet.source))
        warn_of_file(cause, sheet.source, say)
    elif across > 1 or not any(pairs[number][1:] for number in down):
        table = Table(sheet, kind, say)
        table.skip(lambda row: row is not table.rows[0] and _is_remark(row))
        table.tell_unused_columns()
        yield table
    else:
        for number in (number for number in down if pairs[number][1:]):
            heading, value = pairs[number][:2]
            lead = [EMPTY] * sheet.rows[number].index(value)
            yield Table(
                evolve(sheet, rows={0: [*lead, heading], number: [*lead, value]}), kind, say
            )
        unread = [
            (Phrase("in_row.not_read", text=shown(" ".join(cell.text for cell in cells))), number)
            for number, cells in pairs.items()
            if number > down[0] and number not in down
        ]
        warn_each(unread, Origin(sheet.source, kind.name, sheet.name), say)


def _is_remark(row: Row) -> bool:
    return is_total_or_remark(row, is_complete=False, names_a_track=False)


def _value(table: Table, row: Row, column: str) -> object:
    if column == "name":
        return row.text(column)
    with naming(column):
        if column != "start":
            number = _number(
                row.cell(column), _UNIT_OF_SPEED if column == "speed" else _UNIT_OF_TIME
            )
            return checked(number, Timing.CHECKS.get(column, values.check_minutes))
        start, time = start_in(row.cell(column))
    if doubt := doubt_about(row, column, time):
        table.warn([(doubt, row.number)])
    return start


def _number(cell: Cell, unit: re.Pattern[str]) -> float:
    """Minutes may also be typed as 0:20."""
    if unit is _UNIT_OF_TIME and (parts := _LENGTH_OF_TIME.fullmatch(cell.text)):
        hours, minutes, seconds = map(int, parts.groups(default="0"))
        return 60 * hours + minutes + (seconds / 60 if seconds else 0)
    cell_values.check_sound(cell)
    text = unit.sub("", cell.text)
    # No such figure is in the thousands, so either mark is a decimal one.
    return cell_values.number(text, "," if "," in text else ".")
