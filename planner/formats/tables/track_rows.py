"""The rows of the table of tracks: each track, and the tracks that it meets."""

import re
from collections.abc import Iterator

from attrs import evolve, frozen

from planner.domain import values
from planner.domain.language import Phrase
from planner.domain.spelling import look, plain
from planner.domain.station import Track
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.faults import Remark, listed, naming, remarks_of
from planner.formats.tables.header import OWN
from planner.formats.tables.names import Names, is_russian, split_tracks, twins
from planner.formats.tables.purposes import (
    CLOSED,
    DEPARTURE,
    RESERVED,
    ROLE_WORDS,
    SIDING,
    is_exact,
    role_name,
    role_of,
)
from planner.formats.tables.table import (
    Row,
    Table,
    checked,
    is_total,
    is_total_or_remark,
    numbers_the_columns,
)
from planner.formats.tables.units import METRE, SLOT, Measure, Scale

_SOUNDS_CLOSED = re.compile(r"\bclosed|out of (?:use|service)|\bзакрыт", re.IGNORECASE)
_THROUGH = re.compile(r"through|run.?round|\bloop|сквозн|обгон", re.IGNORECASE)

FAR_END = "far_end_joins"

_NO_TRACK = set(map(look, ("buffer stop", "buffer", "buffers", "dead end", "упор", "тупик")))

_Said = dict[str, tuple[str, ...]]
"""The tracks in each filled cell of a column, by the track of its row."""


@frozen
class TrackRow:
    row: int
    track: Track
    role: str | None
    length: Measure
    is_through: bool
    """Its role says that it is open at both ends."""


def read_track_rows(table: Table, scale: Scale) -> list[TrackRow]:
    lines: dict[str, TrackRow] = {}
    by_look: dict[str, str] = {}
    typed = Names("track", (row.cell("track").text for row in table.rows))
    table.skip(lambda row: _is_total_or_remark(row, typed))
    table.refuse_long_rows()
    doubts = []
    for row in table.rows:
        with table.noting(row.number):
            line = _line(row, scale)
            name = line.track.id
            if lines.setdefault(name, line) is not line:
                raise InputError(
                    Phrase(
                        "in_tracks.repeated", name=shown(name), row=lines[name].row, column="track"
                    )
                )
            if plain(twin := by_look.setdefault(look(name), name)) != plain(name):
                doubts.append(
                    (Phrase("in_tracks.twins", twins=twins(name, twin), column="track"), row.number)
                )
            if not line.role and _SOUNDS_CLOSED.search(note := row.text("role")):
                advice = Phrase("in_tracks.how_to_close", role=role_name(CLOSED, is_russian(note)))
                doubts.append(
                    (
                        Phrase(
                            "in_tracks.role_as_note", text=shown(note), advice=advice, column="role"
                        ),
                        row.number,
                    )
                )
    table.warn(doubts)
    racks = [row for row in table.rows if role_of(row.cell("role").text) == RESERVED]
    if racks and (claim := table.header.known["role"]).rank > OWN:
        names = listed(row.cell("track").text for row in racks)
        table.tell(Phrase("read.not_reserved", names=names, heading=shown(claim.heading)))
    if not table.rows:
        table.fault(Phrase("in_tracks.none"))
    table.raise_faults()
    return list(lines.values())


def _is_total_or_remark(row: Row, typed: Names) -> bool:
    """A track may well be named Total, but then it has a parent and a length."""
    track, parent, length = (row.cell(name).text for name in ("track", "parent", "length"))
    if numbers_the_columns(row):
        return True
    is_linked = parent in typed if parent else not is_total(track)
    if track and is_linked and length[:1].isdigit() and not is_total(parent + length):
        return False
    return is_total_or_remark(
        row, is_complete=bool(parent and length), names_a_track=bool(parent) and is_linked
    )


def _line(row: Row, scale: Scale) -> TrackRow:
    row.require("track", "length")
    length = row.measure("length", METRE) or Measure(0, METRE)
    capacity = row.measure("capacity", SLOT)
    role = _role(row)
    track = Track(
        row.text("track"),
        checked(scale.track_metres(length), values.check_metres, "length"),
        capacity=checked(scale.room(capacity), values.check_slots, "capacity")
        if capacity
        else None,
        closed=role == CLOSED,
        reserved=role == RESERVED,
    )
    return TrackRow(row.number, track, role, length, bool(_THROUGH.search(row.text("role"))))


