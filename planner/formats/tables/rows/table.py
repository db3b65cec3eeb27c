"""The rows under a header, with faults and warnings that name their sheet and row."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager

from attrs import evolve

from planner.domain.hazards import words_of
from planner.domain.language import Language, Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns.header import read_header
from planner.formats.tables.columns.header_search import option_for
from planner.formats.tables.columns.headings import CHOSEN, OWN, hinted, misspelt
from planner.formats.tables.columns.known import Kind
from planner.formats.tables.faults import Heading, Origin, Remark, TableError, located, remarks_of
from planner.formats.tables.files.sheet import Cell, Sheet, check_rows
from planner.formats.tables.notes import listed, tell, warn_each
from planner.formats.tables.rows import cell_values
from planner.formats.tables.rows.ditto import without_dittos
from planner.formats.tables.rows.row import Row
from planner.formats.tables.units import unit_of_length


class Table:
    def __init__(self, sheet: Sheet, kind: Kind, say: Language) -> None:
        self.sheet, self.kind, self.say = sheet, kind, say
        self._origin = Origin(sheet.source, kind.name, sheet.name)
        self._faults: list[Remark] = []
        with self.noting():
            self.header = read_header(sheet, kind)
        self.raise_faults()
        self._origin = self._origin._replace(headings=self._headings())
        rows, dittos = without_dittos(self._data_rows())
        measures = [column.name for column in kind.columns if column.unit]
        point = cell_values.decimal_point(row.cell(column) for row in rows for column in measures)
        self.rows = [evolve(row, decimal_point=point) for row in rows]
        self._tell_readings()
        self.doubted = dict(self._unread_columns())
        """The headings that have had a warning."""
        self.warn((text, self.header.row) for text in self.doubted.values())
        self.warn(dittos)

    def fault(self, cause: str, row: int | None = None) -> None:
        self._faults.append((cause, row))

    @contextmanager
    def noting(self, row: int | None = None) -> Iterator[None]:
        """An `InputError` ends the block, and is kept for `raise_faults`."""
        try:
            yield
        except InputError as error:
            self._faults += remarks_of(error, row)

    def raise_faults(self) -> None:
        if self._faults:
            raise TableError(
                located(self._faults, self._origin, self.say), self.sheet.source, self.say
            )

    def warn(self, remarks: Iterable[Remark]) -> None:
        warn_each(list(located(remarks, self._origin, self.say)), self.say)

    def tell(self, text: str) -> None:
        tell(self.say.of(text))

    def tell_unused_columns(self, used: Collection[str] = ()) -> None:
        if names := listed(label for label in self.header.others if label not in used):
            self.tell(Phrase("read.unused", table=self.kind.words, names=names))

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

    def _headings(self) -> dict[str, Heading]:
        others, known = self.header.others.items(), self.header.known.items()
        unread = {label: Heading(None, label, place + 1) for label, place in others}
        return unread | {name: Heading(name, own.heading, own.place + 1) for name, own in known}

    def _data_rows(self) -> list[Row]:
        heading, units = (self.sheet.rows[row] for row in (self.header.row, self.header.last_row))
        below = [
            Row(self.header, number, own)
            for number, own in self.sheet.rows.items()
            if number > self.header.last_row and own != units and not _repeats(own, heading)
        ]
        with self.noting():
            check_rows(len(below), self.kind.name)
        self.raise_faults()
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
                self.fault(Phrase("in_row.too_long", mark=shown(mark)), row.number)
            else:
                rows.append(row)
        self.rows = rows

    def _warn_not_read(self, rows: Iterable[Row]) -> None:
        self.warn((Phrase("in_row.not_read", text=shown(str(row))), row.number) for row in rows)

    def _tell_readings(self) -> None:
        """Of the headings that were not read as plainly as they stand."""
        readings = []
        for name, claim in self.header.known.items():
            unit = claim.unit if claim.unit is not self.kind[name].unit else None
            if (unit or claim.rank > OWN) and not self.kind[name].is_mark:
                text = Phrase("read.heading_as", heading=shown(claim.heading), meant=name)
                readings.append(text + Phrase("read.in_unit", unit=unit.words) if unit else text)
        if readings:
            joined = ", ".join(map(self.say.of, readings))
            self.tell(Phrase("read.headings", table=self.kind.words, readings=joined))

    def _unread_columns(self) -> Iterator[tuple[str, str]]:
        """Those that look as if they would change the plan."""
        known = self.header.known
        settled = {name for name, claim in known.items() if claim.rank == CHOSEN}
        settled |= {name for name, choice in self.kind.chosen.items() if choice is None}
        telling = (column for column in self.kind.columns if column.stems or not column.is_mark)
        open_ = [column for column in telling if column.name not in settled]
        open_ = [column for column in open_ if not (column.is_sole and column.name in known)]
        absent = [column for column in open_ if column.name not in known]
        for heading in self.header.unexplained:
            meant = misspelt(heading, absent) or hinted(heading, open_)
            if unit_of_length(heading) and any(column.name == "capacity" for column in absent):
                meant = meant or "capacity"
            if self.kind.limits and re.search(self.kind.limits, words_of(heading)):
                yield heading, Phrase("in_header.limit", heading=shown(heading), column=heading)
            elif meant:
                option = option_for(self.kind, meant, heading)
                yield (
                    heading,
                    Phrase(
                        "in_header.unread",
                        heading=shown(heading),
                        meant=meant,
                        option=option,
                        column=heading,
                    ),
                )


def _repeats(row: list[Cell], heading: list[Cell]) -> bool:
    """A printed list repeats its header on each page."""
    beyond = any(cell.text for cell in row[len(heading) :])
    return not beyond and all(a.text in ("", b.text) for a, b in zip(row, heading, strict=False))
