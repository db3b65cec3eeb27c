"""The front as a table, for a terminal."""

from collections.abc import Iterator

from planner.domain.language import Language, printable
from planner.domain.objective import CRITERIA
from planner.domain.result import Status
from planner.reports.plain_text import fact_lines
from planner.solving.front.zone_search import Front


def front_table(front: Front, say: Language) -> Iterator[str]:
    costs = [result.cost for result in front if result.cost is not None]
    if not costs:
        return
    rows = [(*(say(f"front.{name}") for name in ("plan", *CRITERIA)), "", say("front.against"))]
    for number, (result, cost) in enumerate(zip(front, costs, strict=True), start=1):
        changes = (
            _change(criterion, own - first, say)
            for criterion, own, first in zip(CRITERIA, cost, costs[0], strict=True)
            if own != first
        )
        doubt = "" if result.status is Status.OPTIMAL else "?"
        rows.append((str(number), *map(say.number, cost), doubt, ", ".join(changes)))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for *cells, change in rows:
        aligned = (cell.rjust(width) for cell, width in zip(cells, widths, strict=False) if width)
        yield "  ".join([*aligned, change]).rstrip()
    yield ""


def front_verdict(front: Front, say: Language) -> Iterator[str]:
    status, reason = say("verdict.status"), printable(front.reason or "")
    if not front.complete:
        doubts = any(result.status is not Status.OPTIMAL for result in front)
        facts = [(status, say("front.doubtful" if doubts else "front.partial", reason=reason))]
    elif front:
        facts = [(status, say("front.complete"))]
    else:
        facts = [(status, say("front.no_plan")), (say("verdict.reason"), reason)]
        for index, cure in enumerate(front.cures):
            facts.append((say("verdict.other_cure" if index else "verdict.cure"), printable(cure)))
    return fact_lines(facts)


def _change(criterion: str, amount: int, say: Language) -> str:
    return ("+" if amount > 0 else "-") + say.count(criterion, abs(amount), "change")
