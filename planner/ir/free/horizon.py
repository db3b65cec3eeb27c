"""A model holds only so many visits. This is what is known of the plans within that, and beyond.

Only *lean* plans count. Visits running to one end, with no train leaving in between, can be made
as one: that leaves the same yard sooner, and to be sooner is never worse. If they leave the yard as
it was, then in a tree with no clock they can be left out. Otherwise the first stays, and a second
undoes it. Off a tree, the way by that end may be shorter than the direct route, or the only one
with headroom. With a clock, it may bring the locomotive near a track before that opens.

A lean plan has no other repeats, and for every plan there is a lean one that is no worse in any
count and no longer.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from planner.ir.free import facts
from planner.ir.free.couplings import visits_to_recouple
from planner.ir.free.problem import FINISH, LATE, FreeProblem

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
        self._simple = facts.lower_bound(problem)
        self.fewest = max(self._simple[0], visits_to_recouple(problem))
        runs = problem.distance[~np.eye(problem.ends, dtype=bool)]
        self._shortest_run = int(runs.min()) if runs.size else 0
        self._lightest = min(problem.wagons, default=0)

    def at(self, visits: int) -> tuple[int, ...]:
        """No lean plan of that many visits, or more, costs less in any one number.

        A visit with no string couples, so the next hauls a cut; and the last hauls one too.
        A string always reverses. Each visit is to another end, but for the first, those after a
        train has left and, with a network or a clock, up to half that undo the one before.
        A long plan may be on time, so lateness does not grow with the visits.
        """
        problem, loaded = self._problem, (visits + 1) // 2
        network, clock = problem.network, problem.clock
        runs = (loaded if problem.is_extended else visits) - 1 - len(problem.leaving)
        reversals = loaded + (visits - loaded) * (network.fewest_reversals if network else 1)
        counts = visits, loaded * self._lightest, runs * self._shortest_run, reversals, 0, 0
        least = [visits, *map(max, self._simple[1:], counts[1:])]
        if clock:
            least[FINISH] = max(least[FINISH], clock.work(*least[:LATE]))
        return tuple(least)

    def enough_for(self, known: Iterable[int]) -> int | None:
        """The fewest visits past which no plan beats a known cost; None if over `MOST_VISITS`."""
        rank = self._problem.rank
        goal, lengths = rank(known), range(max(self.fewest - 1, 0), MOST_VISITS + 1)
        return next((most for most in lengths if rank(self.at(most + 1)) >= goal), None)


def upper_bound(problem: FreeProblem, visits: int) -> tuple[int, ...]:
    """No plan of that many visits, or fewer, costs more in any one number."""
    longest = sum(problem.wagons)
    if problem.pull_limit is not None:
        # Only the string at the start may be over the limit.
        cuts = zip(problem.wagons, problem.size, strict=True)
        pulled = max(problem.pull_limit * wagons // size for wagons, size in cuts)
        longest = max(min(longest, pulled), sum(problem.wagons[cut] for cut in problem.holding))
    metres, reversals = int(problem.distance.max()), 1
    if problem.network:
        routes = problem.network.routes
        metres, reversals = int(routes["metres"].max()), int(routes["reversals"].max())
    work = visits, visits * longest, visits * metres, visits * reversals
    if not (clock := problem.clock):
        return work[: problem.counts]
    waiting = max([0, *clock.opens, *clock.leaves]) + len(problem.leaving) * clock.handover
    finish = waiting + clock.work(*work)
    return *work, sum(max(0, finish - order.due) for order in clock.orders), finish


def most_foreseen(problem: FreeProblem) -> int:
    """No model's lower bound on the visits still to come is ever higher."""
    return problem.cuts + 2 * problem.tracks + len(problem.leaving)
