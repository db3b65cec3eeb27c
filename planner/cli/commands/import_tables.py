from pathlib import Path
from typing import Annotated

import typer

import planner
from planner.cli import options
from planner.domain.values import shown
from planner.formats.tables.capacity import CLEARANCE, WAGON_LENGTH

WagonLength = Annotated[float, typer.Option(metavar="M", help="Metres of track for one slot.")]
Clearance = Annotated[
    float, typer.Option(metavar="M", help="Metres next to a switch where no wagon stands.")
]
Assembly = Annotated[
    str | None, typer.Option(metavar="ID", help="The dead end where trains are built.")
]


def command(
    book: Annotated[
        Path | None, typer.Argument(metavar="[BOOK.xlsx]", help="A workbook with both tables.")
    ] = None,
    tracks: Annotated[
        Path | None, typer.Option(metavar="FILE", help="CSV, TSV or a workbook.")
    ] = None,
    wagons: Annotated[
        Path | None, typer.Option(metavar="FILE", help="CSV, TSV or a workbook.")
    ] = None,
    assembly: Assembly = None,
    max_pull: Annotated[
        float | None, typer.Option(metavar="SLOTS", help="The most that one pull takes.")
    ] = None,
    wagon_length: WagonLength = WAGON_LENGTH,
    clearance: Clearance = CLEARANCE,
    reverse_position: Annotated[
        bool, typer.Option("--reverse-position", help="Position 1 is at a siding's buffer stop.")
    ] = False,
    reverse_place: Annotated[
        bool, typer.Option("--reverse-place", help="Place 1 is at the assembly track's exit.")
    ] = False,
    train_order: Annotated[
        str, typer.Option(metavar="A,B", help="The trains to build first.", show_default=False)
    ] = "",
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of text that is not Unicode, such as cp866.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HEADING",
            help="Read this heading, or this column number, as NAME. May be repeated.",
        ),
    ] = None,
    output: options.YardOutput = None,
    force: options.Force = False,
) -> None:
    """Make a yard from a table of tracks and a table of wagons."""
    if book and tracks and wagons:
        raise planner.InputError("give a workbook, or --tracks and --wagons, but not all three")
    tracks, wagons = tracks or book, wagons or book
    if tracks is None or wagons is None:
        raise planner.InputError("give --tracks and --wagons, or a workbook that holds both")
    options.check_output(output, tracks, wagons, json_of="yard", force=force)
    yard = planner.read_tables(
        tracks,
        wagons,
        assembly=assembly,
        max_pull=max_pull,
        wagon_length=wagon_length,
        clearance=clearance,
        reverse_position=reverse_position,
        reverse_place=reverse_place,
        train_order=options.comma_list(train_order),
        encoding=encoding,
        columns=_column_map(column or []),
    )
    options.deliver_yard(yard, output)


def _column_map(pairs: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in pairs:
        name, equals, heading = pair.partition("=")
        if not equals:
            raise planner.InputError(
                f"--column takes NAME=HEADING, such as position=Ordnung, not {shown(pair)}"
            )
        if columns.setdefault(name, heading) != heading:
            raise planner.InputError(f"--column gives {shown(name)} twice")
    return columns
