import datetime
import zipfile

import openpyxl
import pytest

import planner
from planner.formats.tables.files import sheet, workbook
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
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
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
