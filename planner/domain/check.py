"""Holds a stored result against a yard."""

import logging
from collections import defaultdict

from attrs import evolve

from planner.domain.cost import TIMES, AnyCost, FreeCost
from planner.domain.plan import FreePlan, Plan, events_of
from planner.domain.replay import Replay, replay
from planner.domain.result import Result, Status
from planner.domain.values import did_you_mean, shown
from planner.domain.yard import Yard, log_warnings
from planner.errors import InputError, PlanError

CHANGED = "the yard has changed since this result was made"
FROM_A_PLAN = "; result_of(yard, plan) makes a Result of a bare plan"
SLACK = 0.00051
"""Minutes may have been written to three decimals."""


def check(yard: Yard, result: Result) -> Replay | None:
    """Replay a result's plan, if it has one, and test the figures that it states.

    Raises `InputError` if the result belongs to another yard, and `PlanError` if its plan
    breaks a rule or its figures are wrong. A proof cannot be checked from a result. If the yard's
    capacities, lengths or rules have changed since, a warning goes to the logger `planner`.
    """
    if not isinstance(yard, Yard) or not isinstance(result, Result):
        given = f"{shown(yard)} and {shown(result)}"
        raise InputError(f"check needs a Yard and a Result, not {given}{FROM_A_PLAN}")
    log_warnings(yard)
    replayed = check_quietly(yard, result)
    warn_if_outdated(yard, result)
    return replayed


def is_outdated(yard: Yard, result: Result) -> bool:
    """Whether a result of this yard was found under other capacities, lengths or rules."""
    return bool(result.fingerprint) and result.fingerprint != yard.fingerprint


def warn_if_outdated(yard: Yard, result: Result) -> None:
    if is_outdated(yard, result):
        logging.getLogger("planner").warning(
            "%s: any proof or bound in it was for other capacities, lengths or rules; solve again",
            CHANGED,
        )


def check_quietly(yard: Yard, result: Result) -> Replay | None:
    """`check` without its warning."""
    if evidence := _evidence_of_another_yard(yard, result):
        raise InputError(f"the result belongs to another yard: {evidence}")
    if result.plan is None:
        return None
    try:
        replayed = replay(yard, result.plan, timing=result.timing)
        if not _is_stated(replayed.cost, result.cost):
            raise PlanError(f"the stated cost is {result.cost}, but the plan costs {replayed.cost}")
        _check_event_times(replayed)
    except PlanError as error:
        if is_outdated(yard, result):
            rule = f"{error.rule}; {CHANGED}, so solve it again"
            raise PlanError(rule, error.trip, visit=error.visit, event=error.event) from None
        raise
    # A bound on times or reversals may not even be expressible on a yard that has changed.
    if result.bound is not None and not (result.version >= 3 and is_outdated(yard, result)):
        goal = result.objective.for_yard(yard)
        if not _is_stated(due := goal.cost(*goal.counts_of(result.bound)), result.bound):
            raise PlanError(f"the stated bound is {result.bound}, but its figures come to {due}")
        if _is_stated(replayed.cost, result.bound):
            due = replayed.cost
        bound, cost = goal.rank(due), goal.rank(replayed.cost)
        if bound > cost:
            raise PlanError(f"the plan beats its stated bound of {result.bound}")
        if bound < cost and result.status is Status.OPTIMAL:
            raise PlanError(f"the plan is called optimal, but its bound is only {result.bound}")
    return replayed


def _check_event_times(replayed: Replay) -> None:
    """Alike events are on one track, so that every listing has them in the same order."""
    actual = defaultdict(list)
    for event in reversed(replayed.events):
        actual[evolve(event, after=0)].append(event)
    for number, stated in sorted(enumerate(events_of(replayed.plan), 1), key=lambda e: e[1].after):
        event = actual[evolve(stated, after=0)].pop()
        for key in ("start", "end"):
            said, due = getattr(stated, key), getattr(event, key)
            if said is not None and abs(said - due) >= SLACK:
                raise PlanError(f"its {key} is stated as {said}, but is {due}", event=number)


def _is_stated(cost: AnyCost, stated: AnyCost | None) -> bool:
    if isinstance(cost, FreeCost) and isinstance(stated, FreeCost):
        gaps = (abs(getattr(cost, name) - getattr(stated, name)) for name in ("minutes", *TIMES))
        return (*cost, cost.reversals) == (*stated, stated.reversals) and max(gaps) < SLACK
    return cost == stated


def _evidence_of_another_yard(yard: Yard, result: Result) -> str | None:
    if same_task(result, yard):
        return None
    trains = {train.id for train in yard.trains}
    trips = result.plan.trips if isinstance(result.plan, Plan) else ()
    visits = result.plan.visits if isinstance(result.plan, FreePlan) else ()
    moved = dict.fromkeys(cut for visit in visits for cut in (*visit.couple, *visit.uncouple))
    unknown = [cut for cut in moved if cut not in yard.cuts]
    if len(unknown) > (0 if result.fingerprint else max(1, len(moved) // 2)):
        return f"this one has no cut {shown(unknown[0])}{did_you_mean(unknown[0], yard.cuts)}"
    for trip in trips:
        if trip.train not in trains:
            return f"this one has no train {shown(trip.train)}{did_you_mean(trip.train, trains)}"
        if trip.target not in yard.cuts:
            return f"this one has no cut {shown(trip.target)}{did_you_mean(trip.target, yard.cuts)}"
    # With no fingerprint to go by, a few strange trips are a faulty plan; most are another yard.
    strange = {(trip.train, trip.target) for trip in trips} - set(yard.targets)
    if result.fingerprint or len(strange) > max(1, len(trips) // 2):
        return "it was made for other stock or other trains"
    return None


def same_task(result: Result, yard: Yard) -> bool:
    """Whether its fingerprint is of the same stock and trains."""
    return (result.fingerprint or "").partition("-")[0] == yard.fingerprint.partition("-")[0]
