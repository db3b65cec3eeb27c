"""Beam search: keeps, visit by visit, the states that look best."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.backends.search.free.kernels.children import list_children
from planner.backends.search.free.kernels.estimate import Floats, Guide
from planner.backends.search.free.kernels.reading import Brood, rank_due, survey, train_on
from planner.backends.search.free.kernels.shortlist import thin_out
from planner.backends.search.free.kernels.state import (
    NONE,
    Job,
    Row,
    built,
    copy_cuts,
    digest,
    extended,
    let_leave,
    looks_done,
    span,
    visit,
)
from planner.backends.search.jit import Record, Records, entry, inlined, kernel, merged, record

PAUSED, ENDED = range(2)
_SLACK = 3.0
_PATIENCE, _LEAST_THRIFT, _RECOVERY = 10, 0.15, 1.1

STEP = np.dtype([(name, np.int32) for name in ("parent", "track", "count")])
SEEN = np.dtype([("hash", np.int64), ("spent", np.float64)])

_WHOLE = ("depth", "count", "next", "work", "retries", "best_depth", "best_node", "done")
_REAL = ("least_left", "best_spent", "total", "cutoff")
SWEEP = record(*_WHOLE, real=_REAL)
"""At this `depth` there are `count` states, and `next` is the first whose children are not listed.
The best node is the cheapest that is `done`, at a `total` price; failing that, the one with the
`least_left` to do. A sweep ends when that will not fall whatever is tried, or when all states
score over the `cutoff`, a little above the best one that is done."""


class Beam(NamedTuple):
    rows: NDArray[np.int32]
    spent: Floats
    """With `rows`, for the even depths and for the odd."""
    best_row: NDArray[np.int32]
    steps: Records
    """By depth and node: the visit that led there."""
    seen: Records
    """By hash: the least spent to reach a state. It forgets."""
    sweep: Records


@entry
def sweep_on(job: Job, guide: Guide, brood: Brood, beam: Beam, until: int) -> int:
    sweep, focus = beam.sweep[0], brood.focus[0]
    while sweep.work < until:
        if sweep.next < sweep.count:
            focus.parent, focus.spent = sweep.next, beam.spent[sweep.depth % 2, sweep.next]
            row = beam.rows[sweep.depth % 2, sweep.next]
            if not sweep.next:
                _follow_leader(sweep, focus, rank_due(job, guide, row))
                survey(job, guide, brood, row)
            list_children(job, guide, brood, row, sweep.depth == 0)
            start, end = span(row, len(job.capacity))
            sweep.work += 3 * end + 3 * len(job.capacity) * (4 + end - start)
            sweep.next += 1
            continue
        stalled = sweep.depth - sweep.best_depth >= _PATIENCE / np.sqrt(focus.thrift)
        if stalled and not sweep.done:
            if focus.thrift < _LEAST_THRIFT:
                return ENDED
            _back_up(beam, focus)
        elif not focus.kept or sweep.depth + 1 == len(beam.steps):
            return ENDED
        else:
            _next_depth(job, guide, brood, beam)
    return PAUSED


@inlined
def _back_up(beam: Beam, focus: Record) -> None:
    """Cheap visits that achieve nothing can crowd out a dear one that helps. So go back to the best
    state, and mind the price less for a while."""
    sweep = beam.sweep[0]
    sweep.depth, sweep.count, sweep.next = sweep.best_depth, 1, 0
    copy_cuts(beam.rows[sweep.depth % 2, 0], 0, beam.best_row, 0, len(beam.best_row))
    beam.spent[sweep.depth % 2, 0] = sweep.best_spent
    first, best = beam.steps[sweep.depth, 0], beam.steps[sweep.depth, sweep.best_node]
    first.parent, first.track, first.count = best.parent, best.track, best.count
    sweep.best_node, sweep.retries = 0, sweep.retries + 1
    focus.kept, focus.cutoff, focus.thrift = 0, np.inf, focus.thrift / 2


@inlined
def _follow_leader(sweep: Record, focus: Record, due: int) -> None:
    """All states of a depth share the best one's sense of what is urgent. Each with its own, one
    that finished a block would look worse for the next, and none would finish it."""
    if due > focus.now:
        focus.now = due
        sweep.least_left = sweep.least_left if sweep.done else np.inf


@merged
def _next_depth(job: Job, guide: Guide, brood: Brood, beam: Beam) -> None:
    """Make states of the best children that differ from all those seen at no more cost."""
    sweep, focus, children = beam.sweep[0], brood.focus[0], brood.shortlist.children
    thin_out(brood.shortlist, focus)
    parents, sweep.depth, sweep.count = beam.rows[sweep.depth % 2], sweep.depth + 1, 0
    for index in range(focus.kept):
        child, row = children[index], beam.rows[sweep.depth % 2, sweep.count]
        visit(job, parents[child.parent], child.track, child.count, row)
        _take_aims(job, guide, row, child.track)
        let_leave(job, row)
        sweep.work += 60 + len(row) // 2
        key = digest(job, row) + sweep.retries
        if child.spent >= sweep.total or _is_known(beam, key, child.spent):
            continue
        step = beam.steps[sweep.depth, sweep.count]
        step.parent, step.track, step.count = child.parent, child.track, child.count
        left = child.score - focus.thrift * child.spent
        if looks_done(job, row):
            sweep.done, sweep.total, left = 1, child.spent, -np.inf
            sweep.cutoff = child.score + _SLACK
        if left == -np.inf or left < sweep.least_left:
            sweep.least_left, sweep.best_depth, sweep.best_node = left, sweep.depth, sweep.count
            sweep.best_spent = child.spent
            copy_cuts(beam.best_row, 0, row, 0, len(row))
        beam.spent[sweep.depth % 2, sweep.count] = child.spent
        sweep.count += 1
        if sweep.count == beam.rows.shape[1]:
            break
    sweep.next, focus.kept, focus.cutoff = 0, 0, sweep.cutoff
    if sweep.best_depth == sweep.depth and not sweep.done:
        focus.thrift = min(1.0, focus.thrift * _RECOVERY)


@inlined
def _is_known(beam: Beam, key: int, spent: float) -> bool:
    seen = beam.seen[key & (len(beam.seen) - 1)]
    if seen.hash == key and seen.spent <= spent:
        return True
    seen.hash, seen.spent = key, spent
    return False


@kernel
def _take_aims(job: Job, guide: Guide, row: Row, track: int) -> None:
    """A cut that fills another's place in a train swaps aims with it."""
    train = train_on(job, guide, row, track)
    if train == NONE:
        return
    block, wagons = job.trains[train].first, 0
    start, end = span(row, track)[0], built(job, row, job.trains[train], track)[0]
    for at in range(start, end):
        aim = guide.aims[row[at]]
        if aim.block != block and aim.base != NONE:
            other = _deepest(job, guide, row, block, aim.base, start, at)
            if other != NONE:
                row[at], row[other] = row[other], row[at]
        block, wagons = extended(job, block, wagons, job.sorts[row[at]])


@inlined
def _deepest(job: Job, guide: Guide, row: Row, block: int, base: int, start: int, end: int) -> int:
    """The place of the cut aimed at a block that has most in front of it, outside a stretch."""
    found, most = NONE, -1
    for stack in range(len(job.capacity) + 1):
        first, last = span(row, stack)
        for at in range(first, last):
            aim, depth = guide.aims[row[at]], (last - at) * (stack < len(job.capacity))
            if aim.block == block and aim.base == base and depth > most and not start <= at < end:
                found, most = at, depth
    return found
