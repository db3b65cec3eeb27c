"""The yard part of the way through a plan."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from attrs import evolve

from planner.domain import values
from planner.domain.blocks import OfKind
from planner.domain.check import check
from planner.domain.clock import Clock
from planner.domain.day import Arrival, Operation
from planner.domain.event_rules import Occupation
from planner.domain.job import made_up_on
from planner.domain.plan import Visit
from planner.domain.replay import Replay
from planner.domain.result import Result
from planner.domain.spans import Spans
from planner.domain.stock import Cut, Locomotive
from planner.domain.time_of_day import minutes_after_midnight, time_of_day
from planner.domain.timing import Timing
from planner.domain.track import Track
from planner.domain.train import Train
from planner.domain.visit_rules import Run, Shunting, play_visits
from planner.domain.yard import Yard
from planner.errors import InputError, PlanError

_Due = TypeVar("_Due", Cut, Train, Operation)


def advance(yard: Yard, result: Result, visits: int) -> Yard:
    """The yard after so many visits of a result's plan, with what is left of the job.

    Trains that have left are gone, and a half-built one keeps its whole make-up. The locomotive
    is where it was, with what it holds. Minute 0 is now the end of the last of those visits.
    Events that start by then are carried out, and the track of one that still runs `opens` later.
    `solve` takes the old plan as its `start`.
    """
    replayed = check(yard, result)
    if replayed is None:
        raise InputError(f"the result is {result.status}, and holds no plan to advance by")
    visits, total = values.plain_number(visits), len(replayed.visits)
    if values.check_whole(visits, 0, total):
        raise InputError(
            f"visits must be a whole number from 0 to the plan's {total}, "
            f"not {values.shown(visits)}"
        )
    later = snapshot(yard, so_far(replayed, visits), replayed.timing)
    if not yard.has_events:
        _warn_of_lapsed_leave(later, replayed.visits[visits:], visits)
    return later


def so_far(replayed: Replay, visits: int) -> Shunting:
    """After so many visits, and the events that start by the end of the last, however listed."""
    if not replayed.events:
        return play_visits(replayed.yard, replayed.visits[:visits])
    shunting, clock, ahead = Shunting(replayed.yard), replayed.clock(), set[str]()
    now = clock.ends[visits]
    for slot in clock.slots:
        if isinstance(slot.what, Run) and shunting.visits < visits:
            shunting.make(replayed.visits[shunting.visits])
        elif isinstance(slot.what, Run):
            # If it takes no time, an event that must follow it may start at this very minute.
            ahead.add(slot.track)
        elif isinstance(slot.what, Occupation) and slot.start <= now and slot.track not in ahead:
            shunting.carry_out(slot.what.event)
    return shunting


def snapshot(yard: Yard, shunting: Shunting, timing: Timing) -> Yard:
    """What stands in the yard now, as a job of its own. `timing` says how much time has gone."""
    clock, agenda, cuts = Clock(yard, shunting, timing), shunting.agenda, shunting.cuts
    trains = [train for train in yard.trains if train.id not in shunting.left_after]
    lapsing = _leave_by_kind(yard, yard.trains) - _leave_by_kind(yard, trains)

    def track(own: Track) -> Track:
        kinds = sorted(kind for name, kind in lapsing if name == own.id)
        return evolve(own, for_kinds=(*own.for_kinds, *kinds)) if kinds else own

    later = _later(
        yard,
        clock.ends[-1],
        clock.free_from,
        tracks=map(track, yard.tracks),
        stock={track: [cuts[c] for c in own] for track, own in shunting.standing.items()},
        trains=trains,
        locomotive=Locomotive(shunting.place, [cuts[c] for c in shunting.string], end=shunting.end),
        arrivals=agenda.to_receive.values(),
        operations=[
            evolve(own, wagons=agenda.to_serve[own.id]) if own.wagons else own
            for own in yard.operations
        ],
        # Any other timing would give the rest of the plan other times.
        timing=timing if yard.timing or (yard.version >= 3 and timing != Timing()) else None,
    )
    return evolve(later, whole_day=True) if yard.has_events and not later.has_events else later


def _leave_by_kind(yard: Yard, trains: Iterable[Train]) -> set[tuple[str, str]]:
    """On a day: each track with a kind that these trains let onto it, where that matters."""
    if not yard.has_events:
        return set()
    has_only_on = any(cut.only_on is not None for cut in yard.cuts.values())
    return {
        (track, block.kind)
        for train in trains
        for track in made_up_on(yard, train)
        for block in train.cuts
        if isinstance(block, OfKind) and (has_only_on or yard.station[track].reserved)
    }


def later_by(yard: Yard, minutes: Fraction) -> Yard:
    """Nothing has moved, but minute 0 is so much later. Every time of day stays as it was."""
    opens = {
        own.id: values.exact_minutes(own.opens) for own in yard.tracks if own.opens is not None
    }
    parts = yard.tracks, yard.stock, yard.trains, yard.locomotive, yard.arrivals, yard.operations
    return _later(yard, minutes, opens, *parts, yard.timing)


def _later(
    yard: Yard,
    now: Fraction,
    free_from: Mapping[str, Fraction],
    tracks: Iterable[Track],
    stock: Mapping[str, Sequence[Cut]],
    trains: Iterable[Train],
    locomotive: Locomotive,
    arrivals: Iterable[Arrival],
    operations: Iterable[Operation],
    timing: Timing | None,
) -> Yard:
    """The yard with these parts, whose times are counted anew from minute `now`."""

    def moved(time: float) -> float:
        return _number(values.exact_minutes(time) - now)

    def to_come(time: Fraction | None) -> float | None:
        """A time that has passed no longer holds anything up."""
        return None if time is None or time <= now else _number(time - now)

    def spans(own: Spans) -> Spans:
        return tuple((moved(a), moved(b)) for a, b in own if values.exact_minutes(b) > now)

    def due(items: Iterable[_Due]) -> Iterator[_Due]:
        return (own if own.due is None else evolve(own, due=moved(own.due)) for own in items)

    def track(own: Track) -> Track:
        times = to_come(free_from.get(own.id)), spans(own.closures)
        is_same = times == (own.opens, own.closures)
        return own if is_same else evolve(own, opens=times[0], closures=times[1])

    def train(own: Train) -> Train:
        leaves = None if own.leaves is None else values.exact_minutes(own.leaves)
        return evolve(own, leaves=to_come(leaves))

    parts: dict[str, Any] = {
        "tracks": map(track, tracks),
        "stock": {name: due(standing) for name, standing in stock.items()},
        "trains": map(train, due(trains)),
        "locomotive": evolve(locomotive, holding=due(locomotive.holding)),
        "arrivals": [evolve(own, at=moved(own.at), cuts=due(own.cuts)) for own in arrivals],
        "operations": due(operations),
    }
    start = yard.start and time_of_day(minutes_after_midnight(yard.start) + now)
    return evolve(yard, **parts, breaks=spans(yard.breaks), start=start, timing=timing)


def _number(minutes: Fraction) -> float:
    return int(minutes) if minutes.denominator == 1 else float(minutes)


def _warn_of_lapsed_leave(later: Yard, rest: tuple[Visit, ...], made: int) -> None:
    """`only_on` spares the track of a train that can use a cut, but only while there is one."""
    try:
        play_visits(later, rest)
    except PlanError as error:
        logging.getLogger("planner").warning(
            "the plan cannot go on as it was: in visit %d, %s, "
            "and the train that could use it there has left; solve again",
            made + (error.visit or 0),
            error.rule,
        )
