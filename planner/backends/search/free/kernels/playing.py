"""Plays a plan that is kept as *instructions*, for polishing.

An instruction names cuts and not counts, so that after a change the later visits follow their cuts.
The stacks are linked lists, and each cut is a class of its own.
"""

from typing import NamedTuple

from planner.backends.search.free.kernels.clock import (
    LATENESS,
    NOW,
    keep_assembly_track,
    lateness_by,
    note_order,
    start_of_visit,
    ticks_for,
)
from planner.backends.search.free.kernels.separation import LOCOMOTIVE, follows, start_row
from planner.backends.search.free.kernels.state import (
    DEPARTED,
    NONE,
    STARTS,
    Clock,
    Job,
    Load,
    Network,
    Row,
    Safety,
    changed,
    extended,
    extends,
    keeps_apart,
    looks_done,
    may_hold,
    may_leave,
    no_load,
    route,
)
from planner.backends.search.jit import Integers, Record, inlined, kernel, merged, record

INSTRUCTION = record(
    "couples",  # 1 to couple, 0 to uncouple
    "cut",  # go to where it stands and couple down to it; or uncouple all up to it
    "tail",  # if that cut is for no train, uncouple instead until this is the tail; NONE for all
    "onto",  # uncouple onto this cut, if it stands at an end
    "track",  # and otherwise on this track
    "far",  # 1 if a locomotive without a string goes to the far end of a through siding
)

PLACE, TRAINS_GONE, VISITS, HAULED, METRES, REVERSALS, LATE, TIMES = range(8)
"""The entries of `LinkedYard.counts`. Those from VISITS on are the counts of a cost, since the
times start with the clock."""


class LinkedYard(NamedTuple):
    """The string is the last stack."""

    below: Integers
    """By cut: the next one away from the top of its stack, or NONE."""
    stack: Integers
    """By cut; NONE once it has departed."""
    top: Integers
    """By stack: the cut at a track's exit, or the string's tail; NONE if it is empty."""
    size: Integers
    """By stack."""
    counts: Integers
    """See the names above. After the times comes, for each order, how many cuts are in place."""


@inlined
def _shift(job: Job, yard: LinkedYard, origin: int, to: int) -> None:
    """Move the top cut of one stack to another."""
    number = yard.top[origin]
    cut = job.classes[number]
    yard.top[origin], yard.below[number] = yard.below[number], yard.top[to]
    yard.top[to], yard.stack[number] = number, to
    yard.size[origin] -= cut.size
    yard.size[to] += cut.size
    _count_delivery(job.clock, job, yard, number, min(origin, to), 1 if to < origin else -1)


@inlined
def _count_delivery(
    clock: Clock | None, job: Job, yard: LinkedYard, cut: int, track: int, change: int
) -> None:
    if clock is not None and clock.order_of[cut] != NONE:
        is_in_place = job.track_sets[job.classes[cut].ends_on, track]
        yard.counts[clock.order_of[cut] - len(clock.orders)] += change * is_in_place


@inlined
def turn_round(network: Network | None, yard: LinkedYard, track: int, is_back: bool) -> None:
    """Reverse a track's list before a visit to its back, and again after it."""
    if network is not None and is_back:
        cut, yard.top[track] = yard.top[track], NONE
        while cut != NONE:
            following = yard.below[cut]
            yard.below[cut], yard.top[track], cut = yard.top[track], cut, following


@inlined
def end_for(network: Network | None, job: Job, yard: LinkedYard, track: int, far: int) -> int:
    """The end of a track on the locomotive's side or, without a string, on the side asked for."""
    if network is not None and network.back_end[track] != NONE:
        is_light = yard.top[job.string] == NONE
        return (
            int(network.back_end[track]) if (far if is_light else _side(network, yard)) else track
        )
    return track


@inlined
def _side(network: Network, yard: LinkedYard) -> int:
    return int(network.far[yard.counts[PLACE]])


@inlined
def _room(network: Network | None, job: Job, yard: LinkedYard, track: int) -> int:
    if network is not None and network.sharing[track] != NONE:
        return int(job.capacity[track] - yard.size[track] - yard.size[network.sharing[track]])
    return int(job.capacity[track] - yard.size[track])


@inlined
def _is_whole(job: Job, yard: LinkedYard, scratch: Row, train: Record, track: int) -> bool:
    if yard.size[track] < train.length:
        return False
    count, cut = 0, yard.top[track]
    while cut != NONE:
        scratch[count], count, cut = cut, count + 1, yard.below[cut]
    block, wagons = train.first, 0
    for at in range(count - 1, -1, -1):
        if not extends(job, train, block, wagons, job.classes[scratch[at]]):
            return False
        block, wagons = extended(job, block, wagons, job.classes[scratch[at]])
    ends = train.after, train.before
    return block == train.stop and keeps_apart(job.safety, job, scratch, 0, count, ends)


@inlined
def _string_keeps_apart(safety: Safety | None, job: Job, yard: LinkedYard, count: int) -> bool:
    """After a visit with that count. What is left of a string that kept the rules keeps them."""
    if safety is None:
        return True
    if not len(safety.string_gaps) or (count < 0 and yard.counts[VISITS] > 1):
        return True
    start_row(safety.string_gaps, 0)
    cut = yard.top[job.string]
    while cut != NONE:
        if not follows(safety.string_gaps, job.classes[cut].classes, job.classes[cut].wagons, True):
            return False
        cut = yard.below[cut]
    return follows(safety.string_gaps, LOCOMOTIVE, 0, True)


