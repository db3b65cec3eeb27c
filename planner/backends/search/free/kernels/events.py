"""The events of a day, on a row and its array of times; see `planner.ir.free.day` for the rule.

Most events need no decision: a whole train is sent when its turn has come, and an operation starts
once its track is full. The others are steps of their own, with a count of 0.
"""

from typing import NamedTuple

from planner.backends.search.free.kernels.clock import NOW, clear_of, ticks_for
from planner.backends.search.free.kernels.state import (
    DEPARTED,
    NONE,
    PLACE,
    STARTS,
    Job,
    Row,
    copy_cuts,
    is_whole,
    item,
    load,
    looks_done,
    route,
    span,
    visit,
)
from planner.backends.search.jit import Integers, Records, inlined, kernel, record, scramble

HELD_UP, ARRIVALS, _, TRAINS, _, WAGONS_GONE, TRACKS = range(1, 8)
"""The entries of a day's times, after NOW. HELD_UP is the lateness that is settled. ARRIVALS and
TRAINS each have two: the first turn that is still to come, and a bit for each later one that is
over. From TRACKS on comes the time from which each track is free."""
SERVED, TO_SERVE, OVERRUN = range(3)
"""An operation's entries: its wagons so far, those left to serve by kind, and its lateness."""
MISSING, LATE = range(2)
"""A delivery's entries: its cuts that are not in place, and its lateness so far."""
AHEAD = 8
"""No arrival or train comes more than so many turns early."""
RECEIVE, OPERATE, SEND, SAME_EVENT = range(4)

ARRIVAL = record(
    "number",  # in the problem
    "at",
    "ticks",
    "tracks",  # a track set
    "first",  # its cuts in `Events.arriving`
    "stop",
)
OPERATION = record(
    "tracks",  # a track set
    "ticks",
    "ticks_each",
    "at_once",
    "due",
    "wagons",  # that it serves in all, as stops or by kind
    "entries",  # where its own start in the times
)
TURN = record(
    "train",  # its number in the job
    "due",
    "leaves",
    "wagons",
    "rivals",  # so many trains, with this one, may be made up on its tracks at once
)
DELIVERY = record(
    "due",
    "entries",  # where its own start in the times
)


class Events(NamedTuple):
    arrivals: Records
    """By their times."""
    arriving: Row
    """Classes, from near to far."""
    operations: Records
    after: Integers
    """By operation and class: the next class, or NONE."""
    by_kind: Integers
    """By class: the wagons that it counts for an operation, which is 0 for a stop."""
    turns: Records
    """The trains that leave or are sent, by their due times."""
    deliveries: Records
    delivery_of: Integers
    """By class; or NONE."""
    log: Integers
    """Row 0 counts the others, or is NONE. Each is a sort, an item, a track and a cut's place."""


@inlined
def is_to_come(times: Integers, entry: int, turn: int) -> bool:
    ahead = turn - times[entry]
    return bool(ahead >= 0 and (ahead >= AHEAD or not times[entry + 1] >> ahead & 1))


@inlined
def _tick_off(times: Integers, entry: int, turn: int) -> None:
    times[entry + 1] |= 1 << (turn - times[entry])
    while times[entry + 1] & 1:
        times[entry] += 1
        times[entry + 1] >>= 1


@inlined
def _log(events: Events, sort: int, number: int, track: int, place: int) -> None:
    log = events.log
    if log[0, 0] != NONE:
        log[0, 0] += 1
        entry = log[log[0, 0]]
        entry[0], entry[1], entry[2], entry[3] = sort, number, track, place


@inlined
def _keep(job: Job, times: Integers, track: int, until: int) -> None:
    times[TRACKS + track] = until
    other = job.network.sharing[track]  # type: ignore[union-attr]
    if other != NONE:
        times[TRACKS + other] = until


@inlined
def _start(job: Job, times: Integers, track: int, earliest: int, ticks: int) -> int:
    earliest = max(earliest, times[TRACKS + track])
    return clear_of(job.clock, job.track_count + track, earliest, ticks)  # type: ignore[arg-type]


@inlined
def _note_placed(job: Job, events: Events, times: Integers, cut: int, track: int, by: int) -> None:
    """A cut has come to stand on a track if `by` is 1, or has left it if that is -1."""
    number = events.delivery_of[cut]
    if number != NONE and job.track_sets[job.classes[cut].ends_on, track]:
        due, entries = events.deliveries[number].due, events.deliveries[number].entries
        times[entries + MISSING] -= by
        times[entries + LATE] = max(times[entries + LATE], times[TRACKS + track] - due)


@inlined
def _resize(job: Job, row: Row, track: int, cuts: int) -> None:
    """Give a track's stack so many places, whatever stands in them."""
    start, stop = span(row, track)
    copy_cuts(row, start + cuts, row, stop, span(row, job.string)[1])
    for stack in range(track + 1, job.string + 2):
        row[STARTS + stack] += start + cuts - stop


