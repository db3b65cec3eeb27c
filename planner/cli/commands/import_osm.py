from pathlib import Path
from typing import Annotated

import typer

import planner
from planner.cli import options
from planner.cli.console import note, say
from planner.cli.table_options import Assembly, Clearance, WagonLength
from planner.formats.holdings import Holding
from planner.formats.suffixes import refuse_misnamed
from planner.formats.tables.notes import counted
from planner.formats.tables.units import CLEARANCE, WAGON_LENGTH


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE", help=".osm, .osm.pbf or Overpass JSON.")],
    entry: Annotated[
        int | None, typer.Option(metavar="NODE", help="Where the entry track starts.")
    ] = None,
    towards: Annotated[
        int | None, typer.Option(metavar="NODE", help="A node in the direction of the sidings.")
    ] = None,
    assembly: Assembly = None,
    wagon_length: WagonLength = WAGON_LENGTH,
    clearance: Clearance = CLEARANCE,
    main_line: Annotated[
        bool, typer.Option("--main-line", help="Follow the main line too, as at a terminus.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="TRACKS.csv", help="[default: standard output]"),
    ] = None,
    force: options.Force = False,
) -> None:
    """Make a table of tracks from an OpenStreetMap file. With no --entry, list its likely yards."""
    if entry is None:
        if towards is not None:
            raise planner.InputError("--towards needs --entry")
        _list_yards(path)
        if output is not None:
            raise planner.InputError(f"{output} is not written: choose a yard with --entry")
        return
    options.check_output(output, path, writes=Holding.TRACKS, force=force)
    if output is not None:
        refuse_misnamed(output, [".csv", ".txt"], "the table of tracks is CSV; name it so")
    layout = planner.read_osm(
        path, entry, towards, wagon_length=wagon_length, clearance=clearance, main_line=main_line
    )
    if output is None:
        say(layout.to_csv(assembly).removesuffix("\n"))
    else:
        layout.write_csv(output, assembly)
        ends = counted(len(layout.dead_ends), "dead end")
        note(f"Wrote {output}: {counted(len(layout.tracks), 'track')}, {ends}.")
    if assembly is None and len(layout.dead_ends) > 1:
        note("Next, give one dead end the role assembly, and check the capacities.")


def _list_yards(path: Path) -> None:
    from planner.formats.osm import find_yards

    yards = find_yards(path)
    if not yards:
        raise planner.InputError("no sidings fan out anywhere on this map", str(path))
    line = "{:>12}  {:>12}  {:>7}  {:>7}  {}".format
    say(line("Entry", "Towards", "Sidings", "Through", "Place"))
    for yard in yards:
        place = f"{yard.lat:.5f}, {yard.lon:.5f}  {yard.place}".rstrip()
        say(line(yard.entry, yard.towards, yard.sidings, yard.through, place))
    first = f"--entry {yards[0].entry} --towards {yards[0].towards}"
    note(f"Choose one, as in: planner import osm {path} {first} -o tracks.csv")