@merged
def _let_depart(job: Job, yard: LinkedYard, scratch: Row) -> None:
    counts = yard.counts
    while counts[TRAINS_GONE] < job.leaving and _is_whole(
        job, yard, scratch, job.trains[counts[TRAINS_GONE]], job.assembly
    ):
        cut = yard.top[job.assembly]
        while cut != NONE:
            yard.stack[cut], cut = NONE, yard.below[cut]
        yard.top[job.assembly], yard.size[job.assembly] = NONE, 0
        counts[TRAINS_GONE] += 1


@inlined
def _pass_time(
    clock: Clock | None,
    job: Job,
    yard: LinkedYard,
    scratch: Row,
    track: int,
    gone: int,
    work: tuple[int, int, int],
) -> None:
    """After a visit to a track, before which so many trains were `gone`."""
    if clock is not None and len(yard.counts) > TIMES:
        times, (hauled, metres, reversals) = yard.counts[TIMES:], work
        ticks = ticks_for(clock, 1, hauled, metres, reversals)
        times[NOW] = start_of_visit(clock, job, times, track, ticks) + ticks
        keep_assembly_track(clock, times, gone, yard.counts[TRAINS_GONE])
        for order in range(len(clock.orders)):
            train = clock.orders[order].train
            if train == NONE:
                delivered = times[LATENESS + len(clock.orders) + order]
                note_order(clock, times, order, delivered == clock.orders[order].cuts)
            elif train < job.leaving:
                note_order(clock, times, order, train < yard.counts[TRAINS_GONE])
            elif job.track_sets[job.trains[train].tracks, track]:
                note_order(
                    clock, times, order, _is_whole(job, yard, scratch, job.trains[train], track)
                )
        yard.counts[LATE] = lateness_by(clock, times, times[NOW])


@merged
def _track_to_leave_on(job: Job, yard: LinkedYard, instruction: Record) -> int:
    onto = instruction.onto
    if onto != NONE and 0 <= yard.stack[onto] < job.string:
        track = yard.stack[onto]
        is_back = end_for(job.network, job, yard, track, instruction.far) != track
        if yard.below[onto] == NONE if is_back else yard.top[track] == onto:
            return int(track)
    return int(instruction.track)


@inlined
def string_load(job: Job, yard: LinkedYard) -> Load:
    held, cut = no_load(), yard.top[job.string]
    while cut != NONE:
        held, cut = changed(held, job.classes[cut], 1), yard.below[cut]
    return held


@kernel
def play(
    job: Job, yard: LinkedYard, brought: Load, instruction: Record, plan: Integers, scratch: Row
) -> tuple[bool, int, Load]:
    """Returns whether the instruction keeps every rule, how many cuts it has moved, and the string.

    An instruction that has nothing left to do is no visit. Any other is written to the `plan`.
    """
    network, string, counts, count = job.network, job.string, yard.counts, 0
    track, held, wagons = yard.stack[instruction.cut], brought, brought.wagons
    if instruction.couples and track in (NONE, string):
        return track == string, 0 if track == string else NONE, held
    track = track if instruction.couples else _track_to_leave_on(job, yard, instruction)
    end = end_for(network, job, yard, track, instruction.far)
    turn_round(network, yard, track, end != track)
    if instruction.couples:
        while yard.top[string] != instruction.cut:
            _shift(job, yard, track, string)
            held, count = changed(held, job.classes[yard.top[string]], 1), count + 1
    else:
        tail = instruction.tail
        by_tail = job.classes[instruction.cut].group == NONE
        by_tail = by_tail and (tail == NONE or yard.stack[tail] == string)
        while yard.top[string] != tail if by_tail else yard.stack[instruction.cut] == string:
            cut = job.classes[yard.top[string]]
            if not may_leave(job, cut, track, _room(network, job, yard, track)):
                return False, NONE, held
            _shift(job, yard, string, track)
            held, count = changed(held, cut, -1), count - 1
    turn_round(network, yard, track, end != track)
    if not count:
        return True, 0, held
    metres, reversals = route(network, job, counts[PLACE], end, brought)
    plan[counts[VISITS], 0], plan[counts[VISITS], 1] = end, count
    counts[VISITS], counts[HAULED] = counts[VISITS] + 1, counts[HAULED] + wagons
    counts[METRES], counts[REVERSALS] = counts[METRES] + metres, counts[REVERSALS] + reversals
    counts[PLACE], gone = end, counts[TRAINS_GONE]
    if track == job.assembly:
        _let_depart(job, yard, scratch)
    _pass_time(job.clock, job, yard, scratch, track, gone, (wagons, metres, reversals))
    is_legal = reversals >= 0 and may_hold(network, job, end, held)
    return is_legal and _string_keeps_apart(job.safety, job, yard, count), abs(count), held


@inlined
def is_done(job: Job, yard: LinkedYard, scratch: Row) -> bool:
    """Each train that stays has one track here, so `looks_done` is exact."""
    at = STARTS + len(yard.top) + 1
    for stack in range(len(yard.top)):
        scratch[STARTS + stack], cut = at, yard.top[stack]
        while cut != NONE:
            at, cut = at + 1, yard.below[cut]
        place, cut = at, yard.top[stack]
        while cut != NONE:
            scratch[place - 1], place, cut = cut, place - 1, yard.below[cut]
    scratch[STARTS + len(yard.top)], scratch[DEPARTED] = at, yard.counts[TRAINS_GONE]
    return looks_done(job, scratch)
