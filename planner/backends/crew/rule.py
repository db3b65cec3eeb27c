"""The rule of thumb: fetch what is wanted with what stands in front of it, several at a time,
and leave the rest on the nearest siding with room, which may be the one that it came from.

What is wanted from the other side of the station is first handed over on a through siding.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Set
from functools import cache
from itertools import accumulate, takewhile

from planner.backends.crew.assignment import Assignment
from planner.backends.crew.fetching import Fetcher
from planner.backends.crew.side import Side
from planner.backends.crew.tasks import Task, TrainTask, tasks
from planner.ir.free.problem import Visits
from planner.ir.free.rule import Built, Rows, is_done, without_repeats

_WAGONS_WORTH_HAULING = 20
"""Up to so many are kept in hand while more are fetched, as that saves a visit."""


class StuckError(Exception):
    """There is no room to go on, or time is up."""


def crew_plan(
    assignment: Assignment, stopped: Callable[[], bool], most: float = math.inf
) -> Visits | None:
    """The whole plan, or only as far as about its `most` visits.

    None if the rule gets stuck: it never backs up, so there may be a plan all the same.
    """
    crew: Crew = Crew(assignment, lambda: len(crew.rows.visits) >= most or stopped())
    try:
        crew.work()
    except StuckError:
        if len(crew.rows.visits) < most:
            return None
    # A later task may have lifted a delivered cut off a through siding, to get at another.
    if most == math.inf and not is_done(assignment.problem, crew.rows):
        return None
    return assignment.as_given(without_repeats(assignment.problem, crew.rows.visits))


class Crew:
    def __init__(self, assignment: Assignment, stopped: Callable[[], bool]) -> None:
        self._problem = assignment.problem
        self._assignment, self._stopped = assignment, stopped
        self._resume(Rows(self._problem))
        self._finished: set[int] = set()
        """The tracks of trains that stay, once they are made up."""

    def _resume(self, rows: Rows) -> None:
        self.rows = rows
        self._side_at = cache(lambda far: Side(self._problem, rows, far))
        self._side = self._side_at(self._problem.is_far(rows.place))

    def work(self) -> None:
        problem = self._problem
        for task in tasks(self._assignment):
            if not isinstance(task, TrainTask):
                self._carry_out(task)
            elif task.index >= len(problem.leaving):
                self._carry_out(task)
                self._finished.add(task.track)
            elif task.index == self.rows.left:
                self._carry_out(task)
                if self.rows.left == task.index:
                    raise StuckError
        self._set_aside(len(self.rows.string), None, [problem.assembly])

    def _carry_out(self, task: Task) -> None:
        rows, stack = self.rows, self.rows.stacks[task.track]
        left, settled = rows.left, 0
        seen: set[tuple[int, ...]] = set()
        if self._problem.is_two_sided:
            self._hand_over(task, task.concerns)
        while rows.left == left:
            progress = task.standing(stack)
            if progress.cuts > settled:
                seen, settled = set(), progress.cuts
            if (state := (*rows.string, -1, *map(len, rows.stacks))) in seen or self._stopped():
                raise StuckError
            seen.add(state)
            if progress.cuts == len(stack) and not task.wanted(progress):
                return
            self._go_to_side(self._problem.is_far(task.track), task)
            if progress.cuts < len(stack):
                self._draw_out(task, task.track, len(stack) - progress.cuts)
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
            count = self._fitting(count)(task.track)
            if count and not self._may_leave(task.track, count):
                # The string is too long for the way there, so it is fetched again in parts.
                self._set_aside(len(string), task, [task.track])
            else:
                self._visit(task.track, -count)
        return behind is not None

    def _fetch(self, task: Task, progress: Built) -> None:
        fetches = Fetcher(self._problem, self.rows, self._side, task).round(
            progress, self._finished
        )
        if not fetches:
            if not self._hand_over(task, task.wanted(progress)):
                raise StuckError
            return
        size, string = sum(fetch.size for fetch in fetches), self.rows.string
        hauled = sum(self._problem.wagons[cut] for cut in string)
        spare = min(self._spare(fetch.track, task.track) for fetch in fetches)
        if len(fetches) == 1 and hauled <= _WAGONS_WORTH_HAULING:
            self._draw_out(task, fetches[0].track, fetches[0].cuts)
        elif string and (size > spare or hauled > _WAGONS_WORTH_HAULING):
            self._set_aside(len(string), task, [task.track, *(f.track for f in fetches)], True)
        else:
            for fetch in fetches:
                self._draw_out(task, fetch.track, fetch.cuts)

    def _hand_over(self, task: Task, cuts: Set[int]) -> bool:
        """Bring those of the cuts that only the other side can reach onto through sidings, as far
        as there is room. Returns whether any came.
        """
        rows, own = self.rows, self._side_at(self._problem.is_far(task.track))
        other = self._side_at(not own.far)
        sources = [track for track in other.end if track not in {*own.end, *self._finished}]
        through = [t for t in other.end if t in own.end and t not in self._finished]
        came, seen = False, set()
        while through and not self._stopped():
            holding = self._side is other and not cuts.isdisjoint(rows.string)
            source = next((t for t in sources if not cuts.isdisjoint(rows.stacks[t])), None)
            state = (*rows.string, -1, *map(len, rows.stacks))
            if (source is None and not holding) or state in seen:
                break
            seen.add(state)
            self._go_to_side(other.far, task)
            if not holding:
                assert source is not None
                self._draw_out(task, source, self._depth_to_fetch(source, cuts))
            elif behind := len(list(takewhile(lambda cut: cut not in cuts, rows.string[::-1]))):
                self._set_aside(behind, task, [task.track])
            elif self._leave_for_other_side(task, cuts, through):
                came = True
            else:
                break
        return came

    def _depth_to_fetch(self, track: int, cuts: Set[int]) -> int:
        """Down to the first of the cuts, and on to any others that the pull holds."""
        stack, pull = self._side.stack(track)[::-1], self._side.longest_from(track)
        lengths = list(accumulate(self._problem.size[cut] for cut in stack))
        depths = [depth for depth, cut in enumerate(stack, start=1) if cut in cuts]
        return max((depth for depth in depths if lengths[depth - 1] <= pull), default=depths[0])

    def _leave_for_other_side(self, task: Task, cuts: Set[int], through: list[int]) -> bool:
        """The run at the tail goes where least will stand in front of it from the other side."""
        problem, rows = self._problem, self.rows
        run = len(list(takewhile(cuts.__contains__, rows.string[::-1])))
        fitting, places = self._fitting(run), []
        for track in through:
            if (fit := fitting(track)) and self._may_leave(track, fit):
                in_front = sum(problem.size[cut] for cut in rows.stacks[track] if cut not in cuts)
                is_in_use = track in (task.track, problem.assembly)
                places.append((self._side.wait(track) > 0, is_in_use, run - fit, in_front, track))
        if places:
            track = min(places)[-1]
            self._visit(track, -fitting(track))
        return bool(places)

    def _go_to_side(self, far: bool, task: Task) -> None:
        """The locomotive runs round with no string."""
        if far != self._side.far:
            self._set_aside(len(self.rows.string), task, [task.track])
            self._side = self._side_at(far)

    def _draw_out(self, task: Task, track: int, count: int) -> None:
        """Get the cut that is so deep into the string, setting aside what the pull cannot hold."""
        size, rows, side = self._problem.size, self.rows, self._side
        goal = task.track if task.track in side.end else None
        depth = len(rows.stacks[track]) - count
        while len(stack := side.stack(track)) > depth:
            too_long = sum(size[cut] for cut in stack[depth:]) > self._spare(track, goal)
            if too_long or not side.can_go(track, rows.held):
                self._set_aside(len(rows.string), task, [track, task.track], True)
            room, taken = self._spare(track, goal), 0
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
                raise StuckError
            *_, track, dropped = best
            self._visit(track, -dropped)
            count -= dropped

    def _places(
        self, count: int, task: Task | None, barred: Collection[int]
    ) -> Iterator[tuple[int, ...]]:
        """Each track that takes the tail, with how many cuts, and before them its drawbacks."""
        problem, rows, side = self._problem, self.rows, self._side
        bound_for = self._assignment.destination.get
        goal, fitting = bound_for(rows.string[-1]), self._fitting(count)
        needed = {*self._assignment.tracks[rows.left :], problem.assembly}
        onward = rows.place if task is None else side.end.get(task.track, rows.place)
        detours = (problem.distance[rows.place] + problem.distance[onward]).tolist()
        for track, end in side.end.items():
            fit = track not in barred and track not in self._finished and fitting(track)
            if fit and track == goal:
                run = takewhile(lambda cut: bound_for(cut) == goal, reversed(rows.string[-fit:]))
                fit = len(list(run))
            if not fit or not self._may_leave(track, fit):
                continue
            must_wait = side.wait(track) > 0
            if track == goal:
                yield must_wait, 0, 0, 0, -1, track, fit
            else:
                buries = task is not None and not task.concerns.isdisjoint(rows.stacks[track])
                yield must_wait, track in needed, buries, count - fit, detours[end], track, fit

    def _fitting(self, most: int) -> Callable[[int], int]:
        """By track: how many cuts from the tail may be left there."""
        problem, cuts = self._problem, self.rows.string[: -most - 1 : -1]
        lengths = list(accumulate(problem.size[cut] for cut in cuts))
        # Most cuts share one tuple of tracks, so only the first with each is looked at.
        firsts = {id(problem.allowed[cut]): n for n, cut in reversed(list(enumerate(cuts)))}
        rules = [(n, set(problem.allowed[cuts[n]])) for n in firsts.values()]

        def fit(track: int) -> int:
            refused = [n for n, tracks in rules if track not in tracks]
            return min([bisect_right(lengths, self.rows.room[track]), *refused])

        return fit

    def _may_leave(self, track: int, count: int) -> bool:
        """Whether the string has a route to a track, and the rest of it headroom there."""
        if self._problem.network is None:
            return True
        rest = sum(self._problem.size[cut] for cut in self.rows.string[:-count])
        return self._side.can_go(track, self.rows.held) and rest <= self._side.longest_from(track)

    def _spare(self, track: int, goal: int | None = None) -> int:
        """What the string can still take at a track."""
        return self._side.longest_from(track, goal) - self.rows.held

    def _visit(self, track: int, count: int) -> None:
        if not count or not self._side.can_go(track, self.rows.held):
            raise StuckError
        self.rows.visit(self._side.end[track], count)
        if self._spare(track) < 0:
            raise StuckError
