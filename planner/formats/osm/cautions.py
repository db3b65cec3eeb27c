"""What the user must know of the tracks that a map gave."""

from collections.abc import Iterable, Mapping
from itertools import combinations

from planner.domain.language import Language, Phrase
from planner.domain.reach import SHORT_STRING, USUAL_STRING, Reach
from planner.domain.values import shown
from planner.formats.osm.layout import Layout
from planner.formats.osm.network import Network
from planner.formats.osm.running_lines import Sidings
from planner.formats.osm.station_layout import StationDraft
from planner.formats.osm.tree import Branch
from planner.formats.tables.faults import listed, tell, tell_of, warn_of


def tell_of_ends(root: Branch, layout: Layout, network: Network, say: Language) -> None:
    ends = {track.id: end for end, track in zip(root.sidings(), layout.dead_ends, strict=True)}
    if through := [name for name, end in ends.items() if end.is_through]:
        tracks = say.count("through", len(through), "map_count")
        tell(say("map_note.through", tracks=tracks, names=listed(through)))
    _warn_of_sidings(ends, network, say)


def tell_of_station(draft: StationDraft, sidings: Sidings, say: Language) -> None:
    tell(say("map_note.ends", near=draft.ends[0], far=draft.ends[1]))
    for opening in draft.openings:
        section, end = opening.end
        key = "map_note.ring" if opening.is_ring else "map_note.wye"
        tell(say(key, node=section.node(end), name=shown(draft.names[section])))
    if main := [draft.names[own] for own in draft.ways_in if own.is_outside]:
        tell_of(Phrase("map_note.main_line", names=listed(main)), say)
    if cut_off := [draft.names[own] for own in draft.ways_in if not own.is_outside]:
        warn_of(Phrase("map_note.no_main_line", names=listed(cut_off)), say)
    if clear := [name for name in draft.names.values() if name in draft.possible - sidings]:
        tell_of(Phrase("map_note.clear", names=listed(clear)), say)
    branches = {name: draft.branches[own] for own, name in draft.names.items() if name in sidings}
    _warn_of_sidings(branches, draft.network, say)


def tell_of_passages(reach: Reach, say: Language) -> None:
    """Up to half a usual string. The very shortest get a warning, as on any reading of a table."""
    for wagons in range(SHORT_STRING, USUAL_STRING // 2 + 1):
        if names := [name for name, own in reach.passages.items() if own.wagons == wagons]:
            tell_of(Phrase("map_note.narrow", n=wagons, names=listed(names)), say)


def _warn_of_sidings(sidings: Mapping[str, Branch], network: Network, say: Language) -> None:
    ends = sidings.items()
    if clipped := [name for name, end in ends if end.end in network.clipped]:
        warn_of(Phrase("map_note.clipped", names=listed(clipped)), say)
    if crossed := [name for name, end in ends if any(run.crossings for run in end.stretches)]:
        warn_of(Phrase("map_note.crossed", names=listed(crossed)), say)
    if roads := [name for name, end in ends if any(map(network.has_road, end.nodes))]:
        warn_of(Phrase("map_note.roads", names=listed(roads)), say)


def warn_of_humps(branches: Iterable[Branch], network: Network, say: Language) -> None:
    nodes = [node for branch in branches for node in branch.nodes if network.has_hump(node)]
    if nodes := list(dict.fromkeys(nodes)):
        some = ", ".join(map(str, nodes[:5])) + ", ..." * (len(nodes) > 5)
        warn_of(Phrase("map_note.hump", nodes=some), say)


def warn_of_gauges(branches: Iterable[Branch], say: Language) -> None:
    """An entry of mixed or untagged gauge lets in rails that share no wagons."""
    runs = (stretch for branch in branches for stretch in branch.stretches)
    gauges = {way.gauge for stretch in runs for way, _ in stretch.ways}
    for first, second in combinations(sorted(gauges, key=lambda gauge: gauge.words), 2):
        if first.differs(second):
            warn_of(Phrase("map_note.gauges", first=first.words, second=second.words), say)
            return
