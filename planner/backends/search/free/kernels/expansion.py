"""Values each stack of a state cut by cut, so that its children can be scored in constant time.

The states of a beam differ in few cuts. So the values of each track are cached, and a track is read
only from where it differs from that of the last state.
"""

from typing import NamedTuple

import numpy as np

from planner.backends.search.free.kernels.clock import INCOMPLETE, LATENESS
from planner.backends.search.free.kernels.estimate import (
    LAST,
    RIGHT,
    Heuristic,
    Prefix,
    coupling,
    empty_prefix,
    held_value,
    must_cross,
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
    Row,
    built,
    is_far,
    item,
    span,
    track_at,
)
from planner.backends.search.jit import Integers, Record, Records, inlined, kernel, merged, record

PREFIX = record(
    "kind",  # of the coupling between its last cut and the one before
    "soonest",  # as in `Prefix`
    "settled",  # the same
    "block",  # the same
    "filled",  # the same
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
    "kept",  # children in the shortlist
    "parent",  # the place in the beam of the state in hand, which the rest describe
    "due",  # the turn of the first block that is not in place
    "held",  # the size of the string
    "wagons",  # in the string
    "unsettled",  # tracks with a cut that must move
    "far_work",  # 1 if some cut can be fetched or left only from the far side
    "reread",  # cuts that were read again, to score visits to the backs of through sidings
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
    caches: Records
    """By track."""
    held: Records
    """By cut of the string."""
    exposed: Integers
    """By group: a track with a wanted cut of it at the exit, or NONE."""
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
    for track in range(job.track_count):
        expansion.caches[track].known = NONE


@inlined
def as_prefix(cached: Record) -> Prefix:
    return Prefix(cached.value, cached.soonest, cached.settled != 0, cached.block, cached.filled)


@inlined
def _store(job: Job, by: Record, cached: Record, prefix: Prefix, train: int, room: int) -> None:
    cached.value, cached.soonest, cached.settled, cached.block, cached.filled = prefix
    cached.room, cached.track_value = room, track_value(job, by, prefix, train, room)


@merged
def _best_case(job: Job, heuristic: Heuristic, expansion: Expansion, at: int, far: bool) -> float:
    by, now = heuristic.weights[0], expansion.current[0].now
    cached, shorter = expansion.prefixes[at], expansion.prefixes[at - 1]
    best: float = shorter.track_value + min(by.tail_wanted, by.tail_spare)
    inner = item(expansion.last_cuts, at - 1)
    if inner != NONE:
        held = held_value(job, heuristic, inner, cached.kind, cached.closeness, 0.0, now, far)
        best = min(best, held + shorter.best_case)
    return best


@merged
def read_track(job: Job, heuristic: Heuristic, expansion: Expansion, row: Row, track: int) -> None:
    current, cache, by = expansion.current[0], expansion.caches[track], heuristic.weights[0]
    prefixes, last_cuts = expansion.prefixes, expansion.last_cuts
    (start, stop), train = span(row, track), train_on(job, heuristic, row, track)
    capacity, far = job.capacity[track], is_far(job.network, track)
    if cache.known == NONE or cache.train != train:
        _store(job, by, prefixes[cache.empty], empty_prefix(job, train), train, capacity)
        cache.known, cache.train = cache.empty, train
    cache.whole = cache.empty + stop - start
    same, last, shift = cache.empty, min(cache.known, cache.whole), start - cache.empty
    while same < last and last_cuts[np.uint64(same + 1)] == row[np.uint64(same + shift)]:
        same += 1
    prefix, room = as_prefix(prefixes[same]), prefixes[same].room
    for at in range(same + 1, cache.whole + 1):
        outer, cached = item(row, at - 1 + shift), prefixes[at]
        kind, closeness = coupling(job, heuristic, outer, item(last_cuts, at - 1), far)
        place = track, train, capacity - room
        prefix = with_cut(job, heuristic, prefix, place, outer, kind, closeness, current.now)
        cached.kind, cached.closeness = kind, closeness
        cached.best_case = _best_case(job, heuristic, expansion, at, far)
        last_cuts[at], cache.known, room = outer, at, room - job.classes[outer].size
        _store(job, by, cached, prefix, train, room)
    whole, top = prefixes[cache.whole], item(last_cuts, cache.whole)
    current.tracks += whole.track_value
    current.unsettled += not whole.settled
    if top != NONE:
        cut = heuristic.assigned[top]
        if cut.turn < LAST and not must_cross(job.network, cut, far):
            expansion.exposed[cut.group] = track


@merged
def read_string(job: Job, heuristic: Heuristic, expansion: Expansion, row: Row) -> None:
    (start, stop), far = span(row, job.string), is_far(job.network, item(row, PLACE))
    current, value, pulls, kind, closeness = expansion.current[0], 0.0, 0.0, RIGHT, 0.0
    current.held, current.wagons, current.haul_price = 0, 0, 0.0
    for at in range(start, stop):
        outer, held = item(row, at), expansion.held[at - start]
        cut, haul_price = heuristic.assigned[outer], current.haul_price
        value += held_value(job, heuristic, outer, kind, closeness, haul_price, current.now, far)
        pulls += cut.pull_share * (cut.destination != NONE)
        if at + 1 < stop:
            kind, closeness = coupling(job, heuristic, outer, item(row, at + 1), far)
        held.kind, held.closeness, held.value, held.pulls = kind, closeness, value, pulls
        current.held += job.classes[outer].size
        current.wagons += job.classes[outer].wagons
        current.haul_price += cut.haul_price
