"""Reads the result file, which `Result.to_dict` writes."""

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import evolve

from planner.domain import values
from planner.domain.cost import TIMES, AnyCost, Cost, FreeCost, StationCost, TimedCost
from planner.domain.objective import CRITERIA, Objective
from planner.domain.plan import (
    EVENT_CHECKS,
    VISIT_CHECKS,
    Drop,
    Event,
    FreePlan,
    Plan,
    Pull,
    Trip,
    Visit,
)
from planner.domain.result import Result, check_status, content_fault
from planner.domain.ticks import Ticks
from planner.domain.values import Check, check_text, shown
from planner.domain.working import Working
from planner.errors import InputError
from planner.formats.json_fields import (
    Faults,
    check_list,
    check_object,
    check_version,
    read_timing,
    refuse_newer,
)


def _check_objective(value: Any) -> str | None:
    return None if isinstance(value, dict) else values.check_texts(value)


RESULT_CHECKS: Mapping[str, Check] = {
    "$schema": check_text,
    "version": check_version,
    "status": check_status,
    "backend": check_text,
    "objective": _check_objective,
    "seconds": lambda value: values.check_number(value, 10**12),
    "interrupted": values.check_flag,
    "reason": check_text,
    "cures": values.check_texts,
    "fingerprint": check_text,
    "constraints": check_object,
    "cost": check_object,
    "bound": check_object,
    "trips": check_list,
}
FREE_CHECKS: Mapping[str, Check] = {
    **{key: check for key, check in RESULT_CHECKS.items() if key != "trips"},
    "working": lambda name: None if name == "free" else f"must be 'free', not {shown(name)}",
    "timing": check_object,
    "visits": check_list,
    "events": check_list,
}
_TRIP_CHECKS = {"train": check_text, "target": check_text, "from": check_text, "pulls": check_list}
_SIDE_CHECKS: Mapping[str, Check] = {
    "penalty": lambda n: None if type(n) is int else f"must be a whole number, not {shown(n)}",
    "horizon": values.check_whole,
}
_DROP_CHECKS = {"to": check_text, "cuts": values.check_texts}


def result_from_dict(document: Any) -> Result:
    """A result from the content of a result file. Use `check` to hold it against its yard."""
    refuse_newer(document)
    if isinstance(document, dict) and "tracks" in document and "status" not in document:
        raise InputError("this is a yard file, not a result")
    faults, free = Faults(), _is_free(document)
    top = faults.fields("the result", document, FREE_CHECKS if free else RESULT_CHECKS, ("status",))
    if free and top.get("version") == 1:
        faults.add("the result: one of free working is version 2 or later, not 1")
    figures = [_figures(faults, key, top.get(key), free) for key in ("cost", "bound")]
    objective = _objective(faults, top, free)
    parts = "visits" if free else "trips"
    plan = (_free_plan if free else _plan)(faults, top.get(parts, ()))
    if isinstance(plan, FreePlan) and top.get("events"):
        plan = evolve(plan, events=_events(faults, top["events"]))
        if document.get(parts) is None:
            faults.add("the result: it has events, but no list of visits")
        if top.get("version", 4) < 4:
            faults.add('the result: only version 4 has events; write "version": 4')
    side = faults.fields("constraints", top.get("constraints", {}), _SIDE_CHECKS, ())
    if "constraints" in top and top.get("version", 4) < 4:
        faults.add('the result: only version 4 has constraints; write "version": 4')
    if "status" in top:
        has_plan, has_cost = (
            key in top or document.get(key) is not None for key in (parts, "cost")
        )
        if fault := content_fault(top["status"], has_plan, has_cost, parts):
            faults.add(fault)
    faults.raise_any()
    objective = _weighing(objective, [own for own in figures if own])
    cost, bound = (_cost(own, objective) if own else None for own in figures)
    result = Result(
        status=top["status"],
        backend=top.get("backend", ""),
        plan=plan if parts in top else None,
        cost=cost,
        bound=bound,
        objective=objective,
        seconds=top.get("seconds", 0.0),
        interrupted=top.get("interrupted", False),
        reason=top.get("reason"),
        cures=top.get("cures", ()),
        fingerprint=top.get("fingerprint"),
        version=top.get("version", 1),
        constrained="constraints" in top,
        **side,
    )
    if top.get("version", result.version) < result.version:
        raise InputError(
            "the result: it has reversals, far ends or times, "
            'which version 2 does not allow; write "version": 3'
        )
    return result


