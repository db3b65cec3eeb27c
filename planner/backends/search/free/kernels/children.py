"""Scores every visit that can follow a state, each in constant time, and keeps the best."""

from typing import NamedTuple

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

_FINISHING = 1.0
"""Taken off the score of a state with nothing left to move, so that no beam passes it by."""

SPOT = record("kind", real=("near", "value", "pulls"))
"""By place in the row: the cut's link to its inner neighbour, and the value of its stack up to and
with it. In the string, also the `pulls` of wanted cuts up to it."""

TOP = record("soonest", "settled", "block", "filled", "room", "train", real=("pile", "value"))
"""By track: its whole pile, and that pile's value with the track's room counted."""

CHILD = record("parent", "track", "count", real=("score", "spent"))

FOCUS = record(
    *("parent", "now", "due", "held", "untidy", "kept", "most"),
    real=("spent", "haul", "tracks", "cutoff", "thrift"),
)
"""`now` is the rank that urgency is measured from, and `thrift` what the price so far weighs.
Of the state in hand: the rank that is `due`, the size `held` and the price to `haul` it, and the
value of all `tracks`, of which so many are `untidy`. Of the children, `kept` out of `most`, all
scored under `cutoff`."""


class Brood(NamedTuple):
    children: Records
    """A heap, with the worst on top."""
    spots: Records
    tops: Records
    suited: Integers
    """By group: a track with a cut of it at the exit, or NONE."""
    focus: Records


@inlined
def copy_child(to: Record, origin: Record) -> None:
    to.parent, to.track, to.count = origin.parent, origin.track, origin.count
    to.score, to.spent = origin.score, origin.spent


@inlined
def sink(children: Records, count: int, score: float) -> int:
    """Open a place in the heap for a score, in that of the worst."""
    at = 0
    while 2 * at + 1 < count:
        below = 2 * at + 1
        below += below + 1 < count and children[below + 1].score > children[below].score
        if children[below].score <= score:
            break
        copy_child(children[at], children[below])
        at = below
    return at


