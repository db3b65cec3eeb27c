"""The ends of a station that is not a tree, and the routes between them."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

NO_ROUTE = -1

ROUTE = np.dtype([(name, np.int64) for name in ("longest", "metres", "reversals", "next")])
"""`longest` is the size of the longest string that has headroom on the route, and `next` is the
route that a longer one takes. Every list ends at route 0, whose `reversals` are NO_ROUTE."""


@frozen(slots=False, eq=False, kw_only=True)
class Network:
    """Routes do not depend on where wagons stand, so they are worked out once."""

    track: tuple[int, ...]
    """For each end."""
    far: tuple[bool, ...]
    """For each end: whether it is a far end."""
    headroom: tuple[int, ...]
    """For each end: the size of the longest string that can be drawn out there."""
    sharing: tuple[int | None, ...]
    """For each track: another whose cuts take from the same capacity. A fixed cut parts a through
    siding into two such tracks, each with one end."""
    first_route: NDArray[np.int32]
    """For any two ends: the route of a locomotive without a string."""
    routes: NDArray[np.void]
    """Records of `ROUTE`."""

    @cached_property
    def derived(self) -> dict[Hashable, Any]:
        """What has been worked out from it, for all the problems that share it."""
        return {}

    @cached_property
    def part(self) -> NDArray[np.int64]:
        """By end: the first of the ends that a light locomotive can go between."""
        return components(self.first_route > 0)

    @cached_property
    def back_end(self) -> dict[int, int]:
        """By through siding: the end that is not its exit."""
        return {track: end for end, track in enumerate(self.track) if end != track}

    @cached_property
    def fewest_reversals(self) -> int:
        """Of any route. A locomotive can run from a near end to a far end without reversing."""
        return int(self.routes["reversals"][1:].min(initial=1))

    def route(self, origin: int, end: int, size: int) -> tuple[int, int] | None:
        """The metres and reversals of the route that a string takes; None if it has none."""
        longest, metres, reversals, longer = self.routes[self.first_route[origin, end]].item()
        while longest < size:
            longest, metres, reversals, longer = self.routes[longer].item()
        return None if reversals == NO_ROUTE else (metres, reversals)

    @cached_property
    def longest(self) -> NDArray[np.int64]:
        """For any two ends: the size of the longest string that has a route; -1 if none has."""
        by_route, longer = self.routes["longest"].copy(), self.routes["next"]
        by_route[0] = -1
        at = np.flatnonzero(longer)
        last = longer[at]
        while len(at):
            by_route[at] = self.routes["longest"][last]
            last = longer[last]
            at, last = at[last > 0], last[last > 0]
        return by_route[self.first_route]


def components(linked: NDArray[np.bool_]) -> NDArray[np.int64]:
    """For each end: the first end of its connected component. A link counts in both directions."""
    linked, label = linked | linked.T, np.full(len(linked), -1, np.int64)
    for first in range(len(linked)):
        found = np.array([first] if label[first] < 0 else [], np.int64)
        while len(found):
            label[found] = first
            found = np.flatnonzero(linked[found].any(axis=0) & (label < 0))
    return label
