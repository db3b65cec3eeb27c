"""How many visits an exported model of free working holds."""

import logging

from planner.backends.memory import require_memory
from planner.errors import InputError, UnsupportedError
from planner.exporting.known_plans import known_costs
from planner.ir.free.horizon import MOST_VISITS, Horizon, LowerBounds
from planner.ir.free.lowering import FreeLowered
from planner.solving.explaining.obstacles import obstacle_text

_BYTES_PER_PAIR_OF_CUTS = 200
"""For the neighbours that each cut may end with."""
ALL_PLANS = (
    "The model leaves out no plan within it, so constraints may be added. "
    "What a solver proves says nothing of longer plans."
)
SOME_PLANS = (
    "The model leaves out plans that repeat a visit or cannot be best. An added constraint voids "
    "that and the horizon, and may give a false proof; export with --all-plans for one."
)


def choose_horizon(lowered: FreeLowered, given: int | None) -> tuple[Horizon, str]:
    """The horizon, and a sentence on what the model's optimum then means."""
    if given is None and lowered.problem.side:
        raise InputError(
            "no horizon is safe for every constraint; "
            "give the most visits to allow, with --horizon or horizon="
        )
    if lowered.hopeless:
        raise UnsupportedError(f"there is no plan to model. {obstacle_text(lowered)}")
    require_memory("a model", _BYTES_PER_PAIR_OF_CUTS * lowered.problem.cuts**2)
    lower_bounds = LowerBounds(lowered.problem)
    if (fewest := lower_bounds.fewest) > MOST_VISITS:
        raise UnsupportedError(
            f"a model holds up to {MOST_VISITS:,} visits, and this job takes at least {fewest:,}"
        )
    if given is not None and given < fewest:
        raise InputError(f"horizon {given} is too short: this job takes at least {fewest} visits")
    most = max(_safe(lowered, lower_bounds), 1) if given is None else given
    beyond = "no longer plan is better" if given is None else "a longer plan may be better"
    meaning = f"The horizon is {most} visit{'s' * (most != 1)}; {beyond}."
    meaning += " " + (ALL_PLANS if lowered.problem.side else SOME_PLANS)
    logging.getLogger("planner").info(meaning)
    return Horizon(fewest, most), meaning


def _safe(lowered: FreeLowered, lower_bounds: LowerBounds) -> int:
    """One that is sure to hold a best plan."""
    for cost, is_best in known_costs(lowered):
        visits = cost.counts[0]
        enough = lower_bounds.enough_for(cost)
        if enough is not None and max(enough, visits) <= MOST_VISITS:
            # The known plan itself may be the best, and longer than any that could beat it.
            return max(enough, visits)
        if is_best and visits <= MOST_VISITS:
            return visits
    raise UnsupportedError(
        "no plan was found from which a safe horizon follows; "
        "give the most visits to allow, with --horizon or horizon="
    )
