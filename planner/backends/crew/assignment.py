"""Settles in advance what a job leaves open: which tracks and ends, and which cuts of a kind."""

import math
import random
from collections import Counter, OrderedDict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import chain, groupby, islice
from typing import NamedTuple

from attrs import evolve, frozen

from planner.backends.crew.ordering import Ordered, ordered, places_in
from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.domain.matching import one_each
from planner.ir.free import facts
from planner.ir.free.problem import Consist, FreeProblem, Visits
from planner.ir.free.rule import Rows, built, staying_tracks
from planner.ir.free.turning import turned, turned_plan
from planner.ir.free.zones import Ways

_TRIES_AT_SUMS = 20
_MOST_CUTS_OFFERED, _SPARE_CUTS_OFFERED = 500, 20
"""Of a larger group, a block first tries only the nearest cuts, or many blocks would take long."""
_SHARE_PACKED = 0.3
CUTS_LIKE_A_VISIT = 2.5
"""One more visit on its way makes a cut as hard to get as so many more cuts in front of it."""
_CUTS_LIKE_A_RUN = 18
"""The same for the visits that each run of cuts takes, however short it is."""
DEAREST_WAY = 1_000
"""In visits. It stands in for the price where there is no way."""
_MUCH_DEARER = 6


class Strategy(NamedTuple):
    """How to go about a job on a station. A tree leaves no choice."""

    from_far: bool = False
    """Trains on through sidings are made up from the far end, unless that is much dearer."""
    all_zones: bool = False
    """The search also works in zones that the job could do without."""


@frozen
class Assignment:
    """Each train is made up at the exit of its track in `problem`."""

    problem: FreeProblem
    """The job as it was given, but with the `turned` tracks turned, and with any blocks parted
    that the separation rules need in order."""
    strategy: Strategy
    turned: frozenset[int]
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
    unparted: "Assignment | None" = None
    """If blocks were parted: the same choices without that. Only a beam can work by those."""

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
        """A plan of `problem` as a plan of the job that was given.

        It ends early if a train happens to leave in another order than was chosen for it.
        """
        if self.unparted is not None:
            rows, meant = Rows(self.unparted.problem), Rows(self.problem)
            for visit in plan:
                if rows.left == meant.left:
                    rows.visit(*visit)
                    meant.visit(*visit)
            plan = rows.visits
        return turned_plan(self.problem, self.turned, plan) if self.turned else tuple(plan)

    @cached_property
    def goal(self) -> dict[int, int]:
        """By cut that is for a train or a delivery: its track."""
        own = zip(self.tracks, self.blocks, strict=True)
        return self.destination | {c: t for t, train in own for cuts in train for c in cuts}

    def ways(self, cut: int, ends: tuple[int, ...]) -> Ways:
        """To any of those ends of one track."""
        track = self.problem.track_at(ends[0])
        return _ways(self.problem, cut, ends, self._train_tracks, self._delivered.get(track))

    @cached_property
    def _train_tracks(self) -> frozenset[int]:
        return frozenset(self.tracks)

    @cached_property
    def _delivered(self) -> Counter[int]:
        """By track: the size of its deliveries."""
        sizes: Counter[int] = Counter()
        for cut, track in self.destination.items():
            sizes[track] += self.problem.size[cut]
        return sizes


class NoEndingError(Exception):
    """Proved: the cuts cannot be shared out among the trains and the sidings."""


def strategies(problem: FreeProblem) -> list[Strategy]:
    """Those that may differ, with the most likely one first."""
    if problem.ends == problem.tracks:
        return [Strategy()]
    sides, tracks = [False], [track for train in problem.trains for track in train.tracks]
    if (track := next(filter(problem.is_through, tracks), None)) is not None:
        prices = _prices_of_ends(problem, track, frozenset([track]))
        sides = sorted(
            [False, True], key=lambda far: (prices[far], far != problem.is_far(problem.start))
        )
    return [Strategy(far, all_zones) for all_zones in (False, True) for far in sides]


