"""How local search picks a siding for the next cut in hand."""

import numpy as np

from planner.backends.search.jit import Record, inlined, kernel, scramble
from planner.backends.search.trips.kernels.board import NEVER, Board, lacking, position, takes
from planner.backends.search.trips.kernels.prices import Prices, outlook

_WASTE = 1.5
"""Typical moves that the worst fit in time is taken to cost."""


@inlined
def chance(mood: Record) -> float:
    """A random number above 0 and up to 1."""
    mood.random += 1
    return ((scramble(mood.random) & 0xFFFFFF) + 1) / 0x1000000


@kernel
def choose(board: Board, prices: Prices, mood: Record, avoid: int, noise: float) -> int:
    """The siding that looks best, give or take `noise`; -1 if none may take the cut."""
    now = board.now[0]
    move = board.moves[now.move]
    best, least = -1, np.inf
    for siding in range(len(board.top)):
        if siding == move.siding or siding == avoid or not takes(board, siding, move.cut):
            continue
        score = min(outlook(board, prices, siding), NEVER >> 8)
        if score < least:
            liking = score + _waste(board, mood, siding) + noise * chance(mood)
            if liking < least:
                best, least, move.score = siding, liking, score
    now.work += 2 * len(board.top)
    return best


@inlined
def _waste(board: Board, mood: Record, siding: int) -> float:
    """What the bounds do not see: a siding that stays undisturbed for long is worth keeping for
    a cut that needs it, and a cut that must move again had best do so late."""
    cut = board.cuts[board.moves[board.now[0].move].cut]
    top = board.cuts[board.top[siding]]
    waste: float = _WASTE * mood.typical * abs(top.soonest - cut.due) / board.trips
    return waste


@inlined
def least_overfilled(board: Board, mood: Record) -> int:
    """For a cut that no siding may take: where it does least harm."""
    move = board.moves[board.now[0].move]
    best, least = -1, np.inf
    for siding in range(len(board.top)):
        harm = lacking(board, siding, move.cut) + chance(mood)
        if siding != move.siding and harm < least:
            best, least = siding, harm
    return best


@inlined
def stays_coupled(board: Board) -> bool:
    """Whether the next cut is part of a run, and fits where the cut beneath it went."""
    index = board.now[0].move
    move = board.moves[index]
    return move.coupled and not move.opens and takes(board, position(board, index), move.cut)
