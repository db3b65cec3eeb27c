"""What the stages need of a model, whichever the way of working."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, cast

from ortools.sat.python import cp_model

from planner.backends.cpsat.logic import Literal, Logic, Sum
from planner.backends.cpsat.view import View, constrain
from planner.domain.objective import Stage
from planner.ir.base import Caps
from planner.ir.side import Names, Side


class BaseModel(ABC):
    """The rules and caps of a problem. A criterion joins them when it is first asked for.

    No solution costs less than `lower_bound` in any one number.
    """

    def __init__(self, lower_bound: Iterable[int], stopped: Callable[[], bool]) -> None:
        self.lower_bound = lower_bound
        self._logic = Logic(stopped)
        self._criteria: dict[int, Sum] = {}
        self.cp = self._logic.model
        self.penalty: Sum | None = None

    def constrain(self, side: Side) -> None:
        assert callable(side.constraints)
        self.penalty = constrain(self.cp, self.view(side.names), side.constraints, side.rate)

    def value(self, stage: Stage) -> Sum:
        return Sum.sum([weight * self._criterion(i) for i, weight in enumerate(stage) if weight])

    def opening(self) -> cp_model.CpModel | None:
        """A copy whose search follows the preferences, if there are any."""
        choices = [choice for choice in self.preferences() if not isinstance(choice, bool)]
        if not choices:
            return None
        guided = self.cp.clone()
        # The method takes negated variables too, whatever its annotation says.
        literals = cast("list[cp_model.IntVar]", choices)
        guided.add_decision_strategy(literals, cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)
        return guided

    @abstractmethod
    def view(self, names: Names) -> View: ...

    @abstractmethod
    def preferences(self) -> Iterable[Literal]:
        """What to try to make true on the way to a first plan, first to last."""

    @abstractmethod
    def suggest(self, placement: Any) -> None:
        """Replace the hints by those of a plan."""

    @abstractmethod
    def plan(self, holds: Callable[[Literal], bool]) -> tuple[Any, Iterable[int]]:
        """The placement of a solution, and its cost."""

    @abstractmethod
    def _count(self, index: int) -> Sum:
        """One of the cost's counts."""

    def cap(self, caps: Caps, upper_bound: Iterable[int]) -> None:
        for index, (cap, most) in enumerate(zip(caps, upper_bound, strict=False)):
            if cap is not None and cap < most:
                self.cp.add(self._criterion(index) <= cap)

    def _criterion(self, index: int) -> Sum:
        if index not in self._criteria:
            self._criteria[index] = self._count(index)
        return self._criteria[index]
