"""A plan's cost beside that of the dispatcher's rule of thumb."""

from collections.abc import Iterator

from attrs import frozen

from planner.domain.cost import TIMES, AnyCost, FreeCost, TimedCost
from planner.domain.language import Language
from planner.domain.objective import Objective
from planner.domain.timing import Timing
from planner.domain.yard import Yard
from planner.reports.summary.verdict import criteria_of
from planner.solving.quiet import solve_quietly

_CARDS = ("minutes", "visits", "distance")
_CARDS_OF_A_SHIFT = ("late", "minutes", "visits")


@frozen
class Figure:
    """One criterion of the cost, and how it compares."""

    label: str
    value: str
    comparison: str


def baseline_cost(yard: Yard, timing: Timing | None = None) -> AnyCost | None:
    """By trips or, given a `timing`, by free working. None if the rule runs out of room."""
    criteria = [*TIMES, "minutes"] if yard.has_clock else ["minutes"]
    objective = Objective() if timing is None else Objective(criteria, timing=timing)
    # With no time limit, the answer never varies.
    result = solve_quietly(yard, "greedy", objective=objective, time_limit=None)
    if result.interrupted:
        raise KeyboardInterrupt
    return result.cost


def saving_text(cost: AnyCost, baseline: AnyCost | None, say: Language) -> str:
    if baseline is None:
        return say("saving.no_plan", rule=_rule(cost, say))
    if baseline == cost:
        return say("saving.none", rule=_rule(cost, say))
    changes = [_compared("saving.", name, cost, baseline, say) for name in criteria_of(cost)]
    return say("saving.against", rule=_rule(cost, say), changes="; ".join(changes))


def figures(cost: AnyCost, baseline: AnyCost | None, say: Language) -> Iterator[Figure]:
    cards = _CARDS_OF_A_SHIFT if isinstance(cost, TimedCost) else _CARDS
    for name in cards if isinstance(cost, FreeCost) else cost.COUNTS:
        comparison = (
            say("saving.card_no_plan", rule=_rule(cost, say))
            if baseline is None
            else _compared("saving.card_", name, cost, baseline, say)
        )
        yield Figure(say(f"saving.{name}"), _amount(name, getattr(cost, name), say), comparison)


def _compared(prefix: str, criterion: str, cost: AnyCost, baseline: AnyCost, say: Language) -> str:
    ours, theirs = getattr(cost, criterion), getattr(baseline, criterion)
    change = "less" if ours < theirs else "more" if ours > theirs else "same"
    return say(
        prefix + change,
        rule=_rule(cost, say),
        criterion=say(f"criterion.{criterion}"),
        cost=_amount(criterion, ours, say),
        baseline=_amount(criterion, theirs, say),
        difference=_amount(criterion, ours - theirs, say),
        percent=_percent(theirs - ours, theirs, say) if ours < theirs else "",
    )


def _rule(cost: AnyCost, say: Language) -> str:
    return say("saving.free_rule" if isinstance(cost, FreeCost) else "saving.trips_rule")


def _percent(part: float, whole: float, say: Language) -> str:
    percent = 100 * part / whole
    if percent < 0.1:
        return f"<{say.number(0.1)}"
    return say.number(round(percent) if 1 <= percent <= 99 else percent, 1)


def _amount(criterion: str, value: float, say: Language) -> str:
    if criterion in ("minutes", *TIMES):
        return say.number(value, 1 if abs(value) >= 1 else 3)
    return say.count(criterion, value, "amount") if criterion == "distance" else say.number(value)
