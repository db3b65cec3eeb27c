"""Waits, due times and the other rules of a shift, as `replay` and `advance` state them."""

import pytest
from attrs import astuple, evolve
from hypothesis import assume, given
from hypothesis import strategies as st

import planner
from planner import Cut, FreePlan, OfKind, Timing, Track, Train, Visit, Yard
from planner.domain.time_of_day import minutes_after_midnight
from tests.fixtures import GONE, version_3
from tests.support.dijkstra import Job
from tests.support.station_strategies import shifts, stations


def small(stock, trains=(), **more):
    """Every visit takes 3 minutes."""
    sidings = (Track(name, 200, parent="in", capacity=9) for name in "GAB")
    return Yard(
        [Track("in", 400), *sidings], "G", stock, trains, timing=Timing(wagon_minutes=0), **more
    )


def carried(*moves):
    """Each move is an origin, a cut and a destination, such as `AxB`."""
    return FreePlan(v for a, c, b in moves for v in (Visit(a, couple=[c]), Visit(b, uncouple=[c])))


def test_the_clock_of_a_plan_with_every_rule():
    replayed = planner.check(*version_3())
    times = replayed.times()
    assert times.after_visits == (0, 23.05, 26.25, 29.55, 32.75, 38.5, 42.05, 58.25, 61.7)
    assert [astuple(wait)[:5] for wait in times.waits] == [
        (1, "mill", 0, 20, None),
        (7, "Out", 42.05, 55, "1"),
    ]
    assert list(map(astuple, times.departures)) == [("1", 42.05, 55), ("2", 58.25, 68.25)]
    assert [(own.visits, own.late) for own in times.orders] == [
        (6, 0),
        (7, 0),
        (8, 0.7),
        (3, 14.55),
    ]
    assert (replayed.cost.late, replayed.cost.finish, replayed.cost.minutes) == (15.25, 61.7, 28.75)
    assert list(times.after_moves) == sorted(times.after_moves)
    assert sum(move.metres for move in replayed.moves) == replayed.cost.distance


@pytest.mark.parametrize(
    ("yard_changes", "result_changes", "message"),
    [
        (
            {"stock/mill/0/fixed": True, "trains/1": GONE},
            {"fingerprint": GONE},
            "visit 1: 'flour' is coupled, but it is fixed",
        ),
        ({}, {"visits/5/to": "rack"}, "visit 6: 'sand' is left on 'rack', which is reserved"),
        ({"tracks/2/reserved": True}, {}, "visit 4: 'sand' is left on 'T', which is reserved"),
        ({"stock/rack/0/fixed": GONE}, {}, "ends before train 'spot' stands alone on 'rack'"),
        ({}, {"cost/late": 15}, "the stated cost is 15 min late.* costs 15.25 min late"),
        ({}, {"cost/finish": 61.6}, "the stated cost is .*finish at 61.6 min"),
        ({"handover": 13}, {}, "the yard has changed since this result was made, so solve"),
        ({}, {"bound/late": 16}, "the plan beats its stated bound"),
        ({}, {"status": "optimal"}, "is called optimal, but its bound is only"),
    ],
)
def test_a_broken_rule_is_named(yard_changes, result_changes, message):
    with pytest.raises(planner.PlanError, match=message):
        planner.check(*version_3(yard_changes, result_changes))


def test_an_order_is_ready_when_it_was_last_completed():
    yard = small({"A": [Cut("x", 1, deliver_to=["A"], due=-5)]})
    assert planner.replay(yard, carried()).cost.late == 0
    assert planner.replay(yard, carried("AxA")).cost.late == 11
    assert planner.replay(yard, carried("AxA", "AxB", "BxA")).cost.late == 23


def test_cuts_with_the_same_sidings_and_time_are_one_order():
    def late(*dues):
        cuts = [
            Cut(name, 1, deliver_to=["B"], due=due) for name, due in zip("xy", dues, strict=True)
        ]
        return planner.replay(small({"A": cuts}), carried("AxB", "AyB")).cost.late

    assert (late(2, 2), late(1, 2)) == (10, 5 + 10)


