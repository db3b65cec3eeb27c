"""What the model cannot take, known before it is built."""

from planner.backends.memory import require_memory
from planner.errors import UnsupportedError
from planner.ir import Problem
from planner.ir.stages import highest_value
from planner.ir.trips import facts

MOST_UNITS = 10**5
"""The solvers keep a row to a millionth of its size, which must stay well under one unit."""
MOST_VALUE = 10**9
"""They take numbers that agree in nine digits as equal."""

_BYTES_PER_ENTRY_TO_WRITE = 1_400
_BYTES_PER_ENTRY_TO_SOLVE = 4_500


def entries(problem: Problem) -> int:
    """About as many as the model has variables and rows."""
    sidings = problem.sidings
    return sum(
        (2 * cuts**2 + 8 * cuts) * sidings**2 + 2 * cuts**2 * sidings + 5 * cuts**2
        for cuts in range(problem.cuts - problem.trips, problem.cuts)
    ) + 2 * problem.cuts * (problem.cuts + sidings)


def require_writable(problem: Problem) -> None:
    require_memory("the article's model", entries(problem) * _BYTES_PER_ENTRY_TO_WRITE)


def require_solvable(problem: Problem) -> None:
    require_memory("the article's model", entries(problem) * _BYTES_PER_ENTRY_TO_SOLVE)
    in_yard = sum(problem.size)
    tight = [capacity for capacity in problem.capacity if capacity < in_yard]
    if tight and in_yard > MOST_UNITS:
        raise UnsupportedError(
            "mip cannot compare so many slots exactly: a MIP solver's tolerance could overfill "
            "a siding; use the search backend"
        )
    if any(
        highest_value(facts.upper_bound(problem), stage) > MOST_VALUE for stage in problem.stages
    ):
        raise UnsupportedError(
            f"mip cannot prove an objective that may exceed {MOST_VALUE:,}: a MIP solver's "
            "tolerance could hide a better plan; use smaller weights, or the search backend"
        )
