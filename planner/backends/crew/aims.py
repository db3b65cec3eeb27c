"""Settles in advance what a job leaves open: which tracks, and which cuts of a kind."""

import random
from collections import Counter

from attrs import frozen

from planner.domain.matching import one_each
from planner.ir.free import facts
from planner.ir.free.problem import Consist, FreeProblem
from planner.ir.free.rule import built

_TRIES_AT_SUMS = 20


@frozen
class Aims:
    tracks: tuple[int, ...]
    """For each train, those that leave first."""
    blocks: tuple[tuple[tuple[int, ...], ...], ...]
    """For each block of each train, the cuts to fill it."""
    destination: dict[int, int]
    """The siding of each cut that is to be delivered."""
    quota: tuple[int, ...]
    """By track: the room that is left at the end for cuts that may end anywhere."""


def choose_aims(problem: FreeProblem, chance: random.Random | None = None) -> Aims | None:
    """The choices that look least work or, with `chance`, others like them. None if stuck."""
    staying = _staying_tracks(problem, chance)
    if staying is None:
        return None
    tracks = (*(problem.assembly for _ in problem.leaving), *staying)
    quota = [0 if track in staying else room for track, room in enumerate(problem.capacity)]
    quota[problem.assembly] = 0
    destination = _destinations(problem, quota, chance)
    blocks = _fillings(problem, tracks, chance)
    for attempt in range(_TRIES_AT_SUMS if blocks is None else 0):
        blocks = blocks or _fillings(problem, tracks, chance or random.Random(attempt), wild=True)
    if blocks is None or destination is None:
        return None
    return Aims(tracks, blocks, destination, tuple(quota))


def _blurred(value: float, chance: random.Random | None) -> float:
    return value if chance is None else (value + 1) * chance.lognormvariate(0, 0.5)


def _staying_tracks(problem: FreeProblem, chance: random.Random | None) -> list[int] | None:
    open_tracks = set().union(*{id(own): own for own in problem.allowed}.values())
    promised = {ends[0] for ends in problem.ends_on if len(ends) == 1 < problem.assembly}

    def work(train: Consist, track: int) -> tuple[bool, float]:
        stack = problem.stacks[track]
        ready = built(problem, train, stack).cuts
        remoteness = problem.distance[track].mean() / max(1, problem.distance.mean())
        moved = len(stack) - 2 * ready + problem.cuts * (1 + remoteness) / 4
        return track in promised, _blurred(moved, chance)

    choices = [
        sorted(
            (
                track
                for track in facts.fitting_tracks(problem, train)
                if track in open_tracks
                or built(problem, train, problem.stacks[track]).blocks == len(train.blocks)
            ),
            key=lambda track: work(train, track),
        )
        for train in problem.staying
    ]
    matched = [track for track in one_each(choices) if track is not None]
    return matched if len(matched) == len(choices) else None


def _destinations(
    problem: FreeProblem, quota: list[int], chance: random.Random | None
) -> dict[int, int] | None:
    """Takes their room from `quota`. A cut stays where it is if it can, or else goes nearest."""
    home = {cut: track for track, stack in enumerate(problem.stacks) for cut in stack}
    bound = [cut for cut, ends in enumerate(problem.ends_on) if len(ends) < problem.assembly]
    bound.sort(
        key=lambda cut: (
            len(problem.ends_on[cut]),
            home.get(cut) not in problem.ends_on[cut],
            -_blurred(problem.size[cut], chance),
        )
    )
    chosen = {}
    for cut in bound:
        here, metres = home.get(cut), problem.distance[home.get(cut, problem.start)]
        usable = [
            track
            for track in problem.ends_on[cut]
            if quota[track] >= problem.size[cut]
            and (track == here or track in problem.allowed[cut])
        ]
        if not usable:
            return None
        chosen[cut] = min(usable, key=lambda t: (t != here, _blurred(metres[t], chance)))
        quota[chosen[cut]] -= problem.size[cut]
    return chosen


def _fillings(
    problem: FreeProblem, tracks: tuple[int, ...], chance: random.Random | None, wild: bool = False
) -> tuple[tuple[tuple[int, ...], ...], ...] | None:
    """Earlier blocks get the cuts that are easier to reach or, if `wild`, any."""
    depth = _depths(problem, chance)
    if wild and chance:
        depth = [chance.random() for _ in depth]
    in_place: dict[int, int] = {}
    for index, (train, track) in enumerate(zip(problem.trains, tracks, strict=True)):
        if track not in tracks[:index] and not wild:
            stack = problem.stacks[track]
            for place, cut in enumerate(stack[: built(problem, train, stack).cuts]):
                in_place[cut], depth[cut] = index, place - len(stack)
    free = {group: sorted(cuts, key=depth.__getitem__) for group, cuts in problem.members.items()}
    trains = []
    for index, train in enumerate(problem.trains):
        blocks = []
        for group, wagons in train.blocks:
            offered = sorted(free[group], key=lambda cut: in_place.get(cut, index) != index)
            if (taken := _adding_up(problem, offered, wagons)) is None:
                return None
            free[group] = [cut for cut in free[group] if cut not in taken]
            blocks.append(tuple(taken))
        trains.append(tuple(blocks))
    return tuple(trains)


def _depths(problem: FreeProblem, chance: random.Random | None) -> list[float]:
    """By cut: what would be moved only to reach it, for each cut of its group that this frees."""
    depth = [0.0] * problem.cuts
    for stack, moving in zip(problem.stacks, facts.must_move(problem), strict=True):
        scale, in_front, runs = _blurred(1, chance), 0.0, 0
        met: Counter[int | None] = Counter()
        for index in reversed(range(len(stack))):
            cut, group = stack[index], problem.group[stack[index]]
            runs += index + 1 < len(stack) and problem.group[stack[index + 1]] != group
            depth[cut] = scale * (in_front - met[group] + runs / 2)
            if index < len(stack) - len(moving):
                in_front += 1
                met[group] += 1
    return depth


def _adding_up(problem: FreeProblem, cuts: list[int], wagons: int) -> dict[int, None] | None:
    """The earliest cuts that have exactly so many wagons."""
    counts = [problem.wagons[cut] for cut in cuts]
    forced = sum(counts) == wagons or len(set(counts)) == 1
    taken: dict[int, None] = {}
    for index, (cut, count) in enumerate(zip(cuts, counts, strict=True)):
        if count <= wagons and (forced or facts.can_add_up(counts[index + 1 :], wagons - count)):
            taken[cut], wagons = None, wagons - count
    return None if wagons else taken
