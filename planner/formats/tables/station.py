"""All that the table of tracks says, as a yard with no wagons."""

import math
import re
from collections.abc import Callable, Iterator
from typing import TypeVar

from attrs import evolve

from planner.domain import values
from planner.domain.language import Language, Phrase
from planner.domain.reach import SHORT_STRING, Reach, reach_of
from planner.domain.spans import Spans
from planner.domain.spelling import NO, YES
from planner.domain.station import SLOT_METRES, Station, dead_ends
from planner.domain.stock import Locomotive
from planner.domain.track import End, Track
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.capacities import warn_of_capacities, with_capacities
from planner.formats.tables.cell_values import typed_time
from planner.formats.tables.faults import Remark, listed, tell, warn_of
from planner.formats.tables.header import OWN, in_russian
from planner.formats.tables.names import Names, TrackLookup
from planner.formats.tables.purposes import ASSEMBLY, RUNNING, SIDING, role_name
from planner.formats.tables.sheet import Cell
from planner.formats.tables.shift import Start, written_time
from planner.formats.tables.spans import spans_in, written_spans
from planner.formats.tables.table import Row, Table, checked
from planner.formats.tables.track_rows import (
    TrackRow,
    layout_faults,
    read_track_rows,
    with_far_ends,
    with_parents,
)
from planner.formats.tables.units import METRE, SLOT, WAGON_LENGTH, Scale, plain_figure

T = TypeVar("T")

_YES = {*YES, "here", "здесь"}
_ENDS = {"near": End.NEAR, "ближний": End.NEAR, "far": End.FAR, "дальний": End.FAR}
_COLUMN = "locomotive_here"


def read_empty_yard(
    table: Table,
    assembly: str | None,
    max_pull: float | None,
    scale: Scale,
    *,
    needs_assembly: bool = True,
) -> tuple[Yard, Scale]:
    """Also the scale, which the table may have changed. The arguments override the table."""
    scale, states_slot = _read_scale(table, scale)
    station = _read_station(table, assembly, scale, needs_assembly=needs_assembly)
    ends = _read_ends(table)
    start = _read_start(table, station, TrackLookup(station), ends)
    if max_pull is None:
        max_pull = _read_max_pull(table, station, scale)
    # A tree has no use for a slot's length, and with one it could not be worked by trips.
    slot_metres = scale.wagon_length if states_slot or not station.is_tree else SLOT_METRES
    with table.refusing():
        yard = Yard(
            station.tracks,
            station.assembly,
            max_pull=max_pull,
            locomotive=start,
            ends=ends,
            slot_metres=slot_metres,
        )
    _tell_of_reach(yard, table.say)
    return yard, scale


def emptied(yard: Yard, start: Start, run_in: bool, say: Language) -> Yard:
    """Its tracks, for another list of wagons. A track opens at the same time of day as before."""

    def moved(spans: Spans) -> Spans:
        return spans_in(written_spans(spans, yard.start, say) or "", start)

    def timed(track: Track) -> Track:
        track = evolve(track, closures=moved(track.closures), for_kinds=())
        if text := written_time(track.opens, yard.start, say):
            opens = start.until(typed_time(Cell(text)))
            if opens < 0:
                warn_of(Phrase("in_tracks.has_opened", name=shown(track.id), time=text), say)
            track = evolve(track, opens=plain_figure(opens) if opens >= 0 else None)
        if run_in and not track.run_in and yard.station.is_siding(track.id):
            track = evolve(track, run_in=half_length(track.length))
        return track

    _tell_of_reach(yard, say)
    tracks, locomotive = list(map(timed, yard.tracks)), evolve(yard.locomotive, holding=())
    # An operation belongs to the station, but how many wagons it serves, and by when, does not.
    operations = [evolve(own, due=None, wagons=own.wagons and 0) for own in yard.operations]
    return evolve(
        yard,
        tracks=tracks,
        stock={},
        trains=(),
        locomotive=locomotive,
        arrivals=(),
        operations=operations,
        breaks=moved(yard.breaks),
        whole_day=False,
    )


def _read_station(
    table: Table, assembly: str | None, scale: Scale, *, needs_assembly: bool = True
) -> Station:
    """Unless it `needs_assembly`, the first siding serves where no assembly track is named."""
    lines = read_track_rows(table, scale)
    names = Names("track", (line.track.id for line in lines))
    with table.noting():
        if assembly is not None:
            assembly = names.find(assembly)
        elif needs_assembly or any(line.role == ASSEMBLY for line in lines):
            assembly = _marked_assembly(table, lines)
    lines = _with_uses(_linked(table, with_parents(table, lines, names), names), assembly)
    sidings = [track.id for track in dead_ends([line.track for line in lines])]
    _check_access(table, lines, set(sidings))
    with table.refusing():
        tracks = with_capacities(table, lines, set(sidings), scale)
        station = Station(tracks, assembly or next(iter(sidings), tracks[0].id))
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
    table.warn([*doubts, *_doubts_of_ends(table, lines, sidings, role)])


