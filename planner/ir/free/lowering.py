"""From the user's names to integers, and back."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from planner.domain.blocks import Block, OfKind, named_cuts
from planner.domain.features import WEIGHT
from planner.domain.job import head_of, made_up_on
from planner.domain.objective import Objective
from planner.domain.plan import AnyPlan, Event, FreePlan, Visit
from planner.domain.separation import ENDS, STRING, TRAIN, Apart
from planner.domain.stock import Cut
from planner.domain.ticks import Ticks
from planner.domain.track import End, Track
from planner.domain.train import Train
from planner.domain.values import fraction, hundredths, kilograms, shown
from planner.domain.yard import Yard
from planner.errors import UnsupportedError
from planner.ir.base import BaseLowered
from planner.ir.distances import distances
from planner.ir.free import day, facts
from planner.ir.free.day import DayRows, Sort, Step, Steps
from planner.ir.free.day_lowering import Forms, without_fixed
from planner.ir.free.loops import without_loops
from planner.ir.free.network import Network
from planner.ir.free.obstacles import obstacles
from planner.ir.free.problem import (
    Clock,
    Consist,
    Departure,
    FreeProblem,
    HeadAtExit,
    HeadFirst,
    HeadLast,
    Need,
    Order,
    Spans,
)
from planner.ir.free.routing import SidingEnd, routing
from planner.ir.free.rule import Rows
from planner.ir.free.separation import LOCOMOTIVE, TAIL, Separation
from planner.ir.side import Names

_BY_HEAD = {None: Consist, End.FAR: HeadFirst, End.NEAR: HeadLast}


class Trapped(NamedTuple):
    """A cut that cannot be reached, because a `fixed` one stands between it and every open end."""

    cut: Cut
    fixed: Cut
    siding: str


@frozen
class FreeLowered(BaseLowered):
    """The names go with the problem's numbers. `unit` is in hundredths of a slot."""

    problem: FreeProblem
    cuts: tuple[str, ...]
    """In a day, all the forms of a cut have its name."""
    tracks: tuple[str, ...]
    """A through siding with a fixed cut is two tracks of the problem, under one name."""
    trains: tuple[str, ...]
    groups: tuple[Block, ...]
    """For each, a block that asks for it."""
    unit: int
    trapped: tuple[Trapped, ...]
    """These cuts are not in the problem, and nor are the fixed ones."""

    def plan(self, placement: Steps) -> FreePlan:
        rows = DayRows(self.problem) if self.problem.day else Rows(self.problem)
        visits: list[Visit] = []
        events: list[Event] = []
        for step in placement:
            if isinstance(step, day.Event):
                if not (isinstance(rows, DayRows) and rows.permits(step)):
                    raise ValueError(f"the event after visit {len(visits)} breaks a rule")
                rows.make(step)
                events.append(self._named(step, len(visits)))
                continue
            number, count = step
            cuts = [self.cuts[cut] for cut in rows.visit(number, count)]
            name, end = self._ends[number]
            moved = {"couple" if count > 0 else "uncouple": cuts}
            visits.append(Visit(name, end=end, **moved))
        return FreePlan(visits, events)

    def placement(self, plan: FreePlan) -> Steps:
        number = {end: index for index, end in enumerate(self._ends)}
        visits = tuple((number[v.to, v.end], len(v.couple) - len(v.uncouple)) for v in plan.visits)
        if self.problem.day is None:
            return visits
        rows = DayRows(self.problem)
        for event in sorted(plan.events, key=lambda own: own.after):
            for visit in visits[len(rows.visits) : event.after]:
                rows.make(visit)
            rows.make(self._numbered(event, rows))
        return (*rows.steps, *visits[len(rows.visits) :])

    def without_loops(self, plan: AnyPlan) -> AnyPlan:
        assert isinstance(plan, FreePlan)
        shorter = without_loops(self.problem, longer := self.placement(plan))
        return self.plan(shorter) if len(shorter) < len(longer) else plan

    def names(self) -> Names:
        yard, problem, timing = self.yard, self.problem, self.objective.timing
        assert timing is not None
        cuts = self.cuts[: len(problem.day.first_forms)] if problem.day else self.cuts
        stops = []
        for track, name in enumerate(self.tracks):
            inwards = yard.stock.get(name, ())[:: -1 if problem.is_far(track) else 1]
            stops.append(next((cut.id for cut in inwards if cut.fixed), None))
        trapped = {own.cut.id for own in self.trapped}
        return Names(
            yard=yard,
            cuts=cuts,
            tracks=self.tracks,
            kinds=tuple(form.kind for form in Forms(yard, [yard.cuts[c] for c in cuts]).cuts),
            parked={
                cut.id: (siding, place)
                for siding, standing in yard.stock.items()
                for place, cut in enumerate(standing)
                if cut.fixed or cut.id in trapped
            },
            stops=tuple(stops),
            ticks=self.objective.ticks or Ticks.longest(timing, ()),
        )

    def _named(self, event: day.Event, after: int) -> Event:
        on, name = self.tracks[event.track], self._items[event.sort][event.item]
        if event.sort == Sort.OPERATE:
            return Event(after, on, operation=name, cuts=[self.cuts[cut] for cut in event.cuts])
        if event.sort == Sort.RECEIVE:
            return Event(after, on, receive=name)
        return Event(after, on, send=name)

    def _numbered(self, event: Event, rows: DayRows) -> Step:
        given = event.receive, event.operation, event.send
        sort, name = next((sort, name) for sort in Sort if (name := given[sort]) is not None)
        item, track = self._items[sort].index(name), self.tracks.index(event.on)
        standing = rows.servable(item, track) if sort == Sort.OPERATE else ()
        form = {self.cuts[cut]: cut for cut in standing}
        return day.Event(sort, item, track, tuple(form[cut] for cut in event.cuts))

    @cached_property
    def _items(self) -> list[list[str]]:
        """By sort of event: the names of its arrivals, operations or trains."""
        sent = (train for train in self.yard.trains if train.from_)
        return [[own.id for own in s] for s in (self.yard.arrivals, self.yard.operations, sent)]

    @cached_property
    def _ends(self) -> list[tuple[str, End]]:
        problem = self.problem
        return [
            (self.tracks[problem.track_at(end)], End.FAR if problem.is_far(end) else End.NEAR)
            for end in range(problem.ends)
        ]


