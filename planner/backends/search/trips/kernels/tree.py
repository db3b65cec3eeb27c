"""Depth-first branch and bound, one blocker a level, that can pause at any node."""

from planner.backends.search.jit import Record, entry, inlined, merged, scramble
from planner.backends.search.trips.kernels.board import (
    NEVER,
    Board,
    advance,
    finished,
    place,
    position,
    rewind,
    takes,
)
from planner.backends.search.trips.kernels.bounds import remainder
from planner.backends.search.trips.kernels.nodes import Tree, recall, remember, state_key
from planner.backends.search.trips.kernels.prices import Prices, outlook, price
from planner.backends.search.trips.kernels.rivalry import Scratch
from planner.backends.search.trips.kernels.stand_ins import end_supposing, forgive, stand_in_for

PAUSED, FOUND, EXHAUSTED = range(3)


@entry
def explore(board: Board, prices: Prices, scratch: Scratch, tree: Tree, until: int) -> int:
    """Go on until the board holds a plan under the threshold, the pass ends, or work is up."""
    now, state = board.now[0], tree.state[0]
    advance(board)
    if state.restart:
        state.restart, state.opened, state.nodes, state.supposing = 0, 0, 0, -1
        rewind(board, 0)
    while now.work < until and not now.full:
        frame = tree.frames[now.move]
        if not state.opened:
            state.opened = 1
            _open(board, prices, scratch, tree)
            if not finished(board):
                _descend(board, tree, stand_in_for(board, tree))
            elif frame.least < state.threshold:
                if state.supposing < 0:
                    return FOUND
                # A plan that uses a stand-in is none, and shows that the stand-in proves nothing.
                _ascend(board, tree, state.supposing, 0)
        elif frame.next < frame.end:
            _descend(board, tree, _next_branch(tree, frame))
        else:
            _close(board, prices, tree, frame)
            if now.move == 0:
                return EXHAUSTED
            _ascend(board, tree, now.move - 1, frame.least)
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
def _descend(board: Board, tree: Tree, siding: int) -> None:
    if siding >= 0:
        place(board, siding)
        tree.state[0].opened = 0


@inlined
def _ascend(board: Board, tree: Tree, index: int, least: int) -> None:
    """Go back to a node, with the least price of the branch that it was trying."""
    rewind(board, index)
    if index == tree.state[0].supposing:
        end_supposing(board, tree, least)
    else:
        tree.frames[index].least = min(tree.frames[index].least, least)


@inlined
def _close(board: Board, prices: Prices, tree: Tree, frame: Record) -> None:
    forgive(board, tree)
    frame.least = max(frame.least, frame.floor)
    if frame.key:
        still = frame.least - price(prices, board.now[0]) if frame.least < NEVER else NEVER
        remember(tree.table, frame.key, still)


@merged
def _open(board: Board, prices: Prices, scratch: Scratch, tree: Tree) -> None:
    """Bound the node that the board stands at, and list its branches."""
    now, state = board.now[0], tree.state[0]
    frame = tree.frames[now.move]
    frame.next = frame.end = tree.frames[now.move - 1].end if now.move else 0
    frame.least, frame.key, frame.began = NEVER, 0, 0
    frame.floor = spent = price(prices, now)
    state.nodes += 1
    now.work += 8 + 2 * len(board.top)
    if now.drops > state.drops or now.wagons > state.wagons or now.metres > state.metres:
        return
    if finished(board):
        frame.least = spent
        return
    if board.log[now.trip - 1].first == now.move:
        frame.key = state_key(board, tree)
        frame.floor = min(spent + recall(tree.table, frame.key), NEVER)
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
