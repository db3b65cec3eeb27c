"""A tree of branches as tracks with names, lengths and capacities."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from attrs import field, frozen

from planner.domain.language import Language, Phrase, joined
from planner.domain.limits import MAX_TRACKS
from planner.domain.station import SLOT_METRES, Station, Track, dead_ends
from planner.domain.values import over_limit, shown
from planner.errors import InputError
from planner.formats.files import PathLike, write_file
from planner.formats.osm.naming import name_branches
from planner.formats.osm.network import Network
from planner.formats.osm.stretches import Stretches
from planner.formats.osm.tree import Branch, LeftOut, Reason, cut_tree
from planner.formats.tables.names import Names
from planner.formats.tables.tracks_csv import tracks_csv
from planner.formats.tables.units import Scale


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


def lay_out(root: Branch, stretches: Stretches, scale: Scale, say: Language) -> Layout:
    branches = list(root.walk())
    if len(branches) > MAX_TRACKS:
        raise InputError(over_limit(len(branches), "tracks", MAX_TRACKS))
    names = name_branches(branches, {*root.sidings()}, {root: say("map_track.entry")})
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
    first, entry = names[root], root.stretches[0].nodes[0]
    notes[first] = Phrase("map_track.from", node=entry, rest=notes[first])
    passed = {name: branch.nodes for branch, name in names.items()}
    return Layout(tracks, credited(notes, say), omissions(names, passed, stretches, say))


def credited(notes: dict[str, str], say: Language) -> dict[str, str]:
    """The first track's note carries the credit that the map's licence asks for."""
    first = next(iter(notes))
    notes = notes | {first: joined(". ", [notes[first], Phrase("map_track.credit")])}
    return {name: say.of(note) for name, note in notes.items()}


def omissions(
    names: dict[Branch, str],
    passed: Mapping[str, Iterable[int]],
    stretches: Stretches,
    say: Language,
) -> tuple[str, ...]:
    """`passed` gives the nodes of each track at which to look for rails that take no train."""
    return tuple(map(say.of, (*_left_out(names, stretches), *_barred(passed, stretches.network))))


def _capacity(branch: Branch, scale: Scale) -> int | None:
    if branch.children:
        return None
    usable = round(branch.metres - branch.stretches[-1].overhang)
    return scale.capacity(usable, switches=2 if branch.is_through else 1)


def _note(branch: Branch, network: Network) -> str:
    true = [] if branch.children else remarks(branch, network)
    return joined(". ", [Phrase("map_track.to", node=branch.end), *true])


def remarks(branch: Branch, network: Network) -> list[str]:
    """On a siding."""
    facts = {
        "through": branch.is_through,
        "clipped": branch.end in network.clipped,
        "crossed": any(stretch.crossings for stretch in branch.stretches),
        "road": any(map(network.has_road, branch.nodes)),
    }
    return [Phrase(f"map_track.{fact}") for fact, holds in facts.items() if holds]


def _left_out(names: dict[Branch, str], stretches: Stretches) -> Iterator[str]:
    # Where two of the tree's own tracks cross, nothing is left out.
    visits = Counter(item for branch in names for item in branch.left_out)
    for branch, name in names.items():
        for item in dict.fromkeys(branch.left_out):
            if item.reason is not Reason.CROSSING or visits[item] == 1:
                what = Phrase(f"left_out.{item.reason}") + _extent(item, stretches)
                yield _at(name, item.node, what)


def _barred(passed: Mapping[str, Iterable[int]], network: Network) -> Iterable[str]:
    """Each way once, where a track first meets it."""
    lines: dict[int, str] = {}
    for name, nodes in passed.items():
        for node in nodes:
            for way, cause in network.barred.get(node, {}).items():
                lines.setdefault(way, _at(name, node, Phrase("left_out.way", way=way, cause=cause)))
    return lines.values()


def _at(track: str, node: int, what: str) -> str:
    return Phrase("left_out.at", name=shown(track), node=node, what=what)


def _extent(item: LeftOut, stretches: Stretches) -> str:
    if item.towards is None:
        return ""
    branch = cut_tree(stretches, item.node, item.towards)
    ends = sum(not siding.is_through for siding in branch.sidings())
    key = "left_out.towards_ends" if ends else "left_out.towards"
    return Phrase(key, node=item.towards, ends=Phrase("map_count.dead_ends", n=ends))
