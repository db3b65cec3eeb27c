from hypothesis import given

import planner
from planner import Cut, Track, Train, Yard
from tests.support.oracle import assert_sound
from tests.support.strategies import objectives, yards


@given(yards(), objectives)
def test_claims_nothing_untrue(yard, objective):
    assert_sound(yard, objective, planner.solve(yard, "greedy", objective=objective))


def ladder(near_capacity, far_capacity):
    tracks = [
        Track("entry", 0),
        Track("G", 0, parent="entry", capacity=9),
        Track("far", 0, parent="entry", capacity=far_capacity),
        Track("lead", 100, parent="entry"),
        Track("A", 0, parent="lead", capacity=9),
        Track("near", 0, parent="lead", capacity=near_capacity),
    ]
    stock = {"A": [Cut("long", 3), Cut("short", 2), Cut("target", 1)]}
    return Yard(tracks, "G", stock, [Train("T", ["target"])])


def test_takes_the_nearest_siding_with_room():
    (trip,) = planner.solve(ladder(2, 9), "greedy").plan.trips
    assert [(d.to, d.cuts) for d in trip.pulls[0].drops] == [
        ("near", ("short",)),
        ("far", ("long",)),
    ]


def test_running_out_of_room_proves_nothing():
    assert planner.solve(ladder(3, 2), "greedy").status == "unknown"
    assert planner.solve(ladder(3, 2), "search").status == "optimal"
