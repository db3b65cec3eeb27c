"""From the table of tracks to a station."""

import re

from attrs import evolve, frozen

from planner.domain import values
from planner.domain.station import Station, Track, dead_ends
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.asides import is_aside, is_total, numbers_the_columns
from planner.formats.tables.capacity import Scale
from planner.formats.tables.columns import USABLE_LENGTHS
from planner.formats.tables.header_search import in_russian
from planner.formats.tables.headings import OWN, is_among
from planner.formats.tables.names import Names, is_russian, look, plain, twins
from planner.formats.tables.notes import counted, listed, tell
from planner.formats.tables.row import Row, checked
from planner.formats.tables.table import Table
from planner.formats.tables.units import METRE, SLOT, Measure

ASSEMBLY, CLOSED = "assembly", "closed"

_ROLE_WORDS = {
    ASSEMBLY: (
        *("путь формирования", "формирование", "формирования", "формировочный"),
        *("формировочный путь", "сборочный", "сборочный путь", "сборка", "assembly track"),
    ),
    CLOSED: ("закрыт", "закрытый", "закрытый путь", "путь закрыт", "closed track"),
}
_ROLES = {look(word): role for role, words in _ROLE_WORDS.items() for word in (role, *words)}
_SOUNDS_CLOSED = re.compile(r"\bclosed|out of (?:use|service)|\bзакрыт", re.IGNORECASE)


@frozen
class _Line:
    row: int
    track: Track
    role: str | None
    length: Measure


def read_station(table: Table, assembly: str | None, scale: Scale) -> Station:
    lines = _lines(table, scale)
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
        station = Station(_with_capacities(table, lines, ends, scale), assembly or "")
    table.raise_faults()
    _warn_of_capacities(table, lines, ends, scale)
    if table.header.others:
        tell(f"Columns of the tracks that are not used: {listed(table.header.others)}.")
    return station


def _lines(table: Table, scale: Scale) -> list[_Line]:
    lines: dict[str, _Line] = {}
    by_look: dict[str, str] = {}
    typed = Names("track", (row.cell("track").text for row in table.rows))
    table.skip(lambda row: _is_aside(row, typed))
    table.refuse_long_rows()
    doubts = []
    for row in table.rows:
        with table.noting(row.number):
            line = _line(row, scale)
            name = line.track.id
            if lines.setdefault(name, line) is not line:
                raise InputError(f"track {shown(name)} is also in row {lines[name].row}")
            if plain(twin := by_look.setdefault(look(name), name)) != plain(name):
                doubts.append((f"the tracks {twins(name, twin)}", row.number))
            if not line.role and _SOUNDS_CLOSED.search(note := row.text("role")):
                advice = f"to close the track, write only {_role_name(CLOSED, is_russian(note))}"
                doubts.append((f"{shown(note)} is read as a note; {advice}", row.number))
    table.warn(doubts)
    if not table.rows:
        table.fault("there are no tracks under the header")
    table.raise_faults()
    return list(lines.values())


def _is_aside(row: Row, typed: Names) -> bool:
    """A track may well be named Total, but then it has a parent and a length."""
    track, parent, length = (row.cell(name).text for name in ("track", "parent", "length"))
    if numbers_the_columns(row):
        return True
    is_linked = parent in typed if parent else not is_total(track)
    if track and is_linked and length[:1].isdigit() and not is_total(parent + length):
        return False
    return is_aside(
        row, is_complete=bool(parent and length), names_a_track=bool(parent) and is_linked
    )


def _line(row: Row, scale: Scale) -> _Line:
    row.require("track", "length")
    length = row.measure("length", METRE) or Measure(0, METRE)
    capacity = row.measure("capacity", SLOT)
    role = _role(row)
    track = Track(
        row.text("track"),
        checked(scale.track_metres(length), values.check_metres, "length"),
        parent=row.text("parent") or None,
        capacity=checked(scale.room(capacity), values.check_slots, "capacity")
        if capacity
        else None,
        closed=role == CLOSED,
    )
    return _Line(row.number, track, role, length)


def _role(row: Row) -> str | None:
    """Under a stand-in such as «Назначение», any other text is a note."""
    role = _ROLES.get(look(typed := row.text("role")))
    if typed and role is None and row.header.known["role"].rank <= OWN:
        roles = (_role_name(known, is_russian(typed)) for known in _ROLE_WORDS)
        raise InputError(f"role must be {', '.join(roles)} or empty, not {shown(typed)}")
    return role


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


def _with_capacities(table: Table, lines: list[_Line], ends: set[str], scale: Scale) -> list[Track]:
    """A length in standard wagons is the capacity itself."""
    unstated = [line for line in lines if line.track.id in ends and line.track.capacity is None]
    derived = {
        line.track.id: evolve(line.track, capacity=scale.capacity(line.track.length))
        for line in unstated
        if line.length.unit is not SLOT
    }
    if derived:
        is_usable = is_among(table.header.known["length"].heading, USABLE_LENGTHS)
        advice = " If the lengths leave it out already, give --clearance 0."
        tell(
            f"Capacity follows from length on {counted(len(derived), 'dead end')}: {scale}."
            + advice * (is_usable and scale.clearance > 0)
        )
    for line in unstated:
        if line.length.unit is SLOT:
            derived[line.track.id] = evolve(line.track, capacity=round(line.length.amount, 2))
    return [derived.get(line.track.id, line.track) for line in lines]


def _warn_of_capacities(table: Table, lines: list[_Line], ends: set[str], scale: Scale) -> None:
    """Only those of the dead ends and the entry track bear on a plan."""
    doubts = []
    for line in lines:
        track = line.track
        if track.capacity and (track.id in ends or track.parent is None):
            metres = scale.track_metres(Measure(track.capacity, SLOT))
            if metres > round(track.length, 1):
                text = (
                    f"track {shown(track.id)} is {track.length:g} m long, but its capacity of "
                    f"{track.capacity:g} wagons needs {metres:g} m; "
                    "if the capacity is in metres, say so in its heading"
                )
                doubts.append((text, line.row))
    table.warn(doubts)
