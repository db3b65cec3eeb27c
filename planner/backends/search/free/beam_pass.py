"""One pass of beam search, from the start of a problem to its end or to a stall."""

import math
from collections.abc import Mapping

import numpy as np

from planner.backends.search.free.heuristic import BeamTables
from planner.backends.search.free.kernels.beam import ENDED, PASS, SEEN, STEP, Beam, continue_pass
from planner.backends.search.free.kernels.expansion import (
    CURRENT,
    HELD,
    PREFIX,
    TRACK_CACHE,
    Expansion,
)
from planner.backends.search.free.kernels.shortlist import CHILD, Shortlist
from planner.backends.search.free.kernels.state import NONE
from planner.backends.search.free.weights import Weights
from planner.ir.free.problem import Visits

_CHILDREN_PER_STATE = 1.3
"""So many are kept for each place in the beam, as some turn out to be the same state."""
_LEAST_BUCKETS = 200
_MOST_BYTES = 150 * 2**20
_MOST_SPARE_PREFIXES = 500_000
"""Hundreds of tracks may each have room for every cut. One pass then fills none of them."""


def widest(tables: BeamTables, depth: int) -> int:
    """The most states that fit the memory of one pass."""
    states = 2 * (tables.first_row.nbytes + tables.first_times.nbytes)
    each = states + STEP.itemsize * depth + 5 * CHILD.itemsize + 32 * SEEN.itemsize
    return max(1, _MOST_BYTES // each)


def new_expansion(tables: BeamTables, most: int) -> Expansion:
    """It keeps the best `most` children. A track has a prefix for each cut that it could hold."""
    problem = tables.problem
    fitting = np.searchsorted(np.cumsum(sorted(problem.size)), problem.capacity, "right")
    allowed = [len(stack) + _MOST_SPARE_PREFIXES // problem.tracks for stack in problem.stacks]
    firsts = np.cumsum([0, *np.minimum(fitting, allowed) + 1])
    caches, current = np.zeros(problem.tracks, TRACK_CACHE), np.zeros(1, CURRENT)
    caches["empty"], caches["longest"] = firsts[:-1], firsts[1:] - 1
    current["cutoff"], current["cost_weight"] = math.inf, 1
    return Expansion(
        shortlist=Shortlist(
            np.zeros(2 * most, CHILD),
            np.zeros(most, CHILD),
            np.zeros(most + _LEAST_BUCKETS, np.int64),
        ),
        prefixes=np.zeros(firsts[-1], PREFIX),
        last_cuts=np.full(firsts[-1], NONE, np.int32),
        caches=caches,
        held=np.zeros(problem.cuts, HELD),
        exposed=np.full(tables.groups, NONE, np.int64),
        current=current,
    )


class BeamPass:
    """`depth` is the most visits. For `haste`, see `BeamTables.heuristic`."""

    def __init__(
        self,
        tables: BeamTables,
        weights: Weights,
        width: int,
        depth: int,
        haste: Mapping[int, float] | None = None,
    ) -> None:
        self._tables, self._heuristic = tables, tables.heuristic(weights, haste or {})
        self._expansion = new_expansion(tables, int(_CHILDREN_PER_STATE * width) + 4)
        row, times = tables.first_row, tables.first_times
        self._beam = Beam(
            rows=np.zeros((2, width, len(row)), np.int32),
            times=np.zeros((2, width, len(times)), np.int64),
            spent=np.zeros((2, width)),
            best_row=row.copy(),
            best_times=times.copy(),
            steps=np.zeros((depth + 1, width), STEP),
            seen=np.zeros(16 << max(width, 64).bit_length(), SEEN),
            progress=np.zeros(1, PASS),
        )
        self._beam.rows[0, 0], self._beam.times[0, 0] = row, times
        self._progress = progress = self._beam.progress[0]
        progress["count"] = 1
        progress["least_left"] = progress["total"] = progress["cutoff"] = math.inf

    @property
    def work_done(self) -> int:
        return int(self._progress["work"])

    @property
    def done(self) -> bool:
        """Whether the plan finishes the job."""
        return bool(self._progress["done"])

    def work(self, amount: int) -> bool:
        """Returns whether the pass has ended."""
        job, until = self._tables.job, self.work_done + amount
        return continue_pass(job, self._heuristic, self._expansion, self._beam, until) == ENDED

    def plan(self) -> Visits:
        """To the end or, after a stall, to the state that had least left to do."""
        plan, node = [], int(self._progress["best_node"])
        for depth in range(self._progress["best_depth"], 0, -1):
            node, end, count = self._beam.steps[depth, node].tolist()
            plan.append((end, count))
        return self._tables.assignment.as_given(reversed(plan))
