"""One row of a table, read column by column."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from attrs import frozen

from planner.domain.values import Check
from planner.errors import InputError
from planner.formats.tables import cells
from planner.formats.tables.header import Header
from planner.formats.tables.sheet import EMPTY, Cell
from planner.formats.tables.text import means_nothing, unguarded

# Words, but no wagon number and no row of cells that went into one.
_REMARK = re.compile(r"#|(?!.*[0-9]{7})(?!(?:[^,;|]*[,;|]){3})[^ ]+ ")
_COMPLETE = (("parent", "length"), ("position", "wagon"))
_TOTAL = re.compile(r"(?:grand |sub)?total\b|итого?\b|всего\b", re.IGNORECASE)
# Too short for a wagon number.
_SUM = re.compile(r"[0-9]{1,3}[ ,.]?[0-9]{0,3}(?:[.,][0-9]+)?(?: ?[mм])?")


@frozen
class Row:
    """Each reader raises an `InputError` that names the column."""

    header: Header
    number: int
    cells: list[Cell]
    decimal_point: str | None = None

    def __str__(self) -> str:
        return " ".join(cell.text for cell in self.cells if cell.text)

    def is_aside(self) -> bool:
        """A comment, a signature or a total."""
        filled = [cell.text for cell in self.cells if cell.text]
        if len(filled) == 1 and _REMARK.match(filled[0]):
            return True
        # A track may well be named Total, but then its row is complete.
        complete = any(all(self.cell(column).text for column in pair) for pair in _COMPLETE)
        return not complete and bool(_TOTAL.match(filled[0]))

    def reads_as_total(self) -> bool:
        """A word for a total in place of the track, and then only counts and sums."""
        track = self.cell("track")
        rest = (cell.text for cell in self.cells if cell is not track)
        sums = all(means_nothing(text) or _SUM.fullmatch(text) for text in rest)
        return sums and bool(_TOTAL.match(track.text))

    def cell(self, column: str) -> Cell:
        cell = self._at(self.header.known.get(column))
        return EMPTY if means_nothing(cell.text) else cell

    def require(self, *columns: str) -> None:
        if empty := [column for column in columns if not self.cell(column).text]:
            raise InputError(f"{column} has no value" for column in empty)

    def text(self, column: str) -> str:
        with _naming(column):
            cells.check_sound(cell := self.cell(column))
        return unguarded(cell.text)

    def identifier(self, column: str) -> str:
        text = self.text(column)
        with _naming(column):
            return cells.identifier(text)

    def amount(self, column: str, check: Check) -> float | None:
        if not (text := self.text(column)):
            return None
        with _naming(column):
            point = "." if self.cell(column).is_number else self.decimal_point
            value = cells.number(cells.without_metres(text) if column == "length" else text, point)
            if fault := check(value):
                raise InputError(fault)
        return value

    def others(self) -> dict[str, str]:
        """The filled cells of the columns that have no meaning to the planner, by heading."""
        texts = {name: self._at(index).text for name, index in self.header.others.items()}
        return {name: unguarded(text) for name, text in texts.items() if text}

    def _at(self, index: int | None) -> Cell:
        return self.cells[index] if index is not None and index < len(self.cells) else EMPTY


@contextmanager
def _naming(column: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{column} {error}") from None
