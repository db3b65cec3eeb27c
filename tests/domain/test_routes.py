"""Ends, routes and headroom on stations that are not trees."""

import math

import networkx as nx
import pytest
from attrs import evolve
from hypothesis import given

import planner
from planner import Action, Cut, End, FreePlan, Locomotive, Track, Train, Visit, Yard
from planner.domain.limits import MAX_SIDINGS_OFF_A_TREE
from planner.domain.routes import Place
from tests.fixtures import GONE, TIMED_RESULT, TIMED_YARD, document, version_3
from tests.support.routes import Tracks
from tests.support.station_strategies import shifts, stations

NEAR, FAR = End


def siding(name, parent=None):
    return Track(name, 200, parent=parent, capacity=20, use="siding")


def test_a_plan_that_runs_round_is_replayed():
    replayed = planner.check(*version_3())
    assert (*replayed.cost, replayed.cost.reversals, replayed.cost.minutes) == (
        8,
        28,
        470,
        9,
        28.75,
    )
    assert replayed.states[4]["T"] == ("tanks", "flour", "sand")
    round_ = replayed.routes[4]
    assert (round_.tracks, round_.reverses_at) == (("east lead", "loop", "west lead"), (0, 2))
    light = [move for move in replayed.moves if move.action is Action.RUN_LIGHT]
    assert [(move.visit, move.reverses_on) for move in light] == [
        (5, "east lead"),
        (5, "west lead"),
    ]


@pytest.mark.parametrize(
    ("yard_changes", "result_changes", "message"),
    [
        (
            {},
            {"visits/0/end": GONE},
            """visit 1: the near end of 'mill' is not open.*"end": "far\"""",
        ),
        ({}, {"visits/0/to": "loop"}, "visit 1: 'loop' is not a siding"),
        ({}, {"visits/1/couple": ["tanks"]}, "visit 2: from its far end, 'T' holds 'grain' where"),
        (
            {},
            {"visits/3/end": GONE},
            "visit 4: .* must leave them on a siding before it runs round",
        ),
        (
            {"tracks/6/capacity": 5.99},
            {},
            "visit 2: .* headroom of 5.99 outside the far end of 'T'",
        ),
        ({"max_pull": 5}, {}, "visit 2: the string takes 6 slots, over the pull limit of 5"),
        ({"tracks/2/capacity": 5}, {}, "visit 4: 'T' is overfilled: 6 slots"),
        (
            {"tracks/4/use": "siding", "tracks/4/capacity": 9},
            {},
            "visit 5: no running tracks lead from the far end of 'T' to the near end of 'T'",
        ),
        ({}, {"cost/reversals": 8}, "the stated cost is .*8 reversals.* costs .*9 reversals"),
    ],
)
def test_a_broken_rule_is_named(yard_changes, result_changes, message):
    with pytest.raises(planner.PlanError, match=message):
        planner.check(*version_3(yard_changes, result_changes))


@pytest.mark.parametrize(
    ("beyond", "slot_metres", "slots"),
    [
        ([siding("X", "b")], 14, (100 + 70 - 30) / 14),
        ([siding("X", "b")], 12.5, 11.2),
        ([siding("X", "b")], 13, 10.76),
        ([Track("h", 999, parent="b", use="running", capacity=4)], 10, 4 + 17),
        ([Track("h", 1, parent="b", use="running")], 14, math.inf),
        ([siding("X", "b"), Track("c", 28, parent="b", capacity=1), siding("Y", "c")], 14, 12),
    ],
)
def test_headroom_is_the_longest_line_ahead(beyond, slot_metres, slots):
    tracks = [siding("G"), Track("a", 100, parent="G"), Track("b", 70, parent="a"), *beyond]
    yard = Yard(tracks, "G", slot_metres=slot_metres)
    assert yard.routes.headroom(Place("G", FAR)) == pytest.approx(100 * slots)


def test_in_a_tree_only_the_entrys_capacity_counts():
    tracks = [Track("in", 1, capacity=9), Track("a", 1, parent="in", capacity=1)]
    yard = Yard([*tracks, siding("G", "a"), siding("A", "a")], "G")
    assert yard.station.is_tree
    assert yard.routes.headroom(Place("A")) == 900