def lower(yard: Yard, objective: Objective, measure: int = 0) -> FreeLowered:
    """Trains that leave at the start are left out, with their cuts.

    The unit divides every cut's size and the `measure`, in hundredths of a slot.
    """
    whole = _lower(yard, objective.for_yard(yard), 0, measure)
    gone = Rows(whole.problem).left
    return _lower(yard, whole.objective, gone, measure) if gone else whole


def _lower(yard: Yard, objective: Objective, gone: int, measure: int) -> FreeLowered:
    parts = list(_parts(yard))
    trapped = tuple(_trapped(yard, parts))
    if gone:
        parts = [p._replace(cuts=()) if p.siding.id == yard.assembly else p for p in parts]
    first = [*(cut for part in parts for cut in part.cuts), *yard.locomotive.holding]
    forms = Forms(yard, [*first, *(cut for arrival in yard.arrivals for cut in arrival.cuts)])
    _refuse_to_serve(yard, forms, trapped)
    trains = sorted(yard.trains, key=lambda own: (bool(own.from_), own.track is not None))[gone:]
    cuts, groups = forms.cuts, _Groups(yard, trains)
    # Any load is a multiple of the unit, so rounding a capacity down to one loses nothing.
    unit = math.gcd(measure, *(cut.hundredths for cut in cuts)) or 100
    problem = _problem(yard, objective, parts, forms, trains, groups, unit)
    return FreeLowered(
        yard=yard,
        objective=objective,
        problem=problem,
        lower_bound=objective.cost(*facts.lower_bound(problem)),
        hopeless=any(must_be_reached(yard, t) for t in trapped) or any(obstacles(problem)),
        cuts=tuple(cut.id for cut in cuts),
        tracks=tuple(part.siding.id for part in parts),
        trains=tuple(train.id for train in trains),
        groups=tuple(groups.blocks),
        unit=unit,
        trapped=trapped,
    )


def must_be_reached(yard: Yard, trapped: Trapped) -> bool:
    """Whether a train names the cut, or it has a stop or a delivery elsewhere."""
    cut, _, siding = trapped
    is_named = any(cut.id == name for _, name in yard.targets)
    return is_named or bool(cut.stops) or siding not in (cut.deliver_to or [siding])


