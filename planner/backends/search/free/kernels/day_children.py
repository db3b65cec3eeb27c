"""The steps that a beam tries in a day."""

import numpy as np

from planner.backends.search.free.kernels.clock import NOW, ticks_for
from planner.backends.search.free.kernels.day_estimate import (
    ALIKE,
    DayGuide,
    follow_the_day,
    link,
    read_track,
    threat,
    value_left,
)
from planner.backends.search.free.kernels.events import (
    TO_SERVE,
    TRACKS,
    WAGONS_GONE,
    end_of_step,
    hash_with_events,
    next_arrival,
    servable,
    take_step,
    time_visit,
    track_of_step,
)
from planner.backends.search.free.kernels.shortlist import Shortlist, keep
from planner.backends.search.free.kernels.state import (
    NONE,
    PLACE,
    Job,
    Load,
    Row,
    changed,
    copy_cuts,
    item,
    load,
    may_hold,
    may_leave,
    most_coupled,
    note_string,
    route,
    shared_load,
    span,
)
from planner.backends.search.jit import Integers, Record, entry, inlined, kernel, merged, scramble

WAITS = 5
"""Niches by how far a child's clock is ahead of the best state's. Each side has so many."""
_FEW_CUTS = 4
"""Of so few, every count is tried."""
_WORK_OF_A_CHILD = 130

State = tuple[Row, Integers]


@entry
def retrace(job: Job, guide: DayGuide, state: State, end: int, count: int) -> None:
    """Take a step again, so that its events are logged."""
    (row, times), child = state, (guide.child_row, guide.child_times)
    take_step(
        job, guide.events, state, (end, count, end_of_step(job, row, times, end, count)), child
    )
    copy_cuts(row, 0, guide.child_row, 0, len(row))
    copy_cuts(times, 0, guide.child_times, 0, len(times))


@kernel
def work_to_go(job: Job, guide: DayGuide, state: State) -> float:
    _read_tracks(job, guide, state, 0)
    return value_left(job, guide, state[0], state[1], guide.standing[0])


@inlined
def _read_tracks(job: Job, guide: DayGuide, state: State, which: int) -> None:
    for track in range(job.track_count):
        read_track(job, guide, state[0], state[1], track, guide.standing[which, track])


@merged
def start_depth_of_day(job: Job, guide: DayGuide, state: State, is_first: bool) -> float:
    """Returns how much more the best state has to go, now that other work is urgent."""
    (row, times), by = state, guide.weights[0]
    before = 0.0 if is_first else work_to_go(job, guide, state)
    follow_the_day(job, guide, row, times, is_first)
    by.leader, by.least = times[NOW], np.inf
    more = work_to_go(job, guide, state) - before
    # Time must not cost so much more than work that every visit looks like a loss.
    copy_cuts(guide.child_times, 0, times, 0, len(times))
    guide.child_times[NOW] += int(1 / by.tick) + 1
    later = threat(job, guide, guide.child_times, guide.standing[0])
    by.damping = 1 / (1 + max(0.0, later - threat(job, guide, times, guide.standing[0])))
    return more


@kernel
def _family(job: Job, guide: DayGuide, row: Row, times: Integers) -> int:
    """A hash of the string's cuts, of the couplings that can last, and of the events so far."""
    total = 0
    for stack in range(job.string + 1):
        start, stop = span(row, stack)
        for at in range(start, stop):
            cut, own = item(row, at), guide.outlooks[row[at]]
            mark = scramble((own.itinerary + 1 << 32) + own.group if own.is_wanted else NONE)
            if stack == job.string:
                total += mark
            if at > start and own.is_wanted and link(guide, item(row, at - 1), cut, True) == ALIKE:
                total += scramble(mark)
    return hash_with_events(total, guide.events, times)


@kernel
def _offer(
    job: Job,
    guide: DayGuide,
    found: tuple[Shortlist, Record],
    state: State,
    step: tuple[int, int, int],
    price: float,
) -> None:
    (shortlist, current), (end, count, _) = found, step
    row, times, standing = guide.child_row, guide.child_times, guide.standing
    take_step(job, guide.events, state, step, (row, times))
    track, has_gone = track_of_step(job, end, count), times[WAGONS_GONE] != state[1][WAGONS_GONE]
    if has_gone:
        _read_tracks(job, guide, (row, times), 1)
    else:
        read_track(job, guide, row, times, track, standing[1, track])
    spent = current.spent + price
    score = current.cost_weight * spent + value_left(job, guide, row, times, standing[1])
    by = guide.weights[0]
    score += by.damping * threat(job, guide, times, standing[1])
    # A long wait looks worse at first than any idle visit, so such children have niches.
    ahead = min(max(0, int((times[NOW] - by.leader) * by.tick / by.niche)), WAITS - 1)
    current.niche = 2 * ahead + job.network.far[row[PLACE]]  # type: ignore[union-attr]
    by.least = min(by.least, score)
    if score < min(shortlist.niches[current.niche].cutoff, by.least + shortlist.margin):
        keep(shortlist, current, (end, count), _family(job, guide, row, times), spent, score)
    first, stop = (0, job.track_count) if has_gone else (track, track + 1)
    copy_cuts(standing[1], first, standing[0], first, stop)


@inlined
def _is_of_use(guide: DayGuide, cut: int, wagons: int, lacking: int) -> bool:
    """Whether so many wagons of a run are just what a batch or a block takes."""
    return wagons < 63 and bool((guide.outlooks[cut].counts | lacking) >> wagons & 1)


