"""Packs the stages of an objective into one price that 64 bits hold exactly."""

from collections.abc import Sequence

from attrs import frozen

from planner.backends.search.trips.kernels.yard_state import INFINITY
from planner.domain.cost import Cost
from planner.domain.objective import Stage
from planner.errors import UnsupportedError
from planner.ir import Problem
from planner.ir.trips import facts


@frozen
class Pack:
    """Consecutive stages of the objective, as the digits of one number: the price."""

    first: int
    """The index of the first of those stages."""
    units: tuple[int, ...]
    """By stage: its place value in the price."""
    weights: Stage
    """The price of a drop, a wagon and a metre."""

    def price(self, cost: Cost) -> int:
        return sum(weight * value for weight, value in zip(self.weights, cost, strict=True))

    def digits(self, price: int) -> tuple[int, ...]:
        values = []
        for unit in self.units:
            value, price = divmod(price, unit)
            values.append(value)
        return tuple(values)


def pack(problem: Problem) -> list[Pack]:
    """As few packs as hold the stages; each is solved with the earlier ones fixed.

    One is enough for all but the largest yards.
    """
    spans = [most + 1 for most in problem.rank(facts.upper_bound(problem))]
    if max(spans) >= INFINITY:
        raise UnsupportedError(
            "the weights are too large for a yard of this size: its cost might not fit 61 bits; "
            "round them, or give an order of criteria"
        )
    packs: list[Pack] = []
    first, span = 0, 1
    for index, stage_span in enumerate(spans):
        if span * stage_span >= INFINITY:
            packs.append(_pack(first, problem.stages[first:index], spans[first:index]))
            first, span = index, 1
        span *= stage_span
    return [*packs, _pack(first, problem.stages[first:], spans[first:])]


def _pack(first: int, stages: Sequence[Stage], spans: Sequence[int]) -> Pack:
    units = [1]
    for span in spans[:0:-1]:
        units.insert(0, units[0] * span)
    drop, wagon, metre = (
        sum(unit * stage[criterion] for unit, stage in zip(units, stages, strict=True))
        for criterion in range(3)
    )
    return Pack(first, tuple(units), (drop, wagon, metre))
