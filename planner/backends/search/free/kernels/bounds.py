"""What the rest of any plan must cost, in each of the three numbers by itself.

A cut *settles* if it and all behind it could stay where they are; every other must be coupled,
hauled and uncoupled.
"""

from planner.backends.search.free.kernels.couplings import (
    all_are_wasted,
    count_couplings,
    count_locks,
    is_wasted,
    may_stay_on,
    parts,
    stack_bit,
)
from planner.backends.search.free.kernels.facts import Facts
from planner.backends.search.free.kernels.state import (
    GONE,
    NONE,
    PLACE,
    Job,
    Row,
    built,
    item,
    load,
    span,
    visit,
)
from planner.backends.search.jit import Record, inlined, kernel


@inlined
def _is_next_on(job: Job, row: Row, index: int, track: int) -> bool:
    """Whether a train may be the first to be finished on a track."""
    if track == len(job.capacity) - 1 and row[GONE] < job.leaving:
        return bool(index == row[GONE])
    return index >= job.leaving and job.tracks[job.trains[index].tracks, track]


@inlined
def _settled(job: Job, facts: Facts, row: Row, track: int) -> int:
    """Where in the row a track's settled cuts end. They are the start of a train, or residents."""
    at, end = span(row, track)
    while at < end and not facts.kin[row[at]].firm and job.tracks[job.sorts[row[at]].ends, track]:
        at += 1
    first = row[GONE] if track == len(job.capacity) - 1 else job.leaving
    for index in range(first, len(job.trains)):
        if _is_next_on(job, row, index, track):
            at = max(at, built(job, row, job.trains[index], track)[0])
    return at


@inlined
def _drops_for(job: Job, row: Row, index: int, limit: int) -> int:
    """A train gets what it lacks at visits of its own, and no more than a pull at each."""
    train = job.trains[index]
    least = max(parts(train.length, limit), train.first < train.end)
    for track in range(len(job.capacity) - 1 if index < job.leaving else 0, len(job.capacity)):
        if _is_next_on(job, row, index, track):
            end, block = built(job, row, train, track)
            lacking = train.length
            for at in range(span(row, track)[0], end):
                lacking -= job.sorts[row[at]].size
            least = min(least, max(parts(lacking, limit), 1) if block < train.end else 0)
    return least


@inlined
def _crossings(branch: Record, needed: int, limit: int) -> int:
    """What leaves from beyond a branch crosses it a pull at a time, each after a run in."""
    outings = parts(branch.leaving, limit)
    if branch.here:
        return max(2 * outings - 1, int(branch.needed < needed))
    return max(2 * outings, int(branch.needed > 0))


@inlined
def _metres(facts: Facts, limit: int) -> int:
    for index in range(len(facts.branches) - 1, 0, -1):
        branch, parent = facts.branches[index], facts.branches[facts.branches[index].parent]
        parent.needed, parent.here = parent.needed + branch.needed, parent.here | branch.here
        parent.leaving += branch.leaving
    total = 0
    for index in range(len(facts.branches)):
        branch = facts.branches[index]
        total += branch.metres * _crossings(branch, facts.branches[0].needed, limit)
    return total


@inlined
def _hauled_again(job: Job, facts: Facts, row: Row, track: int, start: int) -> int:
    """Of a track's cuts from `start`, the wagons in front of a cut that must be in its train first.

    Hauled only once, they would go straight into their train, with that cut and all between.
    """
    wagons, soonest, parted = 0, len(job.blocks), len(job.blocks)
    for at in range(start, span(row, track)[1]):
        sort, kin = item(row, at), facts.kin[row[at]]
        if at > start and not may_stay_on(job, facts, sort, item(row, at - 1), track):
            parted = soonest
        if kin.leaves:
            wagons += job.sorts[sort].wagons * (parted < kin.first_turn)
            soonest = min(soonest, kin.last_turn)
    return wagons


@inlined
def _held_again(job: Job, facts: Facts, row: Row, all_wasted: bool) -> int:
    """The string's wagons that the next visit cannot leave for good, from the far end on."""
    string = len(job.capacity)
    start, end = span(row, string)
    wagons, again = 0, all_wasted
    for at in range(end - 1, start - 1, -1):
        sort = item(row, at)
        if at < end - 1:
            again = again or not may_stay_on(job, facts, sort, item(row, at + 1), string)
        elif facts.kin[sort].leaves:
            again = again or is_wasted(job, facts, row, string - 1)
        wagons += job.sorts[sort].wagons * again
    return wagons


@kernel
def remainder(job: Job, facts: Facts, row: Row) -> tuple[int, int, int, int]:
    """The least visits, wagons hauled and metres; and last, the least final couplings."""
    string = len(job.capacity)
    # The string may start over the limit.
    limit = max(job.limit, load(job, row, string)[0], 1)
    for index in range(len(facts.branches)):
        facts.branches[index].needed = facts.branches[index].leaving = 0
        facts.branches[index].here = index == facts.branch_of[row[PLACE]]
    pulls = hauled = strays = needed = 0
    for stack in range(string + 1):
        branch = facts.branches[facts.branch_of[stack if stack < string else row[PLACE]]]
        start, end = span(row, stack)
        start, size = _settled(job, facts, row, stack) if stack < string else start, 0
        for at in range(start, end):
            sort = job.sorts[row[at]]
            size, hauled = size + sort.size, hauled + sort.wagons
            strays |= sort.group == NONE
            branch.leaving += sort.size * facts.kin[row[at]].leaves
        if stack < string and size:
            pulls, branch.needed = pulls + parts(size, limit), branch.needed + 1
            hauled += _hauled_again(job, facts, row, stack, start)
            needed |= stack_bit(job, stack)
    drops = strays
    for index in range(row[GONE], len(job.trains)):
        drops += _drops_for(job, row, index, limit)
    couplings, loose = count_couplings(job, facts, row)
    all_wasted = couplings > 0 and all_are_wasted(job, facts, row)
    wasted = max(count_locks(job, facts, row, needed, loose), all_wasted)
    visits = max(pulls + max(drops, hauled > 0), couplings + wasted)
    hauled += _held_again(job, facts, row, all_wasted)
    return visits, hauled, _metres(facts, limit), couplings


@inlined
def after_any_visit(
    job: Job, facts: Facts, row: Row, track: int, scratch: Row
) -> tuple[int, int, int]:
    """What is left after a visit to a track, wherever it parts the row.

    With the whole string left there, any such state is one visit away, with no wagon and no metre.
    That row may break a rule of room or of tracks, so `remainder` must rest on neither. If it holds
    a whole train, the real state is no visit away, and has at most one lock less.
    """
    first, last = span(row, len(job.capacity))
    visit(job, row, track, first - last, scratch)
    visits, hauled, metres, _ = remainder(job, facts, scratch)
    return max(visits - 1, 0), hauled, metres
