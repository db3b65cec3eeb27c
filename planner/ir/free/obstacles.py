"""Simple facts that prove that a job of free working has no plan."""

from collections import Counter
from collections.abc import Iterable, Iterator
from enum import StrEnum
from functools import cache
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.domain.matching import one_each
from planner.ir.free import day_facts, facts
from planner.ir.free.make_up import MakeUps, usable_cuts
from planner.ir.free.network import Network
from planner.ir.free.problem import Day, FreeProblem, HeadAtExit
from planner.ir.free.separation import LOCOMOTIVE
from planner.ir.free.zones import NO_WAY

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
    TOO_HEAVY = "too_heavy"
    NO_BARRIERS = "no_barriers"
    NO_SAFE_ORDER = "no_safe_order"
    TOO_FEW_TO_SERVE = "too_few_to_serve"
    NOWHERE_TO_ARRIVE = "nowhere_to_arrive"


class Obstacle(NamedTuple):
    """A proof that there is no plan. `item` is a group, a cut, a train, an operation or an
    arrival, as the cause has it."""

    cause: Cause
    item: int
    needed: int = 0
    present: int = 0
    tracks: tuple[int, ...] = ()
    between: tuple[int, ...] = ()
    """Two ends on the widest way, between which the cut cannot pass."""


def obstacles(problem: FreeProblem) -> Iterator[Obstacle]:
    if problem.day:
        yield from _of_a_day(problem, problem.day)
        return
    yield from _shortages(problem)
    limit = problem.pull_limit
    moving = [cut for cuts in facts.must_move(problem) for cut in cuts]
    for cut in moving:
        if limit is not None and problem.size[cut] > limit:
            yield Obstacle(Cause.OVERLONG, cut, problem.size[cut], limit)
    yield from _trains_without_room(problem)
    yield from _cuts_without_room(problem, _cuts_of_no_train(problem))
    yield from _cuts_barred_from_their_ends(problem, [*moving, *problem.holding])
    if problem.network is not None:
        yield from _cuts_without_a_way(problem, problem.network)
    if problem.has_safety_rules:
        yield from _heavy_cuts(problem, moving)
        yield from _cuts_without_barriers(problem, moving)
        yield from _trains_without_barriers(problem)


def _of_a_day(problem: FreeProblem, day: Day) -> Iterator[Obstacle]:
    """The other proofs assume that every cut is there from the start, and never changes."""
    supply, demand = day_facts.supply(problem, day), day_facts.demand(problem, day)
    for group, cuts in problem.members.items():
        if not cuts:
            yield Obstacle(Cause.TOO_FEW, group, -problem.spare[group], 0)
        elif (kind := day.kind[cuts[0]]) is not None and supply[kind] < demand[kind]:
            yield Obstacle(Cause.TOO_FEW, group, demand[kind], supply[kind])
    for number, operation in enumerate(day.operations):
        if operation.wagons and supply[kind := operation.kind] < demand[kind]:
            yield Obstacle(Cause.TOO_FEW_TO_SERVE, number, demand[kind], supply[kind])
    yield from _inexact_sums(problem)
    for number, arrival in enumerate(day.arrivals):
        if not arrival.tracks:
            yield Obstacle(Cause.NOWHERE_TO_ARRIVE, number)
    yield from _trains_without_room(problem)
    # After its stops, a cut that nothing asks for keeps its form, and is there at the end.
    lasts = ((cut, day.after_stops(cut)[-1]) for cut in day.first_forms)
    left = ((c, last) for c, last in lasts if problem.group[last] is day.kind[last] is None)
    as_set = cache(frozenset[int])
    ends = ((cut, problem.ends_on[last], as_set(problem.ends_on[last])) for cut, last in left)
    yield from _cuts_without_room(problem, ends)
    for cut, places in day_facts.itineraries(problem, day):
        must_move = any(here and set(here).isdisjoint(there) for here, there in pairwise(places))
        if must_move and problem.size[cut] > problem.longest_string:
            yield Obstacle(Cause.OVERLONG, cut, problem.size[cut], problem.longest_string)
    yield from _trains_without_barriers(problem)


