"""Which rows list wagons, and the track of each where it is written only once."""

import re
from itertools import pairwise

from planner.formats.tables.asides import is_aside, is_total, numbers_the_columns
from planner.formats.tables.header_search import missing_columns
from planner.formats.tables.names import Names, unlabelled
from planner.formats.tables.notes import tell
from planner.formats.tables.row import Row
from planner.formats.tables.table import Table
from planner.formats.tables.text import unguarded

_AFTER_THE_NAME = re.compile(r"(?: ?[(,;:]| [-–—] ).*")
_DIGIT = re.compile("[0-9]")
_COUNT = re.compile("[0-9]{1,3}")


def keep_wagon_rows(table: Table, tracks: Names) -> dict[int, Row | str]:
    """Leaves only wagons in the table. For each that names no track, gives where its track is
    written: the row of a wagon above, or the text of a line of its own.
    """
    lines = {
        row.number: text
        for row in (*table.rows_above()[-1:], *table.rows)
        if (text := _track_line(row, tracks))
    }
    table.rows = [row for row in table.rows if lines.get(row.number, "") not in tracks]
    table.skip(lambda row: _is_aside(row, tracks) or numbers_the_columns(row))
    table.refuse_long_rows()
    inherited = _inherited(table.rows, lines, tracks, table.header.row)
    if "track" not in table.header.known and not any(text in tracks for text in lines.values()):
        with table.noting():
            raise missing_columns(table.sheet, table.kind, ["track"])
        table.raise_faults()
    if inherited:
        tell("A wagon with no track of its own stands on the track written above it.")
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
    is_labelled = unlabelled(name) != name
    if not is_alone:
        is_split = is_labelled and row.cell("track").text not in tracks
        return name if is_split and (name in tracks or not _is_complete(row)) else None
    # In the column of wagons, 3 and №3 are wagons.
    if row.cell("wagon").text and not (is_labelled and name[0].isalpha()):
        return None
    return name if name in tracks else text


def _is_aside(row: Row, tracks: Names) -> bool:
    if _is_wagon(row, tracks):
        return False
    return is_aside(
        row,
        is_complete=_is_complete(row) and not _COUNT.fullmatch(row.cell("wagon").text),
        names_a_track=row.cell("track").text in tracks,
    )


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
