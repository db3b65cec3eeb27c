"""XLSX workbooks."""

import io
import re
import warnings
from functools import lru_cache
from typing import IO, Any
from zipfile import ZipFile, ZipInfo

from defusedxml.ElementTree import fromstring, iterparse
from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from planner.domain.language import Phrase
from planner.formats.tables import sheet
from planner.formats.tables.names import tidy
from planner.formats.tables.sheet import EMPTY, HEAD_ROWS, Cell, Grid, Sheet, is_time, typed_cell

_ROW_END = re.compile(rb"</(\w+:|)row>")
_is_date_format = lru_cache(maxsize=256)(is_date_format)
_VALUE = re.compile(rb"<(?:\w+:)?[vt](?: [^>]*)?(?<!/)>\s*[^<\s]")


class _Package(ZipFile):
    """The names of a workbook's parts are the same in any case; some programs rely on that."""

    def getinfo(self, name: str) -> ZipInfo:
        if name not in self.NameToInfo:
            name = next((own for own in self.NameToInfo if _same(own) == _same(name)), name)
        return super().getinfo(name)


def _same(part: str) -> str:
    return part.lower().replace("\\", "/")


class _Parts(list[str]):
    def __contains__(self, name: object) -> bool:
        return _same(str(name)) in map(_same, self)


class _Reader(ExcelReader):
    def __init__(self, content: bytes) -> None:
        super().__init__(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        self.archive = _Package(io.BytesIO(content))
        self.valid_files = _Parts(self.valid_files)

    def read_strings(self) -> None:
        """As they are stored. openpyxl would undo one escape, and leave the others to us."""
        manifest: Any = self.package
        if listed := manifest.find(SHARED_STRINGS):
            with self.archive.open(listed.PartName[1:]) as part:
                for _, element in iterparse(part):
                    if element.tag == f"{{{SHEET_MAIN_NS}}}si":
                        text: Any = Text.from_tree(element)
                        self.shared_strings.append(text.content)
                        element.clear()

    def read_worksheets(self) -> None:
        """Dates are left as numbers: openpyxl turns one that is no date into an error."""
        vars(self.wb)["_date_formats"] = set()
        super().read_worksheets()


def read_xlsx(content: bytes, source: str) -> list[Sheet]:
    """A sheet that is surely past the limit of rows gives only its head: parsing is slow."""
    content, lengths = _with_long_sheets_cut(content)
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it skips; none holds a value.
        warnings.filterwarnings("ignore", module="openpyxl")
        reader = _Reader(content)
        reader.read()
        parts = {page.name: link.target for page, link in reader.parser.find_sheets()}
        zero_is_unset = _awaits_calculation(reader.archive.read(reader.parser.workbook_part_name))
        grid, sheets = Grid(), []
        worksheets: list[Any] = reader.wb.worksheets
        for worksheet in worksheets:
            # Some programs state a wrong size, beyond which cells would be lost.
            worksheet.reset_dimensions()
            grid.fill(list(map(_cell, row)) for row in worksheet.iter_rows())
            with reader.archive.open(name := parts[worksheet.title]) as part:
                _add_unseen(grid, part, zero_is_unset)
            sheets.append(
                Sheet(source, grid.take(), worksheet.title, full_length=lengths.get(_same(name)))
            )
    return sheets


def _with_long_sheets_cut(content: bytes) -> tuple[bytes, dict[str, int]]:
    """The workbook, and how many filled rows each part had that is cut."""
    with ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    lengths = {}
    for name, xml in parts.items():
        if xml.count(b"row>") <= sheet.MAX_ROWS:
            continue
        start, filled = 0, []
        for end in _ROW_END.finditer(xml):
            if _VALUE.search(xml, start, end.start()):
                filled.append(end)
            start = end.end()
        if len(filled) > sheet.MAX_ROWS + HEAD_ROWS:
            last = filled[:HEAD_ROWS][-1]
            parts[name] = xml[: last.end()] + b"</%bsheetData></%bworksheet>" % (last[1], last[1])
            lengths[_same(name)] = len(filled)
    if not lengths:
        return content, {}
    with ZipFile(shorter := io.BytesIO(), "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
    return shorter.getvalue(), lengths


def _awaits_calculation(workbook: bytes) -> bool:
    """XlsxWriter saves 0 for each formula, and this flag. openpyxl gives the flag as always set."""
    settings = fromstring(workbook).find("{*}calcPr")
    return settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")


def _cell(stored: Any) -> Cell:
    if (value := stored.value) is None:
        return EMPTY
    if isinstance(value, str):
        return typed_cell(unescape(value))
    style = stored.number_format or ""
    if type(value) in (int, float) and _is_date_format(style) and is_time(value, style):
        value = from_excel(value, stored.parent.parent.epoch, timedelta=1 <= value < 60)
    return typed_cell(value, style)


def _add_unseen(grid: Grid, part: IO[bytes], zero_is_unset: bool) -> None:
    """What openpyxl's streaming reader does not show: merged cells and formulas never computed."""
    for _, element in iterparse(part):
        tag = element.tag.rpartition("}")[2]
        if tag == "c" and _is_uncomputed(element, zero_is_unset):
            formula = Cell(
                tidy(f"={element.findtext('{*}f')}"), damage=Phrase("in_cell.uncomputed")
            )
            grid.put(*coordinate_to_tuple(element.get("r")), formula)
        elif tag == "mergeCell":
            corners = element.get("ref").split(":")
            (top, column), (bottom, _) = map(coordinate_to_tuple, (corners[0], corners[-1]))
            grid.merge_down(top, bottom, column)
        elif tag == "row":
            element.clear()


def _is_uncomputed(cell: Any, zero_is_unset: bool) -> bool:
    # A formula that gave empty text has no value either, but has the type `str`.
    if cell.find("{*}f") is None or cell.get("t") == "str":
        return False
    value = cell.findtext("{*}v")
    return not value or (zero_is_unset and value == "0")
