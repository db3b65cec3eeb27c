"""What any model of the problem needs, whatever its solver."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from planner.domain.objective import Stage
from planner.errors import UnsupportedError
from planner.ir.trips import facts
from planner.ir.trips.problem import Placement, Problem
from planner.ir.trips.rule import Stacks, clearings, split_pulls

EXACT_IN_A_DOUBLE = 2**53


def highest_value(problem: Problem, stage: Stage) -> int:
    """A value that neither the weighted sum nor any of its weights exceeds."""
    most = facts.ceiling(problem)
    return sum(weight * max(value, 1) for weight, value in zip(stage, most, strict=True))


def single_stage(problem: Problem) -> Stage:
    """One weighted sum that ranks plans as the stages do, and that a double holds exactly."""
    merged = (0, 0, 0)
    for stage in problem.stages:
        # One unit of the earlier stages must outweigh all that this one can come to.
        scale = highest_value(problem, stage) + 1
        a, b, c = (earlier * scale + weight for earlier, weight in zip(merged, stage, strict=True))
        merged = (a, b, c)
    if highest_value(problem, merged) >= EXACT_IN_A_DOUBLE:
        raise UnsupportedError(
            "one number cannot hold this objective exactly for this yard; "
            "choose a single criterion, or small whole weights"
        )
    return merged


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
    """After each trip of a plan, the siding of every cut: one list, which the next trip alters."""
    sidings = list(problem.home)
    for clearing in clearings(problem, placement):
        for siding, cuts in chain(*clearing.pulls):
            for cut in cuts:
                sidings[cut] = siding
        yield sidings
