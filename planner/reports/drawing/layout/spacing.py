"""Places points on a line, with least gaps between some, and others as close as they can be."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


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
    # Only a station that is no tree needs it, and it takes a moment to load.
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    widest: dict[tuple[int, int], float] = {}
    for first, second, size in gaps:
        widest[first, second] = max(size, widest.get((first, second), size))
    arcs = []
    for first, second, weight in ties:
        arcs.append((second, first, weight, 0))
        if (first, second) not in widest:
            arcs.append((first, second, weight, 0))
    # Gaps make no cycle, so all flow passes a tie, and this is never used up.
    plenty = sum(arc[2] for arc in arcs) + 1
    arcs += [(first, second, plenty, round(size)) for (first, second), size in widest.items()]
    tails, heads, room, sizes = np.array(arcs, np.int64).reshape(-1, 4).T
    flows = SimpleMinCostFlow()
    numbers = flows.add_arcs_with_capacity_and_unit_cost(tails, heads, room, -sizes)
    if (status := flows.solve()) != flows.OPTIMAL:
        raise RuntimeError(f"no cheapest flow was found: {status}")
    carried = flows.flows(numbers)
    holds = np.concatenate([carried < room, carried > 0])
    residual = np.hstack([[tails, heads, sizes], [heads, tails, -sizes]])
    return _longest_paths(count, *residual[:, holds])


def _longest_paths(
    count: int, tails: NDArray[np.int64], heads: NDArray[np.int64], sizes: NDArray[np.int64]
) -> list[int]:
    """To each point from any other, by Bellman and Ford."""
    places = np.zeros(count, np.int64)
    for _ in range(count + 1):
        reached = places[tails] + sizes
        if (reached <= places[heads]).all():
            return list(map(int, places))
        np.maximum.at(places, heads, reached)
    raise RuntimeError("the gaps make a cycle")
