"""From the table of tracks to a station."""

from attrs import evolve

from planner.domain.language import Phrase
from planner.domain.station import Station, dead_ends
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns.header_search import in_russian
from planner.formats.tables.faults import naming_the_column
from planner.formats.tables.names import Names
from planner.formats.tables.rows.table import Table
from planner.formats.tables.tracks.capacities import warn_of_capacities, with_capacities
from planner.formats.tables.tracks.track_rows import ASSEMBLY, TrackRow, read_track_rows, role_name
from planner.formats.tables.units import Scale


def read_station(table: Table, assembly: str | None, scale: Scale) -> Station:
    lines = read_track_rows(table, scale)
    names = Names("track", (line.track.id for line in lines))
    lines = _with_parents(table, lines, names)
    ends = {track.id for track in dead_ends(tuple(line.track for line in lines))}
    for line in lines:
        if line.role and line.track.id not in ends:
            cause = Phrase(
                "in_tracks.role_needs_dead_end",
                role=line.role,
                name=shown(line.track.id),
                column="role",
            )
            table.fault(cause, line.row)
    with table.noting():
        assembly = _marked_assembly(table, lines) if assembly is None else names.find(assembly)
    table.raise_faults()
    with table.noting():
        station = Station(with_capacities(table, lines, ends, scale), assembly or "")
    table.raise_faults()
    warn_of_capacities(table, lines, ends, scale)
    table.tell_unused_columns()
    return station


def _with_parents(table: Table, lines: list[TrackRow], names: Names) -> list[TrackRow]:
    """Each parent as its own row spells it."""
    entry, linked = None, []
    for line in lines:
        with table.noting(line.row), naming_the_column("parent"):
            if line.track.parent is not None:
                track = evolve(line.track, parent=names.find(line.track.parents[0]))
                linked.append(evolve(line, track=track))
            elif entry is None:
                linked.append(entry := line)
            else:
                raise InputError(Phrase("in_tracks.second_entry", row=entry.row, column="parent"))
    table.raise_faults()
    return linked


def _marked_assembly(table: Table, lines: list[TrackRow]) -> str:
    marked = [line for line in lines if line.role == ASSEMBLY]
    if not marked:
        role = role_name(ASSEMBLY, in_russian(table.sheet, table.kind))
        raise InputError(Phrase("in_tracks.no_assembly", role=role, column="role"))
    for line in marked[1:]:
        table.fault(Phrase("in_tracks.second_assembly", row=marked[0].row, column="role"), line.row)
    return marked[0].track.id
