"""The rows under a header, with faults and warnings that name their sheet and row."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from attrs import evolve

from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns.header import read_header
from planner.formats.tables.columns.header_search import option_for
from planner.formats.tables.columns.headings import AS_MARK, CHOSEN, OWN, hinted, misspelt
from planner.formats.tables.columns.known import Kind
from planner.formats.tables.faults import Remark, by_cause
from planner.formats.tables.files.sheet import Cell, Sheet, check_rows
from planner.formats.tables.notes import tell, warn_each
from planner.formats.tables.rows import cell_values
from planner.formats.tables.rows.row import Row


class Table:
    def __init__(self, sheet: Sheet, kind: Kind) -> None:
        self.sheet, self.kind = sheet, kind
        self._faults: list[Remark] = []
        with self.noting():
            self.header = read_header(sheet, kind)
        self.raise_faults()
        rows = self._data_rows()
        measures = [column.name for column in kind.columns if column.unit]
        point = cell_values.decimal_point(row.cell(column) for row in rows for column in measures)
        self.rows = [evolve(row, decimal_point=point) for row in rows]
        self._tell_readings()
        self.warn((text, self.header.row) for text in self._unread_columns())

    def fault(self, cause: str, row: int | None = None) -> None:
        self._faults.append((cause, row))

    @contextmanager
    def noting(self, row: int | None = None) -> Iterator[None]:
        """An `InputError` ends the block, and is kept for `raise_faults`."""
        try:
            yield
        except InputError as error:
            for cause in error.faults:
                self.fault(cause, row)

    def raise_faults(self) -> None:
        if self._faults:
            raise InputError(map(self._on_sheet, by_cause(self._faults)), self.sheet.source)

    def warn(self, remarks: Iterable[Remark]) -> None:
        warn_each([f"{self.sheet.source}: {self._on_sheet(text)}" for text in by_cause(remarks)])

    def skip(self, is_total_or_remark: Callable[[Row], bool]) -> None:
        """Leave out these rows, with a warning."""
        skipped = {row.number: row for row in self.rows if is_total_or_remark(row)}
        self.rows = [row for row in self.rows if row.number not in skipped]
        self._warn_not_read(skipped.values())

    def is_filled(self, column: str) -> bool:
        return column in self.header.known and any(row.cell(column).text for row in self.rows)

    def rows_above(self) -> list[Row]:
        above = (item for item in self.sheet.rows.items() if item[0] < self.header.row)
        return [Row(self.header, number, own) for number, own in above]

    def _on_sheet(self, text: str) -> str:
        if self.sheet.name is None:
            return text
        mark = "," if text.startswith(("row ", "rows ")) else ":"
        return f"sheet {shown(self.sheet.name)}{mark} {text}"

    def _data_rows(self) -> list[Row]:
        heading, units = (self.sheet.rows[row] for row in (self.header.row, self.header.last_row))
        below = [
            Row(self.header, number, own)
            for number, own in self.sheet.rows.items()
            if number > self.header.last_row and own != units and not _repeats(own, heading)
        ]
        check_rows(len(below), self.kind.name)
        # A title has fewer cells than this; a row that was sorted above its header has not.
        self._warn_not_read(row for row in self.rows_above() if len(row.filled) > 2)
        return below

    def refuse_long_rows(self) -> None:
        """A delimiter that was not quoted has moved the cells after it."""
        if not (mark := self.sheet.delimiter):
            return
        width, rows = len(self.sheet.rows[self.header.row]), []
        for row in self.rows:
            if any(cell.text for cell in row.cells[width:]):
                advice = f"put text or a number that holds {shown(mark)} in quotes"
                self.fault(f"more cells than the header has; {advice}", row.number)
            else:
                rows.append(row)
        self.rows = rows

    def _warn_not_read(self, rows: Iterable[Row]) -> None:
        self.warn((f"not read: {shown(str(row))}", row.number) for row in rows)

    def _tell_readings(self) -> None:
        """Of the headings that were not read as plainly as they stand."""
        readings = []
        for name, claim in self.header.known.items():
            unit = claim.unit if claim.unit is not self.kind[name].unit else None
            if (unit or claim.rank > OWN) and not self.kind[name].is_mark:
                readings.append(
                    f"{shown(claim.heading)} as {name}{f' in {unit.name}' if unit else ''}"
                )
        if readings:
            tell(f"The table of {self.kind.name} is read with {', '.join(readings)}.")

    def _unread_columns(self) -> Iterator[str]:
        """Those that look as if they would change the plan."""
        known = self.header.known
        settled = {name for name, claim in known.items() if claim.rank == CHOSEN}
        settled |= {name for name, choice in self.kind.chosen.items() if choice is None}
        telling = (column for column in self.kind.columns if column.stems or not column.is_mark)
        open_ = [column for column in telling if column.name not in settled]
        explained = {claim.place for claim in known.values()}
        explained |= {n for n, text in enumerate(self.header.headings) if text.startswith(AS_MARK)}
        absent = [column for column in open_ if column.name not in known]
        for heading, place in self.header.others.items():
            if place in explained:
                continue
            if meant := misspelt(heading, absent) or hinted(heading, open_):
                option = option_for(self.kind, meant, heading)
                yield f"{shown(heading)} is not read as the column {meant}; if it is, give {option}"


def _repeats(row: list[Cell], heading: list[Cell]) -> bool:
    """A printed list repeats its header on each page."""
    beyond = any(cell.text for cell in row[len(heading) :])
    return not beyond and all(a.text in ("", b.text) for a, b in zip(row, heading, strict=False))
