"""What a child's string is worth beyond its cuts, and where it is worth parting."""

from planner.backends.search.free.kernels.estimate import LAST, RIGHT, Heuristic, must_cross
from planner.backends.search.free.kernels.expansion import Expansion
from planner.backends.search.free.kernels.state import NONE, Job, is_far
from planner.backends.search.jit import inlined

FINISHING = 1.0
"""Taken off the score of a state with nothing left to move, so that no beam passes it by."""


@inlined
def suiting_track(heuristic: Heuristic, expansion: Expansion, tail: int, end: int) -> int:
    """A track where a wanted cut would make a useful coupling, other than at this end; or NONE."""
    cut = heuristic.assigned[tail]
    track = expansion.exposed[cut.group]
    if track in (NONE, end):
        track = cut.destination if cut.turn == expansion.current[0].due else NONE
        if cut.before != NONE and expansion.exposed[cut.before] != NONE:
            track = expansion.exposed[cut.before]
    return NONE if track == end else int(track)


@inlined
def tail_value(
    job: Job, heuristic: Heuristic, expansion: Expansion, tail: int, end: int, pulls: float
) -> float:
    """What the string's tail promises: a useful coupling at the next visit, or none."""
    cut, by = heuristic.assigned[tail], heuristic.weights[0]
    way = heuristic.way[end, job.assembly if cut.destination == NONE else cut.destination]
    value: float = by.held_way * pulls * way
    if must_cross(job.network, cut, is_far(job.network, end)):
        return float(value + by.tail_handover)
    if cut.turn == LAST:
        return float(value + by.tail_spare)
    track = suiting_track(heuristic, expansion, tail, end)
    if track == NONE:
        return float(value + by.tail_wanted + by.tail_unsuited)
    return float(value + by.tail_wanted + by.tail_way * heuristic.way[end, track])


@inlined
def stays_coupled(heuristic: Heuristic, kind: int, outer: int) -> bool:
    """A right coupling is parted only for want of room, unless wagons are counted out by kind."""
    return kind == RIGHT and heuristic.assigned[outer].swappable == NONE
