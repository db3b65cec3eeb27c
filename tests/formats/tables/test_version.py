"""A heading or a sheet never changes what the tables of an earlier version mean."""

import json

import openpyxl
import pytest
import xlwt
from attrs import evolve
from odf import opendocument, table, text

import planner
from planner.formats.holdings import Holding, holdings
from planner.formats.tables import choices, header, version
from planner.formats.tables.columns import (
    APART,
    OPERATIONS,
    SHIFT,
    TRACKS,
    TRAINS,
    VERSION,
    WAGONS,
    Column,
)
from planner.formats.tables.template import template
from tests.formats.tables.samples import HEADER
from tests.support.machine import ROOT, shared

KINDS = (TRACKS, WAGONS, TRAINS, SHIFT, APART, OPERATIONS)
each_language = pytest.mark.parametrize("lang", ["en", "ru"])


def released(number, name):
    """What the release that brought this version wrote or knew."""
    return ROOT / "tests" / "fixtures" / f"version{number}" / name


def cells_of(path):
    return {sheet.title: list(map(list, sheet.values)) for sheet in openpyxl.load_workbook(path)}


def save(sheets, path):
    """Only the cells' values are kept, as the least that any program does."""
    if path.suffix == ".ods":
        book = opendocument.OpenDocumentSpreadsheet()
        for name, rows in sheets.items():
            book.spreadsheet.addElement(page := table.Table(name=name))
            for row in rows:
                page.addElement(line := table.TableRow())
                for value in row:
                    line.addElement(cell := table.TableCell(valuetype="string"))
                    cell.addElement(text.P(text="" if value is None else str(value)))
    elif path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            page = book.add_sheet(name)
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    page.write(number, column, value)
    else:
        book = openpyxl.Workbook(write_only=True)
        for name, rows in sheets.items():
            page = book.create_sheet(name)
            for row in rows:
                page.append(row)
    book.save(str(path))
    return path


def add_column(rows, heading, row, value):
    for number, cells in enumerate(rows):
        cells.append({0: heading, row: value}.get(number))


@each_language
@pytest.mark.parametrize("number", [1, 2, 3, 4])
@pytest.mark.parametrize("saved_as", [None, ".xlsx", ".xls", ".ods"])
def test_a_released_workbook_keeps_its_meaning(tmp_path, number, lang, saved_as):
    """That of version 2 has a mark under each heading of the wagons that version 3 brought."""
    path = released(number, f"book-{lang}.xlsx")
    then = json.loads(path.with_suffix(".json").read_bytes())
    if saved_as:
        path = save(cells_of(path), tmp_path / f"book{saved_as}")
    assert planner.yard_to_dict(planner.read_yard(path)) == then


def test_a_mark_named_fixed():
    path = shared("released/mark-named-fixed.xlsx")
    yard = planner.read_yard(path)
    assert (yard.cuts["b"].fixed, yard.cuts["b"].marks["502"]) == (False, {"fixed": "brake hose"})
    assert yard == planner.read_yard(path.with_suffix(".json"))


@pytest.mark.parametrize("number", range(1, VERSION + 1))
def test_a_version_knows_the_headings_of_its_release_and_no_others(number):
    then = json.loads(released(number, "headings.json").read_bytes())
    for kind in (kind.in_version(number) for kind in KINDS if kind.since <= number):
        for column in kind.columns:
            old = then.get(f"{kind.name}.{column.name}", [])
            lists = (column.name, column.headings, column.stand_ins, *column.later.values())
            now = {*old, *filter(None, ", ".join(lists).split(", "))}
            read = {h for h in now for c in header.claims(kind, [h]) if c.column == column.name}
            assert read >= {*old}
            # The rest cannot change the meaning of a released workbook.
            if not (old and column.name in kind.main) and column.name not in ("station", "note"):
                assert {*map(header.heading_key, read)} == {*map(header.heading_key, old)}


ADDED = [
    (1, "Tracks", "max_pull", 1, 9, 2, lambda yard: yard.max_pull == 9),
    (1, "Wagons", "deliver_to", 1, "3", 2, lambda yard: yard.stock["1"][0].deliver_to == ("3",)),
    (1, "Wagons", "length (ft)", 1, 70, 2, lambda yard: yard.stock["1"][0].slots == 1.53),
    (1, "Wagons", "Не трогать", 2, "да", 3, lambda yard: yard.stock["1"][1].fixed),
    (2, "Tracks", "opens", 3, "30 min", 3, lambda yard: yard.station["A"].opens == 30),
    (2, "Trains", "due", 1, "90 min", 3, lambda yard: yard.trains[0].due == 90),
    (2, "Trains", "class", 1, "3", 3, lambda yard: yard.trains[0].cuts[1].kind != "tank"),
]


@pytest.mark.parametrize(("old", "sheet", "heading", "row", "value", "since", "is_read"), ADDED)
def test_a_later_column_is_told_of_and_read_once_the_version_is_raised(
    tmp_path, warnings, old, sheet, heading, row, value, since, is_read
):
    sheets = cells_of(released(old, "book-en.xlsx"))
    if old == 2:
        # Its marks would gain a meaning too.
        sheets["Wagons"][0][13:] = [f"(mark) {own}" for own in sheets["Wagons"][0][13:]]
    add_column(sheets[sheet], heading, row, value)
    assert not is_read(planner.read_yard(save(sheets, tmp_path / "book.xlsx")))
    [told] = [own for own in warnings() if own.heading == heading and own.sheet == sheet]
    assert f"came with version {since} of the tables, and this file is of version {old}" in told
    assert f"write “Tables version {since}”" in told
    sheets[sheet].insert(0, [f"Tables version {since}"])
    assert is_read(planner.read_yard(save(sheets, tmp_path / "book.xlsx")))


