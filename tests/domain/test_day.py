"""The rules of a whole day, its clock and its snapshots."""

import csv
import json
import re

import pytest
from attrs import evolve
from hypothesis import assume, given, reject
from hypothesis import strategies as st

import planner
from planner import (
    Apart,
    Arrival,
    Becomes,
    Cut,
    Event,
    FreePlan,
    OfKind,
    Operation,
    PlanError,
    Timing,
    Track,
    Train,
    Visit,
    replay,
)
from planner.domain.delays import Cause
from planner.domain.visit_rules import play_visits
from planner.solving.replanning.pending import exact_tail
from tests.support.day_strategies import days
from tests.support.machine import shared
from tests.support.plant import LOADING, PLAN, moves, plant, result_of, two_trains

BY_KIND = evolve(LOADING, kind="tank", wagons=2)
TANKS = [Cut(name, 1, kind="tank") for name in "tuv"]


def spans(replayed):
    return [(event.start, event.end) for event in replayed.events]


def serve(*cuts, after=0, name="loading"):
    return Event(after, "rack", operation=name, cuts=cuts)


def test_the_clock_of_a_day():
    replayed = replay(two_trains(), PLAN)
    assert replayed.times().after_visits == (0, 18, 21, 54, 57, 60, 63, 96, 99)
    assert spans(replayed) == [(10, 15), (20, 25), (21, 51), (57, 62), (63, 93), (99, 130)]
    assert [event.after for event in replayed.events] == [0, 2, 2, 4, 6, 8]
    assert (replayed.cost.late, replayed.cost.minutes, replayed.cost.finish) == (0, 24, 99)
    assert [(own.train, own.track, own.cuts) for own in replayed.trains] == [
        ("out 1", "D", ("a",)),
        ("out 2", "S", ("b",)),
    ]


@pytest.mark.parametrize("after", [1, 2, 3, 4])
def test_no_time_depends_on_how_the_events_are_listed(after):
    events = [evolve(e, after=after) if e.receive == "in 2" else e for e in PLAN.events]
    replayed, usual = (
        replay(two_trains(), FreePlan(PLAN.visits, events)),
        replay(two_trains(), PLAN),
    )
    assert (replayed.cost, replayed.events) == (usual.cost, usual.events)


@pytest.mark.parametrize(
    ("breaks", "first_end"),
    [([(18, 19)], 18), ([(10, 15)], 18), ([(17.5, 19)], 22), ([(14, 16), (18, 20)], 23)],
)
def test_a_visit_may_touch_a_break_but_not_overlap_it(breaks, first_end):
    replayed = replay(two_trains(breaks=breaks), PLAN)
    assert replayed.times().after_visits[1] == first_end
    assert spans(replayed)[0] == (10, 15), "events go on"


def test_a_closure_holds_up_visits_and_events_but_not_a_train_that_only_waits_to_leave():
    closed = {"R": {"closures": [(12, 13), (19, 22)]}, "S": {"closures": [(115, 200)]}}
    replayed = replay(two_trains(tracks=closed), PLAN)
    assert spans(replayed)[0] == (13, 18)
    assert replayed.times().after_visits[1] == 25
    assert spans(replayed)[-1] == (106, 130)
    assert replayed.cost.late == 3 + 5, "both arrivals are held"


def test_an_event_of_no_length_waits_only_inside_a_closure():
    def start(at):
        arrival = Arrival("in", at, "R", [Cut("a", 1)])
        yard = plant({"R": {"closures": [(10, 20)]}}, arrivals=[arrival])
        return replay(yard, FreePlan([], [Event(0, "R", receive="in")])).events[0].start

    assert list(map(start, (-5, 10, 11, 20))) == [0, 10, 20, 20]


