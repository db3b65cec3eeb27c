"""The solver-neutral form of a job under free working."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np
from attrs import Factory, field, frozen
from numpy.typing import NDArray

from planner.ir.base import BaseProblem
from planner.ir.free.network import Network
from planner.ir.free.separation import LOCOMOTIVE, TAIL, Gap, Separation, gaps_of
from planner.ir.free.zones import Zones

Visits = tuple[tuple[int, int], ...]
"""A plan: for each visit its end, and how many cuts it couples or, if negative, uncouples."""

Route = Visits
"""The name under which a plan was released."""

VISITS, HAULED, METRES, REVERSALS, LATE, FINISH = range(6)
"""The counts of a cost. A tree without a clock has the first three, any other station without a
clock the first four, and a job with a clock all six."""


class Need(NamedTuple):
    """A block: whole cuts of one group, with exactly so many wagons."""

    group: int
    wagons: int


class Consist(NamedTuple):
    """A train: its blocks from far to near, and the tracks that it may be made up on."""

    blocks: tuple[Need, ...]
    tracks: tuple[int, ...]

    @property
    def ends(self) -> tuple[int, ...]:
        """If separation rules hold for it: its locomotive and tail, in the order of its blocks.

        It is no field, because released backends take a train apart as a pair.
        """
        return ()

    def turned(self) -> "Consist":
        return Consist(self.blocks[::-1], self.tracks)


class HeadFirst(Consist):
    """A train under separation rules, whose locomotive will stand before its first block."""

    ends = LOCOMOTIVE, TAIL

    def turned(self) -> Consist:
        return HeadLast(*super().turned())


class HeadLast(Consist):
    """The same, with the locomotive after its last block."""

    ends = TAIL, LOCOMOTIVE

    def turned(self) -> Consist:
        return HeadFirst(*super().turned())


class HeadAtExit(Consist):
    """The same for a train whose tracks face both ways, and which leaves by the exit of each."""

    ends = TAIL, LOCOMOTIVE

    def turned(self) -> Consist:
        return HeadAtExit(*super().turned())


class Order(NamedTuple):
    """What has a due time: a train, or else cuts that must all stand where they may end."""

    due: int
    train: int | None = None
    cuts: tuple[int, ...] = ()
    """In a day, their first forms."""


Spans = tuple[tuple[int, int], ...]
"""Each from one tick to a later one, by their starts."""


def clear_of(spans: Spans, earliest: int, ticks: int) -> int:
    """The first start from which so many ticks overlap none of the spans."""
    for start, end in spans:
        if earliest + ticks <= start:
            break
        earliest = max(earliest, end)
    return earliest


@frozen(kw_only=True)
class Clock:
    """The times of a job, in whole ticks from its start."""

    ticks: tuple[int, int, int, int]
    """What a visit, a wagon hauled, a metre and a reversal take."""
    opens: tuple[int, ...]
    """For each track: no visit to it starts earlier."""
    handover: int
    """A train that leaves keeps the assembly track for so long after it is ready."""
    leaves: tuple[int, ...]
    """For each train that leaves: it keeps the assembly track at least until then."""
    orders: tuple[Order, ...]
    """The trains that are sent are not among them."""
    breaks: Spans = ()
    """No visit overlaps one."""
    closures: Mapping[int, Spans] = Factory(dict)
    """By track that has any: no visit or event there overlaps one."""

    @property
    def has_breaks(self) -> bool:
        return bool(self.breaks or self.closures)

    def barred(self, track: int) -> Spans:
        """When there can be no visit to a track."""
        own = self.closures.get(track)
        return tuple(sorted(self.breaks + own)) if own else self.breaks

    def work(self, visits: int, hauled: int, metres: int, reversals: int) -> int:
        visit, wagon, metre, reversal = self.ticks
        return visit * visits + wagon * hauled + metre * metres + reversal * reversals


class Arrival(NamedTuple):
    at: int
    tracks: tuple[int, ...]
    """Those that it fits, and that are not closed."""
    cuts: tuple[int, ...]
    """From near to far."""
    ticks: int


class Operation(NamedTuple):
    tracks: tuple[int, ...]
    ticks: int
    ticks_each: int
    at_once: int
    """In wagons."""
    due: int | None
    after: Mapping[int, int]
    """By cut that it could serve, as a stop or by kind: the cut's next form."""
    kind: int | None
    wagons: int
    """It serves exactly so many of that `kind`."""


class Departure(NamedTuple):
    """A train that is sent from one of its tracks."""

    train: Consist
    due: int | None
    leaves: int


