"""Sets a generated shift against the clock."""

import math
import random
from collections import Counter
from collections.abc import Callable
from itertools import accumulate, groupby
from statistics import fmean

from attrs import evolve

from planner.domain.blocks import OfKind
from planner.domain.limits import MAX_MINUTES
from planner.domain.routes import Place
from planner.domain.stock import Cut
from planner.domain.timing import Timing
from planner.domain.track import End, Track
from planner.domain.train import Train
from planner.domain.yard import Yard

_HANDOVER = 15
_TANK = "empty tank"
_MOST_FIXED, _MOST_SPOTTED = 3, 6
_VISITS_FOR_A_RUN, _HAULED_IN_A_VISIT = 3, 12
"""A rough estimate of the work, for each run of neighbouring wagons that an order needs."""
_SAMPLED_SIDINGS = 12


def with_timetable(rng: random.Random, yard: Yard, slack: float) -> Yard:
    """`yard` is a shift of single wagons. Its tracks keep their capacities."""
    sidings = [track.id for track in yard.station.sidings]
    rng.shuffle(sidings)
    # A through siding is of more use for shunting, so dead ends become racks first.
    sidings.sort(key=lambda name: len(yard.station.open_ends(name)))
    racks = sidings[: min(len(sidings) // 4, 2 + len(sidings) // 20)]

    def entered(track: Track) -> Track:
        if not yard.station.is_siding(track.id):
            return track
        return evolve(track, run_in=track.metres // 4, reserved=track.id in racks)

    yard = _with_cuts(
        evolve(yard, tracks=map(entered, yard.tracks), start="08:00", handover=_HANDOVER),
        lambda cut: evolve(cut, deliver_to=None) if {*(cut.deliver_to or ())} & {*racks} else cut,
    )
    for number, rack in enumerate(racks):
        yard = _spotted(rng, _loading(rng, yard, rack), rack, by_kind=number % 2 == 1)
    arrival = sidings[-1] if len(sidings) > 3 else None
    return _timed(rng, yard, arrival, slack)


def _loading(rng: random.Random, yard: Yard, rack: str) -> Yard:
    """A few of the rack's spare wagons go to its back, and are fixed there."""
    standing, spare = yard.stock.get(rack, ()), _spare(yard)
    chosen = [cut for cut in standing if cut.id in spare][: rng.randint(1, _MOST_FIXED)]
    fixed = [evolve(cut, fixed=True) for cut in chosen]
    others = [cut for cut in standing if cut not in chosen]
    cuts = others + fixed if End.NEAR in yard.station.open_ends(rack) else fixed + others
    return evolve(yard, stock={**yard.stock, rack: cuts})


def _spotted(rng: random.Random, yard: Yard, rack: str, *, by_kind: bool) -> Yard:
    """Spare wagons are wanted at the rack: by name, or as a train that stays."""
    standing, spare = yard.stock.get(rack, ()), _spare(yard)
    room = int(yard.station[rack].capacity or 0) - sum(cut.fixed for cut in standing)
    here = {cut.id for cut in standing}
    elsewhere = [name for name in yard.cuts if name in spare and name not in here]
    count = min(rng.randint(2, _MOST_SPOTTED), room, len(elsewhere))
    first = rng.randint(0, len(elsewhere) - count)
    if not (chosen := set(elsewhere[first : first + count])):
        return yard
    if not by_kind:
        return _with_cuts(yard, lambda c: evolve(c, deliver_to=[rack]) if c.id in chosen else c)
    train = Train(f"spot {rack}", [OfKind(_TANK, count)], track=rack)
    yard = evolve(yard, trains=[*yard.trains, train])
    return _with_cuts(yard, lambda cut: evolve(cut, kind=_TANK) if cut.id in chosen else cut)


def _timed(rng: random.Random, yard: Yard, arrival: str | None, slack: float) -> Yard:
    """Each order is due when it would be ready if they were worked one at a time."""
    orders: list[Train | str] = [train for train in yard.trains if train.track is None]
    delivered = dict.fromkeys(name for cut in yard.cuts.values() for name in cut.deliver_to or ())
    urgent = [name for name in delivered if yard.station[name].reserved or rng.random() < 0.3]
    booked = set(orders[::2])
    others: list[Train | str] = [train for train in yard.trains if train.track is not None]
    for order in others + list(urgent):
        orders.insert(rng.randint(0, len(orders)), order)
    turns = _turns(yard, orders)
    if arrival is not None:
        yard = _needed_late(yard, arrival, turns, len(orders) // 2)
    runs = Counter(
        turn for cuts in yard.stock.values() for turn, _ in groupby(turns[c.id] for c in cuts)
    )
    minutes = slack * _VISITS_FOR_A_RUN * _minutes_of_a_visit(rng, yard)
    ends = accumulate(minutes * (runs[turn] + 1) for turn in range(len(orders)))
    times = [0, *(min(5 * math.ceil(end / 5), MAX_MINUTES - 60) for end in ends)]
    due = dict(zip(orders, times[1:], strict=True))

    def timed(train: Train) -> Train:
        return evolve(train, due=due[train], leaves=due[train] + 20 if train in booked else None)

    first_need = min((turns[cut.id] for cut in yard.stock.get(arrival or "", ())), default=0)
    opens = times[min(first_need, len(orders) // 2)] or None
    tracks = [evolve(t, opens=opens) if t.id == arrival else t for t in yard.tracks]
    return _with_cuts(
        evolve(yard, tracks=tracks, trains=map(timed, yard.trains)),
        lambda cut: evolve(cut, due=due.get(cut.deliver_to[0])) if cut.deliver_to else cut,
    )


def _turns(yard: Yard, orders: list[Train | str]) -> dict[str, int]:
    """For each wagon, the index of an order that needs it, or else the number of orders."""
    turns = dict.fromkeys(yard.cuts, len(orders))
    indexes = {order: turn for turn, order in enumerate(orders)}
    of_kind: dict[str, list[str]] = {}
    for name, kind in yard.available.items():
        of_kind.setdefault(kind, []).append(name)
    for train in yard.trains:
        needed = list(train.named)
        for block in train.cuts:
            if isinstance(block, OfKind):
                needed += [of_kind[block.kind].pop() for _ in range(block.wagons)]
        turns |= dict.fromkeys(needed, indexes[train])
    for cut in yard.cuts.values():
        if cut.deliver_to:
            turns[cut.id] = indexes.get(cut.deliver_to[0], len(orders))
    return turns


def _needed_late(yard: Yard, arrival: str, turns: dict[str, int], first: int) -> Yard:
    """Wagons of the arrival that earlier orders need change places with those of later ones."""
    stock = {name: list(cuts) for name, cuts in yard.stock.items()}
    arriving = stock.get(arrival, [])
    early = [index for index, cut in enumerate(arriving) if turns[cut.id] < first]
    late = (
        (cuts, index)
        for cuts in stock.values()
        for index, cut in enumerate(cuts)
        if cuts is not arriving and turns[cut.id] >= first and not cut.fixed
    )
    for index, (cuts, other) in zip(early, late, strict=False):
        arriving[index], cuts[other] = cuts[other], arriving[index]
    return evolve(yard, stock=stock)


def _minutes_of_a_visit(rng: random.Random, yard: Yard) -> float:
    station, timing = yard.station, Timing()
    home = Place(yard.start_track, yard.start_end)
    sample = rng.sample(station.sidings, min(len(station.sidings), _SAMPLED_SIDINGS))
    routes = (yard.routes.find(home, Place(t.id, station.open_ends(t.id)[0])) for t in sample)
    return fmean(
        timing.minutes(1, _HAULED_IN_A_VISIT, route.distance, route.reversals)
        for route in routes
        if route
    )


def _spare(yard: Yard) -> set[str]:
    """The wagons of which the job asks nothing."""
    plain = {cut.id for cut in yard.cuts.values() if not (cut.kind or cut.deliver_to or cut.fixed)}
    return plain - {cut for _, cut in yard.targets}


def _with_cuts(yard: Yard, changed: Callable[[Cut], Cut]) -> Yard:
    return evolve(yard, stock={name: map(changed, cuts) for name, cuts in yard.stock.items()})
