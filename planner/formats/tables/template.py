"""Workbooks with notes on their columns, and the filled-in ones to start from."""

import io
from collections.abc import Mapping, Sequence

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet
from stdnum import luhn

from planner.domain.language import Language, load_language
from planner.formats.spreadsheet_text import put_text
from planner.formats.tables.columns import APART, OPERATIONS, SHIFT, TRACKS, TRAINS, VERSION, WAGONS
from planner.formats.tables.units import CLEARANCE, WAGON_LENGTH

Value = str | float | None
Rows = Sequence[Mapping[str, Value]]
Columns = dict[str, tuple[str, str]]
"""The heading and the note of each."""

_RARE_COLUMNS = {"far_end_joins", "end_names", "slot_metres", "unnumbered", "tare", "load"}
_RARE_COLUMNS |= {"for_kinds", "whole_day"}
"""A workbook has each only where it is filled."""
_OF_A_DAY = {"arrives", "arrives_in", "stops", "leaves_from", "breaks", "closures", "operation"}
_OF_A_DAY |= {"inspection", "operation_minutes"}

_SHEETS = (TRACKS, WAGONS, TRAINS, OPERATIONS, SHIFT, APART)
_LANGUAGES = ("en", "ru")
# Formatted as text, so that Excel keeps zeros and long numbers, and makes no date of 1-2.
_NAMES = {"track", "parent", "wagon", "train", "cut", "only_on", "kind", "deliver_to", "stays_on"}
_NAMES |= {
    "far_end_joins",
    "name",
    "start",
    "opens",
    "due",
    "leaves",
    "class",
    "from",
    "not_counting",
}
_NAMES |= {"on", "becomes", "becomes_class", *_OF_A_DAY} - {"inspection", "operation_minutes"}
_BOLD = Font(name="Calibri", size=11, bold=True)

Sample = dict[str, list[tuple[Value, ...]]]
"""The rows of each table, under its name and its columns."""

