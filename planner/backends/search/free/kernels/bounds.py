"""What the rest of any plan must cost, in each of the three numbers by itself.

A visit makes at most one coupling: the string's far end gets a new inner neighbour. So each cut
whose inner neighbour is not its final one needs a visit. A cut *settles* if it and all behind it
could stay where they are; every other must be coupled, hauled and uncoupled.
"""

from typing import NamedTuple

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
)
from planner.backends.search.jit import Integers, Record, Records, inlined, kernel, merged, record

ANY = -2

KIN = record("firm", "leaves", "before", "after", "opens", "ends")
"""By sort. All cuts of a `firm` group go into trains, and it `leaves` if they all leave. `before`
and `after` are the neighbouring blocks' groups, or ANY. It `opens` a train on these `tracks` of the
job. `ends` has a bit for each siding where it may end; sidings may share a bit."""

TALLY = record("runs", "longest", "entries", "blocks", "wagons", "firm")
"""By group: its runs, the wagons of the longest, and those that stand on the right neighbour; and
what the trains still ask of it."""

BRANCH = record("metres", "parent", "needed", "leaving", "here")
"""A stretch of track, seen from the assembly track. Beyond it are so many tracks that must be
visited, so many slots that must leave, and perhaps the locomotive."""


class Facts(NamedTuple):
    kin: Records
    tallies: Records
    branches: Records
    branch_of: Integers
    """By track. The assembly track has the first branch, which has no length."""


@inlined
def _pulls(size: int, limit: int) -> int:
    return -(-size // limit)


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


@merged
def _tally_stack(job: Job, facts: Facts, row: Row, stack: int) -> int:
    """Count the runs of each group. Returns the new couplings that cuts of no group need.

    Such a cut cannot stay on one that goes into a train, nor in a row that has no siding in common.
    """
    start, end = span(row, stack)
    on_track = stack < len(job.capacity)
    inner, run, breaks = NONE, 0, 0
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
                tally.runs, run = tally.runs + 1, 0
                tally.entries += _is_entry(job, facts, sort, inner, stack)
            run += job.sorts[sort].wagons
            tally.longest = max(tally.longest, run)
        inner = sort
    return breaks


@merged
def _by_couplings(job: Job, facts: Facts, row: Row) -> int:
    """A group's part of the trains is pieces of its present runs. Each piece needs a coupling,
    except one for each block that stands on the right neighbour already."""
    for group in range(len(facts.tallies)):
        tally = facts.tallies[group]
        tally.runs = tally.longest = tally.entries = tally.blocks = tally.wagons = 0
    for index in range(row[GONE], len(job.trains)):
        train = job.trains[index]
        for block in range(train.first, train.end):
            group = job.blocks[block].group
            facts.tallies[group].wagons += job.blocks[block].wagons
            facts.tallies[group].blocks += (
                block == train.first or job.blocks[block - 1].group != group
            )
    needed = 0
    for stack in range(len(job.capacity) + 1):
        needed += _tally_stack(job, facts, row, stack)
    for group in range(len(facts.tallies)):
        tally = facts.tallies[group]
        pieces = tally.runs if tally.firm else _pulls(tally.wagons, max(tally.longest, 1))
        needed += max(pieces, tally.blocks) - min(tally.entries, tally.blocks)
    return needed


@inlined
def is_wasted(job: Job, facts: Facts, row: Row, track: int) -> bool:
    """Whether a visit to a track makes no final coupling: no string, or no exit that suits it."""
    first, last = span(row, len(job.capacity))
    if first == last:
        return True
    start, end = span(row, track)
    far, top = item(row, last - 1), item(row, end - 1) if start < end else NONE
    alike = top != NONE and job.sorts[top].group == job.sorts[far].group
    return bool(facts.kin[far].firm and not alike and not _is_entry(job, facts, far, top, track))


@inlined
def _all_are_wasted(job: Job, facts: Facts, row: Row) -> bool:
    track = 0
    while track < len(job.capacity) and is_wasted(job, facts, row, track):
        track += 1
    return track == len(job.capacity)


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
    least = max(_pulls(train.length, limit), train.first < train.end)
    for track in range(len(job.capacity) - 1 if index < job.leaving else 0, len(job.capacity)):
        if _is_next_on(job, row, index, track):
            end, block = built(job, row, train, track)
            lacking = train.length
            for at in range(span(row, track)[0], end):
                lacking -= job.sorts[row[at]].size
            least = min(least, max(_pulls(lacking, limit), 1) if block < train.end else 0)
    return least


@inlined
def _crossings(branch: Record, needed: int, limit: int) -> int:
    """What leaves from beyond a branch crosses it a pull at a time, each after a run in."""
    outings = _pulls(branch.leaving, limit)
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


@kernel
def remainder(job: Job, facts: Facts, row: Row) -> tuple[int, int, int, int]:
    """The least visits, wagons hauled and metres; and last, the least final couplings."""
    string = len(job.capacity)
    # The string may start over the limit.
    limit = max(job.limit, load(job, row, string)[0], 1)
    for index in range(len(facts.branches)):
        facts.branches[index].needed = facts.branches[index].leaving = 0
        facts.branches[index].here = index == facts.branch_of[row[PLACE]]
    pulls = hauled = strays = 0
    for stack in range(string + 1):
        branch = facts.branches[facts.branch_of[stack if stack < string else row[PLACE]]]
        start, end = span(row, stack)
        size = 0
        for at in range(_settled(job, facts, row, stack) if stack < string else start, end):
            sort = job.sorts[row[at]]
            size, hauled = size + sort.size, hauled + sort.wagons
            strays |= sort.group == NONE
            branch.leaving += sort.size * facts.kin[row[at]].leaves
        if stack < string:
            pulls, branch.needed = pulls + _pulls(size, limit), branch.needed + (size > 0)
    drops = strays
    for index in range(row[GONE], len(job.trains)):
        drops += _drops_for(job, row, index, limit)
    couplings = _by_couplings(job, facts, row)
    wasted = couplings > 0 and _all_are_wasted(job, facts, row)
    visits = max(pulls + max(drops, hauled > 0), couplings + wasted)
    return visits, hauled, _metres(facts, limit), couplings
