"""What one run gave."""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from attrs import evolve, field, frozen

from planner.domain.cost import AnyCost, StationCost, TimedCost
from planner.domain.objective import Objective
from planner.domain.result import Statistics
from planner.domain.timing import Timing
from planner.domain.working import Working

Objectives = Mapping[Working, Objective]
"""The objective of each way of working that a comparison has."""

Goals = Mapping[tuple[Working, str], Objective]
"""By way of working and name: every objective that it has. A yard with a clock has its own."""


class Improvement(NamedTuple):
    """A plan that was a run's best so far, and when it came."""

    seconds: float
    cost: AnyCost


class Outcome(StrEnum):
    """The four statuses of a result, and the ways to get none."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"
    REFUSED = "refused"
    """The backend does not take this yard or objective."""
    FAILED = "failed"
    """The backend crashed, or gave an answer that does not hold."""
    REFUTED = "refuted"
    """The backend's own plan beats its proof or bound."""
    KILLED = "killed"
    """The run met the hard stop."""
    UNAVAILABLE = "unavailable"
    """The backend or the executor could not make the run. Resuming tries it again."""


@frozen(kw_only=True)
class Row:
    """One backend on one yard with one seed. All times count from the start of lowering.

    `seconds` is `build_seconds` plus `solve_seconds`. What a run did not reach is None.
    `yard_key` stands for the yard's name and content. Only a run of free working has a `timing`,
    and `progress`: a sample of its ever better plans. A file of runs keeps neither `statistics`
    nor `log`.
    """

    yard: str
    backend: str
    seed: int
    status: Outcome = field(converter=Outcome)
    cost: AnyCost | None = None
    bound: AnyCost | None = None
    seconds: float | None = None
    build_seconds: float | None = None
    solve_seconds: float | None = None
    first_plan_seconds: float | None = None
    best_plan_seconds: float | None = None
    peak_mib: float | None = None
    version: str = ""
    note: str = ""
    objective: str
    time_limit: float | None
    workers: int
    yard_key: str
    timing: Timing | None = None
    progress: tuple[Improvement, ...] = field(default=(), repr=False)
    statistics: Statistics | None = field(default=None, repr=False, eq=False)
    log: str = field(default="", repr=False, eq=False)

    @property
    def working(self) -> Working:
        return Working.TRIPS if self.timing is None else Working.FREE

    @property
    def proved(self) -> bool:
        return self.status in (Outcome.OPTIMAL, Outcome.INFEASIBLE)


def ranking(row: Row, cost: AnyCost, goals: Goals) -> Objective:
    """The row's objective, for costs like this one. Timing and ticks differ from yard to yard."""
    return evolve(
        goals[row.working, row.objective],
        timing=row.timing,
        counts_reversals=isinstance(cost, StationCost),
        tick=cost.tick if isinstance(cost, TimedCost) else None,
    )


def identity(row: Row) -> tuple[str, str, int]:
    """What two rows share if they are of the same run."""
    return row.yard_key, row.backend, row.seed
