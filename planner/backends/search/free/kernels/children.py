"""Scores the visits that can follow a state, each in constant time, and keeps the best.

A track is given up as soon as no further cut is likely to bring a visit under the cutoff.
"""

from planner.backends.search.free.kernels.clock import NOW, lateness_by, start_of_visit, ticks_for
from planner.backends.search.free.kernels.estimate import (
    BEFORE,
    BEYOND,
    LAST,
    MOST_STRETCHES,
    OUTWARDS,
    RIGHT,
    Heuristic,
    Place,
    Prefix,
    coupling,
    held_value,
    track_value,
    with_cut,
)
from planner.backends.search.free.kernels.expansion import (
    Expansion,
    as_prefix,
    read_string,
    read_track,
    turn_due,
    with_next_cut,
)
from planner.backends.search.free.kernels.shortlist import keep
from planner.backends.search.free.kernels.state import (
    NONE,
    PLACE,
    Clock,
    Job,
    Load,
    Network,
    Row,
    changed,
    is_far,
    item,
    load,
    may_hold,
    may_leave,
    most_coupled,
    note_string,
    route,
    shared_load,
    span,
    track_at,
)
from planner.backends.search.free.kernels.tail import (
    FINISHING,
    may_need_parting,
    stays_coupled,
    suiting_end,
    tail_value,
)
from planner.backends.search.jit import Integers, Record, inlined, kernel, merged, scramble


@merged
def _note_best_cases(
    job: Job, heuristic: Heuristic, expansion: Expansion, row: Row, end: int
) -> None:
    """As if each cut of the string were left at its destination, and blocked nothing there.

    That is no bound: it leaves out the worth of room, and where the block before a cut stands.
    """
    first, tail = span(row, job.string)
    by, now = heuristic.weights[0], expansion.current[0].now
    best, unsettled = by.light, Prefix(0.0, LAST, False, 0, 0, 0)
    for at in range(first, tail):
        outer, held = item(row, at), expansion.held[at - first]
        cut, held.best_case = heuristic.assigned[outer], best
        place = Place(cut.arrives_at, track_at(job.network, cut.arrives_at), NONE)
        left = with_cut(job, heuristic, unsettled, place, outer, held.kind, held.closeness, now)
        as_tail = by.tail_spare
        if cut.turn < LAST:
            is_unsuited = suiting_end(job, heuristic, expansion, outer, end, NONE) == NONE
            as_tail = by.tail_wanted + by.tail_unsuited * is_unsuited
        if heuristic.held_ways[heuristic.ends[end].zone, cut.column].stops:
            as_tail = by.tail_handover
        best = min(best + left.value, held.value + as_tail)


@inlined
def _mark_of_coupling(heuristic: Heuristic, one: int, other: int) -> int:
    """A family's hash is the sum of these, and of the marks of the cuts in the string."""
    if NONE in (one, other):
        return 0
    a, b = heuristic.assigned[one], heuristic.assigned[other]
    if a.destination == NONE or a.destination != b.destination:
        return 0
    follows = a.train != NONE and (a.before == b.group or b.before == a.group)
    return scramble(a.mark + b.mark) if follows or a.mark == b.mark else 0


@merged
def _couplings(
    job: Job,
    heuristic: Heuristic,
    expansion: Expansion,
    row: Row,
    end: int,
    string: Load,
    spent: float,
    others: float,
    most: int,
) -> None:
    current, cache, last_cuts = expansion.current[0], expansion.caches[end], expansion.last_cuts
    (first, tail), far = span(row, job.string), is_far(job.network, end)
    value, pulls, kind, closeness = 0.0, 0.0, RIGHT, 0.0
    longer, haul_price, family = string, current.haul_price, current.family
    if first < tail and cache.empty < cache.whole:
        held, top = expansion.held[tail - 1 - first], item(last_cuts, cache.whole)
        value, pulls = held.value, held.pulls
        kind, closeness = coupling(job, heuristic, item(row, tail - 1), top, far)
        family += _mark_of_coupling(heuristic, item(row, tail - 1), top)
    deepest = max(cache.empty, cache.whole - most)
    for at in range(cache.whole, deepest, -1):
        outer, left = item(last_cuts, at), expansion.prefixes[at - 1].track_value
        longer = changed(longer, job.classes[outer], 1)
        if not may_hold(job.network, job, end, longer):
            break
        cut, cached = heuristic.assigned[outer], expansion.prefixes[at]
        value += held_value(job, heuristic, outer, kind, closeness, haul_price, current.now, end)
        haul_price, family = haul_price + cut.haul_price, family + cut.mark
        pulls += cut.pull_share * (cut.destination != NONE)
        kind, closeness = cached.kind, cached.closeness
        if others + value + cached.best_case >= current.cutoff:
            break
        if others + left + value >= current.cutoff:
            continue
        goes_on = at - 1 > deepest and may_hold(
            job.network, job, end, changed(longer, job.classes[last_cuts[at - 1]], 1)
        )
        following = item(last_cuts, at - 1)
        goes_on = goes_on and not may_need_parting(
            job.safety, job, heuristic, longer, outer, following
        )
        if goes_on and left > 0 and stays_coupled(heuristic, kind, outer):
            continue
        score = others + left + value + tail_value(job, heuristic, expansion, outer, end, pulls)
        if score < current.cutoff:
            own = family - _mark_of_coupling(heuristic, outer, following)
            keep(expansion.shortlist, current, (end, cache.whole + 1 - at), own, spent, score)


