"""The block relocation problem's Caserta-Voß files, as yards of one-wagon cuts."""

import io
import re
from collections import Counter
from itertools import filterfalse

from planner.domain import values
from planner.domain.limits import MAX_CUTS, MAX_SLOTS, MAX_TRACKS
from planner.domain.station import Track
from planner.domain.stock import Cut
from planner.domain.train import Train
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.files import PathLike, read_unicode, reading

_SPARE_TIERS = 2
_MAX_STACKS = MAX_TRACKS - 2
_LIMITS = f"the limits are {_MAX_STACKS:,} stacks and {MAX_CUTS:,} blocks"
_MAX_CHARACTERS = 20 * MAX_CUTS
_NUMBER = re.compile(r"[0-9]{1,9}")


def read_relocation(path: PathLike, height: int | None = None) -> Yard:
    """A yard whose fewest drops are the instance's fewest relocations.

    `height` is the most blocks in a stack: by default, the tallest at the start plus 2.
    """
    height = values.plain_number(height)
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
    rows = _rows(text)
    if not rows or len(rows[0][1]) != 2:
        raise InputError("the first line must give the numbers of stacks and of blocks")
    stack_count, block_count = rows[0][1]
    if stack_count > _MAX_STACKS or block_count > MAX_CUTS:
        raise InputError(_LIMITS)
    faults = [
        f"line {number}: the height is {row[0]}, but {len(row) - 1} blocks follow"
        for number, row in rows[1:]
        if row[0] != len(row) - 1
    ]
    stacks = [row[1:] for _, row in rows[1:]]
    if len(stacks) != stack_count:
        faults.append(f"the first line gives {stack_count} stacks, but {len(stacks)} follow")
    found = Counter(block for stack in stacks for block in stack)
    expected = range(1, block_count + 1)
    faults += [f"block {block} is repeated" for block, count in found.items() if count > 1]
    faults += [f"block {block} is missing" for block in expected if block not in found]
    faults += [
        f"block {block} is not between 1 and {block_count}"
        for block in found
        if block not in expected
    ]
    if faults:
        raise InputError(faults)
    return stacks


def _rows(text: str) -> list[tuple[int, list[int]]]:
    """The numbers on each line that is not blank, with the line's own."""
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"the file is too long for an instance; {_LIMITS}")
    rows, faults = [], []
    for number, line in enumerate(io.StringIO(text, newline=None), start=1):
        words = line.split()
        if stray := next(filterfalse(_NUMBER.fullmatch, words), None):
            faults.append(f"line {number}: {shown(stray)} is not a whole number of 1 to 9 digits")
        elif words:
            rows.append((number, [int(word) for word in words]))
    if faults:
        raise InputError(faults)
    return rows
