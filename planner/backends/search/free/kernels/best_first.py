"""A*: expands every state whose lower bound is under the best plan, the least bound first.

States are compared whole, not by their hashes. One that is reached at a lower price is opened
again. With a clock, one state may have several nodes: a node is dropped only if another has no
higher price and no later time of any kind, since reaching a state earlier is never worse.

To save memory, a node opens only its children of about its own bound, and is expanded again later
for the rest. This is known as partial expansion.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.backends.search.free.kernels.bounds import (
    after_any_visit,
    least_reversals,
    least_times,
    work_left,
)
from planner.backends.search.free.kernels.clock import pass_time, start_of_visit, ticks_for
from planner.backends.search.free.kernels.couplings import is_wasted
from planner.backends.search.free.kernels.open_list import copy, is_less, pop, push
from planner.backends.search.free.kernels.state import (
    NONE,
    PLACE,
    Clock,
    Job,
    Row,
    changed,
    hash_of,
    item,
    let_depart,
    load,
    looks_done,
    may_hold,
    may_leave,
    most_coupled,
    note_string,
    route,
    shared_load,
    span,
    track_at,
    visit,
)
from planner.backends.search.free.kernels.tables import BoundTables
from planner.backends.search.jit import Integers, Records, entry, inlined, kernel, merged, record

PAUSED, FOUND, EXHAUSTED, FULL, TOO_DEAR = range(5)
NO_PLAN = 2**62
HIGHEST_PRICE = 2**60
"""A node over this is not expanded, so that no sum overflows."""

NODE = np.dtype(
    [
        ("hash", np.int64),  # of its row
        ("parent", np.int32),  # the node that it was reached from
        ("end", np.int32),  # where the visit from there went
        ("count", np.int32),  # cuts coupled at that visit or, if negative, uncoupled
        ("closed", np.int32),  # 1 once all its children have been opened
    ]
)

STATUS = record(
    "nodes",  # how many there are
    "indexed",  # how many of them are in the hash table
    "open",  # entries in the heap
    "work",  # done so far, in about the time that it takes to read one cut
    "offered",  # the node that was last offered as a plan
    "margin",  # in the first stage: how far over its parent's bound a child is still opened
    "ceiling",  # the bound of the node in hand plus that margin
    "late",  # in ticks: the least lateness of a plan through the node in hand
    "finish",  # in ticks: its earliest finish
    "visit_ends",  # in ticks: the clock after the visit in hand
)

TO_BEAT, POSTPONED, BOUND, SPENT = range(4)
"""The rows of `Frontier.scratch`: the price of the best plan known, the least bound of the children
that the node in hand has put off, the bound in hand, and the price up to the child in hand."""


class Frontier(NamedTuple):
    nodes: Records
    rows: NDArray[np.int16]
    """By node. The first unused one is scratch, here and in `times`."""
    times: Integers
    """By node."""
    prices: Integers
    """By node: the price of the work so far. That of its times is added only to its bound."""
    heap: Integers
    table: NDArray[np.int32]
    """By hash: a node's number plus one."""
    same_place: Integers
    """By end: the first end from which every run costs the same."""
    stages: Integers
    """By stage: the weights of all six counts."""
    scratch: Integers
    status: Records


@inlined
def _add_work(
    stages: Integers, to: Integers, price: Integers, counts: tuple[int, int, int, int]
) -> None:
    visits, hauled, metres, reversals = counts
    for stage in range(len(stages)):
        moving = stages[stage, 1] * hauled + stages[stage, 2] * metres
        to[stage] = price[stage] + stages[stage, 0] * visits + moving + stages[stage, 3] * reversals


@inlined
def _is_open_now(clock: Clock | None, frontier: Frontier, late: int, finish: int) -> bool:
    """Add the times to the bound in hand, and say whether to open a child with it now.

    A child that is put off is noted, unless it cannot beat the best plan.
    """
    status, stages, bound = frontier.status[0], len(frontier.stages), frontier.scratch[BOUND]
    if clock is not None:
        for stage in range(stages):
            bound[stage] += frontier.stages[stage, 4] * late + frontier.stages[stage, 5] * finish
    if not is_less(bound, frontier.scratch[TO_BEAT], stages):
        return False
    if bound[0] > status.ceiling and is_less(bound, frontier.scratch[POSTPONED], stages):
        copy(frontier.scratch[POSTPONED], bound, stages)
    return bool(bound[0] <= status.ceiling)


