"""The solver-neutral form of a yard and an objective."""

from functools import cached_property

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from planner.ir.base import BaseProblem

Placement = tuple[tuple[int, ...], ...]
"""A plan: for each trip, the siding that each of its blockers goes to, from the exit inwards."""


@frozen(slots=False, eq=False, kw_only=True)
class Problem(BaseProblem):
    """Cuts and sidings are numbered from 0. Cut `t` is the target of trip `t`; the cuts from
    `trips` on stay in the yard. Sizes, capacities and the pull limit share one whole unit.
    """

    trips: int
    size: tuple[int, ...]
    wagons: tuple[int, ...]
    allowed: tuple[tuple[int, ...], ...]
    """For each cut, the sidings that it may be dropped on, ascending."""
    capacity: tuple[int, ...]
    stacks: tuple[tuple[int, ...], ...]
    """For each siding, its cuts from the buffer stop outwards: the last is at the exit."""
    distance: NDArray[np.int64]
    """Metres between any two sidings. They are distances in a tree."""
    approach: tuple[int, ...]
    """Metres from the assembly track to each siding, one way."""

    @property
    def cuts(self) -> int:
        return len(self.size)

    @property
    def sidings(self) -> int:
        return len(self.capacity)

    def due(self, cut: int) -> int:
        """The trip on which a cut leaves, or `trips` if it stays."""
        return min(cut, self.trips)

    @cached_property
    def home(self) -> tuple[int, ...]:
        """The siding on which each cut starts."""
        sidings = {cut: siding for siding, stack in enumerate(self.stacks) for cut in stack}
        return tuple(sidings[cut] for cut in range(self.cuts))

    @cached_property
    def first_move(self) -> tuple[int | None, ...]:
        """The trip on which each cut is first a blocker, or None if it never is.

        That is the trip of the earliest target beneath it: nothing else reaches it before.
        """
        first: list[int | None] = [None] * self.cuts
        for stack in self.stacks:
            earliest = self.trips
            for cut in stack:
                if earliest < self.due(cut):
                    first[cut] = earliest
                earliest = min(earliest, self.due(cut))
        return tuple(first)