def test_an_operation_serves_stops_beside_its_wagons_by_kind():
    stopping = Cut("s", 1, kind="tank", stops="loading")
    loading = evolve(BY_KIND, minutes_each=2, at_once=2, due=60)
    yard = plant(stock={"rack": [*TANKS, stopping]}, operations=[loading])
    replayed = replay(yard, FreePlan([], [serve("t", "s"), serve("v")]))
    assert spans(replayed) == [(0, 34), (34, 66)]
    assert [cut.kind for cut in replayed.end["rack"]] == ["diesel", "tank", "diesel", "diesel"]
    assert (replayed.cost.late, replayed.cost.finish) == (6, 0)


def test_what_a_cut_becomes():
    cut = Cut("a", ["1", "2", "3"], kind="tank", classes="gas", stops=["x", "y"], tonnes=60)
    cut = evolve(cut, marks={"1": {"owner": "us"}})
    same = Operation("x", "rack", 1).served(cut)
    assert same == evolve(cut, stops=["y"])
    new = Operation("y", "rack", 1, becomes={"kind": "full", "class": [], "wagon_tonnes": 70.1})
    assert new.becomes == Becomes("full", classes=(), wagon_tonnes=70.1)
    assert new.served(same) == evolve(cut, stops=(), kind="full", classes=(), tonnes=210.3)


def test_the_safety_rules_see_a_cut_as_it_has_become():
    loading = evolve(LOADING, becomes={"class": "gas", "wagon_tonnes": 80})
    stock = {"rack": [Cut("a", 2, tonnes=40, stops="loading")]}
    plan = FreePlan(moves("a rack S"), [serve("a")])
    assert replay(plant(stock=stock, operations=[loading]), plan).tonnes == (160, 0)
    with pytest.raises(PlanError, match="weighs 160 t"):
        replay(plant(stock=stock, operations=[loading], max_tonnes=100), plan)
    with pytest.raises(PlanError, match=r"visit 1: .*gas"):
        replay(
            plant(stock=stock, operations=[loading], apart=[Apart("gas", "locomotive", 1)]), plan
        )


def test_the_head_of_a_train_is_at_the_open_end_of_the_track_that_it_is_sent_from():
    tracks = [Track("spur", 90, capacity=4, use="siding"), Track("lead", 200, parent="spur")]
    tracks += [Track(name, 90, parent="lead", capacity=4) for name in "DS"]
    row, rule = [Cut("gas", 1, classes="gas"), Cut("flat", 1)], Apart("gas", "locomotive", 1)

    def send(track):
        trains = [Train("T", ["flat", "gas"], from_=["spur", "S"])]
        yard = planner.Yard(tracks, "D", {track: row}, trains, apart=[rule])
        return replay(yard, FreePlan([], [Event(0, track, send="T")]))

    assert send("spur").trains[0].track == "spur"
    with pytest.raises(PlanError, match="do not count as train 'T'"):
        send("S")


def test_a_reserved_track_takes_only_what_could_be_served_there_next():
    def leave(cut, wagons=0):
        washing = Operation("washing", "S", 1)
        operations = [evolve(BY_KIND, wagons=wagons), washing]
        yard = plant({"rack": {"reserved": True}}, stock={"R": [cut]}, operations=operations)
        play_visits(yard, moves("x R rack"))

    leave(Cut("x", 1, stops=["loading", "washing"], only_on=[]))
    leave(Cut("x", 1, kind="tank"))
    for cut in (
        Cut("x", 1, stops=["washing", "loading"]),
        Cut("x", 1, kind="tank", stops="washing"),
        Cut("x", 1, kind="tank", deliver_to=["S"]),
        Cut("x", 1, kind="diesel"),
    ):
        with pytest.raises(PlanError, match="which is reserved"):
            leave(cut)


def test_an_arrival_can_complete_the_train_that_leaves_in_turn():
    arrivals = [Arrival(name, 10, "D", [Cut(name, 1)], minutes=4) for name in "ab"]
    trains = [Train("1", ["a"], due=12), Train("2", ["b"])]
    yard = plant(arrivals=arrivals, trains=trains, handover=5)
    replayed = replay(yard, FreePlan([], [Event(0, "D", receive=name) for name in "ab"]))
    assert spans(replayed) == [(10, 14), (19, 23)]
    assert replayed.cost.late == 2 + 9


