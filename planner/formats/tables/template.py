"""A filled-in workbook to start from, with notes on its columns."""

import io
import tomllib
from importlib import resources
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.capacity import CLEARANCE, WAGON_LENGTH
from planner.formats.tables.columns import TRACKS, WAGONS

_LANGUAGES = ("en", "ru")
# Formatted as text, so that Excel keeps zeros and long numbers, and makes no date of 1-2.
_NAMES = {"track", "parent", "wagon", "train", "cut", "only_on"}
_BOLD = Font(name="Calibri", size=11, bold=True)
_EXAMPLE: dict[str, list[tuple[str | float | None, ...]]] = {
    "tracks": [
        ("headshunt", None, 260, 15),
        ("departure", "headshunt", 280, 16, "assembly"),
        ("lead", "headshunt", 70),
        ("1", "lead", 190, 10),
        ("ladder", "lead", 45),
        ("2", "ladder", 160, 8),
        ("3", "ladder", 140),
    ],
    "wagons": [
        ("1", 1, "52000015", None, None, None, None, None, None, "empty"),
        ("1", 2, "52000023", None, None, None, None, None, None, "empty"),
        ("1", 3, "52000031", "3501", 2, 1, None, None, None, "timber"),
        ("1", 4, "52000049", "3501", 1, None, None, None, None, "timber"),
        ("2", 1, "52000056", "3503", 2, 2, None, None, "2; 3", "acid"),
        ("2", 2, "52000064", "3501", 4, None, None, None, None, "cement"),
        ("2", 3, "52000072", "3501", 3, None, None, None, None, "cement"),
        ("3", 1, "52000080", None, None, None, "pipes", 1.4, None, "pipes"),
        ("3", 2, "52000098", None, None, None, "pipes", 1.4, None, "pipes"),
        ("3", 3, "52000106", "3503", 1, None, None, None, None, "timber"),
    ],
}


def template(language: str = "en") -> bytes:
    if language not in _LANGUAGES:
        raise InputError(f"the language must be {' or '.join(_LANGUAGES)}, not {shown(language)}")
    texts = resources.files(__package__).joinpath("template.toml").read_text(encoding="utf-8")
    say = tomllib.loads(texts)[language]
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = None
    notes = []
    for kind in (TRACKS, WAGONS):
        sheet = book.create_sheet(kind.sheet_names[_LANGUAGES.index(language)])
        columns = {
            column: (heading, note.format(clearance=CLEARANCE, wagon_length=WAGON_LENGTH))
            for column, (heading, note) in say[kind.name].items()
        }
        sheet.append([heading for heading, _ in columns.values()])
        for row in _EXAMPLE[kind.name]:
            sheet.append([say["words"].get(value, value) for value in row])
        _explain(sheet, columns)
        notes += [(sheet.title, *column) for column in columns.values()]
    _write_help(book.create_sheet(say["help"]), say, notes)
    book.save(content := io.BytesIO())
    return content.getvalue()


def _explain(sheet: Worksheet, columns: dict[str, tuple[str, str]]) -> None:
    sheet.freeze_panes = "A2"
    for index, (column, (_, note)) in enumerate(columns.items(), start=1):
        letter = get_column_letter(index)
        top = sheet[letter][0]
        top.font, top.comment = _BOLD, Comment(note, "planner", height=140, width=320)
        sheet.column_dimensions[letter].width = 20
        if column in _NAMES:
            for styled in (sheet.column_dimensions[letter], *sheet[letter]):
                styled.number_format = "@"


def _write_help(sheet: Worksheet, say: dict[str, Any], notes: list[tuple[str, str, str]]) -> None:
    for row in (say["help_heading"], *notes, (), *((None, None, line) for line in say["advice"])):
        sheet.append(row)
    for letter, width in zip("ABC", (12, 18, 100), strict=True):
        sheet.column_dimensions[letter].width = width
        sheet[letter][0].font = _BOLD
        for cell in sheet[letter]:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