def test_a_longer_string_takes_a_longer_route():
    """A and G meet a headshunt of 2 slots, and by two long tracks a lead without a limit."""
    tracks = [Track("short", 50, capacity=2), Track("lead", 50)]
    tracks += [Track(f"to {name}", 300, parent="lead") for name in "AG"]
    yard = Yard([*tracks, *(siding(name, ["short", f"to {name}"]) for name in "AG")], "G")
    short, long = (yard.routes.find(Place("A"), Place("G"), size) for size in (200, 201))
    assert (short.tracks, short.distance) == (("short",), 0)
    assert (long.tracks, long.distance, long.reversals) == (("to A", "lead", "to G"), 600, 1)


def test_a_string_that_no_route_has_headroom_for():
    tracks = [Track("short", 50, capacity=2), Track("lead", 50)]
    tracks += [siding("A", ["short", "lead"]), siding("G", "short")]
    start = Locomotive("A", [Cut("c", 3)])
    yard = Yard(tracks, "G", trains=[Train("T", ["c"])], locomotive=start)
    with pytest.raises(planner.PlanError, match=r"no route .* headroom to reverse with 3 slots"):
        planner.replay(yard, FreePlan([Visit("G", uncouple=["c"])]))


def test_fewer_reversals_come_before_fewer_metres():
    tracks = [siding("G"), Track("long", 900, parent="G"), Track("east", 10, parent=["G", "back"])]
    tracks += [Track("back", 10, parent="west"), Track("west", 10), siding("X", "east")]
    yard = Yard([*tracks, siding("A", ["long", "west"])], "G")
    route = yard.routes.find(Place("G", FAR), Place("A"))
    assert (route.tracks, route.reversals, route.distance) == (("long",), 0, 900)


@given(stations(max_sidings=4) | shifts())
def test_routes_agree_with_brute_force(yard):
    plain, station = Tracks(yard), yard.station
    places = [Place(t.id, end) for t in station.dead_ends for end in station.open_ends(t.id)]
    for origin in places:
        for size in (0, 100, 250, 400):
            found = {to: yard.routes.find(origin, to, size) for to in places}
            for to, route in found.items():
                assert (route and (route.reversals, route.distance)) == plain.route(
                    origin, to, size
                )
            reached = {to.track for to, route in found.items() if route and to.end is origin.end}
            assert set(yard.routes.nearest_first(origin, size)) == reached


def test_a_station_is_built_from_a_graph_as_from_json():
    yard, _ = version_3()
    assert evolve(yard, tracks=nx.DiGraph(yard.station.graph)).fingerprint == yard.fingerprint
    graph = nx.DiGraph([("west", "G"), ("G", "east"), ("west", "loop"), ("loop", "east")])
    with pytest.raises(planner.InputError, match="track 'west': the node needs a length"):
        Yard(graph, "G")
    nx.set_node_attributes(graph, 100, "length")
    graph.nodes["G"].update(use="siding", capacity=5)
    graph.nodes["east"].update(use="running")
    assert Yard(graph, "G").station.open_ends("G") == (NEAR, FAR)
    with pytest.raises(planner.InputError, match="must be a DiGraph"):
        Yard(graph.to_undirected(), "G")


def test_the_locomotive_starts_at_the_near_end_if_that_is_open():
    ends = {"T": NEAR, "mill": FAR}
    for track, end in ends.items():
        assert version_3({"locomotive": {"at": track}, "trains": []})[0].start_end is end


def test_too_many_sidings_off_a_tree():
    sidings = [siding(f"S{number}", "in") for number in range(MAX_SIDINGS_OFF_A_TREE + 1)]
    assert Yard([Track("in", 1), *sidings], "S0").station.is_tree
    with pytest.raises(planner.InputError, match="1,001 sidings; the limit is 1,000 where"):
        Yard([Track("in", 1), *sidings, Track("out", 1, parent="S0", use="running")], "S0")


def test_trips_are_refused_with_the_reason():
    with pytest.raises(planner.InputError, match="needs free working, not trips: track 'Out' has"):
        planner.solve(planner.read_yard(TIMED_YARD), working="trips")


def test_a_result_names_only_the_far_end():
    written = planner.read_result(TIMED_RESULT).to_dict()
    assert written == version_3({}, {"visits/4/end": "near"})[1].to_dict() == document(TIMED_RESULT)