@inlined
def _least_times(
    clock: Clock | None,
    job: Job,
    tables: BoundTables,
    frontier: Frontier,
    node: int,
    left: tuple[int, int, int, int],
) -> tuple[int, int]:
    if clock is not None and frontier.times.shape[1]:
        work = ticks_for(clock, left[0], left[1], left[2], left[3])
        return least_times(clock, job, tables, frontier.rows[node], frontier.times[node], work)
    return 0, 0


@inlined
def _compare(clock: Clock | None, frontier: Frontier, node: int) -> tuple[bool, bool]:
    """Whether a node is at least as good as the scratch node of the same state, and the reverse."""
    known, spent = frontier.prices[node], frontier.scratch[SPENT]
    dominates = not is_less(spent, known, len(spent))
    if clock is None:
        return dominates, not dominates
    is_dominated = not is_less(known, spent, len(spent))
    for at in range(frontier.times.shape[1]):
        later = frontier.times[node, at] - frontier.times[frontier.status[0].nodes, at]
        dominates, is_dominated = dominates and later <= 0, is_dominated and later >= 0
    return dominates, is_dominated


@merged
def _find(job: Job, frontier: Frontier, row: Row, key: int) -> int:
    """The table's slot for the scratch node: that of a worse node of the same state, or else an
    empty one. NONE if a node of that state is at least as good.
    """
    slot, length = key & (len(frontier.table) - 1), span(row, job.string)[1]
    found = NONE
    while frontier.table[slot]:
        node, at = frontier.table[slot] - 1, 0
        if frontier.nodes[node].hash == key:
            while at < length and frontier.rows[node, at] == row[at]:
                at += 1
        if at == length:
            dominates, is_dominated = _compare(job.clock, frontier, node)
            if dominates:
                return NONE
            found = slot if is_dominated else found
        slot = (slot + 1) & (len(frontier.table) - 1)
    return slot if found == NONE else found


@kernel
def _reach(job: Job, tables: BoundTables, frontier: Frontier) -> int:
    """Open the scratch node, unless it is no better than a known one or is too dear.

    Returns its number, or NONE.
    """
    status, spent = frontier.status[0], frontier.scratch[SPENT]
    row = frontier.rows[status.nodes]
    row[PLACE] = frontier.same_place[row[PLACE]]
    key = hash_of(job, row)
    slot = _find(job, frontier, row, key)
    status.work += len(row)
    if slot == NONE:
        return NONE
    visits, hauled, metres, _ = work_left(job.network, job, tables, row)
    left = visits, hauled, metres, least_reversals(job.network, visits)
    _add_work(frontier.stages, frontier.scratch[BOUND], spent, left)
    late, finish = _least_times(job.clock, job, tables, frontier, status.nodes, left)
    status.work += 3 * len(row)
    if not _is_open_now(job.clock, frontier, late, finish):
        return NONE
    node = np.int64(frontier.table[slot]) - 1
    if node == NONE:
        node, status.nodes, status.indexed = status.nodes, status.nodes + 1, status.nodes + 1
        frontier.table[slot] = node + 1
    else:
        copy(frontier.times[node], frontier.times[status.nodes], frontier.times.shape[1])
    copy(frontier.prices[node], spent, len(spent))
    frontier.nodes[node].hash, frontier.nodes[node].closed = key, 0
    push(frontier.heap, status.open, frontier.scratch[BOUND], int(node))
    status.open += 1
    return int(node)


@inlined
def _time_visit(
    clock: Clock | None,
    job: Job,
    frontier: Frontier,
    parent: int,
    track: int,
    work: tuple[int, int, int, int],
    left: tuple[int, int, int, int],
) -> int:
    """Note when a visit ends, and return the earliest finish with the work that is `left` then."""
    if clock is not None and frontier.times.shape[1]:
        status = frontier.status[0]
        ticks = ticks_for(clock, work[0], work[1], work[2], work[3])
        status.visit_ends = start_of_visit(clock, job, frontier.times[parent], track, ticks) + ticks
        rest = ticks_for(clock, left[0], left[1], left[2], left[3])
        return int(max(status.finish, status.visit_ends + rest))
    return 0


@inlined
def _time_child(clock: Clock | None, job: Job, frontier: Frontier, parent: int) -> None:
    if clock is not None and frontier.times.shape[1]:
        rows, times, status = frontier.rows, frontier.times, frontier.status[0]
        child = status.nodes
        pass_time(
            clock, job, rows[parent], times[parent], status.visit_ends, rows[child], times[child]
        )


