"""Which cuts a crew goes for next."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from planner.backends.crew.tasks import Task
from planner.backends.crew.zone import Zone, wait_for
from planner.ir.free.problem import FreeProblem
from planner.ir.free.rule import Built, Rows
from planner.ir.free.zones import METRES_LIKE_A_VISIT


class Fetch(NamedTuple):
    """So many cuts from the end of a track, the innermost of which is wanted."""

    effort: float
    """Visits, about, for each wanted slot."""
    track: int
    cuts: int
    size: float
    after: Built | None
    """The task's progress with all of them, if all are wanted as they stand."""


class Fetcher:
    def __init__(self, problem: FreeProblem, rows: Rows, zone: Zone, task: Task) -> None:
        self._problem, self._rows, self._zone, self._task = problem, rows, zone, task
        self._sizes = problem.bulk(task.track)

    def round(
        self, progress: Built, barred: Collection[int], barriers: Sequence[int] = ()
    ) -> list[Fetch]:
        """One fetch, or several that fit one string, in the order in which to make them.

        The last one coupled reaches the train first, so only the first may have cuts in front.
        """
        fetches: list[Fetch] = []
        longest, after = max(1, self._problem.longest_string), progress
        held = sum(self._sizes[cut] for cut in barriers)
        while True:
            used = {self._task.track, *barred, *(fetch.track for fetch in fetches)}
            offers = self._offers(after, used, longest, held)
            best = min((f for f, room in offers if f.size <= room or not fetches), default=None)
            if best is None:
                return fetches
            fetches.insert(0, best)
            if best.after is None:
                return fetches
            longest = min(longest, self._zone.longest_from(best.track, self._task.track))
            held, after = held + best.size, best.after

    def _offers(
        self, progress: Built, used: set[int], longest: int, held: float
    ) -> Iterator[tuple[Fetch, float]]:
        """Each with the room that the string has for it."""
        zone, wanted = self._zone, self._task.wanted(progress)
        for track in zone.end if wanted else ():
            if track in used or wanted.isdisjoint(self._rows.stacks[track]):
                continue
            if (pull := zone.longest_from(track, self._task.track)) > 0:
                room = min(longest, pull) - held
                yield self._offer(progress, track, room, pull), room

    def _offer(self, progress: Built, track: int, room: float, pull: int) -> Fetch:
        """Down to the first wanted cut, and on to any others of its block that the pull holds."""
        problem, zone, task = self._problem, self._zone, self._task
        stack, wanted = zone.stack(track), task.wanted(progress)
        count = runs = 0
        size = useful = drawn = 0.0
        tally, sizes = progress, self._sizes
        for depth, cut in enumerate(reversed(stack), start=1):
            drawn += sizes[cut]
            if count and drawn > room:
                break
            if cut in wanted:
                runs += not count or depth > count + 1
                count, size, useful = depth, drawn, useful + sizes[cut]
                if (further := task.step(tally, cut)) is None or task.wanted(further) is not wanted:
                    break
                tally = further
        after: Built | None = progress
        for cut in stack[-count:]:
            if (after := after and task.step(after, cut)) is None:
                break
        visits = 2 * runs - bool(after) + 2 * (size - useful) / pull
        visits += wait_for(problem, self._rows, track)
        metres_from = problem.distance[zone.end[track]].item
        metres = metres_from(zone.end[task.track]) + metres_from(self._rows.place)
        return Fetch((visits + metres / METRES_LIKE_A_VISIT) / useful, track, count, size, after)
