"""Rules out many sidings at once, for a target that would not have to move again from any.

The target goes to a *dummy siding*, which *covers* those real ones. The dummy is 0 m from
everywhere, has as much room as the roomiest of them, and closes when the target leaves. Any plan
that leaves the target on a covered siding can be copied: the target, and whatever joins it there,
goes to the dummy instead. The copy has the same trips, drops and wagons, and no more metres. So a
bound found with the dummy holds for all the sidings covered. Only if that bound is too weak is
each of them tried in turn.
"""

from planner.backends.search.jit import inlined
from planner.backends.search.trips.kernels.nodes import Tree
from planner.backends.search.trips.kernels.yard_state import YardState, locomotive_at

_RETRY_SHARE = 4
"""After a dummy has wasted `n` nodes on a cut, that cut gets none for this many times `n` nodes."""


@inlined
def _covers(yard: YardState, siding: int) -> bool:
    """The siding where the locomotive stands is not covered: going on there saves a drop."""
    index = yard.now[0].move
    due = yard.cuts[yard.moves[index].cut].due
    stays = yard.cuts[yard.top[siding]].earliest_due > due
    return bool(stays and siding != locomotive_at(yard, index))


@inlined
def begin_relaxation(yard: YardState, tree: Tree) -> int:
    """Make a dummy siding ready for the node just opened, and return it; -1 if not worthwhile."""
    now, state = yard.now[0], tree.state[0]
    frame, move = tree.frames[now.move], yard.moves[now.move]
    covered = room = 0
    for at in range(frame.next, frame.end):
        branch = tree.branches[at]
        if branch.bound < state.threshold and _covers(yard, branch.siding):
            covered, room = covered + 1, max(room, yard.cuts[yard.top[branch.siding]].room)
    if covered < state.fewest_covered:
        return -1
    frame.nodes_before = state.nodes
    if tree.credit[move.cut] < 0:
        return -1
    for siding in range(tree.sidings, len(yard.top)):
        if yard.cuts[yard.top[siding]].earliest_due == yard.trips and siding != move.siding:
            frame.outer_relaxed_at, state.relaxed_at = state.relaxed_at, now.move
            now.extra_room = room
            return siding
    return -1


@inlined
def end_relaxation(yard: YardState, tree: Tree, least: int) -> None:
    """Back at the node that tried a dummy, raise the bounds of the branches that it covered."""
    now, state = yard.now[0], tree.state[0]
    frame = tree.frames[now.move]
    state.relaxed_at, ruled_out = frame.outer_relaxed_at, 0
    for at in range(frame.next, frame.end):
        branch = tree.branches[at]
        if branch.bound < state.threshold and _covers(yard, branch.siding):
            branch.bound = max(branch.bound, least)
            ruled_out += branch.bound >= state.threshold
    cut = yard.moves[now.move].cut
    tree.credit[cut] += (ruled_out - 1) * (state.nodes - frame.nodes_before)


@inlined
def restore_credit(yard: YardState, tree: Tree) -> None:
    """On leaving a node that was refused a dummy, bring the cut's next try of one nearer."""
    index = yard.now[0].move
    nodes_before = tree.frames[index].nodes_before
    if nodes_before and tree.credit[yard.moves[index].cut] < 0:
        tree.credit[yard.moves[index].cut] += (tree.state[0].nodes - nodes_before) // _RETRY_SHARE
