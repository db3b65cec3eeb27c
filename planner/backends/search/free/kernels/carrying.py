"""What the lower bounds of all stations share: which cuts must move, and over how many metres.

A cut is *settled* if it and all behind it could stay where they are. Every other cut must be
coupled, hauled and uncoupled.
"""

from planner.backends.search.free.kernels.couplings import parts
from planner.backends.search.free.kernels.state import DEPARTED, Job, Row, built, facing, span
from planner.backends.search.free.kernels.tables import BoundTables
from planner.backends.search.jit import Record, inlined


@inlined
def is_next_on(job: Job, row: Row, index: int, track: int) -> bool:
    """Whether a train may be the first to be finished on a track."""
    if track == job.assembly and row[DEPARTED] < job.leaving:
        return bool(index == row[DEPARTED])
    return index >= job.leaving and job.track_sets[job.trains[index].tracks, track]


@inlined
def settled_until(job: Job, tables: BoundTables, row: Row, track: int) -> int:
    """Where in the row a dead end's settled cuts stop. They start a train, or may all end there."""
    at, stop = span(row, track)
    while (
        at < stop
        and not tables.classes[row[at]].fully_used
        and job.track_sets[job.classes[row[at]].ends_on, track]
    ):
        at += 1
    first = row[DEPARTED] if track == job.assembly else job.leaving
    for index in range(first, len(job.trains)):
        if is_next_on(job, row, index, track):
            at = max(at, built(job, row, facing(job.network, job, index, track), track)[0])
    return at


@inlined
def drops_at_dead_end(job: Job, row: Row, index: int, track: int, limit: int) -> int:
    """A train gets what it lacks at visits of its own, and no more than a pull at each."""
    train = facing(job.network, job, index, track)
    stop, block = built(job, row, train, track)
    lacking = train.length
    for at in range(span(row, track)[0], stop):
        lacking -= job.classes[row[at]].size
    return max(parts(lacking, limit), 1) if block < train.stop else 0


@inlined
def clear_branches(tables: BoundTables, locomotive: int) -> None:
    """Start the counts afresh. The locomotive is at that track."""
    for index in range(len(tables.branches)):
        tables.branches[index].needed = tables.branches[index].leaving = 0
        tables.branches[index].here = index == tables.branch_of[locomotive]


@inlined
def _crossings(branch: Record, needed: int, limit: int) -> int:
    """What leaves from beyond a branch crosses it a pull at a time, each after a run outwards."""
    outings = parts(branch.leaving, limit)
    if branch.here:
        return max(2 * outings - 1, int(branch.needed < needed))
    return max(2 * outings, int(branch.needed > 0))


@inlined
def least_metres(tables: BoundTables, limit: int) -> int:
    """For this, each branch has been given the counts of its own track."""
    for index in range(len(tables.branches) - 1, 0, -1):
        branch, parent = tables.branches[index], tables.branches[tables.branches[index].parent]
        parent.needed, parent.here = parent.needed + branch.needed, parent.here | branch.here
        parent.leaving += branch.leaving
    total = 0
    for index in range(len(tables.branches)):
        branch = tables.branches[index]
        total += branch.metres * _crossings(branch, tables.branches[0].needed, limit)
    return total
