"""Places points on a line, with least gaps between some, and others as close as they can be."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import networkx as nx

_ORIGIN = -1


class Gap(NamedTuple):
    """Point `second` lies at least `size` after point `first`."""

    first: int
    second: int
    size: float


class Tie(NamedTuple):
    """Each unit between the two points costs `weight`."""

    first: int
    second: int
    weight: int


def earliest(order: Sequence[int], gaps: Iterable[Gap]) -> list[float]:
    """Every point as near to 0 as it can be. Each gap must run forwards in `order`."""
    places = [0.0] * len(order)
    turn = {point: index for index, point in enumerate(order)}
    for first, second, size in sorted(gaps, key=lambda gap: turn[gap.first]):
        places[second] = max(places[second], places[first] + size)
    return places


def closest(count: int, gaps: Iterable[Gap], ties: Iterable[Tie]) -> list[int]:
    """The places that cost least, and of those the earliest. Gaps are rounded to whole units.

    This linear program is the dual of a cheapest flow. An arc with room for more flow holds its
    two points at least a gap apart, and one that carries flow holds them at most so far apart.
    """
    flows: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    flows.add_nodes_from(range(count))
    widest: dict[tuple[int, int], float] = {}
    for first, second, size in gaps:
        widest[first, second] = max(size, widest.get((first, second), size))
    for (first, second), size in widest.items():
        flows.add_edge(first, second, weight=-round(size))
    for first, second, weight in ties:
        flows.add_edge(second, first, weight=0, capacity=weight)
        if (first, second) not in widest:
            flows.add_edge(first, second, weight=0, capacity=weight)
    flow = nx.network_simplex(flows)[1]
    residual: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    residual.add_weighted_edges_from((_ORIGIN, point, 0) for point in range(count))
    for first, second, key, arc in flows.edges(keys=True, data=True):
        carried = flow[first][second][key]
        if carried != arc.get("capacity"):
            residual.add_edge(first, second, weight=arc["weight"])
        if carried:
            residual.add_edge(second, first, weight=-arc["weight"])
    distances = nx.single_source_bellman_ford_path_length(residual, _ORIGIN)
    return [-int(distances[point]) for point in range(count)]
