"""What is known of the front: the plans found, and the zones of costs that are settled.

A zone holds the plans within a cap on drops and one on wagons. Its best plan, by distance and
then by the other two, is on the front: a plan that dominated it would be in the zone, and better.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from planner.domain.cost import Cost
from planner.domain.objective import Objective
from planner.domain.result import Result

ZONE_OBJECTIVE = Objective(("distance", "wagons", "drops"))


class Zone(NamedTuple):
    drops: float = math.inf
    wagons: float = math.inf

    def holds(self, other: "Cost | Zone") -> bool:
        return other.drops <= self.drops and other.wagons <= self.wagons


class Zones:
    def __init__(self, lower_bound: Cost) -> None:
        self.results: dict[Cost, Result] = {}
        self.proved: set[Cost] = set()
        self._settled: dict[Zone, Cost | None] = {}
        self.settle(Zone(drops=lower_bound.drops - 1), None)
        self.settle(Zone(wagons=lower_bound.wagons - 1), None)

    def settle(self, zone: Zone, best: Cost | None) -> None:
        """Note the proved best cost of a zone, or None if it is proved empty."""
        self._settled[zone] = best

    def is_settled(self, zone: Zone) -> bool:
        """A wider zone settles it, if that is empty or has its best plan here."""
        return any(
            wider.holds(zone) and (best is None or zone.holds(best))
            for wider, best in self._settled.items()
        )

    def best(self, zone: Zone) -> Cost | None:
        """The best cost found so far."""
        return min(filter(zone.holds, self.results), key=ZONE_OBJECTIVE.rank, default=None)

    def cover(self) -> Iterator[Zone]:
        """Zones whose best plans, once all are settled, are the whole front.

        Each follows from what is known by then: solve one before asking for the next.
        """
        drops = math.inf
        while True:
            zone, most_drops = Zone(drops), None
            yield zone
            while (best := self.best(zone)) is not None:
                most_drops = max(most_drops or 0, best.drops)
                zone = Zone(drops, best.wagons - 1)
                yield zone
            if most_drops is None:
                return
            drops = most_drops - 1

    def non_dominated(self) -> list[Cost]:
        """Of the costs found, by drops and then by wagons."""
        kept: list[Cost] = []
        for cost in sorted(self.results, key=tuple):
            if not any(k.wagons <= cost.wagons and k.distance <= cost.distance for k in kept):
                kept.append(cost)
        return kept
