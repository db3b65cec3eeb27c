import math
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer
from attrs import evolve

import planner
from planner.cli import hints, options
from planner.cli.console import note
from planner.cli.table_options import TableOptions, with_table_options
from planner.domain.language import load_language
from planner.domain.time_of_day import time_of_day
from planner.domain.values import exact_minutes
from planner.formats import suffixes
from planner.formats.files import reading


@with_table_options
def command(
    yard_path: options.YardPath,
    result_path: Annotated[
        Path, typer.Argument(metavar="RESULT.json", help="From `planner solve -o`.")
    ],
    visits: Annotated[int, typer.Option(metavar="N", help="How many visits have been made.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="YARD.json|.xlsx", help="[default: standard output]"
        ),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="HH:MM", help="When the list began.  [default: the yard's start, or 08:00]"
        ),
    ] = None,
    lang: Annotated[str, typer.Option(metavar="en|ru", help="Of the notes and headings.")] = "en",
    force: options.Force = False,
    *,
    tables: TableOptions,
) -> None:
    """Write the yard as it stands part of the way through a plan, to edit and solve again."""
    from planner.reports.switch_list.clock import Clock

    say = load_language(lang)
    is_workbook = output is not None and suffixes.suffix(output) in suffixes.WORKBOOKS
    if output and is_workbook:
        suffixes.check_workbook_name(output)
    json_of = None if is_workbook else "yard"
    options.check_output(output, yard_path, result_path, json_of=json_of, force=force)
    yard = tables.read_yard(yard_path, lang)
    result = planner.read_result(result_path, yard)
    began = Clock.for_yard(yard, start, None).start
    if yard.start and start is not None:
        yard = evolve(yard, start=time_of_day(exact_minutes(began)))
    with reading(result_path):
        later = planner.advance(yard, result, visits)
    gone = planner.replay(yard, result.plan, timing=result.timing).times().after_visits[visits]
    now = _to_the_minute(began + gone)
    if output and is_workbook:
        planner.write_tables(later, output, lang=lang)
        options.note_written(later, output, lang)
    else:
        options.deliver_yard(later, output, lang)
    if output:
        note(say("hint.now", time=now, start=_to_the_minute(began), minutes=say.number(gone, 1)))
        note(
            hints.next_steps(
                say,
                "hint.edit",
                output,
                result_path,
                time=now,
                knows_time=bool(later.start),
            )
        )
        if tables.given:
            note(say("hint.built_in", options=", ".join(tables.given)))


def _to_the_minute(minutes: float) -> str:
    """Rounded as on the switch list."""
    return time_of_day(Fraction(math.floor(minutes + 0.5)))
