"""Lower bounds that hold where every siding is a dead end, worked from the same side."""

from planner.backends.search.free.kernels.carrying import (
    clear_branches,
    drops_at_dead_end,
    is_next_on,
    least_metres,
    settled_until,
)
from planner.backends.search.free.kernels.couplings import (
    all_are_wasted,
    count_couplings,
    count_deadlocks,
    is_wasted,
    may_be_final,
    parts,
    stack_bit,
)
from planner.backends.search.free.kernels.state import (
    DEPARTED,
    NONE,
    PLACE,
    Job,
    Row,
    item,
    load,
    span,
)
from planner.backends.search.free.kernels.tables import BoundTables
from planner.backends.search.jit import inlined, kernel, merged


@merged
def _drops_for(job: Job, row: Row, index: int, limit: int) -> int:
    train = job.trains[index]
    least = max(parts(train.length, limit), train.first < train.stop)
    for track in range(job.assembly if index < job.leaving else 0, job.track_count):
        if is_next_on(job, row, index, track):
            least = min(least, drops_at_dead_end(job, row, index, track, limit))
    return least


@inlined
def _hauled_again(job: Job, tables: BoundTables, row: Row, track: int, start: int) -> int:
    """Of a track's cuts from `start`, the wagons in front of a cut that must be in its train first.

    Hauled only once, they would go straight into their train, with that cut and all between.
    """
    wagons, soonest, parted = 0, len(job.blocks), len(job.blocks)
    for at in range(start, span(row, track)[1]):
        outer, facts = item(row, at), tables.classes[row[at]]
        if at > start and not may_be_final(job, tables, outer, item(row, at - 1), track):
            parted = soonest
        if facts.leaves:
            wagons += job.classes[outer].wagons * (parted < facts.first_turn)
            soonest = min(soonest, facts.last_turn)
    return wagons


@inlined
def _held_again(job: Job, tables: BoundTables, row: Row, all_wasted: bool) -> int:
    """The string's wagons that the next visit cannot leave for good, from the tail on."""
    start, stop = span(row, job.string)
    wagons, again = 0, all_wasted
    for at in range(stop - 1, start - 1, -1):
        outer = item(row, at)
        if at < stop - 1:
            again = again or not may_be_final(job, tables, outer, item(row, at + 1), job.string)
        elif tables.classes[outer].leaves:
            again = again or is_wasted(job, tables, row, job.assembly)
        wagons += job.classes[outer].wagons * again
    return wagons


@kernel
def tree_bounds(job: Job, tables: BoundTables, row: Row) -> tuple[int, int, int, int]:
    """The least visits, wagons hauled and metres; and last, the least final couplings."""
    # The string may start over the limit.
    limit = max(job.pull_limit, load(job, row, job.string).size, 1)
    clear_branches(tables, item(row, PLACE))
    pulls = hauled = moves_spare = needed = 0
    for stack in range(job.string + 1):
        on_track = stack < job.track_count
        branch = tables.branches[tables.branch_of[stack if on_track else row[PLACE]]]
        start, stop = span(row, stack)
        start, size = settled_until(job, tables, row, stack) if on_track else start, 0
        for at in range(start, stop):
            cut = job.classes[row[at]]
            size, hauled = size + cut.size, hauled + cut.wagons
            moves_spare |= cut.group == NONE
            branch.leaving += cut.size * tables.classes[row[at]].leaves
        if on_track and size:
            pulls, branch.needed = pulls + parts(size, limit), branch.needed + 1
            hauled += _hauled_again(job, tables, row, stack, start)
            needed |= stack_bit(job, stack)
    drops = moves_spare
    for index in range(row[DEPARTED], len(job.trains)):
        drops += _drops_for(job, row, index, limit)
    couplings, with_spare = count_couplings(job, tables, row)
    all_wasted = couplings > 0 and all_are_wasted(job, tables, row)
    wasted = max(count_deadlocks(job, tables, row, needed, with_spare), all_wasted)
    visits = max(pulls + max(drops, hauled > 0), couplings + wasted)
    hauled += _held_again(job, tables, row, all_wasted)
    return visits, hauled, least_metres(tables, limit), couplings
