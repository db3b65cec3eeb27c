"""XLS workbooks, through xlrd: calamine would give a cell with an error as empty."""

import io
from typing import Any

import xlrd

from planner.formats.tables.files.sheet import Cell, Sheet
from planner.formats.tables.files.workbook import Grid, typed_cell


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
        case xlrd.XL_CELL_DATE:
            return typed_cell(xlrd.xldate_as_datetime(stored.value, book.datemode))
        case xlrd.XL_CELL_BOOLEAN:
            return typed_cell(bool(stored.value))
        case xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[stored.xf_index].format_key)
            return typed_cell(stored.value, (style and style.format_str) or "")
    return typed_cell(stored.value)
