"""Which cuts a crew takes one leg nearer to a zone that is not theirs, and where it leaves them."""

from collections.abc import Collection, Iterator, Set
from typing import NamedTuple

import numpy as np

from planner.backends.crew.assignment import Assignment
from planner.backends.crew.tasks import Task
from planner.backends.crew.zone import wait_for
from planner.ir.free.rule import Rows, stack_at
from planner.ir.free.zones import METRES_LIKE_A_VISIT, NO_END, Ways


class Leg(NamedTuple):
    """So many `cuts` are drawn out at an `end`, the innermost of which is bound for `stop`."""

    end: int
    cuts: int
    stop: int
    price: float
    """Of the way from the track that they stand on. Each leg lowers it, so ferrying ends."""


class Ferry:
    """Brings `cuts` to within one leg of the task's end. No stop is on a `barred` track."""

    def __init__(
        self,
        assignment: Assignment,
        rows: Rows,
        task: Task,
        cuts: Set[int],
        barred: Collection[int],
    ) -> None:
        self._assignment, self._problem, self._rows = assignment, assignment.problem, rows
        self._task, self._cuts, self._barred = task, cuts, barred

    def next_leg(self) -> Leg | None:
        """From the zone that is farthest from the goal, of those where a stop has room."""
        for _, price, track in sorted(self._sources()):
            offers = (self._leg_from(end, -price) for end in self._problem.ends_of(track))
            if best := min(filter(None, offers), default=None):
                return best[1]
        return None

    def full_stop(self) -> int | None:
        """The end from which to clear a siding, so that the nearest of the cuts can go on."""
        for _, _, track in sorted(self._sources(), reverse=True):
            ways = self._ways(self._dearest_on(track))
            end = ways.cheaper(self._problem.ends_of(track))
            if self._problem.track_at(stop := ways.stop.item(end)) not in self._barred:
                return int(ways.onward.item(stop))
        return None

    def best_stop(
        self, end: int, cuts: list[int], price: float, held: int = 0
    ) -> tuple[float, int]:
        """For cuts from an end, in a string `held` long: a stop under that price, and its effort.

        It is NO_END if none has room for the first cut.
        """
        problem, rows, zones = self._problem, self._rows, self._problem.zones
        ways, size = self._ways(cuts[0]), problem.size[cuts[0]]
        batch, best = sum(problem.size[cut] for cut in cuts), (np.inf, NO_END)
        has_route = zones.longest[end] >= max(held, size)
        for stop in np.flatnonzero(has_route & (ways.price_after < price)).tolist():
            track, onward = problem.track_at(stop), ways.onward.item(stop)
            if onward == NO_END or rows.room[track] < size or track in self._barred:
                continue
            strings = -(-batch // min(zones.longest.item(end, stop), rows.room[track]))
            effort = strings * (2 + 2 * problem.distance.item(end, stop) / METRES_LIKE_A_VISIT)
            if onward != stop:
                others = (cut for cut in rows.stacks[track] if cut not in self._task.concerns)
                if in_front := sum(map(problem.size.__getitem__, others)):
                    effort += 1 + 2 * in_front / max(1, zones.pull.item(onward))
            effort += wait_for(problem, rows, track)
            best = min(best, (effort + ways.price_after.item(stop), stop))
        return best

    def _ways(self, cut: int) -> Ways:
        return self._assignment.ways(cut, (self._task.end,))

    def _dearest_on(self, track: int) -> int:
        """Of the cuts there, the one with the dearest way."""
        ends, kinds = list(self._problem.ends_of(track)), {}
        for cut in filter(self._cuts.__contains__, self._rows.stacks[track]):
            kinds[self._problem.size[cut], id(self._problem.allowed[cut])] = cut
        return max(kinds.values(), key=lambda cut: self._ways(cut).price[ends].min())

    def _sources(self) -> Iterator[tuple[int, float, int]]:
        """Each track with cuts that need more legs than one. Those with most sort first."""
        for track, stack in enumerate(self._rows.stacks):
            if track in (self._task.track, *self._barred) or self._cuts.isdisjoint(stack):
                continue
            ways = self._ways(self._dearest_on(track))
            end = ways.cheaper(self._problem.ends_of(track))
            if (legs := ways.legs(end)) > 1:
                yield -legs, -ways.price.item(end), track

    def _leg_from(self, end: int, price: float) -> tuple[float, Leg] | None:
        """Down to the first of the cuts, and on to any others that the string and the stop hold."""
        problem, rows = self._problem, self._rows
        track = problem.track_at(end)
        stack = stack_at(problem, rows, end)[::-1]
        dearest = self._dearest_on(track)
        wanted = sorted(filter(self._cuts.__contains__, stack), key=lambda cut: cut != dearest)
        effort, stop = self.best_stop(end, wanted, price)
        if stop == NO_END:
            return None
        longest = min(problem.longest_string, problem.zones.longest.item(end, stop))
        room, drawn, count = rows.room[problem.track_at(stop)], 0, 0
        for depth, cut in enumerate(stack, start=1):
            drawn += problem.size[cut]
            room -= problem.size[cut] * (cut in self._cuts)
            if count and (drawn > longest or room < 0):
                break
            count = depth if cut in self._cuts else count
        last = max(depth for depth, cut in enumerate(stack) if cut in self._cuts)
        in_front = sum(problem.size[cut] for cut in stack[:last] if cut not in self._cuts)
        effort += bool(in_front) + 2 * in_front / problem.zones.pull.item(end)
        return effort, Leg(end, count, stop, price)
