"""Posing a day: trains to come, operations and their tasks, stops, breaks and closures."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal

from attrs import evolve

from planner.app.deriving import Supply, conditions_of
from planner.app.edits import typed
from planner.app.edits.base import Edit, known_siding, out_of_trains, with_cuts, with_request
from planner.app.edits.orders import OnCuts, check_defects
from planner.app.edits.stock import check_absent, typed_cuts
from planner.app.facts import Facts, Task
from planner.app.notes import doubt
from planner.domain.day import Arrival, Becomes, Operation
from planner.domain.language import Phrase
from planner.domain.spelling import look
from planner.domain.stock import Cut
from planner.domain.values import check_minutes, shown
from planner.errors import InputError
from planner.formats.tables.goods import classes_in
from planner.formats.tables.names import Names, unused
from planner.formats.tables.operations import operations_in


class Timetabled(Edit):
    """A train that is expected `at` a time, `on` one of some tracks, and is then inspected."""

    name: str = ""
    at: str = ""
    on: str = ""
    minutes: str = ""

    def expected(self, facts: Facts, cuts: Sequence[Cut]) -> Arrival:
        return Arrival(
            typed.name(self.name, "train"),
            typed.minute(facts, typed.minutes_until(self.at, "arrives_at", facts)),
            typed.sidings(self.on, "receive_on", facts),
            cuts,
            minutes=typed.optional_number(self.minutes, "inspection", check_minutes) or 0,
        )


class SetArrival(Timetabled):
    """It changes an `arrival`, or adds one whose `numbers` read from near to far.

    With `is_held`, it has come and waits outside.
    """

    edit: Literal["set_arrival"]
    arrival: str | None = None
    is_held: bool = False
    numbers: str = ""
    kind: str = ""
    stops: str = ""
    classes: str = ""
    tonnes: str = ""

    def applied(self, facts: Facts) -> Facts:
        if self.arrival is None:
            cuts = typed_cuts(facts, self.numbers, self.kind, self.classes, self.tonnes)
            stops = _stops(self.stops, facts)
            new = self.expected(facts, [evolve(cut, stops=stops) for cut in cuts])
            facts = with_arrivals(facts, [new])
        else:
            old = _known_arrival(facts, self.arrival)
            new = self.expected(facts, old.cuts)
            facts = replace(facts, expected=[new if own is old else own for own in facts.expected])
        if new.at <= facts.now - 1 and not self.is_held:
            doubt(Phrase("app.doubt.overdue", name=shown(new.id), time=self.at.strip()))
        held = [name for name in facts.held if name not in (self.arrival, new.id)]
        return replace(facts, held=held + [new.id] * self.is_held)


def with_arrivals(facts: Facts, new: Iterable[Arrival]) -> Facts:
    for own in new:
        check_absent(facts, (number for cut in own.cuts for number in cut.numbers))
        facts = replace(facts, expected=sorted([*facts.expected, own], key=lambda own: own.at))
    return facts


class RemoveArrival(Edit):
    """With its wagons."""

    edit: Literal["remove_arrival"]
    arrival: str

    def applied(self, facts: Facts) -> Facts:
        cuts = [cut.id for cut in _known_arrival(facts, self.arrival).cuts]
        return with_cuts(out_of_trains(facts, cuts), cuts, lambda _: [])


def _known_arrival(facts: Facts, name: str) -> Arrival:
    for own in facts.expected:
        if own.id == name:
            return own
    raise InputError(Phrase("app.error.no_such_train", name=shown(name)))


class _Becoming(Edit):
    """What the wagons become. An empty text changes nothing."""

    becomes: str = ""
    classes: str = ""
    loses_classes: bool = False
    tonnes: str = ""

    def outcome(self) -> Becomes:
        return Becomes(
            self.becomes.strip() or None,
            classes=() if self.loses_classes else classes_in(self.classes) or None,
            wagon_tonnes=typed.tonnes(self.tonnes),
        )


class SetOperation(_Becoming):
    """It takes the place of one of the station's, or else is added."""

    edit: Literal["set_operation"]
    operation: str | None = None
    name: str
    on: str
    minutes: str = ""
    minutes_each: str = ""
    at_once: str = ""

    def applied(self, facts: Facts) -> Facts:
        if not (self.minutes.strip() or self.minutes_each.strip()):
            raise typed.fault("minutes", Phrase("app.error.empty"))
        at_once = typed.optional_number(self.at_once, "at_once", Operation.CHECKS["at_once"])
        each = typed.optional_number(self.minutes_each, "minutes_each", check_minutes)
        new = Operation(
            typed.name(self.name, "operation"),
            typed.sidings(self.on, "done_on", facts),
            typed.optional_number(self.minutes, "minutes", check_minutes) or 0,
            minutes_each=each or 0,
            at_once=None if at_once is None else int(at_once),
            becomes=self.outcome(),
        )
        old = None if self.operation is None else _known_operation(facts, self.operation)
        if new.id in facts.operations and new.id != self.operation:
            raise InputError(Phrase("app.error.operation_exists", name=shown(new.id)))
        kept = [new if own is old else own for own in facts.station.operations]
        station = evolve(facts.station, operations=kept if old else [*kept, new])
        return _renamed(replace(facts, station=station), self.operation or new.id, new.id)


def _renamed(facts: Facts, old: str, new: str) -> Facts:
    def one(name: str) -> str:
        return new if name == old else name

    return replace(
        facts.with_cuts(lambda c: [evolve(c, stops=[*map(one, c.stops)]) if c.stops else c]),
        tasks={
            one(k): replace(own, operation=one(own.operation)) for k, own in facts.tasks.items()
        },
        under_way={
            track: replace(own, name=one(own.name)) if own.sort == "operation" else own
            for track, own in facts.under_way.items()
        },
    )


