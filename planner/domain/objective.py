"""The criteria, and how a user combines them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import Any

from attrs import evolve, field, frozen

from planner.domain import values
from planner.domain.cost import (
    TIMES,
    AnyCost,
    Cost,
    FreeCost,
    StationCost,
    TimedCost,
    counts_of,
    in_ticks,
)
from planner.domain.language import Count, Phrase
from planner.domain.ticks import Ticks
from planner.domain.timing import Timing
from planner.domain.values import shown
from planner.domain.working import Working
from planner.domain.yard import Yard
from planner.errors import InputError

CRITERIA = Cost.COUNTS
FREE_CRITERIA = ("minutes", *FreeCost.COUNTS)
CRITERIA_OF_VERSION_3 = ("reversals", *TIMES)
_ONLY_FREE = ("minutes", "visits", "hauled", *CRITERIA_OF_VERSION_3)
UNSTATED_TIMING = Timing()
"""That of an objective which was given none. A yard's own timing takes its place."""
_SHORTEST_TICK = Fraction(1, 10**9)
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
    Which numbers it weighs depends on the yard: `for_yard` sets `counts_reversals` and `tick`.
    """

    criteria: tuple[str, ...] = field(default=CRITERIA, converter=_as_criteria)
    weights: tuple[float, ...] | None = field(default=None, converter=_as_weights)
    timing: Timing | None = field(default=None, kw_only=True)
    counts_reversals: bool = field(default=False, kw_only=True, eq=False, repr=False)
    tick: Fraction | None = field(default=None, kw_only=True, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if self.timing is None and any(name in _ONLY_FREE for name in self.criteria):
            object.__setattr__(self, "timing", UNSTATED_TIMING)
        if faults := [f"objective: {fault}" for fault in self._faults()]:
            raise InputError(faults)
        if max(map(max, self.stages)) > MAX_WHOLE_WEIGHT:
            if {"minutes", *TIMES} & {*self.criteria}:
                raise InputError(Phrase("fault.heavy_timing", limit=Count(MAX_WHOLE_WEIGHT)))
            raise InputError(
                f"objective: as whole numbers the weights exceed {MAX_WHOLE_WEIGHT:,}; "
                "round them, or give an order of criteria instead"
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

    def for_yard(self, yard: Yard) -> "Objective":
        """The same objective, weighing the counts that a plan has on this yard."""
        if self.timing is None:
            return self
        tick = Ticks.longest(self.timing, yard.times).length if yard.has_clock else None
        if tick is not None and tick < _SHORTEST_TICK:
            raise InputError(Phrase("fault.many_decimals"))
        return evolve(self, counts_reversals=not yard.station.is_tree, tick=tick)

    @property
    def ticks(self) -> Ticks | None:
        """The unit of the counts `late` and `finish`, on a yard with a clock."""
        return Ticks(self.timing, self.tick) if self.timing and self.tick else None

    @property
    def working(self) -> Working:
        return Working.TRIPS if self.timing is None else Working.FREE

    @property
    def counts(self) -> tuple[str, ...]:
        """The names of the whole numbers that the stages weigh."""
        if self.timing is None:
            return Cost.COUNTS
        if self.tick is not None:
            return TimedCost.COUNTS
        return (StationCost if self.counts_reversals else FreeCost).COUNTS

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """The weighted sums to minimise, first to last."""
        return tuple(_whole(rates) for rates in self._sums() if any(rates))

    @property
    def stages_with_penalty(self) -> tuple[tuple[Stage, ...], int]:
        """The stages, and the weight in the first of a term that is added to it in its own unit."""
        first, *later = self._sums()
        *weights, rate = _whole([*first, Fraction(1)])
        return (tuple(weights), *(_whole(rates) for rates in later if any(rates))), rate

    def _sums(self) -> list[Sequence[Fraction]]:
        sums = [self._rates(criterion) for criterion in self.criteria]
        if self.weights is not None:
            weights = list(map(values.fraction, self.weights))
            by_count = zip(*sums, strict=True)
            sums = [[sum(map(mul, weights, rates), Fraction()) for rates in by_count]]
        # Or a plan could idle for nothing, and there would be no end of best plans.
        if self.working is Working.FREE and not any(rates[0] for rates in sums):
            sums.append(self._rates("visits"))
        return sums

    def cost(self, first: int, second: int, third: int, *more: int) -> AnyCost:
        """The cost that has these numbers, one for each of `counts`."""
        _require_length((first, second, third, *more), len(self.counts))
        if self.timing is None:
            return Cost(first, second, third)
        minutes = self.timing.minutes(first, second, third, *more[:1])
        if self.tick is not None:
            reversals, late, finish = more
            times = float(late * self.tick), float(finish * self.tick)
            return TimedCost(first, second, third, minutes, reversals, *times, self.tick)
        if self.counts_reversals:
            return StationCost(first, second, third, minutes, *more)
        return FreeCost(first, second, third, minutes)

    def counts_of(self, cost: Iterable[int]) -> tuple[int, ...]:
        """A number for each of `counts`, from a cost or from plain numbers."""
        if self.timing is None or not isinstance(cost, FreeCost):
            return counts_of(cost)
        times = () if self.tick is None else in_ticks(cost, self.tick)
        return (*cost, cost.reversals, *times)[: len(self.counts)]

    def rank(self, cost: Iterable[int]) -> tuple[int, ...]:
        """The value of each stage: the lesser rank is the better plan."""
        if isinstance(cost, FreeCost) and len(cost.COUNTS) > len(self.counts):
            tick = cost.tick if isinstance(cost, TimedCost) else None
            return rank(evolve(self, counts_reversals=True, tick=tick).stages, cost)
        return rank(self.stages, self.counts_of(cost))

    def __str__(self) -> str:
        if self.weights is None:
            return ", then ".join(self.criteria)
        weighted = zip(self.weights, self.criteria, strict=True)
        return " + ".join(f"{weight:.10g} x {criterion}" for weight, criterion in weighted)

    def _rates(self, criterion: str) -> Sequence[Fraction]:
        """What each count adds to a criterion."""
        if criterion not in self.counts:
            # In a tree each visit reverses once, and with no clock the locomotive never waits.
            criterion = {"reversals": "visits", "finish": "minutes"}.get(criterion, criterion)
        if self.timing is not None and criterion == "minutes":
            prices = self.timing.prices if "reversals" in self.counts else self.timing.rates
            return [*prices, *[Fraction()] * (len(self.counts) - len(prices))]
        unit = self.tick if self.tick and criterion in TIMES else Fraction(1)
        return [unit * (name == criterion) for name in self.counts]

    def _faults(self) -> Iterator[str]:
        hint, of_visits = values.Hints(), (*FREE_CRITERIA, *CRITERIA_OF_VERSION_3)
        known = CRITERIA if self.timing is None else of_visits
        if not isinstance(self.timing, Timing | None):
            yield f"timing must be a Timing, not {shown(self.timing)}"
        if not self.criteria:
            yield f"name at least one of {', '.join(known)}"
        for name in dict.fromkeys(map(str, self.criteria)):
            if name in CRITERIA and name not in known:
                yield f"{shown(name)} is a criterion of trips; free working has {', '.join(known)}"
            elif name not in known:
                advice = hint(name, (*known, *of_visits)) or f"; use {', '.join(known)}"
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
