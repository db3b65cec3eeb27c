"""How the tracks hang together."""

import bisect
import sys
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from attrs import asdict, field, frozen

from planner.domain import values
from planner.domain.language import Phrase
from planner.domain.limits import MAX_SIDINGS_OFF_A_TREE, MAX_TRACKS
from planner.domain.track import End as End
from planner.domain.track import Track as Track
from planner.domain.values import Hints, shown
from planner.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

SLOT_METRES = 14
"""The length of a standard wagon."""

_OF_A_NODE = Track.CHECKS.keys() - {"id", "parent"}


def as_tracks(given: Any) -> Any:
    """A list of tracks, or a networkx graph with an edge from each track to those that follow."""
    networkx = sys.modules.get("networkx")
    if networkx is None or not isinstance(given, networkx.Graph):
        return values.plain_tuple(given)
    if not given.is_directed():
        raise InputError("the graph of tracks must be a DiGraph, with edges from near to far")
    if unmeasured := [name for name, own in given.nodes.items() if "length" not in own]:
        raise InputError(f"track {shown(name)}: the node needs a length" for name in unmeasured)
    return tuple(
        Track(name, parent=list(given.pred[name]), **{key: own[key] for key in _OF_A_NODE & {*own}})
        for name, own in given.nodes.items()
    )