class RemoveOperation(Edit):
    edit: Literal["remove_operation"]
    operation: str

    def applied(self, facts: Facts) -> Facts:
        gone = _known_operation(facts, self.operation)
        tasks = {name: own for name, own in facts.tasks.items() if own.operation == gone.id}
        names = {gone.id, *tasks}
        _check_idle(facts, names)
        if any(own.wagons for own in tasks.values()) or any(
            names.intersection(cut.stops) for cut in facts.cuts.values()
        ):
            raise InputError(Phrase("app.error.operation_in_use", name=shown(gone.id)))
        kept = [own for own in facts.station.operations if own is not gone]
        return replace(
            facts,
            station=evolve(facts.station, operations=kept),
            tasks={name: own for name, own in facts.tasks.items() if name not in tasks},
        )


def _known_operation(facts: Facts, name: str) -> Operation:
    for own in facts.station.operations:
        if own.id == name:
            return own
    raise InputError(Phrase("app.error.no_such_operation", name=shown(name)))


def _check_idle(facts: Facts, operations: Iterable[str]) -> None:
    for name in {own.name for own in facts.under_way.values()}.intersection(operations):
        raise InputError(Phrase("app.error.operation_under_way", name=shown(name)))


class AskOperation(_Becoming):
    """For so many `wagons` of a kind, which is named as in `AskByKind`."""

    edit: Literal["ask_operation"]
    operation: str
    kind: str
    label: str | None = None
    wagons: str
    due: str = ""

    def applied(self, facts: Facts) -> Facts:
        own, new = _known_operation(facts, self.operation), self.outcome()
        facts, kind = with_request(facts, self.label, typed.name(self.kind, "kind"))
        if (yields := new.kind or own.yields) in (None, kind):
            raise typed.fault("becomes", Phrase("app.error.same_kind"))
        # Under the operation's own name, the task would hold for the wagons that stop for it too.
        is_plain = yields == own.yields and new.classes is None and new.wagon_tonnes is None
        is_plain &= not any(own.id in cut.stops for cut in facts.cuts.values())
        is_plain &= own.id not in {*facts.tasks, *(e.name for e in facts.under_way.values())}
        name = own.id if is_plain else unused(f"{own.id}: {yields}", {*map(look, facts.operations)})
        task = Task(own.id, kind, 0, None, yields, new.classes, new.wagon_tonnes)
        return _asked(facts, name, task, self.wagons, self.due)


class SetTask(Edit):
    """`wagons` are those that it has yet to serve, besides any that are being served."""

    edit: Literal["set_task"]
    task: str
    wagons: str | None = None
    due: str = ""

    def applied(self, facts: Facts) -> Facts:
        return _asked(facts, self.task, _known_task(facts, self.task), self.wagons, self.due)


def _asked(facts: Facts, name: str, task: Task, wagons: str | None, due: str) -> Facts:
    def with_task(**keys: Any) -> Facts:
        return replace(facts, tasks={**facts.tasks, name: replace(task, **keys)})

    if task.kind is None or wagons is None:
        return with_task(due=typed.due(due, facts))
    count = int(typed.number(wagons, "wagons", Operation.CHECKS["wagons"]))
    events = (
        own for own in facts.under_way.values() if (own.sort, own.name) == ("operation", name)
    )
    cuts = (facts.cuts[cut] for own in events for cut in own.cuts)
    in_hand = sum(cut.count for cut in cuts if cut.stops[:1] != (name,))
    if count > (spare := Supply(with_task(wagons=in_hand)).count(conditions_of(facts, task.kind))):
        doubt(Phrase("app.doubt.too_few", kind=task.kind, n=spare))
    return with_task(wagons=count + in_hand, due=typed.due(due, facts))


class RemoveTask(Edit):
    edit: Literal["remove_task"]
    task: str

    def applied(self, facts: Facts) -> Facts:
        _known_task(facts, self.task)
        _check_idle(facts, [self.task])
        return replace(facts, tasks={k: own for k, own in facts.tasks.items() if k != self.task})


def _known_task(facts: Facts, name: str) -> Task:
    if name not in facts.tasks:
        raise InputError(Phrase("app.error.no_such_operation", name=shown(name)))
    return facts.tasks[name]


class SetStops(OnCuts):
    """In place of those that they have. Wagons that must go somewhere are no longer fixed."""

    edit: Literal["set_stops"]
    stops: str

    def applied(self, facts: Facts) -> Facts:
        if stops := _stops(self.stops, facts):
            check_defects(facts, self.cuts, in_train=False)
        return with_cuts(
            facts, self.cuts, lambda cut: [evolve(cut, stops=stops, fixed=cut.fixed and not stops)]
        )


def _stops(text: str, facts: Facts) -> list[str]:
    names = Names("operation", (own.id for own in facts.station.operations))
    with typed.naming("stops"):
        return [names.find(own) for own in operations_in(text, names)]


class SetPauses(Edit):
    """All the closures of a `track`, or else all the crew's breaks: `12:00-12:45; 19:45-20:15`."""

    edit: Literal["set_pauses"]
    track: str | None = None
    times: str

    def applied(self, facts: Facts) -> Facts:
        spans = typed.spans(self.times, facts)
        if self.track is None:
            return replace(facts, breaks=spans)
        every = {**facts.possessions, known_siding(facts, self.track).id: spans}
        return replace(facts, possessions={track: own for track, own in every.items() if own})
