"""Estimates the rest of a day, in typical visits. It guides the beam, and is no bound.

Each run of cuts that can travel together takes a visit, and so does each pull from a track. Each
batch that an operation has yet to serve takes both once more. Urgent work weighs more, and whatever
looks as if it will miss its time adds *pressure*.
"""

from typing import NamedTuple

import numpy as np

from planner.backends.search.free.kernels.clock import NOW
from planner.backends.search.free.kernels.estimate import Floats
from planner.backends.search.free.kernels.events import (
    AHEAD,
    ARRIVALS,
    MISSING,
    SERVED,
    TO_SERVE,
    TRACKS,
    TRAINS,
    WAGONS_GONE,
    Events,
    has_its_turn,
    is_to_come,
    lateness,
)
from planner.backends.search.free.kernels.separation import follows, start_row
from planner.backends.search.free.kernels.state import (
    NONE,
    PLACE,
    Job,
    Row,
    Safety,
    extended,
    extends,
    facing,
    item,
    span,
)
from planner.backends.search.jit import Integers, Record, Records, inlined, kernel, record

LINKS = "in_order", "maybe_in_order", "same_stop", "reversed", "sooner", "later"
ALIKE, IN_ORDER, MAYBE_IN_ORDER, SAME_STOP, REVERSED, SOONER, LATER = range(7)
"""What two neighbours are to each other. SOONER is said of the one that can be taken off first."""

_NEXT = 3
"""So many arrivals and trains add pressure."""

DAY_WEIGHTS = (
    *("run", "pull", "length", "idle", "in_the_way", "handover", "way", "held", "held_wagon"),
    *("batch", "whole_batch", "spotted", "built", "gone", "receive", "barrier"),
    *("haste", "horizon", "waiting", "late", "pressure", "margin", "softness", "clearing"),
    *("making_up", "early", "niche", "inherited", "covering", "covering_length", "held_covering"),
    *("urgent", "urgent_horizon", "run_time", "access", "more_pulls", "far_end", "on_train"),
)
"""`weights.toml` says what each is."""
DAY_WEIGHT = record(
    "barriers",  # wagons that some cut needs between itself and the locomotive
    "named",  # the classes that are no such barriers
    real=(
        *DAY_WEIGHTS,
        *("visit", "haul", "metre", "reversal"),  # the true prices
        "tick",  # in typical visits
        "damping",  # of lateness and pressure at this depth, so that they never swamp the rest
        "leader",  # the clock of the best state at this depth
        "least",  # the best score of a child so far at this depth
        "cover",  # what a barrier in hand is worth at this depth
    ),
)
OUTLOOK = record(
    "stop",  # the operation that serves it next for certain, or NONE
    "itinerary",  # a number that it shares with the classes that have the same operations to come
    "group",  # that it has at the end, or NONE
    "train",  # the only train that asks for that group, or NONE
    "follows",  # the group that comes before its own in a train, or NONE
    "precedes",  # the group that comes after it, or NONE
    "batch",  # the most wagons of it that go to one place together
    "counts",  # a bit for each number of its wagons that a batch or a block takes
    "column",  # of `DayGuide.ways`
    "is_wanted",  # at this depth: 0 if it could stay where it is for good
    real=(
        "share",  # of the cuts of its kind that are needed
        "fetch_by",  # for the first cut of the class; in ticks
        "stays_by",  # the same, for a train that stays and asks for its kind; or infinite
        "deadline",  # the same, at this depth
        "weight",  # of its work, at this depth
    ),
)
STANDING = record(
    "train",  # the number of a train that stands begun on the track, or NONE
    "turn",  # its turn; NONE for one that stays
    "twins",  # how many trains begin so
    "built",  # its cuts there
    "wagons",  # in those cuts
    "lacking",  # wagons that its next block lacks
    "size",  # of all the cuts on the track
    real=(
        "value",  # of the track if no train were begun on it
        "credit",  # what the train takes off that
    ),
)


class DayGuide(NamedTuple):
    events: Events
    weights: Records
    """One record of `DAY_WEIGHT`."""
    links: Floats
    """On a track and in the string, by sort of link: its share of a run."""
    outlooks: Records
    """By class."""
    ways: Floats
    """By column and end: what a run in hand there pays to get to its next place."""
    first_call: Integers
    """By operation: where its wagons start in the next two."""
    latest: Floats
    """For each wagon of an operation: its latest start."""
    serving: Floats
    """For each wagon of an operation, and one more: the value of all from it on, at this depth."""
    batches: Floats
    """By operation: the wagons in a batch, and the price of a batch's way onward."""
    arriving: Floats
    """By arrival: its value at this depth."""
    needed_until: Integers
    """By track: the last arrival and the last train that may use it, or NONE."""
    access: Floats
    """By track: what a visit there costs more than one to the handiest."""
    runs: Integers
    """By train, at this depth: the runs in which its named cuts stand."""
    is_needed: Integers
    """By track, at this depth: whether any event may still need it."""
    standing: Records
    """By track: for the state in hand, and then for its child."""
    child_row: Row
    child_times: Integers


