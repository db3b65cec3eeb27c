"""The table of the shift, and its start, from which the clock times of all tables count."""

import datetime
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, Self

from attrs import evolve, field, fields_dict, frozen

from planner.domain import values
from planner.domain.hazards import words_of
from planner.domain.language import Language, Phrase
from planner.domain.spelling import NO, YES
from planner.domain.time_of_day import minutes_after_midnight, time_of_day
from planner.domain.timing import Timing
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.cell_values import DAY, TypedTime, typed_date, typed_time
from planner.formats.tables.columns import SHIFT, TRAINS, WAGONS, Column, Kind
from planner.formats.tables.dates import Dates, days_between
from planner.formats.tables.faults import Origin, Remark, naming, warn_each, warn_of_file
from planner.formats.tables.goods import limit_in, unit_in
from planner.formats.tables.header import CHOSEN, OWN, claims, header_row, heading_texts
from planner.formats.tables.rates import factor_of, figure, split_heading
from planner.formats.tables.sheet import EMPTY, Cell, Sheet, typed_cell
from planner.formats.tables.table import Row, Table, checked, is_total_or_remark
from planner.formats.tables.units import plain_figure

_HOURS_BACK = 4
"""A time up to so long before the start has passed. Any earlier one is on the next day."""

_FAR_MINUTES = 7 * DAY
DATE_WORD = re.compile(r"\b(?:date|day|дата|день|сутки)\b")
_UNTIL = re.compile(r"(?<=:[0-9]{2}) ?(?:[-–—]|to|до) ?[0-9]{1,2}:[0-9]{2}")
_UNIT_HEADING = re.compile(r"units?|uom|ед\w*\.?(?: ?изм\w*\.?)?", re.IGNORECASE)
_DATE_OF = {
    "due": "due|ready|deadline|срок|готов|подач",
    "leaves": "leav|depart|отправ|уход",
    "opens": "open|arriv|откры|прибыт",
    "arrives": "arriv|прибы",
    "start": "start|shift|начал|смен",
}


@frozen
class Start:
    """`minutes` are after midnight, and None if no start is given."""

    minutes: Fraction | None = None
    dates: Dates = ()
    zone: int | None = None

    @classmethod
    def of(cls, text: str | None) -> Self:
        """That of a yard."""
        return cls(minutes_after_midnight(text)) if text else cls()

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
        return evolve(start, dates=start.dates or self.dates)

    def until(self, time: TypedTime) -> Fraction:
        """The minutes from the start to a time."""
        if not time.on_the_clock:
            return time.minutes
        if self.minutes is None:
            raise InputError(Phrase("in_cell.no_start"))
        days = time.days
        if time.dates:
            if not self.dates:
                raise InputError(Phrase("in_cell.no_start_date"))
            days = days_between(self.dates, time.dates) + (days or 0)
        minutes = time.minutes - self.minutes
        if time.zone is not None and self.zone is not None:
            minutes += self.zone - time.zone
        return _nearest_day(minutes) if days is None else minutes + DAY * days

    def read(self, table: Table, column: str) -> dict[int, float]:
        """The minutes from the start in each filled cell of a column, by its row."""
        if not table.is_filled(column) or not self._holds_times(table, column):
            return {}
        found, doubts = {}, list[Remark]()
        dated = date_column(table, column)
        start = self if self.dates else self._dated_by(table, column, dated)
        for row in (row for row in table.rows if row.cell(column).text):
            with table.noting(row.number):
                with naming(column):
                    time = typed_time(row.cell(column))
                    minutes = start.until(_on_its_date(time, row, dated))
                found[row.number] = checked(plain_figure(minutes), values.check_due, column)
                if key := self._doubt(time, minutes, is_dated=dated is not None):
                    doubts.append((_doubt_about(row, column, time, key), row.number))
        table.raise_faults()
        table.warn(doubts)
        if dated is not None:
            table.doubted.add(dated)
            table.tell(
                Phrase(
                    "read.dates",
                    heading=shown(dated),
                    table=table.kind.words,
                    own=shown(table.header.known[column].heading),
                )
            )
        return found

    def _dated_by(self, table: Table, column: str, dated: str | None) -> "Start":
        """A start with no date is taken to be on the day that the column's first time suggests."""
        times = []
        for row in table.rows:
            with suppress(InputError):
                if (time := _on_its_date(typed_time(row.cell(column)), row, dated)).dates:
                    times.append(time)
        if not times or self.minutes is None:
            return self
        trial = evolve(self, dates=times[0].dates)
        first = min(times, key=trial.until)
        days = (_nearest_day(first.minutes - self.minutes) + self.minutes) // DAY
        text = Phrase("in_cell.dated_start", column=column, time=time_of_day(first.minutes))
        table.warn_of_header(text)
        return evolve(self, dates=tuple(own - datetime.timedelta(days) for own in first.dates))

    def _doubt(self, time: TypedTime, minutes: Fraction, is_dated: bool) -> str | None:
        """The key of a warning, for a time that may have been meant otherwise."""
        if time.is_guess or not time.on_the_clock:
            return "guessed_time" if time.is_guess else None
        if time.zone is not None and self.zone is None:
            return "no_zone"
        if abs(minutes) > _FAR_MINUTES or (is_dated and minutes < 0):
            return "far_time" if minutes > 0 else "passed_date"
        if time.days is not None or time.dates or is_dated:
            return None
        if minutes < 0:
            return "passed_time"
        return "may_be_pm" if time.may_be_pm and minutes > DAY // 2 else None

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
        table.doubted.add(claim.heading)
        return False


