"""The rule of thumb for a yard that is short of room. It backs up where the plain rule is stuck.

It goes back to when the string was last empty, clears part of a track that would take the cut
which found no place, and tries again.
"""

import random
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from typing import Any

from planner.backends.crew.assignment import Assignment
from planner.backends.crew.rule import Crew, StuckError
from planner.backends.crew.tasks import Task
from planner.ir.free.problem import Visits
from planner.ir.free.rule import after, is_done, without_repeats

_MOST_RETRIES = 15
"""For one train or one siding."""
_SHARE_OF_ANY_TRACK = 0.25
"""So often the track is chosen with no regard to the cut: the room may be lacking elsewhere."""


def plan_making_room(
    assignment: Assignment, stopped: Callable[[], bool], chance: random.Random
) -> tuple[Visits, bool]:
    """The visits as far as they got, and whether they finish the job."""
    crew, problem = _PersistentCrew(assignment, stopped, chance), assignment.problem
    with suppress(StuckError):
        crew.work()
    plan = without_repeats(problem, crew.rows.visits)
    given = assignment.as_given(plan)
    return given, len(given) == len(plan) and is_done(problem, crew.rows)


class _PersistentCrew(Crew):
    def __init__(
        self, assignment: Assignment, stopped: Callable[[], bool], chance: random.Random
    ) -> None:
        is_tree = assignment.problem.network is None
        super().__init__(assignment, stopped, is_tree or chance.random() < 0.5)
        self._chance = chance
        self._light_after = 0
        """So many visits had been made when the string was last empty."""
        self._kept_for: dict[int, int] = {}
        """By track: the cut for which room was made there."""
        self._one_by_one = False

    def _carry_out(self, task: Task) -> None:
        left, stuck = self.rows.left, None
        self._kept_for, self._one_by_one = {}, False
        for retry in range(_MOST_RETRIES):
            try:
                if retry:
                    self._make_room(task, stuck)
                if self.rows.left == left:
                    super()._carry_out(task)
                self._set_aside(len(self.rows.string), None, [task.track])
            except StuckError:
                stuck = self.rows.string[-1] if self.rows.string else None
                self._resume(after(self._problem, self.rows.visits[: self._light_after]))
                self._one_by_one = self._chance.random() < 0.5
                if self._stopped():
                    break
            else:
                return
        raise StuckError

    def _make_room(self, task: Task, cut: int | None) -> None:
        problem, rows, chance = self._problem, self.rows, self._chance
        is_aimed = cut is not None and chance.random() >= _SHARE_OF_ANY_TRACK
        offered = problem.allowed[cut] if cut is not None and is_aimed else range(problem.tracks)
        barred = {task.track, *self._finished}
        tracks = [t for t in offered if rows.stacks[t] and t not in barred]
        if not tracks:
            return
        track = chance.choice([t for t in tracks if cut not in rows.stacks[t]] or tracks)
        if cut is not None and is_aimed:
            self._kept_for[track] = cut
        ends = problem.ends_of(track)
        self._enter_zone(chance.choice(ends) if ends[1:] else track, task)
        for _ in range(chance.randint(1, len(rows.stacks[track]))):
            self._fetch_barriers(task, track, 1)
            self._visit(track, 1)
            self._set_aside(len(rows.string), task, [track, task.track])

    def _places(
        self, count: int, task: Task | None, barred: Collection[int]
    ) -> Iterator[tuple[Any, ...]]:
        """Room that was made for one cut is the last that another takes. Chance breaks ties."""
        tail = self.rows.string[-1]
        for *drawbacks, detour, track, fit in super()._places(count, task, barred):
            is_kept = self._kept_for.get(track, tail) != tail
            yield is_kept, *drawbacks, detour >= 0, self._chance.randrange(100), track, fit

    def _draw_out(self, task: Task, track: int, count: int, goal: int | None) -> None:
        """Cuts that may be left on different tracks are easier to place one at a time."""
        for _ in range(count - 1 if self._one_by_one else 0):
            if task.concerns.isdisjoint(self._zone.stack(track)[-1:]):
                super()._draw_out(task, track, 1, goal)
                self._set_aside(len(self.rows.string), task, [track, task.track])
                count -= 1
        super()._draw_out(task, track, count, goal)

    def _visit(self, track: int, count: int) -> None:
        super()._visit(track, count)
        if not self.rows.string:
            self._light_after = len(self.rows.visits)
