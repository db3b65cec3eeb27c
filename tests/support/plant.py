"""A small plant for tests of a day. Every visit takes 3 minutes, whatever it hauls."""

from attrs import evolve

import planner
from planner import Arrival, Cut, Event, FreePlan, OfKind, Operation, Timing, Track, Train, Visit

TIMING = Timing(wagon_minutes=0)
LOADING = Operation("loading", "rack", 30, becomes={"kind": "diesel"})


def plant(tracks=(), **keys):
    """`tracks` gives some of them further keys."""
    sidings = [Track(name, 90, parent="lead", capacity=4) for name in ("R", "D", "S", "rack")]
    sidings = [evolve(track, **dict(tracks).get(track.id, {})) for track in sidings]
    return planner.Yard([Track("lead", 200), *sidings], "D", timing=TIMING, **keys)


def two_trains(**changes):
    """Each is loaded and goes out again. There is one track to receive them, and one rack."""
    keys = {
        "handover": 5,
        "operations": [LOADING],
        "arrivals": [
            Arrival("in 1", 10, "R", [Cut("a", 4, stops="loading")], minutes=5),
            Arrival("in 2", 20, "R", [Cut("b", 4, stops="loading")], minutes=5),
        ],
        "trains": [
            Train("out 1", [OfKind("diesel", 4)], from_=["D", "S"], due=70),
            Train("out 2", [OfKind("diesel", 4)], from_=["D", "S"], due=120, leaves=130),
        ],
    }
    return plant(**keys | changes)


def moves(*ways):
    """Two visits for each way, such as "a R rack"."""
    return [
        visit
        for cut, origin, goal in map(str.split, ways)
        for visit in (Visit(origin, couple=[cut]), Visit(goal, uncouple=[cut]))
    ]


PLAN = FreePlan(
    moves("a R rack", "a rack D", "b R rack", "b rack S"),
    [
        Event(0, "R", receive="in 1"),
        Event(2, "R", receive="in 2"),
        Event(2, "rack", operation="loading", cuts=["a"]),
        Event(4, "D", send="out 1"),
        Event(6, "rack", operation="loading", cuts=["b"]),
        Event(8, "S", send="out 2"),
    ],
)


def result_of(yard, plan=PLAN):
    replayed = planner.replay(yard, plan)
    goal = planner.Objective(["late", "minutes", "finish"], timing=TIMING).for_yard(yard)
    return planner.Result(
        status="feasible",
        backend="",
        plan=replayed.timed_plan,
        cost=replayed.cost,
        objective=goal,
        fingerprint=yard.fingerprint,
    )
