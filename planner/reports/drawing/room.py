"""The room that a picture must make for wagons: on each siding, and wherever a string reverses."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import networkx as nx

from planner.domain.moves import Action, Move
from planner.domain.positions import Positions
from planner.domain.replay import Replay
from planner.domain.track import End
from planner.domain.yard import Yard

Line = tuple[str, ...]
"""Tracks that follow each other, from near to far."""


class Room:
    """`slots` is the length to draw each siding, and `strings` the longest string on each line.

    A string that leaves a siding by another line than it came by must not stand over the switch
    between the two. `turning` has those visits, and `overhangs` the slots that it needs outside.
    """

    def __init__(self, yard: Yard, replay: Replay | None) -> None:
        self._yard, self._station = yard, yard.station
        self._running = {track.id for track in yard.station.running}
        self._onward = {end: self._longest_lines(end) for end in End}
        self._lines: dict[tuple[str, End], Line] = {}
        most = self._most_slots(replay)
        self.slots = {track.id: min(track.capacity or 0, most) for track in yard.station.dead_ends}
        self.strings: dict[Line, float] = {}
        held = [cut.id for cut in yard.locomotive.holding]
        self.held = sum(cut.hundredths for cut in yard.locomotive.holding) / 100
        self._hold(self.outside(yard.start_track, yard.start_end), held)
        for move in replay.moves if replay else ():
            for tracks, towards in self.runs(move):
                if tracks[-1] in self._running:
                    self._hold(self.ahead(tracks[-1], towards), move.cuts)
        self.turning: set[int] = set()
        self.overhangs: dict[tuple[str, End], float] = {}
        if replay and not yard.station.is_tree:
            self._clear_switches(replay)

    def _clear_switches(self, replay: Replay) -> None:
        yard = self._yard
        positions = Positions(yard, () if yard.has_events else replay.trains)
        track, end = yard.start_track, yard.start_end
        line = self.outside(track, end)
        came, stay = line if end is End.FAR else line[::-1], [0]
        for move in replay.moves:
            runs = list(self.runs(move))
            if runs and move.tracks[0] == track:
                leaves = self._outwards(*runs[0])
                if any(old != new for old, new in zip(came, leaves, strict=False)):
                    string = sum(yard.cuts[cut].hundredths for cut in positions.carried)
                    excess = (string + positions.used(track)) / 100 - self.slots[track]
                    self.overhangs[track, end] = max(excess, self.overhangs.get((track, end), 0))
                    self.turning.update(stay)
            visit = replay.visits[move.visit - 1]
            if yard.has_events and move.action in (Action.COUPLE, Action.UNCOUPLE):
                positions.find(visit.to, replay.sights[move.visit - 1].standing)
            positions.make(move)
            if runs and move.tracks[-1] == visit.to:
                track, end, stay = visit.to, visit.end, []
                came = self._outwards(runs[-1][0][::-1], end)
            stay.append(move.visit)

    def _outwards(self, tracks: Sequence[str], towards: End) -> Line:
        """The line on which a run from a siding is drawn, without that siding."""
        beyond = (
            self.ahead(tracks[-1], towards) if tracks[-1] in self._running else tuple(tracks[-1:])
        )
        return (*tracks[1:-1], *(beyond if towards is End.FAR else beyond[::-1]))

    def runs(self, move: Move) -> Iterator[tuple[Sequence[str], End]]:
        """A move's tracks, parted where it reverses, and the end that it heads for in each part."""
        graph, tracks, start = self._station.graph, move.tracks, 0
        heading = [End.FAR if graph.has_edge(*pair) else End.NEAR for pair in pairwise(tracks)]
        for index, towards in enumerate(heading, start=1):
            if index == len(heading) or heading[index] is not towards:
                yield tracks[start : index + 1], towards
                start = index

    def ahead(self, track: str, towards: End) -> Line:
        """The line on which a string is drawn when it has entered a running track to reverse."""
        if (track, towards) not in self._lines:
            line = [track]
            while (onward := self._onward[towards][line[-1]]) is not None:
                line.append(onward)
            self._lines[track, towards] = tuple(line if towards is End.FAR else line[::-1])
        return self._lines[track, towards]

    def outside(self, siding: str, end: End) -> Line:
        """The line that leads away from an end of a siding."""
        first = self._onward[end][siding]
        return () if first is None else self.ahead(first, end)

    def _longest_lines(self, towards: End) -> dict[str, str | None]:
        """For each track, the next on the longest line of running track. A headshunt is best."""
        graph = self._station.graph
        graph = graph if towards is End.FAR else graph.reverse(copy=False)
        reach: dict[str, tuple[bool, float]] = {}
        onward: dict[str, str | None] = {}
        for track in reversed(list(nx.topological_sort(graph))):
            choices = (other for other in graph.succ[track] if other in self._running)
            onward[track] = best = max(choices, key=reach.__getitem__, default=None)
            is_open = not graph.succ[track] and self._station[track].capacity is None
            is_open, metres = (is_open, 0) if best is None else reach[best]
            reach[track] = is_open, metres + self._station[track].length
        return onward

    def _hold(self, line: Line, cuts: Sequence[str]) -> None:
        if line:
            slots = sum(self._yard.cuts[cut].hundredths for cut in cuts) / 100
            self.strings[line] = max(slots, self.strings.get(line, 0))

    def _most_slots(self, replay: Replay | None) -> float:
        """A capacity that could never be used is cut short, or it would dwarf the rest."""
        cuts, station = self._yard.cuts, self._station
        trains = [sum(cuts[cut].hundredths for cut in train.named) for train in self._yard.trains]
        stock = sum(cut.hundredths for cut in cuts.values()) / 100
        sidings = [min(siding.capacity or 0, max(stock, 40)) for siding in station.sidings]
        assembled = max([*trains, _most_assembled(self._yard, replay)]) / 100
        return max(2 * max(sidings, default=0), assembled, 1)


def _most_assembled(yard: Yard, replay: Replay | None) -> int:
    """Free working may park more on the assembly track than any train holds."""
    if yard.has_events:
        return sum(cut.hundredths for cut in yard.cuts.values())
    positions = Positions(yard, replay.trains if replay else ())
    most = positions.used(yard.assembly)
    for move in replay.moves if replay else ():
        positions.make(move)
        if move.action is Action.UNCOUPLE and move.tracks[-1] == yard.assembly:
            most = max(most, positions.used(yard.assembly))
    return most
