"""Points all the sections of a station one way, and opens the loops that forbid it."""

import networkx as nx
from attrs import frozen

from planner.domain.language import Phrase
from planner.errors import InputError
from planner.formats.osm.sections import Rails, Section, SectionEnd

MAX_OPENINGS = 40

_MOST_TRIALS = 60
"""Places tried for each opening."""


@frozen
class Opening:
    """`end` was taken off its switch."""

    end: SectionEnd
    is_ring: bool
    """A train came round facing the same way. On a wye or balloon loop it came back turned."""


@frozen
class _Attempt:
    near: dict[Section, int]
    """Which end of each section is its near end."""
    turning: int
    """The joints at which two near ends meet, or two far ends."""
    circling: int
    """The sections that lie ahead of themselves."""
    loop: list[Section]
    """One loop to blame, if there is any fault."""


def point_one_way(rails: Rails) -> tuple[dict[Section, int], list[Opening]]:
    """The near end of each section, and where `rails` was opened to make that possible."""
    parted: list[tuple[Opening, list[SectionEnd]]] = []
    while (attempt := _attempt(rails)).loop:
        if len(parted) == MAX_OPENINGS:
            raise InputError(Phrase("in_map.many_loops", limit=MAX_OPENINGS))
        end = _best_opening(rails, attempt.loop)
        parted.append((Opening(end, is_ring=not attempt.turning), rails.part(end)))
    openings = []
    # A later opening may have made an earlier one needless.
    for opening, met in reversed(parted):
        rails.join(opening.end, met)
        if _attempt(rails).loop:
            rails.part(opening.end)
            openings.append(opening)
    return _attempt(rails).near, openings[::-1]


def _best_opening(rails: Rails, loop: list[Section]) -> SectionEnd:
    """It leaves the fewest faults. Then it makes only one new dead end, and that a long one."""

    def harm(end: SectionEnd) -> tuple[int, float]:
        stranded = sum(len(rails.joints[other]) == 1 for other in rails.joints[end])
        return stranded, -end[0].stretch.metres

    def faults(end: SectionEnd) -> tuple[bool, int, int]:
        met = rails.part(end)
        attempt = _attempt(rails)
        rails.join(end, met)
        return len(attempt.near) < len(rails.sections), attempt.turning, attempt.circling

    ends = [(section, end) for section in loop for end in (0, 1) if rails.joints[section, end]]
    return min(sorted(ends, key=harm)[:_MOST_TRIALS], key=faults)


def _attempt(rails: Rails) -> _Attempt:
    first = rails.sections[0]
    near, came_from = {first: 0}, {first: first}
    clashes = []
    for section in (queue := [first]):
        for end in (0, 1):
            for other, its_end in rails.joints[section, end]:
                wanted = its_end if end != near[section] else 1 - its_end
                if other not in near:
                    near[other], came_from[other] = wanted, section
                    queue.append(other)
                elif near[other] != wanted:
                    clashes.append((section, other))
    if clashes:
        return _Attempt(near, len(clashes), 0, _loop(came_from, *clashes[0]))
    graph = one_way_graph(rails, near)
    rings = [group for group in nx.strongly_connected_components(graph) if len(group) > 1]
    circling = {*nx.nodes_with_selfloops(graph)}.union(*rings)
    if not circling:
        return _Attempt(near, 0, 0, [])
    start = next(section for section in near if section in circling)
    return _Attempt(near, 0, len(circling), [edge[0] for edge in nx.find_cycle(graph, start)])


def _loop(came_from: dict[Section, Section], *sections: Section) -> list[Section]:
    """The way between two sections through the tree of the search."""
    paths = []
    for section in sections:
        paths.append(path := [section])
        while came_from[path[-1]] is not path[-1]:
            path.append(came_from[path[-1]])
    first, second = paths
    shared = first[-1]
    while first and second and first[-1] is second[-1]:
        shared = first.pop()
        second.pop()
    return [*first, shared, *second]


def one_way_graph(rails: Rails, near: dict[Section, int]) -> "nx.DiGraph[Section]":
    """With an edge from each section to those that start at its far end."""
    graph: nx.DiGraph[Section] = nx.DiGraph()
    graph.add_nodes_from(near)
    graph.add_edges_from(
        (section, child)
        for section in near
        for child, _ in rails.joints[section, 1 - near[section]]
    )
    return graph
