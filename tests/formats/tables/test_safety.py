"""Separation rules, limits on weight, and the wagons' columns that they put to use."""

import openpyxl
import pytest
from attrs import evolve

import planner
from planner import Apart
from planner.domain.language import load_language
from planner.formats.tables.columns import WAGONS
from planner.formats.tables.reader import Options, read_job
from planner.formats.tables.sources import Chosen, Tables, read_sheets
from tests.fixtures import SAFE_YARD, VERSION_4
from tests.formats.tables.samples import HEADER, TRACKS

GAS = "class,from,wagons,in\ngas,locomotive,1,train"
LIMIT = "max tonnes\n500"
EXPORT = f"""\
{HEADER},Hazard class,Gross weight (kg)
A,1,a,9,4,,"22,000"
A,2,b,9,3,GAS,80500
A,3,c,9,2,gas,80 250
A,4,d,9,1,-,90000
"""
GRADIENT = "track,parent,length,role,{}\nin,,200,,{}\nout,in,300,assembly,\nA,in,200,,{}"
each_language = pytest.mark.parametrize("lang", ["en", "ru"])


@pytest.fixture
def read(read, tmp_path):
    def run(wagons=EXPORT, **given):
        for name in {"apart", "shift"} & given.keys():
            (path := tmp_path / f"{name}.csv").write_text(given[name], encoding="utf-8")
            given[name] = path
        return read(wagons, **given)

    return run


def goods(yard):
    return [("".join(cut.numbers), cut.classes, cut.tonnes) for cut in yard.cuts.values()]


def faults(read, *args, **given):
    with pytest.raises(planner.InputError) as caught:
        read(*args, **given)
    return caught.value.faults


@pytest.mark.parametrize("headings", ["Hazard class,Gross weight (kg)", "class,tonnes"])
def test_with_no_rule_they_are_marks(read, warnings, headings):
    yard = read(f"{HEADER},{headings}\nA,1,a,9,1,gas,80")
    assert goods(yard) == [("a", (), None)]
    assert list(yard.stock["A"][0].marks["a"]) == headings.split(",")
    assert not warnings()


def test_a_rule_reads_the_classes_and_a_limit_the_weights(read):
    assert goods(read(apart=GAS)) == [("a", (), None), ("bc", ("gas",), None), ("d", (), None)]
    assert goods(read(shift=LIMIT)) == [("abcd", (), 272.75)]


@pytest.mark.parametrize(
    ("headings", "cells", "columns", "tonnes"),
    [
        ("tare,load", "22,60", {}, 82),
        ("tare,load", "22,", {}, 22),
        ("Тара,Масса груза", '"22,5",60', {}, 82.5),
        ("Gewicht (kg),weight", "81000,5", {"tonnes": "Gewicht (kg)"}, 81),
        ("Eigen,Ladung", "22,60", {"tare": "Eigen", "load": "Ladung"}, 82),
        ("weight,x\n,,,,,kg,", "81000,", {}, 81),
    ],
)
def test_the_forms_of_a_weight(read, headings, cells, columns, tonnes):
    yard = read(f"{HEADER},{headings}\nA,1,a,9,1,{cells}", shift=LIMIT, columns=columns)
    assert goods(yard) == [("a", (), tonnes)]


def test_classes_come_from_any_column_however_they_are_spelt(read):
    wagons = f'{HEADER},Gefahr,class\nA,1,a,,,"2,1",second'
    yard = read(wagons, apart="class,from,wagons\n2.1,tail,1", columns={"class": "Gefahr"})
    assert goods(yard) == [("a", ("2.1",), None)]


def test_the_users_own_cut_has_the_classes_of_all_its_wagons(read):
    wagons = f"{HEADER},cut,class\nA,1,a,,,x,gas\nA,2,b,,,x,acid"
    assert goods(read(wagons, apart=GAS)) == [("ab", ("gas", "acid"), None)]


def test_no_cut_is_worked_out_that_hides_a_breach_or_is_too_heavy(read):
    assert len(read(apart="class,from,wagons\ngas,gas,1").cuts) == 4
    assert goods(read(shift="max tonnes\n171")) == [("ab", (), 102.5), ("cd", (), 170.25)]


def test_a_worked_out_cut_leaves_room_for_its_barrier(read):
    wagons = f"{HEADER},class\nA,1,a,9,2,gas\nA,2,b,9,1,gas\n1,1,c,,,"
    yard = read(wagons, apart="class,from,wagons,in\ngas,locomotive,1,string", max_pull=2)
    assert planner.solve(yard, backend="greedy").plan is not None


@each_language
def test_each_missing_weight_is_a_fault_at_its_row(read, lang):
    wagons = f"{HEADER},weight\nA,1,a,,,80\nA,2,b,,,\nA,3,c,,,80000\nA,4,d,,,heavy"
    found = faults(read, wagons, shift=LIMIT, lang=lang)
    assert [(own.rows, own.heading) for own in found] == [((n,), "weight") for n in (3, 4, 5)]