def start_in(cell: Cell) -> tuple[Start, TypedTime]:
    """The end of the shift may follow, as in 07:00-15:00."""
    if cell.text.count(":") == 2 and cell.time is None:
        cell = cell._replace(text=_UNTIL.sub("", cell.text) if "T" not in cell.text else cell.text)
    if not (time := typed_time(cell)).on_the_clock:
        raise InputError(Phrase("in_cell.not_time", text=shown(cell.text)))
    return Start(time.minutes, time.dates, time.zone), time


def date_column(table: Table, column: str) -> str | None:
    """The heading of the dates that go with a column of times.

    A wagon has many dates, so there the heading must say which it is.
    """
    plain = None
    for label, place in table.header.unexplained.items():
        words, cells = words_of(label), [row.at(place) for row in table.rows if row.at(place).text]
        if DATE_WORD.search(words) and cells and all(typed_date(cell, True) for cell in cells):
            if re.search(_DATE_OF[column], words):
                return label
            is_ours = DATE_WORD.fullmatch(words) or (
                table.kind.name == TRAINS.name and re.search(_DATE_OF["leaves"], words)
            )
            plain = label if is_ours and table.kind.name != WAGONS.name else plain
    return plain


def date_columns(table: Table) -> list[str]:
    found = (date_column(table, column) for column in _DATE_OF if table.is_filled(column))
    return list(filter(None, found))


def _on_its_date(time: TypedTime, row: Row, label: str | None) -> TypedTime:
    if label is None or time.dates or not time.on_the_clock:
        return time
    return time._replace(dates=typed_date(row.at(row.header.others[label]), True))


