"""What the integer forms of all ways of working have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from attrs import frozen

from planner.domain.cost import AnyCost
from planner.domain.objective import Objective, Stage, rank
from planner.domain.plan import AnyPlan
from planner.domain.yard import Yard

Caps = tuple[int | None, ...]


@frozen(slots=False, eq=False, kw_only=True)
class BaseProblem:
    pull_limit: int | None
    """None also where it cannot bind."""
    stages: tuple[Stage, ...]
    """Weights of the cost's counts in each sum to minimise, first to last."""
    caps: Caps = (None, None, None)
    """The most that a plan may have of each of the first three counts."""

    @property
    def counts(self) -> int:
        """How many counts a cost has."""
        return len(self.stages[0])

    def rank(self, cost: Iterable[int]) -> tuple[int, ...]:
        """The value of each stage: the lesser rank is the better plan."""
        return rank(self.stages, cost)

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

    def without_loops(self, plan: AnyPlan) -> AnyPlan:
        """An accepted plan, less its needless returns to an earlier state. Trips have none."""
        return plan
