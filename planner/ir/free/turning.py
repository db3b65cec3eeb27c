"""The same job with the far ends of some through sidings as their exits.

A train is made up at its track's exit, so this is how a train is made up from the far end.
"""

from collections.abc import Iterable

import numpy as np
from attrs import evolve

from planner.ir.free.problem import FreeProblem, Visits

_MOST_REMEMBERED = 8


def turned(problem: FreeProblem, tracks: frozenset[int]) -> FreeProblem:
    """Its plans cost the same. Only the two ends of each of the tracks exchange their numbers."""
    network = problem.network
    if network is None or not tracks:
        return problem
    same, known = _same_ends(problem, tracks), network.derived.setdefault("turned", {})
    if (found := known.get(tracks)) is None:
        pairs = np.ix_(same, same)
        other = evolve(
            network,
            far=tuple(network.far[end] for end in same),
            headroom=tuple(network.headroom[end] for end in same),
            first_route=np.ascontiguousarray(network.first_route[pairs]),
        )
        if len(known) >= _MOST_REMEMBERED:
            known.clear()
        found = known[tracks] = other, np.ascontiguousarray(problem.distance[pairs])
    return evolve(
        problem,
        stacks=tuple(s[::-1] if track in tracks else s for track, s in enumerate(problem.stacks)),
        start=same[problem.start],
        network=found[0],
        distance=found[1],
    )


def turned_plan(
    problem: FreeProblem, tracks: frozenset[int], plan: Iterable[tuple[int, int]]
) -> Visits:
    """A plan of the problem as a plan of the turned one, or the other way round."""
    same = _same_ends(problem, tracks)
    return tuple((same[end], count) for end, count in plan)


def _same_ends(problem: FreeProblem, tracks: frozenset[int]) -> list[int]:
    """For each end: its number in the turned problem."""
    same = list(range(problem.ends))
    for exit_, back in map(problem.ends_of, tracks):
        same[exit_], same[back] = back, exit_
    return same
