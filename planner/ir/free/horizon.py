"""A model holds only so many visits. This is what is known of the plans within that, and beyond.

Only *lean* plans count: those that never visit a track twice running, unless a train leaves in
between. Two such visits can be made as one, or as none, at no more of any cost; so for every
plan there is a lean one that is no worse and no longer.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from planner.ir.free import facts
from planner.ir.free.couplings import visits_to_recouple
from planner.ir.free.problem import FreeProblem

MOST_VISITS = 1_000
"""No model is built for more."""


class Horizon(NamedTuple):
    """The lean plans with so many visits. `most` is at least 1."""

    fewest: int
    most: int


class LowerBounds:
    """What a plan must cost, given how long it is."""

    def __init__(self, problem: FreeProblem) -> None:
        self._problem = problem
        visits, self._hauled, self._distance = facts.lower_bound(problem)
        self.fewest = max(visits, visits_to_recouple(problem))
        runs = problem.distance[~np.eye(problem.tracks, dtype=bool)]
        self._shortest_run = int(runs.min()) if runs.size else 0
        self._lightest = min(problem.wagons, default=0)

    def at(self, visits: int) -> tuple[int, int, int]:
        """No lean plan of that many visits, or more, costs less in any one number.

        A visit with no string couples, so the next hauls a cut; and the last hauls one too.
        Each visit is to another track, but for the first and those after a train has left.
        """
        loaded, runs = (visits + 1) // 2, visits - 1 - len(self._problem.leaving)
        hauled = max(self._hauled, loaded * self._lightest)
        return visits, hauled, max(self._distance, runs * self._shortest_run)

    def enough_for(self, known: Iterable[int]) -> int | None:
        """The fewest visits past which no plan beats a known cost; None if over `MOST_VISITS`."""
        rank = self._problem.rank
        goal, lengths = rank(known), range(max(self.fewest - 1, 0), MOST_VISITS + 1)
        return next((most for most in lengths if rank(self.at(most + 1)) >= goal), None)


def upper_bound(problem: FreeProblem, visits: int) -> tuple[int, int, int]:
    """No plan of that many visits, or fewer, costs more in any one number."""
    longest = sum(problem.wagons)
    if problem.pull_limit is not None:
        # Only the string at the start may be over the limit.
        cuts = zip(problem.wagons, problem.size, strict=True)
        pulled = max(problem.pull_limit * wagons // size for wagons, size in cuts)
        longest = max(min(longest, pulled), sum(problem.wagons[cut] for cut in problem.holding))
    return visits, visits * longest, visits * int(problem.distance.max())
