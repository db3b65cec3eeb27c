"""The same job with near and far exchanged, so that one rule can work it from either side."""

from collections.abc import Iterable

import numpy as np
from attrs import evolve

from planner.ir.free.problem import FreeProblem, Visits


def mirrored(problem: FreeProblem) -> FreeProblem:
    """Its plans cost the same. Only the two ends of each through siding exchange their numbers."""
    network = problem.network
    assert network is not None
    same = _same_ends(problem)
    pairs = np.ix_(same, same)
    return evolve(
        problem,
        stacks=tuple(
            stack[::-1] if problem.is_through(track) else stack
            for track, stack in enumerate(problem.stacks)
        ),
        distance=np.ascontiguousarray(problem.distance[pairs]),
        start=same[problem.start],
        leaving=tuple(train.turned() for train in problem.leaving),
        staying=tuple(train.turned() for train in problem.staying),
        network=evolve(
            network,
            far=tuple(not network.far[end] for end in same),
            headroom=tuple(network.headroom[end] for end in same),
            first_route=np.ascontiguousarray(network.first_route[pairs]),
        ),
    )


def mirrored_plan(problem: FreeProblem, plan: Iterable[tuple[int, int]]) -> Visits:
    """A plan of the problem as a plan of its mirror image, or the other way round."""
    same = _same_ends(problem)
    return tuple((same[end], count) for end, count in plan)


def _same_ends(problem: FreeProblem) -> list[int]:
    """For each end: its number in the mirror image."""
    same = list(range(problem.ends))
    for end in range(problem.tracks, problem.ends):
        same[end], same[problem.track_at(end)] = problem.track_at(end), end
    return same