def test_a_delivery_and_a_train_that_stays_are_ready_when_their_operation_ends():
    stock = {"R": [Cut("a", 1, stops="loading", deliver_to=["rack"], due=30)]}
    plan = FreePlan(moves("a R rack"), [serve("a", after=2)])
    assert replay(plant(stock=stock, operations=[LOADING]), plan).cost.late == 6
    stock, trains = {"R": [Cut("a", 1, stops="loading")]}, [Train("T", ["a"], track="rack", due=30)]
    assert replay(plant(stock=stock, trains=trains, operations=[LOADING]), plan).cost.late == 6


def test_work_behind_a_fixed_cut_does_not_make_a_train_late():
    row = [Cut("a", 1), Cut("f", 1, fixed=True), Cut("b", 1, stops="loading")]
    trains = [Train("T", ["a"], track="rack", due=-5)]
    yard = plant(stock={"rack": row}, trains=trains, operations=[LOADING])
    assert replay(yard, FreePlan([], [serve("b")])).cost.late == 0


def with_event(index, **changes):
    events = list(PLAN.events)
    events[index : index + 1] = [evolve(events[index], **changes)] if changes else []
    return FreePlan(PLAN.visits, events)


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (with_event(0, receive="in 3"), "event 1: the yard has no arrival 'in 3'; did you mean"),
        (with_event(0, on="S"), "event 1: arrival 'in 1' uses 'R', not 'S'"),
        (with_event(0, on="nowhere"), "event 1: arrival 'in 1' uses 'R', not 'nowhere'"),
        (with_event(1, after=0), "event 2: arrival 'in 2' is received on 'R', which still holds"),
        (with_event(1, receive="in 1"), "event 2: arrival 'in 1' has been received already"),
        (with_event(2, operation="lading"), "no operation 'lading'; did you mean 'loading'"),
        (with_event(2, after=1), "event 3: operation 'loading' serves 'a', which is not on 'rack'"),
        (with_event(2, cuts=[]), "must serve at least one cut"),
        (with_event(2, cuts=["a", "a"]), "names 'a' twice"),
        (with_event(2), "do not count as train 'out 1', as 'a' has yet to stop for 'loading'"),
        (with_event(3, after=3), "event 4: the cuts on 'D' do not count as train 'out 1'"),
        (with_event(5, send="out 1"), "train 'out 1' has been sent already"),
        (with_event(5, after=9), "event 6: it is listed after 9 visits, of 8 in all"),
        (with_event(5), "the plan ends before train 'out 2' is sent"),
        (FreePlan([]), "the plan ends before arrival 'in 1' is received"),
        (FreePlan([], PLAN.events[:1] * 2), "event 2: arrival 'in 1' has been received"),
    ],
)
def test_a_broken_rule_is_named(plan, fault):
    with pytest.raises(PlanError, match=re.escape(fault)):
        replay(two_trains(), plan)


@pytest.mark.parametrize(
    ("events", "fault"),
    [
        ([serve("t", "u", "v")], "serves 3 wagons, and its at_once is 2"),
        ([serve("t", "u"), serve("v")], "serves 1 wagons by kind, with 0 left to serve"),
        ([serve("t"), serve("t")], "serves 't', which is not available as 'tank'"),
        ([serve("w")], "serves 'w', whose next stop is 'washing'"),
        ([serve("t", name="washing")], "serves 't', which has no stop left"),
        ([serve("t", "u")], "ends before 'w' has been through 'washing'"),
        ([serve("w", name="washing")], "'loading' has served 2 more of the kind 'tank'"),
    ],
)
def test_a_broken_rule_of_an_operation_is_named(events, fault):
    operations = [evolve(BY_KIND, at_once=2), Operation("washing", "rack", 1)]
    yard = plant(stock={"rack": [*TANKS, Cut("w", 1, stops="washing")]}, operations=operations)
    with pytest.raises(PlanError, match=re.escape(fault)):
        replay(yard, FreePlan([], events))


