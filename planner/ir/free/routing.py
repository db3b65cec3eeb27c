"""Finds the routes between the ends of a station, for strings of every length.

It shares no code with the routes of `replay`, so each is a check on the other.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import count, product
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from planner.domain.station import Station
from planner.domain.values import hundredths
from planner.ir.free.network import NO_ROUTE, ROUTE

_LOCOMOTIVE_METRES = 30
_ANY_SIZE = 2**62
_REVERSAL = 2**44
"""Routes compare by one cost: their metres, plus this for each reversal, which outweighs them."""
_NO_WAY = 2**61
_SEARCHES_AT_ONCE = 1_000
"""Each takes about ten bytes a track."""

_Numbers = NDArray[np.int64]


class SidingEnd(NamedTuple):
    siding: str
    far: bool


class _Step(NamedTuple):
    """Tracks that are entered only from sidings, or from the tracks of earlier steps."""

    tracks: _Numbers
    behind: _Numbers
    """For each, a column of the tracks from which it is entered."""
    metres: NDArray[np.signedinteger]


class _Heading(NamedTuple):
    """The tracks, by number, for a locomotive on its way towards the far or the near side."""

    headroom: _Numbers
    """For each track: the size of the longest string that can reverse on it. -1 on a siding."""
    steps: list[_Step]


# The last is kept, as one yard is often lowered again: for the rule of thumb, or to find a cure.
@lru_cache(maxsize=1)
def routing(
    station: Station, slot: Fraction, ends: tuple[SidingEnd, ...], unit: Fraction, longest: int
) -> tuple[tuple[int, ...], NDArray[np.int32], NDArray[np.void], _Numbers]:
    """The `headroom`, `first_route` and `routes` of a `Network`, and the `distance` of a problem.

    `slot` is in metres, and the problem's `unit` of size in slots. No string exceeds `longest`.
    """
    found = _Routing(station, slot, ends, unit, longest)
    return found.headroom, *found.routes()


class _Routing:
    def __init__(
        self,
        station: Station,
        slot: Fraction,
        ends: Sequence[SidingEnd],
        unit: Fraction,
        longest: int,
    ) -> None:
        running = [t for t in nx.topological_sort(station.graph) if not station.is_siding(t)]
        self._tracks = [*map(station.__getitem__, running), *station.dead_ends]
        self._running = len(running)
        number = {track.id: index for index, track in enumerate(self._tracks)}
        parents = [[number[name] for name in track.parents] for track in self._tracks]
        children = [[number[name] for name in station.graph.successors(t)] for t in number]
        self._siding = np.array([number[end.siding] for end in ends])
        self._far = np.array([end.far for end in ends])
        metres = [station[name].metres for name in running]
        # No best route runs through a track twice in one direction. Narrow numbers are quicker.
        kind, nowhere = (np.int32, 2**29) if sum(metres) < 2**28 else (np.int64, _NO_WAY)
        self._metres = np.array(metres + [nowhere] * len(station.dead_ends), kind)[:, None]
        """To run through each track. No route runs through a siding."""
        onwards = range(self._running)
        self._headings = [
            _Heading(
                self._room(order[::-1], ahead, slot, unit, longest), self._steps(order, behind)
            )
            for order, behind, ahead in (
                (onwards[::-1], children, parents),
                (onwards, parents, children),
            )
        ]
        self.headroom = tuple(
            int(self._headings[far].headroom[(parents, children)[far][number[siding]]].max())
            for siding, far in ends
        )
        """For each end: the size of the longest string that can be drawn out there."""

    def routes(self) -> tuple[NDArray[np.int32], NDArray[np.void], _Numbers]:
        run_in = np.array([self._tracks[siding].run_in for siding in self._siding], np.int64)
        first = np.zeros((len(run_in), len(run_in)), np.int32)
        distance = np.full(first.shape, _NO_WAY)
        found = [np.array([(_ANY_SIZE, 0, NO_ROUTE, 0), (_ANY_SIZE, 0, 1, 0)], ROUTE)]
        total = len(found[0])
        for size, origins, ends, costs in self._better_routes():
            new, pairs = np.empty(len(costs), ROUTE), origins * len(first) + ends
            new["longest"], new["next"] = size, first.take(pairs)
            new["reversals"] = costs // _REVERSAL
            new["metres"] = metres = (costs & _REVERSAL - 1) + run_in[origins] + run_in[ends]
            first.put(pairs, np.arange(total, total := total + len(new)))
            distance.put(pairs, np.minimum(distance.take(pairs), metres))
            found.append(new)
        # A route is as good backwards, so both directions share its record.
        first, distance = np.maximum(first, first.T), np.minimum(distance, distance.T)
        np.fill_diagonal(first, 1)
        np.fill_diagonal(distance, 0)
        distance[first == 0] = distance.max(where=first > 0, initial=0)
        return first, np.concatenate(found), distance

    def _room(
        self, order: range, ahead: list[list[int]], slot: Fraction, unit: Fraction, longest: int
    ) -> _Numbers:
        """The headroom of a `_Heading`. In `order`, each track comes after those ahead of it."""
        # So many parts of a metre make every length whole.
        parts = (slot / 100).denominator * unit.denominator
        of_hundredth, of_unit = int(parts * slot / 100), int(parts * slot * unit)
        line: list[float] = [-_LOCOMOTIVE_METRES * parts] * len(self._tracks)
        room = np.full(len(line), -1)
        for at in order:
            track = self._tracks[at]
            if ahead[at]:
                line[at] = track.metres * parts + max(line[other] for other in ahead[at])
            elif track.capacity is None:
                line[at] = math.inf
            else:
                line[at] = hundredths(track.capacity) * of_hundredth
            room[at] = max(0, min(line[at], longest * of_unit)) // of_unit
        return room

    def _steps(self, order: range, behind: list[list[int]]) -> list[_Step]:
        """The steps of a `_Heading`. In `order`, each track comes after those behind it."""
        depth = [0] * len(behind)
        together: dict[tuple[int, int], dict[int, list[int]]] = defaultdict(dict)
        for track in (*order, *range(self._running, len(behind))):
            is_running = track < self._running
            # No route leads straight from one siding into another.
            if origins := [own for own in behind[track] if is_running or own < self._running]:
                depth[track] = is_running * (1 + max(map(depth.__getitem__, origins)))
                # Short columns are filled up with repeats, so far taller ones get their own step.
                key = depth[track] or len(behind), len(origins).bit_length() // 3
                together[key][track] = origins
        steps = []
        for _, step in sorted(together.items()):
            tracks, height = np.array([*step]), max(map(len, step.values()))
            columns = np.array([(own * height)[:height] for own in step.values()])
            steps.append(_Step(tracks, columns.T.copy(), self._metres[tracks]))
        return steps

    def _better_routes(self) -> Iterator[tuple[int, _Numbers, _Numbers, _Numbers]]:
        """From the longest string to none: a size, the pairs of ends between which it has a better
        route than any longer string, and the costs. Each pair comes in one direction only.
        """
        sizes = np.unique([heading.headroom[: self._running] for heading in self._headings])[::-1]
        later = ~np.tri(len(self._far), dtype=bool)
        same_side = later & (self._far[:, None] == self._far)
        # The locomotive stays outside its string, so only a light one changes sides.
        crossing = ~self._far[:, None] & self._far
        every = np.arange(len(later))
        light = top = self._costs(every, np.zeros_like(every), same_side | crossing)
        if len(sizes) > 1:
            top = self._costs(every, np.full_like(every, sizes[0]), same_side)
        origins, ends = pairs = np.nonzero(same_side & (top < _NO_WAY))
        yield sizes[0], origins, ends, top[pairs]
        origins, ends = pairs = np.nonzero(same_side & (light < top))
        yield from self._bisected(sizes, origins, ends, top[pairs], light[pairs])
        origins, ends = pairs = np.nonzero(crossing & (light < _NO_WAY))
        yield 0, origins, ends, light[pairs]

    def _bisected(
        self, sizes: _Numbers, origins: _Numbers, ends: _Numbers, dear: _Numbers, cheap: _Numbers
    ) -> Iterator[tuple[int, _Numbers, _Numbers, _Numbers]]:
        """The same for pairs whose cost falls from `dear` at the first size to `cheap` at the last.

        A shorter string can take the routes of a longer, so a cost that is the same at two sizes
        holds for all between.
        """
        if len(sizes) <= 2 or not len(origins):
            yield sizes[-1], origins, ends, cheap
            return
        # Most pairs share a few ends, such as those beside a short headshunt. Search from these.
        pairs_at = np.bincount(np.concatenate([origins, ends]))
        starts = np.where(pairs_at[origins] < pairs_at[ends], ends, origins)
        goals = origins + ends - starts
        starts, row = np.unique(starts, return_inverse=True)
        parts = min(len(sizes) - 1, 2 + _SEARCHES_AT_ONCE // len(starts))
        bounds = np.arange(parts + 1) * (len(sizes) - 1) // parts
        wanted = np.zeros((len(starts), len(self._far)), bool)
        wanted[row, goals] = True
        tried = sizes[bounds[1:-1]]
        found = self._costs(
            np.tile(starts, len(tried)), tried.repeat(len(starts)), np.tile(wanted, (len(tried), 1))
        )
        costs = [dear, *found.reshape(len(tried), *wanted.shape)[:, row, goals], cheap]
        for part in range(parts):
            falls = costs[part + 1] < costs[part]
            rest = (own[falls] for own in (origins, ends, costs[part], costs[part + 1]))
            yield from self._bisected(sizes[bounds[part] : bounds[part + 1] + 1], *rest)

    def _costs(self, origins: _Numbers, sizes: _Numbers, wanted: NDArray[np.bool_]) -> _Numbers:
        """For each origin, with a string of the size beside it: the cost to each wanted end."""
        costs = np.full(wanted.shape, _NO_WAY)
        # A string reverses ahead of both its ends, where the headroom is no more than at them.
        fits = sizes[:, None] <= np.array(self.headroom)
        wanted = wanted & fits & fits[np.arange(len(origins)), origins, None]
        for far, first in product((False, True), range(0, len(origins), _SEARCHES_AT_ONCE)):
            rows = np.flatnonzero((self._far[origins] == far) & wanted.any(axis=1))
            if len(rows := rows[first : first + _SEARCHES_AT_ONCE]):
                costs[rows] = self._search(origins[rows], sizes[rows], wanted[rows], far).T
        return costs

    def _search(
        self, origins: _Numbers, sizes: _Numbers, wanted: NDArray[np.bool_], far: bool
    ) -> _Numbers:
        """Runs over the whole station once for each reversal. Each origin has a column."""
        costs, missing = np.full(wanted.T.shape, _NO_WAY), wanted.T.copy()
        columns, nowhere = np.arange(len(origins)), self._metres[-1, 0]
        leaving = np.full((len(self._tracks), len(origins)), nowhere)
        leaving[self._siding[origins], columns] = 0
        entering = np.empty_like(leaving)
        entered = [np.zeros(leaving.shape, bool) for _ in self._headings]
        for reversals in count():
            headroom, steps = self._headings[far]
            entering.fill(nowhere)
            for tracks, behind, metres in steps:
                entering[tracks] = least = np.minimum.reduce(leaving.take(behind, 0))
                least += metres
                leaving[tracks] = np.minimum(least, leaving.take(tracks, 0), out=least)
            ends = np.flatnonzero(self._far != far)
            arriving = entering[self._siding[ends]]
            arrives = missing[ends] & (arriving < nowhere)
            missing[ends] ^= arrives
            cells = (ends[:, None] * len(origins) + columns)[arrives]
            costs.put(cells, arriving[arrives] + np.int64(reversals * _REVERSAL))
            if not (goes_on := missing.any(axis=0)).any():
                break
            is_new = (entering < nowhere) > entered[far]
            entered[far] |= is_new
            if not (goes_on := goes_on & is_new.any(axis=0)).all():
                columns = columns[goes_on]
                missing, entering, *entered = (
                    own.compress(goes_on, 1) for own in (missing, entering, *entered)
                )
                leaving = np.empty_like(entering)
            tight = np.flatnonzero(headroom < sizes.max())
            fits = headroom[tight, None] >= sizes[columns]
            entering[tight] = np.where(fits, entering[tight], nowhere)
            leaving, entering, far = entering, leaving, not far
        return costs
