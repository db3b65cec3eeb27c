"""How many visits it takes to make the couplings of any plan, in a tree.

A visit makes at most one coupling: the string's tail gets a new inner neighbour. So each cut whose
inner neighbour is not its final one needs a visit. A visit that serves no such cut is *wasted*.
"""

from planner.backends.search.free.kernels.state import DEPARTED, NONE, Job, Row, item, span
from planner.backends.search.free.kernels.tables import ANY, BoundTables
from planner.backends.search.jit import inlined, merged

_TRACKS_WITH_BITS = 62
_ALWAYS_OPEN = 1 << _TRACKS_WITH_BITS
"""The bit of the string and of all further tracks. These are never taken to be in a deadlock."""


@inlined
def stack_bit(job: Job, stack: int) -> int:
    return 1 << stack if stack < min(job.track_count, _TRACKS_WITH_BITS) else _ALWAYS_OPEN


@inlined
def parts(size: int, largest: int) -> int:
    return -(-size // largest)


@inlined
def starts_block(job: Job, tables: BoundTables, outer: int, inner: int, stack: int) -> bool:
    """Whether a block could start with a cut of the class `outer`, as it stands on `inner`."""
    if inner == NONE:
        return stack < job.track_count and job.track_sets[tables.classes[outer].opens, stack]
    before, after = tables.classes[outer].before, tables.classes[inner].after
    group = job.classes[inner].group
    fits_outer = group != NONE and before in (ANY, group)
    return bool(fits_outer and after in (ANY, job.classes[outer].group))


@inlined
def may_be_final(job: Job, tables: BoundTables, outer: int, inner: int, stack: int) -> bool:
    """Whether a coupling could last: in a train, or between two cuts that no train need take."""
    inner_is_spare = inner == NONE or not tables.classes[inner].fully_used
    if inner_is_spare and not tables.classes[outer].fully_used:
        return True
    alike = inner != NONE and job.classes[inner].group == job.classes[outer].group
    return alike or starts_block(job, tables, outer, inner, stack)


@inlined
def count_needs(job: Job, tables: BoundTables, row: Row) -> None:
    """Start the counts of the groups afresh, with what the remaining trains ask of each."""
    for group in range(len(tables.groups)):
        counts = tables.groups[group]
        counts.runs = counts.longest = counts.in_place = counts.stack_bits = 0
        counts.blocks = counts.wagons = 0
    for index in range(row[DEPARTED], len(job.trains)):
        train = job.trains[index]
        for block in range(train.first, train.stop):
            group = job.blocks[block].group
            tables.groups[group].wagons += job.blocks[block].wagons
            tables.groups[group].blocks += (
                block == train.first or job.blocks[block - 1].group != group
            )


@inlined
def couplings_of_blocks(tables: BoundTables) -> int:
    """A group's part of the trains is made of pieces of its present runs. Each piece needs a
    coupling, except one for each block that could start as it stands.
    """
    needed = 0
    for group in range(len(tables.groups)):
        counts = tables.groups[group]
        pieces = counts.runs if counts.fully_used else parts(counts.wagons, max(counts.longest, 1))
        needed += max(pieces, counts.blocks) - min(counts.in_place, counts.blocks)
    return needed


@merged
def _count_runs(job: Job, tables: BoundTables, row: Row, stack: int) -> tuple[int, bool]:
    """Count a stack's runs of each group. Returns the new couplings that its cuts of no group need,
    and whether any coupling that is counted may be of a cut that no train takes.

    A cut of no group cannot stay on one that goes into a train. Nor can it stay in a row of cuts
    that have no siding in common to end on.
    """
    start, stop = span(row, stack)
    on_track = stack < job.track_count
    inner, run, breaks, has_spare = NONE, 0, 0, False
    common = 1 << stack % 63 if stack < job.assembly else 0
    for step in range(stop - start):
        outer = item(row, start + step if on_track else stop - 1 - step)
        group, facts = job.classes[outer].group, tables.classes[outer]
        if group == NONE:
            breaks += not common & facts.siding_bits
            common = common & facts.siding_bits or facts.siding_bits
        else:
            counts, common = tables.groups[group], 0 if facts.fully_used else -1
            if inner == NONE or job.classes[inner].group != group:
                counts.runs += 1
                counts.stack_bits |= stack_bit(job, stack)
                counts.in_place += starts_block(job, tables, outer, inner, stack)
                run, has_spare = 0, has_spare or not facts.fully_used
            run += job.classes[outer].wagons
            counts.longest = max(counts.longest, run)
        inner = outer
    return breaks, has_spare or breaks > 0


@merged
def count_couplings(job: Job, tables: BoundTables, row: Row) -> tuple[int, int]:
    """The least final couplings, and the bits of the stacks where some may be of spare cuts."""
    count_needs(job, tables, row)
    needed = with_spare = 0
    for stack in range(job.string + 1):
        breaks, has_spare = _count_runs(job, tables, row, stack)
        needed, with_spare = needed + breaks, with_spare | stack_bit(job, stack) * has_spare
    return needed + couplings_of_blocks(tables), with_spare


@inlined
def is_wasted(job: Job, tables: BoundTables, row: Row, track: int) -> bool:
    """Whether a visit to a track makes no final coupling: no string, or no exit that suits it."""
    (first, tail), (start, stop) = span(row, job.string), span(row, track)
    top = item(row, stop - 1) if start < stop else NONE
    return first == tail or not may_be_final(job, tables, item(row, tail - 1), top, track)


@inlined
def all_are_wasted(job: Job, tables: BoundTables, row: Row) -> bool:
    track = 0
    while track < job.track_count and is_wasted(job, tables, row, track):
        track += 1
    return track == job.track_count


@inlined
def _suppliers(job: Job, tables: BoundTables, top: int, with_spare: int) -> int:
    """The bits of the stacks with a cut that could be brought onto this one without waste."""
    facts, group = tables.classes[top], job.classes[top].group
    found = 0 if facts.fully_used else with_spare
    found |= 0 if group == NONE else tables.groups[group].stack_bits
    if facts.after == NONE:
        return int(found)
    following = _ALWAYS_OPEN if facts.after == ANY else tables.groups[facts.after].stack_bits
    return int(found | following)


@inlined
def count_deadlocks(job: Job, tables: BoundTables, row: Row, needed: int, with_spare: int) -> int:
    """Wasted visits, after `count_couplings`. `needed` has the bits of the tracks to be visited.

    A *deadlock* is a set of tracks that holds every cut which suits one of their exits. The first
    visit to any of them brings a cut from outside, so it is wasted. Each set is grown from a needed
    track, so that visit is made. Deadlocks that share no track add up.
    """
    tracks, taken, count = min(job.track_count, _TRACKS_WITH_BITS), _ALWAYS_OPEN, 0
    for first in range(tracks):
        members, seen, track = needed & 1 << first, 0, first
        while members != seen and not members & taken:
            if (members ^ seen) & 1 << track:
                top = item(row, span(row, track)[1] - 1)
                members |= _suppliers(job, tables, top, with_spare)
                seen |= 1 << track
            track = track + 1 if track + 1 < tracks else 0
        if members and not members & taken:
            taken, count = taken | members, count + 1
    return count
