"""Which rows list wagons, and the track of each where it is written only once."""

import re
from itertools import pairwise

from planner.domain.language import Phrase
from planner.formats.spreadsheet_text import unguarded
from planner.formats.tables.columns.header_search import missing_columns
from planner.formats.tables.names import Names, means_nothing, unlabelled
from planner.formats.tables.rows.row import Row
from planner.formats.tables.rows.table import Table
from planner.formats.tables.rows.totals_and_remarks import (
    is_total,
    is_total_or_remark,
    numbers_the_columns,
)

_AFTER_THE_NAME = re.compile(r"(?: ?[(,;:]| [-–—] ).*")
_DIGIT = re.compile("[0-9]")
_ADDABLE = re.compile("[0-9]{1,15}")
_COUNT = re.compile("[0-9]{1,3}")


def keep_wagon_rows(table: Table, tracks: Names) -> dict[int, Row | str]:
    """Leaves only wagons in the table.

    For each that names no track, gives the row of the wagon above that does, or the name from a
    line of its own.
    """
    lines = {
        row.number: text
        for row in (*table.rows_above()[-1:], *table.rows)
        if (text := _track_line(row, tracks))
    }
    table.rows = [row for row in table.rows if lines.get(row.number, "") not in tracks]
    table.skip(
        lambda row: _is_total_or_remark(row, tracks) or _sums_the_numbers(row, table, tracks)
    )
    table.refuse_long_rows()
    inherited = _inherited(table.rows, lines, tracks, table.header.row)
    if "track" not in table.header.known and not any(text in tracks for text in lines.values()):
        with table.noting():
            raise missing_columns(table.sheet, table.kind, ["track"])
        table.raise_faults()
    if inherited:
        table.tell(Phrase("read.track_above"))
    return inherited


def _inherited(
    rows: list[Row], lines: dict[int, str], tracks: Names, header: int
) -> dict[int, Row | str]:
    written = [row.cell("track").text for row in rows]
    # In a list that repeats its tracks, an empty cell is an omission.
    if any(first and first == second for first, second in pairwise(written)):
        return {}
    wagons = {row.number: row for row in rows}
    inherited: dict[int, Row | str] = {}
    above: Row | str | None = None
    for number in sorted(wagons.keys() | lines.keys()):
        if number in lines:
            # An unknown name is kept too, or its wagons would join the track before it.
            above = lines[number] if number > header or lines[number] in tracks else None
        elif wagons[number].cell("track").text:
            above = wagons[number]
        elif above:
            inherited[number] = above
    return inherited


def _track_line(row: Row, tracks: Names) -> str | None:
    """The name in a row that is, or may be meant as, the heading of a track's wagons."""
    is_alone = len(filled := row.filled) == 1
    if (not is_alone and _is_wagon(row, tracks)) or any(map(is_total, filled)):
        return None
    text = unguarded(str(row))
    name = text if text in tracks else _AFTER_THE_NAME.sub("", text)
    has_word = unlabelled(name) != name and any(map(str.isalpha, name))
    if not is_alone:
        is_split = has_word and row.cell("track").text not in tracks
        return name if is_split and (name in tracks or not _is_complete(row)) else None
    if has_word:
        return name
    # Outside the column of tracks, 3 is a wagon, a position or a page.
    is_other = row.cell("wagon").text or (text.isdecimal() and not row.cell("track").text)
    return None if is_other or means_nothing(text) else text


def _is_total_or_remark(row: Row, tracks: Names) -> bool:
    if numbers_the_columns(row):
        return True
    return not _is_wagon(row, tracks) and is_total_or_remark(
        row,
        is_complete=_is_complete(row) and not _COUNT.fullmatch(row.cell("wagon").text),
        names_a_track=row.cell("track").text in tracks,
    )


def _sums_the_numbers(row: Row, table: Table, tracks: Names) -> bool:
    """A last row of totals may add up every column, even the wagons' numbers."""
    if row is not table.rows[-1] or not is_total(row.filled[0]) or _is_wagon(row, tracks):
        return False
    numbers = (other.cell("wagon").text for other in table.rows[:-1])
    total = sum(int(number) for number in numbers if _ADDABLE.fullmatch(number))
    return row.cell("wagon").text == str(total)


def _is_complete(row: Row) -> bool:
    return all(row.cell(name).text for name in ("position", "wagon") if name in row.header.known)


def _is_wagon(row: Row, tracks: Names) -> bool:
    """Beyond doubt: a track, a wagon or a cargo may well be named Total."""
    track, position, wagon = (row.cell(name).text for name in ("track", "position", "wagon"))
    if not _is_complete(row) or position[:1].isalpha():
        return False
    if track:
        return track in tracks and bool(position or not is_total(wagon))
    is_sum = is_total(wagon) or (_COUNT.fullmatch(wagon) and any(map(is_total, row.filled)))
    return bool(_DIGIT.search(wagon)) and not is_sum
