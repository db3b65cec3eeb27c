"""One pass of beam search, from the start of a problem to its end or to a stall."""

import math

import numpy as np

from planner.backends.search.free.guidance import Guidance
from planner.backends.search.free.kernels.beam import ENDED, SEEN, STEP, SWEEP, Beam, sweep_on
from planner.backends.search.free.kernels.reading import FOCUS, HELD, SHELF, SPOT, Brood
from planner.backends.search.free.kernels.shortlist import CHILD, Shortlist
from planner.backends.search.free.kernels.state import NONE
from planner.backends.search.free.weights import Weights
from planner.ir.free.problem import FreeProblem, Visits

_CHILDREN_PER_STATE = 1.3
"""So many are kept for each place in the beam, as some turn out to be the same state."""
_LEAST_BUCKETS = 200
_MOST_BYTES = 150 * 2**20
_MOST_FREE_SPOTS = 500_000
"""Hundreds of tracks may each have room for every cut. One sweep then fills none of them."""


def widest(guidance: Guidance, depth: int) -> int:
    """The most states that fit the memory of one sweep."""
    each = (
        8 * len(guidance.first_row)
        + STEP.itemsize * depth
        + 5 * CHILD.itemsize
        + 32 * SEEN.itemsize
    )
    return max(1, _MOST_BYTES // each)


def new_brood(problem: FreeProblem, most: int) -> Brood:
    """It keeps the best `most` children. A track has a spot for each cut that it could hold."""
    fitting = np.searchsorted(np.cumsum(sorted(problem.size)), problem.capacity, "right")
    allowed = [len(stack) + _MOST_FREE_SPOTS // problem.tracks for stack in problem.stacks]
    stops = np.cumsum([0, *np.minimum(fitting, allowed) + 1])
    shelves, focus = np.zeros(problem.tracks, SHELF), np.zeros(1, FOCUS)
    shelves["stop"], shelves["last"], focus["cutoff"] = stops[:-1], stops[1:] - 1, math.inf
    return Brood(
        shortlist=Shortlist(
            np.zeros(2 * most, CHILD),
            np.zeros(most, CHILD),
            np.zeros(most + _LEAST_BUCKETS, np.int64),
        ),
        spots=np.zeros(stops[-1], SPOT),
        sorts=np.full(stops[-1], NONE, np.int32),
        shelves=shelves,
        held=np.zeros(problem.cuts, HELD),
        suited=np.full(max(problem.members, default=0) + 1, NONE, np.int64),
        focus=focus,
    )


class Sweep:
    """`depth` is the most visits."""

    def __init__(self, guidance: Guidance, weights: Weights, width: int, depth: int) -> None:
        self._job, self._guide, row = guidance.job, guidance.guide(weights), guidance.first_row
        self._brood = new_brood(guidance.problem, int(_CHILDREN_PER_STATE * width) + 4)
        self._beam = Beam(
            rows=np.zeros((2, width, len(row)), np.int32),
            spent=np.zeros((2, width)),
            best_row=row.copy(),
            steps=np.zeros((depth + 1, width), STEP),
            seen=np.zeros(16 << max(width, 64).bit_length(), SEEN),
            sweep=np.zeros(1, SWEEP),
        )
        self._beam.rows[0, 0] = row
        self._state = state = self._beam.sweep[0]
        state["count"] = self._brood.focus["thrift"] = 1
        state["least_left"] = state["total"] = state["cutoff"] = math.inf

    @property
    def work_done(self) -> int:
        return int(self._state["work"])

    @property
    def done(self) -> bool:
        """Whether the plan finishes the job."""
        return bool(self._state["done"])

    def work(self, amount: int) -> bool:
        """Returns whether the sweep has ended."""
        until = self.work_done + amount
        return sweep_on(self._job, self._guide, self._brood, self._beam, until) == ENDED

    def plan(self) -> Visits:
        """To the end or, after a stall, to the state that had least left to do."""
        plan, node = [], int(self._state["best_node"])
        for depth in range(self._state["best_depth"], 0, -1):
            node, track, count = self._beam.steps[depth, node].tolist()
            plan.append((track, count))
        return tuple(reversed(plan))
