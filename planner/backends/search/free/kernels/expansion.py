"""Values each stack of a state cut by cut, so that its children can be scored in constant time.

The states of a beam differ in few cuts. So the values of each track are cached, for each end that
is worked, and a track is read only from where it differs from that of the last state.
"""

from typing import NamedTuple

import numpy as np

from planner.backends.search.free.kernels.clock import INCOMPLETE, LATENESS
from planner.backends.search.free.kernels.estimate import (
    LAST,
    RIGHT,
    Heuristic,
    Place,
    Prefix,
    coupling,
    empty_prefix,
    held_value,
    track_value,
    with_cut,
)
from planner.backends.search.free.kernels.shortlist import Shortlist
from planner.backends.search.free.kernels.state import (
    DEPARTED,
    NONE,
    PLACE,
    Clock,
    Job,
    Network,
    Row,
    built,
    is_far,
    item,
    span,
    track_at,
)
from planner.backends.search.free.kernels.through import start_split, with_cut_split
from planner.backends.search.jit import Integers, Record, Records, inlined, kernel, merged, record

PREFIX = record(
    "kind",  # of the coupling between its last cut and the one before
    "soonest",  # as in `Prefix`
    "settled",  # the same
    "block",  # the same
    "filled",  # the same
    "needs",  # the same
    "room",  # that it leaves on the track, in units of size
    real=(
        "closeness",  # of that coupling
        "value",  # as in `Prefix`
        "track_value",  # that value with the room counted
        "best_case",  # if its last cut is coupled, the least that the track and further cuts add
    ),
)

TRACK_CACHE = record(
    "empty",  # the index of the track's empty prefix; the longer ones follow it
    "whole",  # the index of the prefix that holds all its cuts in the state in hand
    "longest",  # the index of the longest prefix that there is room for
    "known",  # the prefixes up to this index have been read; NONE if none has
    "train",  # the train that they were read for, or NONE
)

HELD = record(
    "kind",  # of the coupling between this cut of the string and the next towards the tail
    real=(
        "closeness",  # of that coupling
        "value",  # of the string up to and with this cut
        "pulls",  # of its cuts that have a destination, over the pull limit
        "best_case",  # if this cut is left, the least that those before it are expected to add
    ),
)

CURRENT = record(
    "now",  # the turn from which urgency is measured, for the whole depth
    "overdue",  # orders that are overdue in the leading state, for the whole depth
    "niches",  # that had a state at the last depth
    "round",  # how often the shortlist has been emptied
    "kept",  # children in the shortlist
    "parent",  # the place in the beam of the state in hand, which the rest describe
    "family",  # a hash that is equal for states of one family
    "niche",  # of the children that are being listed
    "due",  # the turn of the first block that is not in place
    "unsettled",  # tracks with a cut that must move
    "needs",  # what the cuts that must move need, as in `Prefix`
    real=(
        "spent",  # the price so far
        "haul_price",  # of hauling the string to one visit
        "tracks",  # the value of all tracks
        "cutoff",  # a child that scores this or more is not kept
        "cost_weight",  # what the price so far weighs in a score, from 1 down
    ),
)


class Expansion(NamedTuple):
    shortlist: Shortlist
    prefixes: Records
    last_cuts: Row
    """By prefix: the class of its last cut; NONE if it is empty."""
    splits: Records
    """By prefix, where both ends are worked; and a last one for the cuts that a child leaves."""
    caches: Records
    """By end."""
    held: Records
    """By cut of the string."""
    exposed: Integers
    """By side and group: an end at which a wanted cut of that group stands first, or NONE."""
    current: Records
    """One record."""


@inlined
def train_on(job: Job, heuristic: Heuristic, row: Row, track: int) -> int:
    if track == job.assembly and row[DEPARTED] < job.leaving:
        return item(row, DEPARTED)
    return int(heuristic.staying_train[track])


@merged
def _turn_of_next_block(job: Job, heuristic: Heuristic, row: Row) -> int:
    for at in range(len(heuristic.train_sequence)):
        index = heuristic.train_sequence[at]
        train = job.trains[index]
        if index >= row[DEPARTED] and train.first < train.stop:
            track = job.assembly
            while not job.track_sets[train.tracks, track]:
                track -= 1
            block = built(job, row, train, track)[1]
            if block < train.stop or index < job.leaving:
                return int(heuristic.turns[min(block, train.stop - 1)])
    return LAST


@kernel
def turn_due(clock: Clock | None, job: Job, heuristic: Heuristic, row: Row, times: Integers) -> int:
    """The turn of the first block or timed delivery that is not in place; 0 if all are."""
    turn = _turn_of_next_block(job, heuristic, row)
    if clock is not None:
        for order in range(len(times) - LATENESS):
            if times[LATENESS + order] == INCOMPLETE:
                turn = min(turn, heuristic.order_turn[order])
    return turn if turn < LAST else 0


@inlined
def note_whereabouts(job: Job, heuristic: Heuristic, expansion: Expansion, row: Row) -> None:
    """Take the whereabouts of each group from this state. That outdates the cached values."""
    for stack in range(job.string + 1):
        start, stop = span(row, stack)
        track = stack if stack < job.string else track_at(job.network, item(row, PLACE))
        for at in range(start, stop):
            heuristic.whereabouts[job.classes[row[at]].group] = track
    for end in range(len(expansion.caches)):
        expansion.caches[end].known = NONE


