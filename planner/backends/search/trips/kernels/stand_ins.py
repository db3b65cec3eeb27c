"""Rules out many sidings at once, for a target that would not have to move again from any.

The target goes to a *stand-in*: a spare siding that is 0 m from everywhere, has the most room of
those that it covers, and closes when the target leaves. A plan that leaves the target on one of
them can be copied: whatever joins it there joins it on the stand-in, and the siding itself is
left alone. The copy has the same trips, drops and wagons, and no more metres. So a bound under
the stand-in holds for all the sidings covered, and only if it fails is each tried in turn.
"""

from planner.backends.search.jit import inlined
from planner.backends.search.trips.kernels.board import Board, position
from planner.backends.search.trips.kernels.nodes import Tree

_RETRY_SHARE = 4
"""A stand-in that has failed is tried again once this many times its nodes were spent without."""


@inlined
def _covers(board: Board, siding: int) -> bool:
    """The siding where the locomotive stands is not covered: going on there saves a drop."""
    index = board.now[0].move
    due = board.cuts[board.moves[index].cut].due
    stays = board.cuts[board.top[siding]].soonest > due
    return bool(stays and siding != position(board, index))


@inlined
def stand_in_for(board: Board, tree: Tree) -> int:
    """Make a stand-in ready for the node just opened, and return it; -1 if none is worth it."""
    now, state = board.now[0], tree.state[0]
    frame, move = tree.frames[now.move], board.moves[now.move]
    covered = room = 0
    for at in range(frame.next, frame.end):
        branch = tree.branches[at]
        if branch.bound < state.threshold and _covers(board, branch.siding):
            covered, room = covered + 1, max(room, board.cuts[board.top[branch.siding]].room)
    if covered < state.fewest_covered:
        return -1
    frame.began = state.nodes
    if tree.credit[move.cut] < 0:
        return -1
    for siding in range(tree.sidings, len(board.top)):
        if board.cuts[board.top[siding]].soonest == board.trips and siding != move.siding:
            frame.outer, state.supposing = state.supposing, now.move
            now.lent = room
            return siding
    return -1


@inlined
def end_supposing(board: Board, tree: Tree, least: int) -> None:
    """Back at the node that tried a stand-in, raise the bounds of the branches that it covered."""
    now, state = board.now[0], tree.state[0]
    frame = tree.frames[now.move]
    state.supposing, ruled_out = frame.outer, 0
    for at in range(frame.next, frame.end):
        branch = tree.branches[at]
        if branch.bound < state.threshold and _covers(board, branch.siding):
            branch.bound = max(branch.bound, least)
            ruled_out += branch.bound >= state.threshold
    cut = board.moves[now.move].cut
    tree.credit[cut] += (ruled_out - 1) * (state.nodes - frame.began)


@inlined
def forgive(board: Board, tree: Tree) -> None:
    """On leaving a node whose branches a stand-in might have saved."""
    index = board.now[0].move
    began = tree.frames[index].began
    if began and tree.credit[board.moves[index].cut] < 0:
        tree.credit[board.moves[index].cut] += (tree.state[0].nodes - began) // _RETRY_SHARE
