"""The rails from one switch to the next."""

from itertools import pairwise

from attrs import frozen

from planner.domain.language import Phrase
from planner.errors import InputError
from planner.formats.osm.extract import Way
from planner.formats.osm.network import Network

MAX_LOOKUPS = 10_000_000

_OVERHANG_METRES = 25


@frozen
class Stretch:
    """In one direction. It runs straight over flat crossings."""

    nodes: tuple[int, ...]
    ways: tuple[tuple[Way, float], ...]
    """The way and the metres of each step from node to node."""
    metres: float
    is_main_line: bool
    onward: tuple[int, ...]
    """The next node of each stretch that a train can go on to."""
    behind: tuple[int, ...]
    """The same for those that it could reach from the end only by reversing."""
    crossings: tuple[int, ...]
    overhang: float
    """The metres of it that lie behind its buffer stop."""
    is_blocked: bool
    """It ends at a buffer stop, though the rails go on."""

    @property
    def end(self) -> int:
        return self.nodes[-1]


class Stretches:
    """Traces each stretch once. Every search goes through here, so here its work is limited."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._traced: dict[tuple[int, int], Stretch] = {}
        self._lookups = 0

    def leaving(self, node: int, towards: int) -> Stretch:
        self._lookups += 1
        if self._lookups > MAX_LOOKUPS:
            raise InputError(Phrase("in_map.large_network"))
        if (node, towards) not in self._traced:
            self._traced[node, towards] = self._trace(node, towards)
        return self._traced[node, towards]

    def _trace(self, start: int, towards: int) -> Stretch:
        network = self.network
        nodes, onward = self._to_next_switch(start, towards)
        steps = [(network.links[a][b], network.metres(a, b)) for a, b in pairwise(nodes)]
        stop = self._buffer_stop(nodes, [metres for _, metres in steps])
        overhang = sum(metres for _, metres in steps[stop:])
        arms = network.links[nodes[-1]].keys() - {nodes[-2], *onward}
        is_switch = not network.is_crossing(nodes[-1]) and nodes[-1] not in network.turntables
        behind = sorted(arms) if is_switch else []
        # Mappers often draw a few metres of rail behind a buffer stop.
        blocked = stop < len(steps) and bool(onward or behind or overhang > _OVERHANG_METRES)
        if blocked:
            nodes, steps, onward, behind, overhang = nodes[: stop + 1], steps[:stop], [], [], 0
        return Stretch(
            nodes=tuple(nodes),
            ways=tuple(steps),
            metres=sum(metres for _, metres in steps),
            is_main_line=any(way.is_main_line for way, _ in steps),
            onward=tuple(onward),
            behind=tuple(behind),
            crossings=tuple(node for node in nodes[1:] if network.is_crossing(node)),
            overhang=overhang,
            is_blocked=blocked,
        )

    def _to_next_switch(self, start: int, towards: int) -> tuple[list[int], list[int]]:
        network, nodes = self.network, [start, towards]
        while True:
            before, node = nodes[-2:]
            onward = network.onward(before, node)
            is_switch = len(network.links[node]) > 2 and not network.is_crossing(node)
            if is_switch or not onward or node == start:
                return nodes, onward
            nodes.append(onward[0])

    def _buffer_stop(self, nodes: list[int], steps: list[float]) -> int:
        """The index of the node where a train must stop; the last, if there is no other."""
        from_open_end, run = len(self.network.links[nodes[0]]) == 1, 0.0
        for index, metres in enumerate(steps, start=1):
            run += metres
            own = from_open_end and run <= _OVERHANG_METRES
            if self.network.features.get(nodes[index]) == "buffer_stop" and not own:
                return index
        return len(steps)
