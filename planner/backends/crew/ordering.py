"""Parts the blocks of a train so that any way to fill them keeps the separation rules.

The rule of thumb and the beam then need to know nothing of those rules. One order that keeps them
is chosen, with as few runs of cuts parted as can be found. Then neighbours in that order are joined
into blocks again, for as long as they may change places.
"""

import random
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain, count, pairwise
from typing import NamedTuple

from attrs import evolve

from planner.ir.free.make_up import MakeUps, sort_of, usable_cuts
from planner.ir.free.problem import Consist, FreeProblem, Need, Visits
from planner.ir.free.rule import Rows, stack_at, staying_tracks
from planner.ir.free.separation import Gap, Owed, owed_after

_TRIES = 24
_START = -1

Blocks = tuple[tuple[int, ...], ...]


class Ordered(NamedTuple):
    """As in an `Assignment`. Each plan of `problem` keeps the rules in its trains."""

    problem: FreeProblem
    trains: tuple[Consist, ...]
    blocks: tuple[Blocks, ...]


def ordered(
    given: Ordered, chance: random.Random | None, like: Mapping[int, int], bound: Collection[int]
) -> Ordered | None:
    """None if no order was found. `like` is from `places_in`, and no `bound` cut joins a train."""
    problem = given.problem
    if not any(train.ends for train in given.trains):
        return given
    trains, blocks, group = list(given.trains), list(given.blocks), list(problem.group)
    taken, new_groups = (
        {*bound, *chain(*chain(*blocks))},
        count(max(problem.members, default=0) + 1),
    )
    for index, train in enumerate(given.trains):
        usable = usable_cuts(problem, train)
        if not problem.gaps_in(train, (problem.classes[cut] for cut in usable)):
            continue
        chosen = list(chain(*blocks[index]))
        for cuts in (chosen, chosen + [cut for cut in usable if cut not in taken]):
            if (make_ups := MakeUps(problem, train, cuts)).can_finish(make_ups.start):
                break
        else:
            return None
        is_first = all(other.tracks != train.tracks for other in trains[:index])
        chooser = _Chooser(problem, train, make_ups, cuts, is_first)
        order = chooser.best(chance or random.Random(index), like)
        taken = taken - {*chosen} | {*order}
        needs, parts = [], []
        for need, part in _blocks(problem, train, make_ups.gaps, order, chooser.successor):
            if need is None:
                need = Need(next(new_groups), sum(problem.wagons[cut] for cut in part))
                for cut in part:
                    group[cut] = need.group
            needs.append(need)
            parts.append(part)
        trains[index], blocks[index] = Consist(tuple(needs), train.tracks), tuple(parts)
    if all(new is old for new, old in zip(trains, given.trains, strict=True)):
        return given
    asked = {need.group for train in trains for need in train.blocks}
    stated = [
        Consist(problem.facing(new, new.tracks[0]).blocks, old.tracks)
        for old, new in zip(problem.trains, trains, strict=True)
    ]
    problem = evolve(
        problem,
        group=tuple(own if own in asked else None for own in group),
        leaving=tuple(stated[: len(problem.leaving)]),
        staying=tuple(stated[len(problem.leaving) :]),
    )
    return Ordered(problem, tuple(trains), tuple(blocks))


def places_in(problem: FreeProblem, plan: Visits) -> dict[int, int]:
    """By cut that the plan puts into a train: its place there, from the far end."""
    rows, trains = Rows(problem), []
    for end, cuts in plan:
        left, row = rows.left, rows.string + stack_at(problem, rows, end)[::-1]
        rows.visit(end, cuts)
        if rows.left > left:
            trains.append(row[len(rows.string) :][:: 1 if problem.is_far(end) else -1])
    for track in staying_tracks(problem, rows) or ():
        trains.append(rows.stacks[track][:: -1 if problem.is_far(track) else 1])
    return {cut: place for train in trains for place, cut in enumerate(train)}


