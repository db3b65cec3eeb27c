"""The criteria, and how a user combines them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import Any

from attrs import evolve, field, frozen

from planner.domain import values
from planner.domain.cost import AnyCost, Cost, FreeCost, counts_of
from planner.domain.timing import Timing
from planner.domain.values import shown
from planner.domain.working import Working
from planner.errors import InputError

CRITERIA = Cost.COUNTS
FREE_CRITERIA = ("minutes", *FreeCost.COUNTS)
_ONLY_FREE = ("minutes", "visits", "hauled")
MAX_WHOLE_WEIGHT = 10**9
_MAX_WEIGHT = 10**15

Stage = tuple[int, ...]
"""A whole weight for each of a cost's counts."""


def _as_criteria(criteria: Sequence[str]) -> tuple[str, ...]:
    converted: Any = values.plain_tuple(criteria)
    return converted if isinstance(converted, tuple) else (converted,)


def _as_weights(weights: Sequence[float] | None) -> tuple[float, ...] | None:
    converted: Any = values.plain_tuple(weights)
    return tuple(map(values.plain_number, converted)) if isinstance(converted, tuple) else converted


@frozen(slots=False)
class Objective:
    """Criteria minimised one after another or, given a weight for each, as one sum.

    One of free working has a `timing`, which says what `minutes` are; one of trips has none.
    """

    criteria: tuple[str, ...] = field(default=CRITERIA, converter=_as_criteria)
    weights: tuple[float, ...] | None = field(default=None, converter=_as_weights)
    timing: Timing | None = field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.timing is None and any(name in _ONLY_FREE for name in self.criteria):
            object.__setattr__(self, "timing", Timing())
        if faults := [f"objective: {fault}" for fault in self._faults()]:
            raise InputError(faults)
        if max(map(max, self.stages)) > MAX_WHOLE_WEIGHT:
            cure = "round them, or give an order of criteria instead"
            raise InputError(
                f"objective: as whole numbers the weights exceed {MAX_WHOLE_WEIGHT:,}; "
                + ("round them and the timing" if "minutes" in self.criteria else cure)
            )

    @classmethod
    def of(cls, given: "ObjectiveLike", timing: Timing | None = None) -> "Objective":
        """From a criterion, a sequence of them, or a mapping of criteria to weights."""
        if isinstance(given, Objective):
            return given if timing is None else evolve(given, timing=timing)
        if isinstance(given, Mapping):
            return cls(tuple(given), tuple(given.values()), timing=timing)
        if isinstance(given, Sequence):
            return cls(given, timing=timing)
        raise InputError(f"objective: must be criteria in order or weights, not {shown(given)}")

    @property
    def working(self) -> Working:
        return Working.TRIPS if self.timing is None else Working.FREE

    @property
    def counts(self) -> tuple[str, ...]:
        """The names of the whole numbers that the stages weigh."""
        return Cost.COUNTS if self.timing is None else FreeCost.COUNTS

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """The weighted sums to minimise, first to last."""
        sums = [self._rates(criterion) for criterion in self.criteria]
        if self.weights is not None:
            weights = list(map(values.fraction, self.weights))
            by_count = zip(*sums, strict=True)
            sums = [[sum(map(mul, weights, rates), Fraction()) for rates in by_count]]
        # Or a plan could idle for nothing, and there would be no end of best plans.
        if self.working is Working.FREE and not any(rates[0] for rates in sums):
            sums.append(self._rates("visits"))
        return tuple(map(_whole, sums))

    def cost(self, first: int, second: int, third: int, *more: int) -> AnyCost:
        """The cost that has these numbers, one for each of `counts`."""
        _require_length((first, second, third, *more), len(self.counts))
        if self.timing is None:
            return Cost(first, second, third)
        return FreeCost(first, second, third, self.timing.minutes(first, second, third))

    def rank(self, cost: Iterable[int]) -> tuple[int, ...]:
        """The value of each stage: the lesser rank is the better plan."""
        return rank(self.stages, cost)

    def __str__(self) -> str:
        if self.weights is None:
            return ", then ".join(self.criteria)
        weighted = zip(self.weights, self.criteria, strict=True)
        return " + ".join(f"{weight:.10g} x {criterion}" for weight, criterion in weighted)

    def _rates(self, criterion: str) -> Sequence[Fraction]:
        if self.timing is not None and criterion == "minutes":
            return self.timing.rates
        return [Fraction(name == criterion) for name in self.counts]

    def _faults(self) -> Iterator[str]:
        hint, known = values.Hints(), CRITERIA if self.timing is None else FREE_CRITERIA
        if not isinstance(self.timing, Timing | None):
            yield f"timing must be a Timing, not {shown(self.timing)}"
        if not self.criteria:
            yield f"name at least one of {', '.join(known)}"
        for name in dict.fromkeys(map(str, self.criteria)):
            if name in CRITERIA and name not in known:
                yield f"{shown(name)} is a criterion of trips; free working has {', '.join(known)}"
            elif name not in known:
                advice = hint(name, (*known, *FREE_CRITERIA)) or f"; use {', '.join(known)}"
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
    """The value of each stage, for a cost or for its counts as plain numbers."""
    counts = counts_of(cost)
    if stages:
        _require_length(counts, len(stages[0]))
    return tuple(sum(map(mul, stage, counts)) for stage in stages)


def _require_length(counts: Sequence[int], due: int) -> None:
    if len(counts) != due:
        raise ValueError(f"the objective weighs {due} counts, but this cost has {len(counts)}")


def _whole(weights: Sequence[Fraction]) -> Stage:
    """The least whole weights in the same proportion."""
    scale = math.lcm(*(weight.denominator for weight in weights))
    common = math.gcd(*(int(weight * scale) for weight in weights))
    return tuple(int(weight * scale) // common for weight in weights)
