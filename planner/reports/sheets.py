"""The switch list as tables, for CSV and XLSX. Users' text never becomes a formula."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from attrs import frozen

from planner.reports.language import printable
from planner.reports.switch_list import SwitchList
from planner.reports.wagons import Listed

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

Row = tuple[str | float, ...]

_LISTED = {"place": 7, "cut": 18, "wagons": 9, "numbers": 42, "marks": 42}
_MOVES = {"number": 6, "time": 13, "train": 10, "trip": 6, "action": 13, "order": 38, "tracks": 38}
_MOVES |= {"metres": 10, "wagons": 9, "cuts": 24, "parting": 34, "marks": 30}

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
# Excel reads these as a date, a time or a rounded number, and drops leading zeros.
_CONVERTED = re.compile(r"(?![1-9][0-9]{0,10}$|0$)\s*[0-9][0-9 .,:/%eE+-]*$")


@frozen
class _Table:
    """`columns` gives each column's key among the words, and its width in characters."""

    name: str
    title: str
    columns: Mapping[str, int]
    rows: list[Row]


def as_csv(listing: SwitchList) -> bytes:
    """The moves, and beneath them the other tables. Excel needs the BOM to see UTF-8."""
    say, text = listing.say, io.StringIO()
    # All text is quoted, so that it stays one cell even under another region's delimiter.
    writer = csv.writer(text, delimiter=say("csv_delimiter"), quoting=csv.QUOTE_NONNUMERIC)
    for index, table in enumerate(_tables(listing)):
        if index:
            writer.writerows([[], [table.title]])
        if table.columns:
            writer.writerow(say(f"column.{column}") for column in table.columns)
        for row in table.rows:
            writer.writerow(_csv_cell(cell, say("decimal")) for cell in row)
    return text.getvalue().encode("utf-8-sig")


def as_xlsx(listing: SwitchList) -> bytes:
    from openpyxl import Workbook

    book, content = Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    book.properties.title, book.properties.creator = listing.say("list.title"), None
    for table in _tables(listing):
        heading = tuple(listing.say(f"column.{column}") for column in table.columns)
        _fill(book.create_sheet(table.name), table, heading)
    book.save(content)
    return content.getvalue()


def _csv_cell(cell: str | float, decimal: str) -> str | int:
    if isinstance(cell, str):
        text = printable(cell)
        plain = isinstance(cell, _Clock) or not (_FORMULA.match(text) or _CONVERTED.match(text))
        return text if plain else f"'{text}"
    return int(cell) if cell == int(cell) else str(cell).replace(".", decimal)


class _Clock(str):
    """A time of ours, which a spreadsheet is welcome to read as one."""

    __slots__ = ()


def _fill(sheet: "Worksheet", table: _Table, heading: Row) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    wrapped, bold = Alignment(wrap_text=True, vertical="top"), Font(bold=True)
    sheet.cell(1, 1, table.title).font = Font(bold=True, size=13)
    for number, row in enumerate([heading, *table.rows] if heading else table.rows, start=2):
        for column, value in enumerate(row, start=1):
            if value == "":
                continue
            cell = sheet.cell(number, column, printable(value) if isinstance(value, str) else value)
            cell.alignment = wrapped
            if isinstance(value, str):
                # openpyxl takes "=..." for a formula; the prefix keeps it text through an edit.
                cell.data_type, cell.quotePrefix = "s", bool(_FORMULA.match(value))
            if row is heading:
                cell.font, cell.fill = bold, PatternFill("solid", fgColor="E4E9EF")
    for column, width in enumerate(table.columns.values() or (18, 110), start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    if heading:
        sheet.freeze_panes, sheet.print_title_rows = "A3", "1:2"
        sheet.auto_filter.ref = f"A2:{get_column_letter(len(heading))}{len(table.rows) + 2}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_setup.fitToPage = True


def _tables(listing: SwitchList) -> Iterator[_Table]:
    say = listing.say
    totals: list[Row] = [*listing.totals, *(("", note) for note in listing.notes)]
    trains, sidings = {"train": 12, "ready": 13}, {"track": 14, "used": 12, "capacity": 14}
    yield _Table(say("sheet.moves"), say("list.title"), _MOVES, list(_moves(listing)))
    yield _Table(say("sheet.totals"), say("list.totals"), {}, totals)
    yield _Table(say("sheet.trains"), say("list.make_up"), trains | _LISTED, list(_trains(listing)))
    yield _Table(say("sheet.sidings"), say("list.left"), sidings | _LISTED, list(_sidings(listing)))


def _moves(listing: SwitchList) -> Iterator[Row]:
    for train in listing.trains:
        for trip in train.trips:
            for line in trip.lines:
                yield (
                    *(line.number, _Clock(line.time), train.id, trip.number, line.action),
                    *(f"{line.action} {line.order}", line.tracks, line.metres, line.wagons),
                    *(line.cuts, line.parting, line.marks),
                )


def _trains(listing: SwitchList) -> Iterator[Row]:
    for train in listing.trains:
        yield from _listed((train.id, _Clock(train.ready)), train.make_up)


def _sidings(listing: SwitchList) -> Iterator[Row]:
    for siding in listing.sidings:
        yield from _listed((siding.id, siding.used, siding.capacity), siding.cuts)


def _listed(head: Row, cuts: tuple[Listed, ...]) -> list[Row]:
    rows: list[Row] = [
        (*head, place, cut.cut, cut.wagons, cut.numbers, cut.marks)
        for place, cut in enumerate(cuts, start=1)
    ]
    return rows or [(*head, "", "", 0, "", "")]
