"""What branch and bound keeps of the nodes on its path, and of the states that it has left."""

from typing import NamedTuple

from planner.backends.search.jit import Integers, Records, inlined, record, scramble
from planner.backends.search.trips.kernels.board import NEVER, Board

FRAME = record("next", "end", "least", "floor", "key", "outer", "began")
"""A node: its untried branches, the least price seen beneath it, its own bound, and its key
in the table (0 within a trip). The last two are for a node that tries a stand-in."""

BRANCH = record("bound", "order", "siding")

PASS = record(
    *("threshold", "restart", "opened", "nodes", "shuffle", "supposing", "fewest_covered"),
    *("drops", "wagons", "metres"),
)
"""One pass looks for plans priced under `threshold` and within the three caps. `supposing` is
the innermost node that is trying a stand-in, or -1."""


class Tree(NamedTuple):
    sidings: int
    """The real ones. The board's others are stand-ins."""
    frames: Records
    branches: Records
    credit: Integers
    """By cut: the nodes that stand-ins have saved, less those that they have wasted."""
    table: Integers
    """Shared by all workers: by state, the least that is still to be charged."""
    state: Records


@inlined
def state_key(board: Board, tree: Tree) -> int:
    """Under a cap, what is left of it is part of the state."""
    now, state = board.now[0], tree.state[0]
    key = board.log[now.trip - 1].hash
    key = scramble(key + (state.drops - now.drops if state.drops < NEVER else -1))
    key = scramble(key + (state.wagons - now.wagons if state.wagons < NEVER else -1))
    return scramble(key + (state.metres - now.metres if state.metres < NEVER else -1))


@inlined
def recall(table: Integers, key: int) -> int:
    # An entry that two threads wrote at once fails this test, so the table needs no lock.
    slot = key & (len(table) - 1)
    value = table[slot, 1]
    return value if table[slot, 0] ^ scramble(value) == key else 0


@inlined
def remember(table: Integers, key: int, value: int) -> None:
    slot = key & (len(table) - 1)
    table[slot, 0], table[slot, 1] = key ^ scramble(value), value
