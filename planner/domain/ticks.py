"""Time in whole numbers, for backends. Minutes become ticks here and nowhere else."""

import math
from collections.abc import Iterable
from fractions import Fraction

from attrs import frozen

from planner.domain.timing import Timing
from planner.domain.values import exact_minutes


@frozen
class Ticks:
    """A tick lasts `length` minutes. An objective's `ticks` are those of its yard and timing.

    Under the default timing, and with times in whole minutes, there are 500 ticks in a minute.
    """

    timing: Timing
    length: Fraction

    @classmethod
    def longest(cls, timing: Timing, times: Iterable[float]) -> "Ticks":
        """The largest unit in which the timing's four prices and all the times are whole."""
        amounts = {*timing.prices, *map(exact_minutes, set(times))}
        parts = math.lcm(*(amount.denominator for amount in amounts))
        return cls(timing, Fraction(math.gcd(*(int(amount * parts) for amount in amounts)), parts))

    @property
    def prices(self) -> tuple[int, ...]:
        """The ticks for a visit, a wagon hauled, a metre and a reversal, in that order."""
        return tuple(int(price / self.length) for price in self.timing.prices)

    def of(self, minutes: float) -> int:
        """One of the yard's times in ticks: a `due`, `opens`, `leaves` or the `handover`."""
        return round(exact_minutes(minutes) / self.length)