@frozen(kw_only=True)
class Day:
    """The events of a job; `planner.ir.free.day` has their rule.

    An operation changes a cut's kind, weight and more. So each *form* that a cut can take is a cut
    of the problem, and an operation puts the next form in the place of the last. The forms that
    stand in the yard at the start, or arrive, have the lowest numbers. One with stops left is in
    no group, and may end nowhere.
    """

    arrivals: tuple[Arrival, ...]
    operations: tuple[Operation, ...]
    departures: tuple[Departure, ...]
    origin: tuple[int, ...]
    """For each cut: its first form."""
    kind: tuple[int | None, ...]
    """For each cut: the number of its kind, if it is available by kind and anything asks for it."""
    stop: tuple[int | None, ...]
    """For each cut: the operation that is its next stop."""

    @property
    def first_forms(self) -> range:
        return range(max(self.origin, default=-1) + 1)

    def after_stops(self, cut: int) -> list[int]:
        """The cut, and its form after each of its stops."""
        forms = [cut]
        while (stop := self.stop[forms[-1]]) is not None:
            forms.append(self.operations[stop].after[forms[-1]])
        return forms


def per_cut(join: Callable[[Sequence[Any]], Any] | None = None) -> dict[str, object]:
    """For a field with a value for each cut. `join` gives that of several cuts taken as one."""
    return {"per": "cut", "join": join}


PER_TRACK = {"per": "track"}
"""Fields are marked with these two, so that `planner.ir.free.fields` can follow them."""

_ZERO_FOR_EACH_CUT: Any = Factory(lambda self: (0,) * len(self.size), takes_self=True)


