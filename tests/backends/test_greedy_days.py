"""The dispatcher's rule on whole days. `solve` replays every plan."""

import pytest
from attrs import evolve

import planner
from planner import Arrival, Cut, OfKind, Operation, Track, Train, Yard
from planner.generator.yards import SHAPES
from tests.support.machine import shared


def plant(capacities, **job):
    sidings = [Track(name, 100, parent="lead", capacity=n) for name, n in capacities.items()]
    return Yard([Track("lead", 300), *sidings], "D", **job)


def singles(name, count, **keys):
    return [Cut(f"{name}{n}", 1, **keys) for n in range(count)]


def planned(yard):
    result = planner.solve(yard, "greedy")
    assert result.plan is not None
    assert result.reason is None
    return result


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "options", [{}, {"cuts": 30}, {"safety": True}, {"fill": 0.9, "max_pull": 12}], ids=str
)
def test_it_plans_generated_days(shape, options):
    for seed in (0, 1, 7):
        yard = planner.generate(day=3, wagons=90, shape=shape, seed=seed, **options)
        assert sum(event.send is not None for event in planned(yard).plan.events) == 3


def test_it_plans_the_listed_plants():
    files = sorted(shared("day/plants").glob("*.json"))
    assert [planned(planner.read_yard(file)).status for file in files] == ["feasible"] * 9


def test_it_parks_on_no_track_that_an_event_will_need():
    far = Track("S", 100, parent="far", capacity=9)
    yard = plant(
        {"R": 6, "rack": 3, "D": 3},
        arrivals=[
            Arrival("1", 0, "R", [*singles("idle", 3), *singles("a", 3, stops=["loading"])]),
            Arrival("2", 500, "R", singles("later", 6)),
        ],
        operations=[Operation("loading", "rack", 30, becomes={"kind": "full"})],
        trains=[Train("T", [OfKind("full", 3)], from_="D")],
    )
    yard = evolve(yard, tracks=[*yard.tracks, Track("far", 2000, parent="lead"), far])
    result = planned(yard)
    assert {visit.to for visit in result.plan.visits if "idle0" in visit.uncouple} == {"S"}
    assert result.cost.late == 0


def test_it_waits_for_a_full_batch_while_there_is_time():
    halves = [Arrival(f"{n}", 60 * n, "R", singles(f"a{n}", 2, kind="empty")) for n in (0, 1)]

    def batches(due):
        loading = Operation(
            "loading", "rack", 20, kind="empty", wagons=4, becomes={"kind": "full"}, due=due
        )
        yard = plant({"R": 2, "rack": 4, "S": 6, "D": 4}, arrivals=halves, operations=[loading])
        return [len(event.cuts) for event in planned(yard).plan.events if event.operation]

    assert batches(due=None) == [4]
    assert batches(due=70) == [2, 2]


def test_it_keeps_the_cuts_that_a_later_sum_needs():
    cuts = [Cut(name, n, kind="empty") for name, n in zip("abcd", (2, 2, 3, 1), strict=True)]
    yard = plant(
        {"R": 8, "rack": 8, "S": 9, "D": 6},
        arrivals=[Arrival("1", 0, "R", cuts)],
        operations=[Operation("loading", "rack", 5, kind="empty", wagons=4, becomes={"kind": "f"})],
        trains=[Train(f"T{n}", [OfKind("f", n)], from_="D", due=100 * n) for n in (1, 3)],
    )
    events = planned(yard).plan.events
    assert {cut for event in events for cut in event.cuts} == {"c", "d"}


def test_wagons_may_go_round_to_their_first_kind():
    yard = plant(
        {"S": 4, "rack": 2, "tip": 2, "D": 2},
        stock={"S": singles("a", 2, kind="empty")},
        operations=[
            Operation("loading", "rack", 5, kind="empty", wagons=4, becomes={"kind": "full"}),
            Operation("tipping", "tip", 5, kind="full", wagons=4, becomes={"kind": "empty"}),
        ],
        trains=[Train("T", [OfKind("empty", 2)], from_="D")],
    )
    done = [event.operation or event.send for event in planned(yard).plan.events]
    assert done == ["loading", "tipping", "loading", "tipping", "T"]


def test_a_later_train_does_not_take_the_only_departure_track():
    yard = plant(
        {"R": 2, "S": 4, "D": 2},
        stock={"S": [Cut("b", 2)]},
        arrivals=[Arrival("1", 100, "R", [Cut("a", 2)])],
        trains=[
            Train("second", ["b"], from_="D", due=300, leaves=320),
            Train("first", ["a"], from_="D", due=150),
        ],
    )
    assert planned(yard).cost.late == 0


