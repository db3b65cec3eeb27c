"""Quick plans, which limit what the best plan can be and so what a model must hold."""

from collections.abc import Iterator

from planner.domain.cost import AnyCost
from planner.domain.result import Status
from planner.ir.base import BaseLowered
from planner.solving.quiet import solve_quietly

_SEARCH_SECONDS = 3


def known_costs(lowered: BaseLowered) -> Iterator[tuple[AnyCost, bool]]:
    """Each with whether it is proved best. The first is the cheapest to find."""
    yard, goal = lowered.yard, lowered.objective
    for backend in ("greedy", "search"):
        known = solve_quietly(yard, backend, objective=goal, time_limit=_SEARCH_SECONDS)
        if known.interrupted:
            raise KeyboardInterrupt
        if known.cost is not None:
            yield known.cost, known.status is Status.OPTIMAL
