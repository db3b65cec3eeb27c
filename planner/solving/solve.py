"""The library's main call."""

import time
from collections.abc import Callable

from planner.backends.registry import prepared_backend
from planner.domain.objective import CRITERIA, Objective, ObjectiveLike
from planner.domain.plan import Plan
from planner.domain.result import Result, Status
from planner.domain.values import shown
from planner.domain.yard import Yard, require_yard
from planner.errors import InputError
from planner.ir.trips.lowering import lower
from planner.solving.attempt import Attempt, Progress
from planner.solving.explaining.explain import explained
from planner.solving.explaining.words import language
from planner.solving.settings import DEFAULT_TIME_LIMIT, Settings


def solve(
    yard: Yard,
    backend: str = "auto",
    *,
    objective: ObjectiveLike = CRITERIA,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    start: Plan | None = None,
    lang: str = "en",
    on_plan: Callable[[Result], object] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the best plan for a yard, and prove it if time allows.

    `objective` is a sequence of criteria, or a mapping of criteria to weights. `time_limit` is in
    seconds, or None for no limit; `workers` defaults to all cores. The result is never worse than
    `start`. `on_plan` gets each better plan and `on_progress` the state of the run, both in the
    calling thread. Ctrl-C ends the run and returns the best plan so far, marked as interrupted.
    `lang`, "en" or "ru", is the language of the reason and the cures where there is no plan.
    """
    require_yard(yard, "solve")
    if start is not None and not isinstance(start, Plan):
        raise InputError(f"start must be a Plan, such as result.plan, not {shown(start)}")
    goal = Objective.of(objective)
    settings = Settings(time_limit, workers, seed)
    say = language(lang)
    name, solver = prepared_backend(backend)
    started = time.perf_counter()
    attempt = Attempt(lower(yard, goal), settings, started, start, on_plan, on_progress)
    result = attempt.solve(name, solver)
    if result.status is Status.INFEASIBLE:
        return explained(yard, result, settings.deadline(started), say)
    return result
