"""Places points on a line, with least gaps between some, and others as close as they can be."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import accumulate, chain, compress
from typing import Any, NamedTuple

import numpy as np

_Arc = tuple[int, int, int]
"""Its tail, its head, and the gap that it keeps between them."""
_MANY_POINTS, _MOST_STEPS = 1000, 40_000
"""With so many points, the search for the cheapest places is given up after so many steps."""
_SWEEPS = 2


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

    A very large and tangled problem gets places that keep the gaps, but may cost more.

    This linear program is the dual of a cheapest flow. An arc with room for more flow holds its
    two points at least a gap apart, and one that carries flow holds them at most so far apart.
    """
    widest: dict[tuple[int, int], float] = {}
    ties = list(ties)
    for first, second, size in gaps:
        widest[first, second] = max(size, widest.get((first, second), size))
    arcs = [(first, second, round(size)) for (first, second), size in widest.items()]
    places, excess = _first_places(count, arcs), [0] * count
    first_places, gap_arcs = list(places), list(arcs)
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
    if not _balance(arcs, room, excess, places):
        return _nudged(first_places, gap_arcs, ties)
    return _longest_paths(count, list(compress(arcs, room)))


def _balance(arcs: list[_Arc], room: list[Any], excess: list[int], places: list[int]) -> bool:
    """Successive shortest paths, with the places as potentials. Arc `n ^ 1` reverses arc `n`.

    False if it is given up.
    """
    steps = math.inf if len(places) < _MANY_POINTS else _MOST_STEPS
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
            if (steps := steps - len(reached) - len(heap)) < 0:
                return False
            for other, (own, _) in reached.items():
                places[other] += slack - own
            path = list(_way_back(point, reached, arcs))
            amount = min(excess[source], -excess[point], *(room[number] for number in path))
            excess[source] -= amount
            excess[point] += amount
            for number in path:
                room[number] -= amount
                room[number ^ 1] += amount
    return True


def _way_back(point: int, reached: dict[int, tuple[int, int]], arcs: list[_Arc]) -> Iterator[int]:
    while (by := reached[point][1]) >= 0:
        yield by
        point = arcs[by][0]


def _nudged(places: list[int], arcs: list[_Arc], ties: list[Tie]) -> list[int]:
    """Each point in turn moves as near to the median of its ties as its gaps allow."""
    before, after, tied = ([list[tuple[int, int]]() for _ in places] for _ in range(3))
    for tail, head, size in arcs:
        before[head].append((tail, size))
        after[tail].append((head, size))
    for first, second, weight in ties:
        tied[first].append((second, weight))
        tied[second].append((first, weight))
    points = [point for point, own in enumerate(tied) if own]
    for _ in range(_SWEEPS):
        for point in sorted(points, key=places.__getitem__, reverse=True):
            pulls = sorted((places[other], weight) for other, weight in tied[point])
            weights = list(accumulate(weight for _, weight in pulls))
            median = pulls[bisect_left(weights, weights[-1] / 2)][0]
            least = max((places[other] + size for other, size in before[point]), default=0)
            most = min((places[other] - size for other, size in after[point]), default=median)
            places[point] = max(least, min(median, most))
    return places


def _first_places(count: int, arcs: list[_Arc]) -> list[int]:
    """Gaps make no cycle, so one pass in their order finds the longest paths."""
    leaving: list[list[_Arc]] = [[] for _ in range(count)]
    waiting, places = [0] * count, [0] * count
    for arc in arcs:
        leaving[arc[0]].append(arc)
        waiting[arc[1]] += 1
    ready = [point for point in range(count) if not waiting[point]]
    # The list grows while it is read.
    for point in ready:
        for _, head, size in leaving[point]:
            places[head] = max(places[head], places[point] + size)
            waiting[head] -= 1
            if not waiting[head]:
                ready.append(head)
    return places if len(ready) == count else _longest_paths(count, arcs)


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
