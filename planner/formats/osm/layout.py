"""A tree of branches as tracks with names, lengths and capacities."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from attrs import field, frozen

from planner.domain.limits import MAX_TRACKS
from planner.domain.station import SLOT_METRES, Station, Track, dead_ends
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.files import PathLike, write_file
from planner.formats.osm.naming import name_branches
from planner.formats.osm.network import Network
from planner.formats.osm.stretches import Stretches
from planner.formats.osm.tree import Branch, LeftOut, Reason, cut_tree
from planner.formats.tables.names import Names
from planner.formats.tables.notes import counted
from planner.formats.tables.units import Scale
from planner.formats.tables.writing.tracks_csv import tracks_csv

_CREDIT = "Map data (c) OpenStreetMap contributors under the ODbL"


@frozen
class Layout:
    """Tracks from a map. `notes` says where each ends; `left_out` has a line for each omission.

    A whole station also has `ends`, the compass names of its near and far ends, and may have
    sidings that are `out_of_reach` of wagons from the others.
    """

    tracks: tuple[Track, ...]
    notes: Mapping[str, str]
    left_out: tuple[str, ...]
    ends: tuple[str, str] | None = field(default=None, kw_only=True)
    slot_metres: float = field(default=SLOT_METRES, kw_only=True)
    out_of_reach: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def dead_ends(self) -> tuple[Track, ...]:
        """All tracks on which wagons may stand, the through sidings among them."""
        return tuple(dead_ends(self.tracks))

    def to_csv(self, assembly: str | None = None) -> str:
        """The table of tracks. A map does not show which is the `assembly` track."""
        if assembly is not None:
            assembly = Names("track", (track.id for track in self.tracks)).find(assembly)
            Station(self.tracks, assembly)
        return tracks_csv(self.tracks, assembly, self.notes, self.ends, self.slot_metres)

    def write_csv(self, path: PathLike, assembly: str | None = None) -> None:
        text = self.to_csv(assembly)
        # Excel needs the mark to see UTF-8; other programs are better off without it.
        write_file(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))


def lay_out(root: Branch, stretches: Stretches, scale: Scale) -> Layout:
    branches = list(root.walk())
    if len(branches) > MAX_TRACKS:
        raise InputError(f"{len(branches):,} tracks; the limit is {MAX_TRACKS:,}")
    names = name_branches(branches, {*root.sidings()}, {root: "entry"})
    parents = {child: names[branch] for branch in branches for child in branch.children}
    tracks = tuple(
        Track(
            names[branch],
            round(branch.metres),
            parent=parents.get(branch),
            capacity=_capacity(branch, scale),
        )
        for branch in branches
    )
    notes = {names[branch]: _note(branch, stretches.network) for branch in branches}
    notes[names[root]] = f"from node {root.stretches[0].nodes[0]} {notes[names[root]]}"
    passed = {name: branch.nodes for branch, name in names.items()}
    return Layout(tracks, credited(notes), omissions(names, passed, stretches))


def credited(notes: dict[str, str]) -> dict[str, str]:
    """The first track's note carries the credit that the map's licence asks for."""
    first = next(iter(notes))
    return notes | {first: f"{notes[first]}. {_CREDIT}"}


def omissions(
    names: dict[Branch, str], passed: Mapping[str, Iterable[int]], stretches: Stretches
) -> tuple[str, ...]:
    """`passed` gives the nodes of each track at which to look for rails that take no train."""
    return (*_left_out(names, stretches), *_barred(passed, stretches.network))


def _capacity(branch: Branch, scale: Scale) -> int | None:
    if branch.children:
        return None
    usable = round(branch.metres - branch.stretches[-1].overhang)
    return scale.capacity(usable, switches=2 if branch.is_through else 1)


def _note(branch: Branch, network: Network) -> str:
    true = [] if branch.children else remarks(branch, network)
    return ". ".join([f"to node {branch.end}", *map(str.capitalize, true)])


def remarks(branch: Branch, network: Network) -> list[str]:
    """On a siding."""
    facts = {
        "a through track used from one end": branch.is_through,
        "it runs off the map": branch.end in network.clipped,
        "it has a flat crossing": any(stretch.crossings for stretch in branch.stretches),
        "it has a level or foot crossing": any(map(network.has_road, branch.nodes)),
    }
    return [fact for fact, holds in facts.items() if holds]


def _left_out(names: dict[Branch, str], stretches: Stretches) -> Iterator[str]:
    # Where two of the tree's own tracks cross, nothing is left out.
    visits = Counter(item for branch in names for item in branch.left_out)
    for branch, name in names.items():
        for item in dict.fromkeys(branch.left_out):
            if item.reason is not Reason.CROSSING or visits[item] == 1:
                yield f"{_where(name, item.node)}: {item.reason}{_extent(item, stretches)}"


def _barred(passed: Mapping[str, Iterable[int]], network: Network) -> Iterable[str]:
    """Each way once, where a track first meets it."""
    lines: dict[int, str] = {}
    for name, nodes in passed.items():
        for node in nodes:
            for way, cause in network.barred.get(node, {}).items():
                lines.setdefault(way, f"{_where(name, node)}: way {way}, which is {cause}")
    return lines.values()


def _where(track: str, node: int) -> str:
    return f"on track {shown(track)} at node {node}"


def _extent(item: LeftOut, stretches: Stretches) -> str:
    if item.towards is None:
        return ""
    branch = cut_tree(stretches, item.node, item.towards)
    ends = sum(not siding.is_through for siding in branch.sidings())
    holding = f", with {counted(ends, 'dead end')}" if ends else ""
    return f" (towards node {item.towards}{holding})"
