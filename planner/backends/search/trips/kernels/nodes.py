"""What branch and bound keeps of the nodes on its path, and of the states that it has left."""

from typing import NamedTuple

from planner.backends.search.jit import Integers, Records, inlined, record, scramble
from planner.backends.search.trips.kernels.yard_state import INFINITY, YardState

FRAME = record(
    "next",  # the index in `Tree.branches` of its first untried branch
    "end",  # the index after its last branch
    "least",  # the least price, or bound on a price, met beneath it so far
    "lower_bound",  # on the price of any plan beneath it, known when it was opened
    "key",  # its key in the transposition table, or 0 in the middle of a trip
    "outer_relaxed_at",  # while it tries a dummy siding: the `relaxed_at` to restore afterwards
    "nodes_before",  # the pass's count of nodes when it could have tried a dummy siding, or 0
)
"""A node on the path from the root. The node at depth `n` chooses the siding for move `n`."""

BRANCH = record(
    "bound",  # a lower bound on the price of any plan that takes it
    "order",  # decides which is tried first: among equal bounds, or among all when shuffled
    "siding",  # where the blocker goes
)

PASS = record(
    "threshold",  # the pass looks for plans whose price is under this
    "restart",  # 1 if the next call must begin a new pass
    "expanded",  # 1 if the current node's branches have been listed
    "nodes",  # how many nodes the pass has opened
    "shuffle",  # a seed for a random order of branches, or 0 for the most promising first
    "relaxed_at",  # the depth of the innermost node that is trying a dummy siding, or -1
    "fewest_covered",  # a dummy siding is tried only in place of at least so many real ones
    "drops",  # the cap on drops
    "wagons",  # the cap on wagons
    "metres",  # the cap on metres
)
"""One depth-first pass over the tree."""


class Tree(NamedTuple):
    sidings: int
    """The number of real sidings. Those numbered from here on are dummies."""
    frames: Records
    """By depth: a `FRAME`."""
    branches: Records
    """A stack of the `BRANCH`es of all those frames."""
    credit: Integers
    """By cut: the nodes that dummy sidings have saved, less those that they have wasted."""
    table: Integers
    """The transposition table, which all workers share. A row has a check word, and the least
    price that is still to be charged from one state."""
    state: Records
    """One `PASS`."""


@inlined
def state_key(yard: YardState, tree: Tree) -> int:
    """Under a cap, what is left of it is part of the state."""
    now, state = yard.now[0], tree.state[0]
    key = yard.log[now.trip - 1].hash
    key = scramble(key + (state.drops - now.drops if state.drops < INFINITY else -1))
    key = scramble(key + (state.wagons - now.wagons if state.wagons < INFINITY else -1))
    return scramble(key + (state.metres - now.metres if state.metres < INFINITY else -1))


@inlined
def look_up(table: Integers, key: int) -> int:
    # An entry that two threads wrote at once fails this test, so the table needs no lock.
    slot = key & (len(table) - 1)
    value = table[slot, 1]
    return value if table[slot, 0] ^ scramble(value) == key else 0


@inlined
def store(table: Integers, key: int, value: int) -> None:
    slot = key & (len(table) - 1)
    table[slot, 0], table[slot, 1] = key ^ scramble(value), value
