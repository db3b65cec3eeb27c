"""The rails as a graph, and where a train can run on at each node."""

from collections import deque
from itertools import pairwise

from planner.errors import InputError
from planner.formats.osm import geometry
from planner.formats.osm.extract import Extract, Way

MAX_ARMS = 64

_SHARPEST_SWITCH = 60
_SHARPEST_BEND = 100
_SIGHT_METRES = 3


class Network:
    def __init__(self, extract: Extract) -> None:
        self.points, self.features = extract.points, extract.features
        self.links: dict[int, dict[int, Way]] = {}
        """Each node's neighbours, with the way that leads to each."""
        self.clipped: set[int] = set()
        """Nodes from which a way goes on to one that the file lacks."""
        for _, way in sorted(extract.ways.items()):
            for start, end in pairwise(way.nodes):
                if start not in self.points or end not in self.points:
                    self.clipped.update((start, end))
                elif start != end:
                    self.links.setdefault(start, {})[end] = way
                    self.links.setdefault(end, {})[start] = way
        for node, arms in self.links.items():
            if len(arms) > MAX_ARMS:
                raise InputError(
                    f"{len(arms):,} tracks meet at node {node}; the limit is {MAX_ARMS}"
                )

    def metres(self, start: int, end: int) -> float:
        return geometry.metres(self.points[start], self.points[end])

    def heading(self, node: int, neighbour: int) -> float:
        """The bearing of an arm, sighted past any nodes too close to show a direction."""
        before, sighted = node, neighbour
        while self.metres(node, sighted) < _SIGHT_METRES and len(self.links[sighted]) == 2:
            before, sighted = sighted, next(n for n in self.links[sighted] if n != before)
            if sighted == node:
                break
        return geometry.bearing(self.points[node], self.points[sighted])

    def onward(self, before: int, node: int) -> list[int]:
        """Where a train that comes from `before` can go without reversing, from left to right."""
        turns = self._turns(before, node)
        sharpest = _SHARPEST_BEND if len(turns) == 1 else _SHARPEST_SWITCH
        ahead = sorted((n for n in turns if abs(turns[n]) <= sharpest), key=turns.__getitem__)
        if self.is_crossing(node):
            return [arm for arm in ahead if self._are_opposite(node, before, arm)]
        return ahead

    def is_crossing(self, node: int) -> bool:
        """Two arms each way are a flat crossing unless tagged as a switch.

        The map does not say which two arms a single slip joins, so it counts as a crossing too.
        """
        arms, feature = self.links[node], self.features.get(node)
        if len(arms) == 4 and feature != "switch":
            return all(
                sum(abs(turn) > _SHARPEST_BEND for turn in self._turns(arm, node).values()) <= 1
                for arm in arms
            )
        return len(arms) > 2 and feature == "railway_crossing"

    def first_step(self, start: int, goal: int) -> int | None:
        """The neighbour of `start` on the way to `goal` that passes fewest nodes."""
        seen, queue = {goal}, deque([goal])
        while queue:
            node = queue.popleft()
            if start in self.links[node]:
                return node
            queue += (fresh := sorted(self.links[node].keys() - seen))
            seen.update(fresh)
        return None

    def _turns(self, before: int, node: int) -> dict[int, float]:
        course = self.heading(node, before) + 180
        arms = sorted(self.links[node].keys() - {before})
        return {arm: geometry.turn(course, self.heading(node, arm)) for arm in arms}

    def _are_opposite(self, node: int, first: int, second: int) -> bool:
        arms = sorted(self.links[node], key=lambda arm: self.heading(node, arm))
        if len(arms) % 2 == 0:
            return abs(arms.index(first) - arms.index(second)) == len(arms) // 2
        return self._straightest(first, node) == second and self._straightest(second, node) == first

    def _straightest(self, before: int, node: int) -> int:
        turns = self._turns(before, node)
        return min(turns, key=lambda arm: abs(turns[arm]))
