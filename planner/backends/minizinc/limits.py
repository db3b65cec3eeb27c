"""What the model cannot take, known before it is compiled."""

from collections.abc import Iterable

from planner.backends.memory import require_memory
from planner.errors import UnsupportedError
from planner.ir import FreeProblem, Problem
from planner.ir.free.errands import errands
from planner.ir.free.horizon import most_events, most_waiting, upper_bound
from planner.ir.free.problem import FINISH, LATE, METRES

MOST_VALUE = 10**9
"""Solvers count in 32 bits, some without a check. Two such values can still be added."""

_BYTES_AT_LEAST = 150 * 2**20
_BYTES_PER_ENTRY = 5_000
_BYTES_PER_LOOKUP = 1_500
_BYTES_PER_COPIED_LOOKUP = 6
"""Each worker keeps a copy of the model for every few choices on its way down the search tree."""


def require_small_numbers(problem: Problem) -> None:
    """Every sum in the model but the objective must stay within `MOST_VALUE`, term by term."""
    moves = _possible_moves(problem)
    widest = int(problem.distance.max(initial=0))
    farthest = max(problem.approach, default=0)
    sums = {
        "lengths of the cuts": sum(problem.size),
        "wagon counts": sum(n * wagons for n, wagons in zip(moves, problem.wagons, strict=True)),
        "distances": 3 * sum(moves) * widest + 2 * problem.trips * farthest,
    }
    _require_small(sums)


def require_small_free_numbers(problem: FreeProblem, visits: int) -> None:
    wanted = sum(need.wagons for train in problem.trains for need in train.blocks)
    sums = {
        "lengths of the cuts": sum(problem.size),
        "weights of the cuts": sum(problem.weight),
        "wagon counts": max(visits * sum(problem.wagons), wanted),
        "distances": (most := upper_bound(problem, visits))[METRES],
    }
    if clock := problem.clock:
        dues = errands(problem).dues if problem.day else [order.due for order in clock.orders]
        starts = (start for own in (clock.breaks, *clock.closures.values()) for start, _ in own)
        furthest = max((abs(time or 0) for time in (*dues, *starts)), default=0)
        events = most_waiting(problem) if problem.day else 0
        sums["times"] = max(most[LATE], most[FINISH] + events + clock.handover + furthest)
    _require_small(sums)


def require_small_objective(spans: Iterable[int]) -> None:
    if any(span > MOST_VALUE for span in spans):
        raise UnsupportedError(
            "with these weights the objective could overflow the 32-bit integers of MiniZinc's "
            "solvers; use smaller weights, an order of criteria, or the search backend"
        )


def _require_small(sums: dict[str, int]) -> None:
    for name, total in sums.items():
        if total > MOST_VALUE:
            raise UnsupportedError(
                f"the {name} in this yard could overflow the 32-bit integers of MiniZinc's "
                "solvers; use the search backend"
            )


def require_room(problem: Problem, workers: int) -> None:
    """Estimates the peak of compiling and solving, roughly and on the high side."""
    moves = sum(_possible_moves(problem))
    items = problem.cuts + problem.sidings
    entries = (problem.trips + 1) * items + problem.sidings**2
    lookups = moves * (items + problem.sidings**2 // 8) + problem.trips * problem.sidings * items
    _require_memory(entries, lookups, workers * problem.cuts)


def require_free_room(problem: FreeProblem, visits: int, workers: int) -> None:
    items, visits = problem.cuts + problem.tracks + 2, visits + most_events(problem)
    entries = (visits + 1) * (items * (10 + len(problem.trains)) + problem.cuts * problem.tracks)
    if problem.network:
        entries += visits * problem.cuts * items
    entries += (visits + 1) * len(problem.apart) * items * (2 + problem.cuts)
    if problem.clock:
        entries += visits * len(problem.clock.orders) * items
    if problem.day:
        entries += (
            visits * problem.cuts * (problem.ends * len(problem.trains) + 10 * problem.tracks)
        )
    _require_memory(entries, (visits + 1) * items**2 // 4, workers * 10 * visits)


def _require_memory(entries: int, lookups: int, copies: int) -> None:
    each = _BYTES_PER_LOOKUP + copies * _BYTES_PER_COPIED_LOOKUP
    needed = _BYTES_AT_LEAST + entries * _BYTES_PER_ENTRY + lookups * each
    require_memory("the MiniZinc model", needed)


def _possible_moves(problem: Problem) -> list[int]:
    """For each cut, on how many trips it could be a blocker."""
    return [
        0 if first is None else problem.due(cut) - first
        for cut, first in enumerate(problem.first_move)
    ]
