from pathlib import Path
from typing import Annotated

import typer

import planner
from planner.cli import options
from planner.cli.table_options import TableOptions, with_table_options

TableFile = Annotated[Path | None, typer.Option(metavar="FILE", help="CSV, TSV or a workbook.")]


@with_table_options
def command(
    book: Annotated[
        Path | None, typer.Argument(metavar="[BOOK.xlsx]", help="A workbook with the tables.")
    ] = None,
    tracks: TableFile = None,
    wagons: TableFile = None,
    trains: TableFile = None,
    shift: TableFile = None,
    apart: TableFile = None,
    operations: TableFile = None,
    output: options.YardOutput = None,
    lang: Annotated[str, typer.Option(metavar="en|ru", help="Of the notes and errors.")] = "en",
    force: options.Force = False,
    *,
    tables: TableOptions,
) -> None:
    """Make a yard from tables of tracks, of wagons and, if need be, of trains."""
    if book and tracks and wagons:
        raise planner.InputError("give a workbook, or --tracks and --wagons, but not all three")
    tracks, wagons = tracks or book, wagons or book
    if tracks is None or wagons is None:
        raise planner.InputError("give --tracks and --wagons, or a workbook that holds both")
    more = shift, apart, operations
    options.check_output(output, tracks, wagons, trains, *more, json_of="yard", force=force)
    yard = tables.read_tables(tracks, wagons, trains, lang, *more)
    options.deliver_yard(yard, output, lang)
