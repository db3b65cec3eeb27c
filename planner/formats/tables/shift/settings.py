"""The table of the shift: the station's name, the start, the handover and the timing."""

import datetime
import re
from collections.abc import Iterator
from typing import Any

from attrs import evolve, field, fields_dict, frozen

from planner.domain import values
from planner.domain.language import Language, Phrase
from planner.domain.timing import Timing
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns.header_search import header_row
from planner.formats.tables.columns.headings import claims
from planner.formats.tables.columns.known import Kind
from planner.formats.tables.faults import Origin, located
from planner.formats.tables.files.sheet import EMPTY, Cell, Sheet
from planner.formats.tables.files.workbook import typed_cell
from planner.formats.tables.notes import warn_each, warn_of_file
from planner.formats.tables.rows import cell_values
from planner.formats.tables.rows.row import Row, checked, naming
from planner.formats.tables.rows.table import Table
from planner.formats.tables.rows.totals_and_remarks import is_total_or_remark
from planner.formats.tables.shift.start import Start, doubt_about, start_in
from planner.formats.tables.shift.typed_times import MINUTES

_UNIT_OF_SPEED = re.compile(r" ?(?:km/?h|км/ч)\.?$", re.IGNORECASE)
_UNIT_OF_TIME = re.compile(rf" ?{MINUTES}$", re.IGNORECASE)
_LENGTH_OF_TIME = re.compile("([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?")


@frozen
class Settings:
    name: str | None = None
    start: Start = field(factory=Start)
    handover: float = 0
    timing: Timing | None = None


def read_settings(
    sheets: list[Sheet], kind: Kind, start_time: str | datetime.time | None, say: Language
) -> Settings:
    """`start_time` overrides the table."""
    found: dict[str, Any] = {}
    firsts: dict[str, int] = {}
    for table in (table for sheet in sheets for table in _tables(sheet, kind, say)):
        for row in table.rows:
            for column in (name for name in table.header.known if row.cell(name).text):
                with table.noting(row.number):
                    value, first = _value(table, row, column), firsts.setdefault(column, row.number)
                    if found.setdefault(column, value) != value:
                        raise InputError(Phrase("in_tracks.differs", column=column, row=first))
        table.raise_faults()
    if start_time is not None:
        found["start"] = _given_start(start_time, found.get("start", Start()))
    timing = {name: found.pop(name) for name in fields_dict(Timing) if name in found}
    return Settings(**found, timing=Timing(**timing) if timing else None)


def _given_start(given: object, stated: Start) -> Start:
    try:
        start = start_in(typed_cell(given))[0]
    except InputError as error:
        raise InputError(Phrase("in_options.start_time", cause=error.faults[0])) from None
    return evolve(start, date=start.date or stated.date)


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
        warn_each(list(located(unread, Origin(sheet.source, kind.name, sheet.name), say)), say)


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
