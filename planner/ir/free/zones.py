"""Which ends of a station a string can move between, and how a cut gets from zone to zone.

A *zone* is a set of ends between which a string can move. The longer the string, the smaller the
zones. A cut leaves its zone only by a *handover*: it is left on a through siding, and fetched from
the other end.
"""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.ir.free.network import Network, components

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

NO_END = -1
NO_WAY = 10**6
"""In place of a number of handovers."""

METRES_LIKE_A_VISIT = 500
_VISITS_LIKE_AN_AVOIDED_STOP = 20


class Ways(NamedTuple):
    """The cheapest way to a goal from each end. It is made of *legs*, each in one string.

    Prices are in visits, for a whole batch of cuts, and infinite where there is no way.
    """

    price: Floats
    """For cuts that have been drawn out at that end."""
    stop: Integers
    """The end at which their first leg ends."""
    price_after: Floats
    """For cuts that have been left at that end."""
    onward: Integers
    """The end at which those are fetched again; NO_END at the goal."""

    def cheaper(self, ends: tuple[int, ...]) -> int:
        """The end of a track by which a cut had better leave."""
        return min(ends, key=self.price.item)

    def legs(self, end: int) -> int:
        """How many there are from an end; 0 if there is no way."""
        count = 0
        while end != NO_END and self.stop[end] != NO_END:
            end, count = self.onward[self.stop[end]], count + 1
        return count


