"""The rows under a header, with faults that name their sheet and row."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from attrs import evolve

from planner.domain.limits import MAX_CUTS
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.files import reading
from planner.formats.json_fields import Faults
from planner.formats.tables import cells
from planner.formats.tables.columns import Kind
from planner.formats.tables.header import read_header
from planner.formats.tables.notes import warn, warn_each
from planner.formats.tables.row import Row
from planner.formats.tables.sheet import Cell, Sheet

MAX_ROWS = MAX_CUTS

_MEASURES = ("length", "capacity", "slots")


class Table:
    def __init__(self, sheet: Sheet, kind: Kind) -> None:
        self.sheet, self.kind = sheet, kind
        self._faults = Faults()
        try:
            self.header = read_header(sheet, kind)
        except InputError as error:
            raise InputError(map(self._on_sheet, error.faults)) from None
        rows = self._data_rows()
        point = cells.decimal_point(row.cell(column) for row in rows for column in _MEASURES)
        self.rows = [evolve(row, decimal_point=point) for row in rows]
        self._warn_of_slips()

    def fault(self, cause: str, row: int | None = None) -> None:
        with reading(self.sheet.source):
            self._faults.add(self._on_sheet(cause if row is None else f"row {row}: {cause}"))

    @contextmanager
    def noting(self, row: int | None = None) -> Iterator[None]:
        """An `InputError` ends the block, and is kept for `raise_faults`."""
        try:
            yield
        except InputError as error:
            for cause in error.faults:
                self.fault(cause, row)

    def raise_faults(self) -> None:
        with reading(self.sheet.source):
            self._faults.raise_any()

    def skip_totals(self, is_stray: Callable[[Row], bool]) -> None:
        """A total that fills every column is told from a track of that name by `is_stray`."""
        totals = {row.number: row for row in self.rows if row.reads_as_total() and is_stray(row)}
        self.rows = [row for row in self.rows if row.number not in totals]
        self._warn_not_read(list(totals.values()))

    def located(self, text: str, row: int) -> str:
        """For a warning: with the file, the sheet and the row."""
        return f"{self.sheet.source}: {self._on_sheet(f'row {row}: {text}')}"

    def _on_sheet(self, text: str) -> str:
        if self.sheet.name is None:
            return text
        return f"sheet {shown(self.sheet.name)}{',' if text.startswith('row ') else ':'} {text}"

    def _data_rows(self) -> list[Row]:
        heading = self.sheet.rows[self.header.row]
        below = [
            Row(self.header, number, own)
            for number, own in self.sheet.rows.items()
            if number > self.header.row and not _repeats(own, heading)
        ]
        if len(below) > MAX_ROWS:
            raise InputError(f"{len(below):,} rows of {self.kind.name}; the limit is {MAX_ROWS:,}")
        # A title has fewer cells than this; a row that was sorted above its header has not.
        skipped = [
            Row(self.header, number, own)
            for number, own in self.sheet.rows.items()
            if number < self.header.row and sum(bool(cell.text) for cell in own) > 2
        ]
        rows = []
        for row in below:
            if row.is_aside():
                skipped.append(row)
            elif self.sheet.delimiter and any(cell.text for cell in row.cells[len(heading) :]):
                advice = f"put text or a number that holds {shown(self.sheet.delimiter)} in quotes"
                self.fault(f"more cells than the header has; {advice}", row.number)
            else:
                rows.append(row)
        self._warn_not_read(skipped)
        return rows

    def _warn_not_read(self, rows: list[Row]) -> None:
        warn_each([self.located(f"not read: {shown(str(row))}", row.number) for row in rows])

    def _warn_of_slips(self) -> None:
        absent = [column for column in self.kind.headings if column not in self.header.known]
        for heading in self.header.others:
            if meant := self.kind.resembled(heading, absent):
                text = f"{shown(heading)} is not read as the column {meant}; if it is, rename it"
                warn(self.located(text, self.header.row))


def _repeats(row: list[Cell], heading: list[Cell]) -> bool:
    """A printed list repeats its header on each page."""
    beyond = any(cell.text for cell in row[len(heading) :])
    return not beyond and all(a.text in ("", b.text) for a, b in zip(row, heading, strict=False))
