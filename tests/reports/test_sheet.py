"""The switch list on any station and against the clock, and what tells one sheet from another."""

import datetime
import re

import attrs
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

import planner
from planner import Cut, FreePlan, Train, Visit
from planner.domain.language import load_language
from planner.reports.form import Form
from planner.reports.summary.terminal import summary
from planner.reports.switch_list.clock import Clock
from planner.reports.switch_list.listing import switch_list
from planner.reports.switch_list.notices import Kind
from planner.reports.switch_list.visits import VisitLine
from tests.reports.cases import (
    csv_tables,
    depot,
    junction,
    night,
    result_of,
    shift,
    wandering,
    words,
)
from tests.support.station_strategies import shifts

FORMATS = ["txt", "csv", "xlsx", "html"]


def changed(case, **fields):
    yard, result = case
    yard = attrs.evolve(yard, **fields)
    return yard, result_of(yard, result.plan, objective=result.objective)


def code(report, case, **settings):
    return re.search(r"· \w+ (\d{3}-\d{3})", words(report(case, "txt", **settings)))[1]


def test_a_visit_names_its_end_and_its_wagons_from_the_locomotive(report):
    heading, *rows = csv_tables(report(junction(), "csv"))[0]
    assert heading[2:5] == ["Track", "End", "Move"]
    assert [row[2:8] for row in rows[:-1]] == [
        ["Quarry", "", "", "", "Run round by loop to track Quarry (east).", ""],
        ["Quarry", "east", "Couple", "2", "22 to 21", "after 21"],
        ["1", "east", "Couple", "3", "13 to 11", "take all"],
        ["Quarry", "east", "Leave", "3", "13 to 11", "after 21"],
        ["1", "east", "Leave", "2", "22 to 21", "at the locomotive"],
        ["1", "", "", "", "Run round by loop to track 1 (west).", ""],
        ["1", "west", "Couple", "2", "21 to 22", "take all"],
        ["G", "west", "Leave", "2", "21 to 22", "at the locomotive"],
    ]


def test_ends_with_no_names_are_near_and_far(report):
    text = words(report(changed(junction(), ends=None), "txt"))
    assert "The locomotive starts on track G (near end)." in text
    assert "Quarry (far end) Couple 2 wagons" in text


def test_the_detailed_form_shows_each_reversal_and_parts_at_the_right_end(report):
    rows = csv_tables(report(junction(), "csv", form="detailed"))[0][2:8]
    assert [row[4] for row in rows] == [
        "Run light to west lead, and reverse there",
        "Run light to track Quarry (east), reversing on east lead",
        "Couple 2 wagons on track Quarry",
        "Pull 2 wagons clear of the switch onto east lead",
        "Reverse on east lead",
        "Push 2 wagons onto track 1 (east)",
    ]
    assert rows[2][8:10] == ["stone (22, 21)", "after wagon 2, between 21 and 32"]


@pytest.mark.parametrize("form", Form)
@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(
    ("case", "lang", "phrases"),
    [
        (junction, "en", ["Run round by loop to track 1 (west).", "trains, from east to west"]),
        (junction, "ru", ["Обогнать локомотив по пути «loop» на путь 1 (west).", "8 смен"]),
        (
            night,
            "en",
            [
                "Co · 2026-03-31 · start 23:00 · plan ",
                "at 23:20 (due 23:30, on time). It keeps the track until 00:30 +1d.",
                "Wait 25 min, until track Arrival opens at 23:45.",
                "1 wagon for track Sulphur: in place at 00:05 +1d (due 23:50, 15 min late).",
                "Wait 15 min, until train 1 has left track G at 00:30 +1d.",
                "Track G is kept for train 1",
                "15 min late, finish after 100 min, 60 min of work",
                "Wagons that end on another track",
                "Times leave out the runs inside sidings",
            ],
        ),
        (
            night,
            "ru",
            [
                "Co · 31.03.2026 · начало в 23:00 · план ",
                "Ждать 25 мин: путь «Arrival» откроется в 23:45.",
                "(срок 23:50, опоздание 15 мин)",
                "Вагоны, сменившие путь",
            ],
        ),
    ],
)
def test_every_format_and_form_says_the_same(report, form, suffix, case, lang, phrases):
    text = words(report(case(), suffix, lang=lang, form=form, date="31.03.2026"))
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_workbook_has_the_moved_wagons_the_due_times_and_the_closures(report):
    book = load_workbook(report(night(), "xlsx"))
    assert list(book["Moved"].values)[2:] == [("21", "tank", 1, "Arrival", "Sulphur")]
    assert list(book["Due times"].values)[2:] == [
        ("Train 1", "23:30", "23:20", 0),
        ("1 wagon for track Sulphur", "23:50", "00:05 +1d", 15),
        ("Train 2", "01:00 +1d", "00:40 +1d", 0),
    ]
    assert list(book["Closures"].values)[2] == ("Track Arrival is not yet open", "23:00", "23:45")


