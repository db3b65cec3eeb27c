"""Lower bounds that hold on any station.

On a through siding a cut has two ways out, so the bounds of a tree that rest on one inner neighbour
do not hold. What does hold is that no cut is ever turned: two neighbours stay the nearer and the
farther one, on any track and in the string, until they are parted.
"""

from planner.backends.search.free.kernels.carrying import (
    clear_branches,
    drops_at_dead_end,
    is_next_on,
    least_metres,
    settled_until,
)
from planner.backends.search.free.kernels.couplings import (
    count_needs,
    couplings_of_blocks,
    may_be_final,
    parts,
    starts_block,
)
from planner.backends.search.free.kernels.state import (
    DEPARTED,
    NONE,
    PLACE,
    Job,
    Network,
    Row,
    item,
    load,
    span,
)
from planner.backends.search.free.kernels.tables import BoundTables
from planner.backends.search.jit import inlined, kernel, merged


@inlined
def _most_left_standing(job: Job, tables: BoundTables, row: Row, track: int) -> tuple[int, int]:
    """The most size, and the most wagons, that can stay on a through siding without being coupled.

    Such cuts stand together, since whatever stood between two of them could not be taken out.
    """
    start, stop = span(row, track)
    size = wagons = most_size = most_wagons = 0
    for at in range(start, stop):
        if size and not may_be_final(job, tables, item(row, at), item(row, at - 1), track):
            size = wagons = 0
        if job.track_sets[tables.classes[row[at]].final, track]:
            size, wagons = size + job.classes[row[at]].size, wagons + job.classes[row[at]].wagons
        else:
            size = wagons = 0
        most_size, most_wagons = max(most_size, size), max(most_wagons, wagons)
    return most_size, most_wagons


@merged
def _drops_for(
    network: Network, job: Job, tables: BoundTables, row: Row, index: int, limit: int
) -> int:
    """A train gets what it lacks at visits of its own, and no more than a pull at each."""
    train = job.trains[index]
    least = max(parts(train.length, limit), train.first < train.stop)
    for track in range(job.assembly if index < job.leaving else 0, job.track_count):
        if is_next_on(job, row, index, track):
            if network.back_end[track] == NONE:
                least = min(least, drops_at_dead_end(job, row, index, track, limit))
            else:
                lacking = train.length - _most_left_standing(job, tables, row, track)[0]
                least = min(least, parts(max(lacking, 0), limit))
    return least


@merged
def _count_runs(job: Job, tables: BoundTables, row: Row, stack: int, from_far: bool) -> int:
    """Count a stack's runs of each group, and return how many of its couplings cannot be final.

    The cuts are read from far to near. That is their order in the row if it starts `from_far`.
    """
    start, stop = span(row, stack)
    farther, run, breaks = NONE, 0, 0
    for step in range(stop - start):
        nearer = item(row, start + step if from_far else stop - 1 - step)
        group = job.classes[nearer].group
        breaks += farther != NONE and not may_be_final(job, tables, nearer, farther, stack)
        if group != NONE:
            counts = tables.groups[group]
            if farther == NONE or job.classes[farther].group != group:
                counts.runs, run = counts.runs + 1, 0
                if farther != NONE:
                    counts.in_place += starts_block(job, tables, nearer, farther, stack)
            run += job.classes[nearer].wagons
            counts.longest = max(counts.longest, run)
        farther = nearer
    return breaks


@merged
def _visits_to_recouple(network: Network, job: Job, tables: BoundTables, row: Row) -> int:
    """A visit joins at most one pair of cuts, and parts at most one.

    The last visit leaves the whole string, so it parts none. A visit with no string joins none.
    The first block of a train needs no neighbour on its far side.
    """
    count_needs(job, tables, row)
    breaks = 0
    for stack in range(job.string + 1):
        from_far = network.far[row[PLACE]] if stack == job.string else not network.far[stack]
        breaks += _count_runs(job, tables, row, stack, from_far)
    for index in range(row[DEPARTED], len(job.trains)):
        train = job.trains[index]
        if train.first < train.stop:
            tables.groups[job.blocks[train.first].group].in_place += 1
    joins, (first, tail) = couplings_of_blocks(tables), span(row, job.string)
    return max(breaks + (breaks > 0), joins + (joins > 0 and first == tail))


@merged
def _handovers(
    network: Network, job: Job, tables: BoundTables, row: Row, limit: int
) -> tuple[int, int]:
    """The least drops on through sidings, which is also the least pulls from them; and the wagons
    that are hauled once more.

    The handovers of one cut are made at different visits, and no visit moves more than a pull.
    """
    most = size = wagons = 0
    for stack in range(job.string + 1):
        end = stack if stack < job.string else item(row, PLACE)
        other = network.back_end[stack] if stack < job.string else NONE
        start, stop = span(row, stack)
        for at in range(start, stop):
            cut, own = job.classes[row[at]], tables.classes[row[at]].handovers
            count = min(
                tables.handovers[own, end], tables.handovers[own, end if other == NONE else other]
            )
            most, size, wagons = (
                max(most, count),
                size + count * cut.size,
                wagons + count * cut.wagons,
            )
    return max(most, parts(size, limit)), wagons


@kernel
def station_bounds(
    network: Network, job: Job, tables: BoundTables, row: Row
) -> tuple[int, int, int, int]:
    """The least visits, wagons hauled and metres; and last, 0 for the final couplings."""
    # The string may start over the limit.
    limit = max(job.pull_limit, load(job, row, job.string).size, 1)
    clear_branches(tables, network.track[row[PLACE]])
    pulls = through_pulls = hauled = moves_spare = 0
    for stack in range(job.string + 1):
        on_track = stack < job.track_count
        is_through = on_track and network.back_end[stack] != NONE
        branch = tables.branches[tables.branch_of[stack if on_track else network.track[row[PLACE]]]]
        (start, stop), size, wagons = span(row, stack), 0, 0
        if is_through:
            standing_size, standing_wagons = _most_left_standing(job, tables, row, stack)
            size, wagons = -standing_size, -standing_wagons
        elif on_track:
            start = settled_until(job, tables, row, stack)
        for at in range(start, stop):
            cut, facts = job.classes[row[at]], tables.classes[row[at]]
            size, wagons = size + cut.size, wagons + cut.wagons
            may_stay = is_through and job.track_sets[facts.final, stack]
            moves_spare |= cut.group == NONE and not may_stay
            branch.leaving += cut.size * facts.leaves
        hauled += wagons
        if on_track and size:
            pulls, branch.needed = pulls + parts(size, limit), branch.needed + 1
            through_pulls += parts(size, limit) * is_through
    drops = moves_spare
    for index in range(row[DEPARTED], len(job.trains)):
        drops += _drops_for(network, job, tables, row, index, limit)
    handovers, again = _handovers(network, job, tables, row, limit)
    pulls, hauled = pulls + max(0, handovers - through_pulls), hauled + again
    # The last handover is followed by one more drop.
    visits = max(
        pulls + max(drops, handovers + (hauled > 0)), _visits_to_recouple(network, job, tables, row)
    )
    return visits, hauled, least_metres(tables, limit), 0
