"""What all kinds of workbook share: typed values, merged cells, limits and damage."""

import datetime
import numbers
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from zipfile import ZipFile

from planner.domain.language import Phrase
from planner.errors import InputError
from planner.formats.tables.files.sheet import EMPTY, Cell, check_size
from planner.formats.tables.names import tidy

MAX_UNPACKED_BYTES = 64 * 2**20

_EXACT_DIGITS = 15
# Days since 1900, from the year 1950 to 2100.
_LIKELY_DATES = range(18_264, 73_051)
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]{3,}\]|\\.')
_PADDED = re.compile("0{2,}")


@contextmanager
def unpacking() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # A damaged part comes out of zipfile, an XML parser or a library as any exception.
        raise InputError(Phrase("in_file.damaged", error=type(error).__name__)) from error


def check_unpacked_size(archive: ZipFile) -> None:
    # zipfile reads no more of a part than its stated size.
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // 2**20
        raise InputError(Phrase("in_file.too_large_unpacked", limit=limit))


def typed_cell(value: object, number_format: str = "") -> Cell:
    """A value that was stored with its type."""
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


def is_time(serial: float, number_format: str) -> bool:
    """Whether a number in a cell formatted as a date or a time is one.

    No date that anyone types falls in the year 166,000, so such a cell holds a wagon's number.
    """
    has_day = re.search("[dy]", _LITERAL.sub("", number_format), re.IGNORECASE)
    if serial % 1 or not has_day:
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
