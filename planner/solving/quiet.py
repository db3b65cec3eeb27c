"""A solve that serves other work, such as a baseline, and is no answer to the user."""

import time

from planner.backends.registry import prepared_backend
from planner.domain.objective import Objective
from planner.domain.result import Result
from planner.domain.yard import Yard
from planner.ir.lowering import lower
from planner.solving.attempt import Attempt
from planner.solving.settings import Settings


def solve_quietly(
    yard: Yard, backend: str, *, objective: Objective, time_limit: float | None
) -> Result:
    """With one worker, no warnings, and no search for the reason where there is no plan."""
    name, solver = prepared_backend(backend, objective.working, yard.features)
    started = time.perf_counter()
    return Attempt(lower(yard, objective), Settings(time_limit, 1), started).solve(name, solver)