def _refuse_to_serve(yard: Yard, forms: Forms, trapped: Iterable[Trapped]) -> None:
    """The rules allow it, so to plan without those cuts could give a false proof."""
    for cut, fixed, siding in trapped:
        for operation in (yard.operations[number] for number in forms.served_by(cut)):
            if siding in operation.on and (cut.stops or operation.wagons):
                raise UnsupportedError(
                    f"operation {shown(operation.id)} cannot be planned for {shown(cut.id)}, which "
                    f"stands behind the fixed cut {shown(fixed.id)} on {shown(siding)}; "
                    "make it fixed too, or give the track an `opens` in place of the fixed cut"
                )


class _Part(NamedTuple):
    """A track of the problem: a siding, or as much of one as lies in front of a fixed cut."""

    siding: Track
    ends: tuple[End, ...]
    """Its exit comes first."""
    cuts: tuple[Cut, ...]
    """From the exit inwards."""
    room: int
    """Its capacity less all that can never be moved, in hundredths of a slot."""


def _parts(yard: Yard) -> Iterator[_Part]:
    """A fixed cut is a buffer stop from either side. The part at the exit comes first."""
    for siding in yard.station.dead_ends:
        standing, ends = yard.stock.get(siding.id, ()), yard.station.open_ends(siding.id)
        in_front = [
            tuple(takewhile(lambda cut: not cut.fixed, standing[:: 1 if end is End.NEAR else -1]))
            for end in ends
        ]
        room = hundredths(siding.capacity or 0)
        if len(in_front[0]) == len(standing):
            yield _Part(siding, ends, in_front[0], room)
            continue
        movable = sum(cut.hundredths for cuts in in_front for cut in cuts)
        room -= sum(cut.hundredths for cut in standing) - movable
        for end, cuts in zip(ends, in_front, strict=True):
            yield _Part(siding, (end,), cuts, room)


def _trapped(yard: Yard, parts: Sequence[_Part]) -> Iterator[Trapped]:
    movable = {cut.id for part in parts for cut in part.cuts}
    for siding, standing in yard.stock.items():
        fixed = next((cut for cut in standing if cut.fixed), None)
        for cut in standing if fixed else ():
            if cut.fixed:
                fixed = cut
            elif cut.id not in movable:
                assert fixed is not None
                yield Trapped(cut, fixed, siding)