@frozen(slots=False)
class Station:
    """Tracks that hang together. Wagons stand on sidings, of which the assembly track is one."""

    tracks: tuple[Track, ...] = field(converter=as_tracks)
    assembly: str

    def __attrs_post_init__(self) -> None:
        checks = {"tracks": values.check_items(Track), "assembly": values.check_text}
        values.validate(self, lambda: Phrase("label.station"), checks)
        if len(self.tracks) > MAX_TRACKS:
            raise InputError(values.over_limit(len(self.tracks), "tracks", MAX_TRACKS))
        of_layout = list(self._layout_faults())
        if faults := [*(of_layout or self._access_faults()), *self._role_faults()]:
            raise InputError(faults)

    def __getitem__(self, track: str) -> Track:
        return self._by_id[track]

    def __contains__(self, track: str) -> bool:
        return track in self._by_id

    @cached_property
    def graph(self) -> "nx.DiGraph[str]":
        """The tracks' ids, with an edge from each to those that start at its far end. Frozen.

        Each node has its track's length, capacity and so on, so a changed copy makes a station.
        """
        import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from(
            (name, asdict(track, recurse=False, filter=lambda key, _: key.name in _OF_A_NODE))
            for name, track in self._by_id.items()
        )
        graph.add_edges_from(
            (parent, track.id)
            for track in self._by_id.values()
            for parent in track.parents
            if parent in self
        )
        nx.freeze(graph)
        return graph

    @cached_property
    def is_tree(self) -> bool:
        """One track has no parent, every other has one, and the sidings are exactly the leaves."""
        parents = [parent for track in self.tracks for parent in track.parents]
        # Tracks that hang together form a tree if they have one link fewer than tracks.
        return (
            len(parents) == len(self.tracks) - 1
            and all(len(track.parents) <= 1 for track in self.tracks)
            and self._siding_ids == self._by_id.keys() - parents
        )

    @cached_property
    def entry(self) -> Track:
        """The root of a tree. Elsewhere the first running track, best one with no parent."""
        return min(self.running or self.tracks, key=lambda track: bool(track.parents))

    @cached_property
    def sidings(self) -> tuple[Track, ...]:
        """The sidings other than the assembly track, in the order given."""
        return tuple(track for track in dead_ends(self.tracks) if track.id != self.assembly)

    @cached_property
    def dead_ends(self) -> tuple[Track, ...]:
        """All tracks on which wagons may stand: the sidings, and last the assembly track."""
        return (*self.sidings, self[self.assembly])

    @cached_property
    def running(self) -> tuple[Track, ...]:
        """The tracks on which the locomotive travels, in the order given."""
        return tuple(track for track in self.tracks if not self.is_siding(track.id))

    def is_siding(self, track: str) -> bool:
        """True of the assembly track too."""
        return track in self._siding_ids

    def meeting(self, track: str, end: End) -> tuple[str, ...]:
        """The tracks that meet this end of a track."""
        return self[track].parents if end == End.NEAR else tuple(self.graph.succ[track])

    def open_ends(self, track: str) -> tuple[End, ...]:
        """The ends of a siding that a running track meets, the near one first."""
        if self.is_tree:
            return (End.NEAR,)
        return tuple(
            end for end in End if not self._siding_ids.issuperset(self.meeting(track, end))
        )

    def route(self, origin: str, destination: str) -> tuple[tuple[str, ...], str, tuple[str, ...]]:
        """Between dead ends of a tree: the tracks out, the one to reverse on, and the tracks in."""
        out, back = self._path(origin), self._path(destination)
        shared = _shared_length(out, back)
        return out[shared:][::-1], out[shared - 1], back[shared:]

    def distance(self, origin: str, destination: str) -> int:
        """In a tree, the metres from the switch of one dead end to that of another."""
        if origin == destination:
            return 0
        out, back = self._path(origin), self._path(destination)
        reach = self._reach
        return reach[out[-2]] + reach[back[-2]] - 2 * reach[out[_shared_length(out, back) - 1]]

    @cached_property
    def _by_id(self) -> dict[str, Track]:
        return {track.id: track for track in self.tracks}

    @cached_property
    def _siding_ids(self) -> set[str]:
        return {track.id for track in dead_ends(self.tracks)}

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
        if not self.is_tree:
            raise InputError(
                "this station is not a tree, so a route depends on the ends and on the string; "
                "a replay's `routes` gives those of a plan"
            )
        if track not in self._paths:
            path = [track]
            while parents := self[path[-1]].parents:
                path += parents
            self._paths[track] = tuple(reversed(path))
        return self._paths[track]

    def _layout_faults(self) -> Iterator[str]:
        import networkx as nx

        hint, are_all_known = Hints(), True
        for name in values.repeated(track.id for track in self.tracks):
            yield Phrase("fault.repeated_track", name=shown(name))
        for track in self.tracks:
            for parent in (parent for parent in track.parents if parent not in self):
                others, are_all_known = (other for other in self._by_id if other != track.id), False
                yield Phrase(
                    "fault.unknown_parent",
                    name=shown(track.id),
                    parent=shown(parent),
                    hint=hint(parent, others),
                )
        if not self.tracks:
            yield Phrase("fault.no_tracks")
        has_loop = False
        for group in nx.strongly_connected_components(self.graph):
            member = min(group)
            if len(group) > 1 or member in self[member].parents:
                has_loop = True
                yield Phrase("fault.loop", names=_listed(sorted(group)))
        # A wrong parent parts the tracks too, and has been reported.
        if are_all_known and not has_loop:
            yield from self._parts_faults()

    def _parts_faults(self) -> Iterator[str]:
        import networkx as nx

        parts = sorted(nx.weakly_connected_components(self.graph), key=len, reverse=True)
        roots = [min(name for name in part if not self[name].parents) for part in parts]
        for root in roots[1:]:
            yield Phrase("fault.apart", name=shown(root), other=shown(roots[0]))

    def _access_faults(self) -> Iterator[str]:
        if self.is_tree:
            return
        if (count := len(self._siding_ids)) > MAX_SIDINGS_OFF_A_TREE:
            excess = values.over_limit(count, "sidings", MAX_SIDINGS_OFF_A_TREE)
            yield Phrase("limit.off_a_tree", excess=excess)
        for track in dead_ends(self.tracks):
            if not self.open_ends(track.id):
                beside = [name for end in End for name in self.meeting(track.id, end)]
                spare = next((name for name in beside if name != self.assembly), None)
                cure = Phrase("fault.add_running")
                if spare is not None:
                    cure = Phrase("fault.keep_clear", name=shown(spare))
                yield Phrase("fault.no_open_end", name=shown(track.id), cure=cure)

    def _role_faults(self) -> Iterator[str]:
        if self.assembly not in self:
            hint = values.did_you_mean(self.assembly, self._siding_ids)
            yield Phrase("fault.unknown_assembly", name=shown(self.assembly), hint=hint)
        elif not self.is_siding(self.assembly):
            yield Phrase("fault.running_assembly", name=shown(self.assembly))
        for track in self.tracks:
            name, is_siding = shown(track.id), self.is_siding(track.id)
            if is_siding and track.capacity is None:
                yield Phrase(f"fault.{'siding' if track.use else 'dead_end'}_capacity", name=name)
            if not is_siding or track.id == self.assembly:
                for key in ("closed", "reserved"):
                    if getattr(track, key):
                        yield Phrase(f"fault.only_{key}", name=name)
            for key in () if is_siding else ("max_tonnes", "closures", "for_kinds"):
                if getattr(track, key):
                    yield Phrase(f"fault.only_{key}", name=name)
            if not is_siding and (track.opens is not None or track.run_in):
                key = "run_in" if track.run_in else "opens"
                yield Phrase(f"fault.only_{key}", name=name)


def dead_ends(tracks: Sequence[Track]) -> list[Track]:
    """Those on which wagons may stand, whether or not they are open at both ends."""
    parents = {parent for track in tracks for parent in track.parents}
    return [
        track
        for track in tracks
        if (track.id not in parents if track.use is None else track.use == "siding")
    ]


def _shared_length(first: tuple[str, ...], second: tuple[str, ...]) -> int:
    """How many tracks two paths from the entry share. Once apart, they never meet again."""
    depths = range(min(len(first), len(second)))
    return bisect.bisect_left(depths, True, key=lambda depth: first[depth] != second[depth])


def _listed(names: list[str], most: int = 8) -> str:
    first = ", ".join(map(shown, names[:most]))
    return Phrase("fault.more", names=first, count=len(names) - most) if names[most:] else first
