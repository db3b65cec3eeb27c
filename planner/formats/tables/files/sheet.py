"""Cells as a file holds them, before they mean anything."""

import datetime
from typing import NamedTuple

from attrs import frozen

from planner.domain.language import Count, Phrase
from planner.domain.limits import MAX_CUTS
from planner.errors import InputError

MAX_CELLS = 3_000_000
MAX_ROWS = MAX_CUTS
HEAD_ROWS = 100
"""A header is among these."""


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
