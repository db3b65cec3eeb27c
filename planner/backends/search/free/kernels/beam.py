"""Beam search: keeps, visit by visit, the states that look best.

A job without events is guided by a `heuristic`, and a day by a `guide`. The other is None, and
Numba leaves out its branches.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.backends.search.free.kernels.children import list_children
from planner.backends.search.free.kernels.clock import (
    KEPT_UNTIL,
    NOW,
    lateness_by,
    pass_time,
    start_of_visit,
    ticks_for,
)
from planner.backends.search.free.kernels.day_children import (
    list_day_children,
    start_depth_of_day,
    work_to_go,
)
from planner.backends.search.free.kernels.day_estimate import DayGuide
from planner.backends.search.free.kernels.estimate import Floats, Heuristic
from planner.backends.search.free.kernels.events import (
    end_of_step,
    hash_with_events,
    is_over,
    lateness,
    take_step,
)
from planner.backends.search.free.kernels.expansion import (
    Expansion,
    note_whereabouts,
    train_on,
    turn_due,
)
from planner.backends.search.free.kernels.shortlist import Shortlist, start_depth, thin_out
from planner.backends.search.free.kernels.state import (
    NONE,
    PLACE,
    Clock,
    Job,
    Row,
    built,
    copy_cuts,
    extended,
    hash_of,
    item,
    let_depart,
    load,
    looks_done,
    route,
    span,
    track_at,
    visit,
)
from planner.backends.search.jit import (
    Integers,
    Record,
    Records,
    entry,
    inlined,
    kernel,
    merged,
    record,
)

PAUSED, ENDED = range(2)
_SLACK = 3.0
"""In typical visits. Once a state is done, those that score this much more are given up."""
PATIENCE = 10
"""A pass has stalled after so many visits with no progress, or more once it has backed up."""
_JUDGED = 3
"""So many of the best states of a day can show that the pass has not stalled."""
_PRICE_OF_LATENESS = 1_000
"""Against work, between two days that are over."""
_LEAST_COST_WEIGHT, _RECOVERY = 0.15, 1.1
"""Each stall halves the weight of the price so far. Each step of progress raises it again."""

STEP = np.dtype(
    [
        ("parent", np.int32),  # its place in the beam at the depth before
        ("end", np.int32),  # where the visit went
        ("count", np.int32),  # cuts coupled there or, if negative, uncoupled
    ]
)
SEEN = record(
    "hash",  # of a state's row
    real=("spent",),  # the least price at which it was reached
)
PASS = record(
    "width",  # the states that are kept by their score alone
    "depth",  # visits made to reach the present states
    "count",  # present states
    "next",  # the first of them whose children have not been listed
    "work",  # done so far, in about the time that it takes to read one cut
    "retries",  # how often the pass has backed up
    "best_depth",  # of the best state: the cheapest that is done, or else that with least left
    "best_node",  # its place in the beam at that depth
    "done",  # 1 if it finishes the job
    real=(
        "least_left",  # its estimate
        "best_spent",  # its price
        "total",  # the same once it is done, and infinite until then
        "cutoff",  # no state that scores this or more is kept
    ),
)


class Beam(NamedTuple):
    rows: NDArray[np.int32]
    """The states of the even depths, and those of the odd."""
    times: Integers
    """For the same states."""
    spent: Floats
    """For the same states."""
    families: Integers
    """For the present states."""
    best_row: NDArray[np.int32]
    best_times: Integers
    steps: Records
    """By depth and place in the beam: the visit that led there."""
    seen: Records
    """By hash. A later state with the same index overwrites an earlier one."""
    shortlist: Shortlist
    current: Records
    """One record of `CURRENT`."""
    progress: Records
    """One record of `PASS`."""


@entry
def continue_pass(
    job: Job, heuristic: Heuristic, expansion: Expansion, beam: Beam, until: int
) -> int:
    return _continue(job, heuristic, expansion, None, beam, until)


@entry
def continue_day(job: Job, guide: DayGuide, beam: Beam, until: int) -> int:
    return _continue(job, None, None, guide, beam, until)


@merged
def _continue(
    job: Job,
    heuristic: Heuristic | None,
    expansion: Any,
    guide: DayGuide | None,
    beam: Beam,
    until: int,
) -> int:
    """A pass ends when no state is left, or when it stalls however little the price weighs."""
    progress, current = beam.progress[0], beam.current[0]
    while progress.work < until:
        if progress.next < progress.count:
            layer, index = progress.depth % 2, progress.next
            row, times = beam.rows[layer, index], beam.times[layer, index]
            current.parent, current.spent = index, beam.spent[layer, index]
            current.family = beam.families[index]
            is_first = progress.depth == 0
            if guide is not None:
                if not index:
                    progress.least_left += start_depth_of_day(job, guide, (row, times), is_first)
                found = beam.shortlist, current
                progress.work += list_day_children(job, guide, found, (row, times), is_first)
            if heuristic is not None:
                if not index:
                    due = turn_due(job.clock, job, heuristic, row, times)
                    _follow_leader(progress, current, due)
                    current.overdue = _count_overdue(job.clock, times)
                    note_whereabouts(job, heuristic, expansion, row)
                list_children(job.network, job, heuristic, expansion, row, times, is_first)
                start, stop = span(row, job.string)
                progress.work += 3 * (stop + len(heuristic.worked) * (4 + stop - start))
            progress.next += 1
            continue
        patience = PATIENCE / np.sqrt(current.cost_weight)
        if progress.depth - progress.best_depth >= patience and not progress.done:
            if current.cost_weight < _LEAST_COST_WEIGHT:
                return ENDED
            _back_up(job, beam, current, guide is None)
            start_depth(beam.shortlist, current, np.inf)
        elif not current.kept or progress.depth + 1 == len(beam.steps):
            return ENDED
        else:
            _next_depth(job, heuristic, guide, beam)
    return PAUSED


@merged
def _back_up(job: Job, beam: Beam, current: Record, may_wait: bool) -> None:
    """Cheap visits that achieve nothing can crowd out a dear one that helps. So go back to the best
    state, and let the price weigh less for a while."""
    progress = beam.progress[0]
    progress.depth, progress.count, progress.next = progress.best_depth, 1, 0
    layer = progress.depth % 2
    copy_cuts(beam.rows[layer, 0], 0, beam.best_row, 0, len(beam.best_row))
    _resume_times(job.clock, beam, beam.times[layer, 0], may_wait and current.cost_weight < 1)
    beam.spent[layer, 0] = progress.best_spent
    first, best = beam.steps[progress.depth, 0], beam.steps[progress.depth, progress.best_node]
    first.parent, first.end, first.count = best.parent, best.end, best.count
    progress.best_node, progress.retries = 0, progress.retries + 1
    current.cost_weight /= 2


@inlined
def _resume_times(clock: Clock | None, beam: Beam, times: Integers, may_wait: bool) -> None:
    """A pass that stalls again may be shying from a long wait. So skip to the next opening."""
    if clock is not None and len(times):
        now, opening = beam.best_times[NOW], beam.best_times[KEPT_UNTIL]
        for track in range(len(clock.opens)):
            if now < clock.opens[track] and (opening <= now or clock.opens[track] < opening):
                opening = clock.opens[track]
        if may_wait:
            beam.best_times[NOW] = max(now, opening)
        copy_cuts(times, 0, beam.best_times, 0, len(times))


@merged
def _follow_leader(progress: Record, current: Record, due: int) -> None:
    """All states of a depth share the best one's sense of what is urgent. Each with its own, one
    that finished a block would look worse for the next, and none would finish it."""
    if due > current.now:
        current.now = due
        progress.least_left = progress.least_left if progress.done else np.inf


@inlined
def _count_overdue(clock: Clock | None, times: Integers) -> int:
    if clock is not None and len(times):
        return lateness_by(clock, times, times[NOW] + 1) - lateness_by(clock, times, times[NOW])
    return 0


@inlined
def _time_child(
    clock: Clock | None, job: Job, beam: Beam, child: Record, late_price: float
) -> float:
    """Write the times of the newest state. Returns the price of any late order that it undoes."""
    if clock is not None and beam.times.shape[2]:
        layer, index = beam.progress[0].depth % 2, beam.progress[0].count
        parent, before = beam.rows[1 - layer, child.parent], beam.times[1 - layer, child.parent]
        held = load(job, parent, job.string)
        metres, reversals = route(job.network, job, item(parent, PLACE), child.end, held)
        ticks, times = ticks_for(clock, 1, held.wagons, metres, reversals), beam.times[layer, index]
        now = start_of_visit(clock, job, before, track_at(job.network, child.end), ticks) + ticks
        pass_time(clock, job, parent, before, now, beam.rows[layer, index], times)
        return late_price * (lateness_by(clock, times, now) - lateness_by(clock, before, now))
    return 0.0


@inlined
def _child_in_a_day(
    job: Job, guide: DayGuide, beam: Beam, child: Record
) -> tuple[float, float, int, bool]:
    """Write the newest state. Returns its price, what is left, its hash and whether it is done."""
    layer, index, events = beam.progress[0].depth % 2, beam.progress[0].count, guide.events
    parent, before = beam.rows[1 - layer, child.parent], beam.times[1 - layer, child.parent]
    row, times, by = beam.rows[layer, index], beam.times[layer, index], guide.weights[0]
    now = end_of_step(job, parent, before, child.end, child.count)
    take_step(job, events, (parent, before), (child.end, child.count, now), (row, times))
    is_done = is_over(job, events, row, times)
    late = _PRICE_OF_LATENESS * by.late * by.tick * lateness(events, times) if is_done else 0.0
    key = hash_with_events(hash_of(job, row), events, times)
    left = work_to_go(job, guide, (row, times)) if index < _JUDGED else np.inf
    return child.spent + late, left, key, is_done


@merged
def _next_depth(job: Job, heuristic: Heuristic | None, guide: DayGuide | None, beam: Beam) -> None:
    """Make states of the best children that differ from all those seen at no higher price."""
    progress, current, shortlist = beam.progress[0], beam.current[0], beam.shortlist
    thin_out(shortlist, current)
    parents = beam.rows[progress.depth % 2]
    progress.depth, progress.count = progress.depth + 1, 0
    layer = progress.depth % 2
    count = current.kept
    start_depth(shortlist, current, np.inf)
    for index in range(count):
        child, niche = shortlist.children[index], shortlist.niches[shortlist.children[index].niche]
        if (
            progress.count >= progress.width
            and niche.count * current.niches >= beam.rows.shape[1] - progress.width
        ):
            continue
        row, parent = beam.rows[layer, progress.count], parents[child.parent]
        spent, left, key, is_done = child.spent, child.score, 0, False
        if heuristic is not None:
            visit(job.network, job, parent, child.end, child.count, row)
            _swap_assignments(job, heuristic, row, track_at(job.network, child.end))
            let_depart(job, row)
            spent += _time_child(job.clock, job, beam, child, heuristic.weights[0].late)
            left -= (current.cost_weight - heuristic.weights[0].thrift) * child.spent
            key = hash_of(job, row)
        if guide is not None:
            spent, left, key, is_done = _child_in_a_day(job, guide, beam, child)
        progress.work += 60 + len(row) // 2
        if spent >= progress.total or _is_known(beam, key + progress.retries, spent):
            continue
        step = beam.steps[progress.depth, progress.count]
        step.parent, step.end, step.count = child.parent, child.end, child.count
        if is_done or (guide is None and looks_done(job, row)):
            progress.done, progress.total, left = 1, spent, -np.inf
            progress.cutoff = child.score + _SLACK
        if left == -np.inf or left < progress.least_left:
            progress.least_left, progress.best_spent = left, spent
            progress.best_depth, progress.best_node = progress.depth, progress.count
            copy_cuts(beam.best_row, 0, row, 0, len(row))
            for at in range(len(beam.best_times)):
                beam.best_times[at] = beam.times[layer, progress.count, at]
        beam.spent[layer, progress.count], beam.families[progress.count] = spent, child.family
        progress.count, niche.count = progress.count + 1, niche.count + 1
        if progress.count == beam.rows.shape[1]:
            break
    progress.next, current.niches = 0, 0
    for at in range(len(shortlist.niches)):
        current.niches += shortlist.niches[at].count > 0
    current.niches = max(current.niches, 1)
    start_depth(shortlist, current, progress.cutoff)
    if progress.best_depth == progress.depth and not progress.done:
        current.cost_weight = min(1.0, current.cost_weight * _RECOVERY)


@merged
def _is_known(beam: Beam, key: int, spent: float) -> bool:
    seen = beam.seen[key & (len(beam.seen) - 1)]
    if seen.hash == key and seen.spent <= spent:
        return True
    seen.hash, seen.spent = key, spent
    return False


@kernel
def _swap_assignments(job: Job, heuristic: Heuristic, row: Row, track: int) -> None:
    """A cut that fills another's place in a train swaps assignments with it."""
    train = train_on(job, heuristic, row, track)
    if train == NONE:
        return
    block, wagons = job.trains[train].first, 0
    start, stop = span(row, track)[0], built(job, row, job.trains[train], track)[0]
    for at in range(start, stop):
        cut = heuristic.assigned[row[at]]
        if cut.block != block and cut.swappable != NONE:
            other = _deepest(job, heuristic, row, block, cut.swappable, start, at)
            if other != NONE:
                row[at], row[other] = row[other], row[at]
        block, wagons = extended(job, block, wagons, job.classes[row[at]])


@inlined
def _deepest(
    job: Job, heuristic: Heuristic, row: Row, block: int, swappable: int, start: int, stop: int
) -> int:
    """Where in the row the cut of a block is that is hardest to reach, outside a stretch."""
    found, most = NONE, -1.0
    for stack in range(job.string + 1):
        first, last = span(row, stack)
        for at in range(first, last):
            cut = heuristic.assigned[row[at]]
            if cut.block == block and cut.swappable == swappable and not start <= at < stop:
                on_track = stack < job.string
                depth = last - at + heuristic.ways[stack, cut.column].depth if on_track else 0.0
                if depth > most:
                    found, most = at, depth
    return found
