"""What the model cannot take, known before it is built."""

from collections import Counter

from planner.backends.memory import require_memory
from planner.errors import UnsupportedError
from planner.ir import Problem
from planner.ir.trips.models import highest_value

MOST_VALUE = 2**48
"""CP-SAT searches in integers, but scales its bounds as doubles; up to here they round true."""

_BYTES_PER_CLAUSE = 600
_BYTES_PER_CLAUSE_AND_WORKER = 250
"""The first three workers each load the whole model; the rest take small parts of it."""
_BYTES_PER_CLAUSE_AND_FURTHER_WORKER = 30


def clauses(problem: Problem) -> int:
    """Roughly, and on the high side: on each trip, the cuts astray, squared, times the sidings."""
    newcomers = Counter(problem.first_move)
    count = astray = 0
    for trip in range(problem.trips):
        astray += newcomers[trip] - (problem.first_move[trip] is not None)
        visitors = astray - newcomers[trip]
        count += (2 * visitors**2 + 30 * astray + 1) * problem.sidings + 10 * astray**2
    return count


def require_writable(problem: Problem) -> None:
    require_memory("the CP-SAT model", clauses(problem) * _BYTES_PER_CLAUSE)


def require_solvable(problem: Problem, workers: int) -> None:
    each = _BYTES_PER_CLAUSE + min(workers, 3) * _BYTES_PER_CLAUSE_AND_WORKER
    each += max(workers - 3, 0) * _BYTES_PER_CLAUSE_AND_FURTHER_WORKER
    require_memory("the CP-SAT model", clauses(problem) * each, workers)
    if any(highest_value(problem, stage) > MOST_VALUE for stage in problem.stages):
        raise UnsupportedError(
            "cpsat cannot hold this objective exactly for this yard; "
            "use smaller weights, an order of criteria, or the search backend"
        )