def _role(row: Row) -> str | None:
    """Under a stand-in such as «Назначение», any other text is a note."""
    role = role_of(typed := row.text("role"))
    if role and row.header.known["role"].rank > OWN:
        return role if role == CLOSED or (role != RESERVED and is_exact(typed)) else None
    if _SOUNDS_CLOSED.search(typed) and not is_exact(typed):
        role = None
    if typed and role is None and row.header.known["role"].rank <= OWN:
        roles = (role_name(known, is_russian(typed)) for known in ROLE_WORDS)
        raise InputError(
            Phrase(
                "in_tracks.unknown_role", roles=", ".join(roles), text=shown(typed), column="role"
            )
        )
    return SIDING if role == DEPARTURE else role


def with_parents(table: Table, lines: list[TrackRow], names: Names) -> list[TrackRow]:
    """From the column `parent` alone. Each is spelt as in its own row."""
    near, faults = _read_column(table, "parent", names)
    for cause, row in faults:
        table.fault(cause, row)
    table.raise_faults()
    table.warn(doubt for column in ("parent", FAR_END) for doubt in _doubts(table, column, names))
    return [_given(line, near.get(line.track.id, ())) for line in lines]


def with_far_ends(
    table: Table, lines: list[TrackRow], names: Names
) -> tuple[list[TrackRow], list[Remark]]:
    """The tracks with the parents that the second column adds, and the faults of that column."""
    far, faults = _read_column(table, FAR_END, names)
    near = _read_column(table, "parent", names)[0]
    rows = {line.track.id: line.row for line in lines}
    faults += _disagreements(far, near, rows, FAR_END)
    faults += _disagreements(near, far, rows, "parent")
    parents = {line.track.id: list(line.track.parents) for line in lines}
    for track, children in far.items():
        for child in children:
            parents[child].append(track)
    return [_given(line, tuple(parents[line.track.id])) for line in lines], faults


def layout_faults(lines: list[TrackRow]) -> Iterator[Remark]:
    """The station refuses these too, but cannot name the row."""
    import networkx as nx

    rows = {line.track.id: line.row for line in lines}
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(rows)
    graph.add_edges_from((parent, own.track.id) for own in lines for parent in own.track.parents)
    if not nx.is_directed_acyclic_graph(graph):
        loop = [edge[0] for edge in nx.find_cycle(graph)]
        yield Phrase("in_tracks.loop", names=listed(loop[:8]), column="parent"), rows[loop[0]]
        return
    parts = sorted(nx.weakly_connected_components(graph), key=len, reverse=True)
    roots = [min((n for n in part if not graph.pred[n]), key=rows.__getitem__) for part in parts]
    for root in roots[1:]:
        blanks = {"name": shown(root), "other": shown(roots[0]), "row": rows[roots[0]]}
        yield Phrase("in_tracks.apart", column="parent", **blanks), rows[root]


def _given(line: TrackRow, parents: tuple[str, ...]) -> TrackRow:
    return evolve(line, track=evolve(line.track, parent=parents))


def _read_column(table: Table, column: str, names: Names) -> tuple[_Said, list[Remark]]:
    said: _Said = {}
    faults: list[Remark] = []
    for row in table.rows:
        try:
            with naming(column, "located.plain"):
                if typed := row.text(column):
                    said[row.text("track")] = _tracks_in(typed, names)
        except InputError as error:
            faults += remarks_of(error, row.number)
    return said, faults


def _tracks_in(typed: str, names: Names) -> tuple[str, ...]:
    if typed in names:
        return (names.find(typed),)
    if look(typed) in _NO_TRACK:
        return ()
    parts = split_tracks(typed, names, first="; ")
    # Words that are all unknown are more likely one misspelt name than a list.
    return tuple(map(names.find, parts if any(part in names for part in parts) else [typed]))


def _doubts(table: Table, column: str, names: Names) -> Iterator[Remark]:
    """Spaces do not count in a name, so `1 2` is track 12 where there is one."""
    for row in table.rows:
        typed = row.cell(column).text
        if typed in names and split_tracks(typed, names)[1:]:
            blanks = {"typed": shown(typed), "name": shown(names.find(typed))}
            yield Phrase("in_cell.respelt", column=column, **blanks), row.number


def _disagreements(
    said: _Said, answers: _Said, rows: dict[str, int], column: str
) -> Iterator[Remark]:
    """An empty cell says nothing. A filled one must name all the tracks at that end."""
    key = "in_tracks.far_end_denied" if column == FAR_END else "in_tracks.near_end_denied"
    answered = {track: set(others) for track, others in answers.items()}
    for track, others in said.items():
        for other in others:
            if other in answered and track not in answered[other]:
                blanks = {"name": shown(track), "other": shown(other), "row": rows[other]}
                yield Phrase(key, column=column, **blanks), rows[track]
