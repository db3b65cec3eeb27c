"""Finds the routes between the ends of a station, for strings of every length.

It shares no code with the routes of `replay`, so each is a check on the other.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from planner.domain.values import fraction, hundredths
from planner.domain.yard import Yard
from planner.ir.free.network import NO_ROUTE, ROUTE

_LOCOMOTIVE_METRES = 30
_ANY_SIZE = 2**62
_REVERSAL = 2**44
"""Routes compare by one cost: their metres, plus this for each reversal, which outweighs them."""
_NO_WAY = 2**61

_Costs = NDArray[np.int64]
"""For each end as the origin: the least cost of getting to some point."""


class SidingEnd(NamedTuple):
    siding: str
    far: bool


class _Heading(NamedTuple):
    """A running track, as the locomotive enters it on its way towards the far or the near side."""

    track: str
    far: bool


class Routing:
    """`unit` is the problem's unit of size in slots, and `longest` the size of any string."""

    def __init__(self, yard: Yard, ends: Sequence[SidingEnd], unit: Fraction, longest: int) -> None:
        self._station, self._ends = yard.station, ends
        self._slot = fraction(yard.slot_metres)
        self._running = {track.id for track in self._station.running}
        order = [t for t in nx.topological_sort(self._station.graph) if t in self._running]
        # Each comes after those from which it is entered without a reversal.
        self._headings = [_Heading(track, True) for track in order]
        self._headings += [_Heading(track, False) for track in reversed(order)]
        self._headroom = {
            heading: longest if metres is None else min(longest, metres // (self._slot * unit))
            for heading, metres in self._metres_ahead().items()
        }

    def headroom(self) -> tuple[int, ...]:
        """For each end: the size of the longest string that can be drawn out there."""
        return tuple(
            max(0, *(self._headroom[heading] for heading in self._running_ahead(siding, far)))
            for siding, far in self._ends
        )

    def routes(self) -> tuple[NDArray[np.int32], NDArray[np.void], NDArray[np.int64]]:
        """The `first_route` and `routes` of a `Network`, and the `distance` of a problem."""
        count = len(self._ends)
        run_in = np.array([self._station[siding].run_in for siding, _ in self._ends], np.int64)
        first = np.eye(count, dtype=np.int32)
        found = [np.array([(_ANY_SIZE, 0, NO_ROUTE, 0), (_ANY_SIZE, 0, 1, 0)], ROUTE)]
        known = np.where(first, 0, _NO_WAY)
        distance = known.copy()
        for size, costs in self._costs_by_size():
            origins, ends = better = np.nonzero(costs < known)
            new = np.zeros(len(origins), ROUTE)
            new["longest"], new["next"] = size, first[better]
            new["reversals"], metres = np.divmod(costs[better], _REVERSAL)
            new["metres"] = metres + run_in[origins] + run_in[ends]
            first[better] = np.arange(len(new)) + sum(map(len, found))
            known[better] = costs[better]
            distance[better] = np.minimum(distance[better], new["metres"])
            found.append(new)
        distance[first == 0] = distance[first > 0].max()
        return first, np.concatenate(found), distance

    def _neighbours(self, track: str, far: bool) -> Iterator[str]:
        graph = self._station.graph
        return graph.successors(track) if far else graph.predecessors(track)

    def _running_ahead(self, track: str, far: bool) -> list[_Heading]:
        return [_Heading(t, far) for t in self._neighbours(track, far) if t in self._running]

    def _metres_ahead(self) -> dict[_Heading, Fraction | None]:
        """The headroom that starts with each heading; None where it takes any string."""
        metres: dict[_Heading, Fraction | None] = {}
        for heading in reversed(self._headings):
            track, neighbours = self._station[heading.track], list(self._neighbours(*heading))
            if not neighbours:
                slots = track.capacity
                metres[heading] = None if slots is None else hundredths(slots) * self._slot / 100
                continue
            lines = [
                metres[_Heading(t, heading.far)] if t in self._running else -_LOCOMOTIVE_METRES
                for t in neighbours
            ]
            limited = [line for line in lines if line is not None]
            is_limited = len(limited) == len(lines)
            metres[heading] = track.metres + Fraction(max(limited)) if is_limited else None
        return metres

    def _costs_by_size(self) -> Iterator[tuple[int, NDArray[np.int64]]]:
        """From the longest string to none: each size at which one more reversal fits, with the cost
        between any two ends. A shorter string can take the routes of a longer, so those are kept.
        """
        count = len(self._ends)
        nowhere = np.full(count, _NO_WAY, np.int64)
        # By a track and one of its ends: the cost of leaving the track there.
        leaving = dict.fromkeys(self._headings, nowhere)
        for number, (siding, far) in enumerate(self._ends):
            leaving[_Heading(siding, far)] = np.where(np.arange(count) == number, 0, _NO_WAY)
        is_far = np.array([end.far for end in self._ends])
        changes_sides = is_far[:, None] != is_far
        for size in sorted({max(room, 0) for room in self._headroom.values()} | {0}, reverse=True):
            while self._relax(leaving, size, nowhere):
                pass
            arriving = [
                _least([leaving[_Heading(t, not far)] for t, _ in self._running_ahead(s, far)])
                for s, far in self._ends
            ]
            costs = np.array(arriving).T
            # The locomotive stays outside its string, so only a light one changes sides.
            yield size, np.where(changes_sides, _NO_WAY, costs) if size else costs

    def _relax(self, leaving: dict[_Heading, _Costs], size: int, nowhere: _Costs) -> bool:
        """Enter each running track once in each direction. Returns whether any cost fell."""
        fell = False
        for heading in self._headings:
            track, far = heading
            behind = (_Heading(t, far) for t in self._neighbours(track, not far))
            entering = _least([leaving.get(origin, nowhere) for origin in behind] or [nowhere])
            ways = [(heading, self._station[track].metres)]
            if size == 0 or self._headroom[heading] >= size:
                ways.append((_Heading(track, not far), _REVERSAL))
            for way, cost in ways:
                if ((costs := entering + cost) < leaving[way]).any():
                    leaving[way], fell = np.minimum(leaving[way], costs), True
        return fell


def _least(costs: list[_Costs]) -> _Costs:
    return costs[0] if len(costs) == 1 else np.min(costs, axis=0)
