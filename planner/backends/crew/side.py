"""The yard as a crew sees it from the side on which the locomotive is working."""

from planner.ir.free.problem import FreeProblem
from planner.ir.free.rule import Rows


class Side:
    """The near or the far side. A tree has only the near one."""

    def __init__(self, problem: FreeProblem, rows: Rows, far: bool) -> None:
        self._problem, self._rows, self.far = problem, rows, far
        ends = ((track, problem.end_of(track, far)) for track in range(problem.tracks))
        self.end = {track: end for track, end in ends if end is not None}
        """By track that is open on this side: that end."""

    def stack(self, track: int) -> list[int]:
        """Its cuts from the back outwards, as seen from this side."""
        stack = self._rows.stacks[track]
        return stack if self.end[track] == track else stack[::-1]

    def can_go(self, track: int, size: int) -> bool:
        """Whether the locomotive has a route to a track, with a string of that size."""
        network = self._problem.network
        return network is None or size <= network.longest[self._rows.place, self.end[track]]

    def longest_from(self, track: int, goal: int | None = None) -> int:
        """The longest string that can be drawn out of a track, and taken on to any `goal`."""
        limit, network = self._problem.longest_string, self._problem.network
        if network is None:
            return limit
        end = self.end[track]
        onward = limit if goal is None else int(network.longest[end, self.end[goal]])
        return min(limit, network.headroom[end], onward)

    def wait(self, track: int) -> float:
        """How long the locomotive would wait for a track to open, counted in visits."""
        clock, rows = self._problem.clock, self._rows
        if clock is None:
            return 0
        return max(0, rows.opens[track] - rows.now) / max(1, clock.work(1, 0, 0, 1))
