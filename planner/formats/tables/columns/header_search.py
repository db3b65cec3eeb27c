"""Finds the row that is a table's header, or says what it lacks."""

from collections.abc import Iterable
from itertools import islice

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.spreadsheet_text import unguarded
from planner.formats.tables.columns.headings import claims, full_score, hinted, misspelt, score
from planner.formats.tables.columns.known import KINDS, SHIFT, TRAINS, Kind
from planner.formats.tables.faults import RowError
from planner.formats.tables.files.sheet import HEAD_ROWS, Sheet
from planner.formats.tables.names import is_russian
from planner.formats.tables.notes import listed

MAX_COLUMNS = 200


def header_row(sheet: Sheet, kind: Kind) -> tuple[int, tuple[int, int]]:
    """The number of the row most like a header, and its score."""
    best = (0, (0, 0))
    for number in islice(sheet.rows, HEAD_ROWS):
        if (points := score(kind, heading_texts(sheet, number))) == full_score(kind):
            return number, points
        if points > best[1]:
            best = (number, points)
    return best


def in_russian(sheet: Sheet, kind: Kind) -> bool:
    """Going by its name and its header, or its first row if none is like a header."""
    row = header_row(sheet, kind)[0] or next(iter(sheet.rows), 0)
    return any(map(is_russian, (sheet.name or "", *heading_texts(sheet, row))))


def named(kind: Kind, columns: Iterable[str], russian: bool) -> str:
    """Main columns for a message, with their Russian headings if asked."""
    return ", ".join(f"{name} ({kind[name].russian})" if russian else name for name in columns)


def option_for(kind: Kind, column: str, heading: str = "HEADING") -> str:
    """The option that reads a heading as this column."""
    is_shared = (
        kind.name in (TRAINS.name, SHIFT.name) or sum(column in other.names for other in KINDS) > 1
    )
    value = heading and f'"{shown(heading)[1:-1]}"'
    return f"--column {f'{kind.name}.' * is_shared}{column}={value}"


def way_out(kind: Kind, column: str) -> str:
    """To end a fault in a column that may have been taken for another."""
    return Phrase("in_header.own_column", option=option_for(kind, column, ""))


def missing_columns(sheet: Sheet, kind: Kind, missing: list[str]) -> InputError:
    for other in KINDS:
        if other.name != kind.name and header_row(sheet, other)[1][0] == len(other.required):
            return InputError(
                Phrase("in_header.other_table", found=other.words, expected=kind.words)
            )
    russian = in_russian(sheet, kind)
    if not sheet.rows:
        needs = named(kind, kind.main, russian)
        return InputError(Phrase("in_header.empty", table=kind.words, columns=needs))
    row = header_row(sheet, kind)[0] or next(iter(sheet.rows))
    headings = heading_texts(sheet, row)
    taken = {claim.place for claim in claims(kind, headings)}
    wanted = [kind[name] for name in missing]
    hints = [
        Phrase("in_header.meant", heading=shown(heading), meant=named(kind, [meant], russian))
        for place, heading in enumerate(headings)
        if place not in taken and (meant := misspelt(heading, wanted) or hinted(heading, wanted))
    ]
    return RowError(
        row,
        Phrase(
            "in_header.missing",
            names=named(kind, missing, russian),
            advice=how_to_choose(kind, missing[0], headings),
            hint=hints[0] if hints else "",
            column=missing[0],
        ),
    )


def how_to_choose(kind: Kind, column: str, headings: list[str]) -> str:
    option = option_for(kind, column)
    found = listed(filter(None, headings))
    return Phrase("in_header.choose", headings=found, option=option)


def heading_texts(sheet: Sheet, row: int) -> list[str]:
    return [unguarded(cell.text) for cell in sheet.rows.get(row, [])[:MAX_COLUMNS]]
