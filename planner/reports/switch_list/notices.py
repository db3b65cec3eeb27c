"""The lines between visits: events, what is ready, where to wait, and when to run round."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import StrEnum
from functools import cached_property
from itertools import groupby

from attrs import frozen

from planner.domain.clock import Readiness, Wait
from planner.domain.event_rules import Occupation
from planner.domain.language import Language
from planner.domain.plan import Event, MadeUp
from planner.domain.replay import Replay
from planner.domain.routes import Route
from planner.domain.visit_rules import Shunting, in_turn
from planner.reports import wagons
from planner.reports.ends import place_name
from planner.reports.switch_list.clock import Clock, duration
from planner.reports.switch_list.timetable import lateness, missed_departures, order_name


class Kind(StrEnum):
    READY = "ready"
    LATE = "late"
    WAIT = "wait"
    RUN_ROUND = "run-round"
    WARNING = "warning"
    EVENT = "event"


@frozen
class Notice:
    """A line with no number. It is about the minutes from `start` to `end`.

    That of an `event` has its place in the replay's events, from 1.
    """

    time: str
    track: str
    text: str
    kind: Kind = Kind.READY
    start: float = 0
    end: float = 0
    event: int | None = None

    @property
    def line(self) -> str:
        """For a list with no column for its time. Only an event's text does not say it."""
        return self.text if self.event is None else f"{self.time} {self.text}"

    @property
    def is_outcome(self) -> bool:
        """Whether it tells of the visits before it, and not of the way to the next."""
        return self.kind in (Kind.READY, Kind.LATE)


