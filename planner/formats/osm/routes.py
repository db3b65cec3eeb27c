"""The route by which a train reaches each switch, without reversing."""

import heapq
from itertools import count

from planner.formats.osm.stretches import Stretch, Stretches

LINK_METRES = 100
"""A shorter track between two switches is a link, such as a crossover: it holds no wagons."""

_LINK_PENALTY = 1000


class Routes:
    """Dijkstra's search over stretches, each of which is run once, in one direction.

    `main_line` allows routes along the main line; the entry track may always lie on it.
    """

    def __init__(self, stretches: Stretches, first: Stretch, main_line: bool) -> None:
        self.stretches = stretches
        self.order: list[Stretch] = []
        self.best: dict[int, Stretch | None] = {first.nodes[0]: None}
        """The stretch by which each switch is reached."""
        self.meetings: set[int] = set()
        """The switches that a second track reaches, which is more than a link."""
        self._taken: set[tuple[int, ...]] = set()
        self._search(first, main_line)

    def has_run(self, node: int, towards: int) -> bool:
        """In either direction."""
        back = self.stretches.leaving(node, towards).nodes[:-3:-1]
        return (node, towards) in self._taken or back in self._taken

    def _search(self, first: Stretch, main_line: bool) -> None:
        ties = count()
        queue = [(first.metres, next(ties), first, first.metres, True)]
        while queue:
            cost, _, stretch, since_fork, is_entry = heapq.heappop(queue)
            if not self._arrive(stretch, since_fork):
                continue
            forks = len(stretch.onward) > 1
            is_entry = is_entry and not forks
            for node in stretch.onward:
                ahead = self.stretches.leaving(stretch.end, node)
                if main_line or not ahead.is_main_line or (is_entry and stretch.is_main_line):
                    run = ahead.metres + (0 if forks else since_fork)
                    is_link = forks and bool(ahead.behind) and run < LINK_METRES
                    total = cost + ahead.metres + _LINK_PENALTY * is_link
                    heapq.heappush(queue, (total, next(ties), ahead, run, is_entry))

    def _arrive(self, stretch: Stretch, since_fork: float) -> bool:
        """Whether routes go on from the end of this stretch."""
        if self.has_run(stretch.nodes[0], stretch.nodes[1]):
            return False
        self.order.append(stretch)
        self._taken.add(stretch.nodes[:2])
        if not stretch.onward or self.best.setdefault(stretch.end, stretch) is stretch:
            return True
        if since_fork >= LINK_METRES:
            self.meetings.add(stretch.end)
        return False
