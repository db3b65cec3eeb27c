"""How large the model of a problem will be, known before it is built."""

from collections import Counter

from planner.backends.memory import require_memory
from planner.ir import Problem

_BYTES_PER_CLAUSE = 600
_BYTES_PER_CLAUSE_AND_WORKER = 200


def clauses(problem: Problem) -> int:
    """Roughly, and on the high side: on each trip, the cuts astray, squared, times the sidings."""
    newcomers = Counter(problem.first_move)
    count = astray = 0
    for trip in range(problem.trips):
        astray += newcomers[trip] - (problem.first_move[trip] is not None)
        visitors = astray - newcomers[trip]
        count += (3 * visitors**2 + 30 * astray) * problem.sidings + 10 * astray**2
    return count


def require_room(problem: Problem, workers: int) -> None:
    each = _BYTES_PER_CLAUSE + workers * _BYTES_PER_CLAUSE_AND_WORKER
    require_memory("the CP-SAT model", clauses(problem) * each)
