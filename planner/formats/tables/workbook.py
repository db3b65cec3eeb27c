"""XLSX workbooks."""

import datetime
import io
import re
import warnings
from collections.abc import Iterable
from typing import IO, Any
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.escape import unescape

from planner.errors import InputError
from planner.formats.tables.sheet import EMPTY, Cell, Sheet, check_size
from planner.formats.tables.text import tidy

MAX_UNPACKED_BYTES = 64 * 2**20

_EXACT_DIGITS = 15
_PADDED = re.compile("0{2,}")
_UNCOMPUTED = "is a formula with no saved value; open the workbook and save it"

Rows = dict[int, list[Cell]]


def read_workbook(content: bytes, source: str) -> list[Sheet]:
    try:
        _check_archive(content)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it skips; none holds a value.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _sheets(content, source)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # A damaged part comes out of zipfile, the XML parser or openpyxl as any exception.
        raise InputError(
            f"the workbook is damaged ({type(error).__name__}); open it and save it as .xlsx"
        ) from error


def _check_archive(content: bytes) -> None:
    with ZipFile(io.BytesIO(content)) as archive:
        # zipfile reads no more of a part than its stated size.
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 2**20
            raise InputError(f"unpacked, the workbook is over the limit of {limit} MiB")
        if not any(name.startswith("xl/") and name.endswith(".xml") for name in archive.namelist()):
            raise InputError("this is not an .xlsx workbook; save it as one, or as CSV")


def _sheets(content: bytes, source: str) -> list[Sheet]:
    reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    reader.read()
    parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    budget, sheets = _Budget(), []
    worksheets: list[Any] = reader.wb.worksheets
    for worksheet in worksheets:
        # Some programs state a wrong size, beyond which cells would be lost.
        worksheet.reset_dimensions()
        rows = _filled_rows(worksheet.iter_rows(), budget)
        with reader.archive.open(parts[worksheet.title]) as part:
            _add_unseen(rows, part, budget)
        sheets.append(Sheet(source, dict(sorted(rows.items())), worksheet.title))
    return sheets


class _Budget:
    def __init__(self) -> None:
        self._cells = 0

    def spend(self, cells: int) -> None:
        self._cells += cells
        check_size(self._cells)


def _filled_rows(stored: Iterable[tuple[Any, ...]], budget: _Budget) -> Rows:
    rows = {}
    for number, row in enumerate(stored, start=1):
        budget.spend(len(row) or 1)
        cells = [EMPTY if cell.value is None else _cell(cell) for cell in row]
        if any(cell.text for cell in cells):
            rows[number] = cells
    return rows


def _cell(stored: Any) -> Cell:
    value = stored.value
    if isinstance(value, str | bool):
        return Cell(tidy(unescape(str(value))))
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        text = str(value).removesuffix(" 00:00:00")
        return Cell(text, damage=f"has become the date or time {text}; type it again as text")
    text = f"{value:.{_EXACT_DIGITS}g}"
    if abs(value) >= 10**_EXACT_DIGITS:
        return Cell(
            text, damage=f"has lost its digits after the {_EXACT_DIGITS}th; type it as text"
        )
    if _PADDED.fullmatch(stored.number_format or ""):
        text = text.zfill(len(stored.number_format))
    return Cell(text, is_number=True)


def _add_unseen(rows: Rows, part: IO[bytes], budget: _Budget) -> None:
    """What openpyxl's streaming reader gives as empty: merged cells and formulas never computed."""

    def put(row: int, column: int, cell: Cell) -> None:
        cells = rows.setdefault(row, [])
        cells += [EMPTY] * (column - len(cells))
        cells[column - 1] = cell

    for _, element in iterparse(part):
        tag = element.tag.rpartition("}")[2]
        if tag == "c" and _is_uncomputed(element):
            row, column = coordinate_to_tuple(element.get("r"))
            budget.spend(column)
            put(row, column, Cell(tidy(f"={element.findtext('{*}f')}"), damage=_UNCOMPUTED))
        elif tag == "mergeCell":
            corners = element.get("ref").split(":")
            (top, column), (bottom, _) = map(coordinate_to_tuple, (corners[0], corners[-1]))
            budget.spend(abs(bottom - top) * column)
            for row in range(top + 1, bottom + 1):
                if row in rows and column <= len(rows.get(top, ())):
                    put(row, column, rows[top][column - 1])
        elif tag == "row":
            element.clear()


def _is_uncomputed(cell: Any) -> bool:
    # A formula that gave empty text has no value either, but has the type `str`.
    return cell.find("{*}f") is not None and not cell.findtext("{*}v") and cell.get("t") != "str"
