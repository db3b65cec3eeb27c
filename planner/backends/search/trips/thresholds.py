"""Chooses the threshold of each pass of branch and bound."""

from planner.backends.search.trips.kernels.yard_state import INFINITY
from planner.backends.search.tuning import TripsTuning


class Thresholds:
    """Each threshold lies some steps above the lower bound, in the first *undecided* stage: the
    first in which the bound is less than the best plan's value.

    `units` are the place values of the stages in a price.
    """

    def __init__(self, units: tuple[int, ...], tuning: TripsTuning) -> None:
        self.current, self._tuning = 0, tuning
        # A stage that is 0 in every plan has the unit of the one before it, and is skipped.
        self._units = tuple(dict.fromkeys(units))
        self._unit = self._step = self._nodes_before = 0

    def is_outdated(self, bound: int, incumbent_price: int) -> bool:
        """The pass has been finished, or is far too wide for a plan found since it began."""
        first_plan_came = incumbent_price < self.current == INFINITY
        return (
            self.current <= bound
            or first_plan_came
            or self._unit != self._undecided_unit(bound, incumbent_price)
        )

    def advance(self, bound: int, incumbent_price: int, nodes: int) -> None:
        """Set the threshold of the next pass, given how many nodes the last one took."""
        unit = self._undecided_unit(bound, incumbent_price)
        gap = incumbent_price // unit - bound // unit
        self._step = self._next_step(nodes) if unit == self._unit else 1
        if nodes < self._tuning.nodes_to_extrapolate:
            self._step = min(self._step, max(1, gap // 2))
        # Each pass over a last stage repeats all the work of the earlier ones, so make only one.
        tie_break = unit == 1 and len(self._units) > 1
        last = incumbent_price == INFINITY or tie_break or self._step >= gap
        self.current = incumbent_price if last else (bound // unit + self._step) * unit
        self._unit, self._nodes_before = unit, nodes

    def few_are_left(self, bound: int, incumbent_price: int) -> bool:
        """Whether the proof looks a few passes away. Never while two more stages are to come."""
        unit = self._undecided_unit(bound, incumbent_price)
        if unit in self._units[:-2] or unit != self._unit:
            return unit == 1
        return incumbent_price - self.current <= self._tuning.few_passes * self._step * unit

    def _next_step(self, nodes: int) -> int:
        growth = self._tuning.pass_growth
        if nodes < growth * self._nodes_before + 100:
            return self._step * (2 if 2 * nodes > 3 * self._nodes_before else 4)
        return max(1, self._step // 2) if nodes > growth**2 * self._nodes_before else self._step

    def _undecided_unit(self, bound: int, incumbent_price: int) -> int:
        return next((unit for unit in self._units if bound // unit < incumbent_price // unit), 1)
