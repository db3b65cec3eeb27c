"""Depth-first branch and bound, one blocker a level, that can pause at any node."""

from typing import NamedTuple

from planner.backends.search.kernels.board import (
    NEVER,
    Board,
    Integers,
    Record,
    Records,
    advance,
    finished,
    place,
    position,
    record,
    rewind,
    scramble,
    takes,
)
from planner.backends.search.kernels.bounds import remainder
from planner.backends.search.kernels.jit import entry, inlined
from planner.backends.search.kernels.prices import Prices, outlook, price
from planner.backends.search.kernels.rivalry import Scratch

PAUSED, FOUND, EXHAUSTED = range(3)

FRAME = record("next", "end", "least", "floor", "key")
"""A node: its untried branches, the least price seen beneath it, its own bound, and its key
in the table (0 within a trip)."""

BRANCH = record("bound", "order", "siding")

PASS = record("threshold", "restart", "opened", "nodes", "shuffle", "drops", "wagons", "metres")
"""One pass looks for plans priced under `threshold` and within the caps that follow."""


class Tree(NamedTuple):
    frames: Records
    branches: Records
    table: Integers
    """Shared by all workers: by state, the least that is still to be charged."""
    state: Records


@entry
def explore(board: Board, prices: Prices, scratch: Scratch, tree: Tree, until: int) -> int:
    """Go on until the board holds a plan under the threshold, the pass ends, or work is up."""
    now, state = board.now[0], tree.state[0]
    advance(board)
    if state.restart:
        state.restart = state.opened = state.nodes = 0
        rewind(board, 0)
    while now.work < until and not now.full:
        frame = tree.frames[now.move]
        if not state.opened:
            state.opened = 1
            _open(board, prices, scratch, tree)
            if finished(board) and frame.least < state.threshold:
                return FOUND
        elif frame.next < frame.end:
            branch = tree.branches[frame.next]
            frame.next += 1
            if branch.bound < state.threshold:
                place(board, branch.siding)
                state.opened = 0
            else:
                frame.least = min(frame.least, branch.bound)
        else:
            frame.least = max(frame.least, frame.floor)
            if frame.key:
                _remember(tree.table, frame.key, frame.least - price(prices, now))
            if now.move == 0:
                return EXHAUSTED
            rewind(board, now.move - 1)
            tree.frames[now.move].least = min(tree.frames[now.move].least, frame.least)
    return PAUSED


@inlined
def _open(board: Board, prices: Prices, scratch: Scratch, tree: Tree) -> None:
    """Bound the node that the board stands at, and list its branches."""
    now, state = board.now[0], tree.state[0]
    frame = tree.frames[now.move]
    frame.next = frame.end = tree.frames[now.move - 1].end if now.move else 0
    frame.least, frame.key = NEVER, 0
    frame.floor = spent = price(prices, now)
    state.nodes += 1
    now.work += 8 + 2 * len(board.top)
    if now.drops > state.drops or now.wagons > state.wagons or now.metres > state.metres:
        return
    if finished(board):
        frame.least = spent
        return
    if board.log[now.trip - 1].first == now.move:
        frame.key = _key(board, tree)
        frame.floor = min(spent + _recall(tree.table, frame.key), NEVER)
        if frame.floor >= state.threshold:
            frame.least, frame.key = frame.floor, 0
            return
    cheapest = _branch(board, prices, tree, spent)
    rest = remainder(board, prices, scratch, state.threshold - cheapest)
    frame.least = min(frame.least + rest, NEVER)
    for at in range(frame.next, frame.end):
        tree.branches[at].bound = min(tree.branches[at].bound + rest, NEVER)


@inlined
def _branch(board: Board, prices: Prices, tree: Tree, spent: int) -> int:
    """List the sidings for the next cut, the most promising first. Returns their least bound."""
    now, state = board.now[0], tree.state[0]
    frame, move = tree.frames[now.move], board.moves[now.move]
    if frame.next + len(board.top) > len(tree.branches):
        now.full = 1
        return NEVER
    cheapest = NEVER
    for siding in range(len(board.top)):
        if siding == move.siding or not takes(board, siding, move.cut):
            continue
        bound = min(spent + outlook(board, prices, siding), NEVER)
        cheapest = min(cheapest, bound)
        if bound >= state.threshold:
            frame.least = min(frame.least, bound)
        elif not _has_twin(board, tree, siding):
            gap = board.cuts[board.top[siding]].soonest - board.cuts[move.cut].due
            order = gap if gap >= 0 else board.trips - gap
            if state.shuffle:
                order = scramble(now.hash + state.shuffle + siding)
            _insert(tree, frame, bound, order, siding)
    return cheapest


@inlined
def _has_twin(board: Board, tree: Tree, siding: int) -> bool:
    """A siding that mirrors one already listed, cuts and all, leads to the same prices."""
    frame, here = tree.frames[board.now[0].move], position(board, board.now[0].move)
    for at in range(frame.next, frame.end):
        other = tree.branches[at].siding
        if board.cuts[board.top[other]].hash == board.cuts[board.top[siding]].hash:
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


@inlined
def _key(board: Board, tree: Tree) -> int:
    """Under a cap, what is left of it is part of the state."""
    now, state = board.now[0], tree.state[0]
    key = board.log[now.trip - 1].hash
    key = scramble(key + (state.drops - now.drops if state.drops < NEVER else -1))
    key = scramble(key + (state.wagons - now.wagons if state.wagons < NEVER else -1))
    return scramble(key + (state.metres - now.metres if state.metres < NEVER else -1))


@inlined
def _recall(table: Integers, key: int) -> int:
    # An entry that two threads wrote at once fails this test, so the table needs no lock.
    slot = key & (len(table) - 1)
    value = table[slot, 1]
    return value if table[slot, 0] ^ scramble(value) == key else 0


@inlined
def _remember(table: Integers, key: int, value: int) -> None:
    slot = key & (len(table) - 1)
    table[slot, 0], table[slot, 1] = key ^ scramble(value), value
