"""A plan's cost beside that of the dispatcher's rule of thumb."""

from collections.abc import Iterator

from attrs import frozen

from planner.domain.cost import Cost
from planner.domain.objective import CRITERIA
from planner.domain.yard import Yard
from planner.reports.language import Language
from planner.solving.solve import solve


@frozen
class Figure:
    """One criterion of the cost, and how it compares."""

    label: str
    value: str
    comparison: str


def baseline_cost(yard: Yard) -> Cost | None:
    """None if the rule runs out of room. With no time limit, the answer never varies."""
    result = solve(yard, "greedy", time_limit=None, workers=1)
    if result.interrupted:
        raise KeyboardInterrupt
    return result.cost


def saving_text(cost: Cost, baseline: Cost | None, say: Language) -> str:
    if baseline is None:
        return say("saving.no_plan")
    if baseline == cost:
        return say("saving.none")
    changes = [_compared("saving.", name, cost, baseline, say) for name in CRITERIA]
    return say("saving.against", changes="; ".join(changes))


def figures(cost: Cost, baseline: Cost | None, say: Language) -> Iterator[Figure]:
    for name in CRITERIA:
        comparison = (
            say("saving.card_no_plan")
            if baseline is None
            else _compared("saving.card_", name, cost, baseline, say)
        )
        yield Figure(say(f"saving.{name}"), _amount(name, getattr(cost, name), say), comparison)


def _compared(prefix: str, criterion: str, cost: Cost, baseline: Cost, say: Language) -> str:
    ours, theirs = getattr(cost, criterion), getattr(baseline, criterion)
    change = "less" if ours < theirs else "more" if ours > theirs else "same"
    return say(
        prefix + change,
        criterion=say(f"criterion.{criterion}"),
        cost=_amount(criterion, ours, say),
        baseline=_amount(criterion, theirs, say),
        difference=_amount(criterion, ours - theirs, say),
        percent=_percent(theirs - ours, theirs, say) if ours < theirs else "",
    )


def _percent(part: int, whole: int, say: Language) -> str:
    percent = 100 * part / whole
    if percent < 0.1:
        return f"<{say.number(0.1)}"
    return say.number(round(percent) if 1 <= percent <= 99 else percent, 1)


def _amount(criterion: str, value: int, say: Language) -> str:
    return say.count(criterion, value, "amount") if criterion == "distance" else say.number(value)
