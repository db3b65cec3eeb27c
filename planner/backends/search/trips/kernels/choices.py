"""How annealing picks a siding for the next cut in hand."""

import numpy as np

from planner.backends.search.jit import Record, inlined, kernel, scramble
from planner.backends.search.trips.kernels.prices import Prices, placement_bound
from planner.backends.search.trips.kernels.yard_state import (
    INFINITY,
    YardState,
    accepts,
    locomotive_at,
    violation_on,
)

_TIMING_PENALTY = 1.5
"""The greatest `_timing_penalty`, in prices of a typical move."""


@inlined
def uniform(state: Record) -> float:
    """A random number above 0 and up to 1."""
    state.random += 1
    return ((scramble(state.random) & 0xFFFFFF) + 1) / 0x1000000


@kernel
def choose(yard: YardState, prices: Prices, state: Record, avoid: int, noise: float) -> int:
    """The siding that looks best, give or take `noise`; -1 if none may take the cut."""
    now = yard.now[0]
    move = yard.moves[now.move]
    best, least = -1, np.inf
    for siding in range(len(yard.top)):
        if siding == move.siding or siding == avoid or not accepts(yard, siding, move.cut):
            continue
        score = min(placement_bound(yard, prices, siding), INFINITY >> 8)
        if score < least:
            noisy_score = score + _timing_penalty(yard, state, siding) + noise * uniform(state)
            if noisy_score < least:
                best, least, move.score = siding, noisy_score, score
    now.work += 2 * len(yard.top)
    return best


@inlined
def _timing_penalty(yard: YardState, state: Record, siding: int) -> float:
    """Prefer a siding that is next due at about the same time as the cut.

    The bounds miss two things. A siding that stays undisturbed for long is worth keeping for a cut
    that needs it. And a cut that must move again had best do so late.
    """
    cut = yard.cuts[yard.moves[yard.now[0].move].cut]
    top = yard.cuts[yard.top[siding]]
    penalty: float = _TIMING_PENALTY * state.typical * abs(top.earliest_due - cut.due) / yard.trips
    return penalty


@inlined
def least_overfilled(yard: YardState, state: Record) -> int:
    """For a cut that no siding may take: where it does least harm."""
    move = yard.moves[yard.now[0].move]
    best, least = -1, np.inf
    for siding in range(len(yard.top)):
        violation_score = violation_on(yard, siding, move.cut) + uniform(state)
        if siding != move.siding and violation_score < least:
            best, least = siding, violation_score
    return best


@inlined
def stays_coupled(yard: YardState) -> bool:
    """Whether the next cut is part of a run, and fits where the cut beneath it went."""
    index = yard.now[0].move
    move = yard.moves[index]
    return (
        move.well_coupled
        and not move.starts_pull
        and accepts(yard, locomotive_at(yard, index), move.cut)
    )
