"""How busy a plan keeps the locomotive and the tracks, and how long the wagons stay."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from attrs import frozen

from planner.domain.clock import Clock
from planner.domain.event_rules import Occupation
from planner.domain.plan import MadeUp, Visit
from planner.domain.visit_rules import Run
from planner.domain.yard import Yard


@frozen
class TrackUse:
    """The minutes for which `events` take a track, and for which it is `occupied` in any way."""

    events: float
    occupied: float


@frozen
class Usage:
    """Over the `minutes` until the last visit or event ends. The `locomotive` works so many.

    `tracks` are those that an event may take. A wagon is on site from minute 0 or from the start
    of its reception, until its train has cleared the track or those minutes end. `wagon_hours`
    adds that up for all the `wagons`.
    """

    minutes: float
    locomotive: float
    tracks: Mapping[str, TrackUse]
    wagons: int
    wagon_hours: float


def usage(yard: Yard, visits: Sequence[Visit], trains: Sequence[MadeUp], clock: Clock) -> Usage:
    last = max((slot.end for slot in clock.slots), default=Fraction())
    runs = [slot for slot in clock.slots if isinstance(slot.what, Run)]
    came: dict[str, Fraction] = {}
    in_events: dict[str, Fraction] = defaultdict(Fraction)
    changes: dict[str, list[tuple[Fraction, int]]] = defaultdict(list)
    for track, cuts in yard.stock.items():
        changes[track].append((Fraction(), len(cuts)))
    for slot, visit in zip(runs, visits, strict=True):
        changes[slot.track].append((slot.end, len(visit.uncouple) - len(visit.couple)))
    for slot in clock.slots:
        if isinstance(slot.what, Occupation):
            in_events[slot.track] += slot.end - slot.start
            if slot.what.event.receive is not None:
                came |= dict.fromkeys(slot.what.cuts, slot.start)
                changes[slot.track].append((slot.start, len(slot.what.cuts)))
    went: dict[str, Fraction] = {}
    for train in (train for train in trains if train.leaves):
        went |= dict.fromkeys(train.cuts, clock.cleared[train.train])
        changes[train.track].append((clock.cleared[train.train], -len(train.cuts)))
    stays = (
        cut.count * (went.get(name, last) - came.get(name, 0)) for name, cut in yard.cuts.items()
    )
    with_events = {name for own in yard.arrivals for name in own.on}
    with_events.update(*(own.on for own in yard.operations), *(t.from_ or () for t in yard.trains))
    return Usage(
        float(last),
        float(sum(slot.end - slot.start for slot in runs)),
        {
            track.id: TrackUse(float(in_events[track.id]), _occupied(changes[track.id], last))
            for track in yard.tracks
            if track.id in with_events
        },
        sum(cut.count for cut in yard.cuts.values()),
        float(sum(stays) / 60),
    )


def _occupied(changes: Sequence[tuple[Fraction, int]], last: Fraction) -> float:
    """`changes` say when so many cuts come or go."""
    net = Counter({last: 0})
    for time, cuts in changes:
        net[time] += cuts
    minutes, cuts, since = Fraction(), 0, Fraction()
    for time in sorted(net):
        minutes += time - since if cuts else 0
        cuts, since = cuts + net[time], time
    return float(minutes)
