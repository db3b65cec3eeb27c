"""A workbook of all the tables, with notes on their columns. Users' text stays text."""

import io
from collections.abc import Mapping, Sequence

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from planner.domain.language import Language
from planner.formats.spreadsheet_text import put_text
from planner.formats.tables.columns.known import SHIFT, TRACKS, TRAINS, WAGONS
from planner.formats.tables.units import CLEARANCE, WAGON_LENGTH

Value = str | float | None
Rows = Sequence[Mapping[str, Value]]
Columns = dict[str, tuple[str, str]]
"""The heading and the note of each."""

STATION_COLUMNS = {"far_end_joins", "end_names", "slot_metres"}
"""Of the tracks. A workbook has each only where it is filled."""

_SHEETS = (TRACKS, WAGONS, TRAINS, SHIFT)
_LANGUAGES = ("en", "ru")
# Formatted as text, so that Excel keeps zeros and long numbers, and makes no date of 1-2.
_NAMES = {"track", "parent", "wagon", "train", "cut", "only_on", "kind", "deliver_to", "stays_on"}
_NAMES |= {"far_end_joins", "name", "start", "opens", "due", "leaves"}
_BOLD = Font(name="Calibri", size=11, bold=True)


class Book:
    """`columns` starts as the template's, by table, and may be changed before `saved`."""

    def __init__(self, say: Language) -> None:
        self.say, self.language = say, say.code
        self.texts = say.section("template")
        self.words = say.section("template.words")
        self.columns: dict[str, Columns] = {
            kind.name: {
                column: (heading, note.format(clearance=CLEARANCE, wagon_length=WAGON_LENGTH))
                for column, (heading, note) in say.section(f"template.{kind.name}").items()
            }
            for kind in _SHEETS
        }

    def saved(self, rows: Mapping[str, Rows], advice: Sequence[str]) -> bytes:
        book = Workbook()
        book.remove(book.worksheets[0])
        book.properties.creator = None
        notes = []
        for kind in _SHEETS:
            sheet = book.create_sheet(kind.sheet_names[_LANGUAGES.index(self.language)])
            columns = self.columns[kind.name]
            _fill(sheet, [[heading for heading, _ in columns.values()]])
            _fill(
                sheet,
                [[row.get(column) for column in columns] for row in rows.get(kind.name, ())],
                2,
            )
            _explain(sheet, columns)
            notes += [(sheet.title, *column) for column in columns.values() if column[1]]
        lines = [self.texts["help_heading"], *notes, (), *((None, None, line) for line in advice)]
        _write_help(book.create_sheet(self.texts["help"]), lines)
        book.save(content := io.BytesIO())
        return content.getvalue()


def _fill(sheet: Worksheet, rows: Sequence[Sequence[Value]], first: int = 1) -> None:
    for number, row in enumerate(rows, start=first):
        for column, value in enumerate(row, start=1):
            if isinstance(value, str):
                put_text(sheet.cell(number, column), value)
            elif value is not None:
                sheet.cell(number, column, value)


def _explain(sheet: Worksheet, columns: Columns) -> None:
    sheet.freeze_panes = "A2"
    for index, (column, (_, note)) in enumerate(columns.items(), start=1):
        letter = get_column_letter(index)
        top = sheet.cell(1, index)
        top.font = _BOLD
        if note:
            top.comment = Comment(note, "planner", height=160, width=320)
        sheet.column_dimensions[letter].width = 20
        if column in _NAMES:
            for styled in (sheet.column_dimensions[letter], *sheet[letter]):
                styled.number_format = "@"


def _write_help(sheet: Worksheet, lines: Sequence[Sequence[Value]]) -> None:
    _fill(sheet, lines)
    for letter, width in zip("ABC", (12, 22, 100), strict=True):
        sheet.column_dimensions[letter].width = width
        sheet[letter][0].font = _BOLD
        for cell in sheet[letter]:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
