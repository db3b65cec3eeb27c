"""What the user must know of the tracks that a map gave."""

from itertools import combinations

from planner.formats.osm.layout import Layout
from planner.formats.osm.network import Network
from planner.formats.osm.tree import Branch
from planner.formats.tables.notes import counted, listed, tell, warn


def tell_of_ends(root: Branch, layout: Layout, network: Network) -> None:
    ends = [(end, track.id) for end, track in zip(root.sidings(), layout.dead_ends, strict=True)]
    if through := [name for end, name in ends if end.is_through]:
        tell(
            f"To break loops, {counted(len(through), 'through track')} will be used from one end, "
            f"with a clearance at both: {listed(through)}."
        )
    if clipped := [name for end, name in ends if end.end in network.clipped]:
        warn(f"these run off the map, and may not be dead ends: {listed(clipped)}")
    if crossed := [name for end, name in ends if any(run.crossings for run in end.stretches)]:
        warn(f"these have a flat crossing, which capacities do not keep clear: {listed(crossed)}")
    if roads := [name for end, name in ends if any(map(network.has_road, end.nodes))]:
        warn(
            "these have a level or foot crossing, which capacities do not keep clear: "
            f"{listed(roads)}"
        )


def warn_of_gauges(root: Branch) -> None:
    """An entry of mixed or untagged gauge lets in rails that share no wagons."""
    runs = (stretch for branch in root.walk() for stretch in branch.stretches)
    gauges = sorted({way.gauge for stretch in runs for way, _ in stretch.ways}, key=str)
    for first, second in combinations(gauges, 2):
        if first.differs(second):
            warn(
                f"the tracks differ in gauge, {first} against {second}, and the entry does not "
                "show which is meant; enter on a track of one gauge, or remove the others"
            )
            return
