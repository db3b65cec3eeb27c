"""Builds the kernels' arrays from a problem."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate, chain

import numpy as np

from planner.backends.search.free.kernels.state import BLOCK, NONE, SORT, STARTS, TRAIN, Job, Row
from planner.ir.free import facts
from planner.ir.free.problem import FreeProblem


class Layout:
    """Cuts are of one sort if no rule tells them apart, nor their `marks`.

    `places` narrows the tracks of each train.
    """

    def __init__(
        self,
        problem: FreeProblem,
        marks: Sequence[Hashable] | None = None,
        places: Sequence[tuple[int, ...]] | None = None,
    ) -> None:
        self.problem = problem
        self._sets: dict[tuple[int, ...], int] = {}
        # Most cuts share the same tuples, which are slow to hash.
        shared = {id(tracks): tracks for tracks in chain(problem.allowed, problem.ends_on)}
        numbers = {key: self.number(tracks) for key, tracks in shared.items()}
        self.traits = [
            (size, wagons, NONE if group is None else group, numbers[id(left)], numbers[id(ends)])
            for size, wagons, group, left, ends in zip(
                *(problem.size, problem.wagons, problem.group, problem.allowed, problem.ends_on),
                strict=True,
            )
        ]
        keys = list(zip(self.traits, self.traits if marks is None else marks, strict=True))
        self.examples = list({key: cut for cut, key in enumerate(keys)}.values())
        """A cut of each sort."""
        sorts = {keys[cut]: sort for sort, cut in enumerate(self.examples)}
        self._sort_of = [sorts[key] for key in keys]
        self._places = [self.number(t) for t in places or [t.tracks for t in problem.trains]]

    def number(self, tracks: Iterable[int]) -> int:
        """The row of a set of tracks, in any job that is made from now on."""
        return self._sets.setdefault(tuple(tracks), len(self._sets))

    def job(self) -> Job:
        problem = self.problem
        tracks = np.zeros((len(self._sets), problem.tracks), np.bool_)
        for members, number in self._sets.items():
            tracks[number, list(members)] = True
        firsts = [0, *accumulate(len(train.blocks) for train in problem.trains)]
        lengths = [facts.shortest_length(problem, train) for train in problem.trains]
        trains = zip(firsts, firsts[1:], self._places, lengths, strict=False)
        return Job(
            limit=sum(problem.size) if problem.pull_limit is None else problem.pull_limit,
            leaving=len(problem.leaving),
            sorts=np.array([self.traits[cut] for cut in self.examples], SORT),
            blocks=np.array([tuple(need) for t in problem.trains for need in t.blocks], BLOCK),
            trains=np.array(list(trains), TRAIN),
            tracks=tracks,
            capacity=np.array(problem.capacity, np.int64),
            distance=problem.distance,
        )

    def first_row(self) -> Row:
        stacks = [*self.problem.stacks, self.problem.holding]
        starts = accumulate(map(len, stacks), initial=STARTS + len(stacks) + 1)
        cuts = (self._sort_of[cut] for cut in chain(*stacks))
        return np.array([self.problem.start, 0, *starts, *cuts], np.int32)