def _heavy_cuts(problem: FreeProblem, moving: list[int]) -> Iterator[Obstacle]:
    """A cut that must move is drawn out of its track, and at last goes in where it may end."""
    final = facts.final_tracks(problem)
    shared = {id(tracks): tracks for tracks in final}
    bearing = {
        k: max((problem.heaviest_in[t] for t in own), default=None) for k, own in shared.items()
    }
    for cut in (*moving, *problem.holding):
        weight, home, most = problem.weight[cut], problem.home.get(cut), bearing[id(final[cut])]
        if home is not None and weight > problem.heaviest_out[home]:
            yield Obstacle(
                Cause.TOO_HEAVY, cut, tracks=(home,) * (weight > problem.heaviest_in[home])
            )
        elif most is not None and weight > most:
            yield Obstacle(Cause.TOO_HEAVY, cut, tracks=final[cut])


def _cuts_without_barriers(problem: FreeProblem, moving: list[int]) -> Iterator[Obstacle]:
    """A cut that must move is in the string after the visit that couples it."""
    for gap in (gap for gap in problem.string_gaps if gap.opens & LOCOMOTIVE):
        cuts = zip(problem.wagons, problem.classes, strict=True)
        if (present := sum(n for n, classes in cuts if not classes & gap.named)) < gap.wagons:
            for cut in (cut for cut in moving if problem.classes[cut] & gap.closes):
                yield Obstacle(Cause.NO_BARRIERS, cut, gap.wagons, present)


def _trains_without_barriers(problem: FreeProblem) -> Iterator[Obstacle]:
    """Each train is given the pick of all the cuts of a kind, which can only help it."""
    for index, train in enumerate(problem.trains):
        # One whose head depends on its track is left to the search.
        if train.ends and not isinstance(train, HeadAtExit):
            make_ups = MakeUps(problem, train, usable_cuts(problem, train))
            if make_ups.gaps and make_ups.can_finish(make_ups.start) is False:
                yield Obstacle(Cause.NO_SAFE_ORDER, index)
            if not make_ups.steps_left:
                # Each further train may take as long, and the search needs the time.
                return


def _shortages(problem: FreeProblem) -> Iterator[Obstacle]:
    for group, spare in problem.spare.items():
        if spare < 0:
            present = sum(problem.wagons[cut] for cut in problem.members[group])
            yield Obstacle(Cause.TOO_FEW, group, present - spare, present)
    yield from _inexact_sums(problem)


def _inexact_sums(problem: FreeProblem) -> Iterator[Obstacle]:
    counts = {g: [problem.wagons[cut] for cut in cuts] for g, cuts in problem.members.items()}
    for group, wagons in dict.fromkeys(need for train in problem.trains for need in train.blocks):
        is_small = len(counts[group]) * wagons <= _MOST_SUMMED
        if is_small and not facts.can_add_up(counts[group], wagons):
            yield Obstacle(Cause.NO_EXACT_SUM, group, wagons)


def _trains_without_room(problem: FreeProblem) -> Iterator[Obstacle]:
    fitting = [facts.fitting_tracks(problem, train) for train in problem.trains]
    for index, train in enumerate(problem.trains):
        if not fitting[index]:
            longest = max((problem.capacity[track] for track in train.tracks), default=0)
            length = facts.shortest_length(problem, train)
            yield Obstacle(Cause.TRAIN_TOO_LONG, index, length, longest, train.tracks)
    first = len(problem.leaving)
    for index, track in enumerate(one_each(fitting[first:][: len(problem.staying)]), start=first):
        if track is None:
            yield Obstacle(Cause.TRACKS_SHARED, index, tracks=tuple(fitting[index]))


_Ending = tuple[int, tuple[int, ...], frozenset[int]]
"""A cut of no train, the sidings where it may end, and those of them that it can get to."""