def _doubts_of_ends(
    table: Table, lines: list[TrackRow], sidings: set[str], role: str
) -> Iterator[Remark]:
    """Of a dead end with several tracks at its one end: it may be a through track or a neck."""
    import networkx as nx

    inner = {parent for line in lines for parent in line.track.parents}
    forks = [own for own in lines if own.track.parents[1:] and own.track.id not in inner]
    running: nx.Graph[str] = nx.Graph()
    for own in (line.track for line in lines if forks and line.track.id not in sidings):
        running.add_node(own.id)
        running.add_edges_from((own.id, parent) for parent in own.parents if parent not in sidings)
    parts = {name: n for n, part in enumerate(nx.connected_components(running)) for name in part}
    roots = {line.track.id for line in lines if not line.track.parents}
    has_far_ends = table.is_filled("far_end_joins")
    for line in forks:
        near = line.track.parents
        blanks = {"name": shown(line.track.id), "others": listed(near), "column": "parent"}
        is_alike = sum(set(own.track.parents) == set(near) for own in forks) > 1
        if not has_far_ends and roots.issuperset(near) and (is_alike or line.is_through):
            yield Phrase("in_tracks.both_ends", **blanks), line.row
        elif not line.role and len({parts[own] for own in near if own in parts}) > 1:
            yield Phrase("in_tracks.may_be_neck", role=role, **blanks), line.row
    for line in lines:
        if line.is_through and line.track.id not in inner and not line.track.parents[1:]:
            yield (
                Phrase("in_tracks.not_through", name=shown(line.track.id), column="role"),
                line.row,
            )


def _marked_assembly(table: Table, lines: list[TrackRow]) -> str:
    marked = [line for line in lines if line.role == ASSEMBLY]
    if not marked:
        role = role_name(ASSEMBLY, in_russian(table.sheet, table.kind))
        raise InputError(Phrase("in_tracks.no_assembly", role=role, column="role"))
    for line in marked[1:]:
        table.fault(Phrase("in_tracks.second_assembly", row=marked[0].row, column="role"), line.row)
    return marked[0].track.id


def _read_once(table: Table, column: str, read: Callable[[Row], T]) -> T | None:
    """A value that is about the whole station. It may be repeated, but not changed."""
    found, first = None, 0
    for row in table.rows:
        with table.noting(row.number):
            if not row.cell(column).text:
                continue
            value = read(row)
            if not first:
                found, first = value, row.number
            elif value != found:
                raise InputError(Phrase("in_tracks.differs", column=column, row=first))
    table.raise_faults()
    return found


def _read_ends(table: Table) -> tuple[str, str] | None:
    return _read_once(table, "end_names", _ends)


def _ends(row: Row) -> tuple[str, str]:
    typed = row.text("end_names")
    for separator in (";", ",", "/", " [-–—] ", " "):
        match [part.strip() for part in re.split(separator, typed)]:
            case [near, far] if near and far and near != far:
                return near, far
            case [_]:
                continue
        break
    raise InputError(Phrase("in_tracks.two_ends", text=shown(typed), column="end_names"))


def _read_scale(table: Table, given: Scale) -> tuple[Scale, bool]:
    """The scale, and whether the table states a slot's length. An option overrides the table."""

    def scale(row: Row) -> Scale:
        metres = row.amount("slot_metres", values.check_metres) or 0
        return evolve(given, wagon_length=metres)

    stated = _read_once(table, "slot_metres", scale)
    return stated if stated and given.wagon_length == WAGON_LENGTH else given, stated is not None


def _read_start(
    table: Table, station: Station, lookup: TrackLookup, ends: tuple[str, str] | None
) -> Locomotive:
    """The locomotive without its string. Its `end` is always given."""
    start, first = Locomotive(end=station.open_ends(station.assembly)[0]), 0
    for row in table.rows:
        with table.noting(row.number):
            if (typed := row.text(_COLUMN)).casefold() in NO:
                continue
            end = _end(typed, station, ends)
            if first:
                raise InputError(Phrase("in_cell.also_filled", column=_COLUMN, row=first))
            first = row.number
            [track] = lookup.several(_COLUMN, row.text("track"), lookup.dead_end)
            if end and end not in station.open_ends(track):
                blanks = {"name": shown(track), "end": end_name(end, ends)}
                raise InputError(Phrase("in_tracks.end_not_open", column=_COLUMN, **blanks))
            start = Locomotive(track, end=end or station.open_ends(track)[0])
    table.raise_faults()
    return start