@inlined
def link(guide: DayGuide, near: int, far: int, near_goes_first: bool) -> int:
    one, other = guide.outlooks[near], guide.outlooks[far]
    if near == far or not (one.is_wanted or other.is_wanted):
        return ALIKE
    if one.itinerary == other.itinerary and one.is_wanted and other.is_wanted:
        if one.group == other.group:
            return ALIKE
        if NONE not in (one.group, other.group):
            if one.follows == other.group or other.precedes == one.group:
                return IN_ORDER if one.train != NONE and other.train != NONE else MAYBE_IN_ORDER
            if one.stop == NONE and one.train == other.train != NONE:
                return REVERSED
    if one.stop == other.stop != NONE:
        return SAME_STOP
    return SOONER if (one.deadline <= other.deadline) == near_goes_first else LATER


@inlined
def _is_delivered(job: Job, guide: DayGuide, cut: int, track: int) -> bool:
    """Whether it may stay on that track for good."""
    own = guide.outlooks[cut]
    is_delivery = own.group == own.stop == NONE and not guide.events.by_kind[cut]
    return bool(
        (is_delivery or not own.is_wanted) and job.track_sets[job.classes[cut].ends_on, track]
    )


@kernel
def stack_value(
    job: Job, guide: DayGuide, cuts: Row, stretch: tuple[int, int], end: int, held: bool
) -> float:
    """Of cuts that stand on a track, or else are `held`. The last can be taken off first."""
    by, network, (start, stop) = guide.weights[0], job.network, stretch
    assert network is not None
    last_is_near, back = network.far[end] == held, network.back_end[network.track[end]]
    value = heaviest = length = covering = 0.0
    soonest = np.inf
    before, run, size = NONE, 0, 0
    for at in range(start, stop):
        cut = item(cuts, at)
        own, traits = guide.outlooks[cut], job.classes[cut]
        is_bound = own.is_wanted != 0
        if not held:
            is_bound = not _is_delivered(job, guide, cut, end)
        weight = own.weight if is_bound else by.idle
        if not held and guide.is_needed[end]:
            weight = max(weight, by.in_the_way)
        elif not (held or is_bound or heaviest):
            continue
        # What covers more urgent cuts is moved as soon as they are, and once more.
        covers = is_bound and own.deadline > soonest
        weight += by.inherited * max(0.0, heaviest - weight)
        near, far = (cut, before) if last_is_near else (before, cut)
        sort = SOONER if before == NONE else link(guide, near, far, last_is_near)
        run = run + traits.wagons if sort == ALIKE else traits.wagons
        if run > own.batch and sort == ALIKE:
            sort, run = SOONER, traits.wagons
        share = 1.0 if before == NONE else guide.links[int(held), sort]
        way = guide.ways[own.column, end] if is_bound else 0.0
        if not held and back != NONE and is_bound:
            way = min(way, guide.ways[own.column, back])
        value += weight * (by.run * share + way * (sort >= REVERSED or before == NONE))
        length, size = length + traits.size * weight, size + traits.size
        if covers and sort >= SAME_STOP:
            value += heaviest * (by.held_covering if held else by.covering)
        covering += traits.size * heaviest * (covers or not is_bound)
        soonest = min(soonest, own.deadline) if is_bound else soonest
        before, heaviest = cut, max(heaviest, weight)
    length /= max(1, job.pull_limit)
    if held:
        return float(value + by.held * heaviest + by.held_wagon * length)
    covering *= by.covering_length / max(1, job.pull_limit)
    covering += by.more_pulls * heaviest * (max(0, size - 1) // max(1, job.pull_limit))
    return float(
        value + (by.pull + by.access * guide.access[end]) * heaviest + by.length * length + covering
    )


@inlined
def string_value(job: Job, guide: DayGuide, row: Row) -> float:
    """Barrier wagons next to the locomotive count for it, while some cut needs them."""
    by, (first, tail), wagons = guide.weights[0], span(row, job.string), 0
    while by.cover and first < tail and wagons < by.barriers:
        if job.classes[row[first]].classes & by.named or guide.outlooks[row[first]].is_wanted:
            break
        wagons, first = wagons + job.classes[row[first]].wagons, first + 1
    cover = by.cover * min(1.0, wagons / max(1, by.barriers))
    return float(stack_value(job, guide, row, (first, tail), item(row, PLACE), True) - cover)


@inlined
def _in_safe_order(safety: Safety | None, train: Record, cut: Record, is_first: bool) -> bool:
    if safety is None:
        return True
    if is_first:
        start_row(safety.train_gaps, train.before)
    return not train.before or follows(safety.train_gaps, cut.classes, cut.wagons, False)


@kernel
def _try_train(job: Job, row: Row, number: int, turn: int, track: int, found: Record) -> None:
    """Note a train in `found`, if more of it stands on the track than of any before."""
    train, (start, stop) = facing(job.network, job, number, track), span(row, track)
    block, filled, wagons, at = train.first, 0, 0, start
    while at < stop and extends(job, train, block, filled, job.classes[row[at]]):
        if not _in_safe_order(job.safety, train, job.classes[row[at]], at == start):
            break
        block, filled = extended(job, block, filled, job.classes[row[at]])
        wagons, at = wagons + job.classes[row[at]].wagons, at + 1
    if wagons > found.wagons:
        found.train, found.turn, found.twins = number, turn, 0
        found.built, found.wagons = at - start, wagons
        found.lacking = job.blocks[block].wagons - filled if block < train.stop else 0
    found.twins += wagons == found.wagons


@inlined
def _spotted(job: Job, events: Events, row: Row, times: Integers, track: int) -> int:
    """Where in the row the cuts stop that wait at the back of a track for one of its operations."""
    start, stop = span(row, track)
    furthest = start
    for number in range(len(events.operations)):
        operation, at = events.operations[number], start
        if (
            job.track_sets[operation.tracks, track]
            and times[operation.entries + SERVED] < operation.wagons
        ):
            while at < stop and events.after[number, row[at]] != NONE:
                at += 1
        furthest = max(furthest, at)
    return furthest


@kernel
def read_track(
    job: Job, guide: DayGuide, row: Row, times: Integers, track: int, found: Record
) -> None:
    events, by, (start, stop) = guide.events, guide.weights[0], span(row, track)
    found.train = found.turn = NONE
    found.twins = found.built = found.wagons = found.lacking = found.size = 0
    found.value = found.credit = 0
    if start == stop:
        return
    for at in range(start, stop):
        found.size += job.classes[row[at]].size
    found.value = stack_value(job, guide, row, (start, stop), track, False)
    spotted = _spotted(job, events, row, times, track)
    if spotted > start:
        rest = stack_value(job, guide, row, (spotted, stop), track, False)
        found.value -= by.spotted * max(0.0, found.value - rest)
    if guide.needed_until[track, 1] >= times[TRAINS]:
        for turn in range(times[TRAINS], min(times[TRAINS] + AHEAD, len(events.turns))):
            if has_its_turn(job, events, row, times, turn, track):
                _try_train(job, row, events.turns[turn].train, turn, track, found)
    for number in range(job.leaving, job.leaving if guide.is_needed[track] else job.first_sent):
        if job.track_sets[job.trains[number].tracks, track]:
            _try_train(job, row, number, NONE, track, found)
    if found.built:
        rest = stack_value(job, guide, row, (start + found.built, stop), track, False)
        found.credit = found.value - (1 + by.on_train) * rest + by.built * found.wagons


@inlined
def _pressure(by: Record, ticks_late: float) -> float:
    """It sets in softly, a margin before the time."""
    over = ticks_late * by.tick + by.margin
    if over >= by.softness:
        return float(over)
    return float(max(0.0, over + by.softness) ** 2 / (4 * by.softness))


@inlined
def _free_from(job: Job, times: Integers, tracks: int) -> int:
    earliest = np.iinfo(np.int64).max
    for track in range(job.track_count):
        if job.track_sets[tracks, track]:
            earliest = min(earliest, times[TRACKS + track])
    return earliest


@inlined
def _outside(job: Job, guide: DayGuide, times: Integers, standing: Records) -> tuple[float, float]:
    """The lateness of the next arrivals, and their pressure. Each needs a track of its own."""
    arrivals, by, now = guide.events.arrivals, guide.weights[0], times[NOW]
    late, pressure, taken = 0.0, 0.0, 0
    for turn in range(times[ARRIVALS], min(times[ARRIVALS] + _NEXT, len(arrivals))):
        if not is_to_come(times, ARRIVALS, turn):
            continue
        best, bit, is_clear = np.inf, 0, False
        for track in range(job.track_count):
            if job.track_sets[arrivals[turn].tracks, track]:
                free_from, own = float(times[TRACKS + track]), 1 << track % 63
                pulls = standing[track].size / max(1, job.pull_limit) + (taken & own > 0)
                if pulls:
                    free_from = max(free_from, now) + by.clearing * (1 + pulls) / by.tick
                if free_from < best:
                    best, bit, is_clear = free_from, own, not pulls
        late += max(0.0, (best if is_clear else now) - arrivals[turn].at)
        pressure += 0.0 if is_clear else _pressure(by, best - arrivals[turn].at)
        taken |= bit
    return late, pressure


@kernel
def threat(job: Job, guide: DayGuide, times: Integers, standing: Records) -> float:
    """The lateness so far and the pressure, before damping."""
    events, by, now = guide.events, guide.weights[0], times[NOW]
    late, pressure = lateness(events, times), 0.0
    for number in range(len(events.operations)):
        operation = events.operations[number]
        served = times[operation.entries + SERVED]
        if served < operation.wagons:
            start = max(now, _free_from(job, times, operation.tracks))
            pressure += _pressure(by, start - guide.latest[guide.first_call[number] + served])
    for turn in range(times[TRAINS], min(times[TRAINS] + _NEXT, len(events.turns))):
        if is_to_come(times, TRAINS, turn):
            own, built = events.turns[turn], 0
            for track in range(job.track_count):
                built = max(built, standing[track].wagons * (standing[track].turn == turn))
            start = max(now, _free_from(job, times, job.trains[own.train].tracks))
            work = by.making_up * (1 - built / max(1, own.wagons)) / by.tick
            pressure += _pressure(by, start + work - own.due)
    for number in range(len(events.deliveries)):
        if times[events.deliveries[number].entries + MISSING]:
            pressure += _pressure(by, now + 2 / by.tick - events.deliveries[number].due)
    held_up, foreseen = _outside(job, guide, times, standing)
    return float(by.late * by.tick * (late + held_up) + by.pressure * (pressure + foreseen))


@kernel
def value_left(job: Job, guide: DayGuide, row: Row, times: Integers, standing: Records) -> float:
    """Without the `threat`. `standing` must have been read for this state."""
    events, by = guide.events, guide.weights[0]
    value = string_value(job, guide, row) - (by.built + by.gone) * times[WAGONS_GONE]
    for track in range(job.track_count):
        own, earlier = standing[track], 0
        value += own.value
        if own.train != NONE:
            # A train that is begun on two tracks counts where it is longer.
            for other in range(job.track_count):
                is_ahead = (standing[other].wagons, track) > (own.wagons, other)
                earlier += standing[other].train == own.train and is_ahead
            value -= own.credit * (earlier < own.twins)
    for number in range(len(events.operations)):
        operation = events.operations[number]
        served = min(times[operation.entries + SERVED], operation.wagons)
        value += guide.serving[guide.first_call[number] + served]
    for turn in range(times[ARRIVALS], len(events.arrivals)):
        value += guide.arriving[turn] * is_to_come(times, ARRIVALS, turn)
    return float(value)


@inlined
def _weight(by: Record, now: float, deadline: float) -> float:
    slack = min(max(0.0, deadline - now) * by.tick, 1e6)
    soon, at_once = 1 + (slack / by.horizon) ** 2, 1 + (slack / by.urgent_horizon) ** 4
    return float(1 + by.haste / soon + by.urgent / at_once)


@inlined
def _next_call(guide: DayGuide, times: Integers, number: int) -> float:
    operation = guide.events.operations[number]
    served = min(times[operation.entries + SERVED], operation.wagons)
    return float(guide.latest[guide.first_call[number] + served])


@inlined
def _deadline_by_kind(job: Job, guide: DayGuide, times: Integers, cut: int) -> float:
    """Infinite if nothing asks for its kind any more."""
    events, deadline, group = guide.events, guide.outlooks[cut].stays_by, job.classes[cut].group
    for number in range(len(events.operations)):
        if (
            events.after[number, cut] != NONE
            and times[events.operations[number].entries + TO_SERVE]
        ):
            deadline = min(deadline, _next_call(guide, times, number))
    for turn in range(times[TRAINS], len(events.turns) if group != NONE else 0):
        train = job.trains[events.turns[turn].train]
        for block in range(train.first, train.stop):
            if job.blocks[block].group == group and is_to_come(times, TRAINS, turn):
                by = guide.weights[0]
                return float(min(deadline, events.turns[turn].due - by.making_up / by.tick))
    return float(deadline)


@inlined
def _value_arrivals(job: Job, guide: DayGuide, times: Integers, is_first: bool) -> None:
    """Each as it would stand on the first of its tracks."""
    events, by = guide.events, guide.weights[0]
    last = len(events.arrivals) if is_first else min(times[ARRIVALS] + AHEAD, len(events.arrivals))
    for turn in range(max(0, times[ARRIVALS] - AHEAD), last):
        arrival, track = events.arrivals[turn], 0
        while not job.track_sets[arrival.tracks, track]:
            track += 1
        cuts = arrival.stop - arrival.first
        for at in range(cuts):
            index = at if job.network.far[track] else cuts - 1 - at  # type: ignore[union-attr]
            guide.child_row[at] = events.arriving[arrival.first + index]
        was_needed, guide.is_needed[track] = guide.is_needed[track], 1
        value = stack_value(job, guide, guide.child_row, (0, cuts), track, False)
        guide.arriving[turn], guide.is_needed[track] = value + by.receive, was_needed


@inlined
def _count_runs(job: Job, guide: DayGuide, row: Row) -> None:
    for train in range(len(guide.runs)):
        guide.runs[train] = 0
    for stack in range(job.string + 1):
        start, stop = span(row, stack)
        for at in range(start, stop):
            own = guide.outlooks[row[at]]
            if own.train != NONE and (
                at == start or guide.outlooks[row[at - 1]].group != own.group
            ):
                guide.runs[own.train] += 1


@inlined
def _first_deadline(job: Job, guide: DayGuide, row: Row) -> float:
    """Urgency counts from there once that has passed. Or all overdue work would weigh the same."""
    first = np.inf
    for stack in range(job.string + 1):
        start, stop = span(row, stack)
        for at in range(start, stop):
            if stack == job.string or not _is_delivered(job, guide, item(row, at), stack):
                first = min(first, guide.outlooks[row[at]].deadline)
    return first


@kernel
def follow_the_day(job: Job, guide: DayGuide, row: Row, times: Integers, is_first: bool) -> None:
    """All states of a depth share the best one's sense of what is urgent, and what is needed."""
    events, by, now = guide.events, guide.weights[0], float(times[NOW])
    _count_runs(job, guide, row)
    for cut in range(len(guide.outlooks)):
        own = guide.outlooks[cut]
        own.deadline = own.fetch_by
        if own.train != NONE and own.stop == NONE:
            own.deadline -= by.run_time * guide.runs[own.train] / by.tick
        if events.by_kind[cut]:
            own.deadline = max(own.deadline, _deadline_by_kind(job, guide, times, cut))
        elif own.stop != NONE:
            own.deadline = max(own.deadline, _next_call(guide, times, own.stop))
        own.is_wanted = own.deadline < np.inf
    now = min(now, _first_deadline(job, guide, row))
    for cut in range(len(guide.outlooks)):
        own = guide.outlooks[cut]
        own.weight = own.share * _weight(by, now, own.deadline)
    for track in range(job.track_count):
        until = guide.needed_until[track]
        guide.is_needed[track] = until[0] >= times[ARRIVALS] or until[1] >= times[TRAINS]
    for number in range(len(events.operations)):
        operation, first = events.operations[number], guide.first_call[number]
        batch, onward, total = guide.batches[number, 0], guide.batches[number, 1], 0.0
        served = times[operation.entries + SERVED]
        for wagon in range(operation.wagons - 1, max(0, served - 4 * int(batch)) - 1, -1):
            total += (by.batch + onward) * _weight(by, now, guide.latest[first + wagon]) / batch
            whole = by.whole_batch * np.ceil((operation.wagons - wagon) / batch)
            guide.serving[first + wagon] = total + whole
        for track in range(job.track_count if served < operation.wagons else 0):
            guide.is_needed[track] |= job.track_sets[operation.tracks, track]
    _value_arrivals(job, guide, times, is_first)
    by.cover = by.barrier * (times[ARRIVALS] < len(events.arrivals) and by.barriers > 0)
    for at in range(span(row, 0)[0], span(row, job.string)[1] if by.barriers else 0):
        if job.classes[row[at]].classes & by.named and guide.outlooks[row[at]].is_wanted:
            by.cover = by.barrier
