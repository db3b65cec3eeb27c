"""From a file's bytes to its sheets, whatever its format."""

import io
from collections.abc import Sequence
from zipfile import ZipFile

from planner.domain.language import Language, Phrase
from planner.errors import InputError
from planner.formats.tables.columns.known import Kind
from planner.formats.tables.files.decoding import decode
from planner.formats.tables.files.delimited import read_delimited
from planner.formats.tables.files.sheet import Sheet
from planner.formats.tables.files.workbook import check_unpacked_size, unpacking

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def read_sheets(
    content: bytes, source: str, kinds: Sequence[Kind], encoding: str | None, say: Language
) -> list[Sheet]:
    """The content tells the format: files are often misnamed."""
    if not content:
        raise InputError(Phrase("in_file.empty"))
    if content.startswith((_ZIP, _OLD_OFFICE)):
        return read_workbook(content, source, whole=False)
    if len(kinds) > 1:
        raise InputError(Phrase("in_file.one_table"))
    return [read_delimited(decode(content, source, encoding, say), source, kinds[0])]


def read_workbook(content: bytes, source: str, whole: bool) -> list[Sheet]:
    """Each library is imported only for its own kind of file."""
    with unpacking():
        if content.startswith(_OLD_OFFICE):
            from planner.formats.tables.files.xls import read_xls

            return read_xls(content, source)
        with ZipFile(io.BytesIO(content)) as archive:
            check_unpacked_size(archive)
            parts = {name.lower().replace("\\", "/") for name in archive.namelist()}
        if {"mimetype", "content.xml"} <= parts:
            from planner.formats.tables.files.ods import read_ods

            return read_ods(content, source)
        is_excel = any(name.startswith("xl/") and name.endswith(".xml") for name in parts)
        if is_excel and "xl/workbook.bin" not in parts:
            from planner.formats.tables.files.xlsx import read_xlsx

            return read_xlsx(content, source, whole)
        raise InputError(Phrase("in_file.other_workbook"))