@inlined
def _lacking(job: Job, guide: DayGuide, state: State) -> int:
    """A bit for each number of wagons that would fill a block, a track or a quota in this state."""
    (row, times), events, bits = state, guide.events, 0
    for track in range(job.track_count):
        bits |= 1 << min(guide.standing[0, track].lacking, 63)
    for number in range(len(events.operations)):
        bits |= 1 << min(times[events.operations[number].entries + TO_SERVE], 63)
        for track in range(job.track_count):
            wagons = servable(job, events, row, times, track, number)
            if wagons:
                bits |= 1 << min(max(0, int(guide.batches[number, 0]) - wagons), 63)
    return bits


@merged
def _list_events(job: Job, guide: DayGuide, found: tuple[Shortlist, Record], state: State) -> None:
    (row, times), events, by = state, guide.events, guide.weights[0]
    for track in range(job.track_count):
        if not guide.standing[0, track].size:
            turn = next_arrival(job, events, times, track)
            if turn != NONE:
                # A train that is let in long before its time keeps the track from other uses.
                early = max(0, events.arrivals[turn].at - times[NOW]) * by.tick
                _offer(job, guide, found, state, (track, 0, 0), by.early * early)
        elif guide.standing[0, track].turn != NONE and not guide.standing[0, track].lacking:
            _offer(job, guide, found, state, (track + job.track_count, 0, 0), 0.0)
        for number in range(len(events.operations)):
            if servable(job, events, row, times, track, number):
                _offer(
                    job, guide, found, state, (track + job.track_count * (2 + number), 0, 0), 0.0
                )


@merged
def list_day_children(
    job: Job, guide: DayGuide, found: tuple[Shortlist, Record], state: State, is_first: bool
) -> int:
    """Cuts that are alike are parted only where that fills something. Returns the work done."""
    (row, times), by, network = state, guide.weights[0], job.network
    _read_tracks(job, guide, state, 0)
    copy_cuts(guide.standing[1], 0, guide.standing[0], 0, job.track_count)
    _list_events(job, guide, found, state)
    held, (first, tail) = load(job, row, job.string), span(row, job.string)
    unsafe, lacking, children = note_string(job.safety, job, row), _lacking(job, guide, state), 2
    for end in range(len(job.distance)):
        track = network.track[end]  # type: ignore[union-attr]
        metres, reversals = route(network, job, item(row, PLACE), end, held)
        is_repeat = end == row[PLACE] and times[TRACKS + track] == times[NOW] and not is_first
        if reversals < 0 or is_repeat:
            continue
        ticks = ticks_for(job.clock, 1, held.wagons, metres, reversals)  # type: ignore[arg-type]
        now = time_visit(job, row, times, end, ticks)
        price = by.visit + by.haul * held.wagons + by.metre * metres + by.reversal * reversals
        price += by.far_end * (end != track)
        price += by.waiting * by.tick * (now - times[NOW] - ticks)
        most, own = most_coupled(job.safety, job, row, end, unsafe), guide.standing[0, track]
        back, exit_ = span(row, track)
        room = job.capacity[track] - own.size - shared_load(network, job, row, track)
        # Cuts that could stay where they are move only as barriers, or after a stall.
        is_idle = not (own.value or by.cover) and found[1].cost_weight == 1
        for sign in range(-1, 0 if is_idle else 2, 2):
            cuts = min(most, exit_ - back) if sign > 0 else tail - first
            at, way = (tail - 1, -1) if sign < 0 else (exit_ - 1, -1) if end == track else (back, 1)
            count, string, run = (
                _feasible(job, row, (end, sign, cuts, room), held, at, way),
                held,
                0,
            )
            alike = _like_tail(job, guide, row, item(row, at)) if sign > 0 and count else 0
            for moved in range(1, count + 1):
                cut = item(row, at + way * (moved - 1))
                string, run = changed(string, job.classes[cut], sign), run + job.classes[cut].wagons
                is_end = (
                    moved == count or link(guide, cut, item(row, at + way * moved), True) != ALIKE
                )
                is_tried = (
                    is_end
                    or count <= _FEW_CUTS
                    or _is_of_use(guide, cut, run, lacking)
                    or _is_of_use(guide, cut, run + alike, lacking)
                    or (sign > 0 and exit_ - back - moved == own.built)
                    or (by.cover and string.wagons == by.barriers)
                )
                if is_tried and sign * moved <= most and may_hold(network, job, end, string):
                    _offer(job, guide, found, state, (end, sign * moved, now), price)
                    children += 1
                run, alike = (0, 0) if is_end else (run, alike)
    return children * _WORK_OF_A_CHILD


@inlined
def _feasible(
    job: Job, row: Row, visit: tuple[int, int, int, int], held: Load, at: int, way: int
) -> int:
    """How many of the cuts from `at` on the string can take, or the track."""
    (end, sign, cuts, room), track = visit, job.network.track[visit[0]]  # type: ignore[union-attr]
    for count in range(cuts):
        cut = job.classes[row[at + way * count]]
        held = changed(held, cut, sign)
        if not (
            may_hold(job.network, job, end, held) if sign > 0 else may_leave(job, cut, track, room)
        ):
            return count
        room -= cut.size
    return max(cuts, 0)


@inlined
def _like_tail(job: Job, guide: DayGuide, row: Row, cut: int) -> int:
    """The wagons at the tail of the string that a cut would make a run with."""
    (first, tail), wagons = span(row, job.string), 0
    while first < tail and link(guide, item(row, tail - 1), cut, True) == ALIKE:
        wagons, tail = wagons + job.classes[row[tail - 1]].wagons, tail - 1
    return wagons