def assign(
    problem: FreeProblem,
    chance: random.Random | None = None,
    strategy: Strategy | None = None,
    like: Visits = (),
) -> Assignment | None:
    """The choices that look least work or, with `chance`, others like them. None if stuck.

    Given a plan to be `like`, the trains get the cuts of each kind that they have in that plan.
    """
    used = _depths_as_in(problem, like) if like else {}
    places = places_in(problem, like) if like and problem.apart else {}
    staying = _staying_tracks(problem, chance)
    if staying is None:
        return None
    problem, strategy, far = _with_ends_chosen(problem, staying, strategy)
    tracks, trains, quota = _on_their_tracks(problem, staying)
    destination = _destinations(problem, quota, chance)
    blocks = _fillings(problem, trains, chance, used)
    for attempt in range(_TRIES_AT_SUMS if blocks is None else 0):
        blocks = blocks or _fillings(
            problem, trains, chance or random.Random(attempt), {}, wild=True
        )
    if blocks is None or destination is None:
        return None
    found = Assignment(problem, strategy, far, tracks, trains, blocks, destination, tuple(quota))
    return _in_safe_order(found, chance, places)


def assign_exactly(
    problem: FreeProblem, run: Run, chance: random.Random, strategy: Strategy | None = None
) -> Assignment | None:
    """Choices under which everything fits at the end. None if they were not found in time.

    Raises `NoEndingError` if there are none. The assignment's problem is narrowed to them.
    """
    # Importing CP-SAT takes longer than most jobs take to get their first plan.
    from planner.backends.crew.ending import find_ending

    depth = _depths(problem, problem.trains, chance)
    if (ending := find_ending(problem, run, depth, chance)) is Verdict.INFEASIBLE:
        raise NoEndingError
    if isinstance(ending, Verdict):
        return None
    problem, strategy, far = _with_ends_chosen(problem, ending.staying, strategy)
    tracks, trains, quota = _on_their_tracks(problem, ending.staying)
    # Giving every cut its siding makes more work, but may be the only way to pack them.
    least_choice = len(problem.sidings) + (chance.random() < _SHARE_PACKED)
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
    found = Assignment(problem, strategy, far, tracks, trains, blocks, destination, tuple(quota))
    return _in_safe_order(found, chance, {})


def _in_safe_order(
    found: Assignment, chance: random.Random | None, like: Mapping[int, int]
) -> Assignment | None:
    given = Ordered(found.problem, found.trains, found.blocks)
    if (safe := ordered(given, chance, like, found.destination)) is given:
        return found
    if safe is None:
        return None
    blocks = []
    for train, parts in zip(found.trains, safe.blocks, strict=True):
        cuts = chain(*parts)
        blocks.append(tuple(_first(found.problem, cuts, need.wagons) for need in train.blocks))
    return evolve(found, **safe._asdict(), unparted=evolve(found, blocks=tuple(blocks)))


def _first(problem: FreeProblem, cuts: Iterator[int], wagons: int) -> tuple[int, ...]:
    taken: list[int] = []
    while wagons > 0:
        taken.append(next(cuts))
        wagons -= problem.wagons[taken[-1]]
    return tuple(taken)


def _ways(
    problem: FreeProblem,
    cut: int,
    ends: tuple[int, ...],
    avoided: frozenset[int],
    batch: int | None = None,
) -> Ways:
    """Cuts travel a pull at a time, unless there is only a smaller `batch` of them."""
    most = min(problem.longest_string, problem.capacity[problem.track_at(ends[0])])
    size, allowed = problem.size[cut], problem.allowed[cut]
    return problem.zones.ways(ends, size, min(most, batch or most), allowed, avoided)


