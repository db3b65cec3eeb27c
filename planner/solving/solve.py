"""The library's main call."""

import logging
import math
import threading
import time
from collections.abc import Callable

from attrs import evolve

from planner.backends.registry import prepared_backend
from planner.domain.language import load_language
from planner.domain.objective import ObjectiveLike
from planner.domain.plan import AnyPlan, FreePlan, visits_of
from planner.domain.result import Progress, Result, Status
from planner.domain.values import check_flag, shown
from planner.domain.working import Working
from planner.domain.yard import Yard, log_warnings, require_yard
from planner.errors import InputError
from planner.ir.lowering import lower, lower_whole
from planner.solving.attempt import Attempt
from planner.solving.explaining.explain import explained
from planner.solving.headshunt import warn_of_long_string
from planner.solving.replanning.keeping import Replan
from planner.solving.replanning.start import fitted_start, with_searched_ends
from planner.solving.settings import DEFAULT_TIME_LIMIT, Settings, choose_objective
from planner.solving.side import Constraints, checked_constraints, checked_limits, claim

_SHARE_FOR_REPAIR, _SHARE_FOR_KEEPING = 0.25, 0.4


def solve(
    yard: Yard,
    backend: str = "auto",
    *,
    working: str | None = None,
    objective: ObjectiveLike | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    start: AnyPlan | None = None,
    keep: bool = False,
    speed: float | None = None,
    coupling_minutes: float | None = None,
    reversal_minutes: float | None = None,
    wagon_minutes: float | None = None,
    lang: str = "en",
    on_plan: Callable[[Result], object] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
    constraints: Constraints | None = None,
    horizon: int | None = None,
    least_penalty: int | None = None,
    on_log: Callable[[str], object] | None = None,
) -> Result:
    """Find the best plan for a yard, and prove it if time allows.

    `working` is "trips" or "free": by default trips, unless the yard has any `features`, or
    `start` is a free plan. Under free working, `speed`, in km/h, and the three kinds of minutes say
    how long the work takes.

    `objective` is a sequence of criteria, or a mapping of criteria to weights. `time_limit` is in
    seconds, or None for no limit; `workers` defaults to all cores. The result is never worse than
    `start`. `on_plan` gets each better plan and `on_progress` the state of the run, both in the
    calling thread. Ctrl-C ends the run and returns the best plan so far, marked as interrupted.
    So does setting the event `cancel`, from any thread.
    `lang`, "en" or "ru", is the language of the reason, the cures and the notes on `start`.

    `work_limit` ends the search after so much work, where 1 takes one core about a second. With one
    worker, the same seed then gives the same plan, provided that the time limit is not reached.

    `start` may be the plan by which the yard was advanced: the rest of it is used. Under free
    working, one that no longer fits is used as far as it goes, with a note on the logger `planner`.
    With `keep`, the start is returned, mended where needed, unless the best plan found is less
    late, or both 5% and 5 minutes quicker. Of a late day, it keeps the first visits if it can.

    `constraints` are side constraints: a function `(model, plan)` for cpsat, or text or a file for
    minizinc. With them, `horizon` is the most visits to try, and `least_penalty` your word that no
    plan of any length has a lower penalty. A backend takes its solver's parameters in brackets, as
    in `cpsat[symmetry_level=2]`, and `on_log` gets each line of that solver's log.
    """
    require_yard(yard, "solve")
    if start is not None and not isinstance(start, AnyPlan):
        raise InputError(f"start must be a Plan, such as result.plan, not {shown(start)}")
    if fault := check_flag(keep):
        raise InputError(f"keep {fault}; give the old plan as start")
    if keep and start is None:
        raise InputError("keep needs the old plan: give it with --start, or start=result.plan")
    if isinstance(start, FreePlan) and working == Working.TRIPS:
        raise InputError("start is a plan of free working, which trips cannot start from")
    goal = choose_objective(
        yard,
        Working.FREE if working is None and isinstance(start, FreePlan) else working,
        objective,
        speed=speed,
        coupling_minutes=coupling_minutes,
        reversal_minutes=reversal_minutes,
        wagon_minutes=wagon_minutes,
    )
    settings = Settings(time_limit, workers, seed, work_limit=work_limit, cancel=cancel)
    say = load_language(lang)
    limits = checked_limits(goal.working, horizon, least_penalty)
    side = checked_constraints(constraints, backend, start, limits)
    log_warnings(yard)
    name, solver = prepared_backend(backend, goal.working, yard.features)
    started = time.perf_counter()
    replan = None
    if start is not None:
        seconds = (settings.deadline(started) - started) * _SHARE_FOR_REPAIR
        fitted = fitted_start(yard, start, goal, seconds, say, settings.is_cancelled)
        # These trials go by the clock, and only the search gains anything in so short a time.
        if keep and name == "search" and work_limit is None:
            seconds = (settings.deadline(started) - time.perf_counter()) * _SHARE_FOR_KEEPING
            fitted = with_searched_ends(yard, fitted, goal, name, seconds, settings.is_cancelled)
        replan = Replan(yard, fitted, goal, say, keep=keep)
        start, on_plan = next(iter(fitted.plans), None), on_plan and replan.watcher(on_plan)
    visited = () if start is None else {visit.to for visit in visits_of(start, yard)}
    lowered = lower_whole(yard, goal, side, **limits) if side else lower(yard, goal, visited)
    attempt = Attempt(lowered, settings, started, start, on_plan, on_progress, on_log=on_log)
    result = attempt.solve(name, solver)
    is_cut_short = not result.interrupted and result.status in (Status.FEASIBLE, Status.UNKNOWN)
    if is_cut_short and 0 < attempt.run.work_done < attempt.run.work_limit < math.inf:
        logging.getLogger("planner").warning(
            "the time limit came before the work limit, so another run may give another plan"
        )
    if replan is not None:
        result = replan.settled(result)
    if result.plan is not None:
        warn_of_long_string(yard, result.plan)
    # Only a simple fact of the yard itself is sure to be the cause, whatever the constraints.
    if side and not lowered.hopeless:
        return evolve(result, reason=claim(result, least_penalty, say))
    if result.status is not Status.INFEASIBLE:
        return result
    result = explained(lowered, result, settings.deadline(started), say, cancel)
    # The cures were solved without the side constraints.
    return evolve(result, cures=()) if side else result