def _doubt_about(row: Row, column: str, time: TypedTime, key: str) -> str:
    clock, later = (time_of_day(time.minutes + own) for own in (0, DAY // 2))
    text = shown(row.cell(column).text)
    return Phrase(f"in_cell.{key}", column=column, text=text, time=clock, later=later)


def written_time(
    minutes: float | None, start: str | None, say: Language, *, with_day: bool = False
) -> str | None:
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
    with_day = with_day or _nearest_day(since) != since
    days = f" {math.floor(clock / DAY):+d}" if with_day else ""
    return time_of_day(clock) + days


def _nearest_day(minutes: Fraction) -> Fraction:
    return (minutes + 60 * _HOURS_BACK) % DAY - 60 * _HOURS_BACK


@frozen
class Settings:
    name: str | None = None
    start: Start = field(factory=Start)
    handover: float = 0
    timing: Timing | None = None
    max_tonnes: float | None = None
    whole_day: bool = False
    with_breaks: Sequence[Table] = ()
    """Breaks are read once the start is settled."""

    @classmethod
    def of(cls, yard: Yard) -> Self:
        return cls(yard.name, Start.of(yard.start), yard.handover, yard.timing)


def read_settings(sheets: Iterable[Sheet], say: Language) -> Settings:
    found: dict[str, Any] = {}
    firsts: dict[str, int] = {}
    dates: Dates = ()
    for table in (table for sheet in sheets for table in _tables(sheet, SHIFT, say)):
        dates = dates or _date_of_start(table)
        if table.is_filled("breaks"):
            found.setdefault("with_breaks", []).append(table)
        for row in table.rows:
            for column in (n for n in table.header.known if n != "breaks" and row.cell(n).text):
                with table.noting(row.number):
                    value, first = _value(table, row, column), firsts.setdefault(column, row.number)
                    if found.setdefault(column, value) != value:
                        raise InputError(Phrase("in_tracks.differs", column=column, row=first))
        table.raise_faults()
    if "start" in found and not found["start"].dates:
        found["start"] = evolve(found["start"], dates=dates)
    timing = {name: found.pop(name) for name in fields_dict(Timing) if name in found}
    return Settings(**found, timing=Timing(**timing) if timing else None)


def _date_of_start(table: Table) -> Dates:
    label = date_column(table, "start") if table.is_filled("start") else None
    return typed_date(table.rows[0].at(table.header.others[label]), True) if label else ()


def _tables(sheet: Sheet, kind: Kind, say: Language) -> Iterator[Table]:
    """The headings run across with the values below, or down with the values beside them."""
    pairs = {n: [cell for cell in cells if cell.text] for n, cells in sheet.rows.items()}
    down = [n for n, cells in pairs.items() if any(claims(kind, [cells[0].text]))]
    header, (_, across) = header_row(sheet, kind)
    if not down and not across:
        cause = Phrase("in_file.unread_shift", name=shown(sheet.name or sheet.source))
        warn_of_file(cause, sheet.source, say)
    elif (
        across > 1
        or not any(pairs[n][1:] for n in down)
        or (down == [header] and _heads(pairs, header))
    ):
        table = Table(sheet, kind, say)
        table.skip(lambda row: row is not table.rows[0] and _is_remark(row))
        table.tell_unused_columns(
            [*date_columns(table), *filter(_UNIT_HEADING.fullmatch, table.header.others)]
        )
        yield table
    else:
        yield from _tables_down(sheet, pairs, down, kind, say)


def _heads(pairs: Mapping[int, list[Cell]], row: int) -> bool:
    """Whether a row has only words, such as `start, end`, above a row that starts with a figure."""
    below = next((cells[0].text for number, cells in pairs.items() if number > row), "")
    return below[:1].isdigit() and not any(re.search("[0-9]", cell.text) for cell in pairs[row])


def _tables_down(
    sheet: Sheet, pairs: Mapping[int, list[Cell]], down: list[int], kind: Kind, say: Language
) -> Iterator[Table]:
    """Each row becomes a table, with its unit and the shift's date as further columns."""
    dated = {
        number: cells[:2]
        for number, cells in pairs.items()
        if cells[1:] and DATE_WORD.search(words_of(cells[0].text)) and typed_date(cells[1])
    }
    for number in (number for number in down if pairs[number][1:]):
        heading, *rest = pairs[number]
        column = kind[next(claims(kind, [heading.text])).column]
        if rest[1:] and (factor_of(rest[0].text, column) or typed_date(rest[0])):
            rest[:2] = rest[1], rest[0]
        value, beside = rest[0], rest[1:2] or [EMPTY]
        lead = [EMPTY] * sheet.rows[number].index(value)
        if column.name == "breaks":
            value = Cell("; ".join(cell.text for cell in rest if cell is value or ":" in cell.text))
        more = [Cell("unit"), *beside]
        if column.name == "start":
            more = next(iter(dated.values()), [Cell("date"), *beside])
        rows = {0: [*lead, heading, more[0]], number: [*lead, value, more[1]]}
        yield Table(evolve(sheet, rows=rows, header=None), kind, say)
    unread = [
        (Phrase("in_row.not_read", text=shown(" ".join(cell.text for cell in cells))), number)
        for number, cells in pairs.items()
        if number > down[0] and number not in down and number not in dated
    ]
    warn_each(unread, Origin(sheet.source, kind.name, sheet.name), say)


def _is_remark(row: Row) -> bool:
    if row.cell("breaks").text[:1].isdigit():
        return False
    return is_total_or_remark(row, is_complete=False, names_a_track=False)


def _value(table: Table, row: Row, column: str) -> object:
    if column == "name":
        return row.text(column)
    if column == "whole_day":
        if (word := row.text(column).casefold()) not in YES and word not in NO:
            raise InputError(Phrase("in_cell.not_yes", column=column, text=shown(word)))
        return word in YES
    with naming(column):
        if column == "max_tonnes":
            return limit_in(row.cell(column), unit_in(_unit(table, row, table.kind[column])))
        if column != "start":
            own = table.kind[column]
            number, is_guess = figure(row.cell(column), own, _unit(table, row, own))
            if is_guess:
                text = Phrase("in_cell.seconds", column=column, text=shown(row.cell(column).text))
                table.warn([(text, row.number)])
            return checked(number, Timing.CHECKS.get(column, values.check_minutes))
        start, time = start_in(row.cell(column))
    if time.is_guess:
        table.warn([(_doubt_about(row, column, time, "guessed_time"), row.number)])
    return start


def _unit(table: Table, row: Row, column: Column) -> str:
    """As the next cell states it, or else the row under the heading, or the heading."""
    claim, header = table.header.known[column.name], table.header
    beside, above = row.at(claim.place + 1).text, heading_texts(table.sheet, header.last_row)
    stated = [beside, *above[claim.place : claim.place + 1], split_heading(claim.heading)[1]]
    if unit := next((own for own in stated if factor_of(own, column)), ""):
        return unit
    is_meant = _UNIT_HEADING.fullmatch("".join(header.headings[claim.place + 1 : claim.place + 2]))
    if is_meant and re.fullmatch(r"[^\W\d][^\s\d]*", beside):
        text = Phrase("in_cell.unread_unit", column=column.name, text=shown(beside))
        table.warn([(text, row.number)])
    return ""
