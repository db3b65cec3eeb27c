"""The station as a diagram shows it: joints, which are numbered, and the links between them."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property

import networkx as nx
from attrs import frozen

ROW = 2
"""Levels from one track to the next. Only a crossover lies in between."""


@frozen
class Link:
    """A track between two joints. One with no `track` is part of a complex switch."""

    track: str | None
    near: int
    far: int
    is_siding: bool = False


class Network:
    """A joint is a switch or the free end of a track. Links are known by their index.

    Tracks that meet share a joint only if each of them leads to each on the other side. Otherwise
    the diagram would show routes that do not exist, so links without a track join them.
    """

    def __init__(self, graph: "nx.DiGraph[str]", sidings: Iterable[str]) -> None:
        far = {name: ("far", frozenset(graph.succ[name]) or name) for name in graph}
        near = {name: ("near", frozenset(graph.pred[name]) or name) for name in graph}
        meetings = dict.fromkeys((far[parent], near[child]) for parent, child in graph.edges)
        count = Counter(end for meeting in meetings for end in meeting)
        joined: dict[Hashable, Hashable] = {}
        for before, after in meetings:
            if count[before] == 1:
                joined[before] = after
            elif count[after] == 1:
                joined[after] = before
        numbers: dict[Hashable, int] = {}

        def joint(end: Hashable) -> int:
            return numbers.setdefault(joined.get(end, end), len(numbers))

        sidings = set(sidings)
        self.links = [
            Link(name, joint(near[name]), joint(far[name]), name in sidings) for name in graph
        ]
        self.links += [Link(None, joint(a), joint(b)) for a, b in meetings if joint(a) != joint(b)]
        self.index: Mapping[str, int] = {name: index for index, name in enumerate(graph)}
        self.joints = range(len(numbers))
        self.arriving: Sequence[list[int]] = [[] for _ in self.joints]
        self.leaving: Sequence[list[int]] = [[] for _ in self.joints]
        for index, link in enumerate(self.links):
            self.leaving[link.near].append(index)
            self.arriving[link.far].append(index)

    def meeting(self, joint: int) -> list[int]:
        return self.arriving[joint] + self.leaving[joint]

    def is_free_end(self, joint: int) -> bool:
        return not (self.arriving[joint] and self.leaving[joint])

    def has_free_end(self, link: Link) -> bool:
        return self.is_free_end(link.near) or self.is_free_end(link.far)

    @cached_property
    def near_to_far(self) -> list[int]:
        """The joints, each after all those that lead to it."""
        graph: nx.DiGraph[int] = nx.DiGraph((link.near, link.far) for link in self.links)
        return list(nx.topological_sort(graph))

    @cached_property
    def before(self) -> Mapping[int, int]:
        """For each joint, itself and all that lead to it, as a set of bits."""
        found: dict[int, int] = defaultdict(int)
        for joint in self.near_to_far:
            found[joint] |= 1 << joint
            for link in self.leaving[joint]:
                found[self.links[link].far] |= found[joint]
        return found

    @cached_property
    def beyond(self) -> Mapping[int, int]:
        """For each joint, itself and all that it leads to, as a set of bits."""
        found: dict[int, int] = defaultdict(int)
        for joint in reversed(self.near_to_far):
            found[joint] |= 1 << joint
            for link in self.arriving[joint]:
                found[self.links[link].near] |= found[joint]
        return found

    @cached_property
    def crossovers(self) -> set[int]:
        """The running tracks that are the only way from one line across to another."""
        return {
            index
            for index, link in enumerate(self.links)
            if not link.is_siding and len(self.leaving[link.near]) > 1
            if len(self.arriving[link.far]) > 1
            if not any(
                self.beyond[self.links[other].far] >> link.far & 1
                for other in self.leaving[link.near]
                if other != index
            )
        }


@frozen
class Layout:
    """The level of each link and of each joint, in half rows from the top.

    A link runs level, and slants at either end to the level of its joint there.
    Joints whose slants share a level lie from left to right as in `order`.
    """

    network: Network
    order: Sequence[int]
    link_level: Sequence[int]
    joint_level: Sequence[int]

    def rise(self, link: int, joint: int) -> int:
        """The levels from a joint down to one of its links."""
        return self.link_level[link] - self.joint_level[joint]

    def climb(self, link: int) -> int:
        """The levels that a link's two slants cover."""
        own = self.network.links[link]
        return abs(self.rise(link, own.near)) + abs(self.rise(link, own.far))

    def upside_down(self) -> "Layout":
        bottom = max(*self.link_level, *self.joint_level)
        links, joints = ([bottom - at for at in own] for own in (self.link_level, self.joint_level))
        return Layout(self.network, self.order, links, joints)

    @property
    def crossings(self) -> int:
        passing: set[int] = set()
        count = 0
        for joint in self.order:
            arriving, leaving = self.network.arriving[joint], self.network.leaving[joint]
            levels = [self.joint_level[joint], *(self.link_level[link] for link in arriving)]
            passing -= {self.link_level[link] for link in arriving}
            count += len(passing.intersection(range(min(levels), max(levels))))
            passing |= {self.link_level[link] for link in leaving}
        return count
