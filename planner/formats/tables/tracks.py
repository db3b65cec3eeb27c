"""From the table of tracks to a station."""

from attrs import evolve, frozen

from planner.domain import values
from planner.domain.station import Station, Track, dead_ends
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.capacity import Scale
from planner.formats.tables.header import in_russian
from planner.formats.tables.names import Names, is_russian, look, plain, twins
from planner.formats.tables.notes import counted, listed, tell, warn
from planner.formats.tables.row import Row
from planner.formats.tables.table import Table

ASSEMBLY, CLOSED = "assembly", "closed"

_ROLE_WORDS = {
    ASSEMBLY: (
        *("путь формирования", "формирование", "формирования", "формировочный"),
        *("формировочный путь", "сборочный", "сборочный путь", "сборка", "assembly track"),
    ),
    CLOSED: ("закрыт", "закрытый", "закрытый путь", "путь закрыт", "closed track"),
}
_ROLES = {look(word): role for role, words in _ROLE_WORDS.items() for word in (role, *words)}


@frozen
class _Line:
    row: int
    track: Track
    role: str | None


def read_station(table: Table, assembly: str | None, scale: Scale) -> Station:
    lines = _lines(table)
    names = Names("track", (line.track.id for line in lines))
    lines = _with_parents(table, lines, names)
    ends = {track.id for track in dead_ends(tuple(line.track for line in lines))}
    for line in lines:
        if line.role and line.track.id not in ends:
            cause = f"only a dead end can be {line.role}, but tracks follow {shown(line.track.id)}"
            table.fault(cause, line.row)
    with table.noting():
        assembly = _marked_assembly(table, lines) if assembly is None else names.find(assembly)
    table.raise_faults()
    with table.noting():
        station = Station(_with_capacities(lines, ends, scale), assembly or "")
    table.raise_faults()
    if table.header.others:
        tell(f"Columns of the tracks that are not used: {listed(table.header.others)}.")
    return station


def _lines(table: Table) -> list[_Line]:
    lines: dict[str, _Line] = {}
    by_look: dict[str, str] = {}
    typed = Names("track", (row.cell("track").text for row in table.rows))
    table.skip_totals(lambda row: row.cell("parent").text not in typed)
    for row in table.rows:
        with table.noting(row.number):
            line = _line(row)
            name = line.track.id
            if lines.setdefault(name, line) is not line:
                raise InputError(f"track {shown(name)} is also in row {lines[name].row}")
            if plain(twin := by_look.setdefault(look(name), name)) != plain(name):
                warn(table.located(f"the tracks {twins(name, twin)}", row.number))
    if not table.rows:
        table.fault("there are no tracks under the header")
    table.raise_faults()
    return list(lines.values())


def _line(row: Row) -> _Line:
    row.require("track", "length")
    role = _ROLES.get(look(typed := row.text("role")))
    if typed and role is None:
        roles = (_role_name(known, is_russian(typed)) for known in _ROLE_WORDS)
        raise InputError(f"role must be {', '.join(roles)} or empty, not {shown(typed)}")
    track = Track(
        row.text("track"),
        row.amount("length", values.check_metres) or 0,
        parent=row.text("parent") or None,
        capacity=row.amount("capacity", values.check_slots),
        closed=role == CLOSED,
    )
    return _Line(row.number, track, role)


def _role_name(role: str, russian: bool) -> str:
    return f"{role} ({_ROLE_WORDS[role][0]})" if russian else role


def _with_parents(table: Table, lines: list[_Line], names: Names) -> list[_Line]:
    """Each parent as its own row spells it."""
    entry, linked = None, []
    for line in lines:
        with table.noting(line.row):
            if line.track.parent is not None:
                track = evolve(line.track, parent=names.find(line.track.parent))
                linked.append(evolve(line, track=track))
            elif entry is None:
                linked.append(entry := line)
            else:
                raise InputError(
                    f"parent is empty, as in row {entry.row}; only the entry track has no parent"
                )
    table.raise_faults()
    return linked


def _marked_assembly(table: Table, lines: list[_Line]) -> str:
    marked = [line for line in lines if line.role == ASSEMBLY]
    if not marked:
        role = _role_name(ASSEMBLY, in_russian(table.sheet, table.kind))
        raise InputError(
            f"no assembly track: give one dead end the role {role}, "
            "or name it in `planner import tables --assembly ID`"
        )
    for line in marked[1:]:
        table.fault(f"a second assembly track; the first is in row {marked[0].row}", line.row)
    return marked[0].track.id


def _with_capacities(lines: list[_Line], ends: set[str], scale: Scale) -> list[Track]:
    tracks = [line.track for line in lines]
    derived = {
        track.id: evolve(track, capacity=scale.capacity(track.length))
        for track in tracks
        if track.id in ends and track.capacity is None
    }
    if derived:
        tell(f"Capacity follows from length on {counted(len(derived), 'dead end')}: {scale}.")
    return [derived.get(track.id, track) for track in tracks]
