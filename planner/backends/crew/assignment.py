"""Settles in advance what a job leaves open: which side, which tracks, and which cuts of a kind."""

import random
from collections import Counter, OrderedDict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice

from attrs import evolve, frozen

from planner.backends.run import Run
from planner.domain.matching import one_each
from planner.ir.free import facts
from planner.ir.free.mirror import mirrored, mirrored_plan
from planner.ir.free.problem import Consist, FreeProblem, Visits
from planner.ir.free.rule import built

_TRIES_AT_SUMS = 20
_MOST_CUTS_OFFERED, _SPARE_CUTS_OFFERED = 500, 20
"""Of a larger group, a block first tries only the nearest cuts, or many blocks would take long."""
_SHARE_PACKED = 0.3
_CUTS_LIKE_A_HANDOVER = 10
"""A cut on the other side of the station is as hard to get as one behind so many cuts."""
_METRES_LIKE_A_CUT = 100


@frozen
class Assignment:
    """Trains on through sidings are made up from the near side of `problem`."""

    problem: FreeProblem
    """The job as it was given or, if it is worked `from_far`, its mirror image."""
    from_far: bool
    tracks: tuple[int, ...]
    """For each train, those that leave first."""
    trains: tuple[Consist, ...]
    """Each train with its one track, and with its blocks in the order in which they get there."""
    blocks: tuple[tuple[tuple[int, ...], ...], ...]
    """For each of those blocks, the cuts to fill it."""
    destination: dict[int, int]
    """The siding of each cut that is to be delivered."""
    quota: tuple[int, ...]
    """By track: the room that is left at the end for cuts that may end anywhere."""

    @cached_property
    def interchangeable(self) -> dict[int, set[int]]:
        """By group whose cuts are all alike: its cuts. Any of them will fill any of its blocks."""
        size, wagons = self.problem.size, self.problem.wagons
        return {
            group: set(cuts)
            for group, cuts in self.problem.members.items()
            if len({(size[cut], wagons[cut]) for cut in cuts}) == 1
        }

    def as_given(self, plan: Iterable[tuple[int, int]]) -> Visits:
        """A plan of `problem` as a plan of the job that was given."""
        return mirrored_plan(self.problem, plan) if self.from_far else tuple(plan)


class NoEndingError(Exception):
    """Proved: the cuts cannot be shared out among the trains and the sidings."""


def working_sides(problem: FreeProblem) -> list[bool]:
    """The values of `from_far` that make sense, with the more likely one first."""
    if problem.ends == problem.tracks:
        return [False]
    if problem.leaving and not problem.is_through(problem.assembly):
        return [problem.is_far(problem.assembly)]
    wanted = Counter(
        problem.is_far(track)
        for cut, track in problem.home.items()
        if problem.group[cut] is not None and not problem.is_through(track)
    )
    return sorted(
        [False, True], key=lambda far: (-wanted[far], far != problem.is_far(problem.start))
    )


def assign(
    problem: FreeProblem, chance: random.Random | None = None, from_far: bool | None = None
) -> Assignment | None:
    """The choices that look least work or, with `chance`, others like them. None if stuck."""
    problem, from_far = _seen_from(problem, from_far)
    staying = _staying_tracks(problem, chance)
    if staying is None:
        return None
    tracks, trains, quota = _on_their_tracks(problem, staying)
    destination = _destinations(problem, quota, chance)
    blocks = _fillings(problem, trains, chance)
    for attempt in range(_TRIES_AT_SUMS if blocks is None else 0):
        blocks = blocks or _fillings(problem, trains, chance or random.Random(attempt), wild=True)
    if blocks is None or destination is None:
        return None
    return Assignment(problem, from_far, tracks, trains, blocks, destination, tuple(quota))


def assign_exactly(
    problem: FreeProblem, run: Run, chance: random.Random, from_far: bool | None = None
) -> Assignment | None:
    """Choices under which everything fits at the end. None if they were not found in time.

    Raises `NoEndingError` if there are none. The assignment's problem is narrowed to them.
    """
    # Importing CP-SAT takes longer than most jobs take to get their first plan.
    from planner.backends.crew.ending import find_ending

    problem, from_far = _seen_from(problem, from_far)
    if (ending := find_ending(problem, run, _depths(problem, chance), chance)) is None:
        return None
    tracks, trains, quota = _on_their_tracks(problem, ending.staying)
    # Giving every cut its siding makes more work, but may be the only way to pack them.
    least_choice = problem.assembly + (chance.random() < _SHARE_PACKED)
    destination = {
        cut: track
        for cut, track in ending.sidings.items()
        if cut in problem.order_of
        or len(set(problem.ends_on[cut]).intersection(problem.allowed[cut])) < least_choice
    }
    for cut, track in destination.items():
        _take_room(problem, quota, track, problem.size[cut])
    blocks = tuple(
        own[::-1] if problem.is_far(track) else own
        for own, track in zip(ending.blocks, tracks, strict=True)
    )
    only = [(track,) for track in range(problem.tracks)]
    ends_on = (
        only[destination[c]] if c in destination else e for c, e in enumerate(problem.ends_on)
    )
    problem = evolve(problem, ends_on=tuple(ends_on))
    return Assignment(problem, from_far, tracks, trains, blocks, destination, tuple(quota))


def _seen_from(problem: FreeProblem, from_far: bool | None) -> tuple[FreeProblem, bool]:
    sides = working_sides(problem)
    from_far = from_far if from_far is not None and from_far in sides else sides[0]
    return mirrored(problem) if from_far else problem, from_far


