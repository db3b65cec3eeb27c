from itertools import permutations

import networkx as nx
import pytest
from hypothesis import given, settings

import planner
from planner import Cost, Cut, Station, Track, Train, Yard
from planner.domain.limits import MAX_TRACKS
from tests.support.strategies import yards


def test_roles_and_routes(yard):
    station = yard.station
    assert station.entry.id == "neck"
    assert [siding.id for siding in station.sidings] == ["A", "B", "Юг", "Shed"]
    assert station.route("B", "Out") == (("B", "back", "lead"), "neck", ("Out",))
    assert nx.is_frozen(station.graph)


def test_each_length_is_rounded_alone_and_a_half_goes_up():
    assert [Track("t", length).metres for length in (0.4, 0.5, 2.5, 2.51)] == [0, 1, 3, 3]


@settings(max_examples=40)
@given(yards())
def test_a_distance_is_the_tracks_between_two_switches(yard):
    station = yard.station
    graph = station.graph.to_undirected()
    for one, other in permutations([yard.assembly, *(s.id for s in station.sidings)], 2):
        out, turn, back = station.route(one, other)
        assert [*out, turn, *back] == nx.shortest_path(graph, one, other)
        assert station[out[-1]].parent == station[back[0]].parent == turn
        passed = (*out[1:], *back[:-1])
        assert station.distance(one, other) == sum(station[track].metres for track in passed)


def ladder(switches):
    tracks = [Track("L0", 100), Track("G", 50, parent="L0", capacity=9)]
    for n in range(1, switches):
        tracks.append(Track(f"L{n}", 10, parent=f"L{n - 1}"))
        tracks.append(Track(f"S{n}", 50, parent=f"L{n}", capacity=9))
    return [*tracks, Track("far", 50, parent=f"L{switches - 1}", capacity=9)][::-1]


def test_a_ladder_of_2000_switches_from_file_to_moves(tmp_path):
    stock = {"far": [Cut("blocker", 1, only_on=["S1"]), Cut("target", 1)]}
    planner.write_yard(Yard(ladder(2000), "G", stock, [Train("T", ["target"])]), tmp_path / "y")
    yard = planner.read_yard(tmp_path / "y")
    replayed = planner.check(yard, planner.solve(yard, "greedy", time_limit=None))
    assert replayed.cost == Cost(1, 1, 2 * 19_990 + 2 * 19_980)
    assert len(replayed.moves[0].tracks) == 2002


def test_a_loop_of_2000_switches_is_one_short_fault():
    *tracks, _ = ladder(2000)
    with pytest.raises(planner.InputError) as refusal:
        Station([*tracks, Track("L0", 1, parent="L1999")], "G")
    (loop,) = refusal.value.faults
    assert "and 1992 more; name as a track's parents only" in loop


def test_too_many_tracks():
    with pytest.raises(planner.InputError, match="10,001 tracks; the limit is 10,000"):
        Station([Track("t", 0)] * (MAX_TRACKS + 1), "t")
