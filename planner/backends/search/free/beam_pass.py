"""One pass of beam search, from the start of a problem to its end or to a stall."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, pairwise

import numpy as np

from planner.backends.search.free.day_tables import DayTables
from planner.backends.search.free.heuristic import BeamTables
from planner.backends.search.free.kernels.beam import (
    ENDED,
    PASS,
    SEEN,
    STEP,
    Beam,
    continue_day,
    continue_pass,
)
from planner.backends.search.free.kernels.clock import INCOMPLETE, LATENESS, NOW
from planner.backends.search.free.kernels.day_children import retrace
from planner.backends.search.free.kernels.events import SAME_EVENT
from planner.backends.search.free.kernels.expansion import (
    CURRENT,
    HELD,
    PREFIX,
    TRACK_CACHE,
    Expansion,
)
from planner.backends.search.free.kernels.shortlist import CHILD, LEADER, NICHE, Shortlist
from planner.backends.search.free.kernels.state import NONE, Row
from planner.backends.search.free.kernels.through import SPLIT
from planner.backends.search.free.weights import Weights
from planner.backends.search.jit import Integers, Records
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.day import DayRows, Event, Sort, Step
from planner.ir.free.problem import Visits

_LEAST_BUCKETS = 200


def widest(tables: BeamTables, depth: int) -> int:
    """The most states that fit the memory of one pass."""
    states = 2 * (tables.first_row.nbytes + tables.first_times.nbytes)
    shortlist = 5 * CHILD.itemsize + 10 * LEADER.itemsize
    each = states + STEP.itemsize * depth + shortlist + 32 * SEEN.itemsize
    return max(1, int(tables.tuning.pass_bytes // each / (1 + _reserve(tables, 100) / 100)))


def _reserve(tables: BeamTables, width: int) -> int:
    """The places in a beam or a shortlist that the niches share."""
    return math.ceil(width * tables.tuning.reserve) if len(tables.ways.stretches) else 0


def _new_shortlist(tuning: FreeTuning, most: int, reserve: int = 0, margin: float = 0) -> Shortlist:
    size = 2 * (most + reserve)
    niches = np.zeros(tuning.most_niches if reserve else 1, NICHE)
    niches["cutoff"] = math.inf
    return Shortlist(
        children=np.zeros(size, CHILD),
        best=np.zeros(size if reserve else most, CHILD),
        buckets=np.zeros((2 * size if reserve else most) + _LEAST_BUCKETS, np.int64),
        niches=niches,
        leaders=np.zeros(2 << size.bit_length(), LEADER),
        handicap=float(tuning.handicap),
        most=most,
        reserve=reserve,
        margin=float(margin),
    )


def _new_current() -> Records:
    current = np.zeros(1, CURRENT)
    current["cutoff"], current["cost_weight"], current["niches"] = math.inf, 1, 1
    return current


def new_expansion(tables: BeamTables, most: int) -> Expansion:
    """It keeps the best `most` children. An end has a prefix for each cut that it could hold."""
    problem = tables.problem
    fitting = np.searchsorted(np.cumsum(sorted(problem.size)), problem.capacity, "right")
    spare = tables.tuning.most_spare_prefixes // problem.ends
    allowed = [len(stack) + spare for stack in problem.stacks]
    lengths, worked = np.zeros(problem.ends, np.int64), tables.ways.worked
    lengths[worked] = np.minimum(fitting, allowed)[[problem.track_at(end) for end in worked]]
    firsts = np.cumsum([0, *lengths + 1])
    caches = np.zeros(problem.ends, TRACK_CACHE)
    caches["empty"] = caches["whole"] = firsts[:-1]
    caches["longest"] = firsts[1:] - 1
    return Expansion(
        shortlist=_new_shortlist(
            tables.tuning,
            most,
            _reserve(tables, most),
            tables.tuning.niche_margin * tables.longest_stretch,
        ),
        prefixes=np.zeros(firsts[-1], PREFIX),
        last_cuts=np.full(firsts[-1], NONE, np.int32),
        splits=np.zeros(firsts[-1] * (problem.ends > problem.tracks) + 1, SPLIT),
        caches=caches,
        held=np.zeros(problem.cuts, HELD),
        exposed=np.full((2, tables.groups), NONE, np.int64),
        current=_new_current(),
    )


class _Pass:
    """`kernel` takes the beam and the work to stop at. `shape` is the most steps and states."""

    def __init__(
        self,
        kernel: Callable[[Beam, int], int],
        state: tuple[Row, Integers],
        shortlist: tuple[Shortlist, Records],
        shape: tuple[int, int],
    ) -> None:
        self._kernel = kernel
        (row, times), (depth, width) = state, shape
        self._beam = Beam(
            rows=np.zeros((2, width, len(row)), np.int32),
            times=np.zeros((2, width, len(times)), np.int64),
            spent=np.zeros((2, width)),
            families=np.zeros(width, np.int64),
            best_row=row.copy(),
            best_times=times.copy(),
            steps=np.zeros((depth + 1, width), STEP),
            seen=np.zeros(16 << max(width, 64).bit_length(), SEEN),
            shortlist=shortlist[0],
            current=shortlist[1],
            progress=np.zeros(1, PASS),
        )
        self._beam.rows[0, 0], self._beam.times[0, 0] = row, times
        self._progress = progress = self._beam.progress[0]
        progress["count"], progress["width"] = 1, width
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
        return self._kernel(self._beam, self.work_done + amount) == ENDED

    def _path(self, to: tuple[int, int] | None = None) -> list[tuple[int, int]]:
        """To a depth and state. By default to the end or, after a stall, to the state that had
        least left to do."""
        path, (last, node) = [], to or self._progress[["best_depth", "best_node"]].item()
        for depth in range(last, 0, -1):
            node, end, count = self._beam.steps[depth, node].tolist()
            path.append((end, count))
        return path[::-1]


class BeamPass(_Pass):
    """For `haste`, see `BeamTables.heuristic`."""

    def __init__(
        self,
        tables: BeamTables,
        weights: Weights,
        width: int,
        depth: int,
        haste: Mapping[int, float] | None = None,
    ) -> None:
        self._assignment = tables.assignment
        expansion = new_expansion(tables, int(tables.tuning.children_per_state * width) + 4)
        super().__init__(
            partial(continue_pass, tables.job, tables.heuristic(weights, haste or {}), expansion),
            (tables.first_row, tables.first_times),
            (expansion.shortlist, expansion.current),
            (depth, width + _reserve(tables, width)),
        )
        self._progress["width"] = width

    def plan(self) -> Visits:
        return self._assignment.as_given(self._path())

    def least_late(self, orders: Sequence[int]) -> Visits | None:
        """The way to the present state that is least late, once the best has done those orders."""
        depth, count = self._progress[["depth", "count"]].item()
        times = self._beam.times[depth % 2, :count]
        late = times[:, LATENESS:]
        if not count or INCOMPLETE in late[0, orders]:
            return None
        clock = self._assignment.problem.clock
        assert clock is not None
        overdue = np.maximum(0, times[:, [NOW]] - [order.due for order in clock.orders])
        total = np.where(late == INCOMPLETE, overdue, late).sum(axis=1)
        done = np.flatnonzero((late[:, orders] != INCOMPLETE).all(axis=1))
        return self._assignment.as_given(self._path((depth, done[total[done].argmin()])))


class DayPass(_Pass):
    """It is no wider than fits its memory."""

    def __init__(self, tables: DayTables, weights: Weights, width: int) -> None:
        self._rows, self._guide, tuning = tables.rows, tables.guide(weights), tables.tuning
        self._state = row, times = tables.state()
        each = 2 * (row.nbytes + times.nbytes) + STEP.itemsize * tables.depth + 32 * SEEN.itemsize
        width = max(1, min(width, tuning.pass_bytes // each))
        most, reserve = int(tuning.children_per_state_in_a_day * width) + 4, tuning.reserve_in_a_day
        shortlist = _new_shortlist(tuning, most, math.ceil(most * reserve), weights["lag"])
        self._job, shape = tables.job, (tables.depth, width + math.ceil(width * reserve))
        kernel = partial(continue_day, tables.job, self._guide)
        super().__init__(kernel, self._state, (shortlist, _new_current()), shape)
        self._progress["width"] = width

    def steps(self) -> DayRows:
        """The day after its steps, as far as the problem of `rows` permits them.

        A train may leave by itself where the pass, in a narrowed problem, saw none.
        """
        rows, log = self._rows.copy(), self._guide.events.log
        state = self._state[0].copy(), self._state[1].copy()
        for end, count in self._path():
            log[0, 0] = 0
            retrace(self._job, self._guide, state, end, count)
            entries, log[0, 0] = log[1 : log[0, 0] + 1].tolist(), NONE
            visit: list[Step] = [(end, count)] if count else []
            for step in chain(visit, _events(entries, rows)):
                if not rows.permits(step):
                    return rows
                rows.make(step)
        return rows


def _events(log: list[list[int]], rows: DayRows) -> Iterator[Event]:
    """Each is read once those before it have been made."""
    firsts = [at for at, (sort, *_) in enumerate(log) if sort != SAME_EVENT]
    for first, stop in pairwise([*firsts, len(log)]):
        sort, item, track, _ = log[first]
        places = (place for *_, place in log[first:stop] if sort == Sort.OPERATE)
        standing = rows.stacks[track]
        yield Event(
            Sort(sort), item, track, tuple(standing[n] for n in places if n < len(standing))
        )
