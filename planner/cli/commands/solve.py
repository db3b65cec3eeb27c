from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from attrs import asdict

import planner
from planner.cli import options
from planner.cli.console import ExitCode, note, say, say_json
from planner.cli.progress import live_line
from planner.cli.table_options import TableOptions, with_table_options
from planner.domain.language import load_language
from planner.formats.files import write_file
from planner.formats.json_text import format_json
from planner.solving.settings import DEFAULT_TIME_LIMIT


@with_table_options
def command(
    yard_path: options.YardPath,
    backend: options.BackendName = "auto",
    working: options.Way = None,
    criteria: options.Criteria = None,
    weights: options.Weights = None,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    work_limit: Annotated[
        float | None,
        typer.Option(
            metavar="W",
            help="Stop after so much work, about W seconds of one core. With --workers 1, "
            "a seed then always gives the same plan.",
        ),
    ] = None,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    start: Annotated[
        Path | None,
        typer.Option(
            metavar="RESULT.json",
            help="A plan to start from, even an old one. Its timing is used if the yard has none.",
        ),
    ] = None,
    keep: Annotated[
        bool,
        typer.Option(
            "--keep",
            help="Keep that plan, unless a new one is less late, or 5% and 5 minutes quicker.",
        ),
    ] = False,
    speed: options.Speed = None,
    coupling_minutes: options.CouplingMinutes = None,
    reversal_minutes: options.ReversalMinutes = None,
    wagon_minutes: options.WagonMinutes = None,
    constraints: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Side constraints: .mzn for minizinc, or .py for cpsat."),
    ] = None,
    horizon: Annotated[
        int | None, typer.Option(metavar="N", help="With constraints: the most visits to try.")
    ] = None,
    least_penalty: Annotated[
        int | None,
        typer.Option(metavar="N", help="With constraints: no plan has a lower penalty than this."),
    ] = None,
    log: Annotated[
        bool, typer.Option("--log", help="Show the solver's own log on standard error.")
    ] = False,
    statistics: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.json", help="Save cost and bound over time, and solver's counts."
        ),
    ] = None,
    lang: options.Lang = "en",
    as_json: options.AsJson = False,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="RESULT.json", help="Save the result here too."),
    ] = None,
    force: options.Force = False,
    *,
    tables: TableOptions,
) -> None:
    """Find the best plan for a yard. Ctrl-C stops, and keeps the best plan so far."""
    from planner.reports.summary.terminal import summary

    objective = options.parse_objective(criteria, weights)
    load_language(lang)  # An unknown one is refused before the yard is read.
    yard = tables.read_yard(yard_path, lang)
    old = None if start is None else _result_to_start_from(start)
    timing = _timing(
        None if yard.timing else old,
        speed=speed,
        coupling_minutes=coupling_minutes,
        reversal_minutes=reversal_minutes,
        wagon_minutes=wagon_minutes,
    )
    options.check_output(output, yard_path, constraints, json_of="result", force=force)
    options.check_output(statistics, yard_path, constraints, start, json_of="record", force=force)
    if statistics and output and statistics.resolve() == output.resolve():
        raise planner.InputError("--statistics and -o name the same file")
    with _naming_the_start(start), live_line() as show:
        result = planner.solve(
            yard,
            backend,
            working=working,
            objective=objective,
            time_limit=time_limit,
            work_limit=work_limit,
            workers=workers,
            seed=seed,
            start=None if old is None else old.plan,
            keep=keep,
            speed=timing["speed"],
            coupling_minutes=timing["coupling_minutes"],
            reversal_minutes=timing["reversal_minutes"],
            wagon_minutes=timing["wagon_minutes"],
            lang=lang,
            on_progress=None if log else lambda now: show(now.seconds, _progress_text(now)),
            constraints=constraints,
            horizon=horizon,
            least_penalty=least_penalty,
            on_log=note if log else None,
        )
    # Whichever of the file and the screen fails, the other still gets the plan.
    saved = False
    try:
        if output is not None and result.status == "unknown" and output.is_file():
            note(f"No answer was found, so {output} is left as it was.")
        elif output is not None:
            planner.write_result(result, output)
            saved = output.is_file()
        if statistics is not None:
            write_file(statistics, format_json(result.statistics_dict()) + "\n")
    finally:
        if as_json:
            say_json(result.to_dict())
        else:
            say(summary(yard, result, lang, saved=saved, by_default=working is None))
    raise typer.Exit(ExitCode.of(result.status))


def _progress_text(now: "planner.Progress") -> str:
    if now.cost is None:
        return f"no plan yet  bound: {now.bound}"
    return f"best: {now.cost}  bound: {now.bound}\nPress Ctrl-C to take the best plan so far."


def _result_to_start_from(path: Path) -> planner.Result:
    result = planner.read_result(path)
    if result.plan is None:
        raise planner.InputError("this result holds no plan to start from", str(path))
    return result


def _timing(old: planner.Result | None, **given: float | None) -> dict[str, float | None]:
    """The station's times do not change between one plan and the next, unless the user says so."""
    if old is None or old.timing is None:
        return given
    return asdict(old.timing) | {name: own for name, own in given.items() if own is not None}


@contextmanager
def _naming_the_start(path: Path | None) -> Iterator[None]:
    """Only a start raises `PlanError` in a solve; a backend's bad plan is its own failure."""
    try:
        yield
    except planner.PlanError as error:
        cure = "with --working free it is used as far as it goes"
        cause = f"the plan does not fit the yard: {error}; {cure}"
        raise planner.InputError(cause, str(path)) from None
