"""Which sidings of a station can be worked together, wherever the wagons stand."""

import bisect
from collections.abc import Iterator

from attrs import frozen

from planner.domain.routes import Place, Routes
from planner.domain.station import Station

SHORT_STRING = 5
"""Wagons. Where not even these fit, shunting is slow enough to deserve a warning."""

_LONGEST_STRING = 256
"""Slots. A station that takes this many is as good as unlimited."""


@frozen
class Reach:
    """`sidings` is the largest group among which single wagons can be moved."""

    sidings: frozenset[str]
    out_of_reach: tuple[str, ...]
    cramped: tuple[str, ...]
    """Those within reach, but only of strings shorter than `SHORT_STRING`."""
    short_ends: tuple[tuple[Place, int], ...]
    """Each open end with less headroom than that, and the wagons that it does take."""
    runs_round: bool
    """The locomotive can get from one end of some siding to its other end."""


def reach_of(station: Station, slot_metres: float) -> Reach:
    groups = _Groups(station, slot_metres)
    sidings = max(groups.of_sidings(1), key=len, default=frozenset())
    roomy = max((own & sidings for own in groups.of_sidings(SHORT_STRING)), key=len, default=())
    names = dict.fromkeys(end.track for end in groups.ends)
    headroom = {end: groups.routes.headroom(end) / 100 for end in groups.ends}
    return Reach(
        sidings,
        out_of_reach=tuple(name for name in names if name not in sidings),
        cramped=tuple(name for name in names if name in sidings and name not in roomy),
        short_ends=tuple((end, int(room)) for end, room in headroom.items() if room < SHORT_STRING),
        runs_round=bool(groups.handovers & sidings),
    )


def longest_string(station: Station, slot_metres: float, sidings: set[str]) -> int | None:
    """The most whole slots that can be moved among these sidings, wherever one slot can.

    None in a tree, and where no headroom limits them.
    """
    if station.is_tree:
        return None
    groups = _Groups(station, slot_metres)

    def among_them(slots: int) -> list[frozenset[str]]:
        return [own & sidings for own in groups.of_sidings(slots) if own & sidings]

    single = set(among_them(1))
    sizes = range(1, _LONGEST_STRING + 1)
    longest = bisect.bisect_left(sizes, True, key=lambda slots: set(among_them(slots)) != single)
    return longest if longest < _LONGEST_STRING else None


class _Groups:
    def __init__(self, station: Station, slot_metres: float) -> None:
        self.routes = Routes(station, slot_metres)
        names = [track.id for track in station.tracks if station.is_siding(track.id)]
        self.ends = [Place(name, end) for name in names for end in station.open_ends(name)]
        self.handovers = {
            track for own in self._of_ends(0) for track, end in own if (track, end.other) in own
        }
        """A string changes sides on these sidings, as the locomotive can run round them."""

    def of_sidings(self, slots: int) -> list[frozenset[str]]:
        """The groups within which a string of that length can be moved."""
        import networkx as nx

        graph: nx.Graph[Place] = nx.Graph()
        for group in self._of_ends(100 * slots):
            nx.add_path(graph, group)
        both = [(at, Place(at.track, at.end.other)) for at in graph if at.track in self.handovers]
        graph.add_edges_from(pair for pair in both if pair[1] in graph)
        found = (frozenset(end.track for end in own) for own in nx.connected_components(graph))
        return sorted(found, key=sorted)

    def _of_ends(self, size: int) -> Iterator[set[Place]]:
        seen: set[Place] = set()
        for end in self.ends:
            if end not in seen and size <= self.routes.headroom(end):
                yield (group := self.routes.joined(end, size))
                seen |= group
