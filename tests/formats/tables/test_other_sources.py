"""Workbooks of other kinds and writers, and DataFrames."""

import datetime
import io

import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

import planner
from planner.formats.tables import sheet, xlsx
from tests.formats.tables.samples import TRACKS, WAGONS


def typed(lines):
    return [
        [float(cell) if cell[:1].isdigit() else cell for cell in line.split(",")]
        for line in lines.splitlines()
    ]


def save_xls(path, special):
    book = xlwt.Workbook()
    for name, lines in {"Tracks": TRACKS, "Wagons": WAGONS}.items():
        page = book.add_sheet(name, cell_overwrite_ok=True)
        for row, cells in enumerate(typed(lines)):
            for column, cell in enumerate(cells):
                page.write(row, column, cell)
    page.write(6, 2, 18, xlwt.easyxf(num_format_str="00000000"))
    page.write_merge(3, 5, 3, 3, 10)
    if special == "error":
        page.row(1).set_cell_error(3, "#N/A!")
    if special == "date":
        page.write(1, 3, datetime.date(2025, 2, 1), xlwt.easyxf(num_format_str="D-MMM"))
    if special == "times":
        page = book.add_sheet("Shift")
        page.write(0, 0, "start")
        page.write(1, 0, 1205 / 1440, xlwt.easyxf(num_format_str="h:mm"))
        page = book.add_sheet("Trains")
        for column, (heading, cell) in enumerate([("train", 10), ("due", 25.5 / 24)]):
            page.write(0, column, heading)
            page.write(1, column, cell, xlwt.easyxf(num_format_str="[h]:mm" if column else "0"))
    book.save(path)


def ods_cell(shown, **attributes):
    cell = table.TableCell(**attributes)
    if shown:
        cell.addElement(text.P(text=shown))
    return cell


def plain_ods_cell(value):
    if isinstance(value, float):
        return ods_cell(f"{value:.10g}", valuetype="float", value=value)
    return ods_cell(value, valuetype="string") if value else ods_cell("")


def save_ods(path, special):
    sheets = {
        name: [list(map(plain_ods_cell, row)) for row in typed(lines)]
        for name, lines in {"Tracks": TRACKS, "Wagons": WAGONS}.items()
    }
    rows = sheets["Wagons"]
    rows[6][2] = ods_cell("00000018", valuetype="float", value=18)
    rows[3][3] = ods_cell("10", valuetype="float", value=10, numberrowsspanned=3)
    rows[4][3], rows[5][3] = table.CoveredTableCell(), table.CoveredTableCell()
    rows[2][3:5] = [ods_cell("", numbercolumnsrepeated=2)]
    rows[1][3] = {
        None: ods_cell(""),
        "error": ods_cell("#N/A", valuetype="string", stringvalue="", formula="of:=NA()"),
        "date": ods_cell("1 Feb", valuetype="date", datevalue="2025-02-01"),
        "times": ods_cell(""),
        "number as date": ods_cell("10 Jan", valuetype="date", datevalue="1900-01-09"),
        "lost number": ods_cell("31 Dec", valuetype="date", datevalue="32767-12-31"),
        "formula": ods_cell("", formula="of:=1"),
        "endless": ods_cell("x", valuetype="string", numbercolumnsrepeated=10**9),
    }[special]
    if special == "times":
        start, due = (
            ods_cell("", valuetype="time", timevalue=f"PT{t}M00S") for t in ("20H05", "25H30")
        )
        sheets["Shift"] = [[plain_ods_cell("start")], [start]]
        sheets["Trains"] = [
            list(map(plain_ods_cell, ["train", "due"])),
            [plain_ods_cell(10.0), due],
        ]
    book = opendocument.OpenDocumentSpreadsheet()
    for name, own in sheets.items():
        book.spreadsheet.addElement(page := table.Table(name=name))
        for cells in own:
            page.addElement(row := table.TableRow())
            for cell in cells:
                row.addElement(cell)
        # LibreOffice ends a formatted sheet so.
        page.addElement(row := table.TableRow(numberrowsrepeated=1_048_000))
        row.addElement(ods_cell("", numbercolumnsrepeated=1024))
    book.save(str(path))


@pytest.fixture
def read_saved(tmp_path):
    def run(suffix, special=None):
        {"xls": save_xls, "ods": save_ods}[suffix](path := tmp_path / f"book.{suffix}", special)
        return planner.read_yard(path)

    return run


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_numbers_zeros_and_merged_cells(read_saved, read, suffix):
    assert read_saved(suffix) == read()


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_time_cells(read_saved, suffix):
    yard = read_saved(suffix, "times")
    assert (yard.start, yard.trains[0].due) == ("20:05", 325)


