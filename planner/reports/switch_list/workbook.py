"""The switch list as an XLSX workbook. Users' text never becomes a formula."""

import datetime
import io
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter

from planner.domain.language import printable
from planner.formats.spreadsheet_text import put_text
from planner.reports.switch_list.listing import SwitchList
from planner.reports.switch_list.tables import EventWord, Row, Table, tables

_WRAPPED = Alignment(wrap_text=True, vertical="top")
_OF_AN_EVENT = PatternFill("solid", fgColor="EFEAF9"), Font(name="Calibri", size=11, italic=True)
# The earliest date that a zip file can hold.
_UNDATED = datetime.datetime(1980, 1, 1)


def as_xlsx(listing: SwitchList) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.title, book.properties.creator = listing.say("list.title"), None
    for table in tables(listing):
        sheet = book.create_sheet(table.name)
        for number, row in enumerate(filter(None, [table.heading, *table.rows]), start=2):
            _write_row(sheet, number, row)
        _lay_out(sheet, table)
        # In a page's header, & starts a code. It holds 255 characters, and the plan's code is last.
        header = listing.heading.text[-120:].replace("&", "&&")
        sheet.oddHeader.left.text = header
    return _undated(book)


def _write_row(sheet: Worksheet, number: int, row: Row) -> None:
    is_event = any(isinstance(value, EventWord) for value in row)
    for column, value in enumerate(row, start=1):
        if is_event:
            sheet.cell(number, column).fill, sheet.cell(number, column).font = _OF_AN_EVENT
        if value == "":
            continue
        cell = sheet.cell(number, column)
        cell.alignment = _WRAPPED
        if isinstance(value, str):
            put_text(cell, printable(value))
        else:
            cell.value = value


def _lay_out(sheet: Worksheet, table: Table) -> None:
    sheet.cell(1, 1, table.title).font = Font(name="Calibri", bold=True, size=13)
    for column, width in enumerate(table.widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    if table.heading:
        for cell in sheet[2]:
            cell.font = Font(name="Calibri", bold=True, size=11)
            cell.fill = PatternFill("solid", fgColor="E4E9EF")
        sheet.freeze_panes, sheet.print_title_rows = "A3", "1:2"
        sheet.auto_filter.ref = f"A2:{get_column_letter(sheet.max_column)}{sheet.max_row}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_setup.fitToPage = True


def _undated(book: Workbook) -> bytes:
    """`Workbook.save` stamps the time on the file and each of its parts, so no two are equal."""
    book.properties.created = book.properties.modified = _UNDATED
    stamped, content = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, ZipFile(stamped, "w")).save()
    with ZipFile(stamped) as source, ZipFile(content, "w") as archive:
        for name in source.namelist():
            archive.writestr(ZipInfo(name), source.read(name), ZIP_DEFLATED)
    return content.getvalue()
