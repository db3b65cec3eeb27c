"""The answer to a yard."""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import Any

from attrs import asdict, field, frozen

from planner.domain.cost import TIMES, AnyCost, FreeCost, StationCost, TimedCost
from planner.domain.display import Displayed
from planner.domain.objective import CRITERIA_OF_VERSION_3, Objective, ObjectiveLike
from planner.domain.plan import EVENT_SORTS, AnyPlan, Event, FreePlan, Plan, Trip, Visit, events_of
from planner.domain.timing import Timing
from planner.domain.track import End
from planner.domain.values import shown
from planner.domain.working import Working
from planner.domain.yard import Yard
from planner.errors import InputError

FORMAT_VERSION = 4
"""The newest. A file is written in the oldest version that can hold it."""


class Status(StrEnum):
    """`optimal` and `infeasible` are proved; `unknown` has neither a plan nor a proof."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


def check_status(value: Any) -> str | None:
    known = [status.value for status in Status]
    return None if value in known else f"must be one of {', '.join(known)}, not {shown(value)}"


def _as_status(status: str) -> Status:
    if fault := check_status(status):
        raise InputError(f"result: status {fault}")
    return Status(status)


def _as_texts(texts: Iterable[str]) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else tuple(texts)


def _as_objective(objective: ObjectiveLike) -> Objective:
    return Objective.of(objective)


def content_fault(status: str, has_plan: bool, has_cost: bool, parts: str) -> str | None:
    """A plan and a cost go with `optimal` and `feasible`, and with no other status."""
    if status in (Status.OPTIMAL, Status.FEASIBLE):
        wrong, rule = not (has_plan and has_cost), f"needs {parts} and a cost"
    else:
        wrong, rule = has_plan or has_cost, f"can have no {parts} or cost"
    return f"a result with status '{status}' {rule}" if wrong else None


@frozen
class Progress:
    """How a run stands: the best cost so far, the bound, and the time used."""

    cost: AnyCost | None
    bound: AnyCost
    seconds: float
    penalty: int | None = None


@frozen
class Statistics:
    """Of one run: each change of its cost or bound, and its solver's own counts, such as nodes."""

    progress: tuple[Progress, ...]
    counts: Mapping[str, float]


