"""A whole day in the summary and the switch list, and through the commands."""

import json

import pytest
from attrs import evolve
from hypothesis import assume, given, reject, settings

import planner
from planner import Arrival, Cut, Event, FreePlan, Operation, Train
from planner.reports.summary.terminal import summary
from tests.support.day_strategies import days, paused
from tests.support.machine import ROOT
from tests.support.plant import LOADING, PLAN, moves, plant, result_of, two_trains

EXAMPLE = ROOT / "examples" / "oil-day.json"


def flat(text):
    return " ".join(text.split())


def listed(yard, plan, folder, name="list.txt", **options):
    planner.write_report(yard, result_of(yard, plan), folder / name, **options)
    return flat((folder / name).read_text("utf-8"))


def late_day():
    first, second = two_trains().arrivals
    return two_trains(
        start="08:00",
        arrivals=[first, evolve(second, at=12)],
        operations=[evolve(LOADING, due=90)],
        trains=[evolve(train, due=80) for train in two_trains().trains],
        breaks=[(95, 100)],
        tracks={"S": {"closures": [(100, 105)]}},
    )


def test_the_events_stand_among_the_visits_and_a_wait_says_what_it_is_for():
    text = flat(summary(late_day(), result_of(late_day())))
    lines = [
        "*** 08:10 Train in 1 arrives on R with 4 wagons, “a”.",
        "Inspection until 08:15: keep off.",
        "... Wait 15 min outside track D, until train in 1 has been received on track R at 08:15.",
        "1 08:15 R Couple 4 wagons, “a” take all 4",
        "!!! 08:18 Train in 2 arrives on R with 4 wagons, “b”, held outside since 08:12.",
        "2 08:18 rack Leave",
        "*** 08:21 Loading on rack until 08:51: keep off. 4 wagons, “a”.",
        "... Wait 30 min outside track rack, until loading on track rack ends at 08:51.",
        ">>> Train out 1 is ready on track D at 08:57 (due 09:20, on time).",
        "Keep off until it leaves at 09:02.",
        "*** 09:02 Train out 1 leaves from D.",
        "... Wait 7 min outside track rack, until the crew's break ends at 09:40.",
        "... Wait 2 min outside track rack, until the closure of track S ends at 09:45.",
        "!!! Train out 2 is ready on track S at 09:48 (due 09:20, 28 min late).",
        "*** 10:10 Train out 2 leaves from S.",
        "Late Train out 2 is 28 min late: due at 09:20, and ready at 09:48. It waited for arrival "
        "in 1, which comes at 08:10, and then for loading on track rack (60 min), the locomotive "
        "(24 min), the crew's break (7 min), the inspection of in 1 on track R (5 min), other "
        "things (2 min).",
        "Arrival in 2 is held outside for 6 min",
        "Operation loading is 3 min late: due at 09:30, and finished at 09:33.",
        "Busy the locomotive works 18% of the 2 h 10 min until all is done",
        "track rack holds wagons for 56%, and has events for 46%",
        "On site 10.9 wagon-hours: 8 wagons, 1.4 h each on average",
    ]
    places = [text.index(line) for line in lines]
    assert places == sorted(places)


def test_the_summary_in_russian():
    text = flat(summary(late_day(), result_of(late_day()), "ru"))
    assert "Состав out 2 опаздывает на 28 мин: срок — 09:20, готовность — 09:48." in text
    assert "Он ждал свободного пути приёма" in text
    assert "Простой 10,9 ваг.-ч: 8 вагонов, в среднем по 1,4 ч" in text


@pytest.mark.parametrize("form", ["short", "detailed"])
@pytest.mark.parametrize("name", ["list.txt", "list.csv"])
def test_every_list_has_the_events_and_the_reasons(form, name, tmp_path):
    text = listed(late_day(), PLAN, tmp_path, name, form=form)
    for part in (
        "Loading on rack until 09:33: keep off",
        "The crew's break",
        "Track S is kept for train",
    ):
        assert part in text
    assert "Operation loading is 3 min late" in text


