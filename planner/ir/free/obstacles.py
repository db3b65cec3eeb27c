"""Simple facts that prove that a job of free working has no plan."""

from collections import Counter
from collections.abc import Iterator
from enum import StrEnum
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.domain.matching import one_each
from planner.ir.free import facts
from planner.ir.free.network import Network
from planner.ir.free.problem import FreeProblem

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
    NOWHERE_TO_LEAVE = "nowhere_to_leave"
    OUT_OF_REACH = "out_of_reach"
    CANNOT_CHANGE_SIDES = "cannot_change_sides"
    NO_WAY = "no_way"
    NO_HEADROOM = "no_headroom"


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
    moving = [cut for cuts in facts.must_move(problem) for cut in cuts]
    for cut in moving:
        if limit is not None and problem.size[cut] > limit:
            yield Obstacle(Cause.OVERLONG, cut, problem.size[cut], limit)
    yield from _trains_without_room(problem)
    yield from _cuts_without_room(problem)
    yield from _cuts_barred_from_their_ends(problem, [*moving, *problem.holding])
    if problem.network is not None:
        yield from _cuts_without_a_way(problem, problem.network)


def _shortages(problem: FreeProblem) -> Iterator[Obstacle]:
    counts = {g: [problem.wagons[cut] for cut in cuts] for g, cuts in problem.members.items()}
    for group, spare in problem.spare.items():
        if spare < 0:
            yield Obstacle(Cause.TOO_FEW, group, sum(counts[group]) - spare, sum(counts[group]))
    for group, wagons in dict.fromkeys(need for train in problem.trains for need in train.blocks):
        is_small = len(counts[group]) * wagons <= _MOST_SUMMED
        if is_small and not facts.can_add_up(counts[group], wagons):
            yield Obstacle(Cause.NO_EXACT_SUM, group, wagons)


def _trains_without_room(problem: FreeProblem) -> Iterator[Obstacle]:
    fitting = [facts.fitting_tracks(problem, train) for train in problem.trains]
    for index, train in enumerate(problem.trains):
        if not fitting[index]:
            longest = max(problem.capacity[track] for track in train.tracks)
            length = facts.shortest_length(problem, train)
            yield Obstacle(Cause.TRAIN_TOO_LONG, index, length, longest, train.tracks)
    first = len(problem.leaving)
    for index, track in enumerate(one_each(fitting[first:]), start=first):
        if track is None:
            yield Obstacle(Cause.TRACKS_SHARED, index, tracks=tuple(fitting[index]))


def _cuts_without_room(problem: FreeProblem) -> Iterator[Obstacle]:
    """The cuts of no train that can end only within a set of sidings must fit there together."""
    taken = {train.tracks[0] for train in problem.staying if len(train.tracks) == 1}
    lengths: Counter[frozenset[int]] = Counter()
    usable: dict[tuple[int, int, int], frozenset[int]] = {}
    for cut, (ends, allowed) in enumerate(zip(problem.ends_on, problem.allowed, strict=True)):
        if problem.group[cut] is None:
            # Most cuts share the same two tuples, which are slow to hash.
            key = id(ends), id(allowed), (home := problem.home.get(cut, -1))
            if key not in usable:
                usable[key] = frozenset(ends) & {*allowed, home} - taken
            if not usable[key]:
                yield Obstacle(Cause.NOWHERE_TO_END, cut, tracks=ends)
            lengths[usable[key]] += problem.size[cut]
    for sidings in sorted(lengths, key=len):
        needed = sum(length for others, length in lengths.items() if others <= sidings)
        room = sum(problem.capacity[track] for track in sidings)
        if needed > room:
            yield Obstacle(Cause.NO_ROOM_TO_END, 0, needed, room, tuple(sorted(sidings)))


