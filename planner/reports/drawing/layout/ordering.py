"""Orders the links from top to bottom, with few crossings.

A vertical line sweeps the station from near to far, one joint at a time. The links that it cuts
are its front. A joint replaces the links that arrive at it by those that leave it, and any link
that lies between those that arrive is crossed. A beam search keeps the best fronts.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from planner.reports.drawing.layout.network import Network

_MOST_PERMUTED = 4

# Costs, in the unit of `places`: about a slot.
_CROSSING, _SIDING_CROSSING = 1000, 1200
_OUT_OF_ORDER = 2

Front = tuple[int, ...]


class _Sweep(NamedTuple):
    """At its last joint, the links `leaving` went into the front from index `at`."""

    cost: float
    front: Front
    at: int
    leaving: Front
    earlier: "_Sweep | None"


def top_to_bottom(
    network: Network, places: Sequence[float], wish: Sequence[float], width: int
) -> tuple[list[int], list[int]]:
    """All links from the top, and the joints in the order swept.

    `places` says roughly how far from the near end each joint lies. Where crossings leave a choice,
    a siding with a smaller `wish` goes above. `width` is that of the beam.
    """
    joints = list(_sweep_order(network))
    search = _Search(network, joints, places, wish)
    beam = [_Sweep(0, (), 0, (), None)]
    for joint in joints:
        best: dict[Front, _Sweep] = {}
        for sweep in beam:
            for after in search.passing(sweep, joint):
                if after.front not in best or after.cost < best[after.front].cost:
                    best[after.front] = after
        beam = heapq.nsmallest(width, best.values(), key=lambda sweep: sweep.cost)
    steps = [beam[0]]
    while (earlier := steps[-1].earlier) is not None:
        steps.append(earlier)
    ordered: list[int] = []
    for joint, step in zip(joints, steps[-2::-1], strict=True):
        search.insert(ordered, joint, step)
    return ordered, joints


def _sweep_order(network: Network) -> Iterator[int]:
    """Small branches first, and a track with a free near end only when it is needed.

    That keeps the front short, so that a bad choice is soon found out.
    """
    links, before, beyond = network.links, network.before, network.beyond
    waiting = [len(arriving) for arriving in network.arriving]
    starts = [joint for joint in network.joints if not waiting[joint]]
    ready: list[tuple[int, int]] = []
    blocked: set[int] = set()
    swept = 0
    while ready or starts:
        if ready:
            joint = heapq.heappop(ready)[1]
        else:
            next_up = min(blocked, key=lambda j: ((before[j] & ~swept).bit_count(), j), default=-1)
            needed = (j for j in starts if not blocked or before[next_up] >> j & 1)
            joint = max(needed, key=lambda j: beyond[j].bit_count())
            starts.remove(joint)
        yield joint
        swept |= 1 << joint
        for far in (links[link].far for link in network.leaving[joint]):
            waiting[far] -= 1
            blocked.add(far)
            if not waiting[far]:
                blocked.remove(far)
                heapq.heappush(ready, (beyond[far].bit_count(), far))


class _Search:
    def __init__(
        self,
        network: Network,
        joints: Sequence[int],
        places: Sequence[float],
        wish: Sequence[float],
    ) -> None:
        self._wish = wish
        self._network, self._links, self._places = network, network.links, places
        self._leftwards = sorted(joints, key=lambda joint: -places[joint])
        self._onward = self._first_sidings(joints[::-1], onwards=True)
        self._backward = self._first_sidings(joints, onwards=False)
        self._meetings: dict[tuple[int, bool], int | None] = {}

    def passing(self, sweep: _Sweep, joint: int) -> Iterator[_Sweep]:
        """Each way in which the sweep can pass a joint."""
        front, arriving = sweep.front, self._network.arriving[joint]
        cost, choices = sweep.cost, range(len(front) + 1)
        if arriving:
            found = sorted(map(front.index, arriving))
            first, last = found[0], found[-1] + 1
            crossed = tuple(link for link in front[first:last] if link not in arriving)
            for link in crossed:
                cost += _SIDING_CROSSING if self._links[link].is_siding else _CROSSING
            cost += _disorder([front[index] for index in found], self._backward)
            front = front[:first] + crossed + front[last:]
            choices = range(first, first + len(crossed) + 1)
        orders = self._orders(joint)
        for at in choices:
            own = cost + self._overhang(joint, front, at)
            for leaving, disorder in orders:
                yield _Sweep(own + disorder, front[:at] + leaving + front[at:], at, leaving, sweep)

    def insert(self, ordered: list[int], joint: int, step: _Sweep) -> None:
        """Adds the links that leave a joint to all those that the sweep has met."""
        if not step.leaving:
            return
        end = step.at + len(step.leaving)
        above = step.front[step.at - 1] if step.at else None
        below = step.front[end] if end < len(step.front) else None
        gap = range(
            0 if above is None else ordered.index(above) + 1,
            len(ordered) if below is None else ordered.index(below),
        )
        arriving = self._network.arriving[joint]
        at = next((index + 1 for index in gap if ordered[index] in arriving), None)
        if at is None:
            # The links in the gap have ended. Each stays beside the line that it belongs to.
            lower = (
                index
                for index in gap
                if self._parting(ordered[index], below) > self._parting(ordered[index], above)
            )
            at = next(lower, gap.stop)
        ordered[at:at] = step.leaving

    def _orders(self, joint: int) -> list[tuple[Front, float]]:
        leaving = tuple(sorted(self._network.leaving[joint], key=self._onward.__getitem__))
        if len(leaving) > _MOST_PERMUTED:
            return [(leaving, 0), (leaving[::-1], _OUT_OF_ORDER * len(leaving))]
        return [(order, _disorder(order, self._onward)) for order in permutations(leaving)]

    def _overhang(self, joint: int, front: Front, at: int) -> float:
        """How far apart a free end pushes the two joints of the loop that it lies in."""
        if not self._network.is_free_end(joint) or not 0 < at < len(front):
            return 0
        above, below = self._links[front[at - 1]], self._links[front[at]]
        before, beyond, places = self._network.before, self._network.beyond, self._places
        if self._network.arriving[joint]:
            closing = self._meeting(beyond[above.far] & beyond[below.far], rightmost=False)
            return 0 if closing is None else max(places[joint] - places[closing], 0)
        opening = self._meeting(before[above.near] & before[below.near], rightmost=True)
        return 0 if opening is None else max(places[opening] - places[joint], 0)

    def _parting(self, link: int, other: int | None) -> float:
        """The place of the last joint from which both links are reached."""
        if other is None:
            return -2
        before = self._network.before
        shared = before[self._links[link].far] & before[self._links[other].near]
        joint = self._meeting(shared, rightmost=True)
        return -1 if joint is None else self._places[joint]

    def _meeting(self, joints: int, *, rightmost: bool) -> int | None:
        """The rightmost or the leftmost of a set of joints."""
        if (joints, rightmost) not in self._meetings:
            order = self._leftwards if rightmost else reversed(self._leftwards)
            self._meetings[joints, rightmost] = next((j for j in order if joints >> j & 1), None)
        return self._meetings[joints, rightmost]

    def _first_sidings(self, joints: Sequence[int], *, onwards: bool) -> dict[int, float]:
        """For each link, the least wish of the sidings that it leads to; last if there are none."""
        network, first = self._network, dict[int, float]()
        branches = network.leaving if onwards else network.arriving
        for joint in joints:
            for index in branches[joint]:
                link = self._links[index]
                ahead = [first[other] for other in branches[link.far if onwards else link.near]]
                own = self._wish[index]
                first[index] = own if link.is_siding else min([*ahead, len(self._links) + own])
        return first


def _disorder(links: Sequence[int], rank: dict[int, float]) -> float:
    pairs = combinations(links, 2) if len(links) <= _MOST_PERMUTED else ()
    return _OUT_OF_ORDER * sum(rank[above] > rank[below] for above, below in pairs)
