"""One row of a table, read column by column."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from attrs import frozen

from planner.domain.language import Phrase
from planner.domain.values import Check, check_number, check_whole
from planner.errors import InputError
from planner.formats.spreadsheet_text import unguarded
from planner.formats.tables.columns.header import Header
from planner.formats.tables.files.sheet import EMPTY, Cell
from planner.formats.tables.names import is_null, means_nothing
from planner.formats.tables.rows import cell_values
from planner.formats.tables.units import Measure, Unit, unit_fault

check_ordinal = partial(check_whole, least=1, most=10**9)


@frozen
class Row:
    """Each reader raises an `InputError` that names the column."""

    header: Header
    number: int
    cells: list[Cell]
    decimal_point: str | None = None

    def __str__(self) -> str:
        return " ".join(self.filled)

    @property
    def filled(self) -> list[str]:
        return [cell.text for cell in self.cells if cell.text]

    def cell(self, column: str) -> Cell:
        claim = self.header.known.get(column)
        cell = self.at(claim.place) if claim else EMPTY
        return EMPTY if means_nothing(cell.text) else cell

    def require(self, *columns: str) -> None:
        if empty := [column for column in columns if not self.cell(column).text]:
            raise InputError(Phrase("in_cell.empty", column=column) for column in empty)

    def text(self, column: str) -> str:
        with naming(column):
            cell_values.check_sound(cell := self.cell(column))
        return unguarded(cell.text)

    def identifier(self, column: str) -> str:
        text = self.text(column)
        with naming(column):
            return cell_values.identifier(text)

    def amount(self, column: str, check: Check) -> float | None:
        return self._number(column, text, check) if (text := self.text(column)) else None

    def measure(self, column: str, usual: Unit) -> Measure | None:
        """In the unit that the cell states, or else its heading, or else in the `usual` one."""
        if not (text := self.text(column)):
            return None
        number, unit = cell_values.split_unit(text)
        if unit and (fault := unit_fault(unit)):
            raise InputError(about(column, fault))
        unit = unit or self.header.known[column].unit or usual
        return Measure(self._number(column, number, check_number), unit)

    def others(self) -> dict[str, str]:
        """The filled cells of the columns that have no meaning to the planner, by heading."""
        texts = {name: self.at(index).text for name, index in self.header.others.items()}
        return {name: unguarded(text) for name, text in texts.items() if text and not is_null(text)}

    def _number(self, column: str, text: str, check: Check) -> float:
        with naming(column):
            point = "." if self.cell(column).is_number else self.decimal_point
            return checked(cell_values.number(text, point), check)

    def at(self, place: int) -> Cell:
        """Places count from 0."""
        return self.cells[place] if place < len(self.cells) else EMPTY


def about(column: str, cause: str) -> str:
    """`cause` is the end of a sentence about a cell."""
    return Phrase("located.cell", column=column, cause=cause)


def checked(value: float, check: Check, column: str = "") -> float:
    if fault := check(value):
        raise InputError(about(column, fault) if column else fault)
    return value


@contextmanager
def naming(column: str) -> Iterator[None]:
    """An error in the block is the end of a sentence about a cell of this column."""
    try:
        yield
    except InputError as error:
        raise InputError(about(column, error.faults[0])) from None
