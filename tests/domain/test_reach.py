import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner import Station, Track
from planner.domain.reach import longest_string, reach_of
from planner.domain.routes import Place
from tests.support import station_strategies


def station(loop="running", headshunt=10):
    tracks = [
        Track("west", 300),
        Track("G", 250, parent="west", capacity=12),
        Track("1", 300, parent="west", capacity=14, use="siding"),
        Track("loop", 350, parent="west", capacity=14, use=loop),
        Track("mill", 150, capacity=6, use="siding"),
        Track("east", 200, parent=["1", "loop", "mill"], use="running", capacity=headshunt),
    ]
    return Station(tracks, "G")


def test_wagons_change_sides_only_where_the_locomotive_can_run_round():
    with_loop, without = reach_of(station(), 14), reach_of(station("siding"), 14)
    assert (with_loop.out_of_reach, with_loop.runs_round) == ((), True)
    assert (without.out_of_reach, without.runs_round) == (("mill",), False)


def test_a_short_headshunt():
    reach = reach_of(station(headshunt=3), 14)
    assert reach.cramped == ("mill",)
    assert reach.short_ends == ((Place("1", "far"), 3), (Place("mill", "far"), 3))
    assert reach_of(station(headshunt=0), 14).out_of_reach == ("mill",)


@pytest.mark.parametrize(("headshunt", "wagons"), [(3, 3), (10, 10), (30, 14)])
def test_a_passage_is_limited_by_headroom_and_by_the_siding_of_a_handover(headshunt, wagons):
    own = station(headshunt=headshunt)
    wider = Station([*own.tracks, Track("2", 300, parent="west", capacity=9)], "G")
    passages = reach_of(wider, 14).passages
    assert passages == {"G": (20, 0), "1": (20, 0), "2": (20, 0), "mill": (wagons, 1)}


def test_the_longest_string():
    assert longest_string(station(), 14, {"G", "mill"}) == 10
    assert longest_string(station(), 14, {"G", "1"}) is None


@given(station_strategies.stations(), st.sampled_from([0, 100, 250, 400]))
def test_joined_ends_are_those_that_routes_lead_to(yard, size):
    own, routes = yard.station, yard.routes
    ends = [Place(track.id, end) for track in own.dead_ends for end in own.open_ends(track.id)]
    ends = [end for end in ends if size <= routes.headroom(end)]
    for origin in ends:
        found = [origin]
        for at in found:
            found += [end for end in ends if end not in found and routes.find(at, end, size)]
        assert routes.joined(origin, size) == set(found)
