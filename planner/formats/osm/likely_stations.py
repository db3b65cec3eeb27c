"""Finds the whole stations on a map."""

from collections.abc import Iterator
from statistics import median

from attrs import evolve, frozen

from planner.formats.osm.geometry import Point, metres
from planner.formats.osm.likely_yards import FEWEST_SIDINGS, place_of
from planner.formats.osm.railways import Railways
from planner.formats.osm.sections import Rails, from_a_switch, gather


@frozen
class LikelyStation:
    """`sidings` counts the tracks that are long enough; `through` of them have two switches.

    The import keeps some of them clear for the locomotive.
    """

    node: int
    sidings: int
    through: int
    lat: float
    lon: float
    place: str


def likely_stations(
    railways: Railways, places: list[tuple[str, Point]], main_line: bool = False
) -> list[LikelyStation]:
    """With `main_line`, those whose tracks are all tagged as the main line count too."""
    found = [_described(rails, railways, places) for rails in _stations(railways)]
    if main_line:
        found += _on_the_main_line(railways, places)
    found.sort(key=lambda station: (-station.sidings, station.node))
    for fewest in (FEWEST_SIDINGS, 2):
        if large := [own for own in found if own.sidings >= fewest]:
            return large
    return []


def _stations(railways: Railways) -> Iterator[Rails]:
    seen: set[tuple[int, ...]] = set()
    for node, arms in sorted(railways.network.links.items()):
        for arm in sorted(arms) if len(arms) > 2 else ():
            if (node, arm) in seen or arms[arm].is_main_line:
                continue
            stretches = railways.entered(node, arm)
            first = from_a_switch(stretches, node, arm)
            if first and not first.is_main_line and first.nodes[:2] not in seen:
                yield (rails := gather(stretches, first))
                seen.update(rails.by_step)


def _on_the_main_line(
    railways: Railways, places: list[tuple[str, Point]]
) -> Iterator[LikelyStation]:
    """Each terminus, by the switch of a dead end: what is imported depends on that node."""
    seen: set[tuple[int, ...]] = set()
    for node, arms in sorted(railways.network.links.items()):
        arm = next(iter(arms))
        if len(arms) > 1 or not arms[arm].is_main_line:
            continue
        first = from_a_switch(stretches := railways.entered(node, arm), node, arm)
        if first and first.nodes[:2] not in seen:
            rails = gather(stretches, first, switch := first.nodes[0])
            seen.update(rails.by_step)
            if any(own.stretch.is_main_line and rails.may_be_siding(own) for own in rails.sections):
                yield evolve(_described(rails, railways, places), node=switch)


def _described(rails: Rails, railways: Railways, places: list[tuple[str, Point]]) -> LikelyStation:
    network = railways.network
    sidings = list(filter(rails.may_be_siding, rails.sections))
    dead_ends = sum(map(rails.is_dead_end, sidings))
    # A node in the middle shows best where the station is. One of plain yard track is in no other.
    nodes = [node for own in sidings or rails.sections for node in own.stretch.nodes]
    points = [network.points[node] for node in nodes]
    middle = Point(median(point.lat for point in points), median(point.lon for point in points))
    node = min(
        nodes,
        key=lambda node: (len(network.links[node]) > 2, metres(middle, network.points[node]), node),
    )
    point = network.points[node]
    place = place_of(point, [own.stretch for own in sidings], places)
    return LikelyStation(node, len(sidings), len(sidings) - dead_ends, *point, place)
