from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer
from attrs import evolve

import planner
from planner.cli import options
from planner.cli.console import note
from planner.cli.table_options import TableOptions, with_table_options
from planner.domain.advance import later_by
from planner.domain.check import is_outdated
from planner.domain.language import load_language
from planner.domain.time_of_day import minutes_after_midnight
from planner.formats.files import reading
from planner.formats.tables.faults import warn_of
from planner.reports.switch_list import clock

_HALF_A_DAY = 12 * 60


def _default(for_trips: int) -> str:
    return f"[default: as solved; trips: {for_trips}]"


def _labels(given: str, yard: planner.Yard) -> list[str]:
    """A label may hold a comma, as «Вес, т» does."""
    labels = {label for cut in yard.cuts.values() for own in cut.marks.values() for label in own}
    found = []
    for label in sorted((label for label in labels if "," in label), key=len, reverse=True):
        if label in given:
            found.append(label)
            given = given.replace(label, "")
    return [*found, *filter(None, map(str.strip, given.split(",")))]


def _retimed(
    yard: planner.Yard, result: planner.Result, start: str, lang: str
) -> tuple[planner.Yard, planner.Result]:
    """The same visits from another start. Due times and closures keep their times of day."""
    if yard.start is None or not yard.has_clock or result.plan is None:
        return yard, result
    later = Fraction(clock.Clock.of(start, None).start) - minutes_after_midnight(yard.start)
    later = (later + _HALF_A_DAY) % (2 * _HALF_A_DAY) - _HALF_A_DAY
    if abs(later) < 1:
        return yard, result
    say, moved = load_language(lang), later_by(yard, later)
    cause = say("hint.other_start", planned=yard.start[:5], start=moved.start)
    warn_of(cause, say)
    replayed = planner.replay(moved, result.plan, timing=result.timing)
    return moved, evolve(
        result,
        status=planner.Status.FEASIBLE,
        plan=replayed.timed_plan,
        cost=replayed.cost,
        bound=None,
        fingerprint=result.fingerprint if is_outdated(yard, result) else moved.fingerprint,
    )


@with_table_options
def command(
    yard_path: options.YardPath,
    output: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="FILE", help="A .html, .txt, .csv, .xlsx or .svg."),
    ],
    result_path: Annotated[
        Path | None,
        typer.Argument(metavar="[RESULT.json]", help="From `planner solve -o`; optional for .svg."),
    ] = None,
    lang: options.Lang = "en",
    start: Annotated[
        str | None,
        typer.Option(
            metavar="HH:MM",
            help=f"When the first move starts.  [default: the yard's start, or {clock.START}]",
        ),
    ] = None,
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="For the heading.  [default: today]")
    ] = None,
    speed: Annotated[
        float | None,
        typer.Option(metavar="KM/H", help=f"The locomotive's average speed.  {_default(10)}"),
    ] = None,
    coupling_minutes: Annotated[
        float | None,
        typer.Option(metavar="MIN", help=f"For each coupling or uncoupling.  {_default(2)}"),
    ] = None,
    reversal_minutes: Annotated[
        float | None,
        typer.Option(metavar="MIN", help=f"For each change of direction.  {_default(1)}"),
    ] = None,
    wagon_minutes: Annotated[
        float | None, typer.Option(metavar="MIN", help=f"For each wagon hauled.  {_default(0)}")
    ] = None,
    form: Annotated[
        str | None,
        typer.Option(
            metavar="short|detailed",
            help="A line for each visit, or for each move.  [default: short; trips: detailed]",
        ),
    ] = None,
    marks: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="The columns of notes on wagons to print."),
    ] = None,
    step: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="For .svg: after line N of the list; -1 is the end.  [default: 0]"
        ),
    ] = None,
    chart: Annotated[
        bool, typer.Option("--chart", help="For .svg: the day's chart, and not the station.")
    ] = False,
    between: Annotated[
        str | None, typer.Option(metavar="HH:MM-HH:MM", help="Only this shift of a longer plan.")
    ] = None,
    force: options.Force = False,
    *,
    tables: TableOptions,
) -> None:
    """Write the crew's switch list, a replay for the browser, a picture or the day's chart.

    For a picture of the station with no wagons, YARD may be a table of tracks.
    """
    from planner.reports.writing import checked_plan

    is_picture = output.suffix.lower() == ".svg"
    if step is not None and not is_picture:
        raise planner.InputError("--step picks the moment of a picture; name an .svg file with -o")
    if chart and not is_picture:
        raise planner.InputError("--chart is for an .svg file; the .html of a day has it already")
    options.check_output(output, yard_path, result_path, force=force)
    needs_no_wagons = is_picture and result_path is None
    yard = (tables.read_yard_or_tracks if needs_no_wagons else tables.read_yard)(yard_path, lang)
    result = None
    if result_path is not None:
        result = planner.read_result(result_path, yard)
        with reading(result_path):
            checked_plan(yard, result)
    if is_picture:
        planner.draw(
            yard,
            result,
            step=step or 0,
            form=form,
            chart=chart,
            between=between,
            date=date,
            lang=lang,
            path=output,
        )
    elif result is None:
        raise planner.InputError(
            "a switch list needs a result; make one with `planner solve YARD -o RESULT.json`"
        )
    else:
        if start is not None:
            yard, result = _retimed(yard, result, start, lang)
        planner.write_report(
            yard,
            result,
            output,
            lang=lang,
            start=start,
            date=date,
            speed=speed,
            coupling_minutes=coupling_minutes,
            reversal_minutes=reversal_minutes,
            wagon_minutes=wagon_minutes,
            form=form,
            between=between,
            marks=None if marks is None else _labels(marks, yard),
        )
    note(load_language(lang)("wrote.file", path=output))
