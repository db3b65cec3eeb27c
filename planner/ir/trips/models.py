"""What any model of trips needs, whatever its solver."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from planner.ir.trips.problem import Placement, Problem
from planner.ir.trips.rule import Stacks, clearings, split_pulls


def read_placement(problem: Problem, siding_after: Callable[[int, int], int]) -> Placement:
    """The plan of a solution that tells, given a trip and a blocker, where the blocker lands."""
    stacks = Stacks(problem)
    placement = []
    for trip in range(problem.trips):
        blockers = stacks.take(trip)
        for pull in split_pulls(problem, blockers):
            for cut in reversed(pull):
                stacks.put(cut, siding_after(trip, cut))
        placement.append(tuple(stacks.siding[cut] for cut in blockers))
    return tuple(placement)


def sidings_after(problem: Problem, placement: Placement) -> Iterator[Sequence[int]]:
    """After each trip of a plan, the siding of every cut. The same list is yielded each time."""
    sidings = list(problem.home)
    for clearing in clearings(problem, placement):
        for siding, cuts in chain(*clearing.pulls):
            for cut in cuts:
                sidings[cut] = siding
        yield sidings
