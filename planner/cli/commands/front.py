from pathlib import Path
from typing import Annotated

import typer

import planner
from planner.cli import options
from planner.cli.console import ExitCode, note, say, say_json
from planner.cli.progress import live_line
from planner.domain.language import load_language
from planner.formats.files import write_file
from planner.formats.json_text import format_json
from planner.solving.settings import DEFAULT_TIME_LIMIT


def command(
    yard_path: options.YardPath,
    backend: options.BackendName = "auto",
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    plan: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Give only the plan on this line.")
    ] = None,
    lang: options.Lang = "en",
    as_json: options.AsJson = False,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FRONT.json", help="Save the results here too."),
    ] = None,
    force: options.Force = False,
) -> None:
    """Show the trade-off between drops, wagons and distance. Ctrl-C keeps what is found."""
    from planner.reports.summary.front import front_table, front_verdict
    from planner.reports.summary.terminal import summary

    words = load_language(lang)
    yard = planner.read_yard(yard_path)
    options.check_output(output, yard_path, json_of="front", force=force)
    with live_line() as show:
        front = planner.pareto_front(
            yard,
            backend,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            lang=lang,
            on_progress=lambda count, seconds: show(seconds, f"costs on the front: {count}"),
        )
    table = "\n".join([*front_table(front, words), *front_verdict(front, words)])
    content: object = [result.to_dict() for result in front]
    if plan is not None and front:
        if plan > len(front):
            note(table)
            raise planner.InputError(f"--plan {plan}: the front ends at plan {len(front)}")
        content, table = front[plan - 1].to_dict(), summary(yard, front[plan - 1], lang)
    # Whichever of the file and the screen fails, the other still gets the plans.
    try:
        if output is not None and (front or (front.complete and plan is None)):
            write_file(output, format_json(content) + "\n")
    finally:
        if not as_json:
            say(table)
        else:
            say_json(content)
            if front.reason:
                note("\n".join(front_verdict(front, words)))
    if not front:
        raise typer.Exit(ExitCode.NO if front.complete else ExitCode.UNKNOWN)
