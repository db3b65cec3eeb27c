"""The rails as a graph, and where a train can run on at each node."""

from collections import deque
from collections.abc import Container, Iterator
from itertools import pairwise

from planner.domain.language import Phrase
from planner.errors import InputError
from planner.formats.osm import geometry
from planner.formats.osm.extract import Extract, Way
from planner.formats.osm.gauge import Gauge
from planner.formats.osm.lifecycle import DELETED

MAX_ARMS = 64

_SHARPEST_SWITCH = 60
_SHARPEST_BEND = 100
_SIGHT_METRES = 3
_ROAD_CROSSINGS = ("level_crossing", "crossing", "tram_level_crossing", "tram_crossing")


class Network:
    """The rails in use, less those of `other_gauges`."""

    def __init__(self, extract: Extract, other_gauges: Container[Gauge] = ()) -> None:
        self.points, self.features = extract.points, extract.features
        self.turntables = extract.turntables
        self.links: dict[int, dict[int, Way]] = {}
        """Each node's neighbours, with the way that leads to each."""
        self.clipped: set[int] = set()
        """Nodes from which a way goes on to one that the file lacks."""
        self.barred: dict[int, dict[int, str]] = {}
        """The ways that leave a node but take no train, each with the cause."""
        self._crossings: set[int] = set()
        unusable = {}
        for number, way in sorted(extract.ways.items()):
            if way.out_of_use or way.gauge in other_gauges:
                unusable[number] = way
            else:
                self._link(way)
        self._bar(unusable)

    def _link(self, way: Way) -> None:
        for start, end in _steps(way):
            if start not in self.points or end not in self.points:
                self.clipped.add(start)
            else:
                self._add_arm(start, end, way)

    def _add_arm(self, node: int, neighbour: int, way: Way) -> None:
        arms = self.links.setdefault(node, {})
        arms[neighbour] = way
        if len(arms) > MAX_ARMS:
            raise InputError(Phrase("in_map.many_arms", node=node, limit=MAX_ARMS))

    def _bar(self, ways: dict[int, Way]) -> None:
        """A flat crossing that has lost an arm would pass for a switch, so it is noted first."""
        lost = {}
        for number, way in ways.items():
            for start, end in _steps(way):
                if end not in self.links.get(start, ()):
                    cause = Phrase(f"barred.{way.out_of_use or 'gauge'}", gauge=way.gauge.words)
                    self.barred.setdefault(start, {})[number] = cause
                    if way.out_of_use != DELETED and {start, end} <= self.points.keys():
                        lost[start, end] = way
        forks = [node for node in self.barred if len(self.links.get(node, ())) == 3]
        for (start, end), way in lost.items():
            self._add_arm(start, end, way)
        self._crossings = set(filter(self.is_crossing, forks))
        for start, end in lost:
            del self.links[start][end]
            if not self.links[start]:
                del self.links[start]

    def has_road(self, node: int) -> bool:
        """A road or a footpath crosses here."""
        return self.features.get(node) in _ROAD_CROSSINGS

    def has_hump(self, node: int) -> bool:
        """The crest of a hump, or a retarder below one."""
        return self.features.get(node) in ("hump_yard", "rail_brake", "retarder")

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
        if node in self.turntables:
            return []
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
        if node in self.turntables:
            return False
        arms, feature = self.links[node], self.features.get(node)
        if len(arms) == 4 and feature != "switch":
            return all(
                sum(abs(turn) > _SHARPEST_BEND for turn in self._turns(arm, node).values()) <= 1
                for arm in arms
            )
        return len(arms) > 2 and (feature == "railway_crossing" or node in self._crossings)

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


def _steps(way: Way) -> Iterator[tuple[int, int]]:
    """From each node to the next, in both directions."""
    for start, end in pairwise(way.nodes):
        if start != end:
            yield from ((start, end), (end, start))
