"""Exported models of free working, solved with nothing of the planner's."""

import re
import subprocess

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import planner
from planner import Arrival, Cut, Event, FreePlan, Locomotive, Operation, Track, Train, Visit, Yard
from planner.exporting import merging
from tests.support import day_strategies, dijkstra, free_strategies, station_strategies
from tests.support.machine import program


def printed(yard, folder, **options):
    files = planner.export(yard, folder, working="free", **options)
    command = [program("minizinc"), "--solver", "gecode", *files]
    return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout


def replayed_cost(yard, text):
    line = r"^visit \d+ to (\w+)(?: \((far) end\))?: (couple|uncouple) (.+)$"
    event = r"^event on (\w+): (\w+) (\w+)(?: of (.+))? \((\S+) to (\S+)\)$"
    visits, events, times = [], [], []
    for printed_line in text.splitlines():
        for to, end, action, cuts in re.findall(line, printed_line):
            visits.append(Visit(to, end=end or "near", **{action: cuts.split(", ")}))
        for on, sort, name, cuts, *span in re.findall(event, printed_line):
            served = {"cuts": cuts.split(", ")} if cuts else {}
            events.append(Event(len(visits), on, **{sort: name}, **served))
            times.append((on, *span))
    replayed = planner.replay(yard, FreePlan(visits, events))
    assert sorted(times) == sorted(
        (e.on, f"{e.start:.3f}", f"{e.end:.3f}") for e in replayed.events
    )
    cost = replayed.cost
    figures = "visits = {}, hauled = {}, distance = {}".format(*cost)
    figures += f", minutes = {cost.minutes:.3f}"
    if "reversals" in cost.COUNTS:
        figures += f", reversals = {cost.reversals}"
    if "late" in cost.COUNTS:
        figures += f", late = {cost.late:.3f}, finish = {cost.finish:.3f}"
    assert text.endswith(f"{figures}\n----------\n==========\n")
    return cost


def two_sidings(stock, trains, **options):
    tracks = [Track("entry", 0), Track("lead", 100, parent="entry")]
    tracks += [Track("G", 0, parent="entry", capacity=9)]
    tracks += [Track(name, 0, parent="lead", capacity=9) for name in stock]
    cuts = {track: [Cut(name, 1) for name in names] for track, names in stock.items()}
    return Yard(tracks, "G", cuts, trains, **options)


@pytest.fixture
def yard():
    return two_sidings({"A": "ab", "B": ""}, [Train("T", ["a", "b"])])


@settings(max_examples=20)
@given(free_strategies.yards(max_cuts=3, max_sidings=2), free_strategies.objectives)
def test_the_default_horizon_holds_a_best_plan(tmp_path_factory, yard, objective):
    goal = planner.Objective.of(objective, planner.Timing())
    assume(goal.stages[0][0] and (best := dijkstra.optimum(yard, objective)) is not None)
    text = printed(yard, tmp_path_factory.mktemp("model"), objective=objective)
    assert dijkstra.rank(objective, replayed_cost(yard, text)) == best


@settings(max_examples=12)
@given(
    station_strategies.stations(3, 2) | station_strategies.shifts(3, 2),
    st.sampled_from(["minutes", "finish"]),
)
def test_any_station_and_the_clock_are_exported(tmp_path_factory, yard, criterion):
    best = dijkstra.Job(yard).best([criterion])
    assume(best and 0 < len(best[1].visits) <= 6)
    folder = tmp_path_factory.mktemp("model")
    cost = replayed_cost(yard, printed(yard, folder, objective=criterion, horizon=6))
    assert dijkstra.rank([criterion], cost, yard) == best[0]


@settings(max_examples=12)
@given(day_strategies.days(), st.sampled_from(["late", "minutes", "finish"]))
def test_a_day_is_exported_with_its_events(tmp_path_factory, yard, criterion):
    best = dijkstra.job_of(yard).best([criterion])
    assume(best and len(best[1].visits) <= 4)
    folder = tmp_path_factory.mktemp("model")
    cost = replayed_cost(yard, printed(yard, folder, objective=criterion, horizon=4))
    assert dijkstra.rank([criterion], cost, yard) == best[0]


def test_a_day_gets_a_horizon_that_holds_its_best_plan(tmp_path):
    yard = two_sidings(
        {"A": "", "B": ""},
        [Train("out", ["a"], from_=["B", "G"], due=60)],
        arrivals=[Arrival("in", 5, ["A"], [Cut("a", 1, stops=["loading"])])],
        operations=[Operation("loading", ["B"], 30)],
        breaks=[(7, 10)],
    )
    text = printed(yard, tmp_path)
    assert text.splitlines()[:5] == [
        "event on A: receive in (5.000 to 5.000)",
        "visit 1 to A: couple a",
        "visit 2 to B: uncouple a",
        "event on B: operation loading of a (16.650 to 46.650)",
        "event on B: send out (46.650 to 46.650)",
    ]
    best = dijkstra.optimum(yard, day_strategies.DAY)
    assert dijkstra.rank(day_strategies.DAY, replayed_cost(yard, text), yard) == best
    (path,) = planner.export(yard, tmp_path / "model.txt", "cpsat", objective="minutes", horizon=4)
    assert (proto_solved(path)[1].objective_value,) == dijkstra.optimum(yard, ["minutes"])


