import csv

import attrs
import pytest

import planner
from planner import FreeCost, InputError, Locomotive, Working
from planner.backends import registry
from planner.backends.greedy import GreedyBackend
from planner.comparison.plot import figure
from planner.comparison.quality import thinned
from planner.comparison.rows import Improvement
from tests.fixtures import version_3


@pytest.fixture
def runs(tmp_path):
    return tmp_path / "runs.csv"


@pytest.fixture
def yards(steelworks):
    elsewhere = Locomotive(at=steelworks.station.sidings[0].id)
    return {"plain": steelworks, "elsewhere": attrs.evolve(steelworks, locomotive=elsewhere)}


def lines(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_command_plans_by_the_timing_and_writes_minutes(cli, steelworks, steelworks_path, runs):
    options = ("--backends", "greedy,mip", "--working", "free", "--speed", 8, "-o", runs)
    assert cli("compare", steelworks_path, *options).code == 0
    greedy, mip = lines(runs)
    cost = planner.solve(steelworks, "greedy", working="free", speed=8).cost
    assert [greedy[name] for name in ("visits", "minutes", "working", "speed")] == [
        *map(str, (cost.visits, cost.minutes, "free", 8.0))
    ]
    assert 0 < float(greedy["bound_minutes"]) < cost.minutes
    assert "drops" not in greedy
    assert mip["status"] == "refused"
    assert "mip does not know free working" in mip["note"]
    assert "already holds 2 of the 2" in cli("compare", steelworks_path, *options).err


def test_each_yard_of_a_mix_is_worked_as_solve_would(yards, runs):
    planner.compare({"plain": yards["plain"]}, "greedy", output=runs)
    made = []
    first = planner.compare(yards, "greedy", output=runs, on_row=made.append)
    assert [row.yard for row in made] == ["elsewhere"]
    assert [row.working for row in first.rows] == [Working.TRIPS, Working.FREE]
    assert [row.cost for row in first.rows] == [
        planner.solve(yard, "greedy").cost for yard in yards.values()
    ]
    assert first.summary().splitlines()[1].split()[:5] == ["greedy", "2", "0", "2", "2"]
    assert planner.compare(yards, "greedy", output=runs, on_row=made.append) == first
    assert len(made) == 1


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"working": "trips"}, "yard 'elsewhere': this yard needs free working"),
        ({"objective": "drops"}, "yard 'elsewhere': .*is a criterion of trips"),
        ({"speed": 8}, "yard 'plain': only free working plans by speed"),
        ({"working": "freely"}, "^working must be trips or free"),
    ],
)
def test_options_that_do_not_suit_a_yard_name_it(yards, options, fault):
    with pytest.raises(InputError, match=fault):
        planner.compare(yards, "greedy", **options)


@pytest.mark.parametrize(
    ("before", "now", "fault"),
    [
        ({}, {"working": "free"}, "working 'trips', not 'free'"),
        ({"working": "free"}, {}, "working 'free', not 'trips'"),
        ({"working": "free"}, {"working": "free", "wagon_minutes": 1}, "wagon_minutes 0.05, not 1"),
    ],
)
def test_another_way_or_timing_is_not_resumed(steelworks, canned, runs, before, now, fault):
    canned.answers["greedy"] = {}
    planner.compare({"yard": steelworks}, "greedy", output=runs, **before)
    written = runs.read_bytes()
    with pytest.raises(InputError, match=fault):
        planner.compare({"yard": steelworks}, "greedy", output=runs, **now)
    assert runs.read_bytes() == written


def test_a_plan_of_fewer_minutes_refutes_a_proof(steelworks, canned):
    canned.answers["cpsat"] = {"status": "optimal", "cost": FreeCost(5, 0, 1000, 21)}
    canned.answers["greedy"] = {"status": "feasible", "cost": FreeCost(6, 0, 0, 18)}
    compared = planner.compare({"yard": steelworks}, ["cpsat", "greedy"], working="free")
    (conflict,) = compared.conflicts
    assert (conflict.claim.backend, conflict.witness.backend) == ("cpsat", "greedy")


