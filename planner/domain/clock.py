"""When each visit of a plan starts and ends, and what is late."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from attrs import frozen

from planner.domain.moves import Action, Move
from planner.domain.orders import Order
from planner.domain.timing import Timing
from planner.domain.values import exact_minutes
from planner.domain.visit_rules import Shunting
from planner.domain.yard import Yard


@frozen
class Wait:
    """Before visit number `visit`, from minute `start` to minute `end`.

    The locomotive waits for `train` to clear `track` or, with no train, for the track to open.
    """

    visit: int
    track: str
    start: float
    end: float
    train: str | None = None


@frozen
class Readiness:
    """An order is ready after so many `visits`, at minute `ready`, and so many minutes `late`."""

    order: Order
    visits: int
    ready: float
    late: float


@frozen
class Departure:
    """A train keeps its track from minute `ready` until minute `clear`."""

    train: str
    ready: float
    clear: float


@frozen
class Times:
    """In minutes from the start. `after_moves` and `after_visits` begin with 0, for none made."""

    after_moves: tuple[float, ...]
    after_visits: tuple[float, ...]
    waits: tuple[Wait, ...] = ()
    orders: tuple[Readiness, ...] = ()
    """One for each of the yard's orders."""
    departures: tuple[Departure, ...] = ()


class Clock:
    """The exact times of the visits that have been made."""

    def __init__(self, yard: Yard, made: Shunting, timing: Timing) -> None:
        self._yard, self._made, self._timing = yard, made, timing
        self.ends = [Fraction()]
        """The time after 0, 1, 2, ... visits."""
        self.free_from = {t.id: exact_minutes(t.opens) for t in yard.tracks if t.opens}
        """By track: when it opens or, if later, when the last finished train is clear of it."""
        self.waits: list[Wait] = []
        self.departures: list[Departure] = []
        self._keepers: dict[str, str] = {}
        leaves = {train.id: train.leaves or 0 for train in yard.trains}
        finished = defaultdict(list)
        for train in made.left:
            finished[train.visits].append(train)
        for number in range(len(made.runs) + 1):
            if number:
                run = made.runs[number - 1]
                minutes = timing.exact_minutes(1, run.hauled, run.distance, run.reversals)
                self.ends.append(self._start(number, run.track) + minutes)
            for train in finished.get(number, ()):
                self._keep_track(train.train, train.track, leaves[train.train])

    @property
    def lateness(self) -> list[Fraction]:
        """For each order. One that was complete all along is not late, whenever it was due."""
        return [
            max(Fraction(), self.ends[visits] - exact_minutes(order.due)) if visits else Fraction()
            for order, visits in zip(self._yard.orders, self._made.ready_after, strict=True)
        ]

    def times(self, moves: Sequence[Move]) -> Times:
        """`moves` are those of the same visits."""
        after_moves, ends = [0.0], tuple(map(float, self.ends))
        starts = {wait.visit: wait.end for wait in self.waits}
        for number, own in groupby(moves, lambda move: move.visit):
            now = starts.get(number, ends[number - 1])
            # The wagons hauled count once in a visit, at its first reversal.
            hauling = self._made.runs[number - 1].hauled * self._timing.wagon_minutes
            for move in own:
                now += move.metres * 60 / (self._timing.speed * 1000)
                if move.reverses_on is not None:
                    now, hauling = now + self._timing.reversal_minutes + hauling, 0
                is_last = move.action in (Action.COUPLE, Action.UNCOUPLE)
                after_moves.append(ends[number] if is_last else min(now, ends[number]))
        orders = zip(self._yard.orders, self._made.ready_after, self.lateness, strict=True)
        return Times(
            tuple(after_moves),
            ends,
            tuple(self.waits),
            tuple(Readiness(order, n, ends[n], float(late)) for order, n, late in orders),
            tuple(self.departures),
        )

    def _start(self, number: int, track: str) -> Fraction:
        now = self.ends[-1]
        if (start := max(now, self.free_from.get(track, now))) > now:
            self.waits.append(
                Wait(number, track, float(now), float(start), self._keepers.get(track))
            )
        return start

    def _keep_track(self, train: str, track: str, leaves: float) -> None:
        ready = self.ends[-1]
        clear = max(ready + exact_minutes(self._yard.handover), exact_minutes(leaves))
        self.departures.append(Departure(train, float(ready), float(clear)))
        if clear > self.free_from.get(track, 0):
            self.free_from[track], self._keepers[track] = clear, train