@merged
def _uncouplings(
    job: Job,
    heuristic: Heuristic,
    expansion: Expansion,
    row: Row,
    end: int,
    string: Load,
    spent: float,
    others: float,
    most: int,
) -> None:
    current, cache, by = expansion.current[0], expansion.caches[end], heuristic.weights[0]
    (first, tail), whole = span(row, job.string), expansion.prefixes[cache.whole]
    prefix, room, rest = as_prefix(whole), whole.room, string
    track, step = track_at(job.network, end), cache.whole
    place, inner = Place(end, track, cache.train), item(expansion.last_cuts, cache.whole)
    shared, far = shared_load(job.network, job, row, track), is_far(job.network, end)
    nearest = max(first, tail - (cache.longest - cache.whole))
    family = current.family
    for at in range(tail - 1, nearest - 1, -1):
        outer, cut = item(row, at), job.classes[row[at]]
        if not may_leave(job, cut, track, room - shared):
            break
        joint = expansion.held[at - first].kind, expansion.held[at - first].closeness
        if at == tail - 1:
            joint = coupling(job, heuristic, outer, inner, far)
            family += _mark_of_coupling(heuristic, outer, inner)
        family -= heuristic.assigned[outer].mark
        steps, cuts = (step, len(expansion.splits) - 1), (inner, outer)
        prefix = with_next_cut(
            job.network, job, heuristic, expansion, prefix, steps, place, cuts, joint
        )
        step, inner = steps[1], outer
        room, rest = room - cut.size, changed(rest, cut, -1)
        score = others + track_value(job, by, prefix, cache.train, room)
        may_fall = prefix.settled or (cache.train != NONE and end != track)
        if not may_fall and score + expansion.held[at - first].best_case >= current.cutoff:
            break
        if at == first and prefix.settled and not prefix.value and not current.unsettled:
            score -= FINISHING
        elif at == first:
            score += by.light
        else:
            new_tail, held = item(row, at - 1), expansion.held[at - 1 - first]
            if score + held.value >= current.cutoff:
                continue
            goes_on = at > nearest and may_leave(job, job.classes[new_tail], track, room - shared)
            goes_on = goes_on and not may_need_parting(
                job.safety, job, heuristic, rest, new_tail, outer
            )
            if goes_on and stays_coupled(heuristic, held.kind, new_tail):
                continue
            score += held.value + tail_value(job, heuristic, expansion, new_tail, end, held.pulls)
        if score < current.cutoff and at - tail <= most and may_hold(job.network, job, end, rest):
            own = family - (_mark_of_coupling(heuristic, outer, new_tail) if at > first else 0)
            keep(expansion.shortlist, current, (end, at - tail), own, spent, score)


@inlined
def _price_beyond_a_tree(
    clock: Clock | None,
    job: Job,
    by: Record,
    overdue: int,
    times: Integers,
    track: int,
    work: tuple[int, int, int],
) -> float:
    """The price of a visit's reversals, of waiting for it, and of orders falling late meanwhile.

    Lateness counts only as it differs from that of the leading state, which has so many orders
    `overdue`. Otherwise every visit would look dearer than the estimate takes it to be.
    """
    if clock is None:
        return 0.0
    wagons, metres, reversals = work
    price: float = by.reversal * reversals
    if len(times):
        ticks = ticks_for(clock, 1, wagons, metres, reversals)
        start = start_of_visit(clock, job, times, track, ticks)
        now, later = times[NOW], start + ticks
        late = lateness_by(clock, times, later) - lateness_by(clock, times, now)
        price += by.waiting * (start - now)
        price += by.late * (late - overdue * (later - now)) / (1 + overdue)
    return price