class Notices:
    """`before` and `after` are by the number of the visit; after visit 0 is at the start."""

    def __init__(self, replay: Replay, clock: Clock, say: Language) -> None:
        self._replay, self._yard, self._clock, self._say = replay, replay.yard, clock, say
        self._times = times = replay.times(clock.timing)
        self._waits = {wait.visit: wait for wait in times.waits}
        self._orders = {own.order.train: own for own in times.orders}
        self._departures = {own.train: own for own in times.departures}
        self._missed = missed_departures(replay.yard, times)
        self._visits_to: dict[str, list[int]] = defaultdict(list)
        for number, visit in enumerate(replay.visits, start=1):
            self._visits_to[visit.to].append(number)
        self.before: dict[int, list[Notice]] = defaultdict(list)
        self.after: dict[int, list[Notice]] = defaultdict(list)
        for wait in times.waits:
            self.before[wait.visit].append(self._wait(wait))
        for number, route in enumerate(() if self._yard.station.is_tree else replay.routes, 1):
            if route.origin.end is not route.destination.end:
                self.before[number].append(self._run_round(number, route))
        self._arrivals = {own.id: own for own in self._yard.arrivals}
        self._sent = {event.send for event in times.events}
        told = [
            *((*self._ready(train), self._train(train)) for train in replay.trains),
            *(
                (o.visits, o.ready, self._delivery(o))
                for o in times.orders
                if o.order.train is None
            ),
        ]
        told = [*self._events(sent=False), *told, *self._events(sent=True)]
        for visits, _, notice in sorted(told, key=lambda own: own[1]) if times.events else told:
            self.after[visits].append(notice)

    def start(self, visit: int) -> str:
        """When the locomotive sets out for a visit, after any wait."""
        return self._time(self._start(visit))

    def _start(self, visit: int) -> float:
        wait = self._waits.get(visit)
        return wait.end if wait else self._times.after_visits[visit - 1]

    def ready_at(self, train: MadeUp) -> str:
        return self._time(self.minute_of(train))

    def minute_of(self, train: MadeUp) -> float:
        return self._ready(train)[1]

    def _ready(self, train: MadeUp) -> tuple[int, float]:
        """After so many visits, at that minute."""
        # Later visits to the track of a train that stays do not make it late.
        if order := self._orders.get(train.train):
            return order.visits, order.ready
        if not self._yard.has_events:
            return train.visits, self._times.after_visits[train.visits]
        exact = self._replay.clock(self._clock.timing)
        ready = exact.ready(train) or 0
        return bisect_left(exact.starts, ready), float(ready)

    def _time(self, minute: float) -> str:
        return self._clock.time(minute, self._say)

    def _wait(self, wait: Wait) -> Notice:
        key, name = "visit.wait_to_open" if wait.train is None else "visit.wait_to_leave", None
        if wait.pause is not None:
            key = f"event.wait_{wait.pause}"
        elif wait.event is not None and wait.event.receive is not None:
            key, name = "event.wait_receive", wait.event.receive
        elif wait.event is not None and wait.event.operation is not None:
            key, name = "event.wait_operation", wait.event.operation
        length = duration(wait.end - wait.start, self._say)
        if self._yard.needs_a_day:
            earlier = self._replay.visits[: wait.visit - 1]
            here = earlier[-1].to if earlier else self._yard.start_track
            length = self._say("event.wait_where", length=length, track=here)
        text = self._say(
            key,
            name=name,
            length=length,
            time=self._time(wait.end),
            track=wait.track,
            train=wait.train,
        )
        return Notice(self._time(wait.start), wait.track, text, Kind.WAIT, wait.start, wait.end)

    def _events(self, *, sent: bool) -> Iterator[tuple[int, float, Notice]]:
        """Each after so many visits, at its minute. A train that is sent is told as it leaves."""
        if not self._times.events:
            return
        shunting, number = Shunting(self._yard), 0
        starts = self._replay.clock(self._clock.timing).starts
        for step in in_turn(self._replay.visits, self._times.events):
            standing = shunting.standing[step.on] if isinstance(step, Event) else ()
            shunting.take(step)
            number += isinstance(step, Event)
            if isinstance(step, Event) and (step.send is not None) == sent:
                notice = self._event(number, step, standing)
                before = bisect_left(starts, notice.start - 1e-6) if sent else 0
                yield max(step.after, before), notice.start, notice

    @cached_property
    def _put_off(self) -> dict[tuple[str, float], float]:
        """By track and start of an event that a closure held up: when it could have started."""
        slots = self._replay.clock(self._clock.timing).slots
        return {
            (slot.track, round(float(slot.start), 3)): float(slot.free)
            for slot in slots
            if slot.pauses and isinstance(slot.what, Occupation)
        }

    def _event(self, number: int, event: Event, standing: Sequence[str]) -> Notice:
        say, kind, start, end = self._say, Kind.EVENT, event.start or 0, event.end or 0
        # A name such as `rack 1` needs no word before it, but a number does.
        place = say("event.numbered" if event.on[:1].isdigit() else "event.named", track=event.on)
        blanks = {"place": place, "end": self._time(end)}
        if event.send is not None:
            start = end = self._departures[event.send].clear
            text = say("event.leaves", name=event.send, **blanks)
        elif event.receive is None:
            # Wagons that are not served may stand between those that are.
            rows = (
                row
                for is_served, row in groupby(standing, set(event.cuts).__contains__)
                if is_served
            )
            cuts = "; ".join(wagons.run([self._yard.cuts[cut] for cut in row], say) for row in rows)
            name = event.operation or ""
            name = name[:1].upper() + name[1:]
            text = say("event.operation", name=name, wagons=cuts, **blanks)
            if (free := self._put_off.get((event.on, round(start, 3)))) is not None:
                text = say("event.put_off", text=text, time=self._time(free))
        else:
            arrival = self._arrivals[event.receive]
            cuts = wagons.run(arrival.cuts, say)
            text = say("event.receive", name=arrival.id, wagons=cuts, **blanks)
            if start > round(arrival.at, 6):
                text, kind = say("event.held", text=text, time=self._time(arrival.at)), Kind.LATE
            text = say("event.inspected", text=text, **blanks) if end > start else text
        return Notice(self._time(start), event.on, f"{text}.", kind, start, end, number)

    def _run_round(self, number: int, route: Route) -> Notice:
        """Of the many short links of a route, the crew knows it by its longest track."""
        through = (name for at, name in enumerate(route.tracks) if at not in route.reverses_at)
        loop = max(through, key=lambda name: self._yard.station[name].length, default=None)
        place = place_name(self._yard, *route.destination, self._say)
        phrase = "visit.run_round" if loop is None else "visit.run_round_by"
        text = self._say(phrase, place=place, track=loop)
        minute = self._start(number)
        return Notice(self._time(minute), route.destination.track, text, Kind.RUN_ROUND, minute)

    def _train(self, train: MadeUp) -> Notice:
        say, time, order = self._say, self.ready_at(train), self._orders.get(train.train)
        ready = say("list.ready", train=train.train, track=train.track, time=time)
        if order.is_from_the_start if order else not any(self._ready(train)):
            # The list cannot know since when, nor whether that was on time.
            ready = say("list.was_ready", train=train.train, track=train.track)
        elif order:
            ready = self._against_due(ready, order)
        later = bisect_right(visits := self._visits_to[train.track], train.visits)
        if not train.leaves:
            text = say("visit.stays", ready=ready)
        elif train.train in self._sent:
            text = say(
                "event.send", ready=ready, end=self._time(self._departures[train.train].clear)
            )
        elif (own := self._departures[train.train]).clear > own.ready:
            text = say("visit.keeps_track", ready=ready, time=self._time(own.clear))
        elif later < len(visits):
            due = visits[later]
            text = say("visit.take_away_before", ready=ready, number=due, time=self.start(due))
        else:
            text = say("visit.take_away", ready=ready)
        if missed := self._missed.get(train.train):
            text = say("visit.missed", text=text, time=self._time(missed))
        is_late = missed or (order and order.late)
        kind, minute = Kind.LATE if is_late else Kind.READY, self.minute_of(train)
        clear = self._departures[train.train].clear if train.leaves else minute
        return Notice(time, train.track, text, kind, minute, clear)

    def _delivery(self, own: Readiness) -> Notice:
        time, name = self._time(own.ready), order_name(self._yard, own.order, self._say)
        text = self._against_due(self._say("visit.delivered", order=name, time=time), own)
        text = self._say("visit.was_delivered", order=name) if own.is_from_the_start else text
        track = " / ".join(own.order.deliver_to)
        return Notice(time, track, f"{text}.", Kind.LATE if own.late else Kind.READY, own.ready)

    def _against_due(self, ready: str, own: Readiness) -> str:
        due, verdict = self._time(own.order.due), lateness(own, self._say)
        return self._say("visit.against_due", ready=ready, due=due, verdict=verdict)
