"""Depth-first branch and bound that can pause at any node. Each level places one blocker."""

from planner.backends.search.jit import Record, entry, inlined, merged, scramble
from planner.backends.search.trips.kernels.bounds import remaining_bound
from planner.backends.search.trips.kernels.conflicts import Scratch
from planner.backends.search.trips.kernels.nodes import Tree, look_up, state_key, store
from planner.backends.search.trips.kernels.prices import Prices, placement_bound, price
from planner.backends.search.trips.kernels.relaxation import (
    begin_relaxation,
    end_relaxation,
    restore_credit,
)
from planner.backends.search.trips.kernels.yard_state import (
    INFINITY,
    YardState,
    accepts,
    advance,
    finished,
    locomotive_at,
    place,
    rewind,
)

PAUSED, FOUND, EXHAUSTED = range(3)


@entry
def explore(yard: YardState, prices: Prices, scratch: Scratch, tree: Tree, until: int) -> int:
    """Search until `yard` holds a plan under the threshold, the pass ends, or work is used up."""
    now, state = yard.now[0], tree.state[0]
    advance(yard)
    if state.restart:
        state.restart, state.expanded, state.nodes, state.relaxed_at = 0, 0, 0, -1
        rewind(yard, 0)
    while now.work < until and not now.overflowed:
        frame = tree.frames[now.move]
        if not state.expanded:
            state.expanded = 1
            _expand(yard, prices, scratch, tree)
            if not finished(yard):
                _descend(yard, tree, begin_relaxation(yard, tree))
            elif frame.least < state.threshold:
                if state.relaxed_at < 0:
                    return FOUND
                # This plan uses a dummy siding, so it is not real, and the dummy rules out nothing.
                _ascend(yard, tree, state.relaxed_at, 0)
        elif frame.next < frame.end:
            _descend(yard, tree, _next_branch(tree, frame))
        else:
            _close(yard, prices, tree, frame)
            if now.move == 0:
                return EXHAUSTED
            _ascend(yard, tree, now.move - 1, frame.least)
    return PAUSED


@inlined
def _next_branch(tree: Tree, frame: Record) -> int:
    """Its siding, or -1 if it cannot lead under the threshold."""
    branch = tree.branches[frame.next]
    frame.next += 1
    if branch.bound < tree.state[0].threshold:
        return int(branch.siding)
    frame.least = min(frame.least, branch.bound)
    return -1


@inlined
def _descend(yard: YardState, tree: Tree, siding: int) -> None:
    if siding >= 0:
        place(yard, siding)
        tree.state[0].expanded = 0


@inlined
def _ascend(yard: YardState, tree: Tree, index: int, least: int) -> None:
    """Go back to a node, with the least price of the branch that it was trying."""
    rewind(yard, index)
    if index == tree.state[0].relaxed_at:
        end_relaxation(yard, tree, least)
    else:
        tree.frames[index].least = min(tree.frames[index].least, least)


@inlined
def _close(yard: YardState, prices: Prices, tree: Tree, frame: Record) -> None:
    restore_credit(yard, tree)
    frame.least = max(frame.least, frame.lower_bound)
    if frame.key:
        remaining = frame.least - price(prices, yard.now[0]) if frame.least < INFINITY else INFINITY
        store(tree.table, frame.key, remaining)


@merged
def _expand(yard: YardState, prices: Prices, scratch: Scratch, tree: Tree) -> None:
    """Bound the current node, and list its branches."""
    now, state = yard.now[0], tree.state[0]
    frame = tree.frames[now.move]
    frame.next = frame.end = tree.frames[now.move - 1].end if now.move else 0
    frame.least, frame.key, frame.nodes_before = INFINITY, 0, 0
    frame.lower_bound = spent = price(prices, now)
    state.nodes += 1
    now.work += 8 + 2 * len(yard.top)
    if now.drops > state.drops or now.wagons > state.wagons or now.metres > state.metres:
        return
    if finished(yard):
        frame.least = spent
        return
    if yard.log[now.trip - 1].first == now.move:
        frame.key = state_key(yard, tree)
        frame.lower_bound = min(spent + look_up(tree.table, frame.key), INFINITY)
        if frame.lower_bound >= state.threshold:
            frame.least, frame.key = frame.lower_bound, 0
            return
    cheapest = _branch(yard, prices, tree, spent)
    rest = remaining_bound(yard, prices, scratch, state.threshold - cheapest)
    frame.least = min(frame.least + rest, INFINITY)
    for at in range(frame.next, frame.end):
        tree.branches[at].bound = min(tree.branches[at].bound + rest, INFINITY)


@inlined
def _branch(yard: YardState, prices: Prices, tree: Tree, spent: int) -> int:
    """List the sidings for the next cut, the most promising first. Returns their least bound."""
    now, state = yard.now[0], tree.state[0]
    frame, move = tree.frames[now.move], yard.moves[now.move]
    if frame.next + len(yard.top) > len(tree.branches):
        now.overflowed = 1
        return INFINITY
    cheapest = INFINITY
    for siding in range(len(yard.top)):
        if siding == move.siding or not accepts(yard, siding, move.cut):
            continue
        bound = min(spent + placement_bound(yard, prices, siding), INFINITY)
        cheapest = min(cheapest, bound)
        if bound >= state.threshold:
            frame.least = min(frame.least, bound)
        elif not _has_equivalent(yard, tree, siding):
            gap = yard.cuts[yard.top[siding]].earliest_due - yard.cuts[move.cut].due
            order = gap if gap >= 0 else yard.trips - gap
            if state.shuffle:
                order = scramble(now.hash + state.shuffle + siding)
            _insert(tree, frame, bound, order, siding)
    return cheapest


@inlined
def _has_equivalent(yard: YardState, tree: Tree, siding: int) -> bool:
    """A siding that is interchangeable with one already listed leads to the same prices."""
    frame, here = tree.frames[yard.now[0].move], locomotive_at(yard, yard.now[0].move)
    for at in range(frame.next, frame.end):
        other = tree.branches[at].siding
        if yard.cuts[yard.top[other]].hash == yard.cuts[yard.top[siding]].hash:
            return siding != here and other != here
    return False


@inlined
def _insert(tree: Tree, frame: Record, bound: int, order: int, siding: int) -> None:
    branches, at = tree.branches, frame.end
    frame.end += 1
    while at > frame.next and _after(tree, branches[at - 1], bound, order):
        to, origin = branches[at], branches[at - 1]
        to.bound, to.order, to.siding = origin.bound, origin.order, origin.siding
        at -= 1
    branches[at].bound, branches[at].order, branches[at].siding = bound, order, siding


@inlined
def _after(tree: Tree, branch: Record, bound: int, order: int) -> bool:
    if tree.state[0].shuffle or branch.bound == bound:
        return bool(branch.order > order)
    return bool(branch.bound > bound)