def _prices_of_ends(problem: FreeProblem, track: int, avoided: frozenset[int]) -> list[float]:
    """What it takes to bring a through siding's trains to its near end, and to its far end."""
    groups = {need.group for t in problem.trains if track in t.tracks for need in t.blocks}
    alike: dict[tuple[int | None, int, int], list[int]] = {}
    for cut in (cut for group in groups for cut in problem.members[group]):
        key = problem.home.get(cut), problem.size[cut], id(problem.allowed[cut])
        alike.setdefault(key, []).append(cut)
    prices = [0.0, 0.0]
    for end in problem.ends_of(track):
        for (home, size, _), cuts in alike.items():
            price = _ways(problem, cuts[0], (end,), avoided).price
            least = min(
                map(price.item, (problem.start,) if home is None else problem.ends_of(home))
            )
            prices[problem.is_far(end)] += min(least, DEAREST_WAY) * size * len(cuts)
    return prices


def _with_ends_chosen(
    problem: FreeProblem, staying: Sequence[int], strategy: Strategy | None
) -> tuple[FreeProblem, Strategy, frozenset[int]]:
    """The turned problem, the strategy as the first train takes it, and the turned tracks."""
    strategy = strategy or strategies(problem)[0]
    tracks, far = [*(train.tracks[0] for train in problem.leaving[:1]), *staying], {}
    for track in filter(problem.is_through, tracks):
        prices = _prices_of_ends(problem, track, frozenset(tracks))
        is_much_dearer = prices[strategy.from_far] > _MUCH_DEARER * prices[not strategy.from_far]
        far[track] = strategy.from_far != is_much_dearer
    chosen = frozenset(track for track in far if far[track])
    return (
        turned(problem, chosen),
        strategy._replace(from_far=next(iter(far.values()), False)),
        chosen,
    )


def _on_their_tracks(
    problem: FreeProblem, staying: Sequence[int]
) -> tuple[tuple[int, ...], tuple[Consist, ...], list[int]]:
    """Each train's track, the trains as they face there, and the room on all other sidings."""
    tracks = (*(train.tracks[0] for train in problem.leaving), *staying)
    trains = tuple(
        problem.facing(train, track)._replace(tracks=(track,))
        for train, track in zip(problem.trains, tracks, strict=True)
    )
    free = {*problem.sidings} - {*staying}
    return tracks, trains, [room * (t in free) for t, room in enumerate(problem.capacity)]


def _take_room(problem: FreeProblem, quota: list[int], track: int, size: int) -> None:
    quota[track] -= size
    if problem.network and (other := problem.network.sharing[track]) is not None:
        quota[other] = max(0, quota[other] - size)


def _perturbed(value: float, chance: random.Random | None) -> float:
    return value if chance is None else (value + 1) * chance.lognormvariate(0, 0.5)


def _staying_tracks(problem: FreeProblem, chance: random.Random | None) -> list[int] | None:
    open_tracks = set().union(*{id(own): own for own in problem.allowed}.values())
    promised = {ends[0] for ends in problem.ends_on if len(ends) == 1 < len(problem.sidings)}
    mean_metres = max(1, problem.distance.mean()) if problem.staying else 1

    def in_place(train: Consist, track: int) -> tuple[int, int, int]:
        return built(problem, problem.facing(train, track), problem.stacks[track])

    @cache
    def handovers(train: Consist) -> list[int]:
        """By track, for a cut from where most of the train stands."""
        cuts = [cut for need in train.blocks for cut in problem.members[need.group]]
        homes = Counter(map(problem.home.get, cuts))
        cut = max(cuts, key=lambda cut: homes[problem.home.get(cut)], default=None)
        return [0] * problem.tracks if cut is None else facts.handovers_by_track(problem, cut)

    def work(train: Consist, track: int) -> tuple[bool, float]:
        remoteness = problem.distance[track].mean() / mean_metres + handovers(train)[track]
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
        if len(ends) < len(problem.sidings) or cut in problem.order_of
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
        is_open = len(usable) > 1 and problem.network is not None
        handovers = facts.handovers_by_track(problem, cut) if is_open else None
        chosen[cut] = min(
            usable,
            key=lambda t: (t != here, handovers and handovers[t], _perturbed(metres[t], chance)),
        )
        _take_room(problem, quota, chosen[cut], problem.size[cut])
    return chosen


