"""Values each stack of a state cut by cut, for its children to be scored from.

The states of a beam differ in few cuts, so a track is read only from where it differs from the
last state's.
"""

from typing import NamedTuple

import numpy as np

from planner.backends.search.free.kernels.estimate import (
    LAST,
    RIGHT,
    Guide,
    Pile,
    empty_pile,
    held_value,
    link,
    stacked,
    track_value,
)
from planner.backends.search.free.kernels.shortlist import Shortlist
from planner.backends.search.free.kernels.state import (
    GONE,
    NONE,
    PLACE,
    Job,
    Row,
    built,
    item,
    span,
)
from planner.backends.search.jit import Integers, Record, Records, inlined, kernel, merged, record

_PILE = ("soonest", "settled", "block", "filled")
SPOT = record("kind", *_PILE, "room", real=("near", "pile", "value", "hope"))
"""A cut on a track, or its buffer stop: the link to its inner neighbour, the pile up to and with
it, and that pile's `value` with the track's room counted. Once the cut is coupled, the track and
any more cuts from it add no less than `hope`."""

SHELF = record("stop", "exit", "last", "known", "train")
"""By track: the spots of its buffer `stop`, of the cut at its `exit`, and its `last`. Those up to
`known` are read for this `train`; none if that is NONE."""

HELD = record("kind", real=("near", "value", "pulls", "hope"))
"""By cut of the string: its link to the next one, and the string's value and `pulls` of wanted cuts
up to and with it. Once it is left on an unsettled pile, the rest are not expected to add less than
`hope`."""

FOCUS = record(
    *("parent", "now", "due", "held", "untidy", "kept"),
    real=("spent", "haul", "tracks", "cutoff", "thrift"),
)
"""`now` is the rank that urgency is measured from, and `thrift` what the price so far weighs.
Of the state in hand: the rank that is `due`, the size `held` and the price to `haul` it, and the
value of all `tracks`, of which so many are `untidy`. Of the children, so many are `kept`, and
no more that score `cutoff` or over."""


class Brood(NamedTuple):
    shortlist: Shortlist
    spots: Records
    sorts: Row
    """By spot; NONE at a buffer stop."""
    shelves: Records
    held: Records
    suited: Integers
    """By group: a track with a cut of it at the exit, or NONE."""
    focus: Records


@inlined
def train_on(job: Job, guide: Guide, row: Row, track: int) -> int:
    if track == len(job.capacity) - 1 and row[GONE] < job.leaving:
        return item(row, GONE)
    return int(guide.next_train[track])


@kernel
def rank_due(job: Job, guide: Guide, row: Row) -> int:
    for index in range(row[GONE], len(job.trains)):
        train = job.trains[index]
        if train.first < train.end:
            track = len(job.capacity) - 1
            while not job.tracks[train.tracks, track]:
                track -= 1
            block = built(job, row, train, track)[1]
            if block < train.end or index < job.leaving:
                return int(guide.ranks[min(block, train.end - 1)])
    return 0


@inlined
def survey(job: Job, guide: Guide, brood: Brood, row: Row) -> None:
    """Take the whereabouts of each group from this state, for all until the next survey."""
    for stack in range(len(job.capacity) + 1):
        start, end = span(row, stack)
        for at in range(start, end):
            guide.where[job.sorts[row[at]].group] = (
                stack if stack < len(job.capacity) else row[PLACE]
            )
    for track in range(len(job.capacity)):
        brood.shelves[track].known = NONE


@inlined
def pile_at(spot: Record) -> Pile:
    return Pile(spot.pile, spot.soonest, spot.settled != 0, spot.block, spot.filled)


@inlined
def _note(job: Job, guide: Guide, spot: Record, pile: Pile, train: int, room: int) -> None:
    spot.pile, spot.soonest, spot.settled, spot.block, spot.filled = pile
    spot.room, spot.value = room, track_value(job, guide.weights[0], pile, train, room)


@inlined
def _hope(guide: Guide, brood: Brood, at: int) -> float:
    by, spot, inner = guide.weights[0], brood.spots[at], item(brood.sorts, at - 1)
    hope: float = brood.spots[at - 1].value + min(by.far_wanted, by.far_stray)
    if inner == NONE:
        return hope
    held = held_value(guide, inner, spot.kind, spot.near, 0.0, brood.focus[0].now)
    return float(min(hope, held + brood.spots[at - 1].hope))


@merged
def read_track(job: Job, guide: Guide, brood: Brood, row: Row, track: int) -> None:
    start, end = span(row, track)
    focus, shelf, train = brood.focus[0], brood.shelves[track], train_on(job, guide, row, track)
    if shelf.known == NONE or shelf.train != train:
        _note(
            job, guide, brood.spots[shelf.stop], empty_pile(job, train), train, job.capacity[track]
        )
        shelf.known, shelf.train = shelf.stop, train
    shelf.exit = shelf.stop + end - start
    same, last, shift = shelf.stop, min(shelf.known, shelf.exit), start - shelf.stop
    while same < last and brood.sorts[np.uint64(same + 1)] == row[np.uint64(same + shift)]:
        same += 1
    pile, room = pile_at(brood.spots[same]), brood.spots[same].room
    for at in range(same + 1, shelf.exit + 1):
        sort, spot = item(row, at - 1 + shift), brood.spots[at]
        spot.kind, spot.near = link(job, guide, sort, item(brood.sorts, at - 1))
        pile = stacked(job, guide, pile, track, train, sort, spot.kind, spot.near, focus.now)
        spot.hope = _hope(guide, brood, at)
        brood.sorts[at], shelf.known, room = sort, at, room - job.sorts[sort].size
        _note(job, guide, spot, pile, train, room)
    top, sort = brood.spots[shelf.exit], item(brood.sorts, shelf.exit)
    focus.tracks, focus.untidy = focus.tracks + top.value, focus.untidy + (not top.settled)
    if sort != NONE and guide.aims[sort].rank < LAST:
        brood.suited[job.sorts[sort].group] = track


@merged
def read_string(job: Job, guide: Guide, brood: Brood, row: Row) -> None:
    start, end = span(row, len(job.capacity))
    focus, value, pulls, kind, near = brood.focus[0], 0.0, 0.0, RIGHT, 0.0
    focus.held, focus.haul = 0, 0.0
    for at in range(start, end):
        sort, spot = item(row, at), brood.held[at - start]
        aim = guide.aims[sort]
        value += held_value(guide, sort, kind, near, focus.haul, focus.now)
        pulls += aim.pull * (aim.goal != NONE)
        if at + 1 < end:
            kind, near = link(job, guide, sort, item(row, at + 1))
        spot.kind, spot.near, spot.value, spot.pulls = kind, near, value, pulls
        focus.held, focus.haul = focus.held + job.sorts[sort].size, focus.haul + aim.haul