def end_called(typed: str, ends: tuple[str, str] | None) -> End | None:
    named = {name.casefold(): end for name, end in zip(ends or (), End, strict=False)} | _ENDS
    word = typed.casefold()
    return named.get(word) or named.get(word.removesuffix(" end").removesuffix(" конец"))


def _end(typed: str, station: Station, ends: tuple[str, str] | None) -> End | None:
    """None for a plain yes."""
    if end := end_called(typed, ends):
        return end
    if typed.casefold() not in _YES:
        key = "in_cell.not_yes" if station.is_tree else "in_tracks.not_an_end"
        raise InputError(Phrase(key, column=_COLUMN, text=shown(typed)))
    return None


def _read_max_pull(table: Table, station: Station, scale: Scale) -> float | None:
    """The limit holds for the whole station. In a tree it stands in the row of the entry track."""

    def limit(row: Row) -> float | None:
        typed = row.measure("max_pull", SLOT)
        return checked(scale.room(typed), values.check_slots, "max_pull") if typed else None

    if not station.is_tree:
        return _read_once(table, "max_pull", limit)
    [entry] = (row for row in table.rows if row.text("track") == station.entry.id)
    others = [row for row in table.rows if row is not entry and row.cell("max_pull").text]
    table.warn((Phrase("in_tracks.entry_only", column="max_pull"), row.number) for row in others)
    with table.refusing(entry.number):
        return limit(entry)


def half_length(metres: float) -> int:
    """The usual `run_in`: on average the wagons to be coupled stand half way along."""
    return math.floor(metres / 2 + 0.5)


def with_track_times(table: Table, empty: Yard, start: Start, scale: Scale, run_in: bool) -> Yard:
    """With `run_in`, a siding whose cell is empty gets half its length."""
    opens, tracks, doubts = start.read(table, "opens"), {}, list[Remark]()
    for row in table.rows:
        with table.noting(row.number):
            track = empty.station[row.text("track")]
            own = _run_in(row, scale)
            if not empty.station.is_siding(track.id):
                _check_running(row, track, opens, doubts)
                continue
            if own is None:
                own = half_length(track.length) if run_in else 0
            blanks = {"name": shown(track.id)}
            if own > track.metres:
                text = Phrase("in_tracks.run_in_past_length", column="run_in", **blanks)
                doubts.append((text, row.number))
            if track.closed and row.number in opens:
                doubts.append(
                    (Phrase("in_tracks.stays_closed", column="opens", **blanks), row.number)
                )
            # A time that has passed holds nothing up.
            time = opens[row.number] if opens.get(row.number, -1) >= 0 else None
            tracks[track.id] = evolve(track, opens=time, run_in=own)
    table.raise_faults()
    table.warn(doubts)
    timed = [tracks.get(track.id, track) for track in empty.tracks]
    return empty if tuple(timed) == empty.tracks else evolve(empty, tracks=timed)


def _run_in(row: Row, scale: Scale) -> int | None:
    if (typed := row.measure("run_in", METRE)) is None:
        return None
    return math.floor(checked(scale.metres(typed), values.check_metres, "run_in") + 0.5)


def _check_running(row: Row, track: Track, opens: dict[int, float], doubts: list[Remark]) -> None:
    """To ignore a closure would send the locomotive over it; its length counts in any case."""
    if row.number in opens:
        raise InputError(Phrase("in_tracks.running_opens", name=shown(track.id), column="opens"))
    if row.cell("run_in").text:
        doubts.append((Phrase("in_tracks.sidings_only", column="run_in"), row.number))


def end_name(end: End, ends: tuple[str, str] | None) -> str:
    """As in "the ... end"."""
    own = Phrase(f"station_end.{end}")
    return Phrase("station_end.named", end=own, name=ends[end is End.FAR]) if ends else own


def _tell_of_reach(yard: Yard, say: Language) -> None:
    if (station := yard.station).is_tree:
        return
    unlimited = [
        track.id
        for track in station.running
        if track.capacity is None and not all(station.meeting(track.id, end) for end in End)
    ]
    if unlimited:
        tell(say("in_reach.unlimited", names=listed(unlimited)))
    warn_of_reach(reach_of(station, yard.slot_metres), yard.ends, say)


def warn_of_reach(reach: Reach, ends: tuple[str, str] | None, say: Language) -> None:
    if reach.out_of_reach:
        warn_of(Phrase("in_reach.out", names=listed(reach.out_of_reach)), say)
    if reach.cramped:
        warn_of(Phrase("in_reach.cramped", n=SHORT_STRING, names=listed(reach.cramped)), say)
    for end in End:
        short = [f"{shown(at.track)} ({room})" for at, room in reach.short_ends if at.end is end]
        if short:
            where = end_name(end, ends)
            warn_of(
                Phrase("in_reach.short", n=SHORT_STRING, end=where, names=", ".join(short)), say
            )
