"""pandas DataFrames, read without importing pandas."""

import numbers
import re
from typing import Any, Protocol, runtime_checkable

from planner.formats.tables.files.sheet import EMPTY, Cell, Sheet, check_size
from planner.formats.tables.files.workbook import Grid, typed_cell

# What pandas calls a column that had no heading.
_UNNAMED = re.compile(r"Unnamed: [0-9]+(?:_level_[0-9]+)?")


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
    grid.fill([list(map(_heading, frame.columns)), *(list(map(_cell, row)) for row in values)])
    return Sheet(source, grid.take())


def _heading(label: object) -> Cell:
    """Labels that only number the columns are no headings."""
    levels = label if isinstance(label, tuple) else (label,)
    words = [level for level in levels if isinstance(level, str) and not _UNNAMED.fullmatch(level)]
    return typed_cell(" ".join(words)) if words else EMPTY


def _cell(value: object) -> Cell:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return Cell(str(value), is_number=True)
    return typed_cell(value)
