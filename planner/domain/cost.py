"""What a plan costs: a few whole counts, whichever the way of working."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import ClassVar

from attrs import field, frozen

from planner.domain import values

TIMES = ("late", "finish")
"""The counts that a cost gives in minutes, and a backend in ticks."""


class BaseCost:
    """Has the counts that `COUNTS` names, and always unpacks as the first three of them."""

    __slots__ = ()
    COUNTS: ClassVar[tuple[str, ...]]

    def __attrs_post_init__(self) -> None:
        whole = (name for name in self.COUNTS if name not in TIMES)
        values.validate(self, "cost", dict.fromkeys(whole, values.check_whole))

    def __iter__(self) -> Iterator[int]:
        return iter(self.counts[:3])

    @property
    def counts(self) -> tuple[int, ...]:
        """All the whole numbers that an objective's stages weigh."""
        return tuple(getattr(self, name) for name in self.COUNTS)


@frozen
class Cost(BaseCost):
    """Of trips: uncouplings, wagons moved aside, and metres run."""

    COUNTS = ("drops", "wagons", "distance")
    drops: int
    wagons: int
    distance: int

    def __str__(self) -> str:
        return f"{_some(self.drops, 'drop')}, {_some(self.wagons, 'wagon')}, {self.distance} m"


@frozen(eq=False)
class FreeCost(BaseCost):
    """Of free working: visits, wagons hauled to them, and metres run; and the minutes of those.

    In a tree with no clock, `reversals`, `late` and `finish` follow from these. Elsewhere the cost
    is of a subclass that counts them. Two costs are equal if all seven figures are.
    """

    COUNTS: ClassVar[tuple[str, ...]] = ("visits", "hauled", "distance")
    visits: int
    hauled: int
    distance: int
    minutes: float

    @property
    def reversals(self) -> int:
        return self.visits

    @property
    def late(self) -> float:
        """The sum over all orders of the minutes by which each is late."""
        return 0.0

    @property
    def finish(self) -> float:
        """The minute at which the last visit ends."""
        return self.minutes

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FreeCost) and self._figures == other._figures

    def __hash__(self) -> int:
        return hash(self._figures)

    def __str__(self) -> str:
        counts = [_some(self.visits, "visit"), f"{_some(self.hauled, 'wagon')} hauled"]
        if "reversals" in self.COUNTS:
            counts.insert(1, _some(self.reversals, "reversal"))
        return f"{self.minutes:.12g} min ({', '.join(counts)}, {self.distance} m)"

    @property
    def _figures(self) -> tuple[float, ...]:
        return (*self, self.reversals, self.minutes, self.late, self.finish)


@frozen(eq=False)
class StationCost(FreeCost):
    """On a station that is not a tree."""

    COUNTS: ClassVar[tuple[str, ...]] = (*FreeCost.COUNTS, "reversals")
    reversals: int


@frozen(eq=False)
class TimedCost(StationCost):
    """On a yard with a clock. `late` and `finish` are in minutes, and in `counts` in ticks."""

    COUNTS: ClassVar[tuple[str, ...]] = (*StationCost.COUNTS, *TIMES)
    late: float
    finish: float
    tick: Fraction = field(repr=False)

    @property
    def counts(self) -> tuple[int, ...]:
        whole = self.visits, self.hauled, self.distance, self.reversals
        return (*whole, *in_ticks(self, self.tick))

    def __str__(self) -> str:
        times = f"{round(self.late, 6):.12g} min late, finish at {round(self.finish, 6):.12g} min"
        return f"{times}, working {FreeCost.__str__(self)}"


AnyCost = Cost | FreeCost


def counts_of(cost: Iterable[int]) -> tuple[int, ...]:
    """Of a cost or of plain numbers. Unpacking a cost would lose the counts after its third."""
    return cost.counts if isinstance(cost, BaseCost) else tuple(cost)


def in_ticks(cost: FreeCost, tick: Fraction) -> tuple[int, int]:
    """Its lateness and its finish."""
    return round(Fraction(cost.late) / tick), round(Fraction(cost.finish) / tick)


def _some(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
