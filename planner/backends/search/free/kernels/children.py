"""Scores the visits that can follow a state, each in constant time, and keeps the best.

A track is given up as soon as no further cut is likely to bring a visit under the cutoff.
"""

from planner.backends.search.free.kernels.estimate import (
    LAST,
    RIGHT,
    Guide,
    Pile,
    held_value,
    link,
    stacked,
    track_value,
)
from planner.backends.search.free.kernels.reading import (
    Brood,
    pile_at,
    rank_due,
    read_string,
    read_track,
)
from planner.backends.search.free.kernels.shortlist import keep
from planner.backends.search.free.kernels.state import NONE, PLACE, Job, Row, item, span
from planner.backends.search.jit import inlined, kernel, merged

_FINISHING = 1.0
"""Taken off the score of a state with nothing left to move, so that no beam passes it by."""


@inlined
def _suited(job: Job, guide: Guide, brood: Brood, sort: int, track: int) -> int:
    """Another track than this, where a wanted cut would make a useful coupling; or NONE."""
    aim = guide.aims[sort]
    suited = brood.suited[job.sorts[sort].group]
    if suited in (NONE, track):
        suited = aim.goal if aim.rank == brood.focus[0].due else NONE
        if aim.before != NONE and brood.suited[aim.before] != NONE:
            suited = brood.suited[aim.before]
    return NONE if suited == track else int(suited)


@inlined
def _far_value(job: Job, guide: Guide, brood: Brood, sort: int, track: int, pulls: float) -> float:
    """What the string's far end promises: a useful coupling at the next visit, or none."""
    aim, by = guide.aims[sort], guide.weights[0]
    assembly = len(job.capacity) - 1
    way = job.distance[track, assembly if aim.goal == NONE else aim.goal]
    value: float = by.held_way * pulls * way
    if aim.rank == LAST:
        return float(value + by.far_stray)
    suited = _suited(job, guide, brood, sort, track)
    if suited == NONE:
        return float(value + by.far_wanted + by.far_unsuited)
    return float(value + by.far_wanted + by.far_way * job.distance[track, suited])


@inlined
def _is_firm(guide: Guide, kind: int, sort: int) -> bool:
    """A right link is broken only for want of room, unless it is in a kind that must be counted."""
    return kind == RIGHT and guide.aims[sort].base == NONE


@merged
def _note_hopes(job: Job, guide: Guide, brood: Brood, row: Row) -> None:
    """As if each cut were left on the track that it is bound for, and blocked nothing there.

    That is no bound: it leaves out the worth of room, and where the block before a cut stands.
    """
    first, last = span(row, len(job.capacity))
    by, now = guide.weights[0], brood.focus[0].now
    hope, unsettled = by.light, Pile(0.0, LAST, False, 0, 0)
    for at in range(first, last):
        sort, held = item(row, at), brood.held[at - first]
        aim, held.hope = guide.aims[sort], hope
        track = item(row, PLACE) if aim.goal == NONE else aim.goal
        left = stacked(job, guide, unsettled, track, NONE, sort, held.kind, held.near, now).value
        far = by.far_stray
        if aim.rank < LAST:
            far = by.far_wanted + by.far_unsuited * (_suited(job, guide, brood, sort, NONE) == NONE)
        hope = min(hope + left, held.value + far)


@merged
def _couplings(job: Job, guide: Guide, brood: Brood, row: Row, track: int, spent: float) -> None:
    focus, shelf = brood.focus[0], brood.shelves[track]
    first, last = span(row, len(job.capacity))
    others = focus.thrift * spent + focus.tracks - brood.spots[shelf.exit].value
    value, pulls, kind, near, length, haul = 0.0, 0.0, RIGHT, 0.0, focus.held, focus.haul
    if first < last and shelf.stop < shelf.exit:
        value, pulls = brood.held[last - 1 - first].value, brood.held[last - 1 - first].pulls
        kind, near = link(job, guide, item(row, last - 1), item(brood.sorts, shelf.exit))
    for at in range(shelf.exit, shelf.stop, -1):
        sort, left = item(brood.sorts, at), brood.spots[at - 1].value
        length += job.sorts[sort].size
        if length > job.limit:
            break
        value += held_value(guide, sort, kind, near, haul, focus.now)
        haul += guide.aims[sort].haul
        pulls += guide.aims[sort].pull * (guide.aims[sort].goal != NONE)
        kind, near = brood.spots[at].kind, brood.spots[at].near
        if others + value + brood.spots[at].hope >= focus.cutoff:
            break
        if others + left + value >= focus.cutoff:
            continue
        goes_on = at - 1 > shelf.stop and length + job.sorts[brood.sorts[at - 1]].size <= job.limit
        if goes_on and left > 0 and _is_firm(guide, kind, sort):
            continue
        score = others + left + value + _far_value(job, guide, brood, sort, track, pulls)
        if score < focus.cutoff:
            keep(brood.shortlist, focus, track, shelf.exit + 1 - at, spent, score)


@merged
def _uncouplings(job: Job, guide: Guide, brood: Brood, row: Row, track: int, spent: float) -> None:
    focus, shelf, by = brood.focus[0], brood.shelves[track], guide.weights[0]
    (first, last), top = span(row, len(job.capacity)), brood.spots[shelf.exit]
    others, room, length = focus.thrift * spent + focus.tracks - top.value, top.room, focus.held
    pile, nearest = pile_at(top), max(first, last - (shelf.last - shelf.exit))
    for at in range(last - 1, nearest - 1, -1):
        sort = item(row, at)
        cut = job.sorts[sort]
        if cut.size > room or not job.tracks[cut.allowed, track]:
            break
        kind, near = brood.held[at - first].kind, brood.held[at - first].near
        if at == last - 1:
            kind, near = link(job, guide, sort, item(brood.sorts, shelf.exit))
        pile = stacked(job, guide, pile, track, shelf.train, sort, kind, near, focus.now)
        room, length = room - cut.size, length - cut.size
        score = others + track_value(job, by, pile, shelf.train, room)
        if not pile.settled and score + brood.held[at - first].hope >= focus.cutoff:
            break
        if at == first and pile.settled and not focus.untidy:
            score -= _FINISHING
        elif at == first:
            score += by.light
        else:
            far, spot = item(row, at - 1), brood.held[at - 1 - first]
            if score + spot.value >= focus.cutoff:
                continue
            goes_on = job.sorts[far].size <= room and job.tracks[job.sorts[far].allowed, track]
            if goes_on and at > nearest and _is_firm(guide, spot.kind, far):
                continue
            score += spot.value + _far_value(job, guide, brood, far, track, spot.pulls)
        if score < focus.cutoff and length <= job.limit:
            keep(brood.shortlist, focus, track, at - last, spent, score)


@kernel
def list_children(job: Job, guide: Guide, brood: Brood, row: Row, anywhere: bool) -> None:
    """A second visit to one track is of use only if it is the first, or a train has just left."""
    focus, by, assembly = brood.focus[0], guide.weights[0], len(job.capacity) - 1
    focus.due, focus.tracks, focus.untidy = rank_due(job, guide, row), 0.0, 0
    for track in range(assembly + 1):
        read_track(job, guide, brood, row, track)
    read_string(job, guide, brood, row)
    _note_hopes(job, guide, brood, row)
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
