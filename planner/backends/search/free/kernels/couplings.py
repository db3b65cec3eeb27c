"""How many visits the couplings of any plan take.

A visit makes at most one coupling: the string's far end gets a new inner neighbour. So each cut
whose inner neighbour is not its final one needs a visit. One that serves no such cut is *wasted*.
"""

from planner.backends.search.free.kernels.facts import ANY, Facts
from planner.backends.search.free.kernels.state import GONE, NONE, Job, Row, item, span
from planner.backends.search.jit import inlined, merged

_TRACKS_WITH_BITS = 62
_AT_HAND = 1 << _TRACKS_WITH_BITS
"""The bit of the string, and of all further tracks, which are thus never taken to be locked."""


@inlined
def stack_bit(job: Job, stack: int) -> int:
    return 1 << stack if stack < min(len(job.capacity), _TRACKS_WITH_BITS) else _AT_HAND


@inlined
def parts(size: int, largest: int) -> int:
    return -(-size // largest)


@inlined
def _may_follow(job: Job, facts: Facts, outer: int, inner: int) -> bool:
    """Whether one block may start with a cut of the first sort, on one of the second."""
    before, after = facts.kin[outer].before, facts.kin[inner].after
    fits_outer = before == ANY or before == job.sorts[inner].group
    return bool(fits_outer and (after == ANY or after == job.sorts[outer].group))


@inlined
def _is_entry(job: Job, facts: Facts, sort: int, inner: int, stack: int) -> bool:
    if inner != NONE:
        return job.sorts[inner].group != NONE and _may_follow(job, facts, sort, inner)
    return stack < len(job.capacity) and job.tracks[facts.kin[sort].opens, stack]


@inlined
def may_stay_on(job: Job, facts: Facts, sort: int, inner: int, stack: int) -> bool:
    """Whether a coupling could be final: in a train, or of two cuts that no train need take."""
    if not facts.kin[sort].firm and (inner == NONE or not facts.kin[inner].firm):
        return True
    alike = inner != NONE and job.sorts[inner].group == job.sorts[sort].group
    return alike or _is_entry(job, facts, sort, inner, stack)


@merged
def _tally_stack(job: Job, facts: Facts, row: Row, stack: int) -> tuple[int, bool]:
    """Count the runs of each group. Returns the new couplings that cuts of no group need, and
    whether any that is counted may be of a cut that no train takes.

    A cut of no group cannot stay on one that goes into a train, nor in a row that has no siding in
    common.
    """
    start, end = span(row, stack)
    on_track = stack < len(job.capacity)
    inner, run, breaks, has_spare = NONE, 0, 0, False
    common = 1 << stack % 63 if stack < len(job.capacity) - 1 else 0
    for step in range(end - start):
        sort = item(row, start + step if on_track else end - 1 - step)
        group, kin = job.sorts[sort].group, facts.kin[sort]
        if group == NONE:
            breaks += not common & kin.ends
            common = common & kin.ends or kin.ends
        else:
            tally, common = facts.tallies[group], 0 if kin.firm else -1
            if inner == NONE or job.sorts[inner].group != group:
                tally.runs, tally.stacks = tally.runs + 1, tally.stacks | stack_bit(job, stack)
                tally.entries += _is_entry(job, facts, sort, inner, stack)
                run, has_spare = 0, has_spare or not kin.firm
            run += job.sorts[sort].wagons
            tally.longest = max(tally.longest, run)
        inner = sort
    return breaks, has_spare or breaks > 0


@merged
def count_couplings(job: Job, facts: Facts, row: Row) -> tuple[int, int]:
    """The least final couplings, and the stacks where some may be of cuts that no train takes.

    A group's part of the trains is pieces of its present runs. Each piece needs a coupling,
    except one for each block that stands on the right neighbour already.
    """
    for group in range(len(facts.tallies)):
        tally = facts.tallies[group]
        tally.runs = tally.longest = tally.entries = tally.stacks = tally.blocks = tally.wagons = 0
    for index in range(row[GONE], len(job.trains)):
        train = job.trains[index]
        for block in range(train.first, train.end):
            group = job.blocks[block].group
            facts.tallies[group].wagons += job.blocks[block].wagons
            facts.tallies[group].blocks += (
                block == train.first or job.blocks[block - 1].group != group
            )
    needed = loose = 0
    for stack in range(len(job.capacity) + 1):
        breaks, is_loose = _tally_stack(job, facts, row, stack)
        needed, loose = needed + breaks, loose | stack_bit(job, stack) * is_loose
    for group in range(len(facts.tallies)):
        tally = facts.tallies[group]
        pieces = tally.runs if tally.firm else parts(tally.wagons, max(tally.longest, 1))
        needed += max(pieces, tally.blocks) - min(tally.entries, tally.blocks)
    return needed, loose


@inlined
def is_wasted(job: Job, facts: Facts, row: Row, track: int) -> bool:
    """Whether a visit to a track makes no final coupling: no string, or no exit that suits it."""
    (first, last), (start, end) = span(row, len(job.capacity)), span(row, track)
    top = item(row, end - 1) if start < end else NONE
    return first == last or not may_stay_on(job, facts, item(row, last - 1), top, track)


@inlined
def all_are_wasted(job: Job, facts: Facts, row: Row) -> bool:
    track = 0
    while track < len(job.capacity) and is_wasted(job, facts, row, track):
        track += 1
    return track == len(job.capacity)


@inlined
def _keys(job: Job, facts: Facts, top: int, loose: int) -> int:
    """The stacks with a cut that could be brought onto this one without waste."""
    kin, group = facts.kin[top], job.sorts[top].group
    found = (0 if kin.firm else loose) | (0 if group == NONE else facts.tallies[group].stacks)
    if kin.after == NONE:
        return int(found)
    return int(found | (_AT_HAND if kin.after == ANY else facts.tallies[kin.after].stacks))


@inlined
def count_locks(job: Job, facts: Facts, row: Row, needed: int, loose: int) -> int:
    """Wasted visits, after `count_couplings`. `needed` has the tracks that must be visited.

    A *lock* is a set of tracks that holds every cut which suits one of their exits. The first visit
    to any of them brings a cut from outside, so it is wasted. Each lock grows from a needed track,
    so that visit is made. Locks that share no track add up.
    """
    tracks, taken, locks = min(len(job.capacity), _TRACKS_WITH_BITS), _AT_HAND, 0
    for first in range(tracks):
        lock, seen, track = needed & 1 << first, 0, first
        while lock != seen and not lock & taken:
            if (lock ^ seen) & 1 << track:
                top = item(row, span(row, track)[1] - 1)
                lock, seen = lock | _keys(job, facts, top, loose), seen | 1 << track
            track = track + 1 if track + 1 < tracks else 0
        if lock and not lock & taken:
            taken, locks = taken | lock, locks + 1
    return locks
