"""Opens a file, and finds in it the sheet that holds a table."""

import os

from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.files import PathLike, read_bytes, reading
from planner.formats.tables.columns import Kind
from planner.formats.tables.decoding import decode
from planner.formats.tables.delimited import read_delimited
from planner.formats.tables.header import header_row, in_russian
from planner.formats.tables.names import plain
from planner.formats.tables.notes import listed, warn
from planner.formats.tables.sheet import Sheet
from planner.formats.tables.table import Table

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def open_tables(path: PathLike, kinds: list[Kind], encoding: str | None) -> list[Table]:
    """A table of each kind. The content tells the format, as files are often misnamed."""
    source, content = os.fspath(path), read_bytes(path)
    with reading(path):
        if not content:
            raise InputError("the file is empty")
        if content.startswith(_ZIP):
            from planner.formats.tables.workbook import read_workbook

            sheets = read_workbook(content, source)
            return [Table(_choose(sheets, kind), kind) for kind in kinds]
        if content.startswith(_OLD_OFFICE):
            raise InputError("this is an .xls workbook, or has a password; save it as plain .xlsx")
        if len(kinds) > 1:
            raise InputError(
                "this is not an .xlsx workbook; a CSV file holds one table, "
                "so give the tracks and the wagons a file each"
            )
        sheet = read_delimited(decode(content, source, encoding), source, kinds[0])
        return [Table(sheet, kinds[0])]


def _choose(sheets: list[Sheet], kind: Kind) -> Sheet:
    scores = [header_row(sheet, kind)[1] for sheet in sheets]
    full = len(kind.required)
    complete = [sheet for sheet, score in zip(sheets, scores, strict=True) if score == full]
    titles = {plain(title) for title in kind.sheet_names}
    named = [sheet for sheet in sheets if sheet.rows and plain(sheet.name or "") in titles]
    # The nearest miss is returned for the sake of its message, which names the missing column.
    near = [sheets[scores.index(max(scores))]] if max(scores, default=0) > 1 else []
    if not (candidates := named or complete or near):
        columns = kind.named(kind.required, any(in_russian(sheet, kind) for sheet in sheets))
        raise InputError(f"no sheet holds the {kind.name}: expected a header with {columns}")
    chosen, *rivals = candidates
    if rivals:
        raise InputError(
            f"the sheets {listed(sheet.name or '' for sheet in candidates)} all hold "
            f"{kind.name}; name the one to read, and no other, {shown(kind.sheet_names[0])}"
        )
    for other in complete:
        if other is not chosen:
            warn(f"{other.source}: sheet {shown(other.name)} holds {kind.name} too; it is not read")
    return chosen
