"""Follows a day: events that are reported, and the visits that must wait for them.

An event is reported when it starts and when it ends. Neither is ever taken from the list.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Literal

from attrs import evolve

from planner.app.deriving import concluded
from planner.app.facts import Facts, Fulfilled, Sort, UnderWay, after, plain
from planner.app.notes import doubt
from planner.app.shift import Answer, Shift, fulfilled, with_fulfilled
from planner.domain.clock import Clock
from planner.domain.event_rules import Occupation
from planner.domain.language import Phrase
from planner.domain.plan import Event
from planner.domain.values import exact_minutes, shown
from planner.domain.visit_rules import Shunting, play_visits
from planner.errors import InputError, PlanError

TOLERANCE = 5
"""The minutes by which an event may differ from the list, if that makes nothing later."""
EventStage = Literal["begun", "over"]


def sort_and_name(event: Event) -> tuple[Sort, str]:
    if event.receive is not None:
        return "receive", event.receive
    return ("operation", event.operation or "") if event.send is None else ("send", event.send)


def phrase(stage: EventStage, track: str, sort: str, name: str) -> Phrase:
    return Phrase(f"app.event.{sort}.{stage}", name=name, track=track)


def next_events(shift: Shift) -> dict[int, Event]:
    """By number, those of the list that wait for no visit and for no other event."""
    if (listed := shift.listed) is None:
        return {}
    first = {own.on: n for n, own in reversed(listed.to_come.items()) if is_wanted(shift, own)}
    return {
        number: own
        for number, own in listed.to_come.items()
        if first.get(own.on) == number
        and own.on not in shift.facts.under_way
        and _visit_before(listed, own) is None
    }


def under_way_as_listed(shift: Shift) -> dict[str, int]:
    """By track, the number that the event under way there has on the list."""
    if (listed := shift.listed) is None:
        return {}
    found = {}
    for number in listed.begun:
        event = listed.replay.events[number - 1]
        for track, own in shift.facts.under_way.items():
            is_there = own.sort != "operation" or track == event.on
            if is_there and (own.sort, own.name) == sort_and_name(event):
                found[track] = number
    return found


def is_wanted(shift: Shift, event: Event) -> bool:
    """An edit may have taken away the train, the operation or the wagons of a listed event."""
    facts, (sort, name) = shift.facts, sort_and_name(event)
    if sort == "operation":
        return name in facts.operations and facts.cuts.keys() >= set(event.cuts)
    trains = facts.expected if sort == "receive" else [own for own in facts.trains if own.from_]
    return any(own.id == name for own in trains)


def _visit_before(listed: Answer, event: Event) -> int | None:
    """The number of the last visit to its track that comes before it, unless that is made."""
    before = range(event.after, listed.done, -1)
    return next((number for number in before if listed.visits[number - 1].to == event.on), None)


def awaited(shift: Shift, visit: int) -> list[Event]:
    """The events that are listed before a visit on its track, and have not been reported."""
    assert shift.listed is not None
    track, events = shift.listed.visits[visit - 1].to, shift.listed.to_come.values()
    return [
        own for own in events if own.on == track and own.after < visit and is_wanted(shift, own)
    ]


def ticked(shift: Shift, visit: int) -> Shift:
    """With a doubt for each report that the visits lack. It is then taken to be as listed."""
    listed = shift.listed
    if listed is None or not shift.facts.has_events or visit > len(listed.visits):
        return shift.ticked(visit)
    for number in range(listed.done + 1, visit + 1):
        track, events = listed.visits[number - 1].to, awaited(shift, number)
        if (events or track in shift.facts.under_way) and number > listed.done + 1:
            shift = shift.ticked(number - 1)
        if own := shift.facts.under_way.get(track):
            doubt(_with_time(shift, phrase("over", track, own.sort, own.name), own.until))
            shift = ended(shift, track, exact_minutes(own.until))
        for event in events:
            since = listed_start(shift, event)
            doubt(_with_time(shift, phrase("begun", track, *sort_and_name(event)), since))
            shift = begun(shift, event, since)
            if (own := shift.facts.under_way[track]).until > own.since:
                doubt(_with_time(shift, phrase("over", track, own.sort, own.name), own.until))
            shift = ended(shift, track, exact_minutes(own.until))
    return shift.ticked(visit)


def _with_time(shift: Shift, text: str, minute: float | Fraction) -> str:
    return Phrase("app.event.at", time=shift.facts.hour(minute), text=text)


def listed_start(shift: Shift, event: Event) -> Fraction:
    """By a list that is up to date, or else the soonest."""
    if shift.plan and event.start is not None:
        return shift.plan.minute_of(shift.facts, event.start)
    offered = (own.at for own in shift.facts.expected if own.id == event.receive)
    return exact_minutes(max([shift.facts.now, *offered]))


def _usual_end(facts: Facts, event: Event, since: Fraction) -> Fraction:
    sort, name = sort_and_name(event)
    if sort == "operation":
        return since + facts.operations[name].lasts(sum(facts.cuts[c].count for c in event.cuts))
    if sort == "receive":
        return since + exact_minutes(next(own.minutes for own in facts.expected if own.id == name))
    leaves = next(own.leaves or since for own in facts.trains if own.id == name)
    return max(since + exact_minutes(facts.station.handover), exact_minutes(float(leaves)))


def begun(shift: Shift, event: Event, since: Fraction, until: Fraction | None = None) -> Shift:
    """With no `until`, it is expected to take its usual time."""
    facts, listed, track, (sort, name) = shift.facts, shift.listed, event.on, sort_and_name(event)
    number, planned = _as_listed(listed, event)
    if own := facts.under_way.get(track):
        raise InputError(
            Phrase("app.error.not_over", text=phrase("over", track, own.sort, own.name))
        )
    if not (is_wanted(shift, event) and _can_start(shift, event)):
        if listed and planned and planned.on == track and (visit := _visit_before(listed, planned)):
            raise InputError(Phrase("app.error.visit_first", number=visit))
        raise InputError(Phrase(f"app.error.cannot_{sort}", name=shown(name), track=shown(track)))
    until = _usual_end(facts, event, since) if until is None else until
    if sort == "receive":
        facts = _received(facts, name, track)
    elif sort == "send":
        facts = with_fulfilled(facts, [fulfilled(facts, name, (), (track,), since)])
    cuts = event.cuts or tuple(cut.id for cut in facts.stock[track])
    under_way = {**facts.under_way, track: UnderWay(sort, name, cuts, plain(since), plain(until))}
    facts = replace(facts, under_way=under_way, now=max(facts.now, plain(since)), announced=None)
    if listed is None or planned is None:
        return shift.followed(facts, listed, holds=False)
    holds = (
        number in next_events(shift)
        and planned.on == track
        and abs(since - listed.minute_of(facts, planned.start or 0)) <= TOLERANCE
    )
    listed = listed.further(listed.done, number)
    return shift.followed(facts, listed, holds=holds and _allows(listed, facts, track, until))


def _as_listed(listed: Answer | None, event: Event) -> tuple[int, Event | None]:
    """A train is the same on any track."""
    for number, own in listed.to_come.items() if listed else ():
        is_alike = own.operation is None or (own.on, {*own.cuts}) == (event.on, {*event.cuts})
        if is_alike and sort_and_name(own) == sort_and_name(event):
            return number, own
    return 0, None


def _can_start(shift: Shift, event: Event) -> bool:
    """A train that has come is a fact, on whichever empty siding it stands."""
    if event.receive is not None:
        return not shift.facts.stock.get(event.on)
    try:
        Shunting(shift.present).carry_out(event)
    except PlanError:
        return False
    return True


def _received(facts: Facts, name: str, track: str) -> Facts:
    [cuts] = (own.cuts for own in facts.expected if own.id == name)
    return replace(
        facts,
        stock={**facts.stock, track: cuts},
        expected=[own for own in facts.expected if own.id != name],
        held=[own for own in facts.held if own != name],
        finished=None if facts.finished and facts.finished.track == track else facts.finished,
    )


def prolonged(shift: Shift, track: str, until: Fraction) -> Shift:
    """The event that is under way there is now expected to end then, be that later or sooner."""
    facts = shift.facts
    own = replace(facts.under_way[track], until=plain(until))
    facts = replace(facts, under_way={**facts.under_way, track: own})
    holds = shift.plan is not None and _allows(shift.plan, facts, track, until)
    return shift.followed(facts, shift.listed, holds=holds)


def ended(shift: Shift, track: str, minute: Fraction) -> Shift:
    """The event that was under way there ended at that minute."""
    before, event = prolonged(shift, track, minute), shift.facts.under_way[track]
    facts = replace(concluded(before.facts, track), now=max(shift.facts.now, plain(minute)))
    later = before.followed(facts, before.listed, holds=True)
    if event.sort != "operation":
        return later
    completed = list(_completed(shift, later, track, minute))
    return evolve(later, facts=with_fulfilled(facts, completed)) if completed else later


def abandoned(shift: Shift, track: str, minute: Fraction) -> Shift:
    """It was broken off at that minute, and has had no effect. It is to be done again."""
    facts, listed = shift.facts, shift.listed
    own, number = facts.under_way[track], under_way_as_listed(shift).get(track)
    facts = replace(
        facts,
        now=max(facts.now, plain(minute)),
        under_way={other: event for other, event in facts.under_way.items() if other != track},
        fulfilled=[f for f in facts.fulfilled if (own.sort, own.name) != ("send", f.train)],
    )
    listed = listed and evolve(listed, begun=tuple(n for n in listed.begun if n != number))
    return shift.followed(facts, listed, holds=False)


def overdue(facts: Facts) -> list[str]:
    """Why there can be no plan: it would have to guess when these events end."""
    return [
        Phrase(
            "app.error.end_unknown",
            text=phrase("over", track, own.sort, own.name),
            time=facts.hour(own.until),
        )
        for track, own in facts.under_way.items()
        if own.until < facts.now
    ]


def _completed(before: Shift, later: Shift, track: str, minute: Fraction) -> Iterator[Fulfilled]:
    """What had a due time, and lacked only the operation that has ended on the track."""
    facts, name = later.facts, before.facts.under_way[track].name
    states = (Shunting(own.standing).complete for own in (before, later))
    for order, was, is_now in zip(later.standing.orders, *states, strict=True):
        if is_now and not was:
            cuts = () if order.train else order.cuts
            yield fulfilled(facts, order.train, cuts, order.deliver_to or (track,), minute)
    own = facts.operations[name]
    if own.due is not None and not (
        own.wagons or any(name in c.stops for c in facts.cuts.values())
    ):
        ready, due = after(facts.began, minute), after(facts.began, exact_minutes(own.due))
        yield Fulfilled(None, (), 0, (track,), ready, due, operation=name)


def _allows(listed: Answer, facts: Facts, track: str, until: Fraction) -> bool:
    """Whether the list still holds if the last event that has begun on a track ends then.

    Each start is the latest of some ends, so harmless delays cannot add up to a harmful one.
    """
    yard, events = listed.yard, listed.replay.events
    number = max((n for n in listed.begun if events[n - 1].on == track), default=0)
    foreseen = events[number - 1].end if number else yard.station[track].opens
    until = max(until - listed.minute_of(facts, 0), Fraction())
    delay = until - exact_minutes(foreseen or 0)
    # Times are typed to the minute.
    if abs(delay) < 1 or listed.is_finished:
        return True
    if abs(delay) > TOLERANCE:
        return False
    made = play_visits(yard, listed.visits, events)
    old = Clock(yard, made, listed.timing)
    if number:
        steps = [(at, own) for at, own in enumerate(made.steps) if isinstance(own, Occupation)]
        at, step = steps[number - 1]
        made.steps[at] = step._replace(until=until)
    else:
        own = evolve(yard.station[track], opens=plain(until))
        yard = evolve(yard, tracks=[own if other.id == track else other for other in yard.tracks])
    new = Clock(yard, made, listed.timing)
    # A few minutes may put a visit or an event off until a break or a closure is over.
    pairs = zip(old.of_step, new.of_step, strict=True)
    is_close = all(new.slots[b].start <= old.slots[a].start + TOLERANCE for a, b in pairs)
    return is_close and new.late < old.late + 1
