"""OpenDocument workbooks."""

import datetime
import io
import re
from collections.abc import Iterator
from itertools import product
from typing import IO, Any, NamedTuple
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse
from python_calamine import CalamineWorkbook

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.formats.tables.names import tidy
from planner.formats.tables.sheet import Cell, Grid, Sheet, check_size, is_time, typed_cell

_LEADING_ZERO = re.compile("0[0-9]+")
_DURATION = re.compile(r"PT([0-9]{1,7})H([0-9]{1,2})M([0-9]{1,2}(?:\.[0-9]+)?)S")
_DAY_ZERO = datetime.datetime(1899, 12, 30)
_LONGEST_DAYS = 60


class _Stored(NamedTuple):
    """A filled cell, which the file may repeat over several rows and columns."""

    sheet: int
    rows: range
    columns: range
    spanned_rows: int
    unseen: Cell | None


def read_ods(content: bytes, source: str) -> list[Sheet]:
    # First, as calamine would lay out any number of repeated cells in memory.
    with ZipFile(io.BytesIO(content)) as archive, archive.open("content.xml") as part:
        stored = _within_the_limit(_filled_cells(part))
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    grid, sheets = Grid(), []
    for index, name in enumerate(book.sheet_names):
        values = book.get_sheet_by_index(index).to_python(skip_empty_area=False)
        grid.fill(list(map(typed_cell, row)) for row in values)
        for cell in stored.get(index, ()):
            for row, column in product(cell.rows, cell.columns):
                if cell.unseen:
                    grid.put(row, column, cell.unseen)
                grid.merge_down(row, row + cell.spanned_rows - 1, column)
        sheets.append(Sheet(source, grid.take(), name))
    return sheets


def _within_the_limit(cells: Iterator[_Stored]) -> dict[int, list[_Stored]]:
    """By sheet, the cells of which calamine does not tell all."""
    widths: dict[int, int] = {}
    areas: dict[int, int] = {}
    kept: dict[int, list[_Stored]] = {}
    for cell in cells:
        widths[cell.sheet] = max(widths.get(cell.sheet, 0), cell.columns.stop - 1)
        areas[cell.sheet] = widths[cell.sheet] * (cell.rows.stop - 1)
        if cell.unseen or cell.spanned_rows > 1:
            kept.setdefault(cell.sheet, []).append(cell)
    check_size(sum(areas.values()))
    return kept


def _filled_cells(part: IO[bytes]) -> Iterator[_Stored]:
    sheet, row = 0, 1
    for _, element in iterparse(part):
        if _local(element.tag) == "table":
            sheet, row = sheet + 1, 1
        elif _local(element.tag) == "table-row":
            rows, column = _repeated(row, _attributes(element), "rows"), 1
            for cell in element:
                own = _attributes(cell)
                columns = _repeated(column, own, "columns")
                if own.keys() & {"value-type", "value", "formula"} or len(cell):
                    spanned = int(own.get("number-rows-spanned", 1))
                    yield _Stored(sheet, rows, columns, spanned, _unseen(cell, own))
                column = columns.stop
            row = rows.stop
            element.clear()


def _unseen(cell: Any, own: dict[str, str]) -> Cell | None:
    """calamine gives errors and formulas never computed as empty, and drops a format's zeros.

    It gives a time of over 24 hours, and a date that Python cannot hold, as text.
    """
    text = tidy(" ".join("".join(line.itertext()) for line in cell.findall("{*}p")))
    # LibreOffice saves an error as an empty string, shown as #N/A or Err:502.
    if own.get("value-type") == "error" or (text and own.get("string-value") == ""):
        return Cell(text or "#N/A", damage=Phrase("in_cell.error", text=shown(text)))
    if "formula" in own and "value-type" not in own and not len(cell):
        return Cell(tidy(own["formula"]), damage=Phrase("in_cell.uncomputed"))
    if span := _DURATION.fullmatch(own.get("time-value", "")):
        hours, minutes, seconds = map(float, span.groups())
        if hours >= 24:
            since = datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
            # A date and time that is shown as a time is saved as the hours since the day zero.
            return typed_cell(_DAY_ZERO + since if is_time(since.days, "d") else since, "h")
    if day := own.get("date-value"):
        return _date(day, shows_hours=":" in text)
    if text and ("value-type" not in own or _LEADING_ZERO.fullmatch(text)):
        return Cell(text)
    return None


def _date(stored: str, shows_hours: bool) -> Cell:
    """Or a time or a number in a cell formatted as one. Past the year 9999, digits are lost."""
    try:
        value = datetime.datetime.fromisoformat(stored[:19])
    except ValueError:
        return Cell(stored, damage=Phrase("in_cell.date", text=stored))
    serial = (value - _DAY_ZERO) / datetime.timedelta(1)
    if shows_hours and 0 <= serial < _LONGEST_DAYS:
        return typed_cell(value - _DAY_ZERO)
    return typed_cell(value if serial % 1 or is_time(serial, "d") else serial, "h" * shows_hours)


def _repeated(first: int, attributes: dict[str, str], what: str) -> range:
    return range(first, first + max(1, int(attributes.get(f"number-{what}-repeated", 1))))


def _attributes(element: Any) -> dict[str, str]:
    return {_local(key): value for key, value in element.items()}


def _local(name: str) -> str:
    return name.rpartition("}")[2]