def _fillings(
    problem: FreeProblem,
    trains: tuple[Consist, ...],
    chance: random.Random | None,
    used: Mapping[int, float],
    wild: bool = False,
) -> tuple[tuple[tuple[int, ...], ...], ...] | None:
    """Earlier blocks get the cuts that are easier to reach or, if `wild`, any."""
    depth = [used.get(cut, own) for cut, own in enumerate(_depths(problem, trains, chance))]
    if wild and chance:
        depth = [chance.random() for _ in depth]
    in_place: dict[int, int] = {}
    first_on = {train.tracks[0]: index for index, train in reversed(list(enumerate(trains)))}
    for track, index in () if wild else first_on.items():
        stack = problem.stacks[track]
        for place, cut in enumerate(stack[: built(problem, trains[index], stack).cuts]):
            in_place[cut], depth[cut] = index, place - len(stack) - len(used)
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


def _depths(
    problem: FreeProblem, trains: Sequence[Consist], chance: random.Random | None
) -> list[float]:
    """By cut: how hard it is to get, counted in cuts that would be moved only to reach it.

    Each run takes visits of its own, however short it is, so a cut of a long run is easier to get.
    On a station the way to the train counts too, and a cut leaves by the better end of its track.
    """
    depth, final = [math.inf] * problem.cuts, facts.final_tracks(problem)
    for cut in problem.holding:
        depth[cut] = 0
    avoided = frozenset(train.tracks[0] for train in trains)
    goal = {need.group: train.tracks[:1] for train in reversed(trains) for need in train.blocks}

    def way(cut: int, group: int, end: int) -> float:
        if problem.network is None:
            return 0
        return float(min(_ways(problem, cut, goal[group], avoided).price.item(end), DEAREST_WAY))

    for track, standing in enumerate(problem.stacks):
        scale = _perturbed(1, chance) / 2 if chance else 1
        hindrance = problem.cuts * bool(problem.clock and problem.clock.opens[track])
        for end in problem.ends_of(track):
            stack = standing if end == track else standing[::-1]
            behind, in_front = len(stack), Counter[int | None]()
            first_moving = next((n for n, c in enumerate(stack) if track not in final[c]), behind)
            for runs, (group, alike) in enumerate(groupby(stack[::-1], problem.group.__getitem__)):
                behind -= len(run := list(alike))
                if group is not None:
                    visits, wagons = way(run[0], group, end), sum(problem.wagons[c] for c in run)
                    own = in_front.total() - in_front[group] + runs / 2 + visits
                    own += (_CUTS_LIKE_A_RUN + CUTS_LIKE_A_VISIT * visits) / wagons
                    for place, cut in enumerate(run):
                        depth[cut] = min(depth[cut], scale * own + hindrance + place / len(depth))
                in_front[group] += len(run) * (behind < first_moving)
    return depth


def _depths_as_in(problem: FreeProblem, plan: Visits) -> dict[int, float]:
    """By cut that the plan puts into a train: a depth that has `_fillings` do the same."""
    rows, used = Rows(problem), list[int]()
    for end, count in plan:
        left, row = rows.left, [*rows.stacks[problem.assembly], *rows.string]
        rows.visit(end, count)
        if rows.left > left:
            held = set(rows.string)
            used += (cut for cut in row if cut not in held)
    used += (cut for track in staying_tracks(problem, rows) or () for cut in rows.stacks[track])
    return {cut: place - len(used) for place, cut in enumerate(used)}


def _adding_up(problem: FreeProblem, cuts: list[int], wagons: int) -> dict[int, None] | None:
    """The earliest cuts that have exactly so many wagons."""
    counts = [problem.wagons[cut] for cut in cuts]
    forced = sum(counts) == wagons or len(set(counts)) == 1
    taken: dict[int, None] = {}
    for index, (cut, count) in enumerate(zip(cuts, counts, strict=True)):
        if count <= wagons and (forced or facts.can_add_up(counts[index + 1 :], wagons - count)):
            taken[cut], wagons = None, wagons - count
    return None if wagons else taken
