import datetime
import re
import time

import attrs
import pytest
from hypothesis import assume, given, settings
from openpyxl import load_workbook

import planner
from planner.domain.language import load_language
from planner.reports.form import Form
from planner.reports.switch_list.clock import Clock
from planner.reports.switch_list.listing import switch_list
from tests.reports.cases import csv_tables, depot, result_of, words
from tests.support.strategies import yards

FORMATS = ["txt", "csv", "xlsx", "html"]


def moves(report, case=None, **settings):
    heading, *rows = csv_tables(report(case or depot(), "csv", **settings))[0]
    return [dict(zip(heading, row, strict=True)) for row in rows]


def test_a_trip_reads_move_by_move(report):
    lines = [(row["Order"], row["Tracks"], row["Metres"]) for row in moves(report)]
    assert lines[:16] == [
        ("Run light to track A, reversing on entry", "G → entry → lead → A", "100"),
        ("Couple 5 wagons on track A", "A", "0"),
        ("Pull 5 wagons out to lead", "A → lead", "0"),
        ("Reverse on lead", "lead", "0"),
        ("Push 5 wagons onto track C", "lead → back → C", "200"),
        ("Uncouple 2 wagons on track C", "C", "0"),
        ("Pull 3 wagons out to back", "C → back", "0"),
        ("Reverse on back", "back", "0"),
        ("Push 3 wagons onto track B", "back → B", "0"),
        ("Uncouple 3 wagons on track B", "B", "0"),
        ("Run light to track A, reversing on lead", "B → back → lead → A", "200"),
        ("Couple 3 wagons on track A", "A", "0"),
        ("Pull 3 wagons out to entry", "A → lead → entry", "100"),
        ("Reverse on entry", "entry", "0"),
        ("Push 3 wagons onto track G", "entry → G", "0"),
        ("Uncouple 3 wagons on track G", "G", "0"),
    ]


def test_moves_are_numbered_by_train_and_trip(report):
    found = [(row["No."], row["Train"], row["Trip"]) for row in moves(report)]
    assert found == [(str(n), *(("2401", "1") if n <= 16 else ("2403", "2"))) for n in range(1, 23)]


def test_each_parting_names_the_wagons_on_both_sides(report):
    assert {row["No."]: row["Uncouple"] for row in moves(report) if row["Uncouple"]} == {
        "2": "after wagon 5, between 22 and 31",
        "6": "after wagon 3, between “empties” and 21",
        "10": "between the locomotive and “empties”",
        "16": "between the locomotive and 31",
        "22": "between the locomotive and 21",
    }


def test_a_coupling_names_the_end_wagons_of_its_cuts(report):
    rows = moves(report)
    assert (rows[1]["Cuts"], rows[11]["Cuts"]) == ("empties, tanks (21, 22)", "steel (31 … 33)")


def test_marks_go_with_their_wagons(report):
    marks = [row["Marks"] for row in moves(report)]
    assert marks[1] == "cargo: petrol (21, 22); hazard: 3 (21)"
    assert marks[2] == "cargo: petrol (2 wagons); hazard: 3 (1 wagon)"
    assert marks[5] == "cargo: petrol; hazard: 3 (21)"
    assert not any(marks[6:17])


def test_it_ends_with_the_totals_the_trains_and_the_sidings(report):
    _, totals, trains, sidings = csv_tables(report(depot(), "csv", speed=6))
    assert totals[1:3] == [
        ["Work", "2 trains, 2 trips, 22 moves"],
        ["Time", "08:00 to 08:33, 33 min"],
    ]
    assert ["Cost", "2 drops, 5 wagons moved aside, 1,200 m"] in totals
    assert trains[0] == ["Make-up of the trains, from the buffer stop"]
    assert trains[2:] == [
        ["2401", "08:21", "1", "steel", "3", "33, 32, 31", ""],
        ["2403", "08:33", "1", "tanks", "2", "22, 21", "cargo: petrol; hazard: 3 (21)"],
    ]
    assert sidings[2:] == [
        ["A", "0", "10", "", "", "0", "", ""],
        ["B", "4.5", "5.5", "1", "empties", "3", "", ""],
        ["B", "4.5", "5.5", "2", "repair", "1", "41", ""],
        ["C", "0", "8", "", "", "0", "", ""],
    ]


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(
    ("lang", "phrases"),
    [
        (
            "en",
            [
                "Switch list",
                "Run light to track A",
                "Couple 5 wagons on track A",
                "after wagon 5, between 22 and 31",
                "Pull 5 wagons out to lead",
                "lead → back → C",
                "Uncouple 2 wagons on track C",
                "hazard: 3 (21)",
                "start 08:00, 10 km/h, 2 min to couple or uncouple, 1 min to reverse",
                "from the buffer stop",
                "33, 32, 31",
                "Left on the sidings",
            ],
        ),
        (
            "ru",
            [
                "Заехать резервом на путь «A»",
                "Прицепить 5 вагонов на пути «A»",
                "за 5-м вагоном, между №\u00a022 и №\u00a031",
                "Вытянуть 5 вагонов на путь «lead»",
                "Сменить направление на пути «lead»",
                "Осадить 3 вагона на путь «B»",
                "Отцепить 2 вагона на пути «C»",
                "2 состава, 2 рейса, 22 операции",
                "2 отцепки, 5 переставленных вагонов, 1\u00a0200 м",
                "от тупикового упора",
                "Остаток вагонов на путях",
            ],
        ),
    ],
)
def test_every_format_says_the_same_in_each_language(report, suffix, lang, phrases):
    text = words(report(depot(), suffix, lang=lang))
    # A CSV file starts with its heading, and has no title.
    assert [phrase for phrase in phrases[suffix == "csv" :] if phrase not in text] == []


