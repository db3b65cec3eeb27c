"""Scores visits to the far ends of through sidings.

The cached values of a track run from its back to its exit, so they are of no use here. Each child
reads the track again, and therefore only the visits that are likely to matter are scored.
"""

from planner.backends.search.free.kernels.estimate import (
    RIGHT,
    Heuristic,
    coupling,
    empty_prefix,
    held_value,
    track_value,
    with_cut,
)
from planner.backends.search.free.kernels.expansion import Expansion
from planner.backends.search.free.kernels.shortlist import keep
from planner.backends.search.free.kernels.state import (
    NONE,
    PLACE,
    Job,
    Network,
    Row,
    item,
    may_leave,
    span,
)
from planner.backends.search.free.kernels.tail import FINISHING, stays_coupled, tail_value
from planner.backends.search.jit import inlined, kernel, merged


@inlined
def _has_cut_for_far_side(heuristic: Heuristic, row: Row, stack: int) -> bool:
    at, stop = span(row, stack)
    while at < stop and heuristic.assigned[row[at]].side != 1:
        at += 1
    return at < stop


@kernel
def note_far_work(
    network: Network, job: Job, heuristic: Heuristic, expansion: Expansion, row: Row
) -> None:
    """After the tracks have been read."""
    current = expansion.current[0]
    current.far_work = 0
    for stack in range(job.string + 1):
        if network.far[row[PLACE] if stack == job.string else stack]:
            if stack < job.string:
                current.far_work |= not expansion.prefixes[expansion.caches[stack].whole].settled
        elif _has_cut_for_far_side(heuristic, row, stack):
            current.far_work, current.unsettled = 1, current.unsettled + 1


@kernel
def _reread(
    job: Job, heuristic: Heuristic, expansion: Expansion, row: Row, track: int, count: int
) -> tuple[float, bool]:
    """The value of a track after a visit to its back, and whether it is settled then."""
    current, train = expansion.current[0], expansion.caches[track].train
    (start, stop), tail = span(row, track), span(row, job.string)[1]
    prefix, inner, size = empty_prefix(job, train), NONE, 0
    for step in range(count, stop - start):
        outer = item(row, tail + step if step < 0 else start + step)
        kind, closeness = coupling(job, heuristic, outer, inner, False)
        place = track, train, size
        prefix = with_cut(job, heuristic, prefix, place, outer, kind, closeness, current.now)
        inner, size = outer, size + job.classes[outer].size
    current.reread += stop - start - count
    room = job.capacity[track] - size
    return track_value(job, heuristic.weights[0], prefix, train, room), prefix.settled


@merged
def _couplings(
    network: Network,
    job: Job,
    heuristic: Heuristic,
    expansion: Expansion,
    row: Row,
    end: int,
    spent: float,
    others: float,
) -> None:
    """The locomotive does not run round unless there is work that needs the far side."""
    current, track = expansion.current[0], network.track[end]
    (first, tail), (start, stop) = span(row, job.string), span(row, track)
    if not (network.far[row[PLACE]] or current.far_work):
        return
    value, pulls, kind, closeness = 0.0, 0.0, RIGHT, 0.0
    length, haul_price = current.held, current.haul_price
    if first < tail and start < stop:
        value, pulls = (
            expansion.held[tail - 1 - first].value,
            expansion.held[tail - 1 - first].pulls,
        )
        kind, closeness = coupling(job, heuristic, item(row, tail - 1), item(row, start), True)
    for at in range(start, stop):
        outer, cut = item(row, at), heuristic.assigned[row[at]]
        length += job.classes[outer].size
        value += held_value(job, heuristic, outer, kind, closeness, haul_price, current.now, True)
        if length > network.headroom[end] or others + value >= current.cutoff:
            break
        haul_price += cut.haul_price
        pulls += cut.pull_share * (cut.destination != NONE)
        if at + 1 < stop:
            kind, closeness = coupling(job, heuristic, outer, item(row, at + 1), True)
            fits = length + job.classes[row[at + 1]].size <= network.headroom[end]
            if fits and kind == RIGHT:
                continue
        score = others + value + tail_value(job, heuristic, expansion, outer, end, pulls)
        score += _reread(job, heuristic, expansion, row, track, at + 1 - start)[0]
        if score < current.cutoff:
            keep(expansion.shortlist, current, end, at + 1 - start, spent, score)


@merged
def _uncouplings(
    network: Network,
    job: Job,
    heuristic: Heuristic,
    expansion: Expansion,
    row: Row,
    end: int,
    spent: float,
    others: float,
) -> None:
    current, track, by = expansion.current[0], network.track[end], heuristic.weights[0]
    (first, tail), cache = span(row, job.string), expansion.caches[track]
    room, length = expansion.prefixes[cache.whole].room, current.held
    before = expansion.prefixes[cache.whole].track_value
    nearest = max(first, tail - (cache.longest - cache.whole))
    for at in range(tail - 1, nearest - 1, -1):
        cut = job.classes[row[at]]
        if not may_leave(job, cut, track, room):
            break
        room, length, score = room - cut.size, length - cut.size, others + by.light
        if at > first:
            new_tail, held = item(row, at - 1), expansion.held[at - 1 - first]
            goes_on = at > nearest and may_leave(job, job.classes[new_tail], track, room)
            if goes_on and stays_coupled(heuristic, held.kind, new_tail):
                continue
            score = others + held.value
            score += tail_value(job, heuristic, expansion, new_tail, end, held.pulls)
        # More cuts at the back seldom make a track better.
        if length > network.headroom[end] or (at > first and score + before >= current.cutoff):
            continue
        value, is_settled = _reread(job, heuristic, expansion, row, track, at - tail)
        if at == first and is_settled and not current.unsettled:
            score = others - FINISHING
        if score + value < current.cutoff:
            keep(expansion.shortlist, current, end, at - tail, spent, score + value)


@kernel
def list_at_back(
    network: Network,
    job: Job,
    heuristic: Heuristic,
    expansion: Expansion,
    row: Row,
    end: int,
    spent: float,
    others: float,
) -> None:
    """`others` is the score of such a child, but for this track and the string."""
    _couplings(network, job, heuristic, expansion, row, end, spent, others)
    _uncouplings(network, job, heuristic, expansion, row, end, spent, others)
