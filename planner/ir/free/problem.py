"""The solver-neutral form of a job under free working."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from planner.ir.base import BaseProblem

Visits = tuple[tuple[int, int], ...]
"""A plan: for each visit its track, and how many cuts it couples or, if negative, uncouples."""

Route = Visits
"""The name under which a plan was released."""


class Need(NamedTuple):
    """A block: whole cuts of one group, with exactly so many wagons."""

    group: int
    wagons: int


class Consist(NamedTuple):
    """A train: its blocks from the buffer stop, and the tracks that it may be made up on."""

    blocks: tuple[Need, ...]
    tracks: tuple[int, ...]


@frozen(slots=False, eq=False, kw_only=True)
class FreeProblem(BaseProblem):
    """Cuts and dead ends are numbered from 0, and the last dead end is the assembly track.

    Sizes, capacities and the pull limit share one whole unit. No train can leave at the start.
    """

    size: tuple[int, ...]
    wagons: tuple[int, ...]
    group: tuple[int | None, ...]
    """For each cut. A group is a named cut, a block in any order, or what a kind has to offer."""
    allowed: tuple[tuple[int, ...], ...]
    """For each cut, the tracks that it may be left on, ascending."""
    ends_on: tuple[tuple[int, ...], ...]
    """For each cut, the sidings where it may end if no train takes it, ascending."""
    capacity: tuple[int, ...]
    stacks: tuple[tuple[int, ...], ...]
    """For each track, its cuts from the buffer stop outwards: the last is at the exit."""
    distance: NDArray[np.int64]
    """Metres between any two tracks. They are distances in a tree."""
    start: int
    holding: tuple[int, ...]
    """The locomotive's string at the start: the last is at its far end."""
    leaving: tuple[Consist, ...]
    """In the order in which they leave."""
    staying: tuple[Consist, ...]

    @property
    def cuts(self) -> int:
        return len(self.size)

    @property
    def tracks(self) -> int:
        return len(self.capacity)

    @property
    def assembly(self) -> int:
        return self.tracks - 1

    @property
    def trains(self) -> tuple[Consist, ...]:
        return self.leaving + self.staying

    @cached_property
    def members(self) -> dict[int, list[int]]:
        """The cuts of each group that a block asks for."""
        found: dict[int, list[int]] = {n.group: [] for train in self.trains for n in train.blocks}
        for cut, group in enumerate(self.group):
            if group is not None:
                found[group].append(cut)
        return found

    @cached_property
    def spare(self) -> dict[int, int]:
        """By group: its wagons less those that are asked for. At 0, all its cuts go into trains."""
        left = {group: sum(self.wagons[c] for c in cuts) for group, cuts in self.members.items()}
        for train in self.trains:
            for need in train.blocks:
                left[need.group] -= need.wagons
        return left
