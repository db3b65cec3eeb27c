"""What a result claims, in words: its status, cost, bound and origin."""

from collections.abc import Iterator, Sequence

from attrs import evolve

from planner.domain.check import is_outdated
from planner.domain.cost import TIMES, AnyCost, FreeCost
from planner.domain.language import Language, printable
from planner.domain.objective import Objective
from planner.domain.result import Result, Status
from planner.domain.yard import Yard

Fact = tuple[str, str]
"""A label and its text."""


def still_claimed(yard: Yard, result: Result, say: Language) -> Result:
    """A checked plan's result, less the proof and the bound if they were for other conditions."""
    if not is_outdated(yard, result):
        return result
    return evolve(result, status=Status.FEASIBLE, bound=None, reason=say("verdict.outdated"))


def verdict(result: Result, say: Language) -> Iterator[Fact]:
    objective = result.objective
    yield say("verdict.status"), status_text(result, say)
    if result.cost is not None:
        cost = _amounts(result.cost, criteria_of(result.cost), say)
        if objective.weights is not None:
            cost = say("verdict.weighted", cost=cost, sum=_sum(result.cost, objective, say))
        yield say("verdict.cost"), cost
    if bound := bound_text(result, say):
        yield say("verdict.bound"), bound
    if result.reason:
        yield say("verdict.reason"), printable(result.reason)
    for index, cure in enumerate(result.cures):
        yield say("verdict.other_cure" if index else "verdict.cure"), printable(cure)
    if result.status is not Status.INFEASIBLE:
        yield say("verdict.objective"), objective_text(objective, say)


def criteria_of(cost: AnyCost) -> tuple[str, ...]:
    """Lateness and the finish come first, where there is a clock."""
    if not isinstance(cost, FreeCost):
        return cost.COUNTS
    times = [name for name in cost.COUNTS if name in TIMES]
    return *times, "minutes", *(name for name in cost.COUNTS if name not in TIMES)


def origin(result: Result, say: Language) -> Iterator[Fact]:
    """Kept out of the switch list, which is then the same whoever found its plan."""
    if result.backend:
        seconds = say.number(result.seconds, 3 if result.seconds < 1 else 1)
        yield say("verdict.backend"), say("verdict.ran", backend=result.backend, seconds=seconds)


def status_text(result: Result, say: Language) -> str:
    status = say(f"status.{result.status}")
    return say("verdict.interrupted", status=status) if result.interrupted else status


def bound_text(result: Result, say: Language) -> str | None:
    """None where a proof says more. A bound holds only for the criteria of the objective."""
    if result.bound is None or result.status in (Status.OPTIMAL, Status.INFEASIBLE):
        return None
    if result.objective.weights is not None:
        return say("verdict.no_less", sum=_sum(result.bound, result.objective, say))
    return say("verdict.no_better", cost=_amounts(result.bound, result.objective.criteria, say))


def objective_text(objective: Objective, say: Language) -> str:
    names = [say(f"criterion.{name}") for name in objective.criteria]
    if objective.weights is None:
        return say("verdict.then").join(names)
    return " + ".join(
        say("verdict.term", weight=say.number(weight, 9), criterion=name)
        for weight, name in zip(objective.weights, names, strict=True)
    )


def _amounts(cost: AnyCost, criteria: Sequence[str], say: Language) -> str:
    # Beside a lateness or a finish, bare minutes would not say what they are.
    nouns = {"minutes": "working"} if set(TIMES) & set(criteria) else {}
    amounts = (say.count(nouns.get(name, name), getattr(cost, name), "amount") for name in criteria)
    return ", ".join(amounts)


def _sum(cost: AnyCost, objective: Objective, say: Language) -> str:
    terms = zip(objective.weights or (), objective.criteria, strict=True)
    return say.number(sum(weight * getattr(cost, name) for weight, name in terms), 6)
