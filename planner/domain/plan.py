"""What the locomotive is to do."""

from collections.abc import Iterator

from attrs import field, frozen

from planner.domain import values
from planner.domain.track import End, as_end, check_end
from planner.domain.values import check_items, check_text, optional, shown
from planner.domain.yard import Yard
from planner.errors import InputError

VISIT_CHECKS = {
    "to": check_text,
    "end": check_end,
    "couple": values.check_texts,
    "uncouple": values.check_texts,
}
EVENT_SORTS = ("receive", "operation", "send")
EVENT_CHECKS = {
    "after": values.check_whole,
    **dict.fromkeys(EVENT_SORTS, optional(check_text)),
    "on": check_text,
    "cuts": values.check_texts,
    **dict.fromkeys(("start", "end"), optional(lambda time: values.check_number(time, 10**30))),
}


@frozen
class Visit:
    """A run to an `end` of siding `to`, to couple or uncouple cuts, from the locomotive out."""

    to: str
    couple: tuple[str, ...] = field(default=(), kw_only=True, converter=values.plain_tuple)
    uncouple: tuple[str, ...] = field(default=(), kw_only=True, converter=values.plain_tuple)
    end: End = field(default=End.NEAR, kw_only=True, converter=as_end)

    def __attrs_post_init__(self) -> None:
        values.validate(self, "visit", VISIT_CHECKS)


@frozen
class Event:
    """Something that takes track `on` for a time, listed `after` so many visits.

    It names the arrival to `receive`, the train to `send`, or an `operation` and its `cuts`.
    `start` and `end` are minutes. They follow from the rest of the plan, and may be left out.
    """

    after: int = field(converter=values.plain_number)
    on: str
    receive: str | None = field(default=None, kw_only=True)
    operation: str | None = field(default=None, kw_only=True)
    send: str | None = field(default=None, kw_only=True)
    cuts: tuple[str, ...] = field(default=(), kw_only=True, converter=values.plain_tuple)
    start: float | None = field(default=None, kw_only=True, eq=False, converter=values.plain_number)
    end: float | None = field(default=None, kw_only=True, eq=False, converter=values.plain_number)

    def __attrs_post_init__(self) -> None:
        values.validate(self, "event", EVENT_CHECKS)
        if sum(getattr(self, sort) is not None for sort in EVENT_SORTS) != 1:
            raise InputError("event: it must have exactly one of receive, operation and send")
        if self.cuts and self.operation is None:
            raise InputError("event: only an operation has cuts")


@frozen
class Drop:
    """Cuts left together on siding `to`, listed from the exit inwards."""

    to: str
    cuts: tuple[str, ...] = field(converter=values.plain_tuple)

    def __attrs_post_init__(self) -> None:
        values.validate(self, "drop", {"to": check_text, "cuts": values.check_texts})


@frozen
class Pull:
    """Blockers drawn out at once, and their drops in the order made."""

    drops: tuple[Drop, ...] = field(converter=values.plain_tuple)

    def __attrs_post_init__(self) -> None:
        values.validate(self, "pull", {"drops": check_items(Drop)})


@frozen
class Trip:
    """The delivery of one target from siding `source`, after the pulls that free it."""

    train: str
    target: str
    source: str
    pulls: tuple[Pull, ...] = field(default=(), converter=values.plain_tuple)

    def __attrs_post_init__(self) -> None:
        checks = dict.fromkeys(("train", "target", "source"), check_text)
        label = f"trip for {shown(self.target)}"
        values.validate(self, label, {**checks, "pulls": check_items(Pull)})

    def visits(self, assembly: str) -> Iterator[Visit]:
        for pull in self.pulls:
            yield Visit(self.source, couple=[cut for drop in pull.drops[::-1] for cut in drop.cuts])
            yield from (Visit(drop.to, uncouple=drop.cuts) for drop in pull.drops)
        yield Visit(self.source, couple=[self.target])
        yield Visit(assembly, uncouple=[self.target])


@frozen
class Plan:
    """One trip for each target, in order."""

    trips: tuple[Trip, ...] = field(converter=values.plain_tuple)

    def __attrs_post_init__(self) -> None:
        values.validate(self, "plan", {"trips": check_items(Trip)})


@frozen
class FreePlan:
    """A plan of free working. Only that of a whole day has `events`."""

    visits: tuple[Visit, ...] = field(converter=values.plain_tuple)
    events: tuple[Event, ...] = field(default=(), converter=values.plain_tuple)

    def __attrs_post_init__(self) -> None:
        values.validate(self, "plan", {"visits": check_items(Visit), "events": check_items(Event)})


AnyPlan = Plan | FreePlan


def visits_of(plan: AnyPlan, yard: Yard) -> tuple[Visit, ...]:
    """A plan of trips unfolds into visits too."""
    if isinstance(plan, FreePlan):
        return plan.visits
    return tuple(visit for trip in plan.trips for visit in trip.visits(yard.assembly))


def events_of(plan: AnyPlan | None) -> tuple[Event, ...]:
    return plan.events if isinstance(plan, FreePlan) else ()


@frozen
class MadeUp:
    """A train as a plan makes it up, from far to near. It is ready after so many `visits`."""

    train: str
    track: str
    cuts: tuple[str, ...]
    visits: int
    leaves: bool
