"""Lets the beam order a train itself: which cut may come next, so that the rules can be kept."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from planner.backends.crew.assignment import Assignment
from planner.backends.search.free.kernels.state import NONE
from planner.backends.search.jit import Integers
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.make_up import MakeUps, sort_of

_MOST_REMEMBERED = 64
_known: dict[Hashable, Integers] = {}
"""Each pass asks for the tables of the same trains again."""


class MakeUpTables(NamedTuple):
    """The fields of `Heuristic` with these names."""

    first_make_up: Integers
    sorts: Integers
    make_ups: Integers


def unparted(assignment: Assignment, tuning: FreeTuning) -> Assignment | None:
    """The same choices with the blocks as they were given, unless their tables are too large."""
    if (whole := assignment.unparted) is None:
        return None
    size = sum(
        math.prod(count + 1 for count in Counter(sort_of(whole.problem, c) for c in cuts).values())
        * max(gap.wagons for gap in make_ups.gaps)
        for train, make_ups in _ruled_trains(whole)
        for cuts in whole.blocks[train]
    )
    return whole if size <= tuning.most_make_ups else None


def make_up_tables(assignment: Assignment, examples: Sequence[int]) -> MakeUpTables:
    """For the classes of these cuts. The first column is for those that a train does not have."""
    first = np.full(len(assignment.trains), NONE, np.int64)
    sorts, tables = np.zeros((len(first), len(examples)), np.int64), list[Integers]()
    for train, make_ups in _ruled_trains(assignment):
        first[train] = sum(map(len, tables))
        if (table := _known.get(make_ups.question)) is None:
            if len(_known) >= _MOST_REMEMBERED:
                _known.clear()
            table = _known[make_ups.question] = _table(make_ups)
        tables.append(table)
        column = {sort: at for at, sort in enumerate(make_ups.sorts, 1)}
        sorts[train] = [column.get(sort_of(assignment.problem, cut), 0) for cut in examples]
    width = max((own.shape[1] for own in tables), default=0)
    padded = (np.pad(t, ((0, 0), (1, width - t.shape[1])), constant_values=NONE) for t in tables)
    return MakeUpTables(first, sorts, np.vstack([np.zeros((0, width + 1), np.int64), *padded]))


def _ruled_trains(assignment: Assignment) -> Iterator[tuple[int, MakeUps]]:
    for index, (train, blocks) in enumerate(zip(assignment.trains, assignment.blocks, strict=True)):
        if train.ends and (make_ups := MakeUps(assignment.problem, train, chain(*blocks))).gaps:
            yield index, make_ups


def _table(make_ups: MakeUps) -> Integers:
    """By part of the train, from none, and by sort: the part with one more such cut, or NONE."""
    number, parts, rows = {make_ups.start: 0}, [make_ups.start], []
    for begun in parts:
        longer = (make_ups.after(begun, sort) for sort in make_ups.sorts)
        usable = [own if own and make_ups.can_finish(own) else None for own in longer]
        for own in usable:
            if own and number.setdefault(own, len(parts)) == len(parts):
                parts.append(own)
        rows.append([number[own] if own else NONE for own in usable])
    return np.array(rows, np.int64)