def _cuts_barred_from_their_ends(problem: FreeProblem, moving: list[int]) -> Iterator[Obstacle]:
    """A cut that has been coupled must be left again, and for the last time where it may end."""
    final = facts.final_tracks(problem)
    # Most cuts share the same two tuples, so only the first cut with each pair is looked at.
    firsts = {(id(final[cut]), id(problem.allowed[cut])): cut for cut in reversed(moving)}
    for cut in sorted(firsts.values()):
        if set(final[cut]).isdisjoint(problem.allowed[cut]):
            yield Obstacle(Cause.NOWHERE_TO_LEAVE, cut, tracks=final[cut])


def _cuts_without_a_way(problem: FreeProblem, network: Network) -> Iterator[Obstacle]:
    """A cut travels only by routes that take a string as long as itself, and changes sides only on
    a through siding where it stands or may be left. Ignoring all else can only open more ways.
    """
    within_reach = _components(network.longest >= 0)
    within_reach = within_reach == within_reach[problem.start]
    headroom, final = np.array(network.headroom), facts.final_tracks(problem)
    headroom[problem.start] = max(headroom[problem.start], _held(problem))
    longest = np.where(within_reach[:, None], np.minimum(network.longest, headroom[:, None]), 0)
    np.fill_diagonal(longest, 0)
    sizes = np.unique(longest)

    @cache
    def joined(rank: int) -> NDArray[np.int64]:
        return _components(longest >= sizes[rank]) if rank < len(sizes) else np.arange(len(longest))

    @cache
    def reachable(size: int, start: int, allowed: tuple[int, ...]) -> set[int]:
        zone = joined(int(np.searchsorted(sizes, size)))
        through = [(t, end) for t, end in network.back_end.items() if t in (start, *allowed)]
        zones, count = {zone[start]}, 0
        while len(zones) > count:
            count = len(zones)
            zones.update(*({zone[a], zone[b]} for a, b in through if {zone[a], zone[b]} & zones))
        return {network.track[end] for end in range(len(zone)) if zone[end] in zones}

    for cut, size in enumerate(problem.size):
        home, goals = problem.home.get(cut), final[cut]
        start = problem.start if home is None else home
        if home in goals or not reachable(size, start, problem.allowed[cut]).isdisjoint(goals):
            continue
        if home is not None and not within_reach[[home, network.back_end.get(home, home)]].any():
            yield Obstacle(Cause.OUT_OF_REACH, cut, tracks=(home,))
        elif _would_do_with_headroom(problem, network, cut, start, goals):
            yield Obstacle(Cause.NO_HEADROOM, cut, size, tracks=goals)
        else:
            sides = {problem.end_of(goal, network.far[start]) for goal in goals}
            cause = Cause.CANNOT_CHANGE_SIDES if sides == {None} else Cause.NO_WAY
            yield Obstacle(cause, cut, tracks=goals)


def _would_do_with_headroom(
    problem: FreeProblem, network: Network, cut: int, start: int, goals: tuple[int, ...]
) -> bool:
    """Only chooses the words: whether the cut's way would be open if every route took it."""
    far = np.array(network.far)
    linked = (network.longest >= 0) & (far[:, None] == far)
    light = _components(network.longest >= 0)
    linked &= (light == light[problem.start])[:, None]
    for track, end in network.back_end.items():
        linked[track, end] = track in (start, *problem.allowed[cut])
    zone = _components(linked)
    return any(zone[end] == zone[start] for end, t in enumerate(network.track) if t in goals)


def _held(problem: FreeProblem) -> int:
    return sum(problem.size[cut] for cut in problem.holding)


def _components(linked: NDArray[np.bool_]) -> NDArray[np.int64]:
    """For each end: the first end of its connected component. A link counts in both directions."""
    linked, label = linked | linked.T, np.full(len(linked), -1, np.int64)
    for first in range(len(linked)):
        found = np.array([first] if label[first] < 0 else [], np.int64)
        while len(found):
            label[found] = first
            found = np.flatnonzero(linked[found].any(axis=0) & (label < 0))
    return label
