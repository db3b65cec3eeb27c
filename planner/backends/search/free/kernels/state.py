"""The yard as one row of integers, and the rule of a visit.

A row holds the end at which the locomotive stands, the number of trains that have departed, and
where each stack starts. Then come the stacks: each track from its back to its exit, and last the
string from the locomotive to its tail. A cut appears as the number of its *class*, the cuts that no
rule tells apart. So states that differ only by an exchange of such cuts have equal rows.

Four functions say which visits are legal: `route`, `may_leave`, `may_hold` and `most_coupled`. The
beam, the best-first search and polishing keep whatever those say.

A tree without a clock has None for its `network` and its `clock`. Numba drops a branch on
`is None` where it tests an argument, so the kernels that need either take it as one, and the
simple case is compiled without them. So it is with `safety`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.backends.search.free.kernels.separation import LOCOMOTIVE, follows, resume, start_row
from planner.backends.search.jit import (
    Integers,
    Record,
    Records,
    inlined,
    kernel,
    move_items,
    record,
    scramble,
)

Row = NDArray[Any]

PLACE, DEPARTED, STARTS = range(3)
NONE = -1
ANY_COUNT = 2**31

# The problem's fields of the same names.
CUT_CLASS = record(
    "size",  # in the problem's unit of size
    "wagons",
    "group",  # the group that a block may take it from, or NONE
    "allowed",  # the track set on which it may be left
    "ends_on",  # the track set on which it may end if no train takes it
    "weight",  # in the problem's unit of weight
    "classes",  # a bit for each that a separation rule names
)
BLOCK = record(
    "group",  # the group that fills it
    "wagons",  # exactly so many
)
TRAIN = record(
    "first",  # its first block
    "stop",  # one past its last block
    "tracks",  # the track set on which it may be made up
    "length",  # in units of size; no make-up of it is shorter
    "before",  # what stands before its first block, if separation rules hold for it; or 0
    "after",  # the same, after its last block
)


class Load(NamedTuple):
    """What the rules need to know of a string, summed over its cuts."""

    size: int
    wagons: int
    weight: int


class Safety(NamedTuple):
    """See the problem's properties of these names."""

    heaviest_in: Integers
    heaviest_out: Integers
    string_gaps: Records
    train_gaps: Records
    """They hold whichever way a train is read."""


class Network(NamedTuple):
    """See `planner.ir.free.network`. A tree with a clock has one too, without routes."""

    is_tree: bool
    track: Integers
    """By end."""
    far: NDArray[np.bool_]
    """By end: whether it is a far end."""
    headroom: Integers
    """By end: the size of the longest string that may stand there, within the pull limit."""
    back_end: Integers
    """By track: the far end of a through siding, or NONE."""
    sharing: Integers
    """By track: another that takes from the same capacity, or NONE."""
    first_route: NDArray[np.int32]
    routes: Records
    fewest_reversals: int
    """Of any route: 0 or 1."""
    turned_trains: Records
    """By train: its blocks in the order of a stack whose exit is a far end."""


class Clock(NamedTuple):
    """All times are in ticks."""

    visit: int
    wagon: int
    metre: int
    reversal: int
    handover: int
    opens: Integers
    """By track."""
    leaves: Integers
    """By train that leaves."""
    spans: Integers
    """Lists of starts and ends: by track its breaks and closures, and then its closures alone."""
    first_span: Integers
    """By list, and one more: where it starts."""
    orders: Records
    order_of: Integers
    """By class: the order that it is to be delivered for, or NONE."""


class Job(NamedTuple):
    track_count: int
    assembly: int
    """The number of the assembly track, which is the last."""
    string: int
    """The number of the string among the stacks. It follows the tracks."""
    pull_limit: int
    leaving: int
    """So many of the trains leave, and they come first."""
    first_sent: int
    """Those that stay come next, and from this one on come those that a day sends."""
    classes: Records
    blocks: Records
    trains: Records
    track_sets: NDArray[np.bool_]
    """By set and track: whether the track is in the set."""
    capacity: Integers
    distance: Integers
    """Metres between any two ends."""
    network: Network | None
    clock: Clock | None
    safety: Safety | None


@inlined
def item(row: Row, at: int) -> int:
    """At full width, so that each kernel is compiled for one type of integer."""
    return np.int64(row[at])  # type: ignore[return-value]


@inlined
def span(row: Row, stack: int) -> tuple[int, int]:
    """Where a stack starts and stops in the row."""
    return item(row, STARTS + stack), item(row, STARTS + stack + 1)


@inlined
def no_load() -> Load:
    return Load(0, 0, 0)


@inlined
def changed(held: Load, cut: Record, sign: int) -> Load:
    """With one more cut if the `sign` is 1, and with one less if it is -1."""
    return Load(
        held.size + sign * cut.size,
        held.wagons + sign * cut.wagons,
        held.weight + sign * cut.weight,
    )


