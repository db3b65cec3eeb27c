"""What the integer forms of all ways of working have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from attrs import frozen

from planner.domain.cost import AnyCost, counts_of
from planner.domain.objective import Objective, Stage, rank
from planner.domain.plan import AnyPlan
from planner.domain.yard import Yard
from planner.ir.side import NO_BOUND, Names, Side

Caps = tuple[int | None, ...]


@frozen(slots=False, eq=False, kw_only=True)
class BaseProblem:
    pull_limit: int | None
    """None also where it cannot bind."""
    stages: tuple[Stage, ...]
    """Weights of the cost's counts in each sum to minimise, first to last."""
    caps: Caps = (None, None, None)
    """The most that a plan may have of each of the first three counts."""
    side: Side | None = None
    """Only a backend whose abilities take side constraints gets one."""

    @property
    def counts(self) -> int:
        """How many counts a cost has."""
        return len(self.stages[0])

    def rank(self, cost: Iterable[int]) -> tuple[int, ...]:
        """The value of each stage: the lesser rank is the better plan."""
        if self.side is None:
            return rank(self.stages, cost)
        counts = counts_of(cost)
        first, *later = rank(self.stages, counts[: self.counts])
        return first + self.side.rate * (self.penalty_in(counts) or 0), *later

    def penalty_in(self, cost: Iterable[int]) -> int | None:
        return next(iter(counts_of(cost)[self.counts :]), None) if self.side else None

    def least_penalty(self, known: Iterable[int] | None) -> int | None:
        """Of any plan. None if it is not known; the cost of any plan shows whether there is one."""
        if self.side is None or (known is not None and self.penalty_in(known) is None):
            return 0
        return None if known is None else self.side.least_penalty

    def least_rank(self, least: Iterable[int], known: Iterable[int] | None) -> tuple[int, ...]:
        """Of the plans whose counts are at least so high, whatever their penalty."""
        if (penalty := self.least_penalty(known)) is None:
            return NO_BOUND, *[0] * (len(self.stages) - 1)
        return self.rank((*counts_of(least), penalty) if self.side else least)

    def within_caps(self, cost: Iterable[int]) -> bool:
        return all(cap is None or value <= cap for value, cap in zip(cost, self.caps, strict=False))


@frozen
class BaseLowered(ABC):
    """A problem with the way back to the user's names. A *placement* is a plan in integers."""

    yard: Yard
    objective: Objective
    problem: BaseProblem
    lower_bound: AnyCost
    """No plan beats it in any one count."""
    hopeless: bool
    """Whether a simple fact proves that there is no plan."""

    @abstractmethod
    def plan(self, placement: Any) -> AnyPlan: ...

    @abstractmethod
    def placement(self, plan: Any) -> Any:
        """For a plan that `replay` has accepted."""

    @abstractmethod
    def names(self) -> Names: ...

    def without_loops(self, plan: AnyPlan) -> AnyPlan:
        """An accepted plan, less its needless returns to an earlier state. Trips have none."""
        return plan
