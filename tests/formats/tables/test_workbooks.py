import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

import planner
from planner.formats.tables import sheet
from planner.formats.tables.template import template
from tests.formats.tables.samples import TRACKS, WAGONS


@pytest.fixture
def book():
    """As Excel would store what was typed: digits as numbers."""
    book = openpyxl.Workbook()
    for title, text in {"Stock": WAGONS, "Layout": TRACKS}.items():
        page = book.create_sheet(title)
        for line in text.splitlines():
            page.append([float(c) if c[:1].isdigit() else c or None for c in line.split(",")])
    book["Stock"]["C7"].number_format = "00000000"
    return book


@pytest.fixture
def read_book(book, tmp_path):
    def run():
        book.save(tmp_path / "book.xlsx")
        return planner.read_yard(tmp_path / "book.xlsx")

    return run


def test_a_workbook_reads_as_text_does(book, read_book, read):
    assert read_book() == read()
    book["Stock"].merge_cells("A2:A6")
    book["Stock"].merge_cells("D4:D6")
    assert read_book() == read()


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("A3", datetime.date(2025, 2, 1), "track has become the date"),
        ("C3", 1234567890123456789, "wagon has lost its digits"),
        ("D3", "=D4", "train is a formula with no saved value"),
        ("D3", "#N/A", "train holds the spreadsheet's error"),
    ],
)
def test_damaged_cells(book, read_book, cell, value, message):
    book["Stock"][cell] = value
    with pytest.raises(planner.InputError, match=f"book.xlsx: sheet 'Stock', row 3: {message}"):
        read_book()


def test_two_sheets_of_wagons(book, read_book, read, caplog):
    copy = book.copy_worksheet(book["Stock"])
    with pytest.raises(planner.InputError, match="all hold wagons"):
        read_book()
    copy.title = "wagons"
    assert read_book() == read()
    assert "sheet 'Stock' holds wagons too" in caplog.text


def test_limits(read_book, read, monkeypatch):
    monkeypatch.setattr(sheet, "MAX_CELLS", 20)
    for reader in (read, read_book):
        with pytest.raises(planner.InputError, match="more cells than the limit"):
            reader()
    monkeypatch.setattr(sheet, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(planner.InputError, match="unpacked"):
        read_book()


def test_files_that_are_no_workbook(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "book.xlsx", "w") as archive:
        archive.writestr("content.xml", "")
    contents = {
        path.read_bytes(): "not an .xlsx",
        b"PK\x03\x04": "damaged",
        b"\xd0\xcf\x11\xe0": "password",
        TRACKS.encode(): "holds one table",
    }
    for content, message in contents.items():
        path.write_bytes(content)
        with pytest.raises(planner.InputError, match=message):
            planner.read_yard(path)


def saved_with(library, path, wagon, number_format):
    """A workbook with one wagon, whose number also stands on a sheet that is not read."""
    sheets = {
        "Tracks": [line.split(",") for line in TRACKS.splitlines()],
        "Wagons": [["track", "wagon", "train"], ["A", wagon]],
        "Other": [[wagon]],
    }
    if library == "xlwt":
        book = xlwt.Workbook()
        add, style = book.add_sheet, xlwt.easyxf(num_format_str=number_format)
    else:
        book = xlsxwriter.Workbook(path)
        add, style = book.add_worksheet, book.add_format({"num_format": number_format})
    for title, rows in sheets.items():
        page = add(title)
        for row, cells in enumerate(rows):
            for column, value in enumerate(cells):
                page.write(row, column, value, style)
    book.save(path) if library == "xlwt" else book.close()
    return path


@pytest.mark.parametrize("library", ["xlwt", "xlsxwriter"])
@pytest.mark.parametrize("number", [60001005, 318066501230, 123456, 401])
@pytest.mark.parametrize("style", ["dd.mm.yyyy", "m/d/yy h:mm"])
def test_a_number_in_a_cell_formatted_as_a_date(tmp_path, library, number, style):
    yard = planner.read_tables(saved_with(library, tmp_path / "book", number, style))
    assert yard.stock["A"][0].numbers == (str(number),)


@pytest.mark.parametrize("library", ["xlwt", "xlsxwriter"])
def test_a_name_that_became_a_date_is_still_refused(tmp_path, library):
    with pytest.raises(planner.InputError, match="wagon has become the date or time 2025-02-01"):
        planner.read_tables(saved_with(library, tmp_path / "book", 45689, "d-mmm"))


def test_an_escape_is_undone_once(tmp_path):
    path = saved_with("xlsxwriter", tmp_path / "book", "w_x0041_", "@")
    with zipfile.ZipFile(path) as archive:
        assert b"w_x005F_x0041_" in archive.read("xl/sharedStrings.xml")
    assert planner.read_tables(path).stock["A"][0].numbers == ("w_x0041_",)


@pytest.mark.parametrize("renamed", [str.upper, str.title, lambda name: name.replace("/", "\\")])
def test_the_parts_of_a_workbook_may_be_named_in_any_case(tmp_path, renamed):
    path = saved_with("xlsxwriter", tmp_path / "book", "w", "@")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "new", "w") as new:
        for name in old.namelist():
            new.writestr(renamed(name), old.read(name))
    assert planner.read_tables(tmp_path / "new") == planner.read_tables(path)


def test_one_workbook_may_be_named_in_two_ways(tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(template(shift=True))
    assert planner.read_tables(str(path), path) == planner.read_tables(path)
