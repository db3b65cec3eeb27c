from pathlib import Path
from typing import Annotated

import typer

import planner
from planner.cli import options
from planner.cli.console import ExitCode, note, say, say_json
from planner.cli.progress import live_line
from planner.formats.files import write_file
from planner.formats.json_text import format_json
from planner.solving.settings import DEFAULT_TIME_LIMIT


def command(
    yard_path: options.YardPath,
    backend: options.BackendName = "auto",
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    as_json: options.AsJson = False,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FRONT.json", help="Save the results here too."),
    ] = None,
) -> None:
    """Show the trade-off between drops, wagons and distance. Ctrl-C keeps what is found."""
    from planner.reports.front import front_table, front_verdict

    yard = planner.read_yard(yard_path)
    options.check_output(output, yard_path)
    with live_line() as show:
        front = planner.pareto_front(
            yard,
            backend,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            on_progress=lambda count, seconds: show(seconds, f"costs on the front: {count}"),
        )
    results = [result.to_dict() for result in front]
    try:
        if output is not None and (front or front.complete):
            write_file(output, format_json(results) + "\n")
    finally:
        if not as_json:
            say("\n".join([*front_table(front), *front_verdict(front)]))
        else:
            say_json(results)
            if front.reason:
                note("\n".join(front_verdict(front)))
    if not front:
        raise typer.Exit(ExitCode.NO if front.complete else ExitCode.UNKNOWN)
