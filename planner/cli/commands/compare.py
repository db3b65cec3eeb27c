import re
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import planner
from planner.cli import options
from planner.cli.console import ExitCode, note, say
from planner.domain.values import shown
from planner.formats.suffixes import refuse_misnamed
from planner.solving.settings import DEFAULT_TIME_LIMIT

if TYPE_CHECKING:
    from planner.comparison import Row

_SEEDS = re.compile(r"([0-9]{1,10})(?:-([0-9]{1,10}))?")
_MOST_SEEDS = 10_000


def command(
    yards: Annotated[
        list[Path],
        typer.Argument(metavar="YARD_OR_FOLDER...", help="Of a folder, its .json files count."),
    ],
    backends: Annotated[str, typer.Option(metavar="A,B", help="See `planner backends`.")],
    seeds: Annotated[
        str, typer.Option("--seeds", "--seed", metavar="N,N-N", help="A run with each.")
    ] = "0",
    working: options.Way = None,
    criteria: options.Criteria = None,
    weights: options.Weights = None,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    workers: Annotated[int, typer.Option(metavar="N", help="Threads for each run.")] = 1,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Runs at once.  [default: 1, or all that Dask takes]"),
    ] = None,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")
    ] = None,
    speed: options.Speed = None,
    coupling_minutes: options.CouplingMinutes = None,
    reversal_minutes: options.ReversalMinutes = None,
    wagon_minutes: options.WagonMinutes = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw yards solved against time: .png, .svg or .pdf."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="RUNS.csv", help="Add rows here, and resume."),
    ] = None,
    logs: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Save each solver's log and counts here.")
    ] = None,
    force: options.Force = False,
) -> None:
    """Run several backends on several yards. Exits with 1 if a proof or bound is false."""
    from planner.comparison.cluster import dask_executor
    from planner.comparison.plot import check_plot

    objective, seed_list = options.parse_objective(criteria, weights), _parse_seeds(seeds)
    # Runs are added, and only to a table of runs: any other file is refused, even with --force.
    options.check_output(output, *yards, force=True)
    if output is not None:
        refuse_misnamed(output, [".csv", ".txt"], "the table of runs is CSV; name it so")
    if plot is not None:
        check_plot(plot)
        options.check_output(plot, *yards, force=force)
        if output is not None and plot.resolve() == output.resolve():
            raise planner.InputError("--plot and -o name the same file")
    try:
        with nullcontext() if dask is None else dask_executor(dask) as executor:
            comparison = planner.compare(
                yards,
                options.comma_list(backends),
                seeds=seed_list,
                working=working,
                objective=objective,
                time_limit=time_limit,
                workers=workers,
                jobs=jobs,
                executor=executor,
                speed=speed,
                coupling_minutes=coupling_minutes,
                reversal_minutes=reversal_minutes,
                wagon_minutes=wagon_minutes,
                output=output,
                on_row=_show_row,
                logs=logs,
            )
    except KeyboardInterrupt:
        note("Interrupted." + (f" The same command resumes from {output}." if output else ""))
        raise typer.Exit(ExitCode.INTERRUPTED) from None
    say(comparison.summary())
    if count := len(comparison.conflicts):
        say(f"\nCONFLICTS: {count}. A backend gave a false proof or bound; see standard error.")
    if plot is not None:
        comparison.plot(plot)
    raise typer.Exit(ExitCode.NO if comparison.conflicts else ExitCode.OK)


def _parse_seeds(text: str) -> list[int]:
    seeds: list[int] = []
    for term in options.comma_list(text):
        match = _SEEDS.fullmatch(term)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span:
            raise planner.InputError(f"--seeds: {shown(term)} must read like 3 or 0-9")
        if len(seeds) + len(span) > _MOST_SEEDS:
            raise planner.InputError(f"--seeds: the limit is {_MOST_SEEDS:,} seeds")
        seeds += span
    return seeds


def _show_row(row: "Row") -> None:
    seconds = None if row.seconds is None else f"{row.seconds:.3f} s"
    facts = "; ".join(str(fact) for fact in (row.status, row.cost, seconds, row.note) if fact)
    note(f"{row.yard}, {row.backend}, seed {row.seed}: {facts}")
