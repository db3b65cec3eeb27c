"""The value of a through siding that is worked from both ends.

Some of its cuts leave by one end, some by the other, and those between them stay. The value is that
of the best such split. It is found in one reading towards an end, which carries three alternatives:
all cuts so far leave by the *back*, which is the other end; the last ones stay; or the last ones
leave by this end.
"""

import numpy as np

from planner.backends.search.free.kernels.estimate import (
    LAST,
    ON_DELIVERY,
    ON_SPARE,
    SAME_KIND,
    Heuristic,
    Place,
    Prefix,
    blocking,
    coupling,
    with_cut,
)
from planner.backends.search.free.kernels.state import NONE, Job, is_far
from planner.backends.search.jit import Record, inlined, record

_WHOLE = 2**40
"""Wagons that fill any block."""

SPLIT = record(
    "back_needs",  # as in `Prefix`, if all cuts leave by the back
    "last_turn",  # of the last cut
    "earlier_turn",  # the latest turn of the earlier cuts that are not yet in any cut's way
    "needs",  # as in `Prefix`, for the best split in which no cut leaves by this end
    "block",  # the same
    "filled",  # the same
    real=(
        "back",  # the value if all cuts leave by the back
        "last_runs",  # of the last cuts with one turn
        "last_pulls",  # the same
        "earlier_runs",  # of those earlier cuts
        "earlier_pulls",  # the same
        "value",  # goes with `needs`
    ),
)


@inlined
def start_split(split: Record) -> None:
    split.back = split.value = split.last_runs = split.last_pulls = 0
    split.earlier_runs = split.earlier_pulls = split.back_needs = split.needs = split.filled = 0
    split.last_turn = split.earlier_turn = split.block = NONE


@inlined
def _add_at_back(
    job: Job,
    heuristic: Heuristic,
    before: Record,
    split: Record,
    place: Place,
    cuts: tuple[int, int],
    now: int,
) -> None:
    """The `cuts` are the last and the new one. Seen from the back, the new one is the innermost.

    So a run is counted at its outermost cut, and a cut is found to be in the way only when a sooner
    one is read. Only two groups of cuts wait for that, so the count is not exact.
    """
    (outer, inner), back, by = cuts, heuristic.ends[place.end].other, heuristic.weights[0]
    cut, value = heuristic.assigned[inner], before.back
    kind, closeness = ON_SPARE if cut.turn < LAST else ON_DELIVERY, 0.0
    if outer == NONE:
        value += by.visited + by.visited_way * heuristic.ways[back, 0].metres
    else:
        kind, closeness = coupling(job, heuristic, outer, inner, is_far(job.network, back))
    # At the back of a train's track, every cut is in the way of that train.
    soonest = LAST
    if place.train != NONE and place.end == place.track:
        soonest = heuristic.turns[job.trains[place.train].first] - 1
    so_far = Prefix(value, soonest, False, 0, 0, before.back_needs)
    there = Place(back, place.track, NONE)
    so_far = with_cut(job, heuristic, so_far, there, inner, kind, closeness, now)
    runs, pulls, earlier_turn = before.last_runs, before.last_pulls, before.earlier_turn
    earlier_runs, earlier_pulls = before.earlier_runs, before.earlier_pulls
    value = so_far.value
    if cut.turn < before.last_turn:
        if cut.turn < earlier_turn:
            runs, pulls = runs + earlier_runs, pulls + earlier_pulls
            earlier_runs, earlier_pulls, earlier_turn = 0.0, 0.0, NONE
        value += blocking(heuristic, runs, pulls, cut.turn - now)
        runs = pulls = 0.0
    elif cut.turn > before.last_turn:
        earlier_runs, earlier_pulls = earlier_runs + runs, earlier_pulls + pulls
        earlier_turn, runs, pulls = before.last_turn, 0.0, 0.0
    split.back, split.back_needs, split.last_turn = value, so_far.needs, cut.turn
    split.last_runs, split.last_pulls = runs + (kind > SAME_KIND), pulls + cut.pull_share
    split.earlier_runs, split.earlier_pulls = earlier_runs, earlier_pulls
    split.earlier_turn = earlier_turn


@inlined
def _train_from_behind(
    job: Job, heuristic: Heuristic, before: Record, train: int, outer: int
) -> Prefix:
    """A train's cuts that may stay, read from its last block so far towards its first."""
    cut, wagons = heuristic.assigned[outer], job.classes[outer].wagons
    if cut.train != train:
        return Prefix(np.inf, LAST, True, NONE, 0, 0)
    if cut.block == before.block:
        return Prefix(before.value, LAST, True, cut.block, before.filled + wagons, before.needs)
    if cut.block + 1 == before.block and before.filled >= job.blocks[before.block].wagons:
        return Prefix(before.value, LAST, True, cut.block, wagons, before.needs)
    return Prefix(before.back, LAST, True, cut.block, _WHOLE, before.back_needs)


@inlined
def with_cut_split(
    job: Job,
    heuristic: Heuristic,
    prefix: Prefix,
    before: Record,
    split: Record,
    place: Place,
    cuts: tuple[int, int],
    joint: tuple[int, float],
    now: int,
) -> Prefix:
    """As `with_cut`, for the best split. `split` may be the record `before`, which it follows."""
    (kind, closeness), outer, train = joint, cuts[1], place.train
    is_behind_train = train != NONE and place.end != place.track
    if is_behind_train:
        staying = _train_from_behind(job, heuristic, before, train, outer)
        is_begun = staying.block == job.trains[train].first
        best = staying if is_begun else Prefix(np.inf, LAST, True, 0, 0, 0)
    else:
        staying = best = with_cut(job, heuristic, prefix, place, outer, kind, closeness, now)
        if not prefix.settled and train == NONE:
            staying = Prefix(before.value, LAST, True, 0, before.filled, before.needs)
            staying = with_cut(job, heuristic, staying, place, outer, kind, closeness, now)
            best = staying if staying.value <= best.value else best
    _add_at_back(job, heuristic, before, split, place, cuts, now)
    by_back = Prefix(split.back, LAST, train == NONE, 0, 0, split.back_needs)
    if not is_behind_train and not (staying.settled and staying.value <= by_back.value):
        staying = by_back
    split.value, split.needs = staying.value, staying.needs
    split.block, split.filled = staying.block, staying.filled
    return by_back if by_back.value < best.value else best
