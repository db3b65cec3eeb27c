"""Which events of an old plan are still to come, once so many of its visits have been made.

A snapshot carries out events by their start, and not by where they are listed. On each track, those
after a visit that is still to make have not happened. Of those before it, the first few have.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, product

from attrs import evolve

from planner.domain.plan import Event, FreePlan
from planner.domain.visit_rules import Shunting, play_visits
from planner.domain.yard import Yard
from planner.errors import PlanError

_MOST_GUESSES = 256
"""More than one is needed only where the same cut is served twice running on one track."""


def exact_tail(yard: Yard, old: FreePlan, made: int) -> FreePlan | None:
    """The rest of the plan, if that finishes the job as it is."""
    heads, later = _split(yard, old, made)
    if any(not _is_wanted(yard, event) for event in later):
        return None
    trains = sum(event.operation is None for event in chain(later, *heads))
    if trains != len(yard.arrivals) + sum(bool(train.from_) for train in yard.trains):
        return None
    needed = Counter({own.id: own.wagons or 0 for own in yard.operations})
    for cut in yard.cuts.values():
        for stop in cut.stops:
            needed[stop] += cut.count
    choices = [list(_playable(yard, own)) for own in heads]
    for chosen in islice(product(*choices), _MOST_GUESSES):
        tail = _tail(old, made, [*chain(*chosen), *later])
        if _served(yard, tail.events) == +needed:
            with suppress(PlanError):
                play_visits(yard, tail.visits, tail.events).finish()
                return tail
    return None


def likely_tail(yard: Yard, old: FreePlan, made: int) -> FreePlan:
    """The rest of a plan that may no longer fit, less the events that are no longer needed."""
    if not yard.has_events:
        return FreePlan(old.visits[made:])
    heads, later = _split(yard, old, made)
    # An arrival that no longer fits on its track is still to come.
    first = (own if own[0].receive else next(_playable(yard, own)) for own in heads)
    return _tail(old, made, [*chain(*first), *(e for e in later if _is_wanted(yard, e))])


def _split(yard: Yard, old: FreePlan, made: int) -> tuple[list[list[Event]], list[Event]]:
    """For each track, those that may have happened; and those that cannot have."""
    last = {visit.to: number for number, visit in enumerate(old.visits[:made], 1)}
    following = {visit.to: number for number, visit in [*enumerate(old.visits, 1)][made:][::-1]}
    heads, later = defaultdict(list), []
    for event in sorted(old.events, key=lambda event: event.after):
        if event.after >= following.get(event.on, len(old.visits) + 1):
            later.append(event)
        elif event.after >= last.get(event.on, 0) and _is_wanted(yard, event):
            heads[event.on].append(event)
    return list(heads.values()), later


def _is_wanted(yard: Yard, event: Event) -> bool:
    if event.receive is not None:
        return any(own.id == event.receive for own in yard.arrivals)
    if event.send is not None:
        return any(own.id == event.send and own.from_ for own in yard.trains)
    is_known = any(own.id == event.operation for own in yard.operations)
    return is_known and not yard.cuts.keys().isdisjoint(event.cuts)


def _playable(yard: Yard, events: Sequence[Event]) -> Iterator[Sequence[Event]]:
    """The last few of one track's events that can happen now, the most first."""
    for done in range(len(events)):
        shunting = Shunting(yard)
        with suppress(PlanError):
            for event in events[done:]:
                shunting.carry_out(event)
            yield events[done:]
    yield ()


def _served(yard: Yard, events: Sequence[Event]) -> Counter[str]:
    served = Counter[str]()
    for event in events:
        if event.operation is not None:
            served[event.operation] += sum(yard.cuts[c].count for c in event.cuts if c in yard.cuts)
    return served


def _tail(old: FreePlan, made: int, events: Sequence[Event]) -> FreePlan:
    moved = (evolve(e, after=max(0, e.after - made), start=None, end=None) for e in events)
    return FreePlan(old.visits[made:], sorted(moved, key=lambda event: event.after))
