from pathlib import Path
from typing import Annotated

import typer

import planner
from planner.cli import options
from planner.cli.console import say
from planner.cli.table_options import TableOptions, with_table_options
from planner.domain.check import is_outdated
from planner.domain.clock import Readiness
from planner.domain.language import load_language
from planner.domain.values import shown
from planner.formats.files import reading


@with_table_options
def command(
    yard_path: options.YardPath,
    result_path: Annotated[
        Path | None,
        typer.Argument(metavar="[RESULT.json]", help="A result to replay, or MiniZinc's output."),
    ] = None,
    *,
    tables: TableOptions,
) -> None:
    """Check a yard and, if given, a result. Exits with 1 if the plan or its cost is wrong."""
    yard = tables.read_yard(yard_path)
    if result_path is None:
        say(f"The yard is valid: {options.describe_yard(yard)}.")
        return
    result = planner.read_result(result_path, yard)
    with reading(result_path):
        replayed = planner.check(yard, result)
    if replayed is None and is_outdated(yard, result):
        say(f"The result holds no plan, and was {result.status} only for the yard as it was.")
    elif replayed is None:
        say(f"The result is {result.status} and holds no plan to check.")
        if result.reason and (result.constrained or result.status == "unknown"):
            say(f"Reason: {result.reason}.")
    else:
        say(f"The plan keeps every rule and costs {replayed.cost}, as stated.")
        if result.constrained:
            say("It was found under side constraints, which only the solver can check.")
        if yard.needs_a_day:
            lines = list(map(str, replayed.delays()))
        else:
            lines = (
                [_lateness(own) for own in replayed.times().orders if own.late]
                if yard.orders
                else []
            )
        for line in lines:
            say(line)


def _lateness(own: Readiness) -> str:
    order, say = own.order, load_language("en")
    what = f"Train {shown(order.train)}"
    if order.train is None:
        what = f"The delivery to {' or '.join(map(shown, order.deliver_to))}"
    late, ready, due = (say.number(minutes, 3) for minutes in (own.late, own.ready, order.due))
    return f"{what} is {late} min late: due at minute {due}, and ready at minute {ready}."
