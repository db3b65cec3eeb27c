"""Exported MiniZinc files, solved by the program alone."""

import re
import subprocess

from hypothesis import given, settings

import planner
from planner import Cost, Cut, Drop, Plan, Pull, Track, Train, Trip, Yard
from planner.backends.minizinc.data import Ranges
from planner.domain.objective import Objective
from planner.exporting import merging
from planner.ir.trips.lowering import lower
from tests.support import enumerator, strategies
from tests.support.machine import program


def printed(yard, folder, **options):
    command = [program("minizinc"), "--solver", "gecode", *planner.export(yard, folder, **options)]
    return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout


def read_plan(text):
    trips = []
    for train, target, source, rest in re.findall(
        r"trip \d+, train (\w+): (\w+) from (\w+)\n((?:  .*\n)*)", text
    ):
        pulls = [re.findall(r"drop (.+) on (\w+)", pull) for pull in rest.split("  pull\n")[1:]]
        pulls = [Pull([Drop(to, cuts.split(", ")) for cuts, to in pull]) for pull in pulls]
        trips.append(Trip(train, target, source, pulls))
    return Plan(trips)


def read_cost(text):
    found = re.search(r"drops = (\d+), wagons = (\d+), distance = (\d+)\n-{10}\n={10}\n$", text)
    return Cost(*map(int, found.groups()))


@settings(max_examples=40)
@given(strategies.yards(), strategies.objectives)
def test_the_printed_plan_is_valid_and_best(tmp_path_factory, yard, objective):
    text = printed(yard, tmp_path_factory.mktemp("model"), objective=objective)
    best = enumerator.optimum(yard, objective)
    if best is None:
        assert text == "=====UNSATISFIABLE=====\n"
    else:
        assert planner.replay(yard, read_plan(text)).cost == read_cost(text)
        assert enumerator.rank(objective, read_cost(text)) == best


@settings(max_examples=60)
@given(strategies.yards(), strategies.objectives)
def test_narrowed_ranges_keep_an_optimum_and_rank_it_first(yard, objective):
    goal = Objective.of(objective)
    front = [Cost(*cost) for cost in enumerator.front(yard)]
    if not front or not yard.targets:
        return
    lowered = lower(yard, goal)
    for ranges, (stage,), _ in merging._ever_narrower(lowered, Ranges.of(lowered.problem)):
        inside = [cost for cost in front if all(map(int.__le__, cost, ranges.most))]
        first = min(inside, key=lambda cost: ranges.excess(stage, cost))
        assert enumerator.rank(objective, first) == enumerator.optimum(yard, objective)


def test_the_default_objective_fits_an_ordinary_yard(tmp_path):
    yard = planner.generate(wagons=70, cuts=28, targets=18, sidings=8, seed=0)
    assert read_cost(printed(yard, tmp_path)) == planner.solve(yard, time_limit=None).cost


def test_a_yard_with_no_sidings_is_solved(tmp_path):
    yard = Yard([Track("entry", 0), Track("G", 0, parent="entry", capacity=1)], "G")
    assert read_cost(printed(yard, tmp_path)) == Cost(0, 0, 0)


def test_any_text_in_an_id_stays_text(tmp_path):
    names = {
        '"]; constraint false; %': '"]; constraint false; %',
        "\\(1 div 0) \\n \\": "\\(1 div 0) \\n \\",
        "путь №1 🚂 /* 'x' `y`": "путь №1 🚂 /* 'x' `y`",
        "a\n==========\r\t\x00": "a\\u000a==========\\u000d\\u0009\\u0000",
    }
    tracks = [Track("entry", 0), Track("G", 0, parent="entry", capacity=9)]
    tracks += [Track(name, 0, parent="entry", capacity=1) for name in names]
    stock = {name: [Cut(name, 1)] for name in names}
    yard = Yard(tracks, "G", stock, [Train(name, [name]) for name in names])
    assert printed(yard, tmp_path).split("\n")[:4] == [
        f"trip {number}, train {text}: {text} from {text}"
        for number, text in enumerate(names.values(), 1)
    ]