@merged
def _open_visits(job: Job, tables: BoundTables, frontier: Frontier, parent: int, end: int) -> None:
    """Try each legal visit to an end, from the most cuts uncoupled to the most coupled."""
    row, track = frontier.rows[parent], track_at(job.network, end)
    (first, tail), (back, exit_) = span(row, job.string), span(row, track)
    taken = load(job, row, track).size + shared_load(job.network, job, row, track)
    room, held, count = job.capacity[track] - taken, load(job, row, job.string), 0
    while -count < tail - first:
        cut = job.classes[row[tail + count - 1]]
        if not may_leave(job, cut, track, room):
            break
        room, held, count = room - cut.size, changed(held, cut, -1), count - 1
    most = most_coupled(job.safety, job, row, end, note_string(job.safety, job, row))
    while count <= most and may_hold(job.network, job, end, held):
        if count:
            child = frontier.rows[frontier.status[0].nodes]
            visit(job.network, job, row, end, count, child)
            if track == job.assembly:
                let_depart(job, child)
            _time_child(job.clock, job, frontier, parent)
            index = _reach(job, tables, frontier)
            if index != NONE:
                node = frontier.nodes[index]
                node.parent, node.end, node.count = parent, end, count
        if count == exit_ - back:
            break
        standing = exit_ - 1 - count if end == track else back + count
        held = changed(held, job.classes[row[tail + count if count < 0 else standing]], 1)
        count += 1


@merged
def _expand(job: Job, tables: BoundTables, frontier: Frontier, parent: int) -> None:
    """A node's bounds hold for all its children, and a wasted visit leaves all couplings to do."""
    status, stages, network = frontier.status[0], frontier.stages, job.network
    row, price = frontier.rows[parent], frontier.prices[parent]
    bound, spent = frontier.scratch[BOUND], frontier.scratch[SPENT]
    visits, hauled, metres, couplings = work_left(network, job, tables, row)
    left = visits, hauled, metres, least_reversals(network, visits)
    status.late, status.finish = _least_times(job.clock, job, tables, frontier, parent, left)
    held = load(job, row, job.string)
    frontier.scratch[POSTPONED, 0] = NO_PLAN
    for end in range(len(job.distance)):
        track = track_at(network, end)
        run, reversals = route(network, job, item(row, PLACE), end, held)
        if reversals < 0:
            continue
        least = max(visits, couplings + is_wasted(job, tables, row, track))
        left = least, hauled, max(metres, run), least_reversals(network, least)
        _add_work(stages, bound, price, left)
        if not _is_open_now(job.clock, frontier, status.late, status.finish):
            continue
        work = np.int64(1), held.wagons, run, reversals
        _add_work(stages, spent, price, work)  # type: ignore[arg-type]
        rest = after_any_visit(job, tables, row, end, frontier.rows[status.nodes])
        left = rest[0], rest[1], rest[2], least_reversals(network, rest[0])
        status.work += 4 * len(row)
        _add_work(stages, bound, spent, left)
        finish = _time_visit(job.clock, job, frontier, parent, track, work, left)  # type: ignore[arg-type]
        if _is_open_now(job.clock, frontier, status.late, finish):
            _open_visits(job, tables, frontier, parent, end)
    frontier.nodes[parent].closed = frontier.scratch[POSTPONED, 0] == NO_PLAN
    if not frontier.nodes[parent].closed:
        push(frontier.heap, status.open, frontier.scratch[POSTPONED], parent)
        status.open += 1


@merged
def _fill_table(frontier: Frontier) -> None:
    """After the table has been replaced by a larger one."""
    status, mask = frontier.status[0], len(frontier.table) - 1
    for node in range(status.indexed, status.nodes):
        slot = frontier.nodes[node].hash & mask
        while frontier.table[slot]:
            slot = (slot + 1) & mask
        frontier.table[slot] = node + 1
    status.indexed = status.nodes


@entry
def explore(job: Job, tables: BoundTables, frontier: Frontier, until: int) -> int:
    """Go on until the least bound's node looks done, no node or no room is left, or work is up."""
    status, heap, stages = frontier.status[0], frontier.heap, len(frontier.stages)
    if not status.nodes:
        _reach(job, tables, frontier)
    _fill_table(frontier)
    most_children = len(job.distance) * frontier.rows.shape[1]
    while status.open and is_less(heap[0], frontier.scratch[TO_BEAT], stages):
        node = heap[0, stages]
        if status.work >= until:
            return PAUSED
        if max(status.nodes, status.open) + most_children >= len(frontier.nodes):
            return FULL
        if status.offered != node and looks_done(job, frontier.rows[node]):
            status.offered = node
            return FOUND
        for stage in range(stages):
            if heap[0, stage] > HIGHEST_PRICE:
                return TOO_DEAR
        status.ceiling = heap[0, 0] + status.margin
        status.open -= 1
        pop(heap, status.open)
        if not frontier.nodes[node].closed:
            _expand(job, tables, frontier, node)
    return EXHAUSTED
