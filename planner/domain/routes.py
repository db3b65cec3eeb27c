"""How the locomotive gets from one end of a siding to another, stated plainly."""

import heapq
import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

from attrs import frozen

from planner.domain import values
from planner.domain.station import Station
from planner.domain.track import End

LOCOMOTIVE_METRES = 30
_REMEMBERED_ROUTES = 10_000
_REVERSAL = 10**12
"""A route's cost is its metres, plus this for each reversal."""
_NO_WAY = 10**18

_CameFrom = dict[int, tuple[int, bool]]
"""By each end that the locomotive leaves: the one before, and whether it has reversed between."""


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
    """The routes and the headroom of a station. Sizes are in hundredths of a slot.

    Inside, the ends of all tracks go by number, and `end ^ 1` is the other end of the same track.
    """

    def __init__(self, station: Station, slot_metres: float) -> None:
        self._station = station
        self._slot_metres = values.fraction(slot_metres)
        self._known: dict[tuple[Place, Place, int], Route | None] = {}

    def headroom(self, place: Place) -> float:
        """The longest string that can be drawn out of this end of a siding. May be infinite."""
        if self._station.is_tree:
            capacity = self._station.entry.capacity
            return math.inf if capacity is None else values.hundredths(capacity)
        return self._drawn_out[self._number[place]]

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
        start, onward, ahead = self._number[origin], self._onward, self._ahead
        found, left_by, waiting = {start}, set(), [start]
        while waiting:
            if (left := waiting.pop()) in left_by:
                continue
            left_by.add(left)
            for entered in onward[left]:
                waiting.append(entered ^ 1)
                if size <= ahead[entered]:
                    waiting.append(entered)
            for end in self._sidings_met[left]:
                if not size or (end % 2 == start % 2 and size <= self._drawn_out[end]):
                    found.add(end)
                    waiting.append(end)
        return {self._places[end] for end in found}

    def nearest_first(self, origin: Place, size: int) -> list[str]:
        """The sidings to which a string of that size can be taken, by the routes to them."""
        station = self._station
        if station.is_tree:
            names = (track.id for track in station.dead_ends)
            return sorted(names, key=lambda name: station.distance(origin.track, name))
        start = self._number[origin]
        met = (
            self._places[end].track
            for left, _ in self._reached(start, size, {})
            for end in self._sidings_met[left]
            if end % 2 == start % 2
        )
        return list(dict.fromkeys([origin.track, *met]))

    def _in_tree(self, origin: Place, destination: Place) -> Route:
        out, turn, back = self._station.route(origin.track, destination.track)
        metres = self._station.distance(origin.track, destination.track)
        tracks = [*out[1:], turn, *back[:-1]]
        return self._route(origin, destination, tracks, [len(out) - 1], metres)

    def _search(self, origin: Place, destination: Place, size: int) -> Route | None:
        start = self._number[origin]
        # Leaving a running track by one of these ends, the locomotive enters the destination.
        last = self._onward[self._number[destination]]
        came_from: _CameFrom = {}
        for left, cost in self._reached(start, size, came_from, self._estimate(last)):
            if left in last:
                steps = []
                while left != start:
                    steps.append((self._places[left].track, came_from[left][1]))
                    left = came_from[left][0]
                tracks = [track for track, _ in reversed(steps)]
                turns = [at for at, (_, has_reversed) in enumerate(reversed(steps)) if has_reversed]
                return self._route(origin, destination, tracks, turns, cost % _REVERSAL)
        return None

    def _reached(
        self, start: int, size: int, came_from: _CameFrom, to_go: Callable[[int], int] = lambda _: 0
    ) -> Iterator[tuple[int, int]]:
        """A* over the ends by which the locomotive leaves a track, each with its cost."""
        onward, ahead, metres = self._onward, self._ahead, self._metres
        waiting, least = [(0, 0, start, start, False)], [_NO_WAY] * len(onward)
        while waiting:
            _, cost, left, before, has_reversed = heapq.heappop(waiting)
            if left in came_from:
                continue
            came_from[left] = before, has_reversed
            yield left, cost
            for entered in onward[left]:
                if (new := cost + metres[entered]) <= least[beyond := entered ^ 1]:
                    least[beyond] = new
                    heapq.heappush(waiting, (new + to_go(beyond), new, beyond, left, False))
                if (new := cost + _REVERSAL) <= least[entered] and size <= ahead[entered]:
                    least[entered] = new
                    heapq.heappush(waiting, (new + to_go(entered), new, entered, left, True))

    def _estimate(self, last: list[int]) -> Callable[[int], int]:
        """A lower bound on the cost from an end to any of `last`, which all face one way.

        A light locomotive's best route to or from a landmark is no dearer than that by another end.
        """
        # Across a track of no length, it would change which of two equal routes is found first.
        if not last or self._has_track_of_no_length:
            return lambda _: 0
        out, back = self._landmarks[last[0] % 2]
        least_out, most_back = min(out[end] for end in last), max(back[end] for end in last)
        return lambda end: max(0, least_out - out[end], back[end] - most_back)

    def _route(
        self, origin: Place, destination: Place, tracks: list[str], turns: list[int], metres: int
    ) -> Route:
        inside = self._station[origin.track].run_in + self._station[destination.track].run_in
        return Route(origin, destination, tuple(tracks), tuple(turns), metres + inside)

    @cached_property
    def _places(self) -> list[Place]:
        """In the order of their names, which decides between equal routes. Far ends are even."""
        return sorted(Place(track.id, end) for track in self._station.tracks for end in End)

    @cached_property
    def _number(self) -> dict[Place, int]:
        return {place: number for number, place in enumerate(self._places)}

    @cached_property
    def _metres(self) -> list[int]:
        return [self._station[place.track].metres for place in self._places]

    @cached_property
    def _has_track_of_no_length(self) -> bool:
        return not all(track.metres for track in self._station.running)

    @cached_property
    def _onward(self) -> list[list[int]]:
        """For each end, the ends of running tracks that meet it."""
        return self._meeting({track.id for track in self._station.running})

    @cached_property
    def _sidings_met(self) -> list[list[int]]:
        """For each end of a running track, the ends of sidings that meet it."""
        sidings = {track.id for track in self._station.dead_ends}
        met = zip(self._places, self._meeting(sidings), strict=True)
        return [[] if place.track in sidings else ends for place, ends in met]

    def _meeting(self, among: set[str]) -> list[list[int]]:
        far = {place.track: 2 * at for at, place in enumerate(self._places[::2])}
        met: list[list[int]] = [[] for _ in self._places]
        for track in self._station.tracks:
            for parent in track.parents:
                if parent in among:
                    met[far[track.id] + 1].append(far[parent])
                if track.id in among:
                    met[far[parent]].append(far[track.id] + 1)
        return met

    @cached_property
    def _near_first(self) -> list[int]:
        """The near ends of the running tracks, each after those of its parents."""
        import networkx as nx

        station = self._station
        names = (name for name in nx.topological_sort(station.graph) if not station.is_siding(name))
        return [self._number[Place(name)] for name in names]

    @cached_property
    def _landmarks(self) -> list[tuple[list[int], list[int]]]:
        """For the farthest running track and the nearest: the costs from it and back, by end."""
        landmarks = []
        for start in (self._near_first[-1], self._near_first[0] ^ 1):
            out = [_NO_WAY] * len(self._places)
            for left, cost in self._reached(start, 0, {}):
                out[left] = cost
            back = [min(map(out.__getitem__, ends), default=_NO_WAY) for ends in self._onward]
            landmarks.append((out, back))
        return landmarks

    @cached_property
    def _ahead(self) -> dict[int, float]:
        """The headroom on a running track, by the end at which it is entered."""
        # Counted in parts, of which a metre and a hundredth of a slot both have a whole number.
        hundredth, metre = (self._slot_metres / 100).as_integer_ratio()
        room: dict[int, float] = {}
        for entered in [near ^ 1 for near in self._near_first] + self._near_first[::-1]:
            track = self._station[self._places[entered].track]
            if lines := [room[beyond] for beyond in self._onward[entered ^ 1]]:
                room[entered] = track.metres * metre + max(lines)
            elif self._sidings_met[entered ^ 1]:
                room[entered] = (track.metres - LOCOMOTIVE_METRES) * metre
            elif track.capacity is None:
                room[entered] = math.inf
            else:
                room[entered] = values.hundredths(track.capacity) * hundredth
        return {
            end: parts if parts == math.inf else max(0, parts // hundredth)
            for end, parts in room.items()
        }

    @cached_property
    def _drawn_out(self) -> list[float]:
        """The headroom outside each end."""
        return [max(map(self._ahead.__getitem__, ends), default=0) for ends in self._onward]
