"""A job as one track after another to put right."""

import math
from collections.abc import Callable, Iterator, Sequence, Set
from typing import Protocol

from planner.backends.crew.assignment import Assignment
from planner.backends.crew.sequence import sequence
from planner.ir.free.rule import Built, Rows, built, is_done, stack_at
from planner.ir.free.zones import METRES_LIKE_A_VISIT

_MOST_ROUNDS = 3
"""Of deliveries. One may lift another off a through siding, to get at a cut behind it."""


class Task(Protocol):
    """It is done at one `end` of its track. The `cuts` of its progress will not move again."""

    track: int
    end: int
    concerns: Set[int]
    """The cuts that it may yet want, and that are best not buried."""

    def standing(self, stack: Sequence[int]) -> Built: ...

    def wanted(self, progress: Built) -> Set[int]:
        """The cuts of which one should come next; none once it is done. Some may be in place."""

    def step(self, progress: Built, cut: int) -> Built | None:
        """With one more cut in place; None if that cannot come next."""


class TrainTask:
    def __init__(self, assignment: Assignment, index: int) -> None:
        self._problem = assignment.problem
        self.index, self.track = index, assignment.tracks[index]
        self.end, self._train = self.track, assignment.trains[index]
        self._fillers = [
            assignment.interchangeable.get(need.group) or set(chosen)
            for need, chosen in zip(self._train.blocks, assignment.blocks[index], strict=True)
        ]
        self.concerns: Set[int] = {cut for chosen in assignment.blocks[index] for cut in chosen}
        self._last_seen: tuple[Sequence[int], Built] = (), Built()

    def standing(self, stack: Sequence[int]) -> Built:
        """A train mostly grows, so only the cuts that came since the last look are checked."""
        placed, progress = self._last_seen
        if stack[: progress.cuts] != placed:
            progress = Built()
        for cut in stack[progress.cuts :]:
            if (further := self.step(progress, cut)) is None:
                break
            progress = further
        self._last_seen = stack[: progress.cuts], progress
        return progress

    def wanted(self, progress: Built) -> Set[int]:
        return self._fillers[progress.blocks] if progress.blocks < len(self._fillers) else set()

    def step(self, progress: Built, cut: int) -> Built | None:
        if cut not in self.wanted(progress):
            return None
        further = built(self._problem, self._train, [cut], progress)
        return None if further == progress else further


class DeliveryTask:
    """The `cuts` come to a track. All that may not end there goes, and so does what is `needed`
    for a later train: fetching that from behind would disturb the delivery.
    """

    def __init__(
        self, assignment: Assignment, rows: Rows, track: int, cuts: Set[int], needed: Set[int]
    ) -> None:
        self._assignment, self._needed = assignment, needed
        self.track, self.concerns = track, cuts
        ends = assignment.problem.ends_of(track)
        self.end = min(ends, key=lambda end: self._effort(rows, end)) if ends[1:] else track

    def _effort(self, rows: Rows, end: int) -> float:
        """In visits, to clear the track and to bring the cuts at that end."""
        problem = self._assignment.problem
        stack = stack_at(problem, rows, end)
        lifted = sum(problem.size[cut] for cut in stack[self.standing(stack).cuts :])
        pull, effort = problem.zones.pull.item(end), 0.0
        if lifted:
            effort += 2 * -(-lifted // pull) if pull else math.inf
        for track, cuts in (*enumerate(rows.stacks), (None, rows.string)):
            if track != self.track and (found := self.concerns & set(cuts)):
                price = self._assignment.ways(min(found), (end,)).price
                effort += min(
                    map(price.item, [rows.place] if track is None else problem.ends_of(track))
                )
        return effort + problem.distance.item(rows.place, end) / METRES_LIKE_A_VISIT

    def standing(self, stack: Sequence[int]) -> Built:
        assignment = self._assignment
        count, delivered, room = 0, 0, assignment.quota[self.track]
        for cut in stack:
            goal = assignment.destination.get(cut)
            room -= assignment.problem.size[cut] * (goal is None)
            if goal not in (None, self.track) or room < 0 or cut in self._needed:
                break
            count, delivered = count + 1, delivered + (cut in self.concerns)
        return Built(count, delivered)

    def wanted(self, progress: Built) -> Set[int]:
        return self.concerns if progress.blocks < len(self.concerns) else set()

    def step(self, progress: Built, cut: int) -> Built | None:
        return Built(progress.cuts + 1, progress.blocks + 1) if cut in self.concerns else None


def tasks(assignment: Assignment, rows: Callable[[], Rows]) -> Iterator[Task]:
    """The trains and timed deliveries, and then each track that takes any delivery.

    The assembly track is one with nothing to come and no room, so it is cleared last.
    """
    problem, steps = assignment.problem, sequence(assignment)
    for at, step in enumerate(steps):
        if step.train is not None:
            yield TrainTask(assignment, step.train)
        else:
            needed = {cut for later in steps[at:] if later.train is not None for cut in later.cuts}
            yield DeliveryTask(assignment, rows(), step.track, set(step.cuts), needed)
    bound_for: dict[int, set[int]] = {problem.assembly: set()}
    for cut, track in assignment.destination.items():
        bound_for.setdefault(track, set()).add(cut)
    for again in range(1 if problem.network is None else _MOST_ROUNDS):
        if again and is_done(problem, rows()):
            return
        for track in sorted(bound_for.keys() - assignment.tracks[len(problem.leaving) :]):
            yield DeliveryTask(assignment, rows(), track, bound_for[track], set())
