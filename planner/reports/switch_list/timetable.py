"""The plan against the clock: each order's lateness, and a timeline with the track closures."""

import math
from collections.abc import Iterator

from attrs import frozen

from planner.domain.clock import Readiness, Times
from planner.domain.language import Language
from planner.domain.orders import Order
from planner.domain.replay import Replay
from planner.domain.yard import Yard
from planner.reports.switch_list.clock import Clock, Period, duration

_MOST_TICKS = 5
_TICK_MINUTES = (5, 10, 15, 30, 60, 120, 180, 240, 360, 720)


@frozen
class Bar:
    """`start` and `length` are in per cent of the timeline."""

    style: str
    start: float
    length: float


@frozen
class OrderLine:
    """`late` is in minutes, and `verdict` says it in words. The bars include its two marks."""

    name: str
    due: str
    ready: str
    late: float
    verdict: str
    bars: tuple[Bar, ...]


@frozen
class Closure:
    """A time during which no visit may go to a track, or to any."""

    name: str
    start: str
    end: str
    bar: Bar


@frozen
class Timetable:
    """`orders` come by due time. `work` is the locomotive's row, and `ticks` label the axis."""

    orders: tuple[OrderLine, ...]
    closures: tuple[Closure, ...]
    work: tuple[Bar, ...]
    ticks: tuple[tuple[float, str], ...]


def timetable(
    replay: Replay, clock: Clock, say: Language, period: Period | None = None
) -> Timetable | None:
    """None for a yard with no clock."""
    yard, times = replay.yard, replay.times(clock.timing)
    if not yard.has_clock:
        return None
    closures = sorted(_closures(yard, times, say), key=lambda own: own[1:])
    orders = times.orders
    if period:
        closures = [own for own in closures if period.has(*own[1:])]
        orders = tuple(own for own in orders if period.has(*sorted((own.ready, own.order.due))))
    finish, dues = times.after_visits[-1], [order.due for order in yard.orders]
    first, last = min([0, *dues]), max([1, finish, *dues, *(end for *_, end in closures)])

    def bar(style: str, start: float, end: float) -> Bar:
        scale = 100 / (last - first)
        return Bar(style, float((start - first) * scale), float((end - start) * scale))

    def line(own: Readiness) -> OrderLine:
        due, ready = own.order.due, own.ready
        gap = bar("late", due, ready) if own.late else bar("spare", ready, max(due, ready))
        return OrderLine(
            order_name(yard, own.order, say),
            clock.time(due, say),
            "–" if own.is_from_the_start else clock.time(ready, say),
            own.late,
            lateness(own, say),
            (gap, bar("done", ready, ready), bar("deadline", due, due)),
        )

    return Timetable(
        orders=tuple(map(line, sorted(orders, key=lambda own: own.order.due))),
        closures=tuple(
            Closure(name, clock.time(start, say), clock.time(end, say), bar("shut", start, end))
            for name, start, end in closures
        ),
        work=(bar("busy", 0, finish), *(bar("idle", w.start, w.end) for w in times.waits)),
        ticks=tuple(
            (bar("", minute, minute).start, clock.time(minute, say).split()[0])
            for minute in _round_times(clock, first, last)
        ),
    )


def order_name(yard: Yard, order: Order, say: Language) -> str:
    if order.train is not None:
        return say("list.train", train=order.train)
    count = say.count("wagons", sum(yard.cuts[cut].count for cut in order.cuts))
    return say("timetable.delivery", wagons=count, track=" / ".join(order.deliver_to))


def lateness(own: Readiness, say: Language) -> str:
    if not own.late:
        return say("timetable.was_ready" if own.is_from_the_start else "timetable.on_time")
    return say("timetable.late", length=duration(own.late, say))


def missed_departures(yard: Yard, times: Times) -> dict[str, float]:
    """When each train should leave that is not ready by then."""
    leaves = {train.id: train.leaves for train in yard.trains if train.leaves}
    missed = (own.train for own in times.departures if own.ready > leaves.get(own.train, math.inf))
    return {train: leaves[train] for train in missed}


def _closures(yard: Yard, times: Times, say: Language) -> Iterator[tuple[str, float, float]]:
    for track in yard.station.dead_ends:
        if track.opens:
            yield say("timetable.not_open", track=track.id), 0, track.opens
        for start, end in track.closures:
            yield say("event.closure", track=track.id), max(0, start), end
    yield from ((say("event.break"), max(0, start), end) for start, end in yard.breaks)
    sent_from = {event.send: event.on for event in times.events}
    for own in times.departures:
        if own.clear > own.ready:
            kept = sent_from.get(own.train, yard.assembly)
            yield say("timetable.kept", track=kept, train=own.train), own.ready, own.clear


def _round_times(clock: Clock, first: float, last: float) -> list[float]:
    least = (last - first) / _MOST_TICKS
    step = next((own for own in _TICK_MINUTES if own >= least), 1440 * math.ceil(least / 1440))
    counts = range(math.ceil((clock.start + first) / step), int((clock.start + last) // step) + 1)
    return [count * step - clock.start for count in counts]
