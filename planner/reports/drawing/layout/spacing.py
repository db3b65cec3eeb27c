"""Places points on a line, with least gaps between some, and others as close as they can be."""

import math
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np

_Arc = tuple[int, int, int]
"""Its tail, its head, and the gap that it keeps between them."""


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
    widest: dict[tuple[int, int], float] = {}
    for first, second, size in gaps:
        widest[first, second] = max(size, widest.get((first, second), size))
    arcs = [(first, second, round(size)) for (first, second), size in widest.items()]
    places, excess = _longest_paths(count, arcs), [0] * count
    # The room of each arc, and that of its reverse, which is the flow that it carries.
    rooms = [(math.inf, 0)] * len(arcs)
    for first, second, weight in ties:
        # A tie carries its weight either way, and starts full towards its earlier point.
        flow = weight * ((places[first] > places[second]) - (places[first] < places[second]))
        excess[first] -= flow
        excess[second] += flow
        arcs.append((first, second, 0))
        rooms.append((weight - flow, weight + flow))
    arcs = [arc for own in arcs for arc in (own, (own[1], own[0], -own[2]))]
    room = list(chain(*rooms))
    _balance(arcs, room, excess, places)
    return _longest_paths(count, list(compress(arcs, room)))


def _balance(arcs: list[_Arc], room: list[Any], excess: list[int], places: list[int]) -> None:
    """Successive shortest paths, with the places as potentials. Arc `n ^ 1` reverses arc `n`."""
    leaving: list[list[tuple[int, int, int]]] = [[] for _ in places]
    for number, (tail, head, size) in enumerate(arcs):
        leaving[tail].append((number, head, size))
    # Any order gives the same cost, but this one is the quickest.
    for source in sorted(range(len(places)), key=places.__getitem__, reverse=True):
        while excess[source] > 0:
            reached, heap = dict[int, tuple[int, int]](), [(0, 0, source, -1)]
            while True:
                slack, _, point, by = heappop(heap)
                if point in reached:
                    continue
                reached[point] = slack, by
                if excess[point] < 0:
                    break
                for number, head, size in leaving[point]:
                    if room[number] and head not in reached:
                        more = places[head] - places[point] - size
                        heappush(heap, (slack + more, excess[head], head, number))
            for other, (own, _) in reached.items():
                places[other] += slack - own
            path = [by]
            while (tail := arcs[path[-1]][0]) != source:
                path.append(reached[tail][1])
            amount = min(excess[source], -excess[point], *(room[number] for number in path))
            excess[source] -= amount
            excess[point] += amount
            for number in path:
                room[number] -= amount
                room[number ^ 1] += amount


def _longest_paths(count: int, arcs: list[_Arc]) -> list[int]:
    """To each point from any other, by Bellman and Ford."""
    tails, heads, sizes = np.array(arcs, np.int64).reshape(-1, 3).T
    places = np.zeros(count, np.int64)
    for _ in range(count + 1):
        reached = places[tails] + sizes
        if (reached <= places[heads]).all():
            return list(map(int, places))
        np.maximum.at(places, heads, reached)
    raise RuntimeError("the gaps make a cycle")
