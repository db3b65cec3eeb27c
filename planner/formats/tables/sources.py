"""Opens a file or a DataFrame, and finds in it the sheet that holds a table."""

import io
import os
from collections.abc import Sequence
from zipfile import ZipFile

from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.files import PathLike, read_bytes, reading
from planner.formats.tables.columns import KINDS, Kind
from planner.formats.tables.decoding import decode
from planner.formats.tables.delimited import read_delimited
from planner.formats.tables.frames import DataFrame, read_frame
from planner.formats.tables.header_search import header_row, in_russian, named
from planner.formats.tables.names import plain
from planner.formats.tables.notes import listed, warn
from planner.formats.tables.sheet import Sheet, check_rows
from planner.formats.tables.table import Table
from planner.formats.tables.workbook import check_unpacked_size, unpacking

Source = PathLike | DataFrame

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def open_tables(given: Source, kinds: Sequence[Kind], encoding: str | None) -> list[Table]:
    """A table of each kind."""
    return open_with_extra(given, kinds, None, encoding)[0]


def open_with_extra(
    given: Source, kinds: Sequence[Kind], extra: Kind | None, encoding: str | None
) -> tuple[list[Table], list[Sheet]]:
    """Also the sheets that may hold an `extra` kind, which a workbook need not have."""
    if isinstance(given, DataFrame):
        if len(kinds) > 1:
            raise InputError("a DataFrame holds one table; give the tracks and the wagons one each")
        with reading(source := f"the DataFrame of {kinds[0].name}"):
            return [Table(read_frame(given, source), kinds[0])], []
    content = read_bytes(given)
    with reading(given):
        sheets = _sheets(content, os.fspath(given), kinds, encoding)
        chosen = (
            sheets if sheets and sheets[0].name is None else [_choose(sheets, k) for k in kinds]
        )
        tables = [Table(_whole(s, k, content), k) for s, k in zip(chosen, kinds, strict=True)]
        rest = [sheet for sheet in sheets if all(sheet is not taken for taken in chosen)]
        found = _titled(rest, extra) or _well_headed(rest, extra) if extra else []
        return tables, [_whole(sheet, extra, content) for sheet in found if extra]


def _sheets(
    content: bytes, source: str, kinds: Sequence[Kind], encoding: str | None
) -> list[Sheet]:
    """The content tells the format: files are often misnamed."""
    if not content:
        raise InputError("the file is empty")
    if content.startswith((_ZIP, _OLD_OFFICE)):
        return _read_workbook(content, source, whole=False)
    if len(kinds) > 1:
        raise InputError(
            "this is not a workbook; a CSV file holds one table, "
            "so give the tracks and the wagons a file each"
        )
    return [read_delimited(decode(content, source, encoding), source, kinds[0])]


def every_sheet(content: bytes, kind: Kind) -> list[Sheet]:
    """All that might hold a table of this kind, with no choice made among them."""
    return _sheets(content, "", [kind], None)


def _read_workbook(content: bytes, source: str, whole: bool) -> list[Sheet]:
    """Each library is imported only for its own kind of file."""
    with unpacking():
        if content.startswith(_OLD_OFFICE):
            from planner.formats.tables.xls import read_xls

            return read_xls(content, source)
        with ZipFile(io.BytesIO(content)) as archive:
            check_unpacked_size(archive)
            parts = set(archive.namelist())
        if {"mimetype", "content.xml"} <= parts:
            from planner.formats.tables.ods import read_ods

            return read_ods(content, source)
        is_excel = any(name.startswith("xl/") and name.endswith(".xml") for name in parts)
        if is_excel and "xl/workbook.bin" not in parts:
            from planner.formats.tables.xlsx import read_xlsx

            return read_xlsx(content, source, whole)
        raise InputError("this is not an .xlsx, .xls or .ods workbook; save it as one, or as CSV")


def _whole(sheet: Sheet, kind: Kind, content: bytes) -> Sheet:
    """A sheet that was cut short is past the limit, unless its title and header make it so."""
    if sheet.full_length is None:
        return sheet
    header = header_row(sheet, kind)[0]
    check_rows(sheet.full_length - sum(number <= header for number in sheet.rows), kind.name)
    sheets = _read_workbook(content, sheet.source, whole=True)
    return next(other for other in sheets if other.name == sheet.name)


def is_titled(sheet: Sheet, kind: Kind) -> bool:
    return plain(sheet.name or "") in map(plain, kind.sheet_names)


def _titled(sheets: list[Sheet], kind: Kind) -> list[Sheet]:
    return [sheet for sheet in sheets if sheet.rows and is_titled(sheet, kind)]


def _well_headed(sheets: list[Sheet], kind: Kind) -> list[Sheet]:
    """Those with nearly all the main columns, and no row that looks like another table's header."""
    return [
        sheet
        for sheet in sheets
        if header_row(sheet, kind)[1] >= (len(kind.required), len(kind.main) - 2)
        and all(header_row(sheet, other)[1][0] < len(other.required) for other in KINDS)
    ]


def _choose(sheets: list[Sheet], kind: Kind) -> Sheet:
    scores = [header_row(sheet, kind)[1] for sheet in sheets]
    best = max(scores, default=(0, 0))
    likeliest = [sheet for sheet, score in zip(sheets, scores, strict=True) if score == best]
    complete = likeliest if best[0] == len(kind.required) else []
    # The nearest miss is returned for the sake of its message, which names the missing column.
    near = likeliest[:1] if best[1] > 1 else []
    if not (candidates := _titled(sheets, kind) or complete or near):
        columns = named(kind, kind.main, any(in_russian(sheet, kind) for sheet in sheets))
        raise InputError(
            f"no sheet holds the {kind.name}: expected a header with {columns}. "
            f"Name the sheet {shown(kind.sheet_names[0])}, or give its headings with --column"
        )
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