def test_a_train_that_is_complete_at_the_start_keeps_the_track_from_minute_0():
    stock = {"G": [Cut("x", 1)], "A": [Cut("y", 1)]}
    yard = small(stock, [Train("1", ["x"], due=-9), Train("2", ["y"])], handover=10)
    cost = planner.replay(yard, carried("AyG")).cost
    assert (cost.late, cost.finish, cost.minutes) == (0, 13, 6)


def test_a_train_that_stays_ignores_a_fixed_cut_and_all_behind_it():
    stock = {
        "A": [Cut("x", 1, kind="tank")],
        "B": [Cut("f", 1, kind="tank", fixed=True), Cut("z", 1)],
    }
    yard = small(stock, [Train("spot", [OfKind("tank", 1)], track="B")])
    assert planner.replay(yard, carried("AxB")).trains[0].cuts == ("x",)
    with pytest.raises(planner.PlanError, match="before train 'spot' stands alone"):
        planner.replay(yard, carried())


def test_a_snapshot_counts_its_times_from_the_present():
    later = planner.advance(*version_3(), visits=6)
    assert later.start == "00:22:03"
    assert [(train.id, train.due) for train in later.trains] == [("2", 17.95), ("spot", 18.95)]
    assert later.cuts["grain"].due == -27.05
    assert {t.id: t.opens for t in later.tracks if t.opens is not None} == {"Out": 12.95}
    assert planner.advance(*version_3(), visits=2).locomotive.end == "far"


def test_a_snapshot_keeps_the_timing_that_its_times_rest_on():
    yard, result = version_3({"timing": GONE})
    assert planner.advance(yard, result, 3).timing == result.timing


@given(shifts(3) | stations(3), st.sampled_from([None, Timing(speed=7), Timing(speed=13.3)]))
def test_advancing_by_any_number_of_visits_leaves_the_rest_at_the_same_times(yard, timing):
    assume(not any(cut.only_on is not None for cut in yard.cuts.values()))
    assume(found := Job(yard).best(["visits"]))
    whole = planner.replay(yard, plan := found[1], timing=timing)
    goal = planner.Objective(["minutes"], timing=whole.timing)
    result = planner.Result(
        status="feasible", backend="", plan=plan, cost=whole.cost, objective=goal
    )
    times = whole.times()
    for made, now in enumerate(times.after_visits):
        later = planner.yard_from_dict(planner.yard_to_dict(planner.advance(yard, result, made)))
        own = None if yard.version == 3 else whole.timing
        rest = planner.replay(later, FreePlan(plan.visits[made:]), timing=own)
        assert [now + t for t in rest.times().after_visits] == pytest.approx(
            times.after_visits[made:]
        )
        to_come = sum(order.late for order in times.orders if order.visits > made)
        assert rest.cost.late == pytest.approx(to_come)
        if yard.start:
            gone = minutes_after_midnight(later.start) - minutes_after_midnight(yard.start)
            assert gone % (24 * 60) == pytest.approx(now)


CHANGES = {
    "tracks/6/parent": ["T", "loop", "mill", "west lead"],
    "tracks/6/capacity": 7,
    "tracks/5/opens": 21,
    "tracks/1/run_in": 51,
    "tracks/3/reserved": False,
    "stock/rack/0/fixed": False,
    "stock/T/1/due": 16,
    "trains/0/due": GONE,
    "trains/0/leaves": 56,
    "handover": 0,
    "slot_metres": 14,
    "locomotive/end": "near",
}


def test_the_fingerprint_follows_all_that_a_cost_rests_on_and_nothing_else():
    yard, result = version_3()
    changed = {version_3({place: value})[0].fingerprint for place, value in CHANGES.items()}
    assert len(changed - {result.fingerprint}) == len(CHANGES)
    same = {"name": "x", "start": GONE, "ends": GONE, "handover": 10.0, "tracks/4/use": "running"}
    same["tracks/6/parent"] = ["mill", "loop", "T"]
    assert version_3(same)[0].fingerprint == yard.fingerprint == result.fingerprint


def test_a_title_does_not_change_the_fingerprint_of_an_older_yard(yard):
    assert evolve(yard, name="Mill", start="08:00").fingerprint == yard.fingerprint
