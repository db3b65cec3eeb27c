"""The front as a table, for a terminal."""

from collections.abc import Iterator

from planner.domain.result import Status
from planner.reports.language import printable
from planner.reports.summary import fact_lines
from planner.solving.survey import Front

_HEADING = ("plan", "drops", "wagons", "distance, m", "", "against plan 1")


def front_table(front: Front) -> Iterator[str]:
    costs = [result.cost for result in front if result.cost is not None]
    if not costs:
        return
    rows = [_HEADING]
    for number, (result, cost) in enumerate(zip(front, costs, strict=True), start=1):
        drops, wagons, metres = (own - first for own, first in zip(cost, costs[0], strict=True))
        changes = (_change(drops, "drop"), _change(wagons, "wagon"), metres and f"{metres:+,} m")
        rows.append(
            (
                str(number),
                f"{cost.drops:,}",
                f"{cost.wagons:,}",
                f"{cost.distance:,}",
                "" if result.status is Status.OPTIMAL else "?",
                ", ".join(change for change in changes if change),
            )
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for *cells, change in rows:
        aligned = (cell.rjust(width) for cell, width in zip(cells, widths, strict=False) if width)
        yield "  ".join([*aligned, change]).rstrip()
    yield ""


def front_verdict(front: Front) -> Iterator[str]:
    if not front.complete:
        doubts = any(result.status is not Status.OPTIMAL for result in front)
        doubt = ", and a plan marked ? may be beaten" if doubts else ""
        facts = [("Status", f"{printable(front.reason or '')}. Costs may be missing{doubt}")]
    elif front:
        facts = [("Status", "the front is complete: no other cost is worth choosing")]
    else:
        facts = [
            ("Status", "infeasible: no plan exists"),
            ("Reason", printable(front.reason or "")),
        ]
        facts += [("  or" if n else "Cure", printable(cure)) for n, cure in enumerate(front.cures)]
    return fact_lines(facts)


def _change(amount: int, noun: str) -> str:
    return f"{amount:+,} {noun}{'s' * (abs(amount) != 1)}" if amount else ""