def _is_free(document: Any) -> bool:
    if not isinstance(document, dict):
        return False
    return document.get("working") is not None or "visits" in document


def _objective(faults: Faults, top: Mapping[str, Any], free: bool) -> Objective:
    given = top.get("objective", ["minutes"] if free else CRITERIA)
    faults.repeated_keys("objective", given)
    timing = read_timing(faults, top.get("timing", {}))
    try:
        objective = Objective.of(given, timing if free else None)
    except InputError as error:
        faults.add(*error.faults)
        return Objective()
    if objective.working is Working.FREE and not free:
        faults.add(f"objective: {objective} is one of free working, but the result is of trips")
    return objective


def _figures(faults: Faults, label: str, item: Any, free: bool) -> dict[str, Any] | None:
    """Those of a cost or a bound."""
    if item is None:
        return None
    if not free:
        return faults.fields(label, item, dict.fromkeys(CRITERIA, values.check_whole), CRITERIA)
    checks: dict[str, Check] = dict.fromkeys(StationCost.COUNTS, values.check_whole)
    checks |= dict.fromkeys(("minutes", *TIMES), lambda time: values.check_number(time, 10**30))
    times = TIMES if any(item.get(name) is not None for name in TIMES) else ()
    return faults.fields(label, item, checks, (*FreeCost.COUNTS, "minutes", *times))


def _weighing(objective: Objective, costs: Sequence[Mapping[str, Any]]) -> Objective:
    """With no yard at hand, the figures show which counts there are, and a tick to hold them."""
    if objective.timing is None:
        return objective
    times = [cost[name] for cost in costs for name in TIMES if name in cost]
    return evolve(
        objective,
        counts_reversals=any("reversals" in cost for cost in costs),
        tick=Ticks.longest(objective.timing, times).length if times else None,
    )


def _cost(figures: Mapping[str, Any], objective: Objective) -> AnyCost:
    if objective.timing is None:
        return Cost(**figures)
    if objective.tick is not None and "late" in figures:
        return TimedCost(**{"reversals": figures["visits"], **figures}, tick=objective.tick)
    return (StationCost if "reversals" in figures else FreeCost)(**figures)


def _free_plan(faults: Faults, items: Sequence[Any]) -> FreePlan:
    read = (
        faults.fields(f"visit {number}", item, VISIT_CHECKS, ("to",))
        for number, item in enumerate(items, 1)
    )
    return FreePlan(Visit(**{"to": "", **fields}) for fields in read)


def _events(faults: Faults, items: Sequence[Any]) -> list[Event]:
    events = []
    for number, item in enumerate(items, 1):
        sound = len(faults.found)
        fields = faults.fields(f"event {number}", item, EVENT_CHECKS, ("after", "on"))
        try:
            events += [Event(**fields)] if len(faults.found) == sound else []
        except InputError as error:
            faults.add(*(own.replace("event", f"event {number}", 1) for own in error.faults))
    return events


def _plan(faults: Faults, items: Sequence[Any]) -> Plan:
    return Plan(_trip(faults, number, item) for number, item in enumerate(items, 1))


def _trip(faults: Faults, number: int, item: Any) -> Trip:
    """Like `_pull`, this fills in for faulty fields: the caller raises before any is used."""
    label = f"trip {number}"
    fields = faults.fields(label, item, _TRIP_CHECKS, ("train", "target", "from"))
    pulls = [
        _pull(faults, f"{label}, pull {index}", pull)
        for index, pull in enumerate(fields.get("pulls", ()), 1)
    ]
    return Trip(fields.get("train", ""), fields.get("target", ""), fields.get("from", ""), pulls)


def _pull(faults: Faults, label: str, item: Any) -> Pull:
    drops = faults.fields(label, item, {"drops": check_list}, ("drops",)).get("drops", ())
    read = [
        faults.fields(f"{label}, drop {index}", drop, _DROP_CHECKS, _DROP_CHECKS)
        for index, drop in enumerate(drops, 1)
    ]
    return Pull([Drop(drop.get("to", ""), drop.get("cuts", ())) for drop in read])
