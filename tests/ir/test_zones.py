"""Zones and the ways between them, held against the routes of `replay`."""

import math

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner import Cut
from planner.domain.routes import Place
from planner.ir.free import facts
from planner.ir.free.lowering import lower
from planner.ir.free.rule import after
from planner.ir.free.turning import turned, turned_plan
from planner.ir.free.zones import NO_END, NO_WAY
from tests.support import station_strategies
from tests.support.zigzag import zigzag

MINUTES = planner.Objective.of("minutes")
yards = station_strategies.stations(max_sidings=5) | station_strategies.zones(max_sidings=8)


def places(lowered):
    problem = lowered.problem
    sides = planner.End.NEAR, planner.End.FAR
    return [
        Place(lowered.tracks[problem.track_at(e)], sides[problem.is_far(e)])
        for e in range(problem.ends)
    ]


@given(yards, st.integers(1, 4))
def test_the_fewest_handovers_are_those_of_a_shortest_path(yard, size):
    lowered = lower(yard, MINUTES)
    problem, ends = lowered.problem, places(lowered)
    size = min(size, problem.longest_string)
    light = yard.routes.joined(Place(yard.start_track, yard.start_end))
    allowed, graph = tuple(range(0, problem.tracks, 2)), nx.DiGraph()
    graph.add_nodes_from(ends)
    for number, end in enumerate(ends):
        for other in ends:
            if end in light and yard.routes.find(end, other, max(1, size * lowered.unit)):
                graph.add_edge(end, other, weight=0)
            elif end != other and end.track == other.track and problem.track_at(number) in allowed:
                graph.add_edge(end, other, weight=1)
    fewest = nx.multi_source_dijkstra_path_length(graph, [e for e in ends if e.track == "G"])
    found = problem.zones.handovers(size, allowed, (problem.assembly,))
    assert not size or found.tolist() == [fewest.get(end, NO_WAY) for end in ends]


@given(yards)
def test_every_leg_of_a_way_has_a_route_and_ends_nearer_the_goal(yard):
    problem = lower(yard, MINUTES).problem
    for size, allowed in zip(problem.size, problem.allowed, strict=True):
        ways = problem.zones.ways((problem.assembly,), size, 2 * size, allowed)
        for end in np.flatnonzero(ways.price < math.inf).tolist():
            stop, onward = ways.stop[end], ways.onward[ways.stop[end]]
            assert problem.route(end, stop, size)
            assert problem.capacity[problem.track_at(stop)] >= size
            if onward == NO_END:
                assert stop == problem.assembly
            else:
                assert problem.track_at(onward) == problem.track_at(stop) in allowed
                assert ways.price[onward] < ways.price[end]


def test_a_longer_string_has_smaller_zones():
    lowered = lower(zigzag(1, [Cut(name, 1) for name in "abcdef"], {1: 5}), MINUTES)
    problem, pit = lowered.problem, lowered.tracks.index("pit")
    other = problem.end_of(lowered.tracks.index("T1"), far=True)
    assert problem.zones.of(5)[pit] == problem.zones.of(5)[other]
    assert problem.zones.of(6)[pit] != problem.zones.of(6)[other]
    assert problem.zones.pull[pit] == 5


def test_the_simple_bound_counts_each_handover():
    problem = lower(zigzag(2, [Cut("a", 3)]), MINUTES).problem
    visits, hauled, *_ = facts.lower_bound(problem)
    assert (visits, hauled) == (5, 9)


@given(yards, st.randoms())
def test_a_plan_costs_the_same_with_tracks_turned(yard, chance):
    lowered, result = lower(yard, MINUTES), planner.solve(yard, "greedy")
    problem = lowered.problem
    if result.plan is not None:
        tracks = frozenset(t for t in problem.network.back_end if chance.getrandbits(1))
        plan = lowered.placement(result.plan)
        rows = after(turned(problem, tracks), turned_plan(problem, tracks, plan))
        assert (rows.cost, rows.left) == (after(problem, plan).cost, len(problem.leaving))