@pytest.mark.parametrize("form", ["short", "detailed"])
def test_the_list_gives_the_class_and_the_weight_that_an_operation_has_left(form, tmp_path):
    loading = evolve(LOADING, becomes={"class": "gas", "wagon_tonnes": 80})
    stock = {"R": [Cut("a", 2, tonnes=40, stops="loading")]}
    yard = plant(stock=stock, operations=[loading], trains=[Train("T", ["a"])])
    plan = FreePlan(
        moves("a R rack", "a rack D"), [Event(2, "rack", operation="loading", cuts=["a"])]
    )
    before, after = listed(yard, plan, tmp_path, form=form).split("Loading on rack")
    assert ("40 t" in before, "gas" in before) == (True, False)
    assert ("gas: “a”" in after, "160 t gross" in after) == (True, True)


def test_an_operation_that_waits_for_a_closure_says_so(tmp_path):
    yard = plant(
        start="08:00",
        arrivals=[Arrival("in", 0, "rack", [Cut("a", 1, stops="x"), Cut("b", 1, stops="x")])],
        operations=[Operation("x", "rack", 30)],
        tracks={"rack": {"closures": [(20, 40)]}},
    )
    served = [Event(0, "rack", operation="x", cuts=[cut]) for cut in "ab"]
    text = listed(yard, FreePlan([], [Event(0, "rack", receive="in"), *served]), tmp_path)
    assert "“a”. The track's closure has put it off from 08:00." in text
    assert text.count("put it off") == 1


def test_wagons_that_are_not_served_part_those_that_are(tmp_path):
    row = [Cut(name, 1, stops=["x"] * (name != "c")) for name in "abcd"]
    yard = plant(arrivals=[Arrival("in", 0, "rack", row)], operations=[Operation("x", "rack", 5)])
    events = [Event(0, "rack", receive="in"), Event(0, "rack", operation="x", cuts=list("dba"))]
    text = listed(yard, FreePlan([], events), tmp_path)
    assert "08:05: keep off. 2 wagons, “a” to “b”; 1 wagon, “d”." in text
    assert "Track rack: 4 of 4 slots" in text


@settings(max_examples=40)
@given(yard=days(max_cuts=4, max_sidings=4) | paused())
def test_any_day_can_be_listed(yard, tmp_path_factory):
    try:
        result = planner.solve(yard, "greedy")
    except planner.UnsupportedError:
        reject()
    assume(result.plan is not None)
    folder = tmp_path_factory.mktemp("list")
    for name in ("list.txt", "list.xlsx", "list.html"):
        for form, lang in (("detailed", "ru"), ("short", "en")):
            planner.write_report(yard, result, folder / name, form=form, lang=lang)
    text = flat((folder / "list.txt").read_text("utf-8"))
    assert text.count(" arrives on ") == len(yard.arrivals)


def test_the_commands_take_a_day_from_its_plan_to_the_next(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "2 trains, 2 arrivals, 2 operations" in cli("check", EXAMPLE).out
    assert "wagon-hours" in cli("solve", EXAMPLE, "--backend", "greedy", "-o", "old.json").out
    ran = cli("advance", EXAMPLE, "old.json", "--visits", 2, "-o", "later.json")
    assert "-o later-plan.html" in ran.err
    later = json.loads((tmp_path / "later.json").read_text())
    later["arrivals"][-1]["at"] += 200
    (tmp_path / "later.json").write_text(json.dumps(later))
    options = "--backend", "greedy", "--start", "old.json", "--keep", "-o", "new.json"
    assert "goes on after visit 2" in cli("solve", "later.json", *options).err
    assert "It waited for arrival 3503" in cli("check", "later.json", "new.json").out
    assert cli("report", "later.json", "new.json", "--start", "07:00", "-o", "a.txt").code == 0
    ran = cli("advance", EXAMPLE, "old.json", "--visits", 2, "-o", "later.xlsx")
    assert ran.code == 0
    assert "goes on after visit 2" in cli("solve", "later.xlsx", *options, "--force").err


def test_backends_are_compared_on_a_day():
    [row] = planner.compare([EXAMPLE], ["greedy"], time_limit=5).rows
    alone = planner.solve(planner.read_yard(EXAMPLE), "greedy")
    assert (row.status, row.cost) == ("feasible", alone.cost)
