"""The yard as a crew sees it from the zone in which the locomotive is working."""

import numpy as np

from planner.ir.free.problem import FreeProblem
from planner.ir.free.rule import Rows, stack_at


class Zone:
    """The ends to which a single cut can be taken from the end `inside`. A tree is one zone."""

    def __init__(self, problem: FreeProblem, rows: Rows, inside: int) -> None:
        self._problem, self._rows = problem, rows
        ends = list(range(problem.tracks))
        if problem.network is not None:
            zone = problem.zones.of(min(problem.size, default=1))
            ends = np.flatnonzero(zone == zone[inside]).tolist()
        self.end = dict(sorted((problem.track_at(end), end) for end in ends))
        """By track that is open to this zone: that end."""

    def has(self, end: int) -> bool:
        return self.end.get(self._problem.track_at(end)) == end

    def stack(self, track: int) -> list[int]:
        """Its cuts from the back outwards, as seen from this zone."""
        return stack_at(self._problem, self._rows, self.end[track])

    def longest_from(self, track: int, goal: int | None = None) -> int:
        """The longest string that can be drawn out of a track, and taken on to any `goal`."""
        limit, network = self._problem.longest_string, self._problem.network
        if network is None:
            return limit
        end = self.end[track]
        if goal is None:
            return min(limit, network.headroom[end])
        zones = self._problem.zones
        return int(
            zones.pull[end] if goal == track else min(limit, zones.longest[end, self.end[goal]])
        )

    def longest_aside(self, track: int, places: list[int]) -> int:
        """The longest string from a track that has routes to enough room on those others."""
        room = longest = 0
        for limit, place in sorted(
            ((self.longest_from(track, t), t) for t in places), reverse=True
        ):
            room += self._rows.room[place]
            longest = max(longest, min(limit, room))
        return longest


def wait_for(problem: FreeProblem, rows: Rows, track: int) -> float:
    """How long the locomotive would wait for a track to open, counted in visits."""
    if problem.clock is None:
        return 0
    return max(0, rows.opens[track] - rows.now) / max(1, problem.clock.work(1, 0, 0, 1))
