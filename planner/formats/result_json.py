"""Reads the result file, which `Result.to_dict` writes."""

from collections.abc import Mapping
from typing import Any

from planner.domain import values
from planner.domain.cost import Cost
from planner.domain.objective import CRITERIA, Objective
from planner.domain.plan import Drop, Plan, Pull, Trip
from planner.domain.result import Result, check_status, content_fault
from planner.domain.values import Check, check_text
from planner.errors import InputError
from planner.formats.json_fields import (
    Faults,
    check_list,
    check_object,
    check_version,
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
    "cost": check_object,
    "bound": check_object,
    "trips": check_list,
}
_TRIP_CHECKS = {"train": check_text, "target": check_text, "from": check_text, "pulls": check_list}
_DROP_CHECKS = {"to": check_text, "cuts": values.check_texts}


def result_from_dict(document: Any) -> Result:
    """A result from the content of a result file. Use `check` to hold it against its yard."""
    refuse_newer(document)
    if isinstance(document, dict) and "tracks" in document and "status" not in document:
        raise InputError("this is a yard file, not a result")
    faults = Faults()
    top = faults.fields("the result", document, RESULT_CHECKS, ("status",))
    cost, bound = (_cost(faults, key, top.get(key)) for key in ("cost", "bound"))
    objective = _objective(faults, top.get("objective", CRITERIA))
    trips = [_trip(faults, number, item) for number, item in enumerate(top.get("trips", ()), 1)]
    if "status" in top:
        has_plan, has_cost = (
            key in top or document.get(key) is not None for key in ("trips", "cost")
        )
        if fault := content_fault(top["status"], has_plan, has_cost):
            faults.add(fault)
    faults.raise_any()
    return Result(
        status=top["status"],
        backend=top.get("backend", ""),
        plan=Plan(trips) if "trips" in top else None,
        cost=cost,
        bound=bound,
        objective=objective,
        seconds=top.get("seconds", 0.0),
        interrupted=top.get("interrupted", False),
        reason=top.get("reason"),
        cures=top.get("cures", ()),
        fingerprint=top.get("fingerprint"),
    )


def _objective(faults: Faults, given: Any) -> Objective:
    faults.repeated_keys("objective", given)
    try:
        return Objective.of(given)
    except InputError as error:
        faults.add(*error.faults)
        return Objective()


def _cost(faults: Faults, label: str, item: Any) -> Cost | None:
    if item is None:
        return None
    fields = faults.fields(label, item, dict.fromkeys(CRITERIA, values.check_whole), CRITERIA)
    return Cost(**fields) if len(fields) == len(CRITERIA) else None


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
