"""What the page has been told. The yard that is planned is derived from it, and never stored here.

It is a stored format too: docs/library/files.md describes it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from fractions import Fraction
from functools import cached_property, partial
from typing import Annotated, Any, Literal, Self

from attrs import evolve, fields_dict
from pydantic import Field, InstanceOf, PlainSerializer, PlainValidator

from planner.domain.day import Arrival, Becomes, Operation
from planner.domain.plan import Event
from planner.domain.spans import Spans
from planner.domain.spelling import look
from planner.domain.stock import Cut, Locomotive
from planner.domain.time_of_day import minutes_after_midnight
from planner.domain.track import Track
from planner.domain.train import Train
from planner.domain.values import exact_minutes, hundredths
from planner.domain.yard import Yard
from planner.formats.tables.safety import is_of_classes
from planner.formats.yard_json import part_from_dict, part_to_dict
from planner.reports.switch_list.clock import START

DAY = 24 * 60
_SHIFT = timedelta(hours=8)
Minute = int | float
"""Counted from `Facts.began`."""
Sort = Literal["receive", "operation", "send"]

_WRITTEN = PlainSerializer(part_to_dict)
_Cut = Annotated[Cut, PlainValidator(partial(part_from_dict, Cut)), _WRITTEN]
_Train = Annotated[Train, PlainValidator(partial(part_from_dict, Train)), _WRITTEN]
_Locomotive = Annotated[Locomotive, PlainValidator(partial(part_from_dict, Locomotive)), _WRITTEN]
_Arrival = Annotated[Arrival, PlainValidator(partial(part_from_dict, Arrival)), _WRITTEN]
_Spans = tuple[tuple[Minute, Minute], ...]


@dataclass(frozen=True)
class Defect:
    """The crew's list shows `text` as a mark with this `label`."""

    label: str
    text: str
    immobile: bool = False


@dataclass(frozen=True)
class Finished:
    """The last train that was made up to leave. Its cuts read from the near end of its `track`."""

    train: _Train
    track: str
    cuts: Sequence[_Cut]
    ready: Minute


@dataclass(frozen=True)
class Fulfilled:
    """A train, an `operation`, or else a delivery of `cuts`, that has been completed."""

    train: str | None
    cuts: tuple[str, ...]
    wagons: int
    tracks: tuple[str, ...]
    ready: datetime
    due: datetime | None
    leaves: datetime | None = None
    operation: str | None = None


@dataclass(frozen=True)
class Task:
    """What one of the station's operations has yet to do by kind, and by when.

    The last three say what the wagons become, where that is not as in the `operation`.
    """

    operation: str
    kind: str | None = None
    wagons: int | None = None
    due: Minute | None = None
    yields: str | None = None
    classes: tuple[str, ...] | None = None
    wagon_tonnes: int | float | None = None


@dataclass(frozen=True)
class UnderWay:
    """An event whose start has been reported, and whose end has not. It is expected `until`."""

    sort: Sort
    name: str
    cuts: tuple[str, ...]
    since: Minute
    until: Minute

    def event(self, track: str) -> Event:
        return event_of(self.sort, self.name, track, self.cuts)


def event_of(sort: Sort, name: str, track: str, cuts: Sequence[str]) -> Event:
    keys: dict[str, Any] = {sort: name, "cuts": cuts if sort == "operation" else ()}
    return Event(0, track, **keys)


