"""Routes and headroom by brute force. It shares no rule with the planner."""

import math
from fractions import Fraction
from functools import cache

OTHER = {"near": "far", "far": "near"}


class Tracks:
    """Sizes are in hundredths of a slot, and a place is a siding's name with one of its ends."""

    def __init__(self, yard):
        self.by_id = {track.id: track for track in yard.tracks}
        self._slot = Fraction(str(yard.slot_metres))
        self._at = {(name, end): [] for name in self.by_id for end in OTHER}
        for track in yard.tracks:
            for parent in track.parents:
                self._at[track.id, "near"].append(parent)
                self._at[parent, "far"].append(track.id)
        leaves = [track for track in yard.tracks if not self._at[track.id, "far"]]
        self.sidings = [t for t in yard.tracks if t.use == "siding" or (not t.use and t in leaves)]
        self._running = {track.id for track in yard.tracks if track not in self.sidings}
        self._roots = [track for track in yard.tracks if not track.parents]
        self.is_tree = (
            len(self._roots) == 1
            and all(len(track.parents) <= 1 for track in yard.tracks)
            and self.sidings == leaves
        )
        self.route, self._reached = cache(self.route), cache(self._reached)
        self._headroom, self.open_ends = cache(self._headroom), cache(self.open_ends)

    def open_ends(self, name):
        return ["near"] if self.is_tree else [end for end in OTHER if self._beyond(name, end)]

    def headroom_outside(self, name, end):
        if self.is_tree:
            capacity = self._roots[0].capacity
            return math.inf if capacity is None else round(100 * capacity)
        return max(self._headroom(track, end) for track in self._beyond(name, end))

    def route(self, origin, destination, size):
        """The reversals and the metres, or None."""
        if origin == destination:
            return 1, 0
        if size and origin[1] != destination[1]:
            return None
        reached, heading = self._reached(origin, size), OTHER[destination[1]]
        arrivals = [reached.get((track, heading)) for track in self._beyond(*destination)]
        if not any(arrivals):
            return None
        reversals, metres = min(filter(None, arrivals))
        inside = self.by_id[origin[0]].run_in + self.by_id[destination[0]].run_in
        return reversals, metres + inside

    def _reached(self, origin, size):
        """The best way to be about to leave each track in each direction, by repeated trial."""
        best, before = {origin: (0, 0)}, None
        while best != before:
            before = dict(best)
            for (name, heading), (reversals, metres) in before.items():
                for track in self._beyond(name, heading):
                    ways = {(track, heading): (reversals, metres + self._metres(track))}
                    if not size or self.is_tree or size <= self._headroom(track, heading):
                        ways[track, OTHER[heading]] = reversals + 1, metres
                    for key, way in ways.items():
                        best[key] = min(way, best.get(key, way))
        return best

    def _headroom(self, name, heading):
        return 100 * max(self._slots(line, heading) for line in self._lines([name], heading))

    def _lines(self, line, heading):
        """Each that ends at a siding or in a headshunt."""
        met = self._at[line[-1], heading]
        if not met or not self._running.issuperset(met):
            yield line
        for track in self._beyond(line[-1], heading):
            yield from self._lines([*line, track], heading)

    def _slots(self, line, heading):
        if self._at[line[-1], heading]:
            return (sum(map(self._metres, line)) - 30) / self._slot
        if (capacity := self.by_id[line[-1]].capacity) is None:
            return math.inf
        return Fraction(str(capacity)) + sum(map(self._metres, line[:-1])) / self._slot

    def _beyond(self, name, end):
        return [track for track in self._at[name, end] if track in self._running]

    def _metres(self, name):
        return math.floor(self.by_id[name].length + 0.5)
