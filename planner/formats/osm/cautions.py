"""What the user must know of the tracks that a map gave."""

from collections.abc import Iterable, Mapping
from itertools import combinations

from planner.domain.values import shown
from planner.formats.osm.layout import Layout
from planner.formats.osm.network import Network
from planner.formats.osm.running_lines import Sidings
from planner.formats.osm.station_layout import StationDraft
from planner.formats.osm.tree import Branch
from planner.formats.tables.notes import counted, listed, tell, warn


def tell_of_ends(root: Branch, layout: Layout, network: Network) -> None:
    ends = {track.id: end for end, track in zip(root.sidings(), layout.dead_ends, strict=True)}
    if through := [name for name, end in ends.items() if end.is_through]:
        tell(
            f"To break loops, {counted(len(through), 'through track')} will be used from one end, "
            f"with a clearance at both: {listed(through)}."
        )
    _warn_of_sidings(ends, network)


def tell_of_station(draft: StationDraft, sidings: Sidings) -> None:
    near, far = draft.ends
    tell(f"The near end of every track is its {near} end, and the far end is its {far} end.")
    for opening in draft.openings:
        section, end = opening.end
        tell(
            f"A {'ring' if opening.is_ring else 'wye or balloon loop'} is opened at node "
            f"{section.node(end)}: track {shown(draft.names[section])} ends there."
        )
    if main := [draft.names[own] for own in draft.ways_in if own.is_outside]:
        tell(f"The main line is a headshunt that takes any string: {listed(main)}.")
    if cut_off := [draft.names[own] for own in draft.ways_in if not own.is_outside]:
        warn(
            "the station meets no main line, so these are taken as the way in, with room for any "
            f"string: {listed(cut_off)}; if the rails do end there, give each a capacity"
        )
    if clear := [name for name in draft.names.values() if name in draft.possible - sidings]:
        tell(
            f"Kept clear for the locomotive: {listed(clear)}. "
            "To choose otherwise, give --keep-clear or --siding, or edit the column role."
        )
    branches = {name: draft.branches[own] for own, name in draft.names.items() if name in sidings}
    _warn_of_sidings(branches, draft.network)


def _warn_of_sidings(sidings: Mapping[str, Branch], network: Network) -> None:
    ends = sidings.items()
    if clipped := [name for name, end in ends if end.end in network.clipped]:
        warn(f"these run off the map, and may not be dead ends: {listed(clipped)}")
    if crossed := [name for name, end in ends if any(run.crossings for run in end.stretches)]:
        warn(f"these have a flat crossing, which capacities do not keep clear: {listed(crossed)}")
    if roads := [name for name, end in ends if any(map(network.has_road, end.nodes))]:
        warn(
            "these have a level or foot crossing, which capacities do not keep clear: "
            f"{listed(roads)}"
        )


def warn_of_gauges(branches: Iterable[Branch]) -> None:
    """An entry of mixed or untagged gauge lets in rails that share no wagons."""
    runs = (stretch for branch in branches for stretch in branch.stretches)
    gauges = sorted({way.gauge for stretch in runs for way, _ in stretch.ways}, key=str)
    for first, second in combinations(gauges, 2):
        if first.differs(second):
            warn(
                f"the tracks differ in gauge, {first} against {second}, and the entry does not "
                "show which is meant; enter on a track of one gauge, or remove the others"
            )
            return
