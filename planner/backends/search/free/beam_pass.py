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
from planner.backends.search.free.kernels.shortlist import CHILD, NICHE, Shortlist
from planner.backends.search.free.kernels.state import NONE
from planner.backends.search.free.kernels.through import SPLIT
from planner.backends.search.free.weights import Weights
from planner.ir.free.problem import Visits

_LEAST_BUCKETS = 200


def widest(tables: BeamTables, depth: int) -> int:
    """The most states that fit the memory of one pass."""
    states = 2 * (tables.first_row.nbytes + tables.first_times.nbytes)
    each = states + STEP.itemsize * depth + 5 * CHILD.itemsize + 32 * SEEN.itemsize
    return max(1, int(tables.tuning.pass_bytes // each / (1 + _reserve(tables, 100) / 100)))


def _reserve(tables: BeamTables, width: int) -> int:
    """The places in a beam or a shortlist that the niches share."""
    return math.ceil(width * tables.tuning.reserve) if len(tables.ways.stretches) else 0


def _new_shortlist(tables: BeamTables, most: int) -> Shortlist:
    reserve = _reserve(tables, most)
    size = 2 * (most + reserve)
    niches = np.zeros(tables.tuning.most_niches if reserve else 1, NICHE)
    niches["cutoff"] = math.inf
    return Shortlist(
        children=np.zeros(size, CHILD),
        best=np.zeros(size if reserve else most, CHILD),
        buckets=np.zeros((2 * size if reserve else most) + _LEAST_BUCKETS, np.int64),
        niches=niches,
        most=most,
        reserve=reserve,
        margin=tables.tuning.niche_margin * tables.longest_stretch,
    )


def new_expansion(tables: BeamTables, most: int) -> Expansion:
    """It keeps the best `most` children. An end has a prefix for each cut that it could hold."""
    problem = tables.problem
    fitting = np.searchsorted(np.cumsum(sorted(problem.size)), problem.capacity, "right")
    spare = tables.tuning.most_spare_prefixes // problem.ends
    allowed = [len(stack) + spare for stack in problem.stacks]
    lengths, worked = np.zeros(problem.ends, np.int64), tables.ways.worked
    lengths[worked] = np.minimum(fitting, allowed)[[problem.track_at(end) for end in worked]]
    firsts = np.cumsum([0, *lengths + 1])
    caches, current = np.zeros(problem.ends, TRACK_CACHE), np.zeros(1, CURRENT)
    caches["empty"] = caches["whole"] = firsts[:-1]
    caches["longest"] = firsts[1:] - 1
    current["cutoff"], current["cost_weight"], current["niches"] = math.inf, 1, 1
    return Expansion(
        shortlist=_new_shortlist(tables, most),
        prefixes=np.zeros(firsts[-1], PREFIX),
        last_cuts=np.full(firsts[-1], NONE, np.int32),
        splits=np.zeros(firsts[-1] * (problem.ends > problem.tracks) + 1, SPLIT),
        caches=caches,
        held=np.zeros(problem.cuts, HELD),
        exposed=np.full((2, tables.groups), NONE, np.int64),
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
        self._expansion = new_expansion(tables, int(tables.tuning.children_per_state * width) + 4)
        row, times = tables.first_row, tables.first_times
        by_score, width = width, width + _reserve(tables, width)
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
        progress["count"], progress["width"] = 1, by_score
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
