"""What a plan costs: three whole numbers, whichever the way of working."""

from collections.abc import Iterator
from typing import ClassVar

from attrs import frozen

from planner.domain import values


class BaseCost:
    """Unpacks as the three numbers that `COUNTS` names."""

    __slots__ = ()
    COUNTS: ClassVar[tuple[str, str, str]]

    def __attrs_post_init__(self) -> None:
        values.validate(self, "cost", dict.fromkeys(self.COUNTS, values.check_whole))

    def __iter__(self) -> Iterator[int]:
        return (getattr(self, name) for name in self.COUNTS)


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


AnyCost = Cost