def test_every_printed_page_of_a_workbook_has_the_plans_code(report):
    sheets = load_workbook(report(depot(), "xlsx"))
    assert all(code(report, depot()) in sheet.oddHeader.left.text for sheet in sheets)


def test_the_terminal_says_what_is_late_by_the_yards_clock():
    assert "1 wagon for track Sulphur  23:50      00:05 +1d  15 min late" in summary(*night())


def test_the_date_is_today_unless_given(report):
    before, text = datetime.date.today(), words(report(depot(), "txt"))
    assert f"{before}" in text or f"{datetime.date.today()}" in text
    assert "2001-02-03 · start" in words(report(depot(), "txt", date=datetime.date(2001, 2, 3)))


def test_the_code_changes_with_the_plan_and_the_yard_but_not_with_the_form(report):
    yard, result = shift()
    own = code(report, (yard, result))
    assert code(report, (yard, result), form="detailed", lang="ru", start="09:00") == own
    assert code(report, (yard, result_of(yard, FreePlan(result.plan.visits[:5])))) != own
    assert code(report, changed((yard, result), max_pull=30)) != own


def test_another_start_may_not_move_the_timetable(report):
    with pytest.raises(planner.InputError, match="counted from its start, 23:00, so its list"):
        report(night(), "txt", start="08:00")
    assert "start 00:00" in words(report(changed(night(), start="23:59:40"), "txt", start="0:00"))
    assert "start 09:30" in words(report(changed(shift(), start="06:00"), "txt", start="9:30"))


def test_an_order_that_was_due_yesterday(report):
    trains = [Train("1", ["coal"], due=-1400), Train("2", ["ore"], due=64.9)]
    text = words(report(changed(night(), trains=trains), "txt"))
    assert "(due 23:40 -1d, 23 h 40 min late)" in text


def test_a_lateness_of_seconds_is_not_called_nothing(report):
    trains = [Train("1", ["coal"], due=19.9), Train("2", ["ore"])]
    assert "(due 23:20, <1 min late)" in words(report(changed(night(), trains=trains), "txt"))


@pytest.mark.parametrize(
    ("counted", "note"),
    [("", "inside sidings, so"), ("AG", "inside these tracks: B, C."), ("ABCG", None)],
)
def test_the_sheet_says_which_runs_inside_sidings_it_leaves_out(report, counted, note):
    tracks = [attrs.evolve(own, run_in=40 * (own.id in counted)) for own in shift()[0].tracks]
    text = words(report(changed(shift(), tracks=tracks), "txt"))
    assert note in text if note else "leave out" not in text


def test_the_wagons_that_changed_track_are_listed_without_the_trains_that_left(report):
    text = words(report(shift(), "txt"))
    assert text.endswith("- locomotive → B: 11, 12 B → C: “repair” (2 wagons) ")


def test_a_mark_names_its_wagons(report):
    numbers = [str(number) for number in range(11, 18)]
    marks = {number: {"cargo": "acid"} for number in numbers}
    for number in ("11", "13", "14", "15", "17"):
        marks[number]["hazard"] = "8"
    stock = {"A": [Cut("tanks", numbers, marks=marks), Cut("other", 1)]}
    yard = attrs.evolve(depot()[0], stock=stock, trains=[Train("1", ["tanks"])])
    plan = FreePlan([Visit("A", couple=["tanks"]), Visit("G", uncouple=["tanks"])])
    text = words(report((yard, result_of(yard, plan)), "txt"))
    assert "cargo: acid (on all); hazard: 8 (11, 13 to 15, 17)" in text


@settings(max_examples=60)
@given(shifts(), st.randoms(use_true_random=True))
def test_both_forms_tell_every_reversal_run_round_and_wait(yard, rng):
    case = wandering(attrs.evolve(yard, name="Works", timing=None), rng, 10)
    assume(case)
    yard, result = case
    replayed, say = planner.replay(yard, result.plan), load_language("en")
    clock = Clock.for_yard(yard, None, result.timing)
    short, full = (switch_list(result, replayed, clock, say, form) for form in Form)
    parts = [part for section in full.sections for part in section.parts]
    orders = [f"{line.action} {line.order}" for part in parts for line in part.lines]
    assert sum("revers" in order.lower() for order in orders) == result.cost.reversals
    visits = [line for line in short.visits if isinstance(line, VisitLine)]
    notices = [line for line in short.visits if line not in visits]
    assert [part.lines[0].time for part in parts] == [visit.time for visit in visits]
    assert [notice for part in parts for notice in part.notices] == notices
    ends = [yard.start_end, *(visit.end for visit in result.plan.visits)]
    kinds = [notice.kind for notice in notices]
    assert kinds.count(Kind.RUN_ROUND) == sum(map(str.__ne__, ends, ends[1:]))
    assert kinds.count(Kind.WAIT) == len(replayed.times().waits)
    assert short.finish == clock.time(result.cost.finish, say)
