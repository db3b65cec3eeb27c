"""An old plan as the start on a day that has moved on, and reasons where a day has no plan."""

import logging
import math

import pytest
from attrs import evolve

import planner
from planner import Arrival, Cut, Event, FreePlan, OfKind, Operation, Train
from planner.solving.replanning.finishing import followed_while_harmless
from planner.solving.replanning.pending import exact_tail
from tests.support.plant import LOADING, PLAN, moves, plant, result_of, two_trains


def kept(yard, old):
    result = planner.solve(yard, "greedy", start=old, keep=True)
    planner.check(yard, result)
    return result


@pytest.mark.parametrize("made", range(9))
def test_the_rest_of_the_list_is_kept_from_any_point(made):
    yard = two_trains()
    result = kept(planner.advance(yard, result_of(yard), made), PLAN)
    assert result.plan.visits == PLAN.visits[made:]
    assert all(event.start is not None for event in result.plan.events)


def test_a_train_that_comes_late_moves_the_times_and_not_the_list():
    later = planner.advance(two_trains(), result_of(two_trains()), 1)
    late = evolve(later, arrivals=[evolve(own, at=own.at + 40) for own in later.arrivals])
    result = kept(late, PLAN)
    assert (result.plan.visits, result.cost.late) == (PLAN.visits[1:], 0)
    assert [event.start for event in result.plan.events if event.receive] == [42]


def waiting_for_a_train():
    arrivals = [Arrival("in", 40, "R", [Cut("a", 1)])]
    trains = [Train("out", ["a"], from_="D")]
    stock = {"S": [Cut("x", 1, deliver_to=["rack"], due=15)]}
    events = [Event(0, "R", receive="in"), Event(2, "D", send="out")]
    return plant(stock=stock, arrivals=arrivals, trains=trains), FreePlan(
        moves("a R D", "x S rack"), events
    )


def test_other_work_is_done_first_rather_than_wait_for_a_late_train(monkeypatch):
    yard, old = waiting_for_a_train()
    monkeypatch.setattr("planner.backends.greedy.GreedyBackend.solve_free", lambda *_: "stopped")
    result = planner.solve(yard, "greedy", start=old)
    assert planner.replay(yard, old).cost.late == 37
    assert (result.cost.late, list(result.plan.visits)) == (0, moves("x S rack", "a R D"))


def test_the_first_visits_are_kept_for_as_long_as_they_make_nothing_late():
    yard, old = waiting_for_a_train()
    yard = evolve(yard, stock={"S": [Cut("y", 1), *yard.stock["S"]]})
    idle = moves("y S rack")
    old = FreePlan([*idle, *old.visits], [evolve(e, after=e.after + 2) for e in old.events])
    goal = result_of(yard, old).objective
    plans = followed_while_harmless(planner.replay(yard, old), goal, "greedy", math.inf, bool)
    on_time = [plan for plan in plans if not planner.replay(yard, plan).cost.late]
    assert any(list(plan.visits[:2]) == idle for plan in on_time)


def test_a_cut_that_stops_twice_running_is_served_as_often_as_it_still_needs():
    stock = {"rack": [Cut("a", 1, stops=["loading"] * 3)], "R": [Cut("x", 1)]}
    yard = plant(stock=stock, operations=[evolve(LOADING, minutes=4)])
    old = FreePlan(moves("x R S"), [Event(0, "rack", operation="loading", cuts=["a"])] * 3)
    snapshots = (planner.advance(yard, result_of(yard, old), made) for made in range(3))
    tails = [exact_tail(later, old, made) for made, later in enumerate(snapshots)]
    assert [len(tail.events) for tail in tails] == [2, 2, 1]


def edited(**changes):
    later = planner.advance(two_trains(), result_of(two_trains()), 1)
    return evolve(later, arrivals=[evolve(later.arrivals[0], **changes)])


@pytest.mark.parametrize(
    ("yard", "misfit", "lines"),
    [
        (edited(on=["S"]), "an event after visit 2: arrival 'in 2' uses 'S', not 'R'", 6),
        (edited(id="in 3"), "visit 5: from the exit, 'R' holds no more cuts", 3),
        (
            edited(cuts=[Cut(name, 2, stops="loading") for name in ("b", "b (2)")]),
            "do not count as train 'out 2'",
            7,
        ),
    ],
)
def test_a_plan_that_no_longer_fits_is_followed_as_far_as_it_goes(yard, misfit, lines, caplog):
    with caplog.at_level(logging.WARNING, "planner"):
        result = kept(yard, PLAN)
    assert result.plan.visits[:3] == PLAN.visits[1:4]
    assert misfit in caplog.text
    assert int(caplog.text.split("; ")[-1].split()[0]) >= lines


def test_a_plan_of_a_day_can_start_a_yard_that_has_lost_its_events():
    yard = plant(stock={"R": [Cut("a", 4, deliver_to=["rack"])]})
    result = kept(yard, PLAN)
    assert (result.plan.visits, result.plan.events) == (PLAN.visits[:2], ())


def test_the_default_objective():
    def criteria(yard):
        return planner.solve(yard, "greedy").objective.criteria

    assert criteria(two_trains()) == ("late", "minutes", "finish")
    assert criteria(plant(breaks=[(1, 2)])) == ("late", "finish", "minutes")


FIXED = {"R": [Cut("f", 1, fixed=True)]}
ARRIVAL = Arrival("in", 0, ["R", "S"], [Cut("a", 2, kind="tank")])
FILLING = Operation("x", "rack", 1, kind="tank", wagons=3, becomes={"kind": "full"})


@pytest.mark.parametrize(
    ("yard", "reason", "cure"),
    [
        (
            plant({"S": {"closed": True}}, stock=FIXED, arrivals=[ARRIVAL]),
            "arrival in has no track: R holds a fixed cut and S is closed",
            "open S",
        ),
        (
            plant(stock={**FIXED, "S": [Cut("b", 1)]}, trains=[Train("T", ["b"], from_="R")]),
            "train T cannot be sent: fixed cuts stand on R",
            "let f be moved",
        ),
        (
            plant(arrivals=[ARRIVAL], trains=[Train("T", [OfKind("tank", 3)], from_="R")]),
            "trains and operations ask for 3 wagons",
            "2 wagons",
        ),
        (plant(arrivals=[ARRIVAL], operations=[FILLING]), "is yielded comes to 2", None),
        (
            plant(arrivals=[evolve(ARRIVAL, cuts=[Cut("a", 2, deliver_to=["rack"])])], max_pull=1),
            "a must move, but is 2 slots long; the pull limit is 1",
            "allow a pull of 2 slots",
        ),
    ],
)
def test_a_day_with_no_plan_gets_its_reason_and_cures_that_work(yard, reason, cure):
    result = planner.solve(yard, "greedy")
    assert result.status == "infeasible"
    assert reason in result.reason
    assert cure in result.cures[0] if cure else not result.cures
    for own in result.cures:
        assert planner.solve(own.yard, "greedy").plan is not None
