"""The start of the plan, from which the clock times of a table are counted."""

import datetime
import math
from contextlib import suppress
from fractions import Fraction

from attrs import frozen

from planner.domain import values
from planner.domain.language import Language, Phrase
from planner.domain.time_of_day import minutes_after_midnight, time_of_day
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns.headings import CHOSEN, OWN
from planner.formats.tables.faults import Remark
from planner.formats.tables.files.sheet import Cell
from planner.formats.tables.rows.row import Row, checked, naming
from planner.formats.tables.rows.table import Table
from planner.formats.tables.shift.typed_times import DAY, TypedTime, typed_time

_HOURS_BACK = 4
"""A time up to so long before the start has passed. Any earlier one is on the next day."""


@frozen
class Start:
    """`minutes` are after midnight, and None if no start is given."""

    minutes: Fraction | None = None
    date: datetime.date | None = None

    @property
    def text(self) -> str | None:
        return None if self.minutes is None else time_of_day(self.minutes)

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
                number = int(minutes) if minutes.denominator == 1 else float(minutes)
                found[row.number] = checked(number, values.check_due, column)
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
        table.warn([(text, table.header.row)])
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
