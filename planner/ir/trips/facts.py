"""What is known of every plan before any search."""

from itertools import pairwise

import numpy as np

from planner.domain.cost import Cost
from planner.ir.trips.problem import Problem
from planner.ir.trips.rule import Stacks


def overlong_cuts(problem: Problem) -> list[int]:
    """The cuts that must move but exceed the pull limit. Any one makes the yard infeasible."""
    if problem.pull_limit is None:
        return []
    return [
        cut
        for cut, size in enumerate(problem.size)
        if size > problem.pull_limit
        and (cut < problem.trips or problem.first_move[cut] is not None)
    ]


def outgrows_room(problem: Problem) -> bool:
    """Whether some trip has no plan, because the cuts moved by then exceed the other sidings' room.

    Only the trips of targets that never move aside are tested: their source is known.
    """
    usable = set().union(*set(problem.allowed))
    stacks = Stacks(problem)
    room = sum(stacks.room[siding] for siding in usable)
    moved = 0
    for target in range(problem.trips):
        if problem.first_move[target] is not None:
            moved -= problem.size[target]
            continue
        source = problem.home[target]
        elsewhere = room - stacks.room[source] * (source in usable)
        moved += sum(problem.size[cut] for cut in stacks.take(target))
        if moved > elsewhere:
            return True
        room = elsewhere + stacks.room[source] * (source in usable)
    return False


def bad_couplings(problem: Problem) -> int:
    """Adjacent cuts of which the inner is due first. A drop undoes at most one, and all must go."""
    return sum(
        problem.due(inner) < problem.due(outer)
        for stack in problem.stacks
        for inner, outer in pairwise(stack)
    )


def lower_bound(problem: Problem) -> Cost:
    """A cost that no plan beats in any one criterion."""
    moved = [cut for cut, trip in enumerate(problem.first_move) if trip is not None]
    first_pulls: dict[int | None, int] = {}
    for cut in moved:
        trip = problem.first_move[cut]
        first_pulls[trip] = first_pulls.get(trip, 0) + problem.size[cut]
    # Each pull holds no more than the limit and ends in a drop.
    limit = problem.pull_limit
    pulls = sum(-(-size // limit) for size in first_pulls.values()) if limit else 0
    # A target that never moves aside is fetched from its own siding; any other from some siding.
    nearest = min(problem.approach, default=0)
    metres = sum(
        2 * (problem.approach[problem.home[target]] if trip is None else nearest)
        for target, trip in enumerate(problem.first_move[: problem.trips])
    )
    wagons = sum(problem.wagons[cut] for cut in moved)
    return Cost(max(bad_couplings(problem), pulls), wagons, metres)


def upper_bound(problem: Problem) -> Cost:
    """A cost that no plan exceeds in any one criterion, for sizing integers."""
    movers = sorted((trip, cut) for cut, trip in enumerate(problem.first_move) if trip is not None)
    # A cut moves at most once a trip, from its first move until it is due.
    drops = sum(problem.due(cut) - trip for trip, cut in movers)
    wagons = sum((problem.due(cut) - trip) * problem.wagons[cut] for trip, cut in movers)
    if movers:
        # Nor does a trip move more than its source can hold.
        longest = max(problem.capacity)
        drops = min(drops, problem.trips * (longest // min(problem.size[c] for _, c in movers)))
        most_wagons = max(longest * problem.wagons[c] // problem.size[c] for _, c in movers)
        wagons = min(wagons, problem.trips * most_wagons)
    widest = int(np.max(problem.distance, initial=0))
    metres = 2 * problem.trips * max(problem.approach, default=0) + 2 * drops * widest
    return Cost(drops, wagons, min(metres, 2**63 - 1))