class Zones:
    """`start` is any end that the locomotive can get to. None of this depends on the wagons."""

    def __init__(
        self,
        network: Network,
        distance: Integers,
        capacity: Collection[int],
        pull_limit: int | None,
        start: int,
    ) -> None:
        self._distance, self._pull_limit = distance, pull_limit
        limits = network.routes["longest"]
        # Routes with the same limit stand together, and there may be millions.
        self._limits = limits[np.r_[True, limits[1:] != limits[:-1]]]
        self._track = np.array(network.track)
        self._capacity = np.array(capacity)[self._track]
        self.within_reach: NDArray[np.bool_] = network.part == network.part[start]
        """By end: whether the locomotive can get there at all."""
        self.longest = np.where(self.within_reach, np.maximum(network.longest, 0), 0)
        """For two different ends: the size of the longest string that has a route, either way."""
        np.fill_diagonal(self.longest, 0)
        self.opposite = np.full(len(self._track), NO_END)
        """By end: the other end of its siding."""
        for track, end in network.back_end.items():
            self.opposite[track], self.opposite[end] = end, track
        self._zones: dict[int, Integers] = {}
        self._handovers: dict[object, Integers] = {}
        self._ways: dict[object, Ways] = {}

    @cached_property
    def pull(self) -> Integers:
        """By end: the longest string that can be taken from there to any other end."""
        return self._within_limit(self.longest.max(axis=1))

    def _within_limit(self, sizes: Integers) -> Integers:
        return sizes if self._pull_limit is None else np.minimum(sizes, self._pull_limit)

    def of(self, size: int) -> Integers:
        """By end: its zone for a string of that size, as the first end of that zone."""
        if (size := self._rounded_up(size)) not in self._zones:
            self._zones[size] = components(self.longest >= size)
        return self._zones[size]

    def handovers(self, size: int, allowed: tuple[int, ...], goals: tuple[int, ...]) -> Integers:
        """By end: no cut that is drawn out there gets to one of the tracks `goals` with fewer.

        It moves only in strings that are at least as long as itself, and is left only where it is
        `allowed`. Ignoring all other cuts can only open more ways.
        """
        if (key := (self._rounded_up(size), allowed, goals)) not in self._handovers:
            zone = self.of(size)
            stops = np.flatnonzero(np.isin(self._track, allowed) & (self.opposite != NO_END))
            count, level = np.full(len(zone), NO_WAY), 0
            reached = zone[np.isin(self._track, goals)]
            while len(reached):
                count[reached] = level
                beyond = zone[stops[count[zone[self.opposite[stops]]] == level]]
                reached, level = beyond[count[beyond] == NO_WAY], level + 1
            self._handovers[key] = count[zone]
        return self._handovers[key]

    def ways(
        self,
        goals: tuple[int, ...],
        size: int,
        batch: int,
        allowed: tuple[int, ...],
        avoided: frozenset[int] = frozenset(),
    ) -> Ways:
        """To any of the ends `goals`, for cuts of one `size` that are `batch` long together.

        On the way they are left only on tracks that are `allowed`, and seldom on those `avoided`.
        """
        key = goals, self._rounded_up(size), batch, allowed, avoided
        if key not in self._ways:
            # Two workers may both get here, and must get the same object.
            self._ways.setdefault(key, self._cheapest_ways(*key))
        return self._ways[key]

    @cached_property
    def _leg_limits(self) -> Integers:
        """By stop and origin: the longest string that can be drawn out, and then left whole."""
        limits = np.minimum(self.longest, self._within_limit(self._capacity)[:, None])
        np.fill_diagonal(limits, np.minimum(self.pull, self._capacity))
        return np.asarray(limits)

    def _leg_prices(self, stops: Integers, origins: Integers, size: int, batch: int) -> Floats:
        """By stop and origin. Each string takes two visits, and a run there and back."""
        limits = self._leg_limits[stops].take(origins, axis=1)
        prices = self._distance[stops].take(origins, axis=1) * (2 / METRES_LIKE_A_VISIT) + 2
        is_short = limits < max(size, batch)
        short = limits[is_short]
        prices[is_short] *= np.where(short < size, np.inf, batch / np.maximum(short, 1))
        return prices

    @cached_property
    def run_round(self) -> Floats:
        """By end: the metres to the siding's other end, for each unit of size that is handed over.

        The locomotive runs round whenever the sidings between the two zones are full.
        """
        zone, ends = self.of(1), np.arange(len(self._track))
        pair = np.unique(zone * len(ends) + zone[self.opposite], return_inverse=True)[1]
        room = np.bincount(pair, self._capacity * (self.opposite != NO_END))[pair]
        return np.asarray(self._distance[ends, self.opposite] / np.maximum(room, 1))

    def _cheapest_ways(
        self,
        goals: tuple[int, ...],
        size: int,
        batch: int,
        allowed: tuple[int, ...],
        avoided: frozenset[int],
    ) -> Ways:
        """The Bellman-Ford method, backwards from the goals."""
        ends = np.arange(len(self._track))
        price, after = np.full(len(ends), np.inf), np.full(len(ends), np.inf)
        stop, onward = np.full(len(ends), NO_END), np.full(len(ends), NO_END)
        toll = _VISITS_LIKE_AN_AVOIDED_STOP * np.isin(self._track, list(avoided))
        toll = np.where(np.isin(self._track, allowed), toll, np.inf)
        metres = np.maximum(self._distance[ends, self.opposite], 2 * batch * self.run_round)
        crossing = np.where(self.opposite == NO_END, np.inf, 1 + metres / METRES_LIKE_A_VISIT)
        changed, zone = np.array(goals), self.of(size)
        after[changed], open_ = 0, np.ones(len(ends), np.bool_)
        while len(changed):
            for own in np.unique(zone[changed]):
                stops, origins = changed[zone[changed] == own], ends[(zone == own) & open_]
                legs = self._leg_prices(stops, origins, size, batch) + after[stops, None]
                least = legs.min(axis=0)
                better = least < price[origins]
                stop[origins[better]] = stops[legs.argmin(axis=0)[better]]
                price[origins[better]] = least[better]
            # No way with a stop beats one leg that takes the whole batch.
            open_ &= ~(np.isin(stop, goals) & (self._leg_limits[stop, ends] >= batch))
            handed_over = price[self.opposite] + crossing
            again = np.minimum(price, handed_over) + toll
            changed = np.flatnonzero(again < after)
            after[changed] = again[changed]
            onward[changed] = np.where(handed_over < price, self.opposite, ends)[changed]
        return Ways(price, stop, after, onward)

    @cached_property
    def _sizes(self) -> Integers:
        """The limits on a string. Between two of them, all sizes have the same zones and ways."""
        return np.unique(np.r_[self._limits, self._capacity, self._pull_limit or 0])

    def _rounded_up(self, size: int) -> int:
        at = int(np.searchsorted(self._sizes, max(size, 1)))
        return int(self._sizes[at]) if at < len(self._sizes) else size
