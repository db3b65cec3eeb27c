"""The three criteria, and how a user combines them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, Self

from attrs import field, frozen

from planner.domain import values
from planner.domain.cost import AnyCost, Cost
from planner.domain.values import shown
from planner.errors import InputError

CRITERIA = Cost.COUNTS
MAX_WHOLE_WEIGHT = 10**9
_MAX_WEIGHT = 10**15

Stage = tuple[int, int, int]
"""Whole weights of a cost's three numbers."""


def _as_criteria(criteria: Sequence[str]) -> tuple[str, ...]:
    converted: Any = values.plain_tuple(criteria)
    return converted if isinstance(converted, tuple) else (converted,)


def _as_weights(weights: Sequence[float] | None) -> tuple[float, ...] | None:
    converted: Any = values.plain_tuple(weights)
    return tuple(map(values.plain_number, converted)) if isinstance(converted, tuple) else converted


@frozen
class Objective:
    """Criteria minimised one after another or, given a weight for each, as one sum."""

    criteria: tuple[str, ...] = field(default=CRITERIA, converter=_as_criteria)
    weights: tuple[float, ...] | None = field(default=None, converter=_as_weights)

    def __attrs_post_init__(self) -> None:
        if faults := [f"objective: {fault}" for fault in self._faults()]:
            raise InputError(faults)
        if max(map(max, self.stages)) > MAX_WHOLE_WEIGHT:
            raise InputError(
                f"objective: as whole numbers the weights exceed {MAX_WHOLE_WEIGHT:,}; "
                "round them, or give an order of criteria instead"
            )

    @classmethod
    def of(cls, given: "ObjectiveLike") -> "Self | Objective":
        """From a criterion, a sequence of them, or a mapping of criteria to weights."""
        if isinstance(given, Objective):
            return given
        if isinstance(given, Mapping):
            return cls(tuple(given), tuple(given.values()))
        if isinstance(given, Sequence):
            return cls(given)
        raise InputError(f"objective: must be criteria in order or weights, not {shown(given)}")

    @property
    def stages(self) -> tuple[Stage, ...]:
        """The weighted sums to minimise, first to last."""
        if self.weights is None:
            return tuple(_stage({criterion: 1}) for criterion in self.criteria)
        exact = [_fraction(weight) for weight in self.weights]
        scale = math.lcm(*(weight.denominator for weight in exact))
        whole = [int(weight * scale) for weight in exact]
        common = math.gcd(*whole)
        weighted = zip(self.criteria, whole, strict=True)
        return (_stage({criterion: weight // common for criterion, weight in weighted}),)

    @property
    def counts(self) -> tuple[str, str, str]:
        """The names of the three numbers that the stages weigh."""
        return Cost.COUNTS

    def cost(self, first: int, second: int, third: int) -> AnyCost:
        """The cost that has these three numbers."""
        return Cost(first, second, third)

    def rank(self, cost: Iterable[int]) -> tuple[int, ...]:
        """The value of each stage: the lesser rank is the better plan."""
        return rank(self.stages, cost)

    def __str__(self) -> str:
        if self.weights is None:
            return ", then ".join(self.criteria)
        weighted = zip(self.weights, self.criteria, strict=True)
        return " + ".join(f"{weight:.10g} x {criterion}" for weight, criterion in weighted)

    def _faults(self) -> Iterator[str]:
        hint = values.Hints()
        if not self.criteria:
            yield f"name at least one of {', '.join(CRITERIA)}"
        for name in dict.fromkeys(map(str, self.criteria)):
            if name not in CRITERIA:
                advice = hint(name, CRITERIA) or f"; use {', '.join(CRITERIA)}"
                yield f"unknown criterion {shown(name)}{advice}"
        for name in values.repeated(map(str, self.criteria)):
            yield f"{shown(name)} is named twice"
        if self.weights is None:
            return
        if not isinstance(self.weights, tuple) or len(self.weights) != len(self.criteria):
            yield f"give one weight for each criterion, not {shown(self.weights)}"
            return
        for name, weight in zip(self.criteria, self.weights, strict=True):
            if fault := values.check_number(weight, _MAX_WEIGHT):
                yield f"the weight of {shown(name)} {fault}"
        if self.weights and all(weight == 0 for weight in self.weights):
            yield "at least one weight must be above 0"


ObjectiveLike = Objective | Sequence[str] | Mapping[str, float]


def rank(stages: Sequence[Stage], cost: Iterable[int]) -> tuple[int, ...]:
    first, second, third = cost
    return tuple(a * first + b * second + c * third for a, b, c in stages)


def _stage(weights: dict[str, int]) -> Stage:
    return weights.get("drops", 0), weights.get("wagons", 0), weights.get("distance", 0)


def _fraction(weight: float) -> Fraction:
    """The number that the user meant: 0.1 is a tenth, and 1 / 3 is a third."""
    simple = Fraction(weight).limit_denominator(10**6)
    return simple if float(simple) == weight else Fraction(repr(weight))
