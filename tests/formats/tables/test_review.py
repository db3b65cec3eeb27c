"""What a review of uploaded files needs from the reader."""

import re

import pytest
from attrs import evolve

import planner
from planner.domain.language import load_language
from planner.formats.tables.columns import WAGONS
from planner.formats.tables.header import distinct
from planner.formats.tables.sources import read_sheets
from planner.formats.tables.table import Table
from planner.formats.tables.template import template
from planner.formats.tables.writer import check_track_name

SAY = load_language("en")


def test_the_chosen_row_is_the_header():
    text = "Станция:;Северная;Дата:;25.12.2025\nКолея;Пор.;Ед.;Отпр.\n1;1;a;2401"
    [sheet] = read_sheets(text.encode(), "", [WAGONS], None, SAY)
    kind = evolve(WAGONS, chosen={"track": 1, "wagon": 3, "train": 4})
    [row] = Table(evolve(sheet, header=2), kind, SAY).rows
    assert (row.number, row.text("wagon")) == (3, "a")


def test_repeated_headings_are_told_apart(read):
    assert distinct(["№", "№", "", "", "Поезд"]) == ["№ (1)", "№ (2)", "", "", "Поезд"]
    columns = {"wagons.track": "№ (1)", "position": "№ (2)", "wagon": "№ (3)"}
    yard = read("Список\n№;№;№;Поезд\n1;2;a;T\n1;1;b;", columns=columns)
    assert [cut.numbers for cut in yard.stock["1"]] == [("b",), ("a",)]


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_our_own_workbook_gives_no_warning(tmp_path, warnings, lang):
    (path := tmp_path / "book.xlsx").write_bytes(template(lang))
    planner.read_tables(path)
    assert warnings() == []


def test_a_pdf_is_named(read):
    with pytest.raises(planner.InputError, match="this is a PDF file"):
        read(b"%PDF-1.7\n\xe2\xe3\xcf\xd3\x98")


@pytest.mark.parametrize(
    "wagons",
    [
        b"PK\x03\x04 broken",
        "Путь,Вагон,Состав,Путь подачи\nЯ,а,,1",
        "Путь,Вагон,Состав,Подать на\n1,а,,1\n1,б,Т,1",
        "Путь,Вагон,Место\n1,а,1",
    ],
)
def test_russian_messages_have_no_names_from_the_program(read, caplog, wagons):
    with pytest.raises(planner.InputError) as raised:
        read(wagons, lang="ru")
    told = [*raised.value.faults, *(own.fault for own in caplog.records if hasattr(own, "fault"))]
    text = re.sub(r"--column \S+|'\w+'|\.xlsx", "", " ".join(told))
    assert re.findall("[A-Za-z_]{3,}", text) == []


@pytest.mark.parametrize("name", ["-", "n/a", '"', "#REF!", "a  b"])
def test_a_name_that_no_table_can_hold(name):
    assert "cannot name a track" in check_track_name(name)


@pytest.mark.parametrize("name", ["1", "in", "=1+1", "2-3", "Южный · 5", "0"])
def test_a_name_that_a_table_can_hold(name):
    assert check_track_name(name) is None
