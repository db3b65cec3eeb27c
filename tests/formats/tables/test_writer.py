import openpyxl
import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner import Cut, Track, Train, Yard
from tests.support import free_strategies

TRACKS = [Track("in", 400), *(Track(n, 300, parent="in", capacity=20) for n in ("G", "A", "1-2"))]


def through_a_workbook(yard, folder, lang="en"):
    planner.write_tables(yard, path := folder / "book.xlsx", lang=lang)
    return planner.read_yard(path)


@settings(max_examples=60)
@given(free_strategies.yards(max_cuts=7), st.sampled_from(["en", "ru"]))
def test_a_workbook_reads_back_as_the_same_job(tmp_path_factory, yard, lang):
    read = through_a_workbook(yard, tmp_path_factory.mktemp("book"), lang)

    def with_asked_kinds(own):
        def plain(cuts):
            return [evolve(cut, kind=own.available.get(cut.id)) for cut in cuts]

        held = evolve(own.locomotive, holding=plain(own.locomotive.holding))
        return evolve(own, stock={t: plain(c) for t, c in own.stock.items()}, locomotive=held)

    assert with_asked_kinds(read).fingerprint == with_asked_kinds(yard).fingerprint


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_numbers_marks_and_rules_are_kept(tmp_path, caplog, lang):
    marks = {"cargo": "=1+1", "length": "long", "block": "'=x", "Type": "tank", "Путь": "_x000A_"}
    cuts = [
        Cut("=cut", ["007", "+1", "1-2"], slots=3.5, only_on=["1-2", "A"], marks={"007": marks}),
        Cut("bare", 4, slots=4.25, only_on=[]),
    ]
    yard = Yard(TRACKS, "G", {"A": cuts}, [Train("@T", ["=cut", "bare"])], max_pull=6.5)
    assert through_a_workbook(yard, tmp_path, lang) == yard
    assert "book.xlsx" not in caplog.text
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_ids_that_a_cell_cannot_keep_are_changed(tmp_path):
    cuts = [Cut(name, 1) for name in ("a", "A", "-", "1.0", " ")]
    read = through_a_workbook(Yard(TRACKS, "G", {"A": cuts}, [Train("T", ["-", "A"])]), tmp_path)
    assert list(read.cuts) == ["a", "A (2)", "cut", "cut (2)", "cut (3)"]
    assert read.trains[0].cuts == ("cut", "A (2)")


def test_a_yard_that_would_change_is_not_written(tmp_path):
    yard = Yard(TRACKS, "G", {"A": [Cut("a", 1)]}, [Train("2401.0", ["a"])])
    with pytest.raises(planner.InputError, match=r"train '2401\.0' would read back changed"):
        through_a_workbook(yard, tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_an_edit_parts_a_cut_that_was_worked_out(read):
    rows = "A,1,a,T,2,A/1-3\nA,2,b,,,A/1-3\nA,3,c,T,1,A/1-3"
    yard = read(f"track,position,wagon,train,place,cut\n{rows}")
    assert list(yard.cuts) == ["A/1-3", "A/1-3 (2)", "A/1-3 (3)"]
    assert yard.trains[0].cuts == ("A/1-3 (3)", "A/1-3")
