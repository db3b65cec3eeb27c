"""The answer to a yard."""

from enum import StrEnum
from typing import Any

from attrs import asdict, field, frozen

from planner.domain.display import Displayed
from planner.domain.objective import Cost, Objective
from planner.domain.plan import Plan, Trip
from planner.domain.yard import Yard
from planner.errors import InputError

FORMAT_VERSION = 1


class Status(StrEnum):
    """`optimal` and `infeasible` are proved; `unknown` has neither a plan nor a proof."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


@frozen(kw_only=True)
class Result(Displayed):
    """A status and, where there is one, the plan with its cost.

    `bound` is a cost that no plan beats under `objective`. `reason` says why there is no plan,
    or why a run ended early, and `cures` lists changes to the yard that were solved to a plan.
    `fingerprint` ties the result to its yard. `yard` is known after a solve, not from a file.
    """

    status: Status = field(converter=Status)
    backend: str
    plan: Plan | None = None
    cost: Cost | None = None
    bound: Cost | None = None
    objective: Objective = field(factory=Objective)
    seconds: float = 0.0
    interrupted: bool = False
    reason: str | None = None
    cures: tuple[str, ...] = ()
    fingerprint: str | None = None
    yard: Yard | None = field(default=None, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        planned = self.status in (Status.OPTIMAL, Status.FEASIBLE)
        if planned and (self.plan is None or self.cost is None):
            raise InputError(f"a result with status '{self.status}' needs trips and a cost")
        if not planned and (self.plan is not None or self.cost is not None):
            raise InputError(f"a result with status '{self.status}' can have no trips or cost")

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
