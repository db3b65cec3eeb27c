"""A job as one track after another to put right."""

from collections.abc import Iterator, Sequence, Set
from typing import Protocol

from planner.backends.crew.aims import Aims
from planner.ir.free.problem import FreeProblem
from planner.ir.free.rule import Built, built


class Task(Protocol):
    """Its progress is a `Built`, whose `cuts` from the buffer stop will not move again."""

    track: int
    concerns: Set[int]
    """The cuts that it may yet want, and that are best not buried."""

    def standing(self, stack: Sequence[int]) -> Built: ...

    def wanted(self, progress: Built) -> Set[int]:
        """The cuts of which one should come next; none once it is done. Some may be in place."""

    def step(self, progress: Built, cut: int) -> Built | None:
        """With one more cut in place; None if that cannot come next."""


class TrainTask:
    def __init__(self, problem: FreeProblem, aims: Aims, index: int) -> None:
        self._problem, self._train = problem, problem.trains[index]
        self.track = aims.tracks[index]
        self._fillers: list[set[int]] = []
        for need, chosen in zip(self._train.blocks, aims.blocks[index], strict=True):
            # Where a group's cuts are all alike, any will do.
            members = problem.members[need.group]
            alike = len({(problem.size[cut], problem.wagons[cut]) for cut in members}) == 1
            self._fillers.append(set(members if alike else chosen))
        self.concerns: Set[int] = {cut for chosen in aims.blocks[index] for cut in chosen}

    def standing(self, stack: Sequence[int]) -> Built:
        progress = Built()
        for cut in stack:
            if (further := self.step(progress, cut)) is None:
                break
            progress = further
        return progress

    def wanted(self, progress: Built) -> Set[int]:
        return self._fillers[progress.blocks] if progress.blocks < len(self._fillers) else set()

    def step(self, progress: Built, cut: int) -> Built | None:
        if cut not in self.wanted(progress):
            return None
        further = built(self._problem, self._train, [cut], progress)
        return None if further == progress else further


class DeliveryTask:
    """All that is bound for a track comes there, and all that may not end there goes."""

    def __init__(self, problem: FreeProblem, aims: Aims, track: int) -> None:
        self._problem, self._aims, self.track = problem, aims, track
        self.concerns: Set[int] = {c for c, to in aims.destination.items() if to == track}

    def standing(self, stack: Sequence[int]) -> Built:
        count, delivered, room = 0, 0, self._aims.quota[self.track]
        for cut in stack:
            if cut in self.concerns:
                delivered += 1
            elif cut in self._aims.destination or (room := room - self._problem.size[cut]) < 0:
                break
            count += 1
        return Built(count, delivered)

    def wanted(self, progress: Built) -> Set[int]:
        return self.concerns if progress.blocks < len(self.concerns) else set()

    def step(self, progress: Built, cut: int) -> Built | None:
        return Built(progress.cuts + 1, progress.blocks + 1) if cut in self.concerns else None


def delivery_tasks(problem: FreeProblem, aims: Aims) -> Iterator[Task]:
    """The assembly track is one with nothing to come and no room, so it is cleared last."""
    tracks = {*aims.destination.values(), problem.assembly}
    staying = aims.tracks[len(problem.leaving) :]
    return (DeliveryTask(problem, aims, track) for track in sorted(tracks.difference(staying)))