@inlined
def load(job: Job, row: Row, stack: int) -> Load:
    (start, stop), total = span(row, stack), no_load()
    for at in range(start, stop):
        total = changed(total, job.classes[row[at]], 1)
    return total


@inlined
def track_at(network: Network | None, end: int) -> int:
    if network is None:
        return end
    return int(network.track[end])


@inlined
def is_far(network: Network | None, end: int) -> bool:
    if network is None:
        return False
    return bool(network.far[end])


@inlined
def _is_too_heavy(safety: Safety | None, track: int, held: Load, going_in: bool) -> bool:
    if safety is None:
        return False
    return bool(held.weight > (safety.heaviest_in if going_in else safety.heaviest_out)[track])


@inlined
def route(network: Network | None, job: Job, origin: int, end: int, held: Load) -> tuple[int, int]:
    """The metres and reversals for that string. No route has negative reversals."""
    if _is_too_heavy(job.safety, track_at(network, end), held, True):
        return 0, NONE
    if network is None:
        return job.distance[origin, end], 1
    if network.is_tree:
        return job.distance[origin, end], 1
    number = np.int64(network.first_route[origin, end])
    while network.routes[number].longest < held.size:
        number = network.routes[number].next
    return network.routes[number].metres, network.routes[number].reversals


@inlined
def may_leave(job: Job, cut: Record, track: int, room: int) -> bool:
    """Whether a cut may be uncoupled on a track that has so much room."""
    return bool(cut.size <= room and job.track_sets[cut.allowed, track])


@inlined
def may_hold(network: Network | None, job: Job, end: int, held: Load) -> bool:
    """Whether a visit to an end may leave the locomotive with that string.

    If it may, so it may with any shorter part that is next to the locomotive.
    """
    if _is_too_heavy(job.safety, track_at(network, end), held, False):
        return False
    return held.size <= _longest_string(network, job, end)


@inlined
def note_string(safety: Safety | None, job: Job, row: Row) -> int:
    """Read the string for `most_coupled`. Returns how many cuts it must lose to keep the separation
    rules, which only the string at the start may break."""
    if safety is None:
        return 0
    (first, tail), gaps = span(row, job.string), safety.string_gaps
    start_row(gaps, LOCOMOTIVE)
    for at in range(first, tail):
        cut = job.classes[row[at]]
        if not follows(gaps, cut.classes, cut.wagons, False):
            return tail - at
    for at in range(len(gaps)):
        gaps[at].noted = gaps[at].owed
    return 0


@inlined
def most_coupled(safety: Safety | None, job: Job, row: Row, end: int, unsafe: int) -> int:
    """No visit to an end may have a higher count, by the separation rules.

    `unsafe` is from `note_string`, for the same row.
    """
    if safety is None:
        return ANY_COUNT
    if unsafe or not len(safety.string_gaps):
        return -unsafe if unsafe else ANY_COUNT
    track, size = track_at(job.network, end), 0
    back, exit_ = span(row, track)
    resume(safety.string_gaps)
    for count in range(exit_ - back):
        cut = job.classes[row[exit_ - 1 - count if end == track else back + count]]
        size += cut.size
        if size > job.pull_limit or not follows(safety.string_gaps, cut.classes, cut.wagons, False):
            return count
    return ANY_COUNT


@inlined
def keeps_apart(
    safety: Safety | None, job: Job, cuts: Row, start: int, stop: int, ends: tuple[int, int]
) -> bool:
    """Whether the cuts keep the rules of a train, between these ends."""
    if safety is None:
        return True
    if not ends[0]:
        return True
    start_row(safety.train_gaps, ends[0])
    for at in range(start, stop):
        cut = job.classes[cuts[at]]
        if not follows(safety.train_gaps, cut.classes, cut.wagons, False):
            return False
    return follows(safety.train_gaps, ends[1], 0, False)


@inlined
def _longest_string(network: Network | None, job: Job, end: int) -> int:
    if network is None:
        return job.pull_limit
    return int(network.headroom[end])


@inlined
def shared_load(network: Network | None, job: Job, row: Row, track: int) -> int:
    """The room that is taken from a track by the cuts on the other side of a fixed cut."""
    if network is None:
        return 0
    return 0 if network.sharing[track] == NONE else load(job, row, network.sharing[track]).size


@inlined
def facing(network: Network | None, job: Job, train: int, track: int) -> Record:
    """A train with its blocks in the order of that track's stack."""
    if network is None:
        return job.trains[train]
    return network.turned_trains[train] if network.far[track] else job.trains[train]


