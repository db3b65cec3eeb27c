"""The inner loop of beam search: list what can follow each partial plan."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.backends.search.jit import Integers, Records, entry, inlined, merged, record, scramble
from planner.backends.search.trips.kernels.board import (
    Board,
    advance,
    finished,
    place,
    rewind,
    takes,
)
from planner.backends.search.trips.kernels.bounds import remainder
from planner.backends.search.trips.kernels.prices import Prices, outlook, price
from planner.backends.search.trips.kernels.rivalry import Scratch

NODE = record("parent", "siding", "length", "trip", "bound", "hash")
"""A partial plan of `length` moves: that of its `parent`, and one more to `siding`. `trip` is
the one that its next move belongs to, or the number of trips once it is complete."""

SWEEP = record("next", "count", "trip", "to_beat", "drops", "wagons", "metres")
"""The `next` node to extend, and the `count` of children so far, within the caps that follow."""


class Beam(NamedTuple):
    nodes: Records
    paths: NDArray[np.int16]
    """A row of sidings for each node. Neighbours share their starts, so little is replayed."""
    children: Records
    state: Records


@entry
def extend(board: Board, prices: Prices, scratch: Scratch, beam: Beam, until: int) -> None:
    """Extend the nodes that are at the sweep's trip by one move, and carry the others over.

    The board is left at the last node looked at.
    """
    now, state = board.now[0], beam.state[0]
    advance(board)
    while state.next < len(beam.nodes) and now.work < until:
        node = beam.nodes[state.next]
        if node.trip == state.trip:
            _go_to(board, beam.paths[state.next], node.length)
            if not finished(board) and not now.full:
                _list_children(board, prices, scratch, beam)
        else:
            beam.children[state.count] = node
            beam.children[state.count].parent = state.next
            state.count += 1
        state.next += 1


@inlined
def _go_to(board: Board, path: Integers, length: int) -> None:
    shared = 0
    while shared < min(board.now[0].move, length) and board.moves[shared].to == path[shared]:
        shared += 1
    rewind(board, shared)
    for index in range(shared, length):
        place(board, np.int64(path[index]))  # type: ignore[arg-type]


@merged
def _list_children(board: Board, prices: Prices, scratch: Scratch, beam: Beam) -> None:
    now, state = board.now[0], beam.state[0]
    length, move = now.move, board.moves[now.move]
    spent = price(prices, now)
    spent += remainder(board, prices, scratch, state.to_beat - spent)
    for siding in range(len(board.top)):
        if siding == move.siding or not takes(board, siding, move.cut):
            continue
        bound = spent + outlook(board, prices, siding)
        if bound >= state.to_beat:
            continue
        place(board, siding)
        child = beam.children[state.count]
        child.parent, child.siding, child.length = state.next, siding, length + 1
        child.trip, child.bound, child.hash = now.trip - 1, bound, now.hash
        if finished(board):
            child.trip, child.bound = board.trips, price(prices, now)
        elif not board.moves[now.move].opens:
            child.hash += scramble(siding + 1)
        capped = now.drops > state.drops or now.wagons > state.wagons or now.metres > state.metres
        state.count += not capped
        rewind(board, length)