BY_PLACE: Sample = {
    "tracks: track parent length capacity role": [
        ("headshunt", None, 260, 15),
        ("departure", "headshunt", 280, 16, "assembly"),
        ("lead", "headshunt", 70),
        ("1", "lead", 190, 10),
        ("ladder", "lead", 45),
        ("2", "ladder", 160, 8),
        ("3", "ladder", 140),
    ],
    "wagons: track position wagon train place order cut slots only_on cargo": [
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

SHIFT_START = "08:00"
OF_A_SHIFT: Sample = {
    "tracks: track parent length capacity role max_pull run_in opens": [
        ("headshunt", None, 260, None, None, 15),
        ("departure", "headshunt", 280, 16, "assembly", None, 140),
        ("lead", "headshunt", 70),
        ("1", "lead", 220, 12, None, None, 110),
        ("2", "lead", 220, 12, None, None, 110),
        ("ladder", "lead", 45),
        ("3", "ladder", 190, 10, None, None, 95),
        ("4", "ladder", 130, 6, "repair", None, 65),
        ("5", "ladder", 130, 6, None, None, 65),
        ("6", "ladder", 110, 5, "loading", None, 55, "08:30"),
    ],
    "wagons: track position wagon train block kind deliver_to cargo due fixed": [
        ("1", 1, "62641691", None, None, "empty gondola", None, None),
        ("1", 2, "56502545", None, None, "empty gondola", None, None),
        ("1", 3, "52786340", None, None, "empty gondola", None, None),
        ("1", 4, "53802443", None, None, "empty gondola", None, None),
        ("1", 5, "61094207", None, None, "empty gondola", None, None),
        ("1", 6, "60769700", "local", None, None, None, "coal"),
        ("1", 7, "53464970", "local", None, None, None, "coal"),
        ("1", 8, "57047060", "3503", None, None, None, "scrap"),
        ("1", 9, "53902383", "3503", None, None, None, "scrap"),
        ("2", 1, "60902814", None, None, None, "6", "sand", "10:00"),
        ("2", 2, "53239638", None, None, None, "6", "sand", "10:00"),
        ("2", 3, "54596317", "3503", None, None, None, "pipes"),
        ("2", 4, "56681661", "3503", None, None, None, "pipes"),
        ("2", 5, "53297347", "3501", 1, None, None, "timber"),
        ("2", 6, "60318995", "3501", 1, None, None, "timber"),
        ("2", 7, "53039962", "3501", 1, None, None, "timber"),
        ("3", 1, "56636426", "3501", 2, None, None, "cement"),
        ("3", 2, "52976909", None, None, None, "put back", "acid"),
        ("3", 3, "54792874", None, None, None, "4", "for repair"),
        ("3", 4, "58073545", "3501", 1, None, None, "timber"),
        ("3", 5, "60789989", "3501", 1, None, None, "timber"),
        ("3", 6, "55025241", "3501", 2, None, None, "cement"),
        ("3", 7, "54470281", "3501", 2, None, None, "cement"),
        ("6", 1, "52000114", None, None, None, None, "sand", None, "yes"),
    ],
    "trains: train due leaves stays_on kind wagons block": [
        ("3501", "09:30", "09:45", None, "empty gondola", 3, 3),
        ("3503", "10:45", "11:00"),
        ("local", None, None, "4; 5"),
    ],
    "shift: name start handover": [
        ("Sample works", SHIFT_START, 15),
    ],
}
"""Generated: it is no real station."""


OF_A_STATION: Sample = {
    "tracks: track parent far_end_joins length capacity role end_names": [
        ("west lead", None, None, 300, 18, "running", "west; east"),
        ("1", "west lead", "east lead", 320, 16, "assembly"),
        ("2", "west lead", "east lead", 300, 14, "siding"),
        ("3", "west lead", "east lead", 280, 12, "siding"),
        ("loop", "west lead", "east lead", 340, None, "running"),
        ("depot", "west lead", None, 140, 6, "siding"),
        ("mill", None, "east lead", 150, 6, "siding"),
        ("east lead", None, None, 200, 12, "running"),
    ],
    "wagons: track position wagon train block deliver_to cargo": [
        ("2", 1, "53297347", "3501", 2, None, "timber"),
        ("2", 2, "60318995", "3501", 2, None, "timber"),
        ("2", 3, "54792874", None, None, "depot", "for repair"),
        ("2", 4, "60902814", None, None, "mill", "grain"),
        ("2", 5, "53239638", None, None, "mill", "grain"),
        ("3", 1, "62641691", None, None, None, "empty"),
        ("3", 2, "56636426", "3501", 2, None, "cement"),
        ("3", 3, "55025241", "3501", 2, None, "cement"),
        ("mill", 1, "57047060", "3501", 1, None, "flour"),
        ("mill", 2, "53902383", "3501", 1, None, "flour"),
    ],
}
"""Through sidings, a run-round loop, and dead ends that face both ways."""


def _tanks(track: str, first: int, count: int, *rest: Value) -> list[tuple[Value, ...]]:
    numbers = (str(first + index) for index in range(count))
    return [
        (track, position, number + luhn.calc_check_digit(number), *rest)
        for position, number in enumerate(numbers, start=1)
    ]


_EMPTY, _STOPS = "empty tank", "loading; weighing"
OF_A_DAY: Sample = {
    "tracks: track parent length capacity role run_in operation operation_minutes closures": [
        ("headshunt", None, 300, 18),
        ("R1", "headshunt", 200, 12, None, 100),
        ("R2", "headshunt", 200, 12, None, 100),
        ("lead", "headshunt", 60),
        ("D1", "lead", 200, 12, "assembly", 100),
        ("D2", "lead", 200, 12, None, 100),
        ("ladder", "lead", 45),
        ("1", "ladder", 200, 12, None, 100),
        ("rack", "ladder", 110, 6, "loading", 55, None, None, "14:00-14:30"),
        ("scale", "ladder", 110, 6, "reserved", 55, "weighing", 10),
        ("depot", "ladder", 90, 4, "repair", 45),
    ],
    "wagons: track position wagon kind stops arrives arrives_in inspection deliver_to": [
        *_tanks("1", 5010010, 6, _EMPTY, _STOPS),
        *_tanks("R1; R2", 5120020, 6, _EMPTY, _STOPS, "09:30", "3501", 15),
        ("R1; R2", 7, "54792874", None, None, "09:30", "3501", 15, "depot"),
        *_tanks("R1; R2", 5730030, 6, _EMPTY, _STOPS, "12:30", "3503", 15),
    ],
    "trains: train leaves_from due leaves kind wagons": [
        ("3502", "D1; D2", "13:00", "13:30", "diesel", 12),
        ("3504", "D1; D2", "17:00", "17:30", "diesel", 6),
    ],
    "operations: operation on minutes becomes": [("loading", "rack", 90, "diesel")],
    "shift: name start handover breaks": [("Sample oil plant", SHIFT_START, 20, "12:00-12:30")],
}
"""Generated too. The weighing needs only the tracks' columns; the loading changes a kind."""


class Book:
    """`columns` starts as the template's, by table, and may be changed before `saved`."""

    def __init__(self, say: Language, version: int = VERSION) -> None:
        self.say, self.language, self.version = say, say.code, version
        self._kinds = [kind for kind in _SHEETS if kind.since <= version]
        self.texts = say.section("template")
        self.words = say.section("template.words")
        self.columns: dict[str, Columns] = {
            kind.name: {
                column: (heading, note.format(clearance=CLEARANCE, wagon_length=WAGON_LENGTH))
                for column, (heading, note) in say.section(f"template.{kind.name}").items()
                if column not in kind.names or kind[column].since <= version
            }
            for kind in self._kinds
        }

    def saved(
        self, rows: Mapping[str, Rows], advice: Sequence[str], *, is_a_day: bool = False
    ) -> bytes:
        book = Workbook()
        book.remove(book.worksheets[0])
        book.properties.creator = None
        notes = []
        for kind in (kind for kind in self._kinds if is_a_day or kind is not OPERATIONS):
            sheet = book.create_sheet(kind.sheet_names[_LANGUAGES.index(self.language)])
            own = rows.get(kind.name, ())
            absent = _RARE_COLUMNS - {column for row in own for column in row}
            absent |= set() if is_a_day else _OF_A_DAY
            columns = {c: texts for c, texts in self.columns[kind.name].items() if c not in absent}
            headings = [heading for heading, _ in columns.values()]
            _fill(sheet, [headings, *([row.get(column) for column in columns] for row in own)])
            _explain(sheet, columns)
            notes += [(sheet.title, *column) for column in columns.values() if column[1]]
        stated = (
            self.say("template.version", version=self.version),
            None,
            self.texts["about_version"],
        )
        lines = [self.texts["help_heading"], stated, *notes, ()]
        lines += [(None, None, line) for line in advice]
        _write_help(book.create_sheet(self.texts["help"]), lines)
        book.save(content := io.BytesIO())
        return content.getvalue()


def _fill(sheet: Worksheet, rows: Sequence[Sequence[Value]]) -> None:
    for number, row in enumerate(rows, start=1):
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
    for letter, width in zip("ABC", (18, 22, 100), strict=True):
        sheet.column_dimensions[letter].width = width
        sheet[letter][0].font = _BOLD
        for cell in sheet[letter]:
            cell.alignment = Alignment(wrap_text=True, vertical="top")


def template(
    language: str = "en", *, shift: bool = False, station: bool = False, day: bool = False
) -> bytes:
    book = Book(load_language(language))
    sample = OF_A_DAY if day else OF_A_STATION if station else OF_A_SHIFT if shift else BY_PLACE
    rows: dict[str, Rows] = {}
    for title, lines in sample.items():
        table, *columns = title.replace(":", "").split()
        worded = ([book.words.get(str(value), value) for value in line] for line in lines)
        rows[table] = [dict(zip(columns, line, strict=False)) for line in worded]
    return book.saved(rows, book.texts["advice"], is_a_day=day)
