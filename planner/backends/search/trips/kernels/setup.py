"""Puts the cuts on a new board."""

from planner.backends.search.jit import Integers, entry, scramble
from planner.backends.search.trips.kernels.board import Board, push


@entry
def stack_up(board: Board, order: Integers) -> None:
    """`order` lists the cuts of each siding from its buffer stop outwards."""
    for index in range(len(board.cuts)):
        board.cuts[index].key = scramble(board.cuts[index].key + 1)
    for siding in range(len(board.top)):
        buffer_stop = board.cuts[board.top[siding]]
        buffer_stop.hash = scramble(buffer_stop.key + buffer_stop.room)
        board.now[0].hash += buffer_stop.hash
    for at in range(len(order)):
        push(board, order[at], board.cuts[order[at]].siding)