@inlined
def as_prefix(cached: Record) -> Prefix:
    settled = cached.settled != 0
    return Prefix(cached.value, cached.soonest, settled, cached.block, cached.filled, cached.needs)


@inlined
def _store(job: Job, by: Record, cached: Record, prefix: Prefix, train: int, room: int) -> None:
    cached.value, cached.soonest, cached.settled, cached.block, cached.filled, cached.needs = prefix
    cached.room, cached.track_value = room, track_value(job, by, prefix, train, room)


@merged
def _best_case(job: Job, heuristic: Heuristic, expansion: Expansion, at: int, end: int) -> float:
    by, now = heuristic.weights[0], expansion.current[0].now
    cached, shorter = expansion.prefixes[at], expansion.prefixes[at - 1]
    best: float = shorter.track_value + min(by.tail_wanted, by.tail_spare)
    inner = item(expansion.last_cuts, at - 1)
    if inner != NONE:
        held = held_value(job, heuristic, inner, cached.kind, cached.closeness, 0.0, now, end)
        best = min(best, held + shorter.best_case)
    return best


@inlined
def is_two_ended(network: Network | None, heuristic: Heuristic, end: int) -> bool:
    if network is None:
        return False
    return bool(heuristic.ends[end].other != NONE)


@inlined
def with_next_cut(
    network: Network | None,
    job: Job,
    heuristic: Heuristic,
    expansion: Expansion,
    prefix: Prefix,
    steps: tuple[int, int],
    place: Place,
    cuts: tuple[int, int],
    joint: tuple[int, float],
) -> Prefix:
    """The `cuts` are the last and the next. `steps` are their indexes among the splits."""
    now, splits = expansion.current[0].now, expansion.splits
    if network is not None and heuristic.ends[place.end].other != NONE:
        before, split = splits[steps[0]], splits[steps[1]]
        return with_cut_split(job, heuristic, prefix, before, split, place, cuts, joint, now)
    return with_cut(job, heuristic, prefix, place, cuts[1], joint[0], joint[1], now)


@merged
def read_track(job: Job, heuristic: Heuristic, expansion: Expansion, row: Row, end: int) -> None:
    """Towards that end."""
    current, cache, by = expansion.current[0], expansion.caches[end], heuristic.weights[0]
    prefixes, last_cuts, track = expansion.prefixes, expansion.last_cuts, track_at(job.network, end)
    (start, stop), train = span(row, track), train_on(job, heuristic, row, track)
    place, far = Place(end, track, train), is_far(job.network, end)
    if cache.known == NONE or cache.train != train:
        _store(job, by, prefixes[cache.empty], empty_prefix(job, train), train, job.capacity[track])
        cache.known, cache.train = cache.empty, train
        if is_two_ended(job.network, heuristic, end):
            start_split(expansion.splits[cache.empty])
    cache.whole = cache.empty + stop - start
    same, last = cache.empty, min(cache.known, cache.whole)
    # The cut that follows a prefix stands in the row at `shift + step * prefix`.
    step, shift = (1, start - same) if end == track else (-1, stop - 1 + same)
    if end == track:
        while same < last and last_cuts[np.uint64(same + 1)] == row[np.uint64(shift + same)]:
            same += 1
    else:
        while same < last and last_cuts[np.uint64(same + 1)] == row[np.uint64(shift - same)]:
            same += 1
    prefix, room = as_prefix(prefixes[same]), prefixes[same].room
    for at in range(same + 1, cache.whole + 1):
        inner, outer = item(last_cuts, at - 1), item(row, shift + step * (at - 1))
        cached, joint = prefixes[at], coupling(job, heuristic, outer, inner, far)
        prefix = with_next_cut(
            job.network,
            job,
            heuristic,
            expansion,
            prefix,
            (at - 1, at),
            place,
            (inner, outer),
            joint,
        )
        cached.kind, cached.closeness = joint
        cached.best_case = _best_case(job, heuristic, expansion, at, end)
        last_cuts[at], cache.known, room = outer, at, room - job.classes[outer].size
        _store(job, by, cached, prefix, train, room)
    whole, top = prefixes[cache.whole], item(last_cuts, cache.whole)
    if heuristic.ends[end].counts:
        current.tracks += whole.track_value
        current.unsettled += not whole.settled or whole.value != 0
        current.needs |= whole.needs
    if top != NONE and heuristic.assigned[top].turn < LAST:
        expansion.exposed[int(far), heuristic.assigned[top].group] = end


@inlined
def read_string(job: Job, heuristic: Heuristic, expansion: Expansion, row: Row, end: int) -> None:
    """As it would be at that end."""
    (start, stop), far = span(row, job.string), is_far(job.network, end)
    current, value, pulls, kind, closeness = expansion.current[0], 0.0, 0.0, RIGHT, 0.0
    current.haul_price = 0.0
    for at in range(start, stop):
        outer, held = item(row, at), expansion.held[at - start]
        cut, haul_price = heuristic.assigned[outer], current.haul_price
        value += held_value(job, heuristic, outer, kind, closeness, haul_price, current.now, end)
        pulls += cut.pull_share * (cut.destination != NONE)
        if at + 1 < stop:
            kind, closeness = coupling(job, heuristic, outer, item(row, at + 1), far)
        held.kind, held.closeness, held.value, held.pulls = kind, closeness, value, pulls
        current.haul_price += cut.haul_price