@pytest.mark.parametrize(
    ("keys", "fault"), [({"closed": True}, "is closed"), ({"capacity": 1}, "'S' has 1")]
)
def test_an_arrival_needs_an_open_track_that_is_long_enough(keys, fault):
    arrivals = [Arrival("in", 0, ["R", "S"], [Cut("a", 2, only_on=[])])]
    yard = plant({"S": keys, "R": {"reserved": True}}, arrivals=arrivals)
    replay(yard, FreePlan([], [Event(0, "R", receive="in")]))
    with pytest.raises(PlanError, match=fault):
        replay(yard, FreePlan([], [Event(0, "S", receive="in")]))


def test_check_tests_the_stated_times_of_events():
    yard, result = two_trains(), result_of(two_trains())
    events = [evolve(e, end=52) if e.cuts == ("a",) else e for e in result.plan.events]
    with pytest.raises(PlanError, match="event 3: its end is stated as 52, but is 51"):
        planner.check(yard, evolve(result, plan=FreePlan(PLAN.visits, events)))
    assert planner.check(yard, evolve(result, plan=PLAN))


def test_the_listed_plans_replay_at_their_listed_cost():
    folder = shared("day/plants")
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        listed = json.loads((folder / "plans" / row["file"]).read_text())
        plan = FreePlan(
            [Visit(**v) for v in listed["visits"]], [Event(**e) for e in listed["events"]]
        )
        cost = replay(planner.read_yard(folder / row["file"]), plan).cost
        for name in row.keys() - {"file", "status"}:
            assert getattr(cost, name) == pytest.approx(float(row[name])), (row["file"], name)


def test_a_late_train_says_what_it_waited_for():
    trains = [evolve(train, due=80) for train in two_trains().trains]
    [delay] = replay(two_trains(trains=trains, breaks=[(95, 100)]), PLAN).delays()
    assert (delay.of.train, delay.due, delay.met, delay.late) == ("out 2", 80, 106, 26)
    assert (delay.arrival, delay.since) == ("in 1", 10)
    assert delay.causes == (
        Cause("operation", 60, "loading", "rack"),
        Cause("locomotive", 24),
        Cause("break", 7),
        Cause("arrival", 5, "in 1", "R"),
    )


def test_a_train_that_is_held_outside_says_what_kept_its_track():
    first, second = two_trains().arrivals
    [delay] = replay(two_trains(arrivals=[first, evolve(second, at=12)]), PLAN).delays()
    assert str(delay) == (
        "Arrival in 2 is held outside for 6 min: it comes at minute 12, and is received at minute "
        "18. It waited for a free arrival track, and track R for the locomotive (3 min), the "
        "inspection of in 1 on track R (3 min)."
    )


def test_how_busy_a_day_is():
    usage = replay(two_trains(), PLAN).usage()
    assert (usage.minutes, usage.locomotive, usage.wagons) == (130, 24, 8)
    assert {name: (own.events, own.occupied) for name, own in usage.tracks.items()} == {
        "R": (10, 8 + 40),
        "D": (5, 5),
        "S": (31, 31),
        "rack": (60, 66),
    }
    assert usage.wagon_hours == pytest.approx(4 * (62 - 10 + 130 - 20) / 60)


def test_a_snapshot_carries_out_the_events_that_have_started():
    yard = two_trains(breaks=[(0, 5), (100, 110)], tracks={"S": {"closures": [(15, 30)]}})
    listed_late = [evolve(e, after=4) if e.receive == "in 2" else e for e in PLAN.events]
    later = planner.advance(
        yard, evolve(result_of(yard), plan=FreePlan(PLAN.visits, listed_late)), 2
    )
    assert later.stock == {
        "R": (Cut("b", 4, stops="loading"),),
        "rack": (Cut("a", 4, kind="diesel"),),
    }
    assert (later.station["R"].opens, later.station["rack"].opens) == (4, 30)
    assert (later.breaks, later.station["S"].closures) == (((79, 89),), ((-6, 9),))
    assert (later.arrivals, later.operations) == ((), yard.operations)
    assert [(train.due, train.leaves) for train in later.trains] == [(49, None), (99, 109)]


