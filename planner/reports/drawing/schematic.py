"""The station's geometry, in the units of the picture. The exit is on the left."""

from collections.abc import Sequence
from functools import cached_property

from attrs import frozen

from planner.domain.moves import Action, Move
from planner.domain.plan import MadeUp
from planner.domain.positions import Positions
from planner.domain.yard import Yard
from planner.reports.drawing import polyline
from planner.reports.drawing.ladder import arrange
from planner.reports.drawing.lettering import text_width
from planner.reports.drawing.polyline import Point, Polyline

WIDTH = 1000
MARGIN = 16
CLEARANCE = 6

_TOP = 30
_WIDEST_LADDER = 150
_WIDEST_NAME = 125
_LEAST_HEADSHUNT = 64
_BEND = 16
_AFTER_BUFFER = 62
_ROOMY_SLOT, _LARGEST_SLOT = 14, 44


@frozen
class Row:
    """A dead end. `way` runs from the far end of the headshunt to its buffer stop."""

    index: int
    y: float
    way: Polyline
    length: float
    shortened: bool

    @property
    def buffer_stop(self) -> float:
        return self.way[-1][0]


class Schematic:
    """Dead ends are to scale in slots. The headshunt holds the longest pull of `moves`."""

    def __init__(self, yard: Yard, moves: Sequence[Move], trains: Sequence[MadeUp] = ()) -> None:
        self.yard = yard
        self._most_assembled = _most_assembled(yard, moves, trains)
        self._ladder = ladder = arrange(yard.station)
        count = len(ladder.dead_ends)
        self.pitch = min(max(480 // count, 22 if count <= 30 else 19), 52)
        self.band = min(24, self.pitch - 6)
        self.font = min(14, self.band - 2)
        self.locomotive = max(28, round(1.75 * self.band))
        self.height = _TOP + (count - 1) * self.pitch + 44
        self._slant = min(self.pitch * 0.6, _WIDEST_LADDER / count)
        self._step = self.band
        widest = max(text_width(name, self.font) for name in ladder.dead_ends)
        self.name_width = min(widest, _WIDEST_NAME) + 10
        throat = max(map(self._indent, ladder.order)) + 12
        approach = throat + self.name_width + self.locomotive + CLEARANCE

        slots = {track: self._drawn_slots(track) for track in ladder.dead_ends}
        room = WIDTH - 2 * MARGIN - approach - _AFTER_BUFFER
        self.slot, headshunt = self._fit(room, max(*slots.values(), 1), _longest_pull(yard, moves))
        self._origin = headshunt[-1][0]
        self.names_at = self._origin + throat
        self.mouth = self._origin + approach

        if count == len(ladder.order):
            # The only track is both the entry and the assembly track.
            headshunt = (headshunt[0], (self.mouth + slots[yard.assembly] * self.slot, _TOP))
        self.lines: dict[str, Polyline] = {yard.station.entry.id: headshunt}
        self._ways = dict(self.lines)
        for track in ladder.order[1:]:
            self._lay(track, slots.get(track))
        self.rows = {track: self._row(track, slots[track]) for track in ladder.dead_ends}

    def switch(self, track: str) -> float:
        """How far along any way through `track` the switch at its far end lies."""
        return polyline.length(self._ways[track])

    def span(self, hundredths: int) -> float:
        return hundredths * self.slot / 100

    def _indent(self, track: str) -> float:
        return self._slant * self._ladder.row[track] + self._step * self._ladder.steps[track]

    def _drawn_slots(self, track: str) -> float:
        """A capacity that could never be used is cut short, or it would dwarf the rest."""
        return min(self.yard.station[track].capacity or 0, self._most_slots)

    @cached_property
    def _most_slots(self) -> float:
        cuts, station = self.yard.cuts, self.yard.station
        trains = [sum(cuts[cut].hundredths for cut in train.named) for train in self.yard.trains]
        stock = sum(cut.hundredths for cut in cuts.values()) / 100
        sidings = [min(siding.capacity or 0, max(stock, 40)) for siding in station.sidings]
        return max(2 * max(sidings, default=0), max([*trains, self._most_assembled]) / 100, 1)

    def _fit(self, room: float, longest: float, pull: float) -> tuple[float, Polyline]:
        """The length of a slot, and the headshunt: bent down the margin if width is short."""
        spare = self.locomotive + 2 * CLEARANCE
        beside = min((room - _LEAST_HEADSHUNT) / longest, _LARGEST_SLOT)
        slot = min(beside, (room - spare) / (longest + pull))
        down: float = (len(self._ladder.dead_ends) - 1) * self.pitch - _BEND
        if slot >= min(_ROOMY_SLOT, beside) or down < 4 * _BEND:
            across = max(pull * slot + spare, _LEAST_HEADSHUNT)
            return slot, ((MARGIN, _TOP), (MARGIN + across, _TOP))
        slot = min(beside, (room + down - spare) / (longest + pull))
        across = max(pull * slot + spare - down, _LEAST_HEADSHUNT)
        down = max(pull * slot + spare - across, _BEND)
        bend = ((MARGIN, _TOP + _BEND), (MARGIN + _BEND, _TOP))
        return slot, ((MARGIN, _TOP + _BEND + down), *bend, (MARGIN + across, _TOP))

    def _lay(self, track: str, slots: float | None) -> None:
        parent = next(iter(self.yard.station[track].parents), "")
        switch, row = self._ways[parent][-1], self._ladder.row[track]
        y = _TOP + row * self.pitch
        corner: Point = (switch[0] + self._slant * (row - self._ladder.row[parent]), y)
        straight = self._step * (self._ladder.steps[track] - self._ladder.steps[parent])
        end = (corner[0] + straight if slots is None else self.mouth + slots * self.slot, y)
        self.lines[track] = polyline.extended((switch,), corner, end)
        self._ways[track] = polyline.extended(self._ways[parent], corner, end)

    def _row(self, track: str, slots: float) -> Row:
        way, shortened = self._ways[track], slots < (self.yard.station[track].capacity or 0)
        return Row(self._ladder.row[track], way[-1][1], way, polyline.length(way), shortened)


def _most_assembled(yard: Yard, moves: Sequence[Move], trains: Sequence[MadeUp]) -> int:
    """Free working may park more on the assembly track than any train holds."""
    positions = Positions(yard, trains)
    most = positions.used(yard.assembly)
    for move in moves:
        positions.make(move)
        if move.action is Action.UNCOUPLE and move.tracks[-1] == yard.assembly:
            most = max(most, positions.used(yard.assembly))
    return most


def _longest_pull(yard: Yard, moves: Sequence[Move]) -> float:
    """In slots. Every string that is hauled is also reversed."""
    held = [cut.id for cut in yard.locomotive.holding]
    loads = (held, *(move.cuts for move in moves if move.action is Action.REVERSE))
    return max(sum(yard.cuts[cut].hundredths for cut in cuts) for cuts in loads) / 100
