"""Cells as a file holds them, before they mean anything."""

from typing import NamedTuple

from attrs import frozen

from planner.errors import InputError

MAX_CELLS = 3_000_000


class Cell(NamedTuple):
    text: str
    is_number: bool = False
    """Stored as a number, so that a point in `text` is a decimal point."""
    damage: str | None = None
    """Why the text is not what was typed, as the end of a sentence."""


EMPTY = Cell("")


@frozen
class Sheet:
    """The rows that hold anything, by their numbers. Only a workbook's sheet has a `name`."""

    source: str
    rows: dict[int, list[Cell]]
    name: str | None = None
    delimiter: str | None = None


def check_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"the file has more cells than the limit of {MAX_CELLS:,}")