@frozen(slots=False, eq=False, kw_only=True)
class FreeProblem(BaseProblem):
    """Cuts and tracks are numbered from 0, and the last track is the assembly track.

    A visit goes to an *end*. The end with a track's own number is that track's *exit*: its near
    end if that is open, and otherwise its far end. The far ends of through sidings are numbered
    after the exits. So in a tree, ends and tracks are the same.

    Sizes, capacities and the pull limit share one whole unit. No train can leave at the start.
    """

    size: tuple[int, ...] = field(metadata=per_cut(sum))
    wagons: tuple[int, ...] = field(metadata=per_cut(sum))
    group: tuple[int | None, ...] = field(metadata=per_cut())
    """For each cut. A group is a named cut, a block in any order, or what a kind has to offer."""
    allowed: tuple[tuple[int, ...], ...] = field(metadata=per_cut())
    """For each cut, the tracks that it may be left on, ascending."""
    ends_on: tuple[tuple[int, ...], ...] = field(metadata=per_cut())
    """For each cut, the sidings where it may end if no train takes it, ascending."""
    capacity: tuple[int, ...] = field(metadata=PER_TRACK)
    stacks: tuple[tuple[int, ...], ...] = field(metadata=PER_TRACK)
    """For each track, its cuts from the back outwards: the last is at the exit."""
    distance: NDArray[np.int64]
    """Metres between any two ends. Without a `network` they are distances in a tree. With one, they
    are those of the shortest route, and only an estimate where there is no route."""
    start: int
    """The end at which the locomotive starts."""
    holding: tuple[int, ...]
    """The locomotive's string at the start. The last cut is its *tail*."""
    leaving: tuple[Consist, ...]
    """In the order in which they leave."""
    staying: tuple[Consist, ...]
    network: Network | None = None
    """None in a tree."""
    clock: Clock | None = None
    weight: tuple[int, ...] = field(default=_ZERO_FOR_EACH_CUT, metadata=per_cut(sum))
    """Weights and their limits share a whole unit. All weights are 0 where no limit can bind."""
    max_weight: int | None = None
    """Of the string after any visit."""
    gradient: tuple[int | None, ...] = field(
        default=Factory(lambda self: (None,) * len(self.capacity), takes_self=True),
        metadata=PER_TRACK,
    )
    """For each track: the heaviest string on the way in to a visit there, and on the way out."""
    classes: tuple[int, ...] = field(
        default=_ZERO_FOR_EACH_CUT, metadata=per_cut(lambda own: reduce(or_, own))
    )
    """For each cut, as in `planner.ir.free.separation`. Only those that a rule names count."""
    apart: tuple[Separation, ...] = ()
    day: Day | None = None
    """A job with one also has a clock, and its plans have events among their visits."""

    @property
    def cuts(self) -> int:
        return len(self.size)

    @property
    def tracks(self) -> int:
        return len(self.capacity)

    @property
    def ends(self) -> int:
        return len(self.distance)

    @property
    def assembly(self) -> int:
        return self.tracks - 1

    @property
    def sidings(self) -> range:
        """The tracks on which a cut that no train takes may end: all but the assembly track."""
        return range(self.assembly)

    @cached_property
    def trains(self) -> tuple[Consist, ...]:
        """Those that leave, those that stay, and last those that are sent."""
        sent = tuple(own.train for own in self.day.departures) if self.day else ()
        return self.leaving + self.staying + sent

    @property
    def is_extended(self) -> bool:
        """Whether it needs more than a tree without a clock."""
        return self.network is not None or self.clock is not None

    @cached_property
    def has_safety_rules(self) -> bool:
        return bool(self.apart) or any(own is not None for own in (self.max_weight, *self.gradient))

    @cached_property
    def heaviest_in(self) -> tuple[int, ...]:
        """By track: the heaviest string on the way in. With no limit, it is all the cuts."""
        total = sum(self.weight)
        return tuple(total if own is None else min(own, total) for own in self.gradient)

    @cached_property
    def heaviest_out(self) -> tuple[int, ...]:
        """By track: the heaviest string after a visit there."""
        most = self.max_weight
        return tuple(own if most is None else min(own, most) for own in self.heaviest_in)

    def bulk(self, track: int) -> Sequence[float]:
        """By cut: its size or, if more, the size that takes as much of a pull to that track as
        its weight does. It is for estimates."""
        if not self.has_safety_rules:
            return self.size
        rate = self.longest_string / max(1, self.heaviest_out[track])
        return [max(size, rate * own) for size, own in zip(self.size, self.weight, strict=True)]

    @cached_property
    def string_gaps(self) -> tuple[Gap, ...]:
        """The separation rules of the string, as it is read from the locomotive."""
        rules = [rule for rule in self.apart if rule.in_string]
        return gaps_of(rules, self.classes if rules else (), (LOCOMOTIVE, 0))

    def gaps_in(self, train: Consist, classes: Iterable[int]) -> tuple[Gap, ...]:
        """Those of a train whose cuts have these classes, in the order of its blocks."""
        rules = [rule for rule in self.apart if rule.in_train]
        return gaps_of(rules, classes, train.ends) if train.ends else ()

    @cached_property
    def longest_string(self) -> int:
        """The pull limit, or all the cuts together if there is none."""
        return sum(self.size) if self.pull_limit is None else self.pull_limit

    @cached_property
    def is_two_sided(self) -> bool:
        return self.network is not None and any(self.network.far)

    @cached_property
    def zones(self) -> Zones:
        """Only a problem with a `network` has them."""
        network = self.network
        assert network is not None
        key = self.capacity, self.pull_limit, network.part[self.start]
        if key not in network.derived:
            facts = network, self.distance, self.capacity, self.pull_limit, self.start
            network.derived[key] = Zones(*facts)
        zones: Zones = network.derived[key]
        return zones

    def ends_of(self, track: int) -> tuple[int, ...]:
        """Its exit, and the other end of a through siding."""
        back = None if self.network is None else self.network.back_end.get(track)
        return (track,) if back is None else (track, back)

    def track_at(self, end: int) -> int:
        return end if self.network is None else self.network.track[end]

    def is_far(self, end: int) -> bool:
        return self.network is not None and self.network.far[end]

    def is_through(self, track: int) -> bool:
        return self.network is not None and track in self.network.back_end

    def end_of(self, track: int, far: bool) -> int | None:
        """A track's near or far end; None if that is not open."""
        if self.is_far(track) == far:
            return track
        return None if self.network is None else self.network.back_end.get(track)

    def route(self, origin: int, end: int, size: int) -> tuple[int, int] | None:
        """The metres and reversals of the route that a string takes; None if it has none."""
        if self.network is None:
            return int(self.distance[origin, end]), 1
        return self.network.route(origin, end, size)

    def facing(self, train: Consist, track: int) -> Consist:
        """The train with its blocks in the order of that track's stack."""
        return train.turned() if self.is_far(track) else train

    def only_on(self, train: Consist, track: int) -> Consist:
        """The train with no other choice of track."""
        sort = type(train)
        if sort is HeadAtExit:
            sort = HeadFirst if self.is_far(track) else HeadLast
        return sort(train.blocks, (track,))

    @cached_property
    def home(self) -> dict[int, int]:
        """By cut: its track at the start. A cut in the string has none."""
        return {cut: track for track, stack in enumerate(self.stacks) for cut in stack}

    @cached_property
    def members(self) -> dict[int, list[int]]:
        """The cuts of each group that a block asks for."""
        found: dict[int, list[int]] = {n.group: [] for train in self.trains for n in train.blocks}
        for cut, group in enumerate(self.group):
            if group is not None:
                found[group].append(cut)
        return found

    @cached_property
    def members_by_length(self) -> dict[int, list[int]]:
        """The same, with the cuts of the shortest wagons first."""
        return {
            group: sorted(cuts, key=lambda cut: self.size[cut] / self.wagons[cut])
            for group, cuts in self.members.items()
        }

    @cached_property
    def spare(self) -> dict[int, int]:
        """By group: its wagons less those that are asked for. At 0, all its cuts go into trains."""
        left = {group: sum(self.wagons[c] for c in cuts) for group, cuts in self.members.items()}
        for train in self.trains:
            for need in train.blocks:
                left[need.group] -= need.wagons
        return left

    @cached_property
    def order_of(self) -> dict[int, int]:
        """By cut that is due at a siding: the number of its order."""
        orders = self.clock.orders if self.clock else ()
        first = {cut: number for number, order in enumerate(orders) for cut in order.cuts}
        if self.day is None:
            return first
        return {cut: first[own] for cut, own in enumerate(self.day.origin) if own in first}

    @cached_property
    def orders_on(self) -> dict[int, list[int]]:
        """By track: the numbers of the orders that a visit there can complete or disturb."""
        found: dict[int, list[int]] = {}
        for number, order in enumerate(self.clock.orders if self.clock else ()):
            sidings = self.ends_on[order.cuts[0]] if order.cuts else ()
            for track in sidings if order.train is None else self.trains[order.train].tracks:
                found.setdefault(track, []).append(number)
        return found