def test_a_later_train_does_not_take_the_wagons_that_an_earlier_one_waits_for():
    yard = plant(
        {"R": 2, "S": 4, "D": 4, "D2": 4},
        stock={"S": singles("a", 2, kind="full")},
        arrivals=[Arrival(f"{n}", n, "R", singles(f"b{n}-", 2, kind="full")) for n in (60, 300)],
        trains=[
            Train("first", [OfKind("full", 4)], from_=["D", "D2"], due=150),
            Train("second", [OfKind("full", 2)], from_=["D", "D2"], due=400),
        ],
    )
    assert planned(yard).cost.late == 0


def test_it_keeps_the_small_cuts_for_the_small_trains():
    sizes = 2, 2, 2, 2, 2, 2, 4, 4, 4
    yard = plant(
        {"R": 4, "S": 30, "S2": 30, "D": 4},
        arrivals=[
            Arrival(f"{n}", 60 * n, "R", [Cut(f"a{n}", size, kind="full")])
            for n, size in enumerate(sizes)
        ],
        trains=[
            Train(f"T{n}", [OfKind("full", size)], from_="D", due=900 + 60 * n)
            for n, size in enumerate(reversed(sizes))
        ],
    )
    assert planned(yard).cost.late == 0


@pytest.mark.parametrize(
    ("rack", "at_once", "max_pull"), [(3, None, None), (4, 3, None), (4, None, 3)]
)
def test_it_passes_over_a_cut_that_is_too_long_to_be_served(rack, at_once, max_pull):
    loading = Operation(
        "loading", "rack", 5, kind="empty", wagons=4, becomes={"kind": "full"}, at_once=at_once
    )
    yard = plant(
        {"R": 4, "rack": rack, "S": 9, "S2": 9, "D": 4},
        stock={"S": [Cut("long", 4, kind="empty")]},
        arrivals=[Arrival("1", 600, "R", singles("a", 4, kind="empty"))],
        operations=[loading],
        max_pull=max_pull,
    )
    served = {cut for event in planned(yard).plan.events for cut in event.cuts}
    assert served == {"a0", "a1", "a2", "a3"}


def test_trains_that_may_stay_on_the_same_tracks_do_not_wait_for_each_other():
    yard = plant(
        {"R": 2, "S": 4, "S2": 4, "S3": 4, "D": 2},
        stock={"S3": [Cut("a", 2)]},
        arrivals=[Arrival("1", 600, "R", [Cut("b", 2)])],
        trains=[
            Train("first", ["a"], track=["S", "S2"], due=60),
            Train("second", ["b"], track=["S", "S2"], due=900),
        ],
    )
    assert planned(yard).cost.late == 0


def test_it_parks_on_no_track_that_is_closed_for_long():
    yard = plant(
        {"R": 4, "D": 8},
        arrivals=[Arrival(f"{n}", 60 * n, "R", [Cut(f"a{n}", 4)]) for n in range(3)],
        trains=[Train("T", ["a0", "a1"], from_="D", due=200)],
    )
    closed = Track("near", 100, parent="lead", capacity=16, closures=[(0, 900)])
    far = Track("far", 900, parent="lead"), Track("S", 100, parent="far", capacity=16)
    assert planned(evolve(yard, tracks=[*yard.tracks, closed, *far])).cost.late == 0


@pytest.mark.parametrize(
    ("room", "stays_on", "reason"),
    [
        (2, "S", "no room for the cuts that must end on depot: they need 3 slots"),
        (3, "depot", "a0 has no siding to end on"),
        (3, "S", None),
    ],
)
@pytest.mark.parametrize("backend", ["greedy", "search"])
def test_cuts_that_are_yet_to_come_need_room_to_end(backend, room, stays_on, reason):
    cuts = [*singles("a", 3, stops=["loading"], deliver_to=["depot"]), Cut("b", 1)]
    yard = plant(
        {"R": 4, "rack": 3, "S": 4, "depot": room, "D": 4},
        arrivals=[Arrival("1", 10, "R", cuts)],
        operations=[Operation("loading", "rack", 5, becomes={"kind": "full"})],
        trains=[Train("T", ["b"], track=stays_on)],
    )
    result = planner.solve(yard, backend)
    assert (result.status == "infeasible") == (result.plan is None) == (reason is not None)
    assert (reason or "") in (result.reason or "")