@pytest.mark.parametrize("heading", ["load", "tare", "braked weight", "(mark) weight"])
def test_a_limit_needs_a_column_of_gross_weights(read, heading):
    [fault] = faults(read, f"{HEADER},{heading}\nA,1,a,,,60", shift=LIMIT)
    assert "no column gives the gross weight" in fault
    assert "--column tonnes=" in fault


@pytest.mark.parametrize(
    ("shift", "tonnes"),
    [
        ('max tonnes\n"1,500"', 1500),
        ("name,North\nmax weight,1500 t", 1500),
        ("Станция;Предельная масса, т\nЮг;1 500,5", 1500.5),
        ("max weight (short tons)\n1000", 907.185),
    ],
)
def test_the_limit_of_the_shift(read, shift, tonnes):
    assert read(shift=shift).max_tonnes == tonnes


def test_the_limit_of_a_siding(read):
    assert read(tracks=GRADIENT.format("max tonnes", "", 400)).station["A"].max_tonnes == 400
    tracks, columns = GRADIENT.format("Last (kg)", "", 400_000), {"max_tonnes": "Last (kg)"}
    assert read(tracks=tracks, columns=columns).station["A"].max_tonnes == 400
    [fault] = faults(read, tracks=GRADIENT.format("max tonnes", 400, ""))
    assert (fault.rows, fault.column) == ((2,), "max_tonnes")


def test_an_older_file_is_told_that_its_limit_is_not_read(read, warnings):
    yard = read(tracks="Tables version 3\n" + GRADIENT.format("max tonnes", "", 400))
    assert yard.station["A"].max_tonnes is None
    assert any("came with version 4" in own for own in warnings())


def test_a_head(read):
    trains = "train,order,head\n9,1,{}"
    assert read(trains=trains.format("Far end"), apart=GAS).trains[0].head == "far"
    [fault] = faults(read, trains=trains.format("left"), apart=GAS)
    assert (fault.rows, fault.column) == ((2,), "head")


def test_rules_in_russian(read):
    apart = (
        "Класс;От чего;Вагонов прикрытия;Где;Не считая\nгаз, яд;Локомотив, хвост;2;в составе;лес"
    )
    assert read(apart=apart).apart == tuple(
        Apart(own, ["locomotive", "tail"], 2, in_="train", not_counting="лес")
        for own in ("газ", "яд")
    )


def test_every_faulty_rule_is_named(read):
    rows = ["gas,,1,", "gas,tail,0,", "gas,tail,1,yard", "locomotive,gas,1,", "gas,no,1,", "gas,,,"]
    found = faults(read, apart="\n".join(["class,from,wagons,in", *rows]))
    assert {row for own in found for row in own.rows} == {2, 3, 4, 5, 6, 7}


@pytest.mark.parametrize(("lang", "text"), [("en", "no cut has it"), ("ru", "нет ни у одной")])
def test_a_misspelt_class_is_told_once(read, caplog, lang, text):
    planner.solve(read(apart=GAS.replace("gas", "gass"), lang=lang), backend="greedy")
    [told] = [line for line in caplog.messages if line.endswith("'gas'?")]
    assert text in told


def test_a_known_station_keeps_its_rules(read):
    station, say = read(apart=GAS, shift=LIMIT), load_language("en")
    wagons, shift = (
        read_sheets(text.encode(), "x.csv", [WAGONS], None, say) for text in (EXPORT, "name\nNorth")
    )
    yard = read_job(Tables(Chosen(station, *wagons, shift=shift), {}, {}, say), Options())
    assert (yard.apart, yard.max_tonnes, goods(yard)) == (station.apart, 500, goods(station))


@each_language
@pytest.mark.parametrize("has_rules", [True, False])
def test_a_workbook_keeps_them(tmp_path, lang, has_rules):
    yard = planner.read_yard(SAFE_YARD)
    if not has_rules:
        tracks = [evolve(track, max_tonnes=None) for track in yard.tracks]
        yard = evolve(yard, apart=(), max_tonnes=None, tracks=tracks)
    gas, acid = yard.stock["A"]
    gas = evolve(gas, marks={"7101": {"class": "second", "Weight": "light"}})
    yard = evolve(yard, stock={**yard.stock, "A": [gas, acid]})
    planner.write_tables(yard, path := tmp_path / "book.xlsx", lang=lang)
    again = planner.read_yard(path)
    assert (again.stock, again.tracks) == (yard.stock, yard.tracks)
    assert (again.apart, again.max_tonnes) == (yard.apart, yard.max_tonnes)
    assert again.trains[0].head == "far"


def test_a_workbook_with_no_version_has_its_rules_read(tmp_path):
    book = openpyxl.load_workbook(VERSION_4 / "book-en.xlsx")
    del book["Notes"]
    book.save(path := tmp_path / "book.xlsx")
    assert planner.read_yard(path) == planner.read_yard(VERSION_4 / "book-en.json")


def test_other_yards_are_written_as_before(read, tmp_path):
    planner.write_tables(read(tracks=TRACKS), path := tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Tracks", "Wagons", "Trains", "Shift", "Notes"]
    assert not {"class", "tonnes", "max tonnes", "head"} & {c.value for s in book for c in s[1]}