@inlined
def extends(job: Job, train: Record, block: int, wagons: int, cut: Record) -> bool:
    """Whether a cut comes next in a train that has so many wagons of this block."""
    if block == train.stop:
        return False
    need = job.blocks[block]
    return bool(cut.group == need.group and wagons + cut.wagons <= need.wagons)


@inlined
def extended(job: Job, block: int, wagons: int, cut: Record) -> tuple[int, int]:
    """The block that is being filled after that cut, and the wagons that it has."""
    if wagons + cut.wagons == job.blocks[block].wagons:
        return block + 1, 0
    return block, wagons + cut.wagons


@kernel
def built(job: Job, row: Row, train: Record, track: int) -> tuple[int, int]:
    """Where in the row the train's part of a track stops, and the first block that it lacks."""
    at, stop = span(row, track)
    block, wagons = train.first, 0
    while at < stop and extends(job, train, block, wagons, job.classes[row[at]]):
        block, wagons = extended(job, block, wagons, job.classes[row[at]])
        at += 1
    return at, block


@inlined
def is_whole(job: Job, row: Row, index: int, track: int) -> bool:
    """Whether a track holds that train and nothing else."""
    train = facing(job.network, job, index, track)
    at, block = built(job, row, train, track)
    start, stop = span(row, track)
    if block != train.stop or at != stop:
        return False
    return keeps_apart(job.safety, job, row, start, stop, (train.before, train.after))


@inlined
def copy_cuts(to: Row, place: int, origin: Row, start: int, stop: int) -> int:
    move_items(to, place, origin, start, stop - start)
    return place + stop - start


@inlined
def _copy_turned(to: Row, place: int, origin: Row, start: int, stop: int) -> int:
    for at in range(start, stop):
        to[place + stop - 1 - at] = origin[at]
    return place + stop - start


@kernel
def visit(network: Network | None, job: Job, row: Row, end: int, count: int, child: Row) -> None:
    """Write the row after coupling so many cuts, or uncoupling them if `count` is negative."""
    track = track_at(network, end)
    (back, exit_), tail = span(row, track), span(row, job.string)[1]
    coupled, new_tail = max(count, 0), tail + min(count, 0)
    if network is not None and end != track:
        at = copy_cuts(child, 0, row, 0, back)
        at = copy_cuts(child, at, row, new_tail, tail)
        at = copy_cuts(child, at, row, back + coupled, new_tail)
        copy_cuts(child, at, row, back, back + coupled)
    else:
        at = copy_cuts(child, 0, row, 0, exit_ - coupled)
        at = _copy_turned(child, at, row, new_tail, tail)
        at = copy_cuts(child, at, row, exit_, new_tail)
        _copy_turned(child, at, row, exit_ - coupled, exit_)
    child[PLACE] = end
    for stack in range(track + 1, job.string + 1):
        child[STARTS + stack] -= count


@kernel
def let_depart(job: Job, row: Row) -> None:
    """Remove each train that stands whole on the assembly track when its turn has come."""
    while row[DEPARTED] < job.leaving and is_whole(job, row, item(row, DEPARTED), job.assembly):
        start, stop = span(row, job.string)
        row[STARTS + job.string + 1] = copy_cuts(row, span(row, job.assembly)[0], row, start, stop)
        row[STARTS + job.string] = row[STARTS + job.assembly]
        row[DEPARTED] += 1


@kernel
def looks_done(job: Job, row: Row) -> bool:
    """The job is done, provided that the trains that stay need not share a track."""
    start, stop = span(row, job.string)
    if start < stop or row[DEPARTED] < job.leaving:
        return False
    assembly_is_right = span(row, job.assembly)[0] == start
    for index in range(job.leaving, job.first_sent):
        found = False
        for track in range(job.track_count):
            if job.track_sets[job.trains[index].tracks, track] and is_whole(job, row, index, track):
                found, assembly_is_right = True, assembly_is_right or track == job.assembly
        if not found:
            return False
    for siding in range(job.assembly):
        start, stop = span(row, siding)
        for at in range(start, stop):
            if not job.track_sets[job.classes[row[at]].ends_on, siding]:
                return False
    return assembly_is_right


@inlined
def hash_of(job: Job, row: Row) -> int:
    """Four items at a time, so that few multiplications wait for the one before."""
    total, stop = 0, span(row, job.string)[1]
    for first in range(0, stop - 3, 4):
        at = np.uint64(first)
        low = row[at] + (np.int64(row[at + np.uint64(1)]) << 32)
        high = row[at + np.uint64(2)] + (np.int64(row[at + np.uint64(3)]) << 32)
        total = (total + low + scramble(high)) * 0x2545F4914F6CDD1D
        total ^= total >> 32
    for last in range(stop & ~3, stop):
        total = (total + item(row, last)) * 0x2545F4914F6CDD1D
    return scramble(total)
