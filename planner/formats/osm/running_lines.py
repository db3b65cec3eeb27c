"""Chooses which tracks to keep clear, so that the locomotive can work as many sidings as possible.

The first choice only joins every siding to one piece of running track: a connected dominating set,
found greedily. It is then improved one change at a time, judged by the station's real routes.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice, zip_longest

import networkx as nx
from attrs import frozen

Sidings = frozenset[str]

_MOST_STARTS = 4
_MOST_NEIGHBOURS = 8
_WORK = 15_000
"""The choices that are judged, times the tracks of the station. A clock would not repeat."""


@frozen
class Verdict:
    score: float
    wanting: Sidings
    """The sidings that are out of reach, or take only short strings."""
    narrow: Sidings
    """Those that take less than a usual string."""
    runs_round: bool


@frozen
class Choice:
    graph: "nx.DiGraph[str]"
    """From each track to those that start at its far end."""
    metres: Mapping[str, float]
    possible: Sidings
    """Sidings, unless they must be kept clear."""
    required: Sidings
    """Those of them that the user wants as sidings."""
    spare: Sidings
    """Short through tracks. One becomes a siding only if wagons must change sides on it."""
    ways_in: frozenset[str]
    """The main line's tracks. The sidings stay joined to one of them."""


def choose_sidings(choice: Choice, judge: Callable[[Sidings], Verdict]) -> Sidings:
    starts = [_Search(choice, start) for start in _starts(choice)]
    search = max(starts, key=lambda search: len(search.first))
    return search.improved(judge)


def _starts(choice: Choice) -> list[str]:
    """A track in each of the pieces of running track that meet most sidings."""
    graph = choice.graph.to_undirected(as_view=True)
    clear = graph.subgraph(graph.nodes - choice.possible)
    pieces = sorted(map(sorted, nx.connected_components(clear)))
    pieces = [piece for piece in pieces if choice.ways_in.intersection(piece)] or pieces
    pieces.sort(key=lambda piece: -len(nx.node_boundary(graph, piece)))
    starts = [piece[0] for piece in pieces[:_MOST_STARTS]]
    free = sorted(choice.possible - choice.required) or sorted(choice.possible)
    # With no main line to start from, the headshunt may be one of the long tracks.
    return starts if choice.ways_in else [*starts, max(free, key=graph.degree)]


class _Search:
    """`start` is a running track, to which all sidings are joined."""

    def __init__(self, choice: Choice, start: str) -> None:
        self._choice, self._start = choice, start
        self._neighbours = {
            track: [*nx.all_neighbors(choice.graph, track)] for track in choice.graph
        }
        self.first = self._without_waste(self._greedy())

    def improved(self, judge: Callable[[Sidings], Verdict]) -> Sidings:
        best, verdict = self.first, judge(self.first)
        tried, trials = {best}, _WORK // len(self._neighbours)
        while True:
            for sidings in self._changes(best, verdict):
                if sidings in tried or not self._joins_all(sidings):
                    continue
                if len(tried) > trials:
                    return best
                tried.add(sidings)
                if (new := judge(sidings)).score > verdict.score:
                    best, verdict = sidings, new
                    break
            else:
                return best

    def _spread(self, start: str, sidings: Sidings) -> set[str]:
        """The running track that hangs together with `start`, and the sidings that meet it."""
        found, pending = {start}, [start]
        while pending:
            for track in self._neighbours[pending.pop()]:
                if track not in found:
                    found.add(track)
                    if track not in sidings:
                        pending.append(track)
        return found

    def _joins_all(self, sidings: Sidings) -> bool:
        joined = self._spread(self._start, sidings)
        return bool(sidings) and self._start not in sidings and sidings - joined <= self._cut_off

    def _greedy(self) -> Sidings:
        """Gives up, again and again, the siding that has most others behind it."""
        choice = self._choice
        sidings = choice.possible - ({self._start} - choice.required)
        behind = {siding: self._spread(siding, sidings) & sidings for siding in sidings}
        joined = self._spread(self._start, sidings) & sidings
        while offers := [
            (len(behind[siding] - joined), -choice.metres[siding], siding)
            for siding in (joined & sidings) - choice.required
            if not behind[siding] <= joined
        ]:
            *_, siding = max(offers)
            joined |= behind[siding]
            sidings -= {siding}
        self._cut_off = sidings - joined
        """Only sidings that the user requires can cut others off."""
        return sidings

    def _without_waste(self, sidings: Sidings) -> Sidings:
        for track in self._given_up(sidings):
            if self._joins_all(sidings | {track}):
                sidings |= {track}
        return sidings

    def _given_up(self, sidings: Sidings) -> list[str]:
        return self._shortest_first(self._choice.possible - sidings)[::-1]

    def _shortest_first(self, tracks: Iterable[str]) -> list[str]:
        return sorted(tracks, key=lambda track: (self._choice.metres[track], track))

    def _changes(self, sidings: Sidings, verdict: Verdict) -> Iterator[Sidings]:
        """The likeliest first, since on a large station not all are tried."""
        choice = self._choice
        if not verdict.runs_round:
            yield from (sidings - loop for loop in self._loops(sidings))
        free = sidings - choice.required
        nearby = (self._nearest_first(own, free) for own in (verdict.wanting, verdict.narrow))
        for siding in dict.fromkeys(own for pair in zip_longest(*nearby) for own in pair if own):
            yield self._without_waste_near(sidings - {siding}, siding)
            yield sidings - {siding}
        yield from (sidings | {track} for track in self._given_up(sidings))
        if verdict.wanting and not verdict.runs_round:
            yield from (sidings | {track} for track in self._shortest_first(choice.spare)[::-1])

    def _without_waste_near(self, sidings: Sidings, cleared: str) -> Sidings:
        """A track that was kept clear beside the one now cleared may be needed no longer."""
        given_up = self._choice.possible - sidings - {cleared}
        for track in islice(self._nearest_first(frozenset([cleared]), given_up), _MOST_NEIGHBOURS):
            if self._joins_all(sidings | {track}):
                return sidings | {track}
        return sidings

    def _nearest_first(self, wanting: Sidings, sidings: Sidings) -> Iterator[str]:
        layers = nx.bfs_layers(self._choice.graph.to_undirected(as_view=True), sorted(wanting))
        return (track for layer in layers for track in self._shortest_first(sidings & {*layer}))

    def _loops(self, sidings: Sidings) -> list[Sidings]:
        """Sets of sidings that, kept clear, join both ends of another; the smallest first."""
        choice, graph = self._choice, self._choice.graph
        loops = set()
        through = [track for track in sidings if graph.in_degree(track) and graph.out_degree(track)]
        for siding in islice(self._shortest_first(through)[::-1], _MOST_STARTS**2):
            barred = choice.required | {siding}

            def price(_: str, track: str, __: object, barred: Sidings = barred) -> float | None:
                if track in barred:
                    return None
                return 1e6 + choice.metres[track] if track in sidings else 0

            view = graph.to_undirected(as_view=True)
            paths = nx.single_source_dijkstra_path(view, self._start, weight=price)
            prices = nx.single_source_dijkstra_path_length(view, self._start, weight=price)
            ends = [sorted(prices.keys() & side[siding]) for side in (graph.pred, graph.succ)]
            if all(ends):
                ways = (paths[min(end, key=prices.__getitem__)] for end in ends)
                loops.add(sidings & {track for way in ways for track in way})
        return sorted(
            loops, key=lambda loop: (len(loop), sum(choice.metres[t] for t in loop), sorted(loop))
        )