@inlined
def _crossings_left(heuristic: Heuristic, needs: int, end: int) -> float:
    """From before a stretch, the locomotive goes there and back for any work beyond it. From beyond
    it comes back, and then goes there and back again if it has left a cut for there behind.
    """
    path = heuristic.ends[end].path
    twice, once = needs >> BEYOND & ~path | needs >> OUTWARDS & path, needs >> BEFORE & path
    value = 0.0
    for stretch in range(len(heuristic.stretches)):
        value += heuristic.stretches[stretch] * (2 * (twice >> stretch & 1) + (once >> stretch & 1))
    return value


@inlined
def _niche(heuristic: Heuristic, expansion: Expansion, end: int) -> int:
    """Shared by children in one part of the station, with the same parts still to go to."""
    beyond = expansion.current[0].needs >> BEYOND & 2**MOST_STRETCHES - 1
    key = beyond << MOST_STRETCHES | heuristic.ends[end].path
    return scramble(key) & len(expansion.shortlist.niches) - 1


@inlined
def _read_state(
    job: Job, heuristic: Heuristic, expansion: Expansion, row: Row, string: Load
) -> None:
    """An end on the other side is read only if it counts, or if a light locomotive can go there."""
    current, place = expansion.current[0], item(row, PLACE)
    current.tracks, current.unsettled, current.needs = 0.0, 0, 0
    for index in range(len(heuristic.worked)):
        end = heuristic.worked[index]
        is_own_side = is_far(job.network, end) == is_far(job.network, place)
        if is_own_side or not string.size or heuristic.ends[end].counts:
            read_track(job, heuristic, expansion, row, end)
    if len(heuristic.stretches):
        first, tail = span(row, job.string)
        for at in range(first, tail):
            column = heuristic.assigned[row[at]].column
            if column > 0:
                current.needs |= heuristic.held_ways[heuristic.ends[place].zone, column].needs


@kernel
def list_children(
    network: Network | None,
    job: Job,
    heuristic: Heuristic,
    expansion: Expansion,
    row: Row,
    times: Integers,
    is_first: bool,
) -> None:
    """A second visit to one end is of use only if it `is_first`, or if a train has just left."""
    current, by, place = expansion.current[0], heuristic.weights[0], item(row, PLACE)
    current.due = turn_due(job.clock, job, heuristic, row, times)
    string = load(job, row, job.string)
    _read_state(job, heuristic, expansion, row, string)
    zone, crossings, unsafe = NONE, 0.0, note_string(job.safety, job, row)
    for index in range(len(heuristic.worked)):
        end = heuristic.worked[index]
        track = track_at(network, end)
        start, stop = span(row, track)
        if not is_first and end == place and (track != job.assembly or start < stop):
            continue
        metres, reversals = route(network, job, place, end, string)
        if reversals < 0:
            continue
        if zone != heuristic.ends[end].zone:
            zone, crossings = (
                heuristic.ends[end].zone,
                _crossings_left(heuristic, current.needs, end),
            )
            current.niche = _niche(heuristic, expansion, end)
            current.cutoff = expansion.shortlist.niches[current.niche].cutoff
            read_string(job, heuristic, expansion, row, end)
            _note_best_cases(job, heuristic, expansion, row, end)
        work = string.wagons, metres, reversals
        spent = current.spent + by.visit + current.haul_price + by.metre * metres
        spent += _price_beyond_a_tree(job.clock, job, by, current.overdue, times, track, work)
        this_track = expansion.prefixes[expansion.caches[end].whole].track_value
        others = current.cost_weight * spent + current.tracks - this_track + crossings
        most = most_coupled(job.safety, job, row, end, unsafe)
        _couplings(job, heuristic, expansion, row, end, string, spent, others, most)
        _uncouplings(job, heuristic, expansion, row, end, string, spent, others, most)
    for index in range(len(heuristic.worked)):
        end = heuristic.worked[index]
        top = item(expansion.last_cuts, expansion.caches[end].whole)
        if top != NONE and heuristic.assigned[top].turn < LAST:
            expansion.exposed[int(is_far(network, end)), heuristic.assigned[top].group] = NONE