def test_in_a_snapshot_a_train_that_is_held_came_before_minute_0():
    first, second = two_trains().arrivals
    yard = two_trains(
        arrivals=[first, evolve(second, at=12)], tracks={"R": {"closures": [(18, 40)]}}
    )
    assert planner.advance(yard, result_of(yard), 2).arrivals[0].at == -9


def test_a_spent_operation_stays_in_a_snapshot():
    yard = plant(stock={"R": TANKS[:1]}, operations=[evolve(BY_KIND, wagons=1, due=50)])
    result = result_of(yard, FreePlan(moves("t R rack"), [serve("t", after=2)]))
    assert planner.advance(yard, result, 2).operations == (evolve(BY_KIND, wagons=0, due=44),)


def test_a_snapshot_keeps_the_rules_of_a_day_after_its_last_train():
    trains = [Train("T", [OfKind("tank", 1)], from_="S")]
    yard = plant({"S": {"reserved": True}}, stock={"S": TANKS[:1], "R": TANKS[1:2]}, trains=trains)
    result = result_of(yard, FreePlan(moves("u R S"), [Event(0, "S", send="T")]))
    later = planner.advance(yard, result, 1)
    assert (later.trains, later.station["S"].for_kinds) == ((), ("tank",))
    assert replay(later, FreePlan(result.plan.visits[1:])).cost.visits == 1
    yard = evolve(yard, tracks=plant().tracks)
    later = planner.advance(yard, result_of(yard, result.plan), 1)
    assert later.whole_day
    assert planner.solve(later, "greedy").objective.criteria == ("late", "minutes", "finish")


def test_a_snapshot_leaves_an_event_behind_a_visit_that_takes_no_time():
    instant = Timing(coupling_minutes=0, reversal_minutes=0, wagon_minutes=0)
    yard = plant(stock={"R": [Cut("a", 1, stops="loading")]}, operations=[LOADING])
    result = planner.solve(yard := evolve(yard, timing=instant), "greedy")
    assert [(event.after, event.start) for event in result.plan.events] == [(2, 0)]
    assert planner.advance(yard, result, 1).cuts["a"].stops == ("loading",)


def planned(yard):
    try:
        result = planner.solve(yard, "greedy")
    except planner.UnsupportedError:
        reject()
    assume(result.plan is not None and yard.has_events)
    return result


@given(days(max_cuts=4, max_sidings=4))
def test_the_rest_of_a_plan_replays_from_every_snapshot(yard):
    result = planned(yard)
    whole = planner.check(yard, result)
    ends = whole.times().after_visits
    for made, now in enumerate(ends):
        later = planner.yard_from_dict(planner.yard_to_dict(planner.advance(yard, result, made)))
        rest = replay(later, exact_tail(later, result.plan, made), timing=result.timing)
        assert [end + now for end in rest.times().after_visits] == pytest.approx(ends[made:])
        to_come = [event.start for event in whole.events if event.start > now + 1e-6]
        assert [e.start + now for e in rest.events if e.start] == pytest.approx(to_come)
        assert later.has_events
        assert rest.cost.late <= whole.cost.late + 1e-6


@given(days(max_cuts=4, max_sidings=4), st.sampled_from([0, 5, 50]))
def test_the_delays_account_for_all_lateness_and_all_their_time(yard, sooner):
    plan = planned(yard).plan
    trains = [evolve(train, due=(train.due or 20) - sooner) for train in yard.trains]
    replayed = replay(evolve(yard, trains=trains), plan)
    assert sum(delay.late for delay in replayed.delays()) == pytest.approx(replayed.cost.late)
    for delay in replayed.delays():
        assert sum(own.minutes for own in delay.causes) == pytest.approx(delay.met - delay.since)
    usage = replayed.usage()
    assert all(own.occupied <= usage.minutes for own in usage.tracks.values())
