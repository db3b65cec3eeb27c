"""Adds a reason and cures to an infeasible result."""

import threading
import time

from attrs import evolve

from planner.domain.advice import Cure, Reason
from planner.domain.language import Language, Phrase
from planner.domain.result import Result
from planner.domain.yard import Yard
from planner.errors import BackendError, BackendUnavailableError
from planner.ir.base import BaseLowered
from planner.ir.free.lowering import FreeLowered
from planner.solving.explaining.cures import cures
from planner.solving.explaining.failing_trip import FailingTrip, first_failing_trip
from planner.solving.explaining.free_cures import free_cures
from planner.solving.explaining.obstacles import obstacle_text
from planner.solving.explaining.reason import Standstill, reason
from planner.solving.explaining.trials import Trials


def explained(
    lowered: BaseLowered,
    result: Result,
    deadline: float,
    say: Language,
    cancel: threading.Event | None = None,
) -> Result:
    """The search does the work, whichever backend gave the proof, so all get the same answer."""
    yard = lowered.yard
    plain = obstacle_text(lowered) if isinstance(lowered, FreeLowered) else None
    result = evolve(result, reason=(plain or Reason(Phrase("no_cause.ended"))).worded(say))
    if result.interrupted or time.perf_counter() >= deadline:
        return result
    trials = Trials(deadline, cancel, lowered.objective.working)
    try:
        if plain is not None:
            found = free_cures(yard, plain, trials)
        elif (failing := first_failing_trip(yard, trials)) is not None:
            marked = _marked(reason(yard, failing), yard, failing)
            result = evolve(result, reason=marked.worded(say))
            found = cures(yard, failing, trials)
        else:
            raise BackendError(f"{result.backend} claims that there is no plan, but one is known")
        offered: list[Cure] = []
        for cure in found:
            offered.append(cure.worded(say))
            result = evolve(result, cures=sorted(offered, key=lambda cure: cure.doubtful))
    except KeyboardInterrupt:
        result = evolve(result, interrupted=True)
    except BackendUnavailableError as error:
        cause = plain or Reason(Phrase("no_cause.unavailable", error=str(error)))
        result = evolve(result, reason=cause.worded(say))
    return evolve(result, seconds=round(result.seconds + trials.seconds, 6))


def _marked(text: str, yard: Yard, failing: FailingTrip) -> Reason:
    if not failing.located:
        return Reason(text)
    stand = Standstill(yard, failing)
    return Reason(text, (cut.id for cut in (*stand.blockers, stand.target)), [stand.source])
