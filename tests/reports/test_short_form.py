"""The switch list with a line for each visit, and the detailed one of free working."""

import attrs
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import planner
from planner import Cut, Timing, Train
from planner.domain.language import load_language
from planner.reports.form import Form
from planner.reports.switch_list.clock import Clock
from planner.reports.switch_list.listing import switch_list
from planner.reports.switch_list.visits import VisitLine
from tests.reports.cases import csv_tables, depot, fifty_visits, shift, words
from tests.support.free_strategies import yards

FORMATS = ["txt", "csv", "xlsx", "html"]


def marked(texts, label="seq"):
    """Single wagons, three on A and two on B, each with one of `texts`; the last is wanted."""
    cuts = [Cut(f"c{n}", [f"5{n}"], marks={f"5{n}": {label: text}}) for n, text in enumerate(texts)]
    stock = {"A": cuts[:-2], "B": cuts[-2:]}
    yard = attrs.evolve(depot()[0], stock=stock, trains=[Train("1", [cuts[-1]])])
    return yard, planner.solve(yard, "greedy", working="free")


def test_a_visit_is_a_line(report):
    heading, *rows = csv_tables(report(shift(), "csv"))[0]
    assert heading[2:] == ["Track", "Move", "Wagons", "First to last", "Part", "In hand", "Marks"]
    assert [row for row in rows if row[0]] == [
        ["1", "08:00", "A", "Couple", "4", "21 to 31", "after 31", "6", "hazard: 3 (1 wagon)"],
        ["2", "08:03", "G", "Leave", "4", "21 to 31", "after 12", "2", ""],
        ["3", "08:07", "B", "Couple", "2", "“repair”", "take all", "4", ""],
        ["4", "08:12", "C", "Leave", "2", "“repair”", "after 12", "2", ""],
        ["5", "08:15", "B", "Leave", "2", "11 to 12", "at the locomotive", "0", ""],
        ["6", "08:18", "B", "Couple", "2", "11 to 12", "take all", "2", ""],
        ["7", "08:21", "B", "Leave", "2", "11 to 12", "at the locomotive", "0", ""],
    ]
    assert [row[0] for row in rows] == ["", "1", "2", "", "3", "4", "5", "6", "7", ""]


@pytest.mark.parametrize("form", Form)
@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(
    ("lang", "phrases"),
    [
        (
            "en",
            [
                "The locomotive starts on track A with 2 wagons, 11 to 12.",
                "Train 2401 already stands ready on track G. Take it away before visit 2 (08:03).",
                "Train 2403 is ready on track G at 08:07. Take it away.",
                "Train local is ready on track B at 08:24, and stays there.",
                "21 to 31",
                "0.05 min for each wagon hauled",
                "24.3 min, 7 visits, 18 wagons hauled, 400 m",
            ],
        ),
        (
            "ru",
            [
                "Убрать его до заезда 2 (08:03).",
                "с №\u00a021 по №\u00a031",
                "24,3 мин, 7 заездов",
            ],
        ),
    ],
)
def test_every_format_and_form_says_the_same(report, form, suffix, lang, phrases):
    text = words(report(shift(), suffix, lang=lang, form=form))
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert "7/1, 7/2" not in text


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(("case", "form"), [(depot, "short"), (shift, None), (shift, "detailed")])
def test_a_fetch_is_not_called_a_run_in_russian(report, suffix, case, form):
    text = words(report(case(), suffix, lang="ru", form=form)).lower()
    assert "заезд" in text
    assert "рейс" not in text


def test_a_string_is_pulled_clear_of_a_switch_and_not_onto_a_link(report):
    orders = [row[4] for row in csv_tables(report(shift(), "csv", form="detailed"))[0][2:7]]
    assert orders == [
        "Reverse on A",
        "Couple 4 wagons on track A",
        "Pull 6 wagons clear of the switch for track G",
        "Reverse for track G",
        "Push 6 wagons onto track G",
    ]


