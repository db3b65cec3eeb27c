"""From the table of tracks to a station."""

from collections.abc import Iterator

from attrs import evolve

from planner.domain.language import Phrase
from planner.domain.station import Station, dead_ends
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns.header_search import in_russian
from planner.formats.tables.columns.headings import OWN
from planner.formats.tables.faults import Remark
from planner.formats.tables.names import Names
from planner.formats.tables.notes import listed
from planner.formats.tables.rows.table import Table
from planner.formats.tables.tracks.capacities import warn_of_capacities, with_capacities
from planner.formats.tables.tracks.links import layout_faults, with_far_ends, with_parents
from planner.formats.tables.tracks.track_rows import (
    ASSEMBLY,
    RUNNING,
    SIDING,
    TrackRow,
    read_track_rows,
    role_name,
)
from planner.formats.tables.units import Scale


def read_station(
    table: Table, assembly: str | None, scale: Scale, *, needs_assembly: bool = True
) -> Station:
    """Unless it `needs_assembly`, the first siding serves where no assembly track is named."""
    lines = read_track_rows(table, scale)
    names = Names("track", (line.track.id for line in lines))
    lines = _linked(table, with_parents(table, lines, names), names)
    with table.noting():
        if assembly is not None:
            assembly = names.find(assembly)
        elif needs_assembly or any(line.role == ASSEMBLY for line in lines):
            assembly = _marked_assembly(table, lines)
    table.raise_faults()
    lines = _with_uses(lines, assembly)
    sidings = [track.id for track in dead_ends([line.track for line in lines])]
    _check_access(table, lines, set(sidings))
    with table.noting():
        tracks = with_capacities(table, lines, set(sidings), scale)
        station = Station(tracks, assembly or next(iter(sidings), tracks[0].id))
    table.raise_faults()
    if assembly is None:
        table.tell(Phrase("in_reach.stand_in", name=shown(station.assembly)))
    warn_of_capacities(table, lines, station, scale)
    table.tell_unused_columns()
    return station


def _linked(table: Table, lines: list[TrackRow], names: Names) -> list[TrackRow]:
    joined, faults = with_far_ends(table, lines, names)
    if _is_plain_tree(table, lines):
        # Here these cells may be the user's own notes, so they change nothing.
        table.warn([*faults, *_roles_as_notes(lines)])
        joined = [evolve(own, role=None) if own.role in (SIDING, RUNNING) else own for own in lines]
        faults = []
    for cause, row in faults or layout_faults(joined):
        table.fault(cause, row)
    table.raise_faults()
    return joined


def _is_plain_tree(table: Table, lines: list[TrackRow]) -> bool:
    """Whether `parent` alone states a tree, and no role clearly says otherwise."""
    inner = {parent for line in lines for parent in line.track.parents}
    counts = sorted(len(line.track.parents) for line in lines)
    has_own_roles = "role" in table.header.known and table.header.known["role"].rank <= OWN
    return counts == [0] + [1] * (len(lines) - 1) and not any(
        has_own_roles if line.role in (SIDING, RUNNING) else line.role and line.track.id in inner
        for line in lines
    )


def _roles_as_notes(lines: list[TrackRow]) -> Iterator[Remark]:
    inner = {parent for line in lines for parent in line.track.parents}
    for line in lines:
        if line.role == (SIDING if line.track.id in inner else RUNNING):
            yield (
                Phrase("in_tracks.use_as_note", name=shown(line.track.id), column="role"),
                line.row,
            )


def _with_uses(lines: list[TrackRow], assembly: str | None) -> list[TrackRow]:
    """A `use` that goes without saying is left out, so that a tree can still be worked by trips."""
    inner = {parent for line in lines for parent in line.track.parents}

    def use(line: TrackRow) -> str | None:
        is_assembly = line.track.id == assembly
        if line.track.id in inner:
            return SIDING if is_assembly or line.role not in (None, RUNNING) else None
        return RUNNING if line.role == RUNNING and not is_assembly else None

    return [evolve(line, track=evolve(line.track, use=use(line))) for line in lines]


def _check_access(table: Table, lines: list[TrackRow], sidings: set[str]) -> None:
    """The locomotive reaches a siding only from a running track."""
    children: dict[str, list[str]] = {line.track.id: [] for line in lines}
    for line in lines:
        for parent in line.track.parents:
            children[parent].append(line.track.id)
    role = role_name(RUNNING, in_russian(table.sheet, table.kind))
    doubts = []
    for line in (line for line in lines if line.track.id in sidings):
        name, near, far = line.track.id, line.track.parents, children[line.track.id]
        blanks = {"name": shown(name), "role": role, "column": "role"}
        beside = [*near, *far]
        if beside and sidings.issuperset(beside):
            key = "in_tracks.no_open_end" if beside[1:] else "in_tracks.no_open_end_behind"
            table.fault(Phrase(key, others=listed(beside[:5]), **blanks), line.row)
        elif near and sidings.issuperset(near) and not near[1:] and children[near[0]] == [name]:
            doubts.append(
                (Phrase("in_tracks.end_to_end", other=shown(near[0]), **blanks), line.row)
            )
        elif not line.role and not far and (behind := [own for own in near if own in sidings]):
            text = Phrase("in_tracks.may_be_headshunt", others=listed(behind[:5]), **blanks)
            doubts.append((text, line.row))
    table.raise_faults()
    table.warn(doubts)


def _marked_assembly(table: Table, lines: list[TrackRow]) -> str:
    marked = [line for line in lines if line.role == ASSEMBLY]
    if not marked:
        role = role_name(ASSEMBLY, in_russian(table.sheet, table.kind))
        raise InputError(Phrase("in_tracks.no_assembly", role=role, column="role"))
    for line in marked[1:]:
        table.fault(Phrase("in_tracks.second_assembly", row=marked[0].row, column="role"), line.row)
    return marked[0].track.id
