"""How high each pass of branch and bound aims."""

from planner.backends.search.trips.kernels.board import NEVER

_GROWTH = 3
"""How many times more nodes a pass should take than the one before it."""

_TELLING_NODES = 20_000
"""A smaller pass says too little of the next one to aim straight at the best plan."""

_FEW_PASSES = 5


class Thresholds:
    """`units` are the place values of the stages in a price. A pass aims some steps above the
    bound, in the *open* stage: the first in which the bound falls short of the price to beat."""

    def __init__(self, units: tuple[int, ...]) -> None:
        self.current = 0
        # A stage that is 0 in every plan has the unit of the one before it, and is no stage.
        self._units = tuple(dict.fromkeys(units))
        self._unit = self._step = self._nodes_before = 0

    def is_outdated(self, bound: int, to_beat: int) -> bool:
        """The pass has been finished, or is far too wide for a plan found since it began."""
        first_plan_came = to_beat < self.current == NEVER
        return self.current <= bound or first_plan_came or self._unit != self._open(bound, to_beat)

    def advance(self, bound: int, to_beat: int, nodes: int) -> None:
        """Aim the next pass, after one of so many nodes."""
        unit = self._open(bound, to_beat)
        gap = to_beat // unit - bound // unit
        self._step = self._next_step(nodes) if unit == self._unit else 1
        if nodes < _TELLING_NODES:
            self._step = min(self._step, max(1, gap // 2))
        # Each pass over a last stage repeats all the work of the earlier ones, so make only one.
        tie_break = unit == 1 and len(self._units) > 1
        last = to_beat == NEVER or tie_break or self._step >= gap
        self.current = to_beat if last else (bound // unit + self._step) * unit
        self._unit, self._nodes_before = unit, nodes

    def few_are_left(self, bound: int, to_beat: int) -> bool:
        """With two more stages to come, that cannot be told."""
        unit = self._open(bound, to_beat)
        if unit in self._units[:-2] or unit != self._unit:
            return unit == 1
        return to_beat - self.current <= _FEW_PASSES * self._step * unit

    def _next_step(self, nodes: int) -> int:
        if nodes < _GROWTH * self._nodes_before + 100:
            return self._step * (2 if 2 * nodes > 3 * self._nodes_before else 4)
        return max(1, self._step // 2) if nodes > _GROWTH**2 * self._nodes_before else self._step

    def _open(self, bound: int, to_beat: int) -> int:
        return next((unit for unit in self._units if bound // unit < to_beat // unit), 1)
