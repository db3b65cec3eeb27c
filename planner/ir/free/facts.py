"""What is known of every plan of free working before any search."""

from collections import Counter
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from planner.domain.matching import one_each
from planner.ir.free.problem import Consist, FreeProblem

_MOST_SUMMED = 10**8
"""Cuts times wagons. Past this, it is not tested whether whole cuts can add up to a block."""


class Cause(StrEnum):
    TOO_FEW = "too_few"
    NO_EXACT_SUM = "no_exact_sum"
    OVERLONG = "overlong"
    TRAIN_TOO_LONG = "train_too_long"
    TRACKS_SHARED = "tracks_shared"
    NOWHERE_TO_END = "nowhere_to_end"
    NO_ROOM_TO_END = "no_room_to_end"


class Obstacle(NamedTuple):
    """A proof that there is no plan. `item` is a group, a cut or a train, as the cause has it."""

    cause: Cause
    item: int
    needed: int = 0
    present: int = 0
    tracks: tuple[int, ...] = ()


def obstacles(problem: FreeProblem) -> Iterator[Obstacle]:
    yield from _shortages(problem)
    limit = problem.pull_limit
    for cut in (cut for cuts in must_move(problem) for cut in cuts):
        if limit is not None and problem.size[cut] > limit:
            yield Obstacle(Cause.OVERLONG, cut, problem.size[cut], limit)
    yield from _trains_without_room(problem)
    yield from _cuts_without_room(problem)


def final_tracks(problem: FreeProblem) -> list[tuple[int, ...]]:
    """By cut: the tracks where it may end, or leave from."""
    used_on: dict[int | None, set[int]] = {group: set() for group in problem.members}
    for train in problem.trains:
        for need in train.blocks:
            used_on[need.group].update(train.tracks)
    return [
        ends
        if group is None
        else tuple(sorted(used_on[group].union(ends if problem.spare[group] else ())))
        for group, ends in zip(problem.group, problem.ends_on, strict=True)
    ]


def must_move(problem: FreeProblem) -> list[tuple[int, ...]]:
    """By track: its innermost cut that cannot end there, and all that stand in front of that."""
    final = final_tracks(problem)
    return [
        stack[next((i for i, cut in enumerate(stack) if track not in final[cut]), len(stack)) :]
        for track, stack in enumerate(problem.stacks)
    ]


def lower_bound(problem: FreeProblem) -> tuple[int, int, int]:
    """Visits, wagons hauled and metres that no plan beats, each by itself.

    What must move is coupled, a track and a pull at a time, and hauled to where it is uncoupled.
    """
    limit, moving = problem.pull_limit, must_move(problem)
    pulls = sum(
        -(-sum(problem.size[cut] for cut in cuts) // limit) if limit else 1
        for cuts in moving
        if cuts
    )
    movers = [*problem.holding, *(cut for cuts in moving for cut in cuts)]
    # Each train needs cuts to be left for it, but for the first, which may have them all already.
    departures = sum(bool(train.blocks) for train in problem.leaving)
    visits = pulls + max(bool(movers), departures - bool(problem.stacks[-1]))
    metres = (int(problem.distance[problem.start, t]) for t, cuts in enumerate(moving) if cuts)
    return visits, sum(problem.wagons[cut] for cut in movers), max(metres, default=0)


def shortest_length(problem: FreeProblem, train: Consist) -> int:
    """No make-up of the train is shorter: its wagons at best are the shortest of their group."""
    total = 0
    wanted: Counter[int] = Counter()
    for need in train.blocks:
        wanted[need.group] += need.wagons
    for group, wagons in wanted.items():
        for cut in sorted(
            problem.members[group], key=lambda c: problem.size[c] / problem.wagons[c]
        ):
            taken = min(wagons, problem.wagons[cut])
            total += problem.size[cut] * taken // problem.wagons[cut]
            wagons -= taken
    return total


def fitting_tracks(problem: FreeProblem, train: Consist) -> list[int]:
    length = shortest_length(problem, train)
    return [track for track in train.tracks if problem.capacity[track] >= length]


def can_add_up(counts: list[int], total: int) -> bool:
    """Whether some of the counts add up to the total."""
    sums, mask = 1, (2 << total) - 1
    for count in counts:
        sums |= (sums << count) & mask
        if sums >> total:
            return True
    return total == 0


def _shortages(problem: FreeProblem) -> Iterator[Obstacle]:
    counts = {g: [problem.wagons[cut] for cut in cuts] for g, cuts in problem.members.items()}
    for group, spare in problem.spare.items():
        if spare < 0:
            yield Obstacle(Cause.TOO_FEW, group, sum(counts[group]) - spare, sum(counts[group]))
    for group, wagons in dict.fromkeys(need for train in problem.trains for need in train.blocks):
        if len(counts[group]) * wagons <= _MOST_SUMMED and not can_add_up(counts[group], wagons):
            yield Obstacle(Cause.NO_EXACT_SUM, group, wagons)


def _trains_without_room(problem: FreeProblem) -> Iterator[Obstacle]:
    fitting = [fitting_tracks(problem, train) for train in problem.trains]
    for index, train in enumerate(problem.trains):
        if not fitting[index]:
            longest = max(problem.capacity[track] for track in train.tracks)
            length = shortest_length(problem, train)
            yield Obstacle(Cause.TRAIN_TOO_LONG, index, length, longest, train.tracks)
    first = len(problem.leaving)
    for index, track in enumerate(one_each(fitting[first:]), start=first):
        if track is None:
            yield Obstacle(Cause.TRACKS_SHARED, index, tracks=tuple(fitting[index]))


def _cuts_without_room(problem: FreeProblem) -> Iterator[Obstacle]:
    """The cuts of no train that can end only within a set of sidings must fit there together."""
    taken = {train.tracks[0] for train in problem.staying if len(train.tracks) == 1}
    home = {cut: track for track, stack in enumerate(problem.stacks) for cut in stack}
    lengths: Counter[frozenset[int]] = Counter()
    usable: dict[tuple[int, int, int | None], frozenset[int]] = {}
    for cut, (ends, allowed) in enumerate(zip(problem.ends_on, problem.allowed, strict=True)):
        if problem.group[cut] is None:
            # Most cuts share the same two tuples, which are slow to hash.
            key = id(ends), id(allowed), home.get(cut)
            if key not in usable:
                usable[key] = frozenset(ends) & {*allowed, home.get(cut, -1)} - taken
            if not usable[key]:
                yield Obstacle(Cause.NOWHERE_TO_END, cut, tracks=ends)
            lengths[usable[key]] += problem.size[cut]
    for sidings in sorted(lengths, key=len):
        needed = sum(length for others, length in lengths.items() if others <= sidings)
        room = sum(problem.capacity[track] for track in sidings)
        if needed > room:
            yield Obstacle(Cause.NO_ROOM_TO_END, 0, needed, room, tuple(sorted(sidings)))