@dataclass(frozen=True)
class Facts:
    station: Annotated[InstanceOf[Yard], Field(exclude=True)]
    """With no wagons, trains or times. Only an edit of the station changes it."""
    began: datetime
    class_column: str | None = None
    """The mark that gives the wagons' classes. It lasts with the station."""
    now: Minute = 0
    told: datetime | None = None
    """The computer's time when the real time was entered, if no plan was made since."""
    announced: datetime | None = None
    """The computer's time when the dispatcher began this shift, if no visit has been made in it."""

    stock: Mapping[str, Sequence[_Cut]] = field(default_factory=dict)
    """Each cut has its own kind and marks, and the order that it was given."""
    locomotive: _Locomotive = field(default_factory=Locomotive)
    defects: Mapping[str, Defect] = field(default_factory=dict)
    """By the wagon's number. They last while it is away too, as it may come back."""
    closures: Mapping[str, Minute] = field(default_factory=dict)
    """By track, when visits may start again."""
    closed: Sequence[str] = ()
    """The sidings that take no more wagons for now."""
    arrivals: Mapping[str, Minute] = field(default_factory=dict)
    """By cut, when it is expected."""
    eased: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By track, the keys that a cure or the wagon list has changed for this shift alone."""
    eased_pull: int | float | None = None

    trains: Sequence[_Train] = ()
    requests: Mapping[str, Mapping[str, tuple[str, ...]]] = field(default_factory=dict)
    """What the columns must say for each kind that a train asks for, unless it is a wagon's own."""

    finished: Finished | None = None
    """Until the next visit to its track shows that it has gone."""
    fulfilled: Sequence[Fulfilled] = ()

    expected: Sequence[_Arrival] = ()
    """The trains that are still to be received."""
    held: Sequence[str] = ()
    """Those of them that are known to be waiting outside."""
    tasks: Mapping[str, Task] = field(default_factory=dict)
    """By the name that each has in the plan."""
    under_way: Mapping[str, UnderWay] = field(default_factory=dict)
    """By track. Its wagons are as they were before it."""
    breaks: _Spans = ()
    possessions: Mapping[str, _Spans] = field(default_factory=dict)
    """By track, the times at which it takes no visit and no event."""

    @classmethod
    def of(cls, yard: Yard, station: Yard | None = None, near: datetime | None = None) -> Self:
        """The yard's start is on the day that puts it nearest to `near`, or to the computer's time.

        Where its limits differ from those of the `station`, they hold for this shift alone.
        """
        near = near or datetime.now()
        midnight = datetime.combine(near.date(), time())
        ahead = minutes_after_midnight(yard.start or START) - minutes_between(midnight, near)
        facts = cls(
            station or station_of(yard),
            after(near, nearest(ahead)),
            stock=dict(yard.stock),
            locomotive=yard.locomotive,
            closures={track.id: track.opens for track in yard.tracks if track.opens},
            trains=yard.trains,
            expected=yard.arrivals,
            held=[own.id for own in yard.arrivals if own.at < 0],
            tasks={
                own.id: Task(own.id, own.kind, own.wagons, own.due)
                for own in yard.operations
                if own.kind is not None or own.due is not None
            },
            breaks=yard.breaks,
            possessions={track.id: track.closures for track in yard.tracks if track.closures},
        )
        return facts.eased_to(yard)

    @property
    def time(self) -> datetime:
        return after(self.began, exact_minutes(self.now))

    def hour(self, minute: float | Fraction) -> str:
        """The time of day, to the nearest minute."""
        return f"{after(self.began, Fraction(minute) + Fraction(1, 2)):%H:%M}"

    @cached_property
    def cuts(self) -> Mapping[str, Cut]:
        arriving = (own.cuts for own in self.expected)
        everywhere = (*self.stock.values(), self.locomotive.holding, *arriving)
        return {cut.id: cut for cuts in everywhere for cut in cuts}

    @cached_property
    def operations(self) -> Mapping[str, Operation]:
        """The station's, with their tasks. A task with a name of its own is one more."""
        known = {own.id: own for own in self.station.operations}

        def planned(name: str, task: Task) -> Operation:
            own = known[task.operation]
            given = {
                "kind": task.yields,
                "classes": task.classes,
                "wagon_tonnes": task.wagon_tonnes,
            }
            changes: dict[str, Any] = {k: value for k, value in given.items() if value is not None}
            becomes = evolve(own.becomes or Becomes(), **changes)
            asked: dict[str, Any] = {"kind": task.kind, "wagons": task.wagons, "due": task.due}
            return evolve(own, id=name, becomes=becomes, **asked)

        return known | {name: planned(name, task) for name, task in self.tasks.items()}

    @property
    def has_events(self) -> bool:
        events = self.station.has_events, self.expected, self.under_way
        return any(events) or any(own.from_ for own in self.trains)

    def gives_class(self, label: str) -> bool:
        return label == self.class_column if self.class_column else is_of_classes(label)

    @cached_property
    def blank_marks(self) -> Mapping[str, str]:
        """Each column of the wagon list, as a wagon has it whose cell is empty."""
        return {
            label: "" for cut in self.cuts.values() for own in cut.marks.values() for label in own
        }

    @cached_property
    def _defects_by_look(self) -> Mapping[str, Defect]:
        return {look(number): own for number, own in self.defects.items()}

    def defects_of(self, cut: Cut) -> dict[str, Defect]:
        """By wagon. The next list may spell a number otherwise."""
        known = self._defects_by_look
        return {n: known[look(n)] for n in cut.numbers if look(n) in known} if known else {}

    @property
    def awaits_list(self) -> bool:
        """Whether a wagon list that comes now is for this very shift."""
        return bool(self.announced and datetime.now() < max(self.announced, self.time) + _SHIFT)

    def with_cuts(self, change: Callable[[Cut], Iterable[Cut]]) -> Self:
        """Each cut gives way to those that `change` makes of it, from near to far."""
        step = -1 if self.holds_from_far_end else 1
        held = [new for cut in self.locomotive.holding for new in [*change(cut)][::step]]
        stock = {t: [new for cut in cuts for new in change(cut)] for t, cuts in self.stock.items()}
        coming = ((own, [new for c in own.cuts for new in change(c)]) for own in self.expected)
        return replace(
            self,
            stock=stock,
            locomotive=evolve(self.locomotive, holding=held),
            expected=[evolve(own, cuts=cuts) for own, cuts in coming if cuts],
        )

    @property
    def holds_from_far_end(self) -> bool:
        """Then the string, which reads from the locomotive outwards, runs from far to near."""
        own, station = self.locomotive, self.station.station
        return (own.end or station.open_ends(own.at or station.assembly)[0]) == "far"

    def eased_to(self, yard: Yard) -> Self:
        """With the yard's departures from the station. Room for what stands there is no such."""

        def differences(own: Track, other: Track) -> dict[str, Any]:
            keys = set() if own == other else fields_dict(Track).keys() - {"opens", "closures"}
            keys -= {"closed"} if other.closed else set()
            load = sum(cut.hundredths for cut in yard.stock.get(own.id, ()))
            keys -= {"capacity"} if hundredths(other.capacity or 0) == load else set()
            return {k: getattr(other, k) for k in keys if getattr(own, k) != getattr(other, k)}

        tracks = self.station.tracks
        found = {own.id: differences(own, yard.station[own.id]) for own in tracks}
        return replace(
            self,
            closed=[own.id for own in tracks if yard.station[own.id].closed and not own.closed],
            eased={track: own for track, own in found.items() if own},
            eased_pull=None if yard.max_pull == self.station.max_pull else yard.max_pull,
        )

    def counted_from(self, minute: Fraction) -> Self:
        """With that minute as minute 0, and as the present. What ended before it is forgotten."""
        if not minute:
            return replace(self, now=0)

        def since(own: float | None) -> Minute | None:
            return None if own is None else moved(own)

        def to_come(own: float | None) -> Minute | None:
            return since(own) if own is not None and exact_minutes(own) > minute else None

        def ahead(times: Mapping[str, Minute]) -> dict[str, Minute]:
            return {name: later for name, own in times.items() if (later := to_come(own))}

        def train(own: Train) -> Train:
            return evolve(own, due=since(own.due), leaves=to_come(own.leaves))

        def moved(own: float) -> Minute:
            return plain(exact_minutes(own) - minute)

        def spans(own: Spans) -> _Spans:
            return tuple((moved(start), moved(end)) for start, end in own if to_come(end))

        last = self.finished
        facts = self.with_cuts(lambda c: [c if c.due is None else evolve(c, due=since(c.due))])
        return replace(
            facts,
            began=after(self.began, minute),
            now=0,
            closures=ahead(self.closures),
            arrivals=ahead(self.arrivals),
            trains=list(map(train, self.trains)),
            finished=last and replace(last, train=train(last.train), ready=moved(last.ready)),
            expected=[evolve(own, at=moved(own.at)) for own in facts.expected],
            tasks={name: replace(own, due=since(own.due)) for name, own in self.tasks.items()},
            under_way={
                track: replace(own, since=moved(own.since), until=moved(own.until))
                for track, own in self.under_way.items()
            },
            breaks=spans(self.breaks),
            possessions={t: later for t, own in self.possessions.items() if (later := spans(own))},
        )

    def holds(self) -> list[tuple[str, str, Minute]]:
        """Each track that no visit may go to before some minute, the reason, and that minute."""
        found = [(track, "closure", until) for track, until in self.closures.items()]
        found += [(track, "event", own.until) for track, own in self.under_way.items()]
        for track, cuts in self.stock.items() if self.arrivals else ():
            if expected := [self.arrivals[cut.id] for cut in cuts if cut.id in self.arrivals]:
                found.append((track, "arrival", max(expected)))
        if last := self.finished:
            # It was ready by now at the latest, whatever the list had foreseen.
            clear = exact_minutes(min(last.ready, self.now)) + exact_minutes(self.station.handover)
            found.append((last.track, "train", max(plain(clear), last.train.leaves or 0)))
        return sorted((own for own in found if own[2] > self.now), key=lambda own: own[2])


def station_of(yard: Yard) -> Yard:
    def lasting(own: Track) -> Track:
        is_timed = own.opens is not None or own.closures or own.for_kinds
        return evolve(own, opens=None, closures=(), for_kinds=()) if is_timed else own

    return evolve(
        yard,
        tracks=map(lasting, yard.tracks),
        stock={},
        trains=(),
        locomotive=Locomotive(),
        start=None,
        breaks=(),
        arrivals=(),
        operations=[evolve(own, kind=None, wagons=None, due=None) for own in yard.operations],
    )


def nearest(minutes: Fraction) -> Fraction:
    """The same time of day, at most half a day away."""
    return (minutes + DAY // 2) % DAY - DAY // 2


def after(moment: datetime, minutes: Fraction) -> datetime:
    return moment + timedelta(microseconds=round(minutes * 60_000_000))


def minutes_between(first: datetime, last: datetime) -> Fraction:
    return Fraction((last - first) // timedelta(microseconds=1), 60_000_000)


def plain(minutes: Fraction) -> Minute:
    return int(minutes) if minutes.denominator == 1 else float(minutes)
