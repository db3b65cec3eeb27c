"""The run that is measured."""

import gc
import time

from attrs import evolve

from planner.backends import Backend, Verdict
from planner.comparison.case import Case, one_line
from planner.comparison.quality import thinned
from planner.comparison.rows import Improvement, Outcome, Row
from planner.domain.cost import counts_of
from planner.domain.working import Working
from planner.errors import BackendError
from planner.ir.lowering import lower
from planner.solving.attempt import Attempt


def timed_run(case: Case, name: str, backend: Backend) -> Row:
    found_at: dict[tuple[int, ...], float] = {}
    log: list[str] = []
    gc.collect()
    started = time.perf_counter()
    lowered = lower(case.yard, case.objective)
    # `on_plan` would replay every plan on the run's clock; this only notes when each comes.
    attempt = Attempt(
        lowered,
        case.settings,
        started,
        on_better=lambda better: found_at.update({counts_of(better.cost): better.found_at}),
        on_log=log.append if case.keeps_log else None,
    )
    run = attempt.run
    try:
        result = attempt.solve(name, backend)
    except BackendError as error:
        denied = attempt.verdict is Verdict.INFEASIBLE
        if run.best and (denied or run.bound > lowered.problem.rank(run.best.cost)):
            return case.without_result(Outcome.REFUTED, error)
        raise

    def elapsed(moment: float | None) -> float | None:
        return None if moment is None else min(round(moment - started, 6), result.seconds)

    built = elapsed(run.built_at)
    is_sampled = result.cost is not None and case.objective.working is Working.FREE
    # A backend that overruns may report a plan after the result is made. And the result may be
    # better than any reported, once its loops are left out.
    in_time = {
        counts: moment
        for counts, moment in found_at.copy().items()
        if result.cost and lowered.problem.rank(counts) >= lowered.problem.rank(result.cost)
    }
    found = [
        Improvement(elapsed(moment) or 0.0, lowered.objective.cost(*counts))
        for counts, moment in (in_time.items() if is_sampled else ())
    ]
    return evolve(
        case.blank,
        status=Outcome(result.status),
        cost=result.cost,
        bound=result.bound,
        seconds=result.seconds,
        build_seconds=built,
        solve_seconds=None if built is None else round(result.seconds - built, 6),
        first_plan_seconds=elapsed(min(found_at.values())) if result.cost else None,
        best_plan_seconds=elapsed(max(in_time.values(), default=None)),
        progress=thinned(found),
        note=one_line(result.reason or ""),
        statistics=result.statistics,
        log="".join(f"{line}\n" for line in log),
    )