def _on_their_tracks(
    problem: FreeProblem, staying: Sequence[int]
) -> tuple[tuple[int, ...], tuple[Consist, ...], list[int]]:
    """Each train's track, the trains as they face there, and the room on all other sidings."""
    tracks = (*(problem.assembly for _ in problem.leaving), *staying)
    trains = tuple(
        Consist(problem.facing(train, track).blocks, (track,))
        for train, track in zip(problem.trains, tracks, strict=True)
    )
    taken = {*staying, problem.assembly}
    return tracks, trains, [room * (t not in taken) for t, room in enumerate(problem.capacity)]


def _take_room(problem: FreeProblem, quota: list[int], track: int, size: int) -> None:
    quota[track] -= size
    if problem.network and (other := problem.network.sharing[track]) is not None:
        quota[other] = max(0, quota[other] - size)


def _perturbed(value: float, chance: random.Random | None) -> float:
    return value if chance is None else (value + 1) * chance.lognormvariate(0, 0.5)


def _staying_tracks(problem: FreeProblem, chance: random.Random | None) -> list[int] | None:
    open_tracks = set().union(*{id(own): own for own in problem.allowed}.values())
    promised = {ends[0] for ends in problem.ends_on if len(ends) == 1 < problem.assembly}
    mean_metres = max(1, problem.distance.mean()) if problem.staying else 1

    def in_place(train: Consist, track: int) -> tuple[int, int, int]:
        return built(problem, problem.facing(train, track), problem.stacks[track])

    def work(train: Consist, track: int) -> tuple[bool, float]:
        remoteness = problem.distance[track].mean() / mean_metres + problem.is_far(track)
        moved = len(problem.stacks[track]) - 2 * in_place(train, track)[0]
        return track in promised, _perturbed(moved + problem.cuts * (1 + remoteness) / 4, chance)

    choices = [
        sorted(
            (
                track
                for track in facts.fitting_tracks(problem, train)
                if track in open_tracks or in_place(train, track)[1] == len(train.blocks)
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
    home = problem.home
    to_deliver = [
        cut
        for cut, ends in enumerate(problem.ends_on)
        if len(ends) < problem.assembly or cut in problem.order_of
    ]
    to_deliver.sort(
        key=lambda cut: (
            len(problem.ends_on[cut]),
            home.get(cut) not in problem.ends_on[cut],
            -_perturbed(problem.size[cut], chance),
        )
    )
    chosen = {}
    for cut in to_deliver:
        here, metres = home.get(cut), problem.distance[home.get(cut, problem.start)]
        usable = [
            track
            for track in problem.ends_on[cut]
            if quota[track] >= problem.size[cut]
            and (track == here or track in problem.allowed[cut])
        ]
        if not usable:
            return None
        chosen[cut] = min(usable, key=lambda t: (t != here, _perturbed(metres[t], chance)))
        _take_room(problem, quota, chosen[cut], problem.size[cut])
    return chosen


def _fillings(
    problem: FreeProblem,
    trains: tuple[Consist, ...],
    chance: random.Random | None,
    wild: bool = False,
) -> tuple[tuple[tuple[int, ...], ...], ...] | None:
    """Earlier blocks get the cuts that are easier to reach or, if `wild`, any."""
    depth = _depths(problem, chance)
    if wild and chance:
        depth = [chance.random() for _ in depth]
    in_place: dict[int, int] = {}
    first_on = {train.tracks[0]: index for index, train in reversed(list(enumerate(trains)))}
    for track, index in () if wild else first_on.items():
        stack = problem.stacks[track]
        for place, cut in enumerate(stack[: built(problem, trains[index], stack).cuts]):
            in_place[cut], depth[cut] = index, place - len(stack)
    free = {
        group: OrderedDict.fromkeys(sorted(cuts, key=depth.__getitem__))
        for group, cuts in problem.members.items()
    }

    def offered(group: int, index: int) -> Iterator[int]:
        """Those that stand in another train come last."""
        yield from (cut for cut in free[group] if in_place.get(cut, index) == index)
        yield from (cut for cut in free[group] if in_place.get(cut, index) != index)

    filled = []
    for index, train in enumerate(trains):
        blocks = []
        for group, wagons in train.blocks:
            taken = None
            if len(free[group]) > _MOST_CUTS_OFFERED:
                few = islice(offered(group, index), wagons + _SPARE_CUTS_OFFERED)
                taken = _adding_up(problem, list(few), wagons)
            if not (taken := taken or _adding_up(problem, list(offered(group, index)), wagons)):
                return None
            for cut in taken:
                del free[group][cut]
            blocks.append(tuple(taken))
        filled.append(tuple(blocks))
    return tuple(filled)


def _depths(problem: FreeProblem, chance: random.Random | None) -> list[float]:
    """By cut: what would be moved only to reach it, for each cut of its group that this frees."""
    depth = [0.0] * problem.cuts
    train_sides = {problem.is_far(track) for train in problem.trains for track in train.tracks}
    # In a tree all sidings are close together, but a whole station has remote parts.
    metres = (problem.distance[:, problem.assembly] * (problem.network is not None)).tolist()
    for track, moving in enumerate(facts.must_move(problem)):
        stack, scale, in_front, runs = problem.stacks[track], _perturbed(1, chance), 0.0, 0
        first_moving = stack.index(moving[0]) if moving else len(stack)
        hindrance = _CUTS_LIKE_A_HANDOVER * (problem.is_far(track) not in train_sides)
        hindrance += problem.cuts * bool(problem.clock and problem.clock.opens[track])
        hindrance += metres[track] / _METRES_LIKE_A_CUT
        met: Counter[int | None] = Counter()
        for index in reversed(range(len(stack))):
            cut, group = stack[index], problem.group[stack[index]]
            runs += index + 1 < len(stack) and problem.group[stack[index + 1]] != group
            depth[cut] = scale * (in_front - met[group] + runs / 2) + hindrance
            if index < first_moving:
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
