"""What is known of every plan of free working before any search."""

from collections import Counter

import numpy as np

from planner.ir.free import day_facts
from planner.ir.free.problem import Consist, FreeProblem
from planner.ir.free.zones import NO_END, NO_WAY, Integers


def final_tracks(problem: FreeProblem) -> list[tuple[int, ...]]:
    """By cut: the tracks where it may end, or leave from."""
    used_on: dict[int | None, set[int]] = {group: set() for group in problem.members}
    for train in problem.trains:
        for need in train.blocks:
            used_on[need.group].update(train.tracks)
    # A cut of a group has no `deliver_to`, so all of them may end on the same sidings.
    of_group = {
        group: tuple(sorted(used_on[group].union(*(problem.ends_on[cut] for cut in cuts[:1]))))
        if problem.spare[group]
        else tuple(sorted(used_on[group]))
        for group, cuts in problem.members.items()
    }
    return [
        ends if group is None else of_group[group]
        for group, ends in zip(problem.group, problem.ends_on, strict=True)
    ]


def must_move(problem: FreeProblem) -> list[tuple[int, ...]]:
    """By track: the cuts that cannot end there and, at a dead end, all that stand in front."""
    final, moving = final_tracks(problem), []
    for track, stack in enumerate(problem.stacks):
        misplaced = [at for at, cut in enumerate(stack) if track not in final[cut]]
        if problem.is_through(track):
            moving.append(tuple(stack[at] for at in misplaced))
        else:
            moving.append(stack[min(misplaced, default=len(stack)) :])
    return moving


def handovers(problem: FreeProblem) -> list[Integers]:
    """By cut and end: once it is drawn out there, the fewest handovers before it can end."""
    zones, known, found = problem.zones, {}, []
    for size, allowed, final in zip(
        problem.size, problem.allowed, final_tracks(problem), strict=True
    ):
        # Most cuts share the same two tuples, which are slow to hash.
        if (key := (size, id(allowed), id(final))) not in known:
            known[key] = zones.handovers(size, allowed, final)
        found.append(known[key])
    return found


def handovers_by_track(problem: FreeProblem, cut: int) -> list[int]:
    """The fewest that take a cut from where it starts to each track."""
    if problem.network is None:
        return [0] * problem.tracks
    home, zones = problem.home.get(cut, problem.track_at(problem.start)), problem.zones
    # Every route can be run both ways.
    count = zones.handovers(problem.size[cut], problem.allowed[cut], (home,))
    other = np.where(zones.opposite == NO_END, count, count[zones.opposite])
    return list(np.minimum(count, other)[: problem.tracks].tolist())


def _handovers_from_the_start(problem: FreeProblem, cuts: list[int]) -> list[int]:
    if problem.network is None:
        return [0] * len(cuts)
    by_end, home = handovers(problem), problem.home
    starts = (problem.ends_of(home[cut]) if cut in home else (problem.start,) for cut in cuts)
    least = (
        min(by_end[cut].item(end) for end in ends) for cut, ends in zip(cuts, starts, strict=True)
    )
    return [count if count < NO_WAY else 0 for count in least]


def lower_bound(problem: FreeProblem) -> tuple[int, ...]:
    """A cost that no plan beats in any one count.

    What must move is coupled, a track and a pull at a time, and hauled to where it is uncoupled.
    A string changes direction on its way there, so each drop comes with a reversal. Each handover
    of a cut takes one more drop and one more pull, and the cut is hauled once more.
    """
    if problem.day:
        return day_facts.lower_bound(problem, problem.day)
    limit, moving, network = problem.pull_limit, must_move(problem), problem.network
    pulls = sum(
        -(-sum(problem.size[cut] for cut in cuts) // limit) if limit else 1
        for cuts in moving
        if cuts
    )
    movers = [*problem.holding, *(cut for cuts in moving for cut in cuts)]
    # Each train needs cuts to be left for it, but for the first, which may have them all already.
    departures = sum(bool(train.blocks) for train in problem.leaving)
    counts = _handovers_from_the_start(problem, movers)
    most = max(counts, default=0)
    drops = max(bool(movers) + most, departures - bool(problem.stacks[problem.assembly]))
    pulls = max(pulls, most)
    hauled = sum(problem.wagons[cut] * (1 + n) for cut, n in zip(movers, counts, strict=True))
    # Off a tree, the way by other sidings may be shorter than the direct route.
    runs = (int(problem.distance[problem.start, t]) for t, cuts in enumerate(moving) if cuts)
    metres = max(runs, default=0) if network is None else 0
    reversals = drops + pulls * (1 if network is None else network.fewest_reversals)
    work = pulls + drops, hauled, metres, reversals
    return (*work, 0, problem.clock.work(*work) if problem.clock else 0)[: problem.counts]


def shortest_length(problem: FreeProblem, train: Consist) -> int:
    """No make-up of the train is shorter: its wagons at best are the shortest of their group."""
    total = 0
    wanted: Counter[int] = Counter()
    for need in train.blocks:
        wanted[need.group] += need.wagons
    for group, wagons in wanted.items():
        for cut in problem.members_by_length[group]:
            taken = min(wagons, problem.wagons[cut])
            total += problem.size[cut] * taken // problem.wagons[cut]
            if not (wagons := wagons - taken):
                break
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
