"""A warning is printed once, on the wagon that it concerns."""

import openpyxl
import pytest
from attrs import evolve

import planner
from planner import Cut, FreePlan, Locomotive, Track, Train, Visit, Yard
from planner.domain.language import load_language
from planner.reports.wagon_warnings import warnings_of
from planner.reports.writing import write_list

TRACKS = [Track("in", 400), *(Track(n, 300, parent="in", capacity=20) for n in "GAB")]


def wagon(number, marks, **more):
    return Cut(number, [number], marks={number: marks}, **more)


@pytest.mark.parametrize(
    ("marks", "kept"),
    [
        ({"Станция назначения": "Попасная", "Откуда": "Попасная", "to": "Ползуново"}, []),
        ({"Destination": "Broken Hill", "Груз": "неопасный", "Notes": "no defects"}, []),
        ({"Defect": "N/A", "UN": "0", "Неисправность": "отсутствует", "Hazmat": "No"}, []),
        ({"Brakes": "OK", "Ручной тормоз": "нет", "Вид ремонта": "деповской"}, []),
        ({"Исправен": "да", "Неисправен": "нет", "Дата неисправности": "01.02.2020"}, []),
        ({"Исправен": "нет"}, ["Исправен"]),
        ({"Hump": "no", "Brakes": "sticking"}, ["Hump", "Brakes"]),
        ({"Destination": "do not hump"}, ["Destination"]),
        ({"Стан": "Несправний", "Состояние": "Неисправен", "State": "Defective"}, ["State"]),
        ({"Состояние": "Неисправен", "Тормоз": "тормоз выключен"}, ["Тормоз"]),
        ({"Defect code": "102", "defect_ru": "ползун", "DefectEN": "flat"}, ["DefectEN"]),
        ({"Неисправность": "ползун", "Defect": "flat"}, ["Defect"]),
        ({"Defect": "flat", "Fault": "door", "UN": "1203"}, ["Defect", "Fault", "UN"]),
    ],
)
def test_which_marks_warn(marks, kept):
    yard = Yard(TRACKS, "G", {"A": [wagon("w", marks)]})
    assert list(warnings_of(yard, load_language("en")).get("w", ())) == kept


@pytest.fixture
def job():
    stock = {
        "A": [wagon("a", {"Defect": "door"}), wagon("b", {"Defect": "N/A"})],
        "B": [wagon("f", {"Defect": "on jacks"}, fixed=True)],
    }
    held = Locomotive(holding=[wagon("h", {"Brakes": "cut out"})])
    yard = Yard(TRACKS, "G", stock, [Train("T", ["b"])], locomotive=held)
    visits = [Visit("A", couple=["a", "b"]), Visit("G", uncouple=["b"])]
    visits += [Visit("B", uncouple=["h", "a"]), Visit("B", couple=["h", "a"])]
    visits += [Visit("A", uncouple=["h", "a"])]
    plan = FreePlan(visits)
    result = planner.solve(yard, "greedy")

    cost = planner.replay(yard, plan).cost
    return yard, evolve(result, plan=plan, cost=cost, status="feasible")


def text_of(path):
    if path.suffix == ".xlsx":
        return str([list(sheet.values) for sheet in openpyxl.load_workbook(path)])
    return path.read_text("utf-8-sig")


def test_a_wagon_coupled_twice_held_or_fixed_is_warned_of_once(job, tmp_path):
    planner.write_report(*job, tmp_path / "list.txt")
    text = text_of(tmp_path / "list.txt")
    assert [text.count(own) for own in ("door", "on jacks", "cut out", "N/A")] == [1, 1, 1, 0]


@pytest.mark.parametrize("suffix", ["txt", "csv", "xlsx", "html"])
@pytest.mark.parametrize("form", ["short", "detailed"])
def test_the_visits_that_are_done_are_ticked(job, tmp_path, suffix, form):
    write_list(*job, path := tmp_path / f"list.{suffix}", form=form, done=2)
    moves = planner.check(*job).moves
    last = 2 if form == "short" else sum(move.visit <= 2 for move in moves)
    assert [f"✓ {n}" in text_of(path) for n in (1, last, last + 1)] == [True, True, False]
