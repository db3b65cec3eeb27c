"""Adds a reason and cures to an infeasible result."""

import threading
import time

from attrs import evolve

from planner.domain.advice import Reason
from planner.domain.language import Language
from planner.domain.result import Result
from planner.domain.yard import Yard
from planner.errors import BackendError, BackendUnavailableError
from planner.solving.explaining.cures import cures
from planner.solving.explaining.failing_trip import FailingTrip, first_failing_trip
from planner.solving.explaining.reason import Standstill, reason
from planner.solving.explaining.trials import Trials


def explained(
    yard: Yard,
    result: Result,
    deadline: float,
    say: Language,
    cancel: threading.Event | None = None,
) -> Result:
    """The search does the work, whichever backend gave the proof, so all get the same answer."""
    result = evolve(result, reason=say("no_cause.ended"))
    if result.interrupted or time.perf_counter() >= deadline:
        return result
    trials = Trials(deadline, cancel)
    try:
        failing = first_failing_trip(yard, trials)
        if failing is None:
            raise BackendError(f"{result.backend} claims that there is no plan, but one is known")
        result = evolve(result, reason=_marked(reason(yard, failing, say), yard, failing))
        for cure in cures(yard, failing, trials, say):
            result = evolve(result, cures=(*result.cures, cure))
    except KeyboardInterrupt:
        result = evolve(result, interrupted=True)
    except BackendUnavailableError as error:
        result = evolve(result, reason=say("no_cause.unavailable", error=error))
    return evolve(result, seconds=round(result.seconds + trials.seconds, 6))


def _marked(text: str, yard: Yard, failing: FailingTrip) -> Reason:
    if not failing.located:
        return Reason(text)
    stand = Standstill(yard, failing)
    return Reason(text, (cut.id for cut in (*stand.blockers, stand.target)), [stand.source])
