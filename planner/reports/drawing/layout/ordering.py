"""Orders the links from top to bottom, with few crossings.

A vertical line sweeps the station from near to far, one joint at a time. The links that it cuts
are its front. A joint replaces the links that arrive at it by those that leave it, and any link
that lies between those that arrive is crossed. A beam search keeps the best fronts.
"""

import heapq
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from operator import itemgetter
from typing import NamedTuple

from planner.reports.drawing.layout.network import Network

_MOST_PERMUTED = 4

# Costs, in the unit of `places`: about a slot.
_CROSSING, _SIDING_CROSSING = 1000, 1200
_OUT_OF_ORDER = 2

Front = tuple[int, ...]


_Step = tuple[int, int, Front, Front, "_Step | None"]
"""The cost so far, the index at which a joint's leaving links went into the front, those links,
the front after that, and the step before. It is a plain tuple, as very many are made."""


class _Wish(NamedTuple):
    """At one joint: the cost of each order of the links that leave, and the others' ranks."""

    leaving: tuple[tuple[Front, int], ...]
    arriving: tuple[tuple[int, int], ...]


class _Passage(NamedTuple):
    """The ways past a joint from one front, whatever the wish. `arriving` is from the top.

    Each opening has its cost, and the parts of the front above and below the links that leave.
    """

    arriving: Front
    openings: list[tuple[int, Front, Front]]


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


class Sweep:
    """`places` says roughly how far from the near end each joint lies. `width` is that of the beam.

    `joints` are in the order swept. What no wish bears on is kept from one search to the next.
    """

    def __init__(self, network: Network, places: Sequence[int], width: int) -> None:
        self._network, self._links = network, network.links
        self._places, self._width = places, width
        self.joints = list(_sweep_order(network))
        self._leftwards = sorted(self.joints, key=lambda joint: -places[joint])
        self._meetings: dict[tuple[int, bool], int | None] = {}
        self._passages: list[dict[Front, _Passage]] = [{} for _ in self.joints]
        self._found: dict[tuple[_Wish, ...], Front] = {}

    def top_to_bottom(self, wish: Sequence[int]) -> Front:
        """All links. Where crossings leave a choice, a siding with a smaller `wish` goes above."""
        onward = self._first_sidings(wish, onwards=True)
        backward = self._first_sidings(wish, onwards=False)
        wishes = tuple(
            _Wish(
                tuple(self._orders(joint, onward)), _ranks(self._network.arriving[joint], backward)
            )
            for joint in self.joints
        )
        # Many wishes for the whole come to the same at every joint.
        if wishes not in self._found:
            self._found[wishes] = self._search(wishes)
        return self._found[wishes]

    def _search(self, wishes: Sequence[_Wish]) -> Front:
        beam: list[_Step] = [(0, 0, (), (), None)]
        for joint, wish in zip(self.joints, wishes, strict=True):
            beam = self._passing(beam, joint, wish)
        steps = [beam[0]]
        while (earlier := steps[-1][-1]) is not None:
            steps.append(earlier)
        ordered: list[int] = []
        for joint, step in zip(self.joints, steps[-2::-1], strict=True):
            self._insert(ordered, joint, step)
        return tuple(ordered)

    def _passing(self, beam: list[_Step], joint: int, wish: _Wish) -> list[_Step]:
        """The beam after a joint."""
        orders, rank = wish.leaving, dict(wish.arriving)
        best: dict[Front, _Step] = {}
        passages, disorders = self._passages[joint], dict[Front, int]()
        for step in beam:
            cost, _, _, before, _ = step
            if (passage := passages.get(before)) is None:
                passage = passages[before] = self._passage(before, joint)
            arriving, openings = passage
            if arriving not in disorders:
                disorders[arriving] = _disorder(arriving, rank)
            cost += disorders[arriving]
            for toll, above, below in openings:
                for leaving, disorder in orders:
                    front, own = above + leaving + below, cost + toll + disorder
                    if (rival := best.get(front)) is None or own < rival[0]:
                        best[front] = own, len(above), leaving, front, step
        return sorted(best.values(), key=itemgetter(0))[: self._width]

    def _passage(self, front: Front, joint: int) -> _Passage:
        found = sorted(map(front.index, self._network.arriving[joint]))
        arriving = tuple(front[index] for index in found)
        cost, choices = 0, range(len(front) + 1)
        if arriving:
            first, last = found[0], found[-1] + 1
            crossed = tuple(link for link in front[first:last] if link not in arriving)
            for link in crossed:
                cost += _SIDING_CROSSING if self._links[link].is_siding else _CROSSING
            front = front[:first] + crossed + front[last:]
            choices = range(first, first + len(crossed) + 1)
        return _Passage(
            arriving,
            [(cost + self._overhang(joint, front, at), front[:at], front[at:]) for at in choices],
        )

    def _insert(self, ordered: list[int], joint: int, step: _Step) -> None:
        """Adds the links that leave a joint to all those that the sweep has met."""
        _, start, leaving, front, _ = step
        if not leaving:
            return
        end = start + len(leaving)
        above = front[start - 1] if start else None
        below = front[end] if end < len(front) else None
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
        ordered[at:at] = leaving

    def _orders(self, joint: int, rank: dict[int, int]) -> list[tuple[Front, int]]:
        leaving = tuple(sorted(self._network.leaving[joint], key=rank.__getitem__))
        if len(leaving) > _MOST_PERMUTED:
            return [(leaving, 0), (leaving[::-1], _OUT_OF_ORDER * len(leaving))]
        return [(order, _disorder(order, rank)) for order in permutations(leaving)]

    def _overhang(self, joint: int, front: Front, at: int) -> int:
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

    def _first_sidings(self, wish: Sequence[int], *, onwards: bool) -> dict[int, int]:
        """For each link, the least wish of the sidings that it leads to; last if there are none."""
        network, first = self._network, dict[int, int]()
        branches = network.leaving if onwards else network.arriving
        for joint in reversed(self.joints) if onwards else self.joints:
            for index in branches[joint]:
                link = self._links[index]
                ahead = [first[other] for other in branches[link.far if onwards else link.near]]
                own = wish[index]
                first[index] = own if link.is_siding else min([*ahead, len(self._links) + own])
        return first


def _ranks(links: Sequence[int], wish: dict[int, int]) -> tuple[tuple[int, int], ...]:
    wishes = sorted(wish[link] for link in links)
    return tuple((link, bisect_left(wishes, wish[link])) for link in links)


def _disorder(links: Sequence[int], rank: dict[int, int]) -> int:
    pairs = combinations(links, 2) if len(links) <= _MOST_PERMUTED else ()
    return _OUT_OF_ORDER * sum(rank[above] > rank[below] for above, below in pairs)
