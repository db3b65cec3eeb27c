"""Which cuts a crew goes for next."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from planner.backends.crew.tasks import Task
from planner.ir.free.problem import FreeProblem
from planner.ir.free.rule import Built, Rows

_METRES_LIKE_A_VISIT = 500


class Fetch(NamedTuple):
    """So many cuts from the exit of a track, the innermost of which is wanted."""

    effort: float
    """Visits, about, for each wanted slot."""
    track: int
    cuts: int
    size: int
    after: Built | None
    """The task's progress with all of them, if all are wanted as they stand."""


class Fetcher:
    def __init__(self, problem: FreeProblem, rows: Rows, limit: int) -> None:
        self._problem, self._rows, self._limit = problem, rows, limit

    def round(self, task: Task, progress: Built, barred: Collection[int]) -> list[Fetch]:
        """One fetch, or several that fit one string, in the order in which to make them.

        The last one coupled reaches the train first, so only the first may have cuts in front.
        """
        fetches: list[Fetch] = []
        room, after = self._limit, progress
        while True:
            used = {task.track, *barred, *(fetch.track for fetch in fetches)}
            offers = self._offers(task, after, used, room)
            best = min((f for f in offers if f.size <= room or not fetches), default=None)
            if best is None:
                return fetches
            fetches.insert(0, best)
            if best.after is None:
                return fetches
            room, after = room - best.size, best.after

    def _offers(self, task: Task, progress: Built, used: set[int], room: int) -> Iterator[Fetch]:
        wanted = task.wanted(progress)
        for track, stack in enumerate(self._rows.stacks if wanted else ()):
            if track not in used and not wanted.isdisjoint(stack):
                yield self._offer(task, progress, track, room)

    def _offer(self, task: Task, progress: Built, track: int, room: int) -> Fetch:
        """Down to the first wanted cut, and on to any others of its block that the pull holds."""
        problem, stack, wanted = self._problem, self._rows.stacks[track], task.wanted(progress)
        count = size = useful = runs = drawn = 0
        tally: Built | None = progress
        for depth, cut in enumerate(reversed(stack), start=1):
            drawn += problem.size[cut]
            if count and (drawn > room or tally is None or task.wanted(tally) is not wanted):
                break
            if cut in wanted and tally is not None:
                runs += not count or depth > count + 1
                count, size, useful = depth, drawn, useful + problem.size[cut]
                tally = task.step(tally, cut)
        after: Built | None = progress
        for cut in stack[-count:]:
            after = after and task.step(after, cut)
        visits = 2 * runs - bool(after) + 2 * (size - useful) / self._limit
        metres = problem.distance[track, task.track] + problem.distance[track, self._rows.place]
        return Fetch((visits + metres / _METRES_LIKE_A_VISIT) / useful, track, count, size, after)