def _problem(
    yard: Yard,
    objective: Objective,
    parts: Sequence[_Part],
    forms: Forms,
    trains: Sequence[Train],
    groups: "_Groups",
    unit: int,
) -> FreeProblem:
    cuts = forms.cuts
    number = {cut.id: index for cut, index in zip(cuts, forms.origin, strict=True)}
    tracks_named: dict[str, list[int]] = defaultdict(list)
    for track, part in enumerate(parts):
        tracks_named[part.siding.id].append(track)
    unclosed = {part.siding.id for part in parts if not part.siding.closed}
    reserved = {part.siding.id for part in parts if part.siding.reserved}
    sidings = tuple(t for t, part in enumerate(parts) if part.siding.id != yard.assembly)
    for_kinds: dict[str | None, set[str]] = defaultdict(set)
    for siding, kind in ((part.siding, kind) for part in parts for kind in part.siding.for_kinds):
        for_kinds[kind].add(siding.id)
    all_groups = _Groups(yard, yard.trains)

    def numbered(names: Iterable[str]) -> tuple[int, ...]:
        return tuple(sorted({track for name in names for track in tracks_named[name]}))

    # Cached, so that most cuts share one tuple.
    @cache
    def allowed(only_on: tuple[str, ...] | None, own: frozenset[str]) -> tuple[int, ...]:
        return numbered(unclosed & ({*(unclosed if only_on is None else only_on)} - reserved | own))

    def own_tracks(cut: Cut) -> frozenset[str]:
        """Those that take the cut although `only_on` or `reserved` would keep others off."""
        restricted = reserved if cut.only_on is None else unclosed
        delivered = {t for t in cut.deliver_to or () if cut.only_on is None or t in cut.only_on}
        delivered |= for_kinds[yard.available_as(cut)]
        serving = (track for own in forms.served_by(cut) for track in yard.operations[own].on)
        return frozenset(
            restricted & {*all_groups.tracks[all_groups.of(cut)], *delivered, *serving}
        )

    def ends_on(cut: Cut) -> tuple[int, ...]:
        return () if cut.stops else numbered(cut.deliver_to) if cut.deliver_to else sidings

    def departure(train: Train, ticks: Ticks) -> Departure:
        due = None if train.due is None else ticks.of(train.due)
        return Departure(consist(train), due, ticks.of(train.leaves or 0))

    def consist(train: Train) -> Consist:
        names = without_fixed(yard, train.from_) if train.from_ else made_up_on(yard, train)
        tracks = {tracks_named[name][0] for name in names}
        is_ruled = any(TRAIN in rule.in_ for rule in yard.apart)
        heads = {head_of(yard, train, name) for name in names if is_ruled} or {None}
        sort = HeadAtExit if len(heads) > 1 else _BY_HEAD[heads.pop()]
        return sort(tuple(map(groups.need, train.cuts)), tuple(sorted(tracks)))

    size = tuple(cut.hundredths // unit for cut in cuts)
    holding = tuple(number[cut.id] for cut in yard.locomotive.holding)
    limit = sum(size) if yard.pull_limit is None else hundredths(yard.pull_limit) // unit
    ends = [SidingEnd(part.siding.id, part.ends[0] is End.FAR) for part in parts]
    ends += [SidingEnd(part.siding.id, True) for part in parts if len(part.ends) > 1]
    # Only the string at the start may be over the limit.
    longest = max(min(limit, sum(size)), sum(size[cut] for cut in holding))
    network, distance = _ways(yard, parts, ends, Fraction(unit, 100), longest)
    ticks, events = objective.ticks, None
    if ticks and yard.has_events:
        events = forms.day(ticks, numbered, (departure(own, ticks) for own in trains if own.from_))
    trains = [train for train in trains if not train.from_]
    return FreeProblem(
        size=size,
        wagons=tuple(cut.count for cut in cuts),
        group=tuple(None if cut.stops else groups.of(cut) for cut in cuts),
        allowed=tuple(allowed(cut.only_on, own_tracks(cut)) for cut in cuts),
        ends_on=tuple(map(ends_on, cuts)),
        capacity=tuple(part.room // unit for part in parts),
        stacks=tuple(tuple(number[cut.id] for cut in part.cuts[::-1]) for part in parts),
        distance=distance,
        start=ends.index(SidingEnd(yard.start_track, yard.start_end is End.FAR)),
        holding=holding,
        leaving=tuple(consist(train) for train in trains if train.track is None),
        staying=tuple(consist(train) for train in trains if train.track is not None),
        pull_limit=limit if limit < sum(size) else None,
        stages=objective.stages,
        network=network,
        clock=_clock(yard, ticks, parts, number, trains) if ticks else None,
        day=events,
        **_weights(yard, parts, cuts),
        **_separations(yard, cuts),
    )


def _weights(yard: Yard, parts: Sequence[_Part], cuts: Sequence[Cut]) -> dict[str, Any]:
    """As with sizes, a limit is rounded down to the unit that divides every cut's weight."""
    given = [yard.max_tonnes, *(part.siding.max_tonnes for part in parts)]
    if WEIGHT not in yard.features:
        return {}
    weights = [cut.kilograms for cut in cuts]
    if all(kilograms(limit) >= sum(weights) for limit in given if limit):
        weights = [0] * len(cuts)
    unit = math.gcd(*weights) or 1
    of_yard, *of_tracks = (None if own is None else kilograms(own) // unit for own in given)
    weight = tuple(own // unit for own in weights)
    return {"weight": weight, "max_weight": of_yard, "gradient": tuple(of_tracks)}


def class_bits(yard: Yard) -> dict[str, int]:
    """For each word of the separation rules."""
    words = dict.fromkeys(word for rule in yard.apart for word in rule.classes)
    bits = {word: TAIL << place for place, word in enumerate(words, 1)}
    return bits | dict(zip(ENDS, (LOCOMOTIVE, TAIL), strict=True))


def as_separation(rule: Apart, bits: Mapping[str, int]) -> Separation:
    others, named = (sum(map(bits.__getitem__, words)) for words in (rule.from_, rule.classes))
    places = STRING in rule.in_, TRAIN in rule.in_
    return Separation(bits[rule.class_], others, rule.wagons, named, *places)


def _separations(yard: Yard, cuts: Sequence[Cut]) -> dict[str, Any]:
    if not yard.apart:
        return {}
    bits = class_bits(yard)
    classes = (sum(bits.get(w, 0) for w in cut.classes if w not in ENDS) for cut in cuts)
    return {"classes": tuple(classes), "apart": tuple(as_separation(r, bits) for r in yard.apart)}


def _ways(
    yard: Yard, parts: Sequence[_Part], ends: Sequence[SidingEnd], unit: Fraction, longest: int
) -> tuple[Network | None, NDArray[np.int64]]:
    """The network of a station that is not a tree, and the distance between any two ends."""
    names = [part.siding.id for part in parts]
    if yard.station.is_tree:
        distance = distances(yard.station, names)
        if (run_in := np.array([part.siding.run_in for part in parts], np.int64)).any():
            # Each siding's own branch of the tree grows longer, so these are still tree distances.
            distance += run_in[:, None] + run_in
            np.fill_diagonal(distance, 0)
        return None, distance
    slot = fraction(yard.slot_metres)
    headroom, first_route, routes, distance = routing(yard.station, slot, (*ends,), unit, longest)
    sharing: list[int | None] = [None] * len(parts)
    for track in (t for t in range(1, len(parts)) if names[t] == names[t - 1]):
        sharing[track - 1], sharing[track] = track, track - 1
    through = [track for track, part in enumerate(parts) if len(part.ends) > 1]
    network = Network(
        track=(*range(len(parts)), *through),
        far=tuple(end.far for end in ends),
        headroom=headroom,
        sharing=tuple(sharing),
        first_route=first_route,
        routes=routes,
    )
    return network, distance


def _clock(
    yard: Yard,
    ticks: Ticks,
    parts: Sequence[_Part],
    number: dict[str, int],
    trains: Sequence[Train],
) -> Clock:
    index: dict[str | None, int] = {train.id: at for at, train in enumerate(trains)}
    visit, wagon, metre, reversal = ticks.prices
    sent = {train.id for train in yard.trains if train.from_}
    gone = [train for train in yard.trains if train.id not in index and train.id not in sent]
    kept = [time for train in gone for time in (yard.handover, train.leaves or 0)]
    opens = (
        max(map(ticks.of, [siding.opens or 0, *(kept if siding.id == yard.assembly else ())]))
        for siding, *_ in parts
    )

    def spans(given: Iterable[tuple[float, float]]) -> Spans:
        return tuple(sorted((ticks.of(start), ticks.of(end)) for start, end in given))

    return Clock(
        breaks=spans(yard.breaks),
        closures={t: spans(own) for t, part in enumerate(parts) if (own := part.siding.closures)},
        ticks=(visit, wagon, metre, reversal),
        opens=tuple(opens),
        handover=ticks.of(yard.handover),
        leaves=tuple(ticks.of(train.leaves or 0) for train in trains if train.track is None),
        orders=tuple(
            Order(
                ticks.of(order.due),
                index.get(order.train),
                tuple(number[cut] for cut in order.cuts if cut in number),
            )
            for order in yard.orders
            if order.train not in sent
        ),
    )


class _Groups:
    def __init__(self, yard: Yard, trains: Sequence[Train]) -> None:
        self._yard = yard
        self.blocks: list[Block] = []
        self._of_kind: dict[str | None, int] = {}
        self._of_cut: dict[str, int] = {}
        for block in (block for train in trains for block in train.cuts):
            if isinstance(block, OfKind):
                if block.kind in self._of_kind:
                    continue
                self._of_kind[block.kind] = len(self.blocks)
            self._of_cut |= dict.fromkeys(named_cuts(block), len(self.blocks))
            self.blocks.append(block)
        self.tracks: dict[int | None, set[str]] = defaultdict(set)
        """By group: where the trains that ask for it are made up."""
        for train in trains:
            for block in train.cuts:
                self.tracks[self.need(block).group].update(made_up_on(yard, train))

    def of(self, cut: Cut) -> int | None:
        return self._of_cut.get(cut.id, self._of_kind.get(self._yard.available_as(cut)))

    def need(self, block: Block) -> Need:
        if isinstance(block, OfKind):
            return Need(self._of_kind[block.kind], block.wagons)
        cuts = named_cuts(block)
        return Need(self._of_cut[cuts[0]], sum(self._yard.cuts[cut].count for cut in cuts))