@kernel
def _keep(brood: Brood, track: int, count: int, spent: float, score: float) -> None:
    focus, children = brood.focus[0], brood.children
    if focus.kept < focus.most:
        at, focus.kept = focus.kept, focus.kept + 1
        while at and children[(at - 1) // 2].score < score:
            copy_child(children[at], children[(at - 1) // 2])
            at = (at - 1) // 2
    else:
        at = sink(children, focus.kept, score)
    child = children[at]
    child.parent, child.track, child.count = focus.parent, track, count
    child.score, child.spent = score, spent
    if focus.kept == focus.most:
        focus.cutoff = children[0].score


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
def _note_whereabouts(job: Job, guide: Guide, row: Row) -> None:
    for stack in range(len(job.capacity) + 1):
        start, end = span(row, stack)
        for at in range(start, end):
            guide.where[job.sorts[row[at]].group] = (
                stack if stack < len(job.capacity) else row[PLACE]
            )


@merged
def _read_track(job: Job, guide: Guide, brood: Brood, row: Row, track: int) -> None:
    start, end = span(row, track)
    focus, top, by = brood.focus[0], brood.tops[track], guide.weights[0]
    train = train_on(job, guide, row, track)
    pile, room, inner = empty_pile(job, train), job.capacity[track], NONE
    for at in range(start, end):
        sort, spot = item(row, at), brood.spots[at]
        spot.kind, spot.near = link(job, guide, sort, inner)
        pile = stacked(job, guide, pile, track, train, sort, spot.kind, spot.near, focus.now)
        room, inner = room - job.sorts[sort].size, sort
        spot.value = track_value(job, by, pile, train, room)
    top.pile, top.soonest, top.settled, top.block, top.filled = pile
    top.room, top.train, top.value = room, train, track_value(job, by, pile, train, room)
    focus.tracks, focus.untidy = focus.tracks + top.value, focus.untidy + (not pile.settled)
    if inner != NONE and guide.aims[inner].rank < LAST:
        brood.suited[job.sorts[inner].group] = track


@merged
def _read_string(job: Job, guide: Guide, brood: Brood, row: Row) -> None:
    start, end = span(row, len(job.capacity))
    focus, value, pulls, kind, near = brood.focus[0], 0.0, 0.0, RIGHT, 0.0
    focus.held, focus.haul = 0, 0.0
    for at in range(start, end):
        sort, spot = item(row, at), brood.spots[at]
        aim = guide.aims[sort]
        value += held_value(guide, sort, kind, near, focus.haul, focus.now)
        pulls += aim.pull * (aim.goal != NONE)
        if at + 1 < end:
            kind, near = link(job, guide, sort, item(row, at + 1))
        spot.kind, spot.near, spot.value, spot.pulls = kind, near, value, pulls
        focus.held, focus.haul = focus.held + job.sorts[sort].size, focus.haul + aim.haul


@inlined
def _far_value(job: Job, guide: Guide, brood: Brood, sort: int, track: int, pulls: float) -> float:
    """What the string's far end promises: a useful coupling at the next visit, or none."""
    aim, by = guide.aims[sort], guide.weights[0]
    assembly = len(job.capacity) - 1
    way = job.distance[track, assembly if aim.goal == NONE else aim.goal]
    value: float = by.held_way * pulls * way
    if aim.rank == LAST:
        return float(value + by.far_stray)
    suited = brood.suited[job.sorts[sort].group]
    if suited in (NONE, track):
        suited = aim.goal if aim.rank == brood.focus[0].due else NONE
        if aim.before != NONE and brood.suited[aim.before] != NONE:
            suited = brood.suited[aim.before]
    if suited in (NONE, track):
        return float(value + by.far_wanted + by.far_unsuited)
    return float(value + by.far_wanted + by.far_way * job.distance[track, suited])


@inlined
def _is_firm(guide: Guide, kind: int, sort: int) -> bool:
    """A right link is broken only for want of room, unless it is in a kind that must be counted."""
    return kind == RIGHT and guide.aims[sort].base == NONE


@merged
def _couplings(job: Job, guide: Guide, brood: Brood, row: Row, track: int, spent: float) -> None:
    focus, top, by = brood.focus[0], brood.tops[track], guide.weights[0]
    (start, end), (first, last) = span(row, track), span(row, len(job.capacity))
    others, length, haul = focus.thrift * spent + focus.tracks - top.value, focus.held, focus.haul
    value, pulls, kind, near = 0.0, 0.0, RIGHT, 0.0
    if first < last and start < end:
        value, pulls = brood.spots[last - 1].value, brood.spots[last - 1].pulls
        kind, near = link(job, guide, item(row, last - 1), item(row, end - 1))
    for at in range(end - 1, start - 1, -1):
        sort = item(row, at)
        length += job.sorts[sort].size
        if length > job.limit:
            break
        value += held_value(guide, sort, kind, near, haul, focus.now)
        haul += guide.aims[sort].haul
        pulls += guide.aims[sort].pull * (guide.aims[sort].goal != NONE)
        kind, near = brood.spots[at].kind, brood.spots[at].near
        if at == start:
            left = track_value(job, by, empty_pile(job, top.train), top.train, job.capacity[track])
        elif (
            _is_firm(guide, kind, sort)
            and length + job.sorts[row[at - 1]].size <= job.limit
            and brood.spots[at - 1].value > 0
        ):
            continue
        else:
            left = brood.spots[at - 1].value
        score = others + left + value + _far_value(job, guide, brood, sort, track, pulls)
        if score < focus.cutoff:
            _keep(brood, track, end - at, spent, score)


@merged
def _uncouplings(job: Job, guide: Guide, brood: Brood, row: Row, track: int, spent: float) -> None:
    focus, top, by = brood.focus[0], brood.tops[track], guide.weights[0]
    (start, end), (first, last) = span(row, track), span(row, len(job.capacity))
    others, room, length = focus.thrift * spent + focus.tracks - top.value, top.room, focus.held
    pile = Pile(top.pile, top.soonest, top.settled != 0, top.block, top.filled)
    for at in range(last - 1, first - 1, -1):
        sort = item(row, at)
        cut = job.sorts[sort]
        if cut.size > room or not job.tracks[cut.allowed, track]:
            break
        kind, near = brood.spots[at].kind, brood.spots[at].near
        if at == last - 1:
            kind, near = link(job, guide, sort, item(row, end - 1) if start < end else NONE)
        pile = stacked(job, guide, pile, track, top.train, sort, kind, near, focus.now)
        room, length = room - cut.size, length - cut.size
        score = others + track_value(job, by, pile, top.train, room)
        if at == first and pile.settled and not focus.untidy:
            score -= _FINISHING
        elif at == first:
            score += by.light
        else:
            far, spot = item(row, at - 1), brood.spots[at - 1]
            goes_on = job.sorts[far].size <= room and job.tracks[job.sorts[far].allowed, track]
            if goes_on and _is_firm(guide, spot.kind, far):
                continue
            score += spot.value + _far_value(job, guide, brood, far, track, spot.pulls)
        if score < focus.cutoff and length <= job.limit:
            _keep(brood, track, at - last, spent, score)


@kernel
def list_children(job: Job, guide: Guide, brood: Brood, row: Row, anywhere: bool) -> None:
    """A second visit to one track is of use only if it is the first, or a train has just left."""
    focus, by, assembly = brood.focus[0], guide.weights[0], len(job.capacity) - 1
    focus.due, focus.tracks, focus.untidy = rank_due(job, guide, row), 0.0, 0
    _note_whereabouts(job, guide, row)
    for track in range(assembly + 1):
        _read_track(job, guide, brood, row, track)
    _read_string(job, guide, brood, row)
    for track in range(assembly + 1):
        start, end = span(row, track)
        if anywhere or track != row[PLACE] or (track == assembly and start == end):
            spent = focus.spent + by.visit + focus.haul + by.metre * job.distance[row[PLACE], track]
            _couplings(job, guide, brood, row, track, spent)
            _uncouplings(job, guide, brood, row, track, spent)
    for track in range(assembly + 1):
        start, end = span(row, track)
        if start < end and guide.aims[row[end - 1]].rank < LAST:
            brood.suited[job.sorts[row[end - 1]].group] = NONE
