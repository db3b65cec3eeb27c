"""The yard as one row of integers, and the rule of a visit.

A row holds the locomotive's place, the number of trains gone, where each stack starts, and then the
stacks: the tracks from their buffer stops, and last the string from the locomotive. A cut is known
only by its *sort*, so cuts that are alike make equal rows.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.backends.search.jit import Integers, Record, Records, inlined, kernel, record, scramble

Row = NDArray[Any]

PLACE, GONE, STARTS = range(3)
NONE = -1

SORT = record("size", "wagons", "group", "allowed", "ends")
"""The last two are rows of the job's `tracks`: where it may be left, and where it may end."""

BLOCK = record("group", "wagons")
TRAIN = record("first", "end", "tracks", "length")
"""Its blocks, its row of `tracks`, and a length that no make-up of it falls short of."""


class Job(NamedTuple):
    limit: int
    leaving: int
    """So many of the trains leave, and they come first."""
    sorts: Records
    blocks: Records
    trains: Records
    tracks: NDArray[np.bool_]
    """Sets of tracks."""
    capacity: Integers
    distance: Integers


@inlined
def item(row: Row, at: int) -> int:
    """At full width, so that each kernel is compiled for one type of integer."""
    return np.int64(row[at])  # type: ignore[return-value]


@inlined
def span(row: Row, stack: int) -> tuple[int, int]:
    """Where a stack lies in the row. The string's number is that of the tracks."""
    return item(row, STARTS + stack), item(row, STARTS + stack + 1)


@inlined
def load(job: Job, row: Row, stack: int) -> tuple[int, int]:
    """The size and the wagons of a stack."""
    start, end = span(row, stack)
    size = wagons = 0
    for at in range(start, end):
        size, wagons = size + job.sorts[row[at]].size, wagons + job.sorts[row[at]].wagons
    return size, wagons


@inlined
def extends(job: Job, train: Record, block: int, wagons: int, sort: Record) -> bool:
    """Whether a cut comes next in a train that has so many wagons of this block."""
    if block == train.end:
        return False
    need = job.blocks[block]
    return bool(sort.group == need.group and wagons + sort.wagons <= need.wagons)


@inlined
def extended(job: Job, block: int, wagons: int, sort: Record) -> tuple[int, int]:
    if wagons + sort.wagons == job.blocks[block].wagons:
        return block + 1, 0
    return block, wagons + sort.wagons


@kernel
def built(job: Job, row: Row, train: Record, track: int) -> tuple[int, int]:
    """Where in the row the train's part of a track ends, and the first block that it lacks."""
    at, end = span(row, track)
    block, wagons = train.first, 0
    while at < end and extends(job, train, block, wagons, job.sorts[row[at]]):
        block, wagons = extended(job, block, wagons, job.sorts[row[at]])
        at += 1
    return at, block


@inlined
def is_whole(job: Job, row: Row, train: Record, track: int) -> bool:
    at, block = built(job, row, train, track)
    return bool(block == train.end and at == span(row, track)[1])


@inlined
def copy_cuts(to: Row, place: int, origin: Row, start: int, end: int) -> int:
    for at in range(start, end):
        to[np.uint64(place + at - start)] = origin[np.uint64(at)]
    return place + end - start


@inlined
def _copy_turned(to: Row, place: int, origin: Row, start: int, end: int) -> int:
    for at in range(start, end):
        to[place + end - 1 - at] = origin[at]
    return place + end - start


@kernel
def visit(job: Job, row: Row, track: int, count: int, child: Row) -> None:
    """Write the row after coupling so many cuts, or uncoupling them if `count` is negative."""
    string = len(job.capacity)
    exit_, end = span(row, track)[1], span(row, string)[1]
    at = copy_cuts(child, 0, row, 0, exit_ - max(count, 0))
    at = _copy_turned(child, at, row, end + min(count, 0), end)
    at = copy_cuts(child, at, row, exit_, end + min(count, 0))
    _copy_turned(child, at, row, exit_ - max(count, 0), exit_)
    child[PLACE] = track
    for stack in range(track + 1, string + 1):
        child[STARTS + stack] -= count


@kernel
def let_leave(job: Job, row: Row) -> None:
    assembly = len(job.capacity) - 1
    while row[GONE] < job.leaving and is_whole(job, row, job.trains[row[GONE]], assembly):
        start, end = span(row, assembly + 1)
        row[STARTS + assembly + 2] = copy_cuts(row, span(row, assembly)[0], row, start, end)
        row[STARTS + assembly + 1] = row[STARTS + assembly]
        row[GONE] += 1


@kernel
def looks_done(job: Job, row: Row) -> bool:
    """The job is done, provided that the trains that stay need not share a track."""
    string = len(job.capacity)
    start, end = span(row, string)
    if start < end or row[GONE] < job.leaving:
        return False
    assembly_is_right = span(row, string - 1)[0] == start
    for index in range(job.leaving, len(job.trains)):
        train, found = job.trains[index], False
        for track in range(string):
            if job.tracks[train.tracks, track] and is_whole(job, row, train, track):
                found, assembly_is_right = True, assembly_is_right or track == string - 1
        if not found:
            return False
    for track in range(string - 1):
        start, end = span(row, track)
        for at in range(start, end):
            if not job.tracks[job.sorts[row[at]].ends, track]:
                return False
    return assembly_is_right


@inlined
def digest(job: Job, row: Row) -> int:
    total = 0
    for at in range(span(row, len(job.capacity))[1]):
        total = (total + item(row, at)) * 0x2545F4914F6CDD1D
    return scramble(total)
