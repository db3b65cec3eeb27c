"""A*: visits every state whose bound is under the best plan, the least bound first.

States are compared whole, not by their hashes. One that is reached more cheaply is opened again.
To save memory, a node opens only its children of about its own bound, and waits on for the rest.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.backends.search.free.kernels.bounds import after_any_visit, remainder
from planner.backends.search.free.kernels.couplings import is_wasted
from planner.backends.search.free.kernels.facts import Facts
from planner.backends.search.free.kernels.state import (
    PLACE,
    Job,
    Row,
    digest,
    let_leave,
    load,
    looks_done,
    span,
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

PAUSED, FOUND, EXHAUSTED, FULL = range(4)
NO_PLAN = 2**61
Price = tuple[int, int, int]
"""The values of the objective's stages, compared in order."""

NODE = np.dtype(
    [(name, np.int64) for name in ("first", "second", "third", "hash")]
    + [(name, np.int32) for name in ("parent", "track", "count", "closed")],
    align=True,
)
"""The price so far, and the visit that led here."""

OPEN = record("first", "second", "third", "node")
"""A node with its bound."""

NOW = record(
    "nodes", "waiting", "work", "shown", "indexed", "margin", "ceiling", "first", "second", "third"
)
"""`shown` is the node last offered as a plan, and the price is that of the best plan known.
Children are opened up to a `ceiling` in the first stage: a `margin` over their parent's bound."""


class Frontier(NamedTuple):
    rows: NDArray[np.int16]
    """By node. The first unused one is scratch."""
    nodes: Records
    heap: Records
    table: NDArray[np.int32]
    """By hash: a node's number plus one. The first `indexed` nodes are in it."""
    twin: Integers
    """By track: the first from which every run costs the same."""
    stages: Integers
    now: Records
    later: Records
    """The least bound of the children that the node in hand has put off."""


@inlined
def _price(item: Record) -> Price:
    return item.first, item.second, item.third


@inlined
def _less(one: Price, other: Price) -> bool:
    if one[0] != other[0]:
        return one[0] < other[0]
    return one[1] < other[1] if one[1] != other[1] else one[2] < other[2]


@inlined
def _plus(stages: Integers, price: Price, visits: int, hauled: int, metres: int) -> Price:
    return (
        price[0] + stages[0, 0] * visits + stages[0, 1] * hauled + stages[0, 2] * metres,
        price[1] + stages[1, 0] * visits + stages[1, 1] * hauled + stages[1, 2] * metres,
        price[2] + stages[2, 0] * visits + stages[2, 1] * hauled + stages[2, 2] * metres,
    )


@inlined
def _put(item: Record, price: Price, node: int) -> None:
    item.first, item.second, item.third = price
    item.node = node


