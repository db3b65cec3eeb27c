"""XLS workbooks, through xlrd: calamine would give a cell with an error as empty."""

import datetime
import io
from typing import Any

import xlrd

from planner.formats.tables.sheet import Cell, Grid, Sheet, is_time, typed_cell

_LONGEST_DAYS = 60
"""A smaller number is a time of day or a duration, and a larger one a date."""


def read_xls(content: bytes, source: str) -> list[Sheet]:
    # xlrd would print its remarks on standard output, where the yard goes.
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    grid, sheets = Grid(), []
    for page in book.sheets():
        grid.fill([_cell(stored, book) for stored in row] for row in page.get_rows())
        for top, bottom, left, _ in page.merged_cells:
            grid.merge_down(top + 1, bottom, left + 1)
        sheets.append(Sheet(source, grid.take(), page.name))
    return sheets


def _cell(stored: Any, book: Any) -> Cell:
    match stored.ctype:
        case xlrd.XL_CELL_ERROR:
            return Cell(xlrd.error_text_from_code.get(stored.value, "#N/A"))
        case xlrd.XL_CELL_DATE if is_time(stored.value, _number_format(stored, book)):
            return typed_cell(_time(stored.value, book), _number_format(stored, book))
        case xlrd.XL_CELL_BOOLEAN:
            return typed_cell(bool(stored.value))
        case xlrd.XL_CELL_NUMBER:
            return typed_cell(stored.value, _number_format(stored, book))
    return typed_cell(stored.value)


def _number_format(stored: Any, book: Any) -> str:
    style = book.format_map.get(book.xf_list[stored.xf_index].format_key)
    # xlrd has no text for the built-in dates of some regions.
    return str((style and style.format_str) or "d" * (stored.ctype == xlrd.XL_CELL_DATE))


def _time(serial: float, book: Any) -> object:
    if serial < _LONGEST_DAYS:
        return datetime.timedelta(seconds=round(serial * 24 * 3600))
    return xlrd.xldate_as_datetime(serial, book.datemode)
