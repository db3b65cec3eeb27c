"""Lower bounds on what the rest of any plan costs, in each count by itself."""

from planner.backends.search.free.kernels.carrying import settled_until
from planner.backends.search.free.kernels.clock import (
    INCOMPLETE,
    KEPT_UNTIL,
    LATENESS,
    NOW,
    lateness_by,
    ticks_for,
)
from planner.backends.search.free.kernels.state import (
    DEPARTED,
    NONE,
    Clock,
    Job,
    Network,
    Row,
    span,
    visit,
)
from planner.backends.search.free.kernels.station_bounds import station_bounds
from planner.backends.search.free.kernels.tables import BoundTables
from planner.backends.search.free.kernels.tree_bounds import tree_bounds
from planner.backends.search.jit import Integers, inlined, kernel, merged


@inlined
def work_left(
    network: Network | None, job: Job, tables: BoundTables, row: Row
) -> tuple[int, int, int, int]:
    """The least visits, wagons hauled and metres; and last, the least final couplings."""
    if network is not None and not network.is_tree:
        return station_bounds(network, job, tables, row)
    return tree_bounds(job, tables, row)


@inlined
def least_reversals(network: Network | None, visits: int) -> int:
    """Only a light locomotive can do without one. It then couples, so the next visit has one."""
    if network is None:
        return visits
    return visits if network.fewest_reversals else (visits + 1) // 2


@merged
def after_any_visit(
    job: Job, tables: BoundTables, row: Row, end: int, scratch: Row
) -> tuple[int, int, int]:
    """The work that is left after a visit to an end, however many cuts it couples or uncouples.

    With the whole string left there, any such state is one visit away, with no wagon and no metre.
    That row may break a rule of room or of tracks, so `work_left` must rest on neither. If it holds
    a whole train, the real state is no visit away, and has at most one deadlock less.
    """
    first, tail = span(row, job.string)
    visit(job.network, job, row, end, first - tail, scratch)
    visits, hauled, metres, _ = work_left(job.network, job, tables, scratch)
    return max(visits - 1, 0), hauled, metres


@merged
def _must_be_visited(job: Job, tables: BoundTables, row: Row, track: int) -> bool:
    start, stop = span(row, track)
    if job.network.back_end[track] == NONE:  # type: ignore[union-attr]
        return settled_until(job, tables, row, track) < stop
    while start < stop and job.track_sets[tables.classes[row[start]].final, track]:
        start += 1
    return start < stop


@merged
def _earliest_delivery(clock: Clock, job: Job, row: Row, now: int, order: int) -> int:
    """A visit to each track with a misplaced cut of the order, once it opens; and then a drop."""
    tracks = last_opening = 0
    for track in range(job.track_count):
        start, stop = span(row, track)
        for at in range(start, stop):
            in_place = job.track_sets[job.classes[row[at]].ends_on, track]
            if clock.order_of[row[at]] == order and not in_place:
                tracks, last_opening = tracks + 1, max(last_opening, clock.opens[track])
                break
    fetched = max(now + tracks * clock.visit, last_opening + (tracks > 0) * clock.visit)
    return fetched + ticks_for(clock, 1, 1, 0, 1)


@merged
def _earliest_departure(clock: Clock, job: Job, row: Row, times: Integers, index: int) -> int:
    """Each train up to this one is finished at a visit of its own, once the track is free."""
    ready, free_from = times[NOW], max(times[KEPT_UNTIL], clock.opens[job.assembly])
    for train in range(row[DEPARTED], index + 1):
        if job.trains[train].first < job.trains[train].stop:
            ready = max(ready, free_from) + clock.visit
        free_from = max(free_from, ready + clock.handover, clock.leaves[train])
    return int(ready)


@kernel
def least_times(
    clock: Clock, job: Job, tables: BoundTables, row: Row, times: Integers, work: int
) -> tuple[int, int]:
    """The least lateness and finish of any plan through this state, with `work` ticks left to do.

    A complete order keeps its lateness, or gets more if it is disturbed and completed again.
    """
    now = times[NOW]
    late, finish = lateness_by(clock, times, now), now + work
    for order in range(len(clock.orders)):
        asked, ready = clock.orders[order], now + clock.visit
        if times[LATENESS + order] == INCOMPLETE:
            if asked.train == NONE:
                ready = _earliest_delivery(clock, job, row, now, order)
            elif asked.train < job.leaving:
                ready = _earliest_departure(clock, job, row, times, asked.train)
            late += max(0, ready - asked.due) - max(0, now - asked.due)
            finish = max(finish, ready)
    finish = max(finish, _earliest_departure(clock, job, row, times, job.leaving - 1))
    for track in range(job.track_count):
        if clock.opens[track] > now and _must_be_visited(job, tables, row, track):
            # What is coupled there takes another visit to be left.
            finish = max(finish, clock.opens[track] + ticks_for(clock, 2, 1, 0, 1))
    return late, finish