@inlined
def next_arrival(job: Job, events: Events, times: Integers, track: int) -> int:
    for turn in range(times[ARRIVALS], min(times[ARRIVALS] + AHEAD, len(events.arrivals))):
        if (
            is_to_come(times, ARRIVALS, turn)
            and job.track_sets[events.arrivals[turn].tracks, track]
        ):
            return turn
    return NONE


@inlined
def _receive(job: Job, events: Events, row: Row, times: Integers, track: int) -> None:
    turn = next_arrival(job, events, times, track)
    arrival, is_far = events.arrivals[turn], job.network.far[track]  # type: ignore[union-attr]
    start, back = _start(job, times, track, arrival.at, arrival.ticks), span(row, track)[0]
    times[HELD_UP] += start - arrival.at
    _keep(job, times, track, start + arrival.ticks)
    _tick_off(times, ARRIVALS, turn)
    _resize(job, row, track, arrival.stop - arrival.first)
    for at in range(arrival.stop - arrival.first):
        row[back + at] = events.arriving[arrival.first + at if is_far else arrival.stop - 1 - at]
        _note_placed(job, events, times, item(row, back + at), track, 1)
    _log(events, RECEIVE, arrival.number, track, 0)


@inlined
def servable(job: Job, events: Events, row: Row, times: Integers, track: int, number: int) -> int:
    """The wagons on a track that an operation would serve."""
    operation, (start, stop), wagons = events.operations[number], span(row, track), 0
    quota = times[operation.entries + TO_SERVE]
    for at in range(start, stop if job.track_sets[operation.tracks, track] else start):
        cut = row[at]
        fits = events.by_kind[cut] <= quota and job.classes[cut].wagons <= operation.at_once
        if events.after[number, cut] != NONE and fits:
            wagons, quota = wagons + job.classes[cut].wagons, quota - events.by_kind[cut]
    return wagons


@kernel
def _operate(job: Job, events: Events, row: Row, times: Integers, track: int, number: int) -> None:
    """Serve all that `servable` counts, from the back, in as many events as that takes."""
    operation, (back, stop) = events.operations[number], span(row, track)
    own, first = times[operation.entries :], back
    while first < stop:
        wagons, last, quota = 0, first, own[TO_SERVE]
        while last < stop:
            cut = row[last]
            count, by_kind = job.classes[cut].wagons, events.by_kind[cut]
            if (
                events.after[number, cut] != NONE
                and by_kind <= quota
                and count <= operation.at_once
            ):
                if wagons + count > operation.at_once:
                    break
                _log(events, SAME_EVENT if wagons else OPERATE, number, track, last - back)
                # Marked until the event's end is known.
                row[last], wagons, quota = ~cut, wagons + count, quota - by_kind
            last += 1
        if not wagons:
            return
        ticks = operation.ticks + operation.ticks_each * wagons
        _keep(job, times, track, _start(job, times, track, 0, ticks) + ticks)
        own[SERVED], own[TO_SERVE] = own[SERVED] + wagons, quota
        own[OVERRUN] = max(own[OVERRUN], times[TRACKS + track] - operation.due)
        for at in range(first, last):
            if row[at] < 0:
                row[at] = events.after[number, ~row[at]]
                _note_placed(job, events, times, item(row, at), track, 1)
        first = last


@inlined
def _sole_operation(job: Job, events: Events, row: Row, times: Integers, track: int) -> int:
    """The only one that can start on a track, if it would gain nothing by waiting for more cuts."""
    found, stop = NONE, span(row, track)[1]
    for number in range(len(events.operations)):
        wagons = servable(job, events, row, times, track, number)
        if wagons:
            operation = events.operations[number]
            is_last = times[operation.entries + SERVED] + wagons >= operation.wagons
            room = job.capacity[track] - load(job, row, track).size
            is_full = room < job.classes[row[stop - 1]].size or not wagons % operation.at_once
            if found != NONE or (operation.ticks and not is_last and not is_full):
                return NONE
            found = number
    return found


@inlined
def has_its_turn(
    job: Job, events: Events, row: Row, times: Integers, turn: int, track: int
) -> bool:
    """Whether a train may take a track without keeping it from those that are due before it."""
    own, earlier = events.turns[turn], 0
    if (
        not is_to_come(times, TRAINS, turn)
        or not job.track_sets[job.trains[own.train].tracks, track]
    ):
        return False
    if own.train < job.leaving:
        return bool(own.train == row[DEPARTED])
    for other in range(times[TRAINS], turn):
        tracks = job.trains[events.turns[other].train].tracks
        earlier += is_to_come(times, TRAINS, other) and job.track_sets[tracks, track]
    return bool(earlier < own.rivals)