@inlined
def _push(frontier: Frontier, bound: Price, node: int) -> None:
    """Of equal bounds the newest comes first, as it tends to be nearer the end."""
    heap, now = frontier.heap, frontier.now[0]
    at, now.waiting = now.waiting, now.waiting + 1
    while at and not _less(_price(heap[(at - 1) // 2]), bound):
        above = heap[(at - 1) // 2]
        _put(heap[at], _price(above), above.node)
        at = (at - 1) // 2
    _put(heap[at], bound, node)


@inlined
def _pop(frontier: Frontier) -> None:
    heap, now = frontier.heap, frontier.now[0]
    now.waiting -= 1
    bound, node, at = _price(heap[now.waiting]), heap[now.waiting].node, 0
    while 2 * at + 1 < now.waiting:
        below = 2 * at + 1
        below += below + 1 < now.waiting and _less(_price(heap[below + 1]), _price(heap[below]))
        if not _less(_price(heap[below]), bound):
            break
        _put(heap[at], _price(heap[below]), heap[below].node)
        at = below
    _put(heap[at], bound, node)


@kernel
def _slot(job: Job, frontier: Frontier, row: Row, key: int) -> int:
    """The table's place for a row: the one that has it, or else an empty one."""
    slot, end = key & (len(frontier.table) - 1), span(row, len(job.capacity))[1]
    while frontier.table[slot]:
        node = frontier.table[slot] - 1
        if frontier.nodes[node].hash == key:
            at = 0
            while at < end and frontier.rows[node, at] == row[at]:
                at += 1
            if at == end:
                break
        slot = (slot + 1) & (len(frontier.table) - 1)
    return slot


@inlined
def _is_due(frontier: Frontier, bound: Price) -> bool:
    """Whether to open a child of this bound now. One that is put off is noted, unless hopeless."""
    now, later = frontier.now[0], frontier.later[0]
    if not _less(bound, _price(now)):
        return False
    if bound[0] > now.ceiling and _less(bound, _price(later)):
        later.first, later.second, later.third = bound
    return bool(bound[0] <= now.ceiling)


@kernel
def _reach(job: Job, facts: Facts, frontier: Frontier, price: Price) -> int:
    """Open the scratch row, unless it is known at no more or is too dear. Returns its node."""
    now = frontier.now[0]
    row = frontier.rows[now.nodes]
    row[PLACE] = frontier.twin[row[PLACE]]
    key = digest(job, row)
    slot = _slot(job, frontier, row, key)
    index = frontier.table[slot] - 1
    now.work += len(row)
    if index >= 0 and not _less(price, _price(frontier.nodes[index])):
        return -1
    visits, hauled, metres, _ = remainder(job, facts, row)
    bound = _plus(frontier.stages, price, visits, hauled, metres)
    now.work += 3 * len(row)
    if not _is_due(frontier, bound):
        return -1
    if index < 0:
        index, now.nodes, now.indexed = now.nodes, now.nodes + 1, now.nodes + 1
        frontier.table[slot] = index + 1
    node = frontier.nodes[index]
    node.first, node.second, node.third = price
    node.hash, node.closed = key, 0
    _push(frontier, bound, index)
    return int(index)


@merged
def _part_at(
    job: Job, facts: Facts, frontier: Frontier, parent: int, track: int, price: Price
) -> None:
    """Join the string to a track, and part that row at every place that is allowed."""
    row, string = frontier.rows[parent], len(job.capacity)
    (first, last), (start, end) = span(row, string), span(row, track)
    room, length = job.capacity[track] - load(job, row, track)[0], load(job, row, string)[0]
    count = 0
    while -count < last - first:
        sort = job.sorts[row[last + count - 1]]
        if sort.size > room or not job.tracks[sort.allowed, track]:
            break
        room, length, count = room - sort.size, length - sort.size, count - 1
    while length <= job.limit:
        if count:
            child = frontier.rows[frontier.now[0].nodes]
            visit(job, row, track, count, child)
            if track == string - 1:
                let_leave(job, child)
            index = _reach(job, facts, frontier, price)
            if index >= 0:
                node = frontier.nodes[index]
                node.parent, node.track, node.count = parent, track, count
        if count == end - start:
            break
        length += job.sorts[row[last + count if count < 0 else end - 1 - count]].size
        count += 1


@merged
def _expand(job: Job, facts: Facts, frontier: Frontier, parent: int) -> None:
    """A node's bounds hold for all its children, and a wasted visit leaves all couplings to do."""
    row, spent, later = frontier.rows[parent], _price(frontier.nodes[parent]), frontier.later[0]
    visits, hauled, metres, couplings = remainder(job, facts, row)
    now, held = frontier.now[0], load(job, row, len(job.capacity))[1]
    later.first, later.second, later.third = NO_PLAN, 0, 0
    for track in range(len(job.capacity)):
        run = job.distance[row[PLACE], track]
        least = max(visits, couplings + is_wasted(job, facts, row, track))
        if not _is_due(frontier, _plus(frontier.stages, spent, least, hauled, max(metres, run))):
            continue
        price = _plus(frontier.stages, spent, 1, held, run)
        rest = after_any_visit(job, facts, row, track, frontier.rows[now.nodes])
        now.work += 4 * len(row)
        if _is_due(frontier, _plus(frontier.stages, price, rest[0], rest[1], rest[2])):
            _part_at(job, facts, frontier, parent, track, price)
    frontier.nodes[parent].closed = later.first == NO_PLAN
    if later.first < NO_PLAN:
        _push(frontier, _price(later), parent)


@entry
def explore(job: Job, facts: Facts, frontier: Frontier, until: int) -> int:
    """Go on until the least bound's node looks done, no node or no room is left, or work is up."""
    now = frontier.now[0]
    if not now.nodes:
        _reach(job, facts, frontier, (now.nodes, now.nodes, now.nodes))
    for index in range(now.indexed, now.nodes):
        slot = _slot(job, frontier, frontier.rows[index], frontier.nodes[index].hash)
        frontier.table[slot] = index + 1
    now.indexed = now.nodes
    most_children = len(job.capacity) * frontier.rows.shape[1]
    while now.waiting and _less(_price(frontier.heap[0]), _price(now)):
        index = frontier.heap[0].node
        if now.work >= until:
            return PAUSED
        if max(now.nodes, now.waiting) + most_children >= len(frontier.nodes):
            return FULL
        if now.shown != index and looks_done(job, frontier.rows[index]):
            now.shown = index
            return FOUND
        now.ceiling = frontier.heap[0].first + now.margin
        _pop(frontier)
        if not frontier.nodes[index].closed:
            _expand(job, facts, frontier, index)
    return EXHAUSTED
