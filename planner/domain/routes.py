"""How the locomotive gets from one end of a siding to another, stated plainly."""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from attrs import frozen

from planner.domain import values
from planner.domain.station import Station
from planner.domain.track import End

LOCOMOTIVE_METRES = 30
_REMEMBERED_ROUTES = 10_000


class Place(NamedTuple):
    """One end of a track."""

    track: str
    end: End = End.NEAR


@frozen
class Route:
    """The run to a visit.

    `tracks` are the running tracks in order. The locomotive runs right through each, except those
    whose indexes are in `reverses_at`: there it reverses just beyond the switch by which it came.
    `distance` includes the runs inside the two sidings. A return to the same end has no tracks.
    """

    origin: Place
    destination: Place
    tracks: tuple[str, ...] = ()
    reverses_at: tuple[int, ...] = ()
    distance: int = 0

    @property
    def reversals(self) -> int:
        return 1 if self.origin == self.destination else len(self.reverses_at)


class Routes:
    """The routes and the headroom of a station. Sizes are in hundredths of a slot."""

    def __init__(self, station: Station, slot_metres: float) -> None:
        self._station = station
        self._slot_metres = values.fraction(slot_metres)
        self._known: dict[tuple[Place, Place, int], Route | None] = {}

    def headroom(self, place: Place) -> float:
        """The longest string that can be drawn out of this end of a siding. May be infinite."""
        if self._station.is_tree:
            capacity = self._station.entry.capacity
            return math.inf if capacity is None else values.hundredths(capacity)
        return max(self._ahead[entered] for entered in self._onward[place])

    def find(self, origin: Place, destination: Place, size: int = 0) -> Route | None:
        """The shortest of the routes with the fewest reversals, for a string of that size."""
        if origin == destination:
            return Route(origin, destination)
        if size and origin.end is not destination.end:
            return None
        if self._station.is_tree:
            return self._in_tree(origin, destination)
        known, key = self._known, (origin, destination, size)
        if key not in known:
            known[key] = self._search(*key)
        if len(known) > _REMEMBERED_ROUTES:
            self._known = {}
        return known[key]

    def joined(self, origin: Place, size: int = 0) -> set[Place]:
        """The ends of sidings that a string of that size gets to, by any number of visits."""
        station, found = self._station, {origin}
        left_by, waiting = {origin}, [origin]
        while waiting:
            left = waiting.pop()
            steps = [self._opposite[entered] for entered in self._onward[left]]
            steps += [entered for entered in self._onward[left] if size <= self._ahead[entered]]
            for name in () if station.is_siding(left.track) else station.meeting(*left):
                place = Place(name, left.end.other)
                is_same_side = not size or place.end is origin.end
                is_new = is_same_side and place not in found and station.is_siding(name)
                if is_new and (not size or size <= self.headroom(place)):
                    found.add(place)
                    steps.append(place)
            waiting += (fresh := set(steps) - left_by)
            left_by |= fresh
        return found

    def nearest_first(self, origin: Place, size: int) -> list[str]:
        """The sidings to which a string of that size can be taken, by the routes to them."""
        station = self._station
        if station.is_tree:
            names = (track.id for track in station.dead_ends)
            return sorted(names, key=lambda name: station.distance(origin.track, name))
        met = (
            name
            for left, _ in self._reached(origin, size, {})
            if left.end is not origin.end
            for name in station.meeting(*left)
        )
        return list(dict.fromkeys([origin.track, *filter(station.is_siding, met)]))

    def _in_tree(self, origin: Place, destination: Place) -> Route:
        out, turn, back = self._station.route(origin.track, destination.track)
        metres = self._station.distance(origin.track, destination.track)
        tracks = [*out[1:], turn, *back[:-1]]
        return self._route(origin, destination, tracks, [len(out) - 1], metres)

    def _search(self, origin: Place, destination: Place, size: int) -> Route | None:
        # Leaving a running track by one of these ends, the locomotive enters the destination.
        last = set(self._onward[destination])
        came_from: dict[Place, tuple[Place, bool]] = {}
        for left, metres in self._reached(origin, size, came_from):
            if left in last:
                return self._traced(origin, destination, left, came_from, metres)
        return None

    def _reached(
        self, origin: Place, size: int, came_from: dict[Place, tuple[Place, bool]]
    ) -> Iterator[tuple[Place, int]]:
        """Dijkstra's algorithm over the ends by which the locomotive leaves a track."""
        station, onward, ahead = self._station, self._onward, self._ahead
        waiting = [(0, 0, origin, origin, False)]
        while waiting:
            reversals, metres, left, before, has_reversed = heapq.heappop(waiting)
            if left in came_from:
                continue
            came_from[left] = before, has_reversed
            yield left, metres
            for entered in onward[left]:
                if (beyond := self._opposite[entered]) not in came_from:
                    further = metres + station[entered.track].metres
                    heapq.heappush(waiting, (reversals, further, beyond, left, False))
                if entered not in came_from and size <= ahead[entered]:
                    heapq.heappush(waiting, (reversals + 1, metres, entered, left, True))

    def _traced(
        self,
        origin: Place,
        destination: Place,
        left: Place,
        came_from: dict[Place, tuple[Place, bool]],
        metres: int,
    ) -> Route:
        steps = []
        while left != origin:
            before, has_reversed = came_from[left]
            steps.append((left.track, has_reversed))
            left = before
        steps.reverse()
        reverses_at = [index for index, (_, has_reversed) in enumerate(steps) if has_reversed]
        return self._route(origin, destination, [track for track, _ in steps], reverses_at, metres)

    def _route(
        self, origin: Place, destination: Place, tracks: list[str], turns: list[int], metres: int
    ) -> Route:
        inside = self._station[origin.track].run_in + self._station[destination.track].run_in
        return Route(origin, destination, tuple(tracks), tuple(turns), metres + inside)

    @cached_property
    def _opposite(self) -> dict[Place, Place]:
        return {place: Place(place.track, place.end.other) for place in self._onward}

    @cached_property
    def _onward(self) -> dict[Place, list[Place]]:
        """For each end of each track, the ends of running tracks that meet it."""
        station = self._station
        return {
            Place(track.id, end): [
                Place(name, end.other)
                for name in station.meeting(track.id, end)
                if not station.is_siding(name)
            ]
            for track in station.tracks
            for end in End
        }

    @cached_property
    def _ahead(self) -> dict[Place, float]:
        """The headroom on a running track, by the end at which it is entered."""
        import networkx as nx

        station = self._station
        near_first = [t for t in nx.topological_sort(station.graph) if not station.is_siding(t)]
        # The exact metres for wagons; None where there is no limit.
        room: dict[Place, Fraction | None] = {}
        for heading, names in ((End.NEAR, near_first), (End.FAR, near_first[::-1])):
            for name in names:
                track = station[name]
                if station.meeting(name, heading):
                    lines = [room[entered] for entered in self._onward[Place(name, heading)]]
                    limited = [line for line in lines if line is not None]
                    longest = max(limited, default=Fraction(-LOCOMOTIVE_METRES))
                    metres = track.metres + longest if len(limited) == len(lines) else None
                elif track.capacity is None:
                    metres = None
                else:
                    metres = values.hundredths(track.capacity) * self._slot_metres / 100
                room[Place(name, heading.other)] = metres
        return {
            place: math.inf if metres is None else max(0, 100 * metres // self._slot_metres)
            for place, metres in room.items()
        }