def test_a_number_that_libreoffice_stored_as_a_date(read_saved):
    with pytest.raises(planner.InputError, match="row 2: place is empty, but train '10' has"):
        read_saved("ods", "number as date")
    with pytest.raises(planner.InputError, match="row 2: train has become the date"):
        read_saved("ods", "lost number")


@pytest.mark.parametrize(
    ("suffix", "special", "message"),
    [
        ("xls", "error", "row 2: train holds the spreadsheet's error '#N/A'"),
        ("ods", "error", "row 2: train holds the spreadsheet's error '#N/A'"),
        ("xls", "date", "row 2: train has become the date"),
        ("ods", "date", "row 2: train has become the date"),
        ("ods", "formula", "row 2: train is a formula with no saved value"),
        ("ods", "endless", "more cells than the limit"),
    ],
)
def test_damaged_cells(read_saved, suffix, special, message):
    with pytest.raises(planner.InputError, match=message):
        read_saved(suffix, special)


@pytest.fixture
def read_xlsxwriter(tmp_path):
    def run(wagons=WAGONS, capacity=None, **other_sheets):
        with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
            for name, lines in {"Wagons": wagons, **other_sheets, "Tracks": TRACKS}.items():
                page = book.add_worksheet(name)
                for row, line in enumerate(lines.splitlines()):
                    page.write_row(row, 0, line.split(","))
            if capacity is not None:
                page.write_formula("D5", "=2*3", None, capacity)
        return planner.read_yard(path)

    return run


def test_the_zero_that_xlsxwriter_saves_for_a_formula(read_xlsxwriter, read):
    with pytest.raises(planner.InputError, match="row 5: capacity is a formula with no saved"):
        read_xlsxwriter(capacity=0)
    assert read_xlsxwriter(capacity=6) == read()


def test_a_computed_zero_is_true():
    saved = '<workbook xmlns="urn:x"><calcPr calcId="191029"{}/></workbook>'
    assert not xlsx._awaits_calculation(saved.format("").encode())
    assert xlsx._awaits_calculation(saved.format(' fullCalcOnLoad="1"').encode())


def test_a_sheet_past_the_limit_is_refused_unparsed(read_xlsxwriter, read, monkeypatch):
    monkeypatch.setattr(sheet, "MAX_ROWS", 200)
    parsed, parse = [], xlsx._cell
    monkeypatch.setattr(xlsx, "_cell", lambda cell: parsed.append(cell.value) or parse(cell))

    def wagons(count):
        return WAGONS + "".join(f"1,{number},w{number}\n" for number in range(3, count - 4))

    with pytest.raises(planner.InputError, match="300 rows of wagons; the limit is 200"):
        read_xlsxwriter(wagons(300))
    assert "w3" in parsed
    assert "w196" not in parsed
    with pytest.raises(planner.InputError, match="201 rows of wagons; the limit is 200"):
        read_xlsxwriter(wagons(201))
    at_the_limit = "Stock\n" + wagons(200)
    assert read_xlsxwriter(at_the_limit) == read(at_the_limit)
    assert read_xlsxwriter(Archive="x\n" * 400) == read()


def frame(lines, **options):
    return pd.read_csv(io.StringIO(lines), **options)


@pytest.mark.parametrize(
    "options",
    [{}, {"index_col": "track"}, {"dtype_backend": "numpy_nullable"}, {"header": None}],
)
def test_data_frames(read, options):
    wagons = WAGONS.replace("00000018", "52000080")
    assert planner.read_tables(frame(TRACKS, **options), frame(wagons, **options)) == read(wagons)


@pytest.mark.parametrize("kind", ["float64", "float32"])
def test_float_noise_in_a_frame(kind):
    wagons = frame(WAGONS).assign(slots=1.1).astype({"slots": kind})
    wagons["slots"] *= 3
    assert planner.read_tables(frame(TRACKS), wagons).cuts["A/1"].slots == 3.3


def test_faults_of_a_frame():
    with pytest.raises(planner.InputError, match="DataFrame of wagons: row 3: unknown track 'X'"):
        planner.read_tables(frame(TRACKS), frame(WAGONS.replace("A,2", "X,2")))
    with pytest.raises(planner.InputError, match="a DataFrame holds one table"):
        planner.read_tables(frame(TRACKS))