def _cuts_of_no_train(problem: FreeProblem) -> Iterator[_Ending]:
    usable: dict[tuple[int, int, int], frozenset[int]] = {}
    for cut, (ends, allowed) in enumerate(zip(problem.ends_on, problem.allowed, strict=True)):
        if problem.group[cut] is None:
            # Most cuts share the same two tuples, which are slow to hash.
            key = id(ends), id(allowed), (home := problem.home.get(cut, -1))
            if key not in usable:
                usable[key] = frozenset(ends) & {*allowed, home}
            yield cut, ends, usable[key]


def _cuts_without_room(problem: FreeProblem, cuts: Iterable[_Ending]) -> Iterator[Obstacle]:
    """The cuts of no train that can end only within a set of sidings must fit there together."""
    taken = {train.tracks[0] for train in problem.staying if len(train.tracks) == 1}
    lengths: Counter[frozenset[int]] = Counter()
    not_taken = cache(lambda sidings: sidings - taken)
    for cut, ends, usable in cuts:
        if not (free := not_taken(usable)):
            yield Obstacle(Cause.NOWHERE_TO_END, cut, tracks=ends)
        lengths[free] += problem.size[cut]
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
    final, within_reach = facts.final_tracks(problem), _within_reach(problem, network)
    for cut, handovers in enumerate(facts.handovers(problem)):
        home, goals = problem.home.get(cut), final[cut]
        ends = [problem.start] if home is None else list(problem.ends_of(home))
        if home in goals or (handovers[ends].min() < NO_WAY and within_reach[ends].any()):
            continue
        if home is not None and not within_reach[ends].any():
            yield Obstacle(Cause.OUT_OF_REACH, cut, tracks=(home,))
        elif between := _narrowest_passage(problem, network, cut, ends, goals):
            yield Obstacle(Cause.NO_HEADROOM, cut, problem.size[cut], tracks=goals, between=between)
        else:
            sides = {problem.end_of(goal, network.far[end]) for goal in goals for end in ends}
            cause = Cause.CANNOT_CHANGE_SIDES if sides == {None} else Cause.NO_WAY
            yield Obstacle(cause, cut, tracks=goals)


def _narrowest_passage(
    problem: FreeProblem, network: Network, cut: int, ends: list[int], goals: tuple[int, ...]
) -> tuple[int, ...]:
    """Only chooses the words. It is empty if there would be no way even with ample headroom."""
    far, size = np.array(network.far), problem.size[cut]
    is_linked = (far[:, None] == far) & problem.zones.within_reach
    width = np.where(is_linked, np.minimum(network.longest, size), -1)
    for track in {*problem.allowed[cut], problem.home.get(cut)} & network.back_end.keys():
        assert track is not None
        width[track, network.back_end[track]] = width[network.back_end[track], track] = size
    # Prim's method: the widest link is always taken next, so each end is reached by its widest way.
    narrowest = {ends[0]: (size, tuple[int, ...]())}
    widest, before = width[ends[0]].copy(), np.full(problem.ends, ends[0])
    is_new = np.arange(problem.ends) != ends[0]
    while (offers := np.where(is_new, widest, -1)).max() >= 0:
        end = int(offers.argmax())
        link = int(widest[end]), (int(before[end]), end)
        narrowest[end], is_new[end] = min(narrowest[before[end]], link, key=itemgetter(0)), False
        if network.track[end] in goals:
            return narrowest[end][1]
        before[width[end] > widest], widest = end, np.maximum(widest, width[end])
    return ()


def _within_reach(problem: FreeProblem, network: Network) -> NDArray[np.bool_]:
    """By end. The locomotive reverses on a siding only at a visit, and a visit moves a cut.

    So with no cut in hand, and none on a siding that it has a route to, it gets no further.
    """
    has_route = network.first_route[problem.start] > 0
    if problem.holding or any(problem.stacks[network.track[e]] for e in np.flatnonzero(has_route)):
        return problem.zones.within_reach
    return np.asarray(has_route)
