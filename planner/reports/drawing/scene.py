"""The locomotive and the cuts on the schematic, step by step."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from attrs import frozen

from planner.domain.clock import Slot
from planner.domain.moves import Action, Move
from planner.domain.positions import Positions
from planner.domain.timing import Timing
from planner.domain.track import End
from planner.reports.drawing import polyline
from planner.reports.drawing.happenings import Change, Stage, happenings
from planner.reports.drawing.polyline import Polyline
from planner.reports.drawing.room import Line
from planner.reports.drawing.schematic import CLEARANCE, Schematic


@frozen
class Leg:
    """A run of the locomotive in one direction. The offsets along `way` are of its left end."""

    way: Polyline
    start: float
    end: float


class Scene:
    """`legs` are those of the last step; the locomotive stands at the end of the last one.

    `side` is the end of the sidings that it works from. At the near end its string is on its right.
    `stock_at` is the left edge of the wagons on each siding. Those on a through siding stay where
    they are, until they must be pushed along to make room.

    On a day, `now` has each cut as the operations have left it, and `kept` the event that is under
    way on each track. `changes` are those that came with the last step.
    """

    def __init__(self, schematic: Schematic, timing: Timing | None = None) -> None:
        yard, replay = schematic.yard, schematic.replay
        self.schematic, self._replay = schematic, replay
        self.positions = Positions(yard, replay.trains if replay and not yard.has_events else ())
        self._to_come = happenings(replay, timing) if replay and yard.has_events else {}
        self.now, self.kept, self.changes = dict(yard.cuts), dict[str, Slot](), list[Change]()
        served = {cut for own in self._to_come.values() for c in own for cut, _ in c.cuts}
        served.update(cut for cut in yard.cuts.values() if cut.stops)
        self.stages = {cut.id: Stage.UNSERVED for cut in served}
        self._visits = 0
        self.span = {name: schematic.span(cut.hundredths) for name, cut in yard.cuts.items()}
        self.stock_at = {track: self.parked(track, self._used(track)) for track in schematic.rows}
        self.track, self.side = yard.start_track, yard.start_end
        self.arrived_at = self.stock_at[self.track]
        """The left edge of the stock on `track`, before the last coupling or uncoupling."""
        self._ways: dict[Line, Polyline] = {}
        self._hauled = 0.0
        self.legs: tuple[Leg, ...] = (self._first_leg(),)

    def make(self, step: Sequence[Move]) -> None:
        """One move, or all those of a visit."""
        self._happen(self._to_come.pop(step[0].visit, []))
        self._visits = step[0].visit
        here = self.legs[-1]
        self._hauled = self._load()
        legs = [Leg(here.way, here.end, here.end)]
        for move in step:
            assert self._replay is not None
            visit = self._replay.visits[move.visit - 1]
            self.track, self.side = visit.to, visit.end
            self.arrived_at = self.stock_at[visit.to]
            self.positions.make(move)
            if move.action not in (Action.COUPLE, Action.UNCOUPLE):
                if move.tracks[-1] == visit.to:
                    self._make_room(sum(self.span[cut] for cut in visit.uncouple), move.visit)
                legs += self._legs(move, legs[-1])
            elif visit.end is End.NEAR:
                change = sum(self.span[cut] for cut in move.cuts)
                self.stock_at[visit.to] += change if visit.couple else -change
        self.legs = tuple(legs[1:] or legs)

    def wait(self, until: float = math.inf) -> None:
        """The locomotive stands while events go on, up to its next visit or that minute."""
        coming = self._to_come.get(self._visits + 1, [])
        self._to_come[self._visits + 1] = [own for own in coming if own.minute >= until]
        self._happen([own for own in coming if own.minute < until])
        here = self.legs[-1]
        self.legs, self.arrived_at = (Leg(here.way, here.end, here.end),), self.stock_at[self.track]

    def skip_to(self, visit: int, minute: float) -> None:
        """To a minute before this visit starts."""
        for number, moves in groupby(self._replay.moves if self._replay else (), lambda m: m.visit):
            if self._visits < number < visit:
                self.make(list(moves))
        self.wait(minute)

    def _happen(self, changes: list[Change]) -> None:
        self.changes = changes
        for own in changes:
            self.kept.pop(own.track, None)
            self.kept |= {own.track: own.kept} if own.kept else {}
            if own.standing is not None:
                self.positions.find(own.track, own.standing)
                self.stock_at[own.track] = self.parked(own.track, self._used(own.track))
            for cut, stage in own.cuts:
                self.now[cut.id], self.stages[cut.id] = cut, stage

    def absent(self) -> list[str]:
        """The cuts that are to arrive in the plan, or have left again."""
        here = set(self.positions.carried).union(*self.positions.standing.values())
        arrivals = self.schematic.yard.arrivals if self._replay else ()
        return [cut.id for own in arrivals for cut in own.cuts if cut.id not in here]

    def cuts(self) -> Iterator[tuple[str, Polyline, float]]:
        """Each cut, the way that it is on, and the offset of its left end. The absent are last."""
        schematic, last, carried = self.schematic, self.legs[-1], self.positions.carried
        runs = [
            (((0, row.y), (schematic.width, row.y)), cuts, self.stock_at[track])
            for track, cuts in self.positions.standing.items()
            for row in (schematic.rows[track],)
        ]
        if self.side is End.NEAR:
            string = last.way, carried, last.end + schematic.locomotive
        else:
            string = last.way, carried[::-1], last.end - self._load()
        for way, cuts, offset in (*runs, string):
            for cut in cuts:
                yield cut, way, offset
                offset += self.span[cut]
        yield from ((cut, last.way, 0) for cut in self.absent())

    def route(self) -> Iterator[Polyline]:
        """The track that the last step ran over."""
        left, right = self._reach(self._hauled)
        for leg in self.legs:
            if leg.start != leg.end:
                first, last = sorted((leg.start, leg.end))
                yield polyline.stretch(leg.way, first - left, last + right)

    def _first_leg(self) -> Leg:
        """The locomotive starts at the mouth of its siding, unless its string fills the siding."""
        row, outside = self.schematic.rows[self.track], self.schematic.room.outside
        line = outside(self.track, self.side)
        if self.side is End.NEAR:
            way = self._way((*line, self.track))
            mouth = polyline.offset_at(way, row.left) - self.schematic.locomotive
            start = min(mouth, self._up_to_stock(way)) if self._used(self.track) else mouth
        else:
            way = self._way((self.track, *line))
            mouth = polyline.offset_at(way, row.right)
            start = max(mouth, self._up_to_stock(way)) if self._used(self.track) else mouth
        excess = max(self._load() - (row.right - row.left), 0) if start == mouth else 0
        start += -excess if self.side is End.NEAR else excess
        return Leg(way, start, start)

    def _legs(self, move: Move, last: Leg) -> Iterator[Leg]:
        room, rows = self.schematic.room, self.schematic.rows
        if move.tracks == (self.track,):
            # A visit to the same end: it closes up to the stock, unless it is there already.
            stop = self._up_to_stock(last.way)
            yield Leg(last.way, last.end, stop if abs(stop - last.end) > 0.01 else last.end)
        for tracks, towards in room.runs(move):
            line = tuple(tracks if towards is End.FAR else tracks[::-1])
            before = line[:1] if line[0] in rows else room.ahead(line[0], End.NEAR)
            beyond = line[-1:] if line[-1] in rows else room.ahead(line[-1], End.FAR)
            way = self._way((*before, *line[1:-1], *beyond))
            goal = tracks[-1]
            stop = self._up_to_stock(way) if goal in rows else self._clear(way, goal, towards)
            last = Leg(way, self._same_place(last, way, tracks[0], towards), stop)
            yield last

    def _same_place(self, last: Leg, way: Polyline, track: str, towards: End) -> float:
        """Where on a new way the locomotive stands. Both ways have the exit of `track`."""
        exit_at = self.schematic.line(track)[-1 if towards is End.FAR else 0][0]
        return last.end - polyline.offset_at(last.way, exit_at) + polyline.offset_at(way, exit_at)

    def _way(self, line: Line) -> Polyline:
        if line not in self._ways:
            self._ways[line] = self.schematic.way(line)
        return self._ways[line]

    def _clear(self, way: Polyline, turn: str, towards: End) -> float:
        """Where the whole string has just passed the switch by which it entered `turn`."""
        line, (left, right) = self.schematic.line(turn), self._reach(self._load())
        if towards is End.FAR:
            return polyline.offset_at(way, line[0][0]) + CLEARANCE + left
        return polyline.offset_at(way, line[-1][0]) - CLEARANCE - right

    def _up_to_stock(self, way: Polyline) -> float:
        edge, (left, right) = self.stock_at[self.track], self._reach(self._load())
        if self.side is End.NEAR:
            return polyline.offset_at(way, edge) - right
        return polyline.offset_at(way, edge + self._used(self.track)) + left

    def _make_room(self, leaving: float, visit: int) -> None:
        row, used = self.schematic.rows[self.track], self._used(self.track)
        if visit in self.schematic.room.turning:
            leaving = max(leaving, min(self._load(), row.right - row.left - used))
        before = leaving if self.side is End.NEAR else 0
        at = self.stock_at[self.track] - before if used else self.parked(self.track, leaving)
        at = min(max(at, row.left), row.right - used - leaving) + before
        self.arrived_at = self.stock_at[self.track] = at

    def parked(self, track: str, length: float) -> float:
        """Wagons stand at the buffer stop, or in the middle of a through siding."""
        row = self.schematic.rows[track]
        spare = row.right - row.left - length
        return row.left + (spare if not row.open_far else spare / 2 if row.open_near else 0)

    def _reach(self, load: float) -> tuple[float, float]:
        """How far the locomotive and its string reach to the left and the right of its left end."""
        locomotive = self.schematic.locomotive
        return (0, locomotive + load) if self.side is End.NEAR else (load, locomotive)

    def _load(self) -> float:
        return sum(self.span[cut] for cut in self.positions.carried)

    def _used(self, track: str) -> float:
        return self.schematic.span(self.positions.used(track))
