"""What a child's string is worth beyond its cuts, and where it is worth parting."""

from planner.backends.search.free.kernels.estimate import LAST, RIGHT, Heuristic
from planner.backends.search.free.kernels.expansion import Expansion
from planner.backends.search.free.kernels.state import NONE, Job, Load, Network, Safety, is_far
from planner.backends.search.jit import Record, inlined

FINISHING = 1.0
"""Taken off the score of a state with nothing left to move, so that no beam passes it by."""


@inlined
def suiting_end(
    job: Job, heuristic: Heuristic, expansion: Expansion, tail: int, end: int, barred: int
) -> int:
    """From an end: one where a wanted cut would make a useful coupling, not `barred`; or NONE."""
    cut, side = heuristic.assigned[tail], int(is_far(job.network, end))
    found = expansion.exposed[side, cut.group]
    if found in (NONE, barred):
        is_due = cut.turn == expansion.current[0].due
        found = heuristic.ways[end, cut.column].stop if is_due else NONE
        if cut.before != NONE and expansion.exposed[side, cut.before] != NONE:
            found = expansion.exposed[side, cut.before]
    return NONE if found == barred else int(found)


@inlined
def _first_leg(
    network: Network | None, heuristic: Heuristic, cut: Record, end: int, pulls: float
) -> tuple[float, bool]:
    """The value of the pulls that it has no headroom for, and whether it ends short of the goal."""
    if network is None:
        return 0.0, False
    way = heuristic.held_ways[heuristic.ends[end].zone, cut.column]
    return way.excess * max(pulls - way.fitting, 0.0), way.stops > 0


@inlined
def tail_value(
    job: Job, heuristic: Heuristic, expansion: Expansion, tail: int, end: int, pulls: float
) -> float:
    """What the string's tail promises: a useful coupling at the next visit, or none."""
    cut, by = heuristic.assigned[tail], heuristic.weights[0]
    value, must_stop = _first_leg(job.network, heuristic, cut, end, pulls)
    value += by.held_way * pulls * heuristic.ways[end, cut.column].metres
    if must_stop:
        return float(value + by.tail_handover)
    if cut.turn == LAST:
        return float(value + by.tail_spare)
    other = suiting_end(job, heuristic, expansion, tail, end, end)
    if other == NONE:
        return float(value + by.tail_wanted + by.tail_unsuited)
    return float(value + by.tail_wanted + by.tail_way * heuristic.metres[end, other])


@inlined
def may_need_parting(
    safety: Safety | None, job: Job, heuristic: Heuristic, held: Load, tail: int, following: int
) -> bool:
    """Whether separation rules may call for a string to end between two cuts, however they suit:
    to take or keep just the barriers, or to leave a cut that needs them behind one."""
    if safety is None:
        return False
    if heuristic.assigned[tail].is_ordered:
        return True
    differ = job.classes[tail].classes != job.classes[following].classes
    return bool(
        held.wagons <= heuristic.weights[0].barriers or (differ and len(safety.string_gaps) > 0)
    )


@inlined
def stays_coupled(heuristic: Heuristic, kind: int, outer: int) -> bool:
    """A right coupling is parted only for want of room, unless wagons are counted out by kind."""
    return kind == RIGHT and heuristic.assigned[outer].swappable == NONE
