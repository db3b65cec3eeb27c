"""When each visit and event of a plan starts and ends, and what is late."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from attrs import evolve, frozen

from planner.domain.day import Arrival, Operation
from planner.domain.event_rules import Occupation
from planner.domain.moves import Action, Move
from planner.domain.orders import Order
from planner.domain.plan import Event, MadeUp
from planner.domain.spans import ExactSpans, exact_spans, first_clear
from planner.domain.timing import Timing
from planner.domain.values import exact_minutes
from planner.domain.visit_rules import Run, Shunting
from planner.domain.yard import Yard

BREAK, CLOSURE = "break", "closure"


@frozen
class Wait:
    """Before visit number `visit`, from minute `start` to minute `end`.

    The locomotive waits for `train` to clear `track`, for an `event` there to end, or for the end
    of a `pause`, which is "break" or "closure". With none of them, it waits for the track to open.
    """

    visit: int
    track: str
    start: float
    end: float
    train: str | None = None
    event: Event | None = None
    pause: str | None = None


@frozen
class Readiness:
    """An order is ready after so many `visits`, at minute `ready`, and so many minutes `late`."""

    order: Order
    visits: int
    ready: float
    late: float

    @property
    def is_from_the_start(self) -> bool:
        """Whether it took no visit and no time."""
        return not (self.visits or self.ready or self.late)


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
    events: tuple[Event, ...] = ()
    """By their start, with their times."""


class Deadline(NamedTuple):
    """The time `of` something is `met` by the slot with that index, so many minutes `late`."""

    of: Order | Arrival | Operation
    slot: int | None
    met: Fraction
    late: Fraction


class Slot(NamedTuple):
    """A visit, an event, or a finished `train` has `track` from `start` to `end`.

    `after` is the index of the slot whose end it had to wait for, and `pauses` are the breaks and
    closures that then held it up, each with its start and end.
    """

    what: Run | Occupation | MadeUp
    start: Fraction
    end: Fraction
    after: int | None
    pauses: Sequence[tuple[str, Fraction, Fraction]] = ()

    @property
    def free(self) -> Fraction:
        """When it would have started, but for the pauses."""
        return self.pauses[0][1] if self.pauses else self.start

    @property
    def track(self) -> str:
        return self.what.track


class Clock:
    """The exact times of the visits and events that have been made.

    Each track has one time from which it is free. Whatever takes it sets that to its own end.
    """

    def __init__(self, yard: Yard, made: Shunting, timing: Timing) -> None:
        self._yard, self._made, self._timing = yard, made, timing
        self.ends = [Fraction()]
        """The time after 0, 1, 2, ... visits."""
        self.starts: list[Fraction] = []
        self.free_from = {t.id: exact_minutes(t.opens) for t in yard.tracks if t.opens}
        """By track: when it opens or, if later, when the last thing on it ends."""
        self.slots: list[Slot] = []
        self.of_step: list[int] = []
        """The index of each step's slot."""
        self.waits: list[Wait] = []
        self.departures: list[Departure] = []
        self.cleared: dict[str, Fraction] = {}
        """By train that leaves: when it is clear of its track."""
        self._keepers: dict[str, int] = {}
        self._last_visit: int | None = None
        self._breaks = exact_spans(yard.breaks)
        self._closures = {t.id: exact_spans(t.closures) for t in yard.tracks if t.closures}
        self._trains = {train.id: train for train in yard.trains}
        finished = defaultdict(list)
        for train in made.left:
            if self._trains[train.train].leaves_in_turn:
                finished[made.left_after[train.train]].append(train)
        for number, step in enumerate((None, *made.steps)):
            if step is not None:
                self.of_step.append(len(self.slots))
                self._visit(step) if isinstance(step, Run) else self._event(step)
            for train in finished.get(number, ()):
                self._keep_track(train, self.of_step[-1] if number else None)

    @cached_property
    def deadlines(self) -> list[Deadline]:
        """The yard's orders, and then its arrivals and its operations with a due time."""
        yard, events = self._yard, self._events
        received = {own.receive: at for at, own in events.items() if own.receive is not None}
        last = {events[at].operation: at for at in sorted(events, key=self._end)}
        return [
            *map(self._of_order, yard.orders, self._made.ready_after),
            *(self._deadline(own, own.at, received.get(own.id), True) for own in yard.arrivals),
            *(
                self._deadline(own, own.due, last.get(own.id))
                for own in yard.operations
                if own.due is not None
            ),
        ]

    @property
    def late(self) -> Fraction:
        return sum((own.late for own in self.deadlines), Fraction())

    def listed_events(self) -> tuple[Event, ...]:
        """By their start, with their times, each after the visits that start before it."""
        visits, last_there, timed = 0, {}, []
        for slot in self.slots:
            if isinstance(slot.what, Run):
                last_there[slot.track] = visits = visits + 1
            elif isinstance(slot.what, Occupation):
                # A visit that takes no time may start with the event that follows it.
                after = max(bisect_left(self.starts, slot.start), last_there.get(slot.track, 0))
                start, end = _rounded(slot.start), _rounded(slot.end)
                timed.append(
                    (slot.start, evolve(slot.what.event, after=after, start=start, end=end))
                )
        return tuple(event for _, event in sorted(timed, key=lambda own: (own[0], own[1].after)))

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
        orders = tuple(
            Readiness(own.of, self._visits_by(own), float(own.met), float(own.late))
            for own in self.deadlines
            if isinstance(own.of, Order)
        )
        return Times(
            tuple(after_moves),
            ends,
            tuple(self.waits),
            orders,
            tuple(self.departures),
            self.listed_events(),
        )

    def ready(self, train: MadeUp) -> Fraction | None:
        """When a train of a day is ready; None if it was from the start."""
        own = self._trains[train.train]
        step = (
            self._made.left_after[own.id]
            if train.leaves
            else self._made.last_on_track.get(train.track)
        )
        if (slot := self._slot(step)) is None:
            return None
        return self.slots[slot].start if own.from_ else self.slots[slot].end

    def _visits_by(self, deadline: Deadline) -> int:
        """The visit that meets it or, on a day, those that start before it is met."""
        if self._yard.has_events:
            return bisect_left(self.starts, deadline.met)
        return 0 if deadline.slot is None else bisect_left(self.of_step, deadline.slot) + 1

    def _visit(self, run: Run) -> None:
        now, track = self.ends[-1], run.track
        minutes = self._timing.exact_minutes(1, run.hauled, run.distance, run.reversals)
        start = free = max(now, self.free_from.get(track, now))
        after = self._keepers.get(track) if free > now else self._last_visit
        if free > now:
            self._wait(track, now, free, None if after is None else self.slots[after].what)
        pauses = _pauses(
            free, minutes, {BREAK: self._breaks, CLOSURE: self._closures.get(track, ())}
        )
        for pause, since, start in pauses:
            self._wait(track, since, start, pause=pause)
        self.ends.append(start + minutes)
        self.starts.append(start)
        self._last_visit = len(self.slots)
        self._take(Slot(run, start, start + minutes, after, pauses))

    def _event(self, step: Occupation) -> None:
        kept = self.free_from.get(step.track, Fraction())
        free = max(kept, step.earliest)
        pauses = _pauses(free, step.minutes, {CLOSURE: self._closures.get(step.track, ())})
        start = pauses[-1][2] if pauses else free
        end = max(start + step.minutes, step.until)
        after = self._keepers.get(step.track) if kept >= step.earliest else None
        self._take(Slot(step, start, end, after, pauses))
        if step.event.send is not None:
            self._depart(step.event.send, start, end)

    def _keep_track(self, train: MadeUp, after: int | None) -> None:
        ready = Fraction() if after is None else self.slots[after].end
        leaves = exact_minutes(self._trains[train.train].leaves or 0)
        clear = max(ready + exact_minutes(self._yard.handover), leaves)
        self._depart(train.train, ready, clear)
        if clear > self.free_from.get(train.track, 0):
            self._take(Slot(train, ready, clear, after))

    def _depart(self, train: str, ready: Fraction, clear: Fraction) -> None:
        self.departures.append(Departure(train, float(ready), float(clear)))
        self.cleared[train] = clear

    def _take(self, slot: Slot) -> None:
        self.free_from[slot.track], self._keepers[slot.track] = slot.end, len(self.slots)
        self.slots.append(slot)

    def _wait(
        self,
        track: str,
        start: Fraction,
        end: Fraction,
        what: object = None,
        pause: str | None = None,
    ) -> None:
        event = what.event if isinstance(what, Occupation) else None
        train = what.train if isinstance(what, MadeUp) else event.send if event else None
        self.waits.append(
            Wait(len(self.ends), track, float(start), float(end), train, event, pause)
        )

    @cached_property
    def _events(self) -> dict[int, Event]:
        slots = enumerate(self.slots)
        return {at: slot.what.event for at, slot in slots if isinstance(slot.what, Occupation)}

    def _end(self, slot: int | None) -> Fraction:
        return Fraction(-1) if slot is None else self.slots[slot].end

    def _slot(self, step: int | None) -> int | None:
        return self.of_step[step - 1] if step else None

    def _of_order(self, order: Order, completed: int) -> Deadline:
        made = self._made
        if not self._yard.has_events:
            return self._deadline(order, order.due, self._slot(completed))
        if order.train is None:
            lasts = (self._slot(made.last_on_cut.get(cut)) for cut in order.cuts)
            return self._deadline(order, order.due, max(lasts, key=self._end))
        train = self._trains[order.train]
        if train.track is None:
            slot = self._slot(made.left_after.get(train.id))
            return self._deadline(order, order.due, slot, not train.leaves_in_turn)
        holding = (track for track in train.tracks if made.holds(track, train))
        lasts = (self._slot(made.last_on_track.get(track)) for track in holding)
        return self._deadline(order, order.due, min(lasts, key=self._end, default=None))

    def _deadline(
        self, of: Order | Arrival | Operation, due: float, slot: int | None, by_start: bool = False
    ) -> Deadline:
        """What needed no step is not late, whenever it was due."""
        if slot is None:
            return Deadline(of, None, Fraction(), Fraction())
        met = self.slots[slot].start if by_start else self.slots[slot].end
        return Deadline(of, slot, met, max(Fraction(), met - exact_minutes(due)))


def _pauses(
    free: Fraction, minutes: Fraction, spans: Mapping[str, ExactSpans]
) -> list[tuple[str, Fraction, Fraction]]:
    """The waits for each sort of span in turn, until so many minutes overlap none."""
    pauses, before = [], None
    while free != before:
        before = free
        for pause, own in spans.items():
            if (later := first_clear(free, minutes, own)) > free:
                pauses.append((pause, free, later))
                free = later
    return pauses


def _rounded(minutes: Fraction) -> float:
    return int(minutes) if minutes.denominator == 1 else float(round(minutes, 6))