def test_a_make_up_names_every_wagon(report):
    text = words(report(shift(), "txt"))
    assert "2403: 4 wagons, ready at 08:07 1) 31 (flat) 2) 23 3) 22 (hazard: 3) 4) 21" in text
    assert "Train local: 2 wagons on track B, ready at 08:24 1) 12 2) 11" in text


def test_trips_keep_their_times_in_the_short_form(report):
    text = words(report(depot(), "txt", form="short", speed=6))
    assert "08:00 to 08:33, 33 min" in text
    assert "2401 is ready on track G at 08:21. Take it away before visit 7 (08:27)." in text


def test_fifty_visits_without_marks_take_a_line_each(report):
    yard, result = fifty_visits()
    stock = {t: [attrs.evolve(cut, marks={}) for cut in cuts] for t, cuts in yard.stock.items()}
    case = attrs.evolve(yard, stock=stock), result
    lines = report(case, "txt", lang="ru").read_text("utf-8").splitlines()
    assert len(lines) <= 2 * 60
    assert max(map(len, lines)) <= 100


@pytest.mark.parametrize("form", Form)
@pytest.mark.parametrize(
    ("texts", "label", "is_mark"),
    [
        ("12345", "seq", False),
        ("53142", "seq", False),
        ("12312", "seq", False),
        ("24689", "№ п/п", False),
        ("24689", "seq", True),
        ("33133", "seq", True),
        ("12x45", "seq", True),
    ],
)
def test_a_column_that_counts_rows_is_no_mark(report, form, texts, label, is_mark):
    assert (f"{label}:" in words(report(marked(texts, label), "html", form=form))) == is_mark


def test_a_mark_of_every_wagon_is_said_once(report):
    text = words(report(marked("33333", "hazard"), "txt"))
    assert "On every wagon: hazard: 3." in text
    assert text.count("hazard") == 1


def test_figures_of_every_wagon_are_left_to_the_detailed_form(report):
    case = marked([f"6{n}.5" for n in range(10)], "tonnes")
    assert "tonnes: " not in words(report(case, "txt"))
    assert "tonnes: " in words(report(case, "txt", form="detailed"))


def test_the_clock_takes_the_results_timing_unless_told_otherwise(report):
    yard, result = shift()
    objective = planner.Objective(["minutes"], timing=Timing(speed=6, wagon_minutes=1))
    case = yard, attrs.evolve(result, objective=objective, cost=objective.cost(*result.cost))
    own, other = (words(report(case, "txt", **given)) for given in ({}, {"wagon_minutes": 0}))
    assert "08:00 to 08:43, 43 min" in own
    assert "timing of the solve" not in own
    assert "08:00 to 08:25, 25 min" in other
    assert "are for the timing of the solve: 6 km/h" in other


@settings(max_examples=60)
@given(yards(), st.sampled_from([3, 7.5, 10]), st.sampled_from([0, 0.05, 2]))
def test_both_forms_add_up_to_the_result(yard, speed, wagon_minutes):
    result = planner.solve(yard, "greedy", working="free", speed=speed, wagon_minutes=wagon_minutes)
    assume(result.plan)
    replayed, clock = planner.check(yard, result), Clock.of("08:00", result.timing)
    assert replayed.times(clock.timing).after_visits[-1] == pytest.approx(result.cost.minutes)
    short, full = (switch_list(result, replayed, clock, load_language("en"), form) for form in Form)
    assert short.finish == full.finish == clock.time(result.cost.minutes, load_language("en"))
    visits = [line for line in short.visits if isinstance(line, VisitLine)]
    held = sum(cut.count for cut in yard.locomotive.holding)
    parts = [part for section in full.sections for part in section.parts]
    metres = sum(line.metres for part in parts for line in part.lines)
    assert (len(visits), held + sum(v.in_hand for v in visits), metres) == tuple(result.cost)
    assert [part.lines[0].time for part in parts] == [visit.time for visit in visits]
    ready = [notice for section in full.sections for notice in section.ready]
    assert ready == [line for line in short.visits if line not in visits]
    assert len(ready) == len(yard.trains)