def test_a_russian_list_has_no_english_but_the_users_names(report):
    yard, _ = case = depot()
    names = {*yard.cuts, *(track.id for track in yard.tracks), "cargo", "petrol", "hazard"}
    assert set(re.findall("[A-Za-z]+", words(report(case, "txt", lang="ru")))) == names


def test_russian_csv_suits_a_russian_spreadsheet(report):
    path = report(depot(), "csv", lang="ru")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    assert csv_tables(path, ";")[3][3][:3] == ["B", "4,5", "5,5"]


def test_a_workbook_has_a_sheet_for_each_table_and_real_numbers(report):
    book = load_workbook(report(depot(), "xlsx"))
    assert book.sheetnames == ["Moves", "Totals", "Trains", "Sidings"]
    first = list(book["Moves"].values)[2]
    assert first[:5] + first[7:9] == (1, "08:00", "2401", 1, "Run light", 100, 0)
    assert list(book["Sidings"].values)[3][:3] == ("B", 4.5, 5.5)


def test_clock_times_follow_the_settings(report):
    rows = moves(report, start="9:15", speed=3, coupling_minutes=5, reversal_minutes=3)
    times = ["09:15", "09:20", "09:25", "09:25", "09:28", "09:32", "09:37"]
    assert [row["Time"] for row in rows[:7]] == times


def test_times_are_rounded_only_when_shown(report):
    text = words(report(depot(), "txt", speed=60, coupling_minutes=0.4, reversal_minutes=0))
    assert "08:00 to 08:04, 4 min" in text


def test_a_night_shift_runs_into_the_next_day(report):
    text = words(report(depot(), "txt", start=datetime.time(23, 30), speed=6))
    assert "Train 2401 is ready on track G at 23:51" in text
    assert "Train 2403 is ready on track G at 00:03 +1d" in text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"start": "25:00"}, "the start must be a time such as 08:00, not '25:00'"),
        ({"date": "31/03"}, "the date must be as 2026-03-31 or 31.03.2026, not '31/03'"),
        ({"date": "2026-02-30"}, "the date must be"),
        ({"start": 8}, "the start must be a time"),
        ({"speed": 0}, "the speed must be at least 0.1 km/h"),
        ({"speed": float("nan")}, "the speed must be a finite number"),
        ({"coupling_minutes": -1}, "for a coupling must not be negative"),
        ({"reversal_minutes": "1"}, "for a reversal must be a number"),
        ({"wagon_minutes": -1}, "the minutes for a wagon must not be negative"),
        ({"form": "long"}, "the form must be short or detailed, not 'long'"),
        ({"lang": "de"}, "the language must be en or ru, not 'de'"),
    ],
)
def test_a_bad_setting_is_named(report, tmp_path, settings, message):
    with pytest.raises(planner.InputError, match=message):
        report(depot(), "txt", **settings)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_same_plan_gives_the_same_bytes(report, monkeypatch, suffix):
    yard, result = depot()
    first = report((yard, result), suffix, date="2026-03-31").read_bytes()
    tomorrow = time.time() + 86_400
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    again = attrs.evolve(result, backend="another", seconds=12.5)
    assert report((yard, again), suffix, date="2026-03-31").read_bytes() == first


def test_a_workbook_carries_no_date_of_writing(report):
    properties = load_workbook(report(depot(), "xlsx")).properties
    assert properties.created.year == properties.modified.year == 1980


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_yard_with_no_trains_says_so(report, suffix):
    yard = attrs.evolve(depot()[0], trains=[])
    text = words(report((yard, result_of(yard, planner.Plan([]))), suffix))
    assert "There is no train to build." in text
    assert "31, 32, 33" in text


@settings(max_examples=40)
@given(yards())
def test_the_list_adds_up_to_the_replay(yard):
    result = planner.solve(yard, "greedy")
    assume(result.plan)
    replayed = planner.replay(yard, result.plan)
    listing = switch_list(
        result, replayed, Clock.of("08:00", None), load_language("en"), Form.DETAILED
    )
    lines = [line for train in listing.sections for trip in train.parts for line in trip.lines]
    left = [line.wagons for line in lines if line.action == "Uncouple"]
    delivered = sum(cut.wagons for train in listing.trains for cut in train.make_up)
    cost = (len(left) - len(yard.targets), sum(left) - delivered, sum(x.metres for x in lines))
    assert cost == tuple(result.cost)
    stock = {siding.id: tuple(cut.cut for cut in siding.cuts) for siding in listing.sidings}
    assert stock == replayed.states[-1]
