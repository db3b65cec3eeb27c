"""The rule of thumb: fetch what is wanted with what stands in front of it, several at a time,
and leave the rest on the nearest siding with room, which may be the one that it came from."""

import math
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator
from itertools import accumulate, takewhile

from planner.backends.crew.aims import Aims
from planner.backends.crew.fetching import Fetcher
from planner.backends.crew.tasks import Task, TrainTask, delivery_tasks
from planner.ir.free.problem import FreeProblem, Visits
from planner.ir.free.rule import Built, Rows, without_repeats

_WAGONS_WORTH_HAULING = 20
"""Up to so many are kept in hand while more are fetched, as that saves a visit."""


class _StuckError(Exception):
    """There is no room to go on, or time is up."""


def crew_plan(
    problem: FreeProblem, aims: Aims, stopped: Callable[[], bool], most: float = math.inf
) -> Visits | None:
    """The whole plan, or only as far as about its `most` visits.

    None if the rule gets stuck: it never backs up, so there may be a plan all the same.
    """
    crew: _Crew = _Crew(problem, aims, lambda: len(crew.rows.visits) >= most or stopped())
    try:
        crew.work()
    except _StuckError:
        if len(crew.rows.visits) < most:
            return None
    return without_repeats(problem, crew.rows.visits)


class _Crew:
    def __init__(self, problem: FreeProblem, aims: Aims, stopped: Callable[[], bool]) -> None:
        self._problem, self._aims, self._stopped = problem, aims, stopped
        self._limit = sum(problem.size) if problem.pull_limit is None else problem.pull_limit
        self.rows = Rows(problem)
        self._fetcher = Fetcher(problem, self.rows, max(1, self._limit))
        self._finished: set[int] = set()
        """The tracks of trains that stay, once they are made up."""

    def work(self) -> None:
        problem, rows = self._problem, self.rows
        while (index := rows.left) < len(problem.leaving):
            self._carry_out(TrainTask(problem, self._aims, index))
            if rows.left == index:
                raise _StuckError
        for index in range(len(problem.leaving), len(problem.trains)):
            self._carry_out(task := TrainTask(problem, self._aims, index))
            self._finished.add(task.track)
        for delivery in delivery_tasks(problem, self._aims):
            self._carry_out(delivery)
        self._set_aside(len(rows.string), None, [problem.assembly])

    def _carry_out(self, task: Task) -> None:
        rows, stack = self.rows, self.rows.stacks[task.track]
        left, settled = rows.left, 0
        seen: set[tuple[int, ...]] = set()
        while rows.left == left:
            progress = task.standing(stack)
            if progress.cuts > settled:
                seen, settled = set(), progress.cuts
            if (state := (*rows.string, -1, *map(len, rows.stacks))) in seen or self._stopped():
                raise _StuckError
            seen.add(state)
            if progress.cuts < len(stack):
                self._draw_out(task, task.track, len(stack) - progress.cuts)
            elif not task.wanted(progress):
                return
            elif not self._unload(task, progress):
                self._fetch(task, progress)

    def _unload(self, task: Task, progress: Built) -> bool:
        """Take the string's next wanted cuts to their place, or free them. False if it has none."""
        string, wanted = self.rows.string, task.wanted(progress)
        behind = next((n for n, cut in enumerate(reversed(string)) if cut in wanted), None)
        if behind:
            self._set_aside(behind, task, [task.track])
        elif behind == 0:
            count = 0
            while count < len(string) and (further := task.step(progress, string[-1 - count])):
                count, progress = count + 1, further
            self._visit(task.track, -self._fitting(count)(task.track))
        return behind is not None

    def _fetch(self, task: Task, progress: Built) -> None:
        fetches = self._fetcher.round(task, progress, self._finished)
        if not fetches:
            raise _StuckError
        size, string = sum(fetch.size for fetch in fetches), self.rows.string
        hauled = sum(self._problem.wagons[cut] for cut in string)
        if len(fetches) == 1 and hauled <= _WAGONS_WORTH_HAULING:
            self._draw_out(task, fetches[0].track, fetches[0].cuts)
        elif string and (size > self._spare() or hauled > _WAGONS_WORTH_HAULING):
            self._set_aside(len(string), task, [task.track, *(f.track for f in fetches)], True)
        else:
            for fetch in fetches:
                self._draw_out(task, fetch.track, fetch.cuts)

    def _draw_out(self, task: Task, track: int, count: int) -> None:
        """Get the cut that is so deep into the string, setting aside what the pull cannot hold."""
        size, stack = self._problem.size, self.rows.stacks[track]
        depth = len(stack) - count
        while len(stack) > depth:
            if sum(size[cut] for cut in stack[depth:]) > self._spare():
                self._set_aside(len(self.rows.string), task, [track, task.track], True)
            room, taken = self._spare(), 0
            while len(stack) - taken > depth and (room := room - size[stack[-1 - taken]]) >= 0:
                taken += 1
            self._visit(track, taken)

    def _set_aside(
        self, count: int, task: Task | None, barred: Collection[int], some: bool = False
    ) -> None:
        """Leave so many cuts on other tracks or, where `some` will do, as many as find room."""
        whole = count
        while count:
            best = min(self._places(count, task, barred), default=None)
            if best is None:
                if count < whole and some:
                    return
                raise _StuckError
            *_, track, dropped = best
            self._visit(track, -dropped)
            count -= dropped

    def _places(
        self, count: int, task: Task | None, barred: Collection[int]
    ) -> Iterator[tuple[int, ...]]:
        """Each track that takes the far end, with how many cuts, and before them its drawbacks."""
        problem, rows, bound_for = self._problem, self.rows, self._aims.destination.get
        goal, fitting = bound_for(rows.string[-1]), self._fitting(count)
        needed = {*self._aims.tracks[rows.left :], problem.assembly}
        onward = problem.distance[rows.place if task is None else task.track]
        for track, detour in enumerate((problem.distance[rows.place] + onward).tolist()):
            fit = track not in barred and track not in self._finished and fitting(track)
            if fit and track == goal:
                run = takewhile(lambda cut: bound_for(cut) == goal, reversed(rows.string[-fit:]))
                yield 0, 0, 0, -1, track, len(list(run))
            elif fit:
                buries = task is not None and not task.concerns.isdisjoint(rows.stacks[track])
                yield track in needed, buries, count - fit, detour, track, fit

    def _fitting(self, most: int) -> Callable[[int], int]:
        """By track: how many cuts from the far end may be left there."""
        problem, cuts = self._problem, self.rows.string[: -most - 1 : -1]
        lengths = list(accumulate(problem.size[cut] for cut in cuts))
        # Most cuts share one tuple of tracks, so only the first with each is looked at.
        firsts = {id(problem.allowed[cut]): n for n, cut in reversed(list(enumerate(cuts)))}
        rules = [(n, set(problem.allowed[cuts[n]])) for n in firsts.values()]

        def fit(track: int) -> int:
            refused = [n for n, tracks in rules if track not in tracks]
            return min([bisect_right(lengths, self.rows.room[track]), *refused])

        return fit

    def _spare(self) -> int:
        return self._limit - sum(self._problem.size[cut] for cut in self.rows.string)

    def _visit(self, track: int, count: int) -> None:
        if not count:
            raise _StuckError
        self.rows.visit(track, count)
        if self._spare() < 0:
            raise _StuckError