def test_stations_and_shifts_are_compared_and_resumed_beside_a_tree(yards, runs):
    shift = attrs.evolve(version_3()[0], timing=planner.Timing(speed=7))
    station = planner.generate(shape="through", wagons=12, sidings=3, fill=0.3)
    mix = {"shift": shift, "station": station, "tree": yards["elsewhere"]}
    first = planner.compare(mix, "greedy", output=runs)
    costs = [planner.solve(yard, "greedy").cost for yard in mix.values()]
    assert [row.cost for row in first.rows] == costs
    assert [row.progress[-1].cost for row in first.rows] == costs
    assert [line["finish"] for line in lines(runs)] == [str(costs[0].finish), "", ""]
    written, made = runs.read_bytes(), []
    again = planner.compare(mix, "greedy", output=runs, on_row=made.append)
    assert (again, again.summary(), made) == (first, first.summary(), [])
    assert [row.cost.counts for row in again.rows] == [cost.counts for cost in costs]
    assert runs.read_bytes().replace(b".0,", b",") == written.replace(b".0,", b",")
    for column, damaged in (("progress", "soon"), ("ticks_per_minute", "0"), ("late", "")):
        rows = lines(runs)
        with (other := runs.with_name("damaged.csv")).open("w", newline="") as file:
            csv.writer(file).writerows([rows[0], (rows[0] | {column: damaged}).values()])
        with pytest.raises(InputError, match=f"line 2: {column}"):
            planner.compare(mix, "greedy", output=other)


def test_a_plan_that_is_less_late_refutes_a_proof(canned):
    shift = version_3()[0]
    goal = planner.solve(shift, "greedy").objective
    canned.answers["cpsat"] = {"status": "optimal", "cost": goal.cost(5, 0, 0, 5, 2, 9000)}
    canned.answers["greedy"] = {"status": "feasible", "cost": goal.cost(9, 0, 0, 9, 1, 20000)}
    (conflict,) = planner.compare({"yard": shift}, ["cpsat", "greedy"]).conflicts
    assert conflict.claim.backend == "cpsat"


def test_the_summary_and_the_plot_show_who_leads_when(steelworks, canned):
    def answer(*plans):
        found = tuple(Improvement(at, FreeCost(n, 0, 0, 3 * n)) for at, n in plans)
        return {"status": "feasible", "cost": found[-1].cost, "progress": found}

    canned.answers |= {"greedy": answer((0.5, 20)), "cpsat": answer((5, 40), (30, 10)), "mip": {}}
    backends = ["greedy", "cpsat", "mip"]
    compared = planner.compare({"yard": steelworks}, backends, working="free", time_limit=60)
    assert [line.split() for line in compared.summary().split("\n\n")[1].splitlines()[1:]] == [
        ["greedy", "50.0%", "50.0%", "50.0%", "50.0%"],
        ["cpsat", "100.0%", "75.0%", "0.0%", "0.0%"],
        ["mip", "100.0%", "100.0%", "100.0%", "100.0%"],
    ]
    _, gaps = figure(compared.rows, compared.goals).axes
    assert gaps.lines[1].get_xydata().tolist() == [[0.25, 100], [5, 75], [30, 0], [60, 0]]


def test_a_long_run_keeps_a_sample_of_its_plans_that_is_exact_at_the_summarys_moments():
    found = [Improvement(n / 100, FreeCost(10**4 - n, 0, 0, 0)) for n in range(1, 7000)]
    kept = thinned(found)
    assert len(kept) < 50
    assert {found[0], found[99], found[999], found[5999], found[-1]} <= set(kept)


def test_lns_takes_a_registered_backend_to_the_runs_process(steelworks, monkeypatch):
    monkeypatch.setitem(registry._listings, "own", registry.Listing(GreedyBackend, ""))
    (row,) = planner.compare({"yard": steelworks}, "lns:own", working="free", time_limit=1).rows
    assert (row.status, row.note) == ("feasible", "")
