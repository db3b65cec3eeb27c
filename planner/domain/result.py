"""The answer to a yard."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any

from attrs import asdict, field, frozen

from planner.domain.cost import Cost
from planner.domain.display import Displayed
from planner.domain.objective import Objective, ObjectiveLike
from planner.domain.plan import Plan, Trip
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError

FORMAT_VERSION = 1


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


def content_fault(status: str, has_plan: bool, has_cost: bool) -> str | None:
    """A plan and a cost go with `optimal` and `feasible`, and with no other status."""
    if status in (Status.OPTIMAL, Status.FEASIBLE):
        wrong, rule = not (has_plan and has_cost), "needs trips and a cost"
    else:
        wrong, rule = has_plan or has_cost, "can have no trips or cost"
    return f"a result with status '{status}' {rule}" if wrong else None


@frozen(kw_only=True)
class Result(Displayed):
    """A status and, where there is one, the plan with its cost.

    `bound` is a cost that no plan beats under `objective`. `reason` says why there is no plan,
    or why a run ended early, and `cures` lists changes to the yard that were solved to a plan.
    `fingerprint` ties the result to its yard. `yard` is known after a solve, not from a file.
    """

    status: Status = field(converter=_as_status)
    backend: str
    plan: Plan | None = None
    cost: Cost | None = None
    bound: Cost | None = None
    objective: Objective = field(factory=Objective, converter=_as_objective)
    seconds: float = 0.0
    interrupted: bool = False
    reason: str | None = None
    cures: tuple[str, ...] = field(default=(), converter=_as_texts)
    fingerprint: str | None = None
    yard: Yard | None = field(default=None, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if fault := content_fault(self.status, self.plan is not None, self.cost is not None):
            raise InputError(fault)

    def to_dict(self) -> dict[str, Any]:
        """The content of a result file."""
        criteria, weights = self.objective.criteria, self.objective.weights
        notes = {
            "interrupted": self.interrupted,
            "reason": self.reason,
            "cures": list(self.cures),
            "fingerprint": self.fingerprint,
        }
        return {
            "version": FORMAT_VERSION,
            "status": self.status.value,
            "backend": self.backend,
            "objective": dict(zip(criteria, weights, strict=True)) if weights else list(criteria),
            "seconds": self.seconds,
            **{key: value for key, value in notes.items() if value},
            "cost": None if self.cost is None else asdict(self.cost),
            "bound": None if self.bound is None else asdict(self.bound),
            "trips": None if self.plan is None else [_trip_dict(trip) for trip in self.plan.trips],
        }


def _trip_dict(trip: Trip) -> dict[str, Any]:
    pulls = [
        {"drops": [{"to": drop.to, "cuts": list(drop.cuts)} for drop in pull.drops]}
        for pull in trip.pulls
    ]
    return {"train": trip.train, "target": trip.target, "from": trip.source, "pulls": pulls}
