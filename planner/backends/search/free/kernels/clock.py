"""The clock along a plan.

Beside its row, a state has an array of *times*, in ticks: the clock, the time until which a
finished train keeps the assembly track, and each order's lateness. The array is empty where the
objective does not depend on the clock.
"""

from planner.backends.search.free.kernels.state import (
    DEPARTED,
    NONE,
    Clock,
    Job,
    Row,
    is_whole,
    span,
)
from planner.backends.search.jit import Integers, inlined, kernel, record

NOW, KEPT_UNTIL, LATENESS = range(3)
INCOMPLETE = -1
"""In place of an order's lateness."""

ORDER = record(
    "due",  # in ticks
    "train",  # NONE for a delivery
    "cuts",  # how many are to be delivered
    "delivered",  # how many of them are in place; counted afresh for each state
)


@inlined
def ticks_for(clock: Clock, visits: int, hauled: int, metres: int, reversals: int) -> int:
    moving = clock.wagon * hauled + clock.metre * metres
    return clock.visit * visits + moving + clock.reversal * reversals


@inlined
def clear_of(clock: Clock, spans: int, earliest: int, ticks: int) -> int:
    """The first start from which so many ticks overlap none of the `spans` with that number."""
    for at in range(clock.first_span[spans], clock.first_span[spans + 1]):
        if earliest + ticks <= clock.spans[at, 0]:
            break
        earliest = max(earliest, clock.spans[at, 1])
    return earliest


@inlined
def start_of_visit(clock: Clock, job: Job, times: Integers, track: int, ticks: int) -> int:
    free_from = times[KEPT_UNTIL] if track == job.assembly else 0
    return clear_of(clock, track, int(max(times[NOW], clock.opens[track], free_from)), ticks)


@inlined
def keep_assembly_track(clock: Clock, times: Integers, first: int, stop: int) -> None:
    """The trains from `first` up to `stop` have just become ready."""
    times[KEPT_UNTIL] = max(times[KEPT_UNTIL], times[NOW])
    for train in range(first, stop):
        times[KEPT_UNTIL] = max(times[KEPT_UNTIL], times[NOW] + clock.handover, clock.leaves[train])


@inlined
def note_order(clock: Clock, times: Integers, order: int, is_complete: bool) -> None:
    if not is_complete:
        times[LATENESS + order] = INCOMPLETE
    elif times[LATENESS + order] == INCOMPLETE:
        times[LATENESS + order] = max(0, times[NOW] - clock.orders[order].due)


@inlined
def lateness_by(clock: Clock, times: Integers, time: int) -> int:
    """The total lateness if every incomplete order were completed at that time."""
    total = 0
    for order in range(len(clock.orders)):
        late = times[LATENESS + order]
        total += max(0, time - clock.orders[order].due) if late == INCOMPLETE else late
    return total


@inlined
def _is_ready(job: Job, row: Row, index: int) -> bool:
    if index < job.leaving:
        return bool(index < row[DEPARTED])
    for track in range(job.track_count):
        if job.track_sets[job.trains[index].tracks, track] and is_whole(job, row, index, track):
            return True
    return False


@kernel
def pass_time(
    clock: Clock, job: Job, parent: Row, before: Integers, now: int, child: Row, times: Integers
) -> None:
    """Write the `times` of a child, whose visit ends at `now`."""
    for at in range(len(times)):
        times[at] = before[at]
    times[NOW] = now
    keep_assembly_track(clock, times, parent[DEPARTED], child[DEPARTED])
    for order in range(len(clock.orders)):
        clock.orders[order].delivered = 0
    for siding in range(job.assembly):
        start, stop = span(child, siding)
        for at in range(start, stop):
            order = clock.order_of[child[at]]
            if order != NONE and job.track_sets[job.classes[child[at]].ends_on, siding]:
                clock.orders[order].delivered += 1
    for order in range(len(clock.orders)):
        asked = clock.orders[order]
        is_ready = asked.train == NONE or _is_ready(job, child, asked.train)
        note_order(clock, times, order, is_ready and asked.delivered == asked.cuts)
