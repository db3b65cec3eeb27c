"""What a plan costs: a few whole counts, whichever the way of working."""

from collections.abc import Iterable, Iterator
from typing import ClassVar

from attrs import frozen

from planner.domain import values


class BaseCost:
    """Has the counts that `COUNTS` names, and always unpacks as the first three of them."""

    __slots__ = ()
    COUNTS: ClassVar[tuple[str, ...]]

    def __attrs_post_init__(self) -> None:
        values.validate(self, "cost", dict.fromkeys(self.COUNTS, values.check_whole))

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
        drops = f"{self.drops} drop{'s' * (self.drops != 1)}"
        return f"{drops}, {self.wagons} wagon{'s' * (self.wagons != 1)}, {self.distance} m"


@frozen
class FreeCost(BaseCost):
    """Of free working: visits, wagons hauled to them, and metres run; and the minutes of those."""

    COUNTS = ("visits", "hauled", "distance")
    visits: int
    hauled: int
    distance: int
    minutes: float

    def __str__(self) -> str:
        visits = f"{self.visits} visit{'s' * (self.visits != 1)}"
        hauled = f"{self.hauled} wagon{'s' * (self.hauled != 1)} hauled"
        return f"{self.minutes:.12g} min ({visits}, {hauled}, {self.distance} m)"


AnyCost = Cost | FreeCost


def counts_of(cost: Iterable[int]) -> tuple[int, ...]:
    """Of a cost or of plain numbers. Unpacking a cost would lose the counts after its third."""
    return cost.counts if isinstance(cost, BaseCost) else tuple(cost)
