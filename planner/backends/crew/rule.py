"""The rule of thumb: fetch what is wanted with what stands in front of it, several at a time,
and leave the rest on the nearest siding with room, which may be the one that it came from.

What is wanted from other zones is first ferried from one through siding to the next. Barrier
wagons are fetched when a cut needs them, and stay behind the locomotive until they are in the way.
"""

import heapq
import math
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Set
from itertools import accumulate, takewhile
from typing import Any

from planner.backends.crew.assignment import Assignment
from planner.backends.crew.barriers import barrier_source, barriers_lacking
from planner.backends.crew.ferrying import Ferry, Leg
from planner.backends.crew.fetching import Fetcher
from planner.backends.crew.tasks import Task, TrainTask, tasks
from planner.backends.crew.zone import Zone, wait_for
from planner.ir.free.problem import Visits
from planner.ir.free.rule import (
    Built,
    Rows,
    couplable,
    is_done,
    leavable,
    safe_part,
    stack_at,
    weight_of,
    without_repeats,
)
from planner.ir.free.zones import NO_END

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
    for ferries_ahead in (True, False)[: 1 + (assignment.problem.network is not None)]:
        if (plan := _attempt(assignment, stopped, most, ferries_ahead)) is not None:
            return plan
    return None


def _attempt(
    assignment: Assignment, stopped: Callable[[], bool], most: float, ferries_ahead: bool
) -> Visits | None:
    crew: Crew = Crew(assignment, lambda: len(crew.rows.visits) >= most or stopped(), ferries_ahead)
    try:
        crew.work()
    except StuckError:
        if len(crew.rows.visits) < most:
            return None
    # A later task may have lifted a delivered cut off a through siding, to get at another.
    if most == math.inf and not is_done(assignment.problem, crew.rows):
        return None
    plan = assignment.as_given(meant := without_repeats(assignment.problem, crew.rows.visits))
    return None if most == math.inf and len(plan) < len(meant) else plan


