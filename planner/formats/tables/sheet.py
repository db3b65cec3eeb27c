"""Cells as a file or a DataFrame holds them, before they mean anything."""

import datetime
import numbers
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol, runtime_checkable
from zipfile import ZipFile

from attrs import field, frozen

from planner.domain.language import Count, Phrase
from planner.domain.limits import MAX_CUTS
from planner.errors import InputError
from planner.formats.tables.columns import UNSTATED
from planner.formats.tables.names import tidy

MAX_CELLS = 3_000_000
MAX_ROWS = MAX_CUTS
HEAD_ROWS = 100
"""A header is among these."""

MAX_UNPACKED_BYTES = 64 * 2**20

_EXACT_DIGITS = 15
# Days since 1900, from the year 1950 to 2100.
_LIKELY_DATES = range(18_264, 73_051)
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]{3,}\]|\\.')
_PADDED = re.compile("0{2,}")

# What pandas calls a column that had no heading.
_UNNAMED = re.compile(r"Unnamed: [0-9]+(?:_level_[0-9]+)?")


class Cell(NamedTuple):
    text: str
    is_number: bool = False
    """Stored as a number, so that a point in `text` is a decimal point."""
    damage: str | None = None
    """Why the text is not what was typed, as the end of a sentence."""
    time: datetime.date | datetime.time | datetime.timedelta | None = None
    """As a spreadsheet stored it. Only a column of clock times takes it; elsewhere it is damage."""


EMPTY = Cell("")


@frozen
class Sheet:
    """The rows that hold anything, by their numbers. Only a workbook's sheet has a `name`."""

    source: str
    rows: dict[int, list[Cell]]
    name: str | None = None
    delimiter: str | None = None
    full_length: int | None = None
    """How many rows it has, if `rows` holds only the first."""
    version: int = UNSTATED
    """Of the tables in its file."""
    is_ours: bool = False
    """The planner wrote its workbook."""
    header: int | None = None
    """The row of its headings, if the user has chosen one."""
    set_aside: Mapping[int, Mapping[str, str]] = field(factory=dict)
    """By row and column, what stands in for a faulty cell while more faults are sought."""
    tells_version: bool = False
    """Otherwise `version` is only assumed."""


def check_rows(rows: int, what: str) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            Phrase(
                "in_file.too_many_rows",
                count=Count(rows),
                table=Phrase(f"table_of.{what}"),
                limit=Count(MAX_ROWS),
            )
        )


def check_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(Phrase("in_file.too_many_cells", limit=Count(MAX_CELLS)))


@contextmanager
def unpacking() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # A damaged part comes out of zipfile, an XML parser or a library as any exception.
        raise InputError(Phrase("in_file.damaged")) from error


def check_unpacked_size(archive: ZipFile) -> None:
    # zipfile reads no more of a part than its stated size.
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // 2**20
        raise InputError(Phrase("in_file.too_large_unpacked", limit=limit))


def typed_cell(value: object, number_format: str = "") -> Cell:
    """A value that was stored with its type."""
    if isinstance(value, datetime.datetime) and _is_date(value, number_format):
        value = value.date()
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        text = str(value).removesuffix(" 00:00:00")
        return Cell(text, damage=Phrase("in_cell.date", text=text), time=value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return EMPTY if value is None or value == "" else Cell(tidy(str(value)))
    text = f"{float(value):.{_EXACT_DIGITS}g}"
    if abs(float(value)) >= 10**_EXACT_DIGITS:
        return Cell(text, damage=Phrase("in_cell.lost_digits", digits=_EXACT_DIGITS))
    if _PADDED.fullmatch(number_format):
        text = text.zfill(len(number_format))
    return Cell(text, is_number=True)


def _is_date(value: datetime.datetime, number_format: str) -> bool:
    """A midnight is a time only in a cell that shows its hours."""
    return value.time() == datetime.time() and "h" not in _LITERAL.sub("", number_format).lower()


def is_time(serial: float, number_format: str) -> bool:
    """Whether a number in a cell formatted as a date or a time is one.

    No date that anyone types falls in the year 166,000, so such a cell holds a wagon's number.
    """
    has_day = re.search("[dy]", _LITERAL.sub("", number_format), re.IGNORECASE)
    if serial % 1 or not has_day or serial == 0:
        return 0 <= serial < _LIKELY_DATES.stop
    return int(serial) in _LIKELY_DATES


class Grid:
    """Gathers one sheet after another, within the file's limit of cells. Counts from 1."""

    def __init__(self) -> None:
        self._rows: dict[int, list[Cell]] = {}
        self._spent = 0

    def spend(self, cells: int) -> None:
        self._spent += cells
        check_size(self._spent)

    def fill(self, rows: Iterable[list[Cell]]) -> None:
        for number, cells in enumerate(rows, start=1):
            self.spend(len(cells) or 1)
            if any(cell.text for cell in cells):
                self._rows[number] = cells

    def put(self, row: int, column: int, cell: Cell) -> None:
        cells = self._rows.setdefault(row, [])
        self.spend(max(0, column - len(cells)))
        cells += [EMPTY] * (column - len(cells))
        cells[column - 1] = cell

    def merge_down(self, top: int, bottom: int, column: int) -> None:
        self.spend(abs(bottom - top))
        if column <= len(self._rows.get(top, ())):
            for row in range(top + 1, bottom + 1):
                if row in self._rows:
                    self.put(row, column, self._rows[top][column - 1])

    def take(self) -> dict[int, list[Cell]]:
        """The rows gathered since the last call."""
        rows, self._rows = self._rows, {}
        return dict(sorted(rows.items()))


@runtime_checkable
class DataFrame(Protocol):
    def itertuples(self) -> Any: ...


def read_frame(frame: Any, source: str) -> Sheet:
    """Rows are numbered as in the frame saved as CSV: the headings are row 1."""
    check_size(frame.size)
    if indexed := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(indexed)
    values = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    grid = Grid()
    rows = list(values)
    formats = ["h" * any(map(_has_hours, column)) for column in zip(*rows, strict=True)]
    cells = (list(map(_cell, row, formats)) for row in rows)
    grid.fill([list(map(_heading, frame.columns)), *cells])
    return Sheet(source, grid.take())


def _heading(label: object) -> Cell:
    """Labels that only number the columns are no headings."""
    levels = label if isinstance(label, tuple) else (label,)
    words = [level for level in levels if isinstance(level, str) and not _UNNAMED.fullmatch(level)]
    return typed_cell(" ".join(words)) if words else EMPTY


def _has_hours(value: object) -> bool:
    return isinstance(value, datetime.datetime) and not _is_date(value, "")


def _cell(value: object, number_format: str) -> Cell:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return Cell(str(value), is_number=True)
    return typed_cell(value, number_format)
