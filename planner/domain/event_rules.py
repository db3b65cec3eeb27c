"""The rules of events, stated plainly. No backend shares this code."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import NamedTuple

from planner.domain.job import has_blocks, train_breach
from planner.domain.plan import Event
from planner.domain.stock import Cut
from planner.domain.values import (
    did_you_mean,
    exact_minutes,
    hundredths,
    named,
    repeated,
    shown,
    slots_text,
)
from planner.domain.yard import Yard
from planner.errors import PlanError


class Occupation(NamedTuple):
    """An event as the clock sees it. It starts no sooner than `earliest`, needs `minutes` with no
    closure, and keeps its track at least `until` then. `cuts` are those that it is done to.
    """

    event: Event
    cuts: tuple[str, ...]
    minutes: Fraction
    earliest: Fraction = Fraction()
    until: Fraction = Fraction()

    @property
    def track(self) -> str:
        return self.event.on


class Agenda:
    """The events that the job still needs, and every cut as it now is."""

    def __init__(self, yard: Yard) -> None:
        self._yard = yard
        self._operations = {own.id: own for own in yard.operations}
        self.cuts = dict(yard.cuts)
        self.to_receive = {arrival.id: arrival for arrival in yard.arrivals}
        self.to_send = {train.id: train for train in yard.trains if train.from_}
        self.to_serve = {own.id: own.wagons or 0 for own in yard.operations}
        """The wagons that each operation has yet to serve by kind."""

    def carry_out(self, event: Event, standing: tuple[str, ...]) -> Occupation:
        """`standing` is what its track holds. An event that breaks a rule changes nothing."""
        if event.receive is not None:
            return self._receive(event, event.receive, standing)
        if event.send is not None:
            return self._send(event, event.send, standing)
        return self._serve(event, event.operation or "", standing)

    def undone(self) -> str | None:
        """The first thing that is left to do, as the end of a sentence."""
        for name in self.to_receive:
            return f"arrival {shown(name)} is received"
        for cut in (cut for cut in self.cuts.values() if cut.stops):
            return f"{shown(cut.id)} has been through {shown(cut.stops[0])}"
        for name, wagons in self.to_serve.items():
            if wagons:
                kind = shown(self._operations[name].kind)
                return f"operation {shown(name)} has served {wagons} more of the kind {kind}"
        return next((f"train {shown(name)} is sent" for name in self.to_send), None)

    def _receive(self, event: Event, name: str, standing: tuple[str, ...]) -> Occupation:
        if name not in self.to_receive:
            raise _unknown("arrival", name, [own.id for own in self._yard.arrivals], "received")
        arrival, on = self.to_receive[name], shown(event.on)
        _check_track(named("arrival", name), event.on, arrival.on)
        track = self._yard.station[event.on]
        if track.closed or standing:
            state = "is closed" if track.closed else f"still holds {shown(list(standing))}"
            raise PlanError(f"arrival {shown(name)} is received on {on}, which {state}")
        if arrival.hundredths > (room := hundredths(track.capacity or 0)):
            raise PlanError(
                f"arrival {shown(name)} takes {slots_text(arrival.hundredths)} slots, "
                f"and {on} has {slots_text(room)}"
            )
        del self.to_receive[name]
        cuts = tuple(cut.id for cut in arrival.cuts)
        return Occupation(event, cuts, exact_minutes(arrival.minutes), exact_minutes(arrival.at))

    def _send(self, event: Event, name: str, standing: tuple[str, ...]) -> Occupation:
        yard, label = self._yard, named("train", name)
        if name not in self.to_send:
            if any(train.id == name and not train.from_ for train in yard.trains):
                raise PlanError(f"{label} has no from, so no event sends it")
            raise _unknown("train", name, [train.id for train in yard.trains], "sent")
        train, cuts = self.to_send[name], [self.cuts[cut] for cut in standing]
        _check_track(label, event.on, train.from_ or ())
        fault = f"the cuts on {shown(event.on)} do not count as {label}"
        for cut in (cut for cut in cuts if cut.stops):
            raise PlanError(
                f"{fault}, as {shown(cut.id)} has yet to stop for {shown(cut.stops[0])}"
            )
        if not has_blocks(yard, train, cuts):
            raise PlanError(f"{fault}: the track holds {shown(list(standing))}")
        if found := train_breach(yard, train, cuts, event.on):
            raise PlanError(f"{fault}, as {found}")
        del self.to_send[name]
        leaves = exact_minutes(train.leaves or 0)
        return Occupation(event, standing, exact_minutes(yard.handover), until=leaves)

    def _serve(self, event: Event, name: str, standing: tuple[str, ...]) -> Occupation:
        if name not in self._operations:
            raise _unknown("operation", name, self._operations, "")
        operation, label = self._operations[name], named("operation", name)
        _check_track(label, event.on, operation.on)
        if not event.cuts:
            raise PlanError(f"{label} must serve at least one cut")
        for twice in repeated(event.cuts):
            raise PlanError(f"{label} names {shown(twice)} twice")
        for absent in sorted(set(event.cuts) - set(standing)):
            raise PlanError(f"{label} serves {shown(absent)}, which is not on {shown(event.on)}")
        cuts = [self.cuts[cut] for cut in event.cuts]
        wagons = sum(cut.count for cut in cuts)
        if wagons > (operation.at_once or wagons):
            raise PlanError(
                f"{label} serves {wagons} wagons, and its at_once is {operation.at_once}"
            )
        by_kind = [cut for cut in cuts if cut.stops[:1] != (name,)]
        for cut in by_kind:
            self._check_kind(name, cut)
        if (picked := sum(cut.count for cut in by_kind)) > self.to_serve[name]:
            raise PlanError(
                f"{label} serves {picked} wagons by kind, with {self.to_serve[name]} left to serve"
            )
        self.to_serve[name] -= picked
        self.cuts |= {cut.id: operation.served(cut) for cut in cuts}
        return Occupation(event, event.cuts, operation.lasts(wagons))

    def _check_kind(self, operation: str, cut: Cut) -> None:
        kind = self._operations[operation].kind
        if cut.stops:
            why = f"whose next stop is {shown(cut.stops[0])}"
        elif kind is None:
            why = "which has no stop left"
        elif self._yard.available_as(cut) != kind:
            why = f"which is not available as {shown(kind)}"
        else:
            return
        raise PlanError(f"operation {shown(operation)} serves {shown(cut.id)}, {why}")


def _unknown(sort: str, name: str, known: Collection[str], done: str) -> PlanError:
    if name in known:
        return PlanError(f"{named(sort, name)} has been {done} already")
    return PlanError(f"the yard has no {named(sort, name)}{did_you_mean(name, known)}")


def _check_track(label: str, track: str, own: Sequence[str]) -> None:
    if track not in own:
        raise PlanError(f"{label} uses {' or '.join(map(shown, own[:8]))}, not {shown(track)}")
