"""How each sort of export is read. A sort is known by its headings."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from planner.app.index import Export, Index, Reading
from planner.app.notes import collecting
from planner.app.opening.sheets import UploadedSheet, sheets_in
from planner.app.opening.upload import Upload
from planner.domain.language import Language
from planner.errors import InputError
from planner.formats.tables.header import heading_texts
from planner.formats.tables.sheet import HEAD_ROWS, Sheet

_MOST_EXPORTS = 30
_LIKENESS = 0.8
"""The share of headings in common. An export may gain or lose a column and still be the same."""


def recalled(uploads: Sequence[Upload], index: Index, say: Language) -> Reading:
    """The choices that were last made for such files. None holds for the planner's own workbook."""
    known: dict[str, Export] = {}
    is_foreign = False
    for encoding in {None, *(own.reading.encoding for own in index.exports)}:
        for upload in uploads:
            sheets = _foreign_sheets(upload, encoding, say)
            is_foreign |= bool(sheets)
            for own in (own for own in index.exports if own.reading.encoding == encoding):
                if any(_is_of_sort(sheet, own) for sheet in sheets):
                    known[own.table] = own
    if not known:
        return index.reading if is_foreign else Reading()
    columns = {table: own.reading.columns.get(table, {}) for table, own in known.items()}
    first = known.get("wagons") or next(iter(known.values()))
    return first.reading.model_copy(update={"columns": columns})


def remembered(sheets: Sequence[UploadedSheet], chosen: Reading, index: Index) -> dict[str, object]:
    """The keys of the index once these sheets have been opened."""
    if not (read := [own for own in sheets if own.kind and not own.sheet.is_ours]):
        return {}
    kept = [old for old in index.exports if not any(_is_of_sort(own.sheet, old) for own in read)]
    new = [
        Export(
            table=own.table,
            headings=tuple(filter(None, heading_texts(own.sheet, own.header))),
            reading=chosen,
        )
        for own in read
    ]
    return {"exports": (*kept, *new)[-_MOST_EXPORTS:], "reading": Reading()}


def _foreign_sheets(upload: Upload, encoding: str | None, say: Language) -> list[Sheet]:
    """The trial reading reports whatever is wrong with the file."""
    with collecting(), suppress(InputError):
        return [sheet for sheet in sheets_in(upload, encoding, say) if not sheet.is_ours]
    return []


def _is_of_sort(sheet: Sheet, export: Export) -> bool:
    known = set(export.headings)
    rows = ({*filter(None, heading_texts(sheet, row))} for row in islice(sheet.rows, HEAD_ROWS))
    return any(len(row & known) >= _LIKENESS * len(row | known) for row in rows)
