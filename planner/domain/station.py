"""The tree of tracks."""

import bisect
import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from attrs import field, frozen

from planner.domain import values
from planner.domain.limits import MAX_TRACKS
from planner.domain.values import Check, Hints, optional, shown
from planner.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

SLOT_METRES = 14
"""The length of a standard wagon."""


@frozen
class Track:
    """A track that starts at the switch at the far end of `parent`; the entry has no parent."""

    id: str
    length: float = field(converter=values.plain_number)
    parent: str | None = field(default=None, kw_only=True)
    capacity: float | None = field(default=None, kw_only=True, converter=values.plain_number)
    closed: bool = field(default=False, kw_only=True)

    CHECKS: ClassVar[Mapping[str, Check]] = {
        "id": values.check_text,
        "length": values.check_metres,
        "parent": optional(values.check_text),
        "capacity": optional(values.check_slots),
        "closed": values.check_flag,
    }

    def __attrs_post_init__(self) -> None:
        values.validate(self, f"track {shown(self.id)}", self.CHECKS)

    @property
    def metres(self) -> int:
        """The length that costs count: whole metres, a half rounded up."""
        return math.floor(self.length + 0.5)


@frozen(slots=False)
class Station:
    """A tree of tracks, one dead end of which is the assembly track."""

    tracks: tuple[Track, ...] = field(converter=values.plain_tuple)
    assembly: str

    def __attrs_post_init__(self) -> None:
        checks = {"tracks": values.check_items(Track), "assembly": values.check_text}
        values.validate(self, "station", checks)
        if len(self.tracks) > MAX_TRACKS:
            raise InputError(f"{len(self.tracks):,} tracks; the limit is {MAX_TRACKS:,}")
        if faults := [*self._tree_faults(), *self._role_faults()]:
            raise InputError(faults)

    def __getitem__(self, track: str) -> Track:
        return self._by_id[track]

    def __contains__(self, track: str) -> bool:
        return track in self._by_id

    @cached_property
    def graph(self) -> "nx.DiGraph[str]":
        """The tracks' ids, with an edge from each to those that start at its far end. Frozen."""
        import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from(self._by_id)
        graph.add_edges_from(
            (track.parent, track.id)
            for track in self._by_id.values()
            if track.parent is not None and track.parent in self
        )
        nx.freeze(graph)
        return graph

    @cached_property
    def entry(self) -> Track:
        return next(track for track in self.tracks if track.parent is None)

    @cached_property
    def sidings(self) -> tuple[Track, ...]:
        """The dead ends other than the assembly track, in the order given."""
        return tuple(track for track in dead_ends(self.tracks) if track.id != self.assembly)

    @cached_property
    def dead_ends(self) -> tuple[Track, ...]:
        """The sidings, and last the assembly track."""
        return (*self.sidings, self[self.assembly])

    def route(self, origin: str, destination: str) -> tuple[tuple[str, ...], str, tuple[str, ...]]:
        """Between two dead ends: the tracks out, the track to reverse on, and the tracks in."""
        out, back = self._path(origin), self._path(destination)
        shared = _shared_length(out, back)
        return out[shared:][::-1], out[shared - 1], back[shared:]

    def distance(self, origin: str, destination: str) -> int:
        """Metres from the switch of one dead end to that of another."""
        if origin == destination:
            return 0
        out, back = self._path(origin), self._path(destination)
        reach = self._reach
        return reach[out[-2]] + reach[back[-2]] - 2 * reach[out[_shared_length(out, back) - 1]]

    @cached_property
    def _by_id(self) -> dict[str, Track]:
        return {track.id: track for track in self.tracks}

    @cached_property
    def _reach(self) -> dict[str, int]:
        """Metres from the entry's far end to each track's far end."""
        import networkx as nx

        reach = {self.entry.id: 0}
        for parent, child in nx.bfs_edges(self.graph, self.entry.id):
            reach[child] = reach[parent] + self[child].metres
        return reach

    @cached_property
    def _paths(self) -> dict[str, tuple[str, ...]]:
        return {}

    def _path(self, track: str) -> tuple[str, ...]:
        """The tracks from the entry to `track`."""
        if track not in self._paths:
            path = [track]
            while (parent := self[path[-1]].parent) is not None:
                path.append(parent)
            self._paths[track] = tuple(reversed(path))
        return self._paths[track]

    def _tree_faults(self) -> Iterator[str]:
        import networkx as nx

        hint = Hints()
        for name in values.repeated(track.id for track in self.tracks):
            yield f"track {shown(name)}: the id is repeated"
        for track in self.tracks:
            if track.parent is not None and track.parent not in self:
                others = (other for other in self._by_id if other != track.id)
                yield (
                    f"track {shown(track.id)}: unknown parent {shown(track.parent)}"
                    + hint(track.parent, others)
                )
        entries = [track.id for track in self.tracks if track.parent is None]
        if not entries:
            yield "no entry track: exactly one track must have no parent"
        if len(entries) > 1:
            yield f"several entry tracks: {_listed(entries)}; only one may have no parent"
        for group in nx.strongly_connected_components(self.graph):
            member = min(group)
            if len(group) > 1 or self[member].parent == member:
                yield f"a loop of parents through {_listed(sorted(group))}; tracks must form a tree"

    def _role_faults(self) -> Iterator[str]:
        ends = {track.id for track in dead_ends(self.tracks)}
        if self.assembly not in self:
            hint = values.did_you_mean(self.assembly, ends)
            yield f"unknown assembly track {shown(self.assembly)}{hint}"
        elif self.assembly not in ends:
            yield f"assembly track {shown(self.assembly)}: must be a dead end, but tracks follow it"
        for track in self.tracks:
            if track.id in ends and track.capacity is None:
                yield f"track {shown(track.id)}: a dead end needs a capacity"
            if track.closed and (track.id not in ends or track.id == self.assembly):
                yield f"track {shown(track.id)}: only a siding can be closed"


def dead_ends(tracks: tuple[Track, ...]) -> list[Track]:
    parents = {track.parent for track in tracks}
    return [track for track in tracks if track.id not in parents]


def _shared_length(first: tuple[str, ...], second: tuple[str, ...]) -> int:
    """How many tracks two paths from the entry share. Once apart, they never meet again."""
    depths = range(min(len(first), len(second)))
    return bisect.bisect_left(depths, True, key=lambda depth: first[depth] != second[depth])


def _listed(names: list[str], most: int = 8) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(shown, names[:most])) + rest
