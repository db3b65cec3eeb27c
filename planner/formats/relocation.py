"""The block relocation problem's Caserta-Voß files, as yards of one-wagon cuts."""

import re

from planner.domain import values
from planner.domain.limits import MAX_CUTS, MAX_SLOTS, MAX_TRACKS
from planner.domain.station import Track
from planner.domain.stock import Cut, Train
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.files import PathLike, read_unicode, reading

_SPARE_TIERS = 2
_NUMBER = re.compile(r"[0-9]{1,9}")


def read_relocation(path: PathLike, height: int | None = None) -> Yard:
    """A yard whose fewest drops are the instance's fewest relocations.

    `height` is the most blocks in a stack: by default, the tallest at the start plus 2.
    """
    if height is not None and (fault := values.check_whole(height, 0, MAX_SLOTS)):
        raise InputError(f"height {fault}")
    with reading(path):
        stacks = _stacks(read_unicode(path))
        if height is None:
            height = max(map(len, stacks), default=0) + _SPARE_TIERS
        blocks = sum(map(len, stacks))
        stock = {
            f"S{number}": [Cut(str(block), 1) for block in reversed(stack)]
            for number, stack in enumerate(stacks, start=1)
        }
        tracks = [Track("entry", 0), Track("G", 0, parent="entry", capacity=blocks)]
        tracks += [Track(siding, 0, parent="entry", capacity=height) for siding in stock]
        train = Train("T1", [str(block) for block in range(1, blocks + 1)])
        return Yard(tracks, "G", stock, [train], max_pull=1)


def _stacks(text: str) -> list[list[int]]:
    rows = [
        (number, _numbers(number, line))
        for number, line in enumerate(text.splitlines(), start=1)
        if line.strip()
    ]
    if not rows or len(rows[0][1]) != 2:
        raise InputError("the first line must give the numbers of stacks and of blocks")
    stack_count, block_count = rows[0][1]
    if stack_count > MAX_TRACKS or block_count > MAX_CUTS:
        raise InputError(f"the limits are {MAX_TRACKS:,} tracks and {MAX_CUTS:,} cuts")
    faults = [
        f"line {number}: the height is {row[0]}, but {len(row) - 1} blocks follow"
        for number, row in rows[1:]
        if row[0] != len(row) - 1
    ]
    stacks = [row[1:] for _, row in rows[1:]]
    if len(stacks) != stack_count:
        faults.append(f"the first line gives {stack_count} stacks, but {len(stacks)} follow")
    blocks = [str(block) for stack in stacks for block in stack]
    expected = {str(block) for block in range(1, block_count + 1)}
    faults += [f"block {block} is repeated" for block in values.repeated(blocks)]
    faults += [f"block {block} is missing" for block in sorted(expected - set(blocks), key=int)]
    faults += [
        f"block {block} is not between 1 and {block_count}"
        for block in blocks
        if block not in expected
    ]
    if faults:
        raise InputError(faults)
    return stacks


def _numbers(number: int, line: str) -> list[int]:
    for word in line.split():
        if not _NUMBER.fullmatch(word):
            raise InputError(f"line {number}: {shown(word)} is not a whole number of 1 to 9 digits")
    return [int(word) for word in line.split()]
