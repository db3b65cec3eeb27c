"""Which tracks meet, from what each row says of its two ends."""

from collections.abc import Iterator

from attrs import evolve

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.faults import Remark, naming_the_column, remarks_of
from planner.formats.tables.names import Names, look
from planner.formats.tables.notes import listed
from planner.formats.tables.rows.table import Table
from planner.formats.tables.tracks.lookup import split_tracks
from planner.formats.tables.tracks.track_rows import TrackRow

FAR_END = "far_end_joins"

_NO_TRACK = set(map(look, ("buffer stop", "buffer", "buffers", "dead end", "упор", "тупик")))

_Said = dict[str, tuple[str, ...]]
"""The tracks in each filled cell of a column, by the track of its row."""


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
            with naming_the_column(column):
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