@inlined
def _let_go(job: Job, events: Events, row: Row, times: Integers, track: int) -> bool:
    """Let a whole train leave a track, or send it. One that leaves by itself comes first."""
    found, handover = NONE, job.clock.handover  # type: ignore[union-attr]
    for turn in range(times[TRAINS], min(times[TRAINS] + AHEAD, len(events.turns))):
        train = events.turns[turn].train
        if (
            (found == NONE or train < job.leaving)
            and has_its_turn(job, events, row, times, turn, track)
            and is_whole(job, row, train, track)
        ):
            found = turn
    if found == NONE:
        return False
    own, start = events.turns[found], times[TRACKS + track]
    if own.train < job.leaving:
        row[DEPARTED] += 1
    else:
        start = _start(job, times, track, 0, handover)
        _log(events, SEND, own.train - job.first_sent, track, 0)
    times[HELD_UP] += max(0, start - own.due)
    times[WAGONS_GONE] += own.wagons
    _keep(job, times, track, max(start + handover, own.leaves))
    _tick_off(times, TRAINS, found)
    _resize(job, row, track, 0)
    return True


@inlined
def time_visit(job: Job, row: Row, times: Integers, end: int, ticks: int) -> int:
    """When a visit of so many ticks would end."""
    track = job.network.track[end]  # type: ignore[union-attr]
    earliest = max(times[NOW], times[TRACKS + track])
    return clear_of(job.clock, track, earliest, ticks) + ticks  # type: ignore[arg-type]


@inlined
def track_of_step(job: Job, end: int, count: int) -> int:
    return int(job.network.track[end]) if count else end % job.track_count  # type: ignore[union-attr]


@kernel
def take_step(
    job: Job,
    events: Events,
    state: tuple[Row, Integers],
    step: tuple[int, int, int],
    child: tuple[Row, Integers],
) -> None:
    """Write the state after a step, and after the events that follow by themselves.

    A step is an end, a count and the time at which that visit ends. With a count of 0 the `end` is
    a track, plus the number of tracks times a choice: 0 receives the next arrival, 1 sends a train,
    and each further one starts an operation.
    """
    (parent, before), (end, count, now), (row, times) = state, step, child
    track = track_of_step(job, end, count)
    copy_cuts(times, 0, before, 0, len(times))
    if count:
        visit(job.network, job, parent, end, count, row)
        times[NOW] = now
        _keep(job, times, track, now)
        holder = row if count > 0 else parent
        tail = span(holder, job.string)[1]
        for at in range(tail - abs(count) if len(events.deliveries) else tail, tail):
            _note_placed(job, events, times, item(holder, at), track, -1 if count > 0 else 1)
    else:
        copy_cuts(row, 0, parent, 0, span(parent, job.string)[1])
        if end == track:
            _receive(job, events, row, times, track)
    number = NONE if count else end // job.track_count - 2
    while True:
        if number >= 0:
            _operate(job, events, row, times, track, number)
        if not _let_go(job, events, row, times, track):
            number = _sole_operation(job, events, row, times, track)
            if number == NONE:
                return
        else:
            number = NONE


@inlined
def end_of_step(job: Job, row: Row, times: Integers, end: int, count: int) -> int:
    if not count:
        return int(times[NOW])
    held = load(job, row, job.string)
    metres, reversals = route(job.network, job, item(row, PLACE), end, held)
    ticks = ticks_for(job.clock, 1, held.wagons, metres, reversals)  # type: ignore[arg-type]
    return time_visit(job, row, times, end, ticks)


@inlined
def is_over(job: Job, events: Events, row: Row, times: Integers) -> bool:
    """As `looks_done`, for a day."""
    if times[ARRIVALS] < len(events.arrivals) or times[TRAINS] < len(events.turns):
        return False
    for number in range(len(events.operations)):
        if times[events.operations[number].entries + TO_SERVE]:
            return False
    return looks_done(job, row)


@inlined
def hash_with_events(total: int, events: Events, times: Integers) -> int:
    for at in range(ARRIVALS, WAGONS_GONE):
        total = scramble(total + times[at])
    for number in range(len(events.operations)):
        total = scramble(total + times[events.operations[number].entries + SERVED])
    return total


@kernel
def lateness(events: Events, times: Integers) -> int:
    """If all that is still to come could be done at once."""
    now, total = times[NOW], times[HELD_UP]
    for turn in range(times[TRAINS], len(events.turns)):
        if events.turns[turn].due >= now:
            break
        total += (now - events.turns[turn].due) * is_to_come(times, TRAINS, turn)
    for number in range(len(events.operations)):
        operation = events.operations[number]
        is_open = times[operation.entries + SERVED] < operation.wagons
        total += max(times[operation.entries + OVERRUN], (now - operation.due) * is_open)
    for number in range(len(events.deliveries)):
        delivery = events.deliveries[number]
        is_open = times[delivery.entries + MISSING] > 0
        total += max(times[delivery.entries + LATE], (now - delivery.due) * is_open)
    return int(total)