def proto_solved(path):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    model.proto.parse_text_format(path.read_text())
    solver.parameters.catch_sigint_signal = False
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    return model, solver


def test_times_too_wide_for_one_sum_are_held_at_a_proved_optimum(tmp_path, monkeypatch):
    timing = planner.Timing(speed=7, wagon_minutes=0.013)
    yard = two_sidings({"A": "ab", "B": ""}, [Train("T", ["a", "b"], due=-900)], timing=timing)
    best = planner.solve(yard, "cpsat", workers=1, time_limit=None)
    monkeypatch.setattr(merging, "known_costs", lambda _: [(best.cost, best.status == "optimal")])
    assert replayed_cost(yard, printed(yard, tmp_path, horizon=6)) == best.cost
    assert "stages = 3;" in (tmp_path / "yard.dzn").read_text()
    (path,) = planner.export(yard, tmp_path / "model.txt", "cpsat", horizon=6)
    assert proto_solved(path)[1].objective_value == best.objective.rank(best.cost)[-1]


def test_an_order_too_wide_for_32_bits_is_narrowed_by_a_known_plan(yard, tmp_path):
    order = ["visits", "distance", "hauled", "minutes"]
    cost = replayed_cost(yard, printed(yard, tmp_path, objective=order, horizon=12))
    assert dijkstra.rank(order, cost) == dijkstra.optimum(yard, order)


def test_the_proto_has_the_optimum_and_states_its_horizon(cli, yard, tmp_path):
    planner.write_yard(yard, tmp_path / "yard.json")
    options = ("--working", "free", "--format", "cpsat", "-o", tmp_path / "model.txt")
    ran = cli("export", tmp_path / "yard.json", *options)
    model, solver = proto_solved(tmp_path / "model.txt")
    assert (solver.objective_value,) == dijkstra.optimum(yard, ["minutes"])
    assert re.match(r"The horizon is \d+ visits; no longer plan is better\. ", model.name)
    assert "An added constraint voids" in model.name
    assert model.name in ran.err


def test_a_yard_that_needs_free_working_gets_it_with_the_timing(cli, tmp_path):
    yard = two_sidings({"A": "a"}, [Train("T", ["a"])], locomotive=Locomotive(at="A"))
    planner.write_yard(yard, tmp_path / "yard.json")
    options = ("--speed", 6, "--wagon-minutes", 1, "--horizon", 7, "-o", tmp_path / "model")
    assert cli("export", tmp_path / "yard.json", *options).code == 0
    data = (tmp_path / "model" / "yard.dzn").read_text()
    assert data.startswith("% The horizon is 7 visits; a longer plan may be better.")
    assert "weight = [| 300, 100, 1 |];" in data


def test_any_text_in_an_id_stays_text(tmp_path):
    name, shown = '"]; \\(1 div 0) % путь\n=====', '"]; \\(1 div 0) % путь\\u000a====='
    yard = two_sidings(
        {name: [name], "B": "b"}, [Train(name, [name]), Train("S", ["b"], track="B")]
    )
    assert printed(yard, tmp_path).split("\n")[:4] == [
        f"visit 1 to {shown}: couple {shown}",
        f"visit 2 to G: uncouple {shown}",
        f"  train {shown} leaves",
        "train S stays on B",
    ]


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"format": "mps"}, planner.UnsupportedError, "mps holds the article's model"),
        ({"format": "lp"}, planner.UnsupportedError, "lp holds the article's model"),
        ({"horizon": 1}, planner.InputError, "horizon 1 is too short: .* at least 3 visits"),
        ({"horizon": 2.5}, planner.InputError, "horizon must be a whole number"),
        ({"horizon": 9, "working": None}, planner.InputError, "only free working has a horizon"),
    ],
)
def test_what_is_refused_leaves_no_file(yard, tmp_path, options, error, words):
    with pytest.raises(error, match=words):
        planner.export(yard, tmp_path / "model", **{"working": "free", **options})
    assert list(tmp_path.iterdir()) == []


def test_with_no_plan_known_the_horizon_must_be_given(tmp_path):
    yard = two_sidings({"A": "ab"}, [Train("T", ["b", "a"])], max_pull=1)
    with pytest.raises(planner.UnsupportedError, match="--horizon"):
        planner.export(yard, tmp_path, working="free")
    assert printed(yard, tmp_path, horizon=5) == "=====UNSATISFIABLE=====\n"
