"""What the model cannot take, known before it is built."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from planner.backends.memory import require_memory
from planner.domain.objective import Stage
from planner.errors import UnsupportedError
from planner.ir import FreeProblem, Problem
from planner.ir.free.horizon import most_events
from planner.ir.free.make_up import usable_cuts
from planner.ir.stages import highest_value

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


def free_clauses(problem: FreeProblem, visits: int) -> int:
    """Likewise: for each step, the items squared, and the ways to build each block."""
    items = (len(problem.day.first_forms) if problem.day else problem.cuts) + problem.tracks + 1
    ways = 0
    for train in problem.trains:
        gaps = problem.gaps_in(train, (problem.classes[cut] for cut in usable_cuts(problem, train)))
        owed = math.prod(gap.wagons + 1 for gap in gaps)
        for need in train.blocks:
            members = len(problem.members[need.group])
            ways += members**2 * min(need.wagons, 2**members) * min(owed, 4**members)
    each = (12 + 2 * len(problem.string_gaps)) * items**2 + 5 * ways
    if problem.network:
        tables = min(
            len(set(problem.network.routes["longest"].tolist())), problem.longest_string + 1
        )
        each += 2 * tables * problem.ends**2
    if problem.is_two_sided:
        each += 6 * items**2 + 5 * ways
    if clock := problem.clock:
        each += 8 * sum(map(len, (clock.breaks, *clock.closures.values())))
    if problem.day:
        each += 4 * items**2 + 20 * problem.cuts * problem.ends * (1 + len(problem.trains))
    return (visits + most_events(problem)) * each


def require_writable(clauses: int) -> None:
    require_memory("the CP-SAT model", clauses * _BYTES_PER_CLAUSE)


def require_solvable(
    clauses: int, upper_bound: Iterable[int], stages: Sequence[Stage], workers: int
) -> None:
    each = _BYTES_PER_CLAUSE + min(workers, 3) * _BYTES_PER_CLAUSE_AND_WORKER
    each += max(workers - 3, 0) * _BYTES_PER_CLAUSE_AND_FURTHER_WORKER
    require_memory("the CP-SAT model", clauses * each, workers)
    if any(highest_value(upper_bound, stage) > MOST_VALUE for stage in stages):
        raise UnsupportedError(
            "cpsat cannot hold this objective exactly for this yard; "
            "use smaller weights, an order of criteria, or the search backend"
        )
