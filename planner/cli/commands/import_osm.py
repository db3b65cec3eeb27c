from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import planner
from planner.cli import hints, options
from planner.cli.console import note, say
from planner.cli.table_options import Assembly, Clearance, WagonLength
from planner.formats.holdings import Holding
from planner.formats.suffixes import refuse_misnamed
from planner.formats.tables.notes import counted
from planner.formats.tables.units import CLEARANCE, WAGON_LENGTH

if TYPE_CHECKING:
    from planner.formats.osm import Layout, LikelyStation, LikelyYard


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE", help=".osm, .osm.pbf or Overpass JSON.")],
    station: Annotated[
        int | None, typer.Option(metavar="NODE", help="Any node of a station, to take all of it.")
    ] = None,
    keep_clear: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID", help="With --station: make it a running track. May be repeated."
        ),
    ] = None,
    siding: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="With --station: make it a siding. May be repeated."),
    ] = None,
    entry: Annotated[
        int | None,
        typer.Option(metavar="NODE", help="Where the entry track starts, to take only a tree."),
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
    """Make a table of tracks from an OpenStreetMap file. With no node, list what the map holds."""
    from planner.formats.osm import read_osm, read_osm_station

    if station is not None and entry is not None:
        raise planner.InputError(
            "give --station for a whole station or --entry for a tree, not both"
        )
    if towards is not None and entry is None:
        raise planner.InputError("--towards needs --entry")
    if (keep_clear or siding) and station is None:
        raise planner.InputError(f"--{'keep-clear' if keep_clear else 'siding'} needs --station")
    if (node := entry if station is None else station) is None:
        _list(path)
        if output is not None:
            raise planner.InputError(
                f"{output} is not written: choose a yard with --entry, or a station with --station"
            )
        return
    options.check_output(output, path, writes=Holding.TRACKS, force=force)
    if output is not None:
        refuse_misnamed(output, [".csv", ".txt"], "the table of tracks is CSV; name it so")
    if station is None:
        layout = read_osm(
            path, node, towards, wagon_length=wagon_length, clearance=clearance, main_line=main_line
        )
    else:
        layout = read_osm_station(
            path,
            node,
            assembly=assembly,
            keep_clear=keep_clear or (),
            sidings=siding or (),
            wagon_length=wagon_length,
            clearance=clearance,
            main_line=main_line,
        )
    _deliver(layout, assembly, output, "dead end" if station is None else "siding")
    if station is not None and output is not None:
        picture = hints.command_line("report", output, "-o", output.with_suffix(".svg"))
        note(f"For a picture of the station, run: {picture}")


def _deliver(layout: "Layout", assembly: str | None, output: Path | None, noun: str) -> None:
    if output is None:
        say(layout.to_csv(assembly).removesuffix("\n"))
    else:
        layout.write_csv(output, assembly)
        sidings = counted(len(layout.dead_ends), noun)
        note(f"Wrote {output}: {counted(len(layout.tracks), 'track')}, {sidings}.")
    if assembly is None and len(layout.dead_ends) > 1:
        note(f"Next, give one {noun} the role assembly, and check the capacities.")


def _list(path: Path) -> None:
    from planner.formats.osm.reader import find_yards_and_stations

    yards, stations = find_yards_and_stations(path)
    if not yards and not stations:
        raise planner.InputError("no sidings fan out anywhere on this map", str(path))
    line = "{:>12}  {:>12}  {:>7}  {:>7}  {}".format
    examples = {}
    if yards:
        say(line("Entry", "Towards", "Sidings", "Through", "Place"))
        for yard in yards:
            say(line(yard.entry, yard.towards, yard.sidings, yard.through, _place(yard)))
        first = "--entry", str(yards[0].entry), "--towards", str(yards[0].towards)
        examples["For the dead ends ahead of one entry"] = [*first]
    if stations:
        say("\n" * bool(yards) + line("Station", "", "Sidings", "Through", "Place"))
        for own in stations:
            say(line(own.node, "", own.sidings, own.through, _place(own)))
        examples["For a whole station"] = ["--station", str(stations[0].node)]
    for purpose, flags in examples.items():
        note(f"{purpose}: {hints.command_line('import', 'osm', path, *flags, '-o', 'tracks.csv')}")


def _place(found: "LikelyYard | LikelyStation") -> str:
    return f"{found.lat:.5f}, {found.lon:.5f}  {found.place}".rstrip()
