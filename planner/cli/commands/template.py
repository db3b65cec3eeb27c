from pathlib import Path
from typing import Annotated

import typer

from planner.cli import hints
from planner.cli.console import note
from planner.domain.language import load_language
from planner.errors import InputError
from planner.formats.files import write_file
from planner.formats.suffixes import check_workbook_name


def command(
    path: Annotated[Path, typer.Argument(metavar="BOOK.xlsx", help="The workbook to write.")],
    lang: Annotated[str, typer.Option(metavar="en|ru", help="Of its headings and notes.")] = "en",
    shift: Annotated[
        bool,
        typer.Option(
            "--shift", help="Fill it with a generated shift: blocks, kinds and due times."
        ),
    ] = False,
    station: Annotated[
        bool,
        typer.Option("--station", help="Fill it with a station whose tracks have two open ends."),
    ] = False,
    day: Annotated[
        bool,
        typer.Option("--day", help="Fill it with a generated day: arrivals, loading and breaks."),
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a filled-in workbook to type your own yard into."""
    from planner.formats.tables.template import SHIFT_START, template

    if shift + station + day > 1:
        raise InputError("--shift, --station and --day are different samples; give one of them")
    check_workbook_name(path)
    if path.is_file() and not force:
        raise InputError("the file exists; give another name, or --force to replace it", str(path))
    write_file(path, template(lang, shift=shift, station=station, day=day))
    start = SHIFT_START if shift or day else None
    say = load_language(lang)
    note(hints.next_steps(say, "hint.fill_in", path, time=start, knows_time=shift or day))