@frozen(kw_only=True)
class Result(Displayed):
    """A status and, where there is one, the plan with its cost.

    `bound` is a cost that no plan beats under `objective`. `reason` says why there is no plan,
    or why a run ended early, and `cures` lists changes to the yard that were solved to a plan.
    `fingerprint` ties the result to its yard. `yard` is known after a solve, not from a file.
    `version` is that of its file: 1 for trips, and for free working 2 or, like its yard, 3 or 4.

    If it is `constrained`, it is of version 4, and speaks only of the plans that keep the side
    constraints. `penalty` is what they add to the objective. Where there is no proof, no plan of up
    to `horizon` visits is better. `statistics` are known after a solve, not from a file.
    """

    status: Status = field(converter=_as_status)
    backend: str
    plan: AnyPlan | None = None
    cost: AnyCost | None = None
    bound: AnyCost | None = None
    objective: Objective = field(factory=Objective, converter=_as_objective)
    seconds: float = 0.0
    interrupted: bool = False
    reason: str | None = None
    cures: tuple[str, ...] = field(default=(), converter=_as_texts)
    fingerprint: str | None = None
    yard: Yard | None = field(default=None, eq=False, repr=False)
    version: int = field(default=1, eq=False, repr=False)
    constrained: bool = False
    penalty: int | None = None
    horizon: int | None = None
    statistics: Statistics | None = field(default=None, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        given = [part for part in (self.plan, self.cost, self.bound) if part is not None]
        free = [isinstance(part, FreePlan | FreeCost) for part in given]
        if any(free) and self.objective == Objective():
            object.__setattr__(self, "objective", Objective(["minutes"]))
        if any(is_free != (self.working is Working.FREE) for is_free in free):
            raise InputError("a result's plan, cost, bound and objective mix two ways of working")
        parts = "visits" if self.working is Working.FREE else "trips"
        if fault := content_fault(self.status, self.plan is not None, self.cost is not None, parts):
            raise InputError(fault)
        of_yard = self.yard.version if isinstance(self.yard, Yard) else 1
        stated = self.version if self.version in range(FORMAT_VERSION + 1) else 1
        needed = 4 if events_of(self.plan) else 3 if self._needs_version_3() else 2
        version = 1 if self.working is Working.TRIPS else max(stated, of_yard, needed)
        object.__setattr__(self, "version", 4 if self.constrained else version)

    def _needs_version_3(self) -> bool:
        visits = self.plan.visits if isinstance(self.plan, FreePlan) else ()
        return (
            any(name in CRITERIA_OF_VERSION_3 for name in self.objective.criteria)
            or any(isinstance(cost, StationCost) for cost in (self.cost, self.bound))
            or any(visit.end is End.FAR for visit in visits)
        )

    @property
    def working(self) -> Working:
        return self.objective.working

    @property
    def timing(self) -> Timing | None:
        """What the minutes of a result of free working rest on."""
        return self.objective.timing

    def to_dict(self) -> dict[str, Any]:
        """The content of a result file."""
        criteria, weights = self.objective.criteria, self.objective.weights
        notes = {
            "interrupted": self.interrupted,
            "reason": self.reason and str(self.reason),
            "cures": list(map(str, self.cures)),
            "fingerprint": self.fingerprint,
        }
        side = {"penalty": self.penalty, "horizon": self.horizon}
        side = {key: value for key, value in side.items() if value is not None}
        free, events = self.working is Working.FREE, events_of(self.plan)
        return {
            "version": self.version,
            "status": self.status.value,
            **({"working": self.working.value} if free else {}),
            "backend": self.backend,
            "objective": dict(zip(criteria, weights, strict=True)) if weights else list(criteria),
            **({"timing": asdict(self.timing)} if self.timing else {}),
            "seconds": self.seconds,
            **{key: value for key, value in notes.items() if value},
            **({"constraints": side} if self.constrained else {}),
            "cost": None if self.cost is None else self._cost_dict(self.cost),
            "bound": None if self.bound is None else self._cost_dict(self.bound),
            "visits" if free else "trips": None if self.plan is None else _parts(self.plan),
            **({"events": list(map(_event_dict, events))} if events else {}),
        }

    def statistics_dict(self) -> dict[str, Any]:
        """The `statistics` for JSON, with costs as in `to_dict`."""
        own = self.statistics or Statistics((), {})
        progress = [
            {"seconds": now.seconds, "cost": now.cost and self._cost_dict(now.cost)}
            | {"bound": self._cost_dict(now.bound)}
            | ({} if now.penalty is None else {"penalty": now.penalty})
            for now in own.progress
        ]
        return {"backend": self.backend, "counts": dict(own.counts), "progress": progress}

    def _cost_dict(self, cost: AnyCost) -> dict[str, float]:
        if self.version < 3 or self.working is Working.TRIPS:
            return asdict(cost)
        times = TIMES if isinstance(cost, TimedCost) else ()
        return {name: getattr(cost, name) for name in (*StationCost.COUNTS, "minutes", *times)}


def _parts(plan: AnyPlan) -> list[dict[str, Any]]:
    if isinstance(plan, Plan):
        return [_trip_dict(trip) for trip in plan.trips]
    return [_visit_dict(visit) for visit in plan.visits]


def _visit_dict(visit: Visit) -> dict[str, Any]:
    moved = {"couple": visit.couple, "uncouple": visit.uncouple}
    place = {"to": visit.to} | ({"end": visit.end.value} if visit.end is End.FAR else {})
    return place | {action: list(cuts) for action, cuts in moved.items() if cuts}


def _event_dict(event: Event) -> dict[str, Any]:
    given = {
        key: getattr(event, key) for key in ("after", *EVENT_SORTS, "on", "cuts", "start", "end")
    }
    given["cuts"] = list(event.cuts) or None
    return {key: value for key, value in given.items() if value is not None}


def _trip_dict(trip: Trip) -> dict[str, Any]:
    pulls = [
        {"drops": [{"to": drop.to, "cuts": list(drop.cuts)} for drop in pull.drops]}
        for pull in trip.pulls
    ]
    return {"train": trip.train, "target": trip.target, "from": trip.source, "pulls": pulls}
