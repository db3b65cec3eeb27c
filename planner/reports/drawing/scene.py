"""The locomotive and the cuts on the schematic, step by step."""

from collections.abc import Iterator, Sequence

from attrs import frozen

from planner.domain.moves import Action, Move
from planner.domain.positions import Positions
from planner.domain.replay import Replay
from planner.domain.yard import Yard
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
    """`legs` are those of the last step; the locomotive stands at the end of the last one."""

    def __init__(self, yard: Yard, replay: Replay | None = None) -> None:
        moves, trains = (replay.moves, replay.trains) if replay else ((), ())
        self.schematic = schematic = Schematic(yard, moves, trains)
        self.positions = Positions(yard, trains)
        self.span = {name: schematic.span(cut.hundredths) for name, cut in yard.cuts.items()}
        track = yard.assembly if yard.locomotive.at is None else yard.locomotive.at
        row = schematic.rows[track]
        start = min(row.length - (row.buffer_stop - schematic.mouth), self._up_to_stock(track))
        self.legs: tuple[Leg, ...] = (Leg(track, start, start),)
        self._hauled = 0.0

    def make(self, step: Sequence[Move]) -> None:
        """One move, or all those of a visit."""
        here = self.legs[-1]
        standing_still = Leg(here.track, here.end, here.end)
        self._hauled = self._load()
        legs: list[Leg] = []
        for move in step:
            self.positions.make(move)
            legs += self._legs(move, legs[-1] if legs else here)
        self.legs = tuple(legs) or (standing_still,)

    def _legs(self, move: Move, last: Leg) -> Iterator[Leg]:
        goal = move.tracks[-1]
        if move.action is Action.RUN_LIGHT and move.reverses_on is not None:
            turn = self._clear_of(move.reverses_on)
            yield from (Leg(last.track, last.end, turn), Leg(goal, turn, self._up_to_stock(goal)))
        elif move.action is Action.PULL:
            yield Leg(last.track, last.end, self._clear_of(goal))
        elif move.action is Action.PUSH:
            yield Leg(goal, last.end, self._up_to_stock(goal))
        elif move.action is Action.REVERSE and goal == last.track:
            # A visit to its own track: it closes up to the stock, unless it is there already.
            stop = self._up_to_stock(goal)
            yield Leg(goal, last.end, stop if abs(stop - last.end) > 0.01 else last.end)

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
        """The track that the last step ran over."""
        for leg in self.legs:
            if leg.start != leg.end:
                near, far = sorted((leg.start, leg.end))
                way = self.schematic.rows[leg.track].way
                yield polyline.stretch(way, near - self.schematic.locomotive, far + self._hauled)

    def _load(self) -> float:
        return sum(self.span[cut] for cut in self.positions.carried)

    def _clear_of(self, turn: str) -> float:
        return self.schematic.switch(turn) - CLEARANCE - self._load()

    def _stock_at(self, track: str) -> float:
        return self.schematic.rows[track].length - self.schematic.span(self.positions.used(track))

    def _up_to_stock(self, track: str) -> float:
        return self._stock_at(track) - self._load()