class Crew:
    """One that `ferries_ahead` first brings all of a task's cuts to its zone. That saves running
    round, but may leave no room to sort them there. Otherwise each block comes when it is wanted.
    """

    def __init__(
        self, assignment: Assignment, stopped: Callable[[], bool], ferries_ahead: bool
    ) -> None:
        self._problem, self._ferries_ahead = assignment.problem, ferries_ahead
        self._assignment, self._stopped = assignment, stopped
        self._resume(Rows(self._problem))
        self._finished: set[int] = set()
        """The tracks of trains that stay, once they are made up."""

    def _resume(self, rows: Rows) -> None:
        self.rows = rows
        self._barriers = 0
        """So many cuts next to the locomotive were fetched as barriers."""
        self._zone = Zone(self._problem, rows, rows.place)

    def work(self) -> None:
        problem = self._problem
        for task in tasks(self._assignment, lambda: self.rows):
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
        rows, left, settled = self.rows, self.rows.left, 0
        seen: set[tuple[int, ...]] = set()
        if self._ferries_ahead:
            self._ferry(task, task.concerns)
        while rows.left == left:
            stack = stack_at(self._problem, rows, task.end)
            progress = task.standing(stack)
            if progress.cuts > settled:
                seen, settled = set(), progress.cuts
            if (state := (*rows.string, -1, *map(len, rows.stacks))) in seen or self._stopped():
                raise StuckError
            seen.add(state)
            if progress.cuts == len(stack) and not task.wanted(progress):
                return
            self._enter_zone(task.end, task)
            if progress.cuts < len(stack):
                self._draw_out(task, task.track, len(stack) - progress.cuts, task.track)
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
            count = leavable(self._problem, self.rows, count)(task.track)
            if count and not self._allows(task.track, -count):
                # The string is too long for the way there, so it is fetched again in parts.
                self._set_aside(len(string), task, [task.track])
            else:
                self._visit(task.track, -count)
        return behind is not None

    def _fetch(self, task: Task, progress: Built) -> None:
        fetches = Fetcher(self._problem, self.rows, self._zone, task).round(
            progress, self._finished, self.rows.string[: self._barriers]
        )
        if not fetches:
            if not self._ferry(task, task.wanted(progress), must=True):
                raise StuckError
            return
        size, string = sum(fetch.size for fetch in fetches), self.rows.string[self._barriers :]
        hauled = sum(self._problem.wagons[cut] for cut in string)
        spare = min(self._spare(fetch.track, task.track) for fetch in fetches)
        if len(fetches) == 1 and hauled <= _WAGONS_WORTH_HAULING:
            self._draw_out(task, fetches[0].track, fetches[0].cuts, task.track)
        elif string and (size > spare or hauled > _WAGONS_WORTH_HAULING):
            self._set_aside(len(string), task, [task.track, *(f.track for f in fetches)], True)
        else:
            standing = [len(self.rows.stacks[fetch.track]) for fetch in fetches]
            for fetch, cuts in zip(fetches, standing, strict=True):
                if len(self.rows.stacks[fetch.track]) < cuts:
                    # Barriers for an earlier fetch have been taken from there.
                    break
                self._draw_out(task, fetch.track, fetch.cuts, task.track)

    def _ferry(self, task: Task, cuts: Set[int], must: bool = False) -> bool:
        """Bring the cuts to the task's zone, as far as there is room. Returns whether any moved.

        If some `must` come, a siding on their way is cleared from its other end.
        """
        if self._problem.network is None:
            return False
        rows, seen = self.rows, set[tuple[int, ...]]()
        ferry = Ferry(self._assignment, rows, task, cuts, self._finished)
        if not self._zone.has(task.end) or must:
            self._set_aside(len(rows.string), task, [task.track])
        while (
            state := (*rows.string, -1, *map(len, rows.stacks))
        ) not in seen and not self._stopped():
            if leg := ferry.next_leg():
                if not rows.string:
                    self._carry(task, cuts, ferry, leg)
                self._set_aside(len(rows.string), task, [task.track])
            elif must and not seen and (end := ferry.full_stop()) is not None:
                self._enter_zone(end, task)
                track = self._problem.track_at(end)
                self._draw_out(task, track, len(rows.stacks[track]), None)
                self._set_aside(len(rows.string), task, [track, task.track])
            else:
                break
            seen.add(state)
        return bool(seen)

    def _carry(self, task: Task, cuts: Set[int], ferry: Ferry, leg: Leg) -> None:
        """Each run of the cuts is left at the best stop that has room, and the others aside."""
        rows, track_at = self.rows, self._problem.track_at
        self._enter_zone(leg.end, task)
        self._draw_out(task, track_at(leg.end), leg.cuts, track_at(leg.stop))
        while not cuts.isdisjoint(rows.string):
            if run := list(takewhile(cuts.__contains__, reversed(rows.string))):
                stop = ferry.best_stop(leg.end, run, leg.price, rows.held)[1]
                fitting = leavable(self._problem, rows, len(run))
                count = 0 if stop == NO_END else fitting(track_at(stop))
                if count and self._allows(track_at(stop), -count):
                    self._visit(track_at(stop), -count)
                    continue
            others = takewhile(lambda cut: cut not in cuts, reversed(rows.string))
            self._set_aside(len(run or list(others)), task, [task.track])

    def _enter_zone(self, end: int, task: Task) -> None:
        """The locomotive goes to another zone with no string."""
        if not self._zone.has(end):
            self._set_aside(len(self.rows.string), task, [task.track])
            self._zone = Zone(self._problem, self.rows, end)

    def _draw_out(self, task: Task, track: int, count: int, goal: int | None) -> None:
        """Get the cut that is so deep into a string that can go on to the `goal`.

        What that string cannot hold is set aside first, in strings as long as there is room for.
        """
        size, rows, zone = self._problem.size, self.rows, self._zone
        depth, barred = len(rows.stacks[track]) - count, [track, task.track]
        self._fetch_barriers(task, track, count)
        while len(stack := zone.stack(track)) > depth:
            length = sum(size[cut] for cut in stack[depth:])
            is_heavy = self._bearable(stack[depth:], goal) < len(stack) - depth
            if (
                is_heavy
                or length > self._spare(track, goal)
                or not self._allows(track, len(stack) - depth)
            ):
                self._set_aside(len(rows.string) - self._barriers, task, barred, True)
                if self._barriers and not self._allows(track, 1):
                    self._set_aside(len(rows.string), task, barred, True)
                self._fetch_barriers(task, track, 1)
            room, most = self._spare(track, goal), len(stack) - depth
            if self._problem.network is not None and (length > room or goal in (None, track)):
                places = [t for t in zone.end if t not in barred and t not in self._finished]
                room = zone.longest_aside(track, places) - rows.held
                most -= goal not in (None, track)
            taken = 0
            while taken < most and (room := room - size[stack[-1 - taken]]) >= 0:
                taken += 1
            if is_heavy and taken:
                taken = max(1, self._bearable(stack[-taken:], goal))
            self._visit(track, couplable(self._problem, rows, zone.end[track], taken))
            if most < len(stack) - depth:
                self._set_aside(len(rows.string) - self._barriers, task, barred, True)

    def _bearable(self, cuts: list[int], goal: int | None) -> int:
        """How many of the last cuts the string can gain, and still go in to the `goal`."""
        problem, count = self._problem, len(cuts)
        if goal is None or problem.gradient[goal] is None:
            return count
        spare = problem.heaviest_in[goal] - weight_of(problem, self.rows.string)
        return bisect_right(list(accumulate(problem.weight[cut] for cut in reversed(cuts))), spare)

    def _fetch_barriers(self, task: Task, track: int, count: int) -> None:
        """As many as it takes to couple so many cuts there, as far as any can be had."""
        problem, rows = self._problem, self.rows
        if not problem.string_gaps:
            return
        cuts = self._zone.stack(track)[: -count - 1 : -1]
        if safe_part(problem, rows.string + cuts) == len(rows.string + cuts):
            return
        if barriers_lacking(problem, rows.string[: self._barriers], cuts):
            self._set_aside(len(rows.string) - self._barriers, task, [track, task.track], True)
        barred = {track, *self._finished}
        while source := barrier_source(self._assignment, rows, self._zone, task, cuts, barred):
            self._visit(*source)
            self._barriers = len(rows.string)

    def _set_aside(
        self, count: int, task: Task | None, barred: Collection[int], some: bool = False
    ) -> None:
        """Leave so many cuts on other tracks or, where `some` will do, as many as find room."""
        whole = count
        while count:
            heapq.heapify(places := list(self._places(count, task, barred)))
            while places and not self._allows(places[0][-2], -places[0][-1]):
                heapq.heappop(places)
            if not places:
                if count < whole and some:
                    return
                raise StuckError
            *_, track, dropped = places[0]
            self._visit(track, -dropped)
            count -= dropped

    def _places(
        self, count: int, task: Task | None, barred: Collection[int]
    ) -> Iterator[tuple[Any, ...]]:
        """Each track that takes the tail, with how many cuts, and before them its drawbacks."""
        problem, rows, zone = self._problem, self.rows, self._zone
        bound_for = self._assignment.destination.get
        goal, fitting = bound_for(rows.string[-1]), leavable(problem, rows, count)
        needed = {*self._assignment.tracks[rows.left :], problem.assembly}
        onward = rows.place if task is None else zone.end.get(task.track, rows.place)
        legs = self._legs_from(rows.string[-1])
        detours = (problem.distance[rows.place] + problem.distance[onward]).tolist()
        for track, end in zone.end.items():
            fit = track not in barred and track not in self._finished and fitting(track)
            if fit and track == goal:
                run = takewhile(lambda cut: bound_for(cut) == goal, reversed(rows.string[-fit:]))
                fit = len(list(run))
            if not fit:
                continue
            must_wait = wait_for(problem, rows, track) > 0
            if track == goal:
                yield must_wait, 0, 0, 0, 0, -1, track, fit
            else:
                buries = task is not None and not task.concerns.isdisjoint(rows.stacks[track])
                hinders = track in needed, legs(track), buries
                yield must_wait, *hinders, count - fit, detours[end], track, fit

    def _legs_from(self, cut: int) -> Callable[[int], float]:
        """By track: the legs that a cut would still have to go from there."""
        problem, goal = self._problem, self._assignment.goal.get(cut)
        if problem.network is None or goal is None:
            return lambda _: 1
        is_delivery = cut in self._assignment.destination
        ways = self._assignment.ways(cut, problem.ends_of(goal) if is_delivery else (goal,))
        return lambda track: ways.legs(ways.cheaper(problem.ends_of(track))) or math.inf

    def _allows(self, track: int, count: int) -> bool:
        return self.rows.allows(self._zone.end[track], count)

    def _spare(self, track: int, goal: int | None = None) -> int:
        """What the string can still take at a track."""
        return self._zone.longest_from(track, goal) - self.rows.held

    def _visit(self, track: int, count: int) -> None:
        rows, end = self.rows, self._zone.end[track]
        if count > 0 and not rows.string and self._problem.route(rows.place, end, 0) is None:
            self._reverse_on_a_siding(end)
        if not rows.allows(end, count):
            raise StuckError
        rows.visit(end, count)
        self._barriers = min(self._barriers, len(rows.string))

    def _reverse_on_a_siding(self, goal: int) -> None:
        """Two running lines may meet only at a siding. To get from one to the other, the light
        locomotive couples a cut there and leaves it again.
        """
        problem, rows, network = self._problem, self.rows, self._problem.network
        assert network is not None
        joins = (network.longest[rows.place] >= 0) & (network.longest[goal] >= 0)
        for end in joins.nonzero()[0].tolist():
            track = problem.track_at(end)
            can_couple = track in problem.sidings and rows.allows(end, 1)
            if can_couple and track in problem.allowed[stack_at(problem, rows, end)[-1]]:
                rows.visit(end, 1)
                rows.visit(end, -1)
                return
        raise StuckError
