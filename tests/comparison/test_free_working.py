import csv

import attrs
import pytest

import planner
from planner import FreeCost, InputError, Locomotive, Working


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