def test_each_later_heading_is_named(warnings):
    planner.read_yard(released(2, "book-en.xlsx"))
    told = {own.heading for own in warnings() if "came with version 3" in own}
    assert {"fixed", "do not move", "не трогать", "due", "due at", "срок", "kernel", "сцеп"} <= told


def test_a_chosen_column_is_read_in_any_version(warnings):
    yard = planner.read_tables(released(2, "book-en.xlsx"), columns={"fixed": "fixed"})
    assert yard.cuts["b"].fixed
    assert "fixed" not in [own.heading for own in warnings()]


def test_a_later_sheet_is_read_only_if_it_is_given(tmp_path, caplog):
    sheets = cells_of(released(1, "book-ru.xlsx"))
    sheets["Станция"] = [["Начало", "06:00"]]
    sheets["Составы"] = [["Состав", "Остаётся на пути"], ["3503", "2"]]
    yard = planner.read_tables(path := save(sheets, tmp_path / "book.xlsx"), lang="ru")
    assert yard == planner.read_yard(released(1, "book-ru.json"))
    assert "лист 'Станция' не влияет на план: он появился в версии таблиц 3" in caplog.text
    assert "лист 'Составы' не влияет на план: он появился в версии таблиц 2" in caplog.text
    yard = planner.read_tables(path, trains=path, shift=path)
    assert (yard.start, yard.trains[1].tracks) == ("06:00", ("2",))


@pytest.mark.parametrize(
    ("line", "is_fixed"),
    [
        ("Tables version 2", False),
        ("ВЕРСИЯ ТАБЛИЦ:,2", False),
        (",tables version 2,a remark", False),
        ("Tables version 2\nTables version 3", True),
        ("Tables version history", True),
        ("", True),
    ],
)
def test_a_text_file_may_state_its_version(read, line, is_fixed):
    yard = read(f"{line}\n{HEADER},fixed\nA,1,w,,,brake hose")
    assert [cut.fixed for cut in yard.cuts.values()] == [is_fixed]


@each_language
def test_a_written_workbook_states_its_version(tmp_path, steelworks, lang):
    (tmp_path / "template.xlsx").write_bytes(template(lang))
    planner.write_tables(steelworks, tmp_path / "yard.xlsx", lang=lang)
    stated = {"en": "Tables version", "ru": "Версия таблиц"}[lang]
    for path in tmp_path.iterdir():
        *_, notes = cells_of(path).values()
        assert notes[1][0] == f"{stated} {VERSION if path.stem == 'template' else 3}"


@each_language
def test_marks_are_kept_whatever_they_are_named(tmp_path, lang):
    yard = planner.read_yard(released(2, "book-en.json"))
    first, *rest = yard.stock["A"]
    first = evolve(first, marks={"502": {**first.marks["502"], "(mark) own": "x"}})
    yard = evolve(yard, stock={**yard.stock, "A": [first, evolve(*rest, marks={})]})
    planner.write_tables(yard, path := tmp_path / "book.xlsx", lang=lang)
    assert planner.read_yard(path) == yard


def test_a_future_heading_changes_none_of_todays_tables(tmp_path, monkeypatch, read, warnings):
    today = released(3, "book-en.json").read_text("utf-8").replace('"stops"', '"halts"')
    planner.write_tables(planner.yard_from_dict(json.loads(today)), tmp_path / "book.xlsx")
    future = Column("halts", "stops", since=VERSION + 1)
    monkeypatch.setattr(version, "VERSION", future.since)
    wagons = evolve(WAGONS, columns=(*WAGONS.columns, future), version=future.since)
    monkeypatch.setattr(choices, "_ALL", (TRACKS, wagons, TRAINS))

    def marks(yard):
        return [label for cut in yard.cuts.values() for own in cut.marks.values() for label in own]

    rows = f"{HEADER},halts\nA,1,w,,,80"
    assert "halts" in marks(planner.read_yard(tmp_path / "book.xlsx"))
    assert "stops" in marks(planner.read_yard(released(3, "book-ru.xlsx")))
    assert "halts" in marks(read(rows))
    assert sum(own.heading in ("halts", "stops") for own in warnings()) == 3
    assert "halts" not in marks(read(f"Tables version {future.since}\n{rows}"))


@pytest.mark.parametrize(("lang", "advice"), [("en", "upgrade it"), ("ru", "обновите её")])
def test_a_newer_workbook_is_refused_but_still_counts_as_work(tmp_path, lang, advice):
    sheets = cells_of(released(3, "book-en.xlsx"))
    sheets["Notes"].insert(1, [f"Tables version {VERSION + 1}"])
    path = save(sheets, tmp_path / "book.xlsx")
    with pytest.raises(planner.InputError, match=f"book.xlsx: .*{VERSION + 1}, .*{advice}"):
        planner.read_tables(path, lang=lang)
    assert holdings(path) == [Holding.TRACKS, Holding.WAGONS]
