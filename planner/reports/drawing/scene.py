"""The locomotive and the cuts on the schematic, move by move."""

from collections.abc import Iterator, Sequence

from attrs import frozen

from planner.domain.moves import Action, Move
from planner.domain.plan import MadeUp
from planner.domain.positions import Positions
from planner.reports.drawing import polyline
from planner.reports.drawing.polyline import Polyline
from planner.reports.drawing.schematic import CLEARANCE, Schematic


@frozen
class Leg:
    """A run of the locomotive's coupler between two offsets on the way to dead end `track`."""

    track: str
    start: float
    end: float


class Scene:
    """`legs` are those of the last move; the locomotive stands at the end of the last one."""

    def __init__(self, schematic: Schematic, trains: Sequence[MadeUp] = ()) -> None:
        self.schematic = schematic
        self.positions = Positions(schematic.yard, trains)
        self.span = {
            name: schematic.span(cut.hundredths) for name, cut in schematic.yard.cuts.items()
        }
        row = schematic.rows[schematic.yard.assembly]
        mouth = row.length - (row.buffer_stop - schematic.mouth)
        self.legs: tuple[Leg, ...] = (Leg(schematic.yard.assembly, mouth, mouth),)

    def make(self, move: Move) -> None:
        self.positions.make(move)
        track, here, goal = self.legs[-1].track, self.legs[-1].end, move.tracks[-1]
        if move.action is Action.RUN_LIGHT and move.reverses_on is not None:
            turn = self._clear_of(move.reverses_on)
            self.legs = (Leg(track, here, turn), Leg(goal, turn, self._up_to_stock(goal)))
        elif move.action is Action.PULL:
            self.legs = (Leg(track, here, self._clear_of(goal)),)
        elif move.action is Action.PUSH:
            self.legs = (Leg(goal, here, self._up_to_stock(goal)),)
        else:
            self.legs = (Leg(track, here, here),)

    def cuts(self) -> Iterator[tuple[str, Polyline, float]]:
        """Each cut in the yard, the way that it is on, and the offset of its near end."""
        rows, last = self.schematic.rows, self.legs[-1]
        runs = [
            (track, cuts, self._stock_at(track)) for track, cuts in self.positions.standing.items()
        ]
        for track, cuts, offset in (*runs, (last.track, self.positions.carried, last.end)):
            for cut in cuts:
                yield cut, rows[track].way, offset
                offset += self.span[cut]

    def route(self) -> Iterator[Polyline]:
        """The track that the last move ran over."""
        for leg in self.legs:
            if leg.start != leg.end:
                near, far = sorted((leg.start, leg.end))
                way = self.schematic.rows[leg.track].way
                yield polyline.stretch(way, near - self.schematic.locomotive, far + self._load())

    def _load(self) -> float:
        return sum(self.span[cut] for cut in self.positions.carried)

    def _clear_of(self, turn: str) -> float:
        return self.schematic.switch(turn) - CLEARANCE - self._load()

    def _stock_at(self, track: str) -> float:
        return self.schematic.rows[track].length - self.schematic.span(self.positions.used(track))

    def _up_to_stock(self, track: str) -> float:
        return self._stock_at(track) - self._load()
