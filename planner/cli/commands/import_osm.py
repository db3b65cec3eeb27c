from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import planner
from planner.cli import hints, options
from planner.cli.console import note, say
from planner.cli.table_options import Assembly, Clearance, WagonLength
from planner.domain.language import Language, Phrase, load_language
from planner.formats.holdings import Holding
from planner.formats.suffixes import refuse_misnamed
from planner.formats.tables.faults import as_table_error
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
    lang: Annotated[str, typer.Option(metavar="en|ru", help="Of the notes and errors.")] = "en",
    force: options.Force = False,
) -> None:
    """Make a table of tracks from an OpenStreetMap file. With no node, list what the map holds."""
    from planner.formats.osm import read_osm, read_osm_station

    words = load_language(lang)
    with as_table_error(words):
        if station is not None and entry is not None:
            raise planner.InputError(Phrase("map_choice.both_nodes"))
        if towards is not None and entry is None:
            raise planner.InputError(
                Phrase("map_choice.needs", option="--towards", other="--entry")
            )
        if (keep_clear or siding) and station is None:
            option = "--keep-clear" if keep_clear else "--siding"
            raise planner.InputError(Phrase("map_choice.needs", option=option, other="--station"))
        if (node := entry if station is None else station) is None:
            _list(path, words, main_line)
            if output is not None:
                raise planner.InputError(Phrase("map_choice.not_written", path=str(output)))
            return
    options.check_output(output, path, writes=Holding.TRACKS, force=force)
    if output is not None:
        refuse_misnamed(output, [".csv", ".txt"], "the table of tracks is CSV; name it so")
    if station is None:
        layout = read_osm(
            path,
            node,
            towards,
            wagon_length=wagon_length,
            clearance=clearance,
            main_line=main_line,
            lang=lang,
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
            lang=lang,
        )
    with as_table_error(words):
        _deliver(layout, assembly, output, "dead_ends" if station is None else "sidings", words)
    if station is not None and output is not None:
        picture = hints.command_line("report", output, "-o", output.with_suffix(".svg"))
        note(words("hint.picture", command=picture))


def _deliver(
    layout: "Layout", assembly: str | None, output: Path | None, noun: str, words: Language
) -> None:
    if output is None:
        say(layout.to_csv(assembly).removesuffix("\n"))
    else:
        layout.write_csv(output, assembly)
        tracks = words.count("tracks", len(layout.tracks), "map_count")
        sidings = words.count(noun, len(layout.dead_ends), "map_count")
        note(words("wrote.yard", path=output, counts=f"{tracks}, {sidings}"))
    if assembly is None and len(layout.dead_ends) > 1:
        note(words(f"hint.assembly_{noun}"))


def _list(path: Path, words: Language, main_line: bool) -> None:
    from planner.formats.osm.reader import find_yards_and_stations

    yards, stations = find_yards_and_stations(path, lang=words.code, main_line=main_line)
    if not yards and not stations:
        raise planner.InputError(Phrase("in_map.no_sidings"), str(path))
    line = "{:>12}  {:>12}  {:>7}  {:>7}  {}".format
    entry, towards, station, *rest = words.section("map_list").values()
    examples = {}
    if yards:
        say(line(entry, towards, *rest))
        for yard in yards:
            say(line(yard.entry, yard.towards, yard.sidings, yard.through, _place(yard)))
        first = "--entry", str(yards[0].entry), "--towards", str(yards[0].towards)
        examples["hint.map_tree"] = [*first]
    if stations:
        say("\n" * bool(yards) + line(station, "", *rest))
        for own in stations:
            say(line(own.node, "", own.sidings, own.through, _place(own)))
        examples["hint.map_station"] = [
            "--station",
            str(stations[0].node),
            *["--main-line"] * main_line,
        ]
    for purpose, flags in examples.items():
        flags += [] if words.code == "en" else ["--lang", words.code]
        command = hints.command_line("import", "osm", path, *flags, "-o", "tracks.csv")
        note(words(purpose, command=command))


def _place(found: "LikelyYard | LikelyStation") -> str:
    return f"{found.lat:.5f}, {found.lon:.5f}  {found.place}".rstrip()