class _Chooser:
    """Orders of one train, which can be finished. It `is_first` if it may keep what is begun."""

    def __init__(
        self,
        problem: FreeProblem,
        train: Consist,
        make_ups: MakeUps,
        cuts: list[int],
        is_first: bool,
    ) -> None:
        self._make_ups, self._sort = make_ups, {cut: sort_of(problem, cut) for cut in cuts}
        self._is_from_far = problem.is_far(track := train.tracks[0])
        rows = [(stack, problem.is_far(own)) for own, stack in enumerate(problem.stacks)]
        rows.append((problem.holding[::-1], problem.is_far(problem.start)))
        self.successor = {
            cut: outer
            for row, far in rows
            for cut, outer in pairwise(row if far == self._is_from_far else row[::-1])
            if cut in self._sort and outer in self._sort
        }
        """By cut: the one that would follow it into the train if the two stayed coupled."""
        if is_first and problem.stacks[track] and problem.stacks[track][0] in self._sort:
            self.successor[_START] = problem.stacks[track][0]

    def best(self, chance: random.Random, like: Mapping[int, int]) -> list[int]:
        cuts = list(self._sort)
        if all(cut in like for cut in cuts):
            cuts.sort(key=like.__getitem__, reverse=self._is_from_far)
            return self._order(cuts, {})
        shuffled = (chance.sample(cuts, len(cuts)) for _ in range(_TRIES))
        return min((self._order(own, self.successor) for own in shuffled), key=self._runs)

    def _runs(self, order: list[int]) -> int:
        return sum(self.successor.get(cut) != outer for cut, outer in pairwise([_START, *order]))

    def _order(self, preferred: list[int], successor: Mapping[int, int]) -> list[int]:
        """A run is kept together while it may be. Then comes the first cut of another."""
        make_ups, left, order = self._make_ups, dict.fromkeys(preferred), [_START]
        inner, begun = {outer: cut for cut, outer in successor.items()}, make_ups.start
        while not make_ups.is_whole(begun):
            coupled = [successor[order[-1]]] if successor.get(order[-1]) in left else []
            for cut in chain(coupled, (cut for cut in left if inner.get(cut) not in left), left):
                further = make_ups.after(begun, self._sort[cut])
                if further and make_ups.can_finish(further):
                    break
            assert further is not None
            begun = further
            order.append(cut)
            del left[cut]
        return order[1:]


def _blocks(
    problem: FreeProblem,
    train: Consist,
    gaps: Sequence[Gap],
    order: list[int],
    successor: Mapping[int, int],
) -> Iterator[tuple[Need | None, tuple[int, ...]]]:
    """The order in parts, each with its block of the train if that can stay as it is."""
    bearable, owed, at = _bearable(problem, train, gaps, order), owed_after(gaps, train.ends[0]), 0

    def at_worst(cuts: Sequence[int], stop: int) -> Owed | None:
        worst = _at_worst(problem, gaps, owed, cuts)
        return worst if worst is not None and all(map(int.__le__, worst, bearable[stop])) else None

    for need in train.blocks:
        stop, wagons = at, 0
        while wagons < need.wagons:
            stop, wagons = stop + 1, wagons + problem.wagons[order[stop]]
        classes = {problem.classes[cut] for cut in problem.members[need.group]}
        # If all its cuts have the same classes, and may stand together, any will fill the block.
        own = classes.pop()
        is_alike = not classes and not any(own & gap.opens and own & gap.closes for gap in gaps)
        if is_alike and (worst := at_worst(order[at:stop], stop)) is not None:
            yield need, tuple(order[at:stop])
            at, owed = stop, worst
        while at < stop:
            last, worst = at + 1, at_worst(order[at : at + 1], at + 1)
            assert worst is not None
            while last < stop and (wider := at_worst(order[at : last + 1], last + 1)) is not None:
                # Once the barriers have done their work, the next run is free to go elsewhere.
                if any(owed) and not any(worst) and successor.get(order[last - 1]) != order[last]:
                    break
                last, worst = last + 1, wider
            yield None, tuple(order[at:last])
            at, owed = last, worst


def _at_worst(
    problem: FreeProblem, gaps: Sequence[Gap], owed: Owed, cuts: Sequence[int]
) -> Owed | None:
    """The most that is owed after the cuts in any order; None if some order may break a rule."""
    worst, classes = [], problem.classes
    for gap, before in zip(gaps, owed, strict=True):
        opening = {cut for cut in cuts if classes[cut] & gap.opens}
        closing = {cut for cut in cuts if classes[cut] & gap.closes}
        if closing and (before or (opening and len(opening | closing) > 1)):
            return None
        barriers = sum(problem.wagons[cut] for cut in cuts if not classes[cut] & gap.named)
        worst.append(gap.wagons if opening else max(0, before - barriers))
    return tuple(worst)


def _bearable(
    problem: FreeProblem, train: Consist, gaps: Sequence[Gap], order: list[int]
) -> list[Owed]:
    """By place in the order: the most that may be owed there, if the rest follows as it stands."""
    found = [tuple(0 if gap.closes & train.ends[1] else gap.wagons for gap in gaps)]
    for cut in reversed(order):
        classes, wagons = problem.classes[cut], problem.wagons[cut]
        found.append(
            tuple(
                0
                if classes & gap.closes
                else gap.wagons
                if classes & gap.opens
                else later + wagons * (not classes & gap.named)
                for gap, later in zip(gaps, found[-1], strict=True)
            )
        )
    return found[::-1]
