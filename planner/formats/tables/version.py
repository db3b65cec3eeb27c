"""Which version of the tables a file is. Headings and sheets of later versions are not read in it.

The version stands in a cell, as cells are all that every program keeps when it saves a file again.
"""

import re
from itertools import islice

from attrs import evolve

from planner.domain.language import Phrase
from planner.errors import InputError
from planner.formats.tables.columns import SHIFT, TRAINS, UNSTATED, VERSION
from planner.formats.tables.sheet import HEAD_ROWS, Cell, Sheet

_STATEMENT = re.compile(r"(?:tables version|версия таблиц):? ?([1-9][0-9]{0,5})", re.IGNORECASE)
# As released workbooks have them, whatever the template says today.
_HEADERS_OF_NOTES = (["Sheet", "Column", "What to type"], ["Лист", "Столбец", "Что вводить"])


def with_version(sheets: list[Sheet]) -> list[Sheet]:
    """The sheets of one file, each with its version, and without the rows that state it."""
    stated = [
        {n: own for n, row in islice(sheet.rows.items(), HEAD_ROWS) if (own := _stated_in(row))}
        for sheet in sheets
    ]
    # To raise the version, a user may add a row and leave the old one.
    versions = [own for rows in stated for own in rows.values()]
    version = max(versions or map(_explained_by, filter(is_notes, sheets)), default=UNSTATED)
    if version > VERSION:
        raise InputError(Phrase("in_version.newer", version=version, known=VERSION))
    is_ours = any(map(is_notes, sheets))
    tells = is_ours or bool(versions)
    rests = (
        {number: cells for number, cells in sheet.rows.items() if number not in rows}
        for sheet, rows in zip(sheets, stated, strict=True)
    )
    return [
        evolve(sheet, version=version, is_ours=is_ours, rows=rows, tells_version=tells)
        for sheet, rows in zip(sheets, rests, strict=True)
    ]


def is_notes(sheet: Sheet) -> bool:
    """The sheet on which the planner explains the columns of a workbook that it has written."""
    return any(
        _texts(row)[:3] in _HEADERS_OF_NOTES for row in islice(sheet.rows.values(), HEAD_ROWS)
    )


def came_later(what: str, since: int, version: int, **blanks: str) -> str:
    """The warning for a heading or a sheet that the file's version does not have."""
    return Phrase("in_version.came_later", what=what, since=since, version=version, **blanks)


def _stated_in(row: list[Cell]) -> int | None:
    """The number may be in the next cell, and a remark may follow."""
    texts = _texts(row)
    found = _STATEMENT.fullmatch(" ".join(texts[:1])) or _STATEMENT.fullmatch(" ".join(texts[:2]))
    return int(found[1]) if found else None


def _explained_by(notes: Sheet) -> int:
    """Versions 1 to 3 were first written with no statement. Each of them brought one more sheet."""
    explained = {text for row in notes.rows.values() for text in _texts(row)[:1]}
    return max((k.since for k in (TRAINS, SHIFT) if explained & {*k.sheet_names}), default=1)


def _texts(row: list[Cell]) -> list[str]:
    return [cell.text for cell in row if cell.text]
