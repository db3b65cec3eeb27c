"""Finds a table's header, and what each of its columns is."""

from itertools import islice

from attrs import frozen

from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns import TRACKS, WAGONS, Kind
from planner.formats.tables.names import is_russian, unused
from planner.formats.tables.sheet import Sheet
from planner.formats.tables.text import unguarded

MAX_COLUMNS = 200
_HEAD_ROWS = 100


@frozen
class Header:
    """Columns by their index from 0: the known by their names, the others by their headings."""

    row: int
    known: dict[str, int]
    others: dict[str, int]


def header_row(sheet: Sheet, kind: Kind) -> tuple[int, int]:
    """The number of the row most like a header, and how many required columns it names."""
    best = (0, 0)
    for number, cells in islice(sheet.rows.items(), _HEAD_ROWS):
        score = kind.score(cell.text for cell in cells[:MAX_COLUMNS])
        if score == len(kind.required):
            return number, score
        if score > best[1]:
            best = (number, score)
    return best


def in_russian(sheet: Sheet, kind: Kind) -> bool:
    """Going by its name and its header, or its first row if none is like a header."""
    row = header_row(sheet, kind)[0] or next(iter(sheet.rows), 0)
    headings = (cell.text for cell in sheet.rows.get(row, [])[:MAX_COLUMNS])
    return any(map(is_russian, (sheet.name or "", *headings)))


def read_header(sheet: Sheet, kind: Kind) -> Header:
    row = _complete_row(sheet, kind)
    headings = [unguarded(cell.text) for cell in sheet.rows[row]]
    filled = {
        index
        for number, cells in sheet.rows.items()
        for index, cell in enumerate(cells)
        if cell.text and number > row
    }
    if max(filled, default=0) >= MAX_COLUMNS:
        raise InputError(f"the table has more columns than the limit of {MAX_COLUMNS}")
    known: dict[str, int] = {}
    for index, heading in enumerate(headings[:MAX_COLUMNS]):
        column = kind.column(heading)
        if column and known.setdefault(column, index) != index:
            both = f"{shown(headings[known[column]])} and {shown(heading)}"
            raise InputError(f"row {row}: {both} both name the column {column}; rename one")
    taken: set[str] = set()
    others = {
        unused("".join(headings[index : index + 1]) or f"column {index + 1}", taken): index
        for index in sorted(filled - {*known.values()})
    }
    return Header(row, known, others)


def _complete_row(sheet: Sheet, kind: Kind) -> int:
    row, score = header_row(sheet, kind)
    if score == len(kind.required):
        return row
    other = WAGONS if kind is TRACKS else TRACKS
    if header_row(sheet, other)[1] == len(other.required):
        raise InputError(f"this is a table of {other.name}, where one of {kind.name} is expected")
    russian = in_russian(sheet, kind)
    needs = f"a table of {kind.name} needs the columns {kind.named(kind.required, russian)}"
    if not score:
        raise InputError(f"{'no header was found' if sheet.rows else 'it is empty'}; {needs}")
    columns = {cell.text: kind.column(cell.text) for cell in sheet.rows[row][:MAX_COLUMNS]}
    missing = [column for column in kind.required if column not in columns.values()]
    hints = [
        f"; is {shown(heading)} meant for {kind.named([meant], russian)}?"
        for heading, column in columns.items()
        if column is None and (meant := kind.resembled(heading, missing))
    ]
    absent = kind.named(missing, russian)
    raise InputError(f"row {row}: no column {absent}; {needs}{''.join(hints[:1])}")
