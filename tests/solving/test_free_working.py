"""Choosing the way of working, its refusals, and the reasons why a job cannot be done."""

import json

import pytest

import planner
from planner import Cut, Locomotive, OfKind, Track, Train, Yard
from tests.fixtures import FREE_YARD


def yard_of(stock, trains=(), closed="", **options):
    tracks = [Track(name, 0, parent="entry", capacity=4, closed=name in closed) for name in "GAB"]
    return Yard([Track("entry", 0), *tracks], "G", stock, trains, **options)


FLATS = {"A": [Cut("a", 2, kind="flat")], "B": [Cut("b", 3, kind="flat")]}
BOUND = {"A": [Cut("a", 2, deliver_to=["B"])], "B": [Cut("b", 3, deliver_to=["B"])]}
CAUSES = {
    "the trains ask for 6 wagons, and the yard has 5": yard_of(
        FLATS, [Train("T", [OfKind("flat", 6)])]
    ),
    "has 0 to give; did you mean “flat”": yard_of(FLATS, [Train("T", [OfKind("flats", 2)])]),
    "add up to exactly 4 wagons": yard_of(FLATS, [Train("T", [OfKind("flat", 4)])]),
    "b must move, but is 3 slots long; the pull limit is 2.5": yard_of(
        FLATS, [Train("T", ["b"], track="A")], max_pull=2.5
    ),
    "train T: it needs at least 5 slots, and the most on G is 4": yard_of(
        FLATS, [Train("T", [OfKind("flat", 5)])]
    ),
    "train U: other trains that stay need A": yard_of(
        FLATS, [Train("T", ["a"], track="A"), Train("U", ["b"], track="A")]
    ),
    "a has no siding to end on": yard_of(BOUND, closed="B"),
    "must end on B: they need 5 slots, and the capacity is 4": yard_of(BOUND),
    "no order of visits does the job": yard_of(
        {"A": [Cut("a", 3)], "B": [Cut("b", 3)]}, locomotive=Locomotive(holding=[Cut("c", 2)])
    ),
}


@pytest.mark.parametrize("cause", CAUSES)
def test_a_job_that_cannot_be_done_is_infeasible_with_its_plain_cause(cause):
    result, in_russian = (planner.solve(CAUSES[cause], lang=lang) for lang in ("en", "ru"))
    assert (result.status, result.working) == ("infeasible", "free")
    assert cause in result.reason
    assert not in_russian.reason.split()[0].isascii()


def test_a_rule_of_thumb_that_finds_no_plan_proves_nothing():
    assert planner.solve(CAUSES["no order of visits does the job"], "greedy").status == "unknown"


def test_with_no_working_given_only_a_yard_that_needs_it_is_worked_freely(steelworks):
    assert planner.solve(steelworks, "greedy").working == "trips"
    assert planner.solve(planner.read_yard(FREE_YARD), "greedy").working == "free"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"working": "fre"}, "working must be trips or free, not 'fre'"),
        (
            {"objective": "minutes"},
            "minutes is one of free working; ask for it with --working free",
        ),
        ({"speed": 8}, "only free working plans by speed"),
        ({"working": "free", "objective": "drops"}, "'drops' is a criterion of trips"),
        ({"working": "free", "objective": "minuts"}, "did you mean 'minutes'"),
        ({"working": "free", "wagon_minutes": -1}, "the minutes for a wagon must not be negative"),
    ],
)
def test_options_of_the_wrong_way_are_named(steelworks, options, message):
    with pytest.raises(planner.InputError, match=message):
        planner.solve(steelworks, **options)


def test_trips_name_what_needs_free_working(cli):
    ran = cli("solve", FREE_YARD, "--working", "trips")
    assert ran.code == 2
    assert "needs free working, not trips: train '1' takes cuts in any order" in ran.err


@pytest.mark.parametrize("arguments", [("solve", "--backend", "mip"), ("front",)])
def test_what_knows_only_trips_refuses_by_name(cli, arguments):
    ran = cli(*arguments, FREE_YARD)
    assert ran.code == 4
    assert f"{arguments[-1]} " in ran.err
    assert "free working" in ran.err


def test_the_command_solves_with_its_timing_and_checks_the_file(cli, tmp_path):
    path = tmp_path / "result.json"
    ran = cli("solve", FREE_YARD, "--speed", 8, "--wagon-minutes", 0.1, "--json", "-o", path)
    written = json.loads(ran.out)
    assert (written["version"], written["status"], written["timing"]["speed"]) == (2, "optimal", 8)
    assert written["bound"] == written["cost"]
    assert cli("check", FREE_YARD, path).code == 0


def test_fewer_visits_break_the_last_tie():
    stages = planner.Objective(["distance"], timing=planner.Timing()).stages
    assert stages == ((0, 0, 1), (1, 0, 0))
