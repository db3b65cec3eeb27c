"""A station with its wagons, and the trains to build."""

import hashlib
import json
import logging
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import Any, ClassVar

from attrs import astuple, evolve, field, fields_dict, frozen
from immutabledict import immutabledict

from planner.domain import values
from planner.domain.blocks import AnyOrder, Block, OfKind, block_to_json
from planner.domain.day import Arrival, Becomes, Operation
from planner.domain.day_checks import weight_warnings
from planner.domain.display import Displayed
from planner.domain.features import (
    BREAKS,
    CLOCK,
    DAY,
    EVENTS,
    NETWORK,
    SAFETY,
    SEPARATION,
    TITLES,
    WEIGHT,
    Use,
    given_keys,
    uses,
)
from planner.domain.keys import key, keyed
from planner.domain.language import Phrase
from planner.domain.orders import Order, orders_of
from planner.domain.routes import Routes
from planner.domain.separation import Apart, as_rules
from planner.domain.spans import Spans, as_spans, check_spans
from planner.domain.station import SLOT_METRES, Station, as_tracks
from planner.domain.stock import Cut, Locomotive
from planner.domain.time_of_day import as_time_of_day, check_time_of_day
from planner.domain.timing import Timing
from planner.domain.track import End, Track
from planner.domain.train import Train
from planner.domain.values import Check, optional, shown
from planner.domain.yard_checks import layout_faults, long_trains, rule_warnings
from planner.errors import InputError

Stock = Mapping[str, tuple[Cut, ...]]


def _as_stock(stock: Mapping[str, Iterable[Cut]]) -> Stock:
    if not isinstance(stock, Mapping):
        return stock
    return immutabledict({siding: values.plain_tuple(cuts) for siding, cuts in stock.items()})


def _check_stock(stock: Any) -> str | None:
    if not isinstance(stock, Mapping) or values.check_texts(list(stock)):
        return f"must map each siding's id to its cuts, not {shown(stock)}"
    return next(filter(None, map(values.check_items(Cut), stock.values())), None)


def _check_locomotive(given: Any) -> str | None:
    return None if isinstance(given, Locomotive) else f"must be a Locomotive, not {shown(given)}"


def _check_ends(names: Any) -> str | None:
    if fault := values.check_texts(names):
        return fault
    if len(names) != 2 or names[0] == names[1] or not all(names):
        return Phrase("value.not_ends", value=shown(names))
    return None


def _check_slot_metres(metres: Any) -> str | None:
    return values.check_number(metres, 1000) or (None if metres else Phrase("value.zero"))


def _as_timing(given: Any) -> Any:
    """It may be written as in a yard file; anything else is left for a check."""
    is_as_in_file = isinstance(given, Mapping) and given.keys() <= fields_dict(Timing).keys()
    return Timing(**given) if is_as_in_file else given


def _check_timing(given: Any) -> str | None:
    return None if isinstance(given, Timing) else f"must be a Timing, not {shown(given)}"


@keyed
@frozen(slots=False)
class Yard(Displayed):
    """The whole problem. `stock` lists each siding's cuts from the near end to the far end.

    `tracks` may be a networkx DiGraph. `ends` names the near and far ends, and `slot_metres` is
    the length of a slot, for headroom. `start` is the time of day at minute 0. A finished train
    that leaves keeps the assembly track for `handover` minutes. No visit leaves a string of over
    `max_tonnes`, and `apart` lists the separation rules.

    `arrivals` and `operations` make it a whole day, and the crew does not work in its `breaks`.
    `whole_day` keeps the rules and the objective of a day in a snapshot that has no event left.
    """

    tracks: tuple[Track, ...] = field(converter=as_tracks, metadata=key(values.check_items(Track)))
    assembly: str = field(metadata=key(values.check_text))
    stock: Stock = field(factory=immutabledict, converter=_as_stock, metadata=key(_check_stock))
    trains: tuple[Train, ...] = field(
        default=(), converter=values.plain_tuple, metadata=key(values.check_items(Train))
    )
    max_pull: float | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(values.check_slots)),
    )
    locomotive: Locomotive = field(
        default=Locomotive(), kw_only=True, metadata=key(_check_locomotive)
    )
    ends: tuple[str, str] | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_tuple,
        metadata=key(optional(_check_ends), since=3, feature=TITLES),
    )
    slot_metres: float = field(
        default=SLOT_METRES,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(_check_slot_metres, since=3, feature="layout"),
    )
    name: str | None = field(
        default=None,
        kw_only=True,
        metadata=key(optional(values.check_text), since=3, feature=TITLES),
    )
    start: str | None = field(
        default=None,
        kw_only=True,
        converter=as_time_of_day,
        metadata=key(optional(check_time_of_day), since=3, feature=TITLES),
    )
    timing: Timing | None = field(
        default=None,
        kw_only=True,
        converter=_as_timing,
        metadata=key(optional(_check_timing), since=3, feature="timing"),
    )
    handover: float = field(
        default=0,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(values.check_minutes, since=3, feature=CLOCK),
    )
    max_tonnes: float | None = field(
        default=None,
        kw_only=True,
        converter=values.plain_number,
        metadata=key(optional(values.check_tonnes), since=4, feature=WEIGHT),
    )
    apart: tuple[Apart, ...] = field(
        default=(),
        kw_only=True,
        converter=as_rules,
        metadata=key(values.check_items(Apart), since=4, feature=SEPARATION),
    )
    breaks: Spans = field(
        default=(),
        kw_only=True,
        converter=as_spans,
        metadata=key(check_spans, since=4, feature=BREAKS),
    )
    arrivals: tuple[Arrival, ...] = field(
        default=(),
        kw_only=True,
        converter=values.plain_tuple,
        metadata=key(values.check_items(Arrival), since=4, feature=EVENTS),
    )
    operations: tuple[Operation, ...] = field(
        default=(),
        kw_only=True,
        converter=values.plain_tuple,
        metadata=key(values.check_items(Operation), since=4, feature=EVENTS),
    )
    whole_day: bool = field(
        default=False, kw_only=True, metadata=key(values.check_flag, since=4, feature=EVENTS)
    )

    CHECKS: ClassVar[Mapping[str, Check]]

    def __attrs_post_init__(self) -> None:
        values.validate(self, lambda: Phrase("label.yard"), self.CHECKS)
        if self.locomotive.at == self.assembly:
            object.__setattr__(self, "locomotive", evolve(self.locomotive, at=None))
        faults: list[str] = []
        try:
            _ = self.station
        except InputError as error:
            faults += error.faults
        faults += layout_faults(self)
        if faults:
            raise InputError(faults)
        open_ends = self.station.open_ends(self.start_track)
        if self.locomotive.end not in (None, *open_ends):
            raise InputError(
                Phrase(f"fault.locomotive_{self.locomotive.end}", name=shown(self.start_track))
            )
        if self.locomotive.end is open_ends[0]:
            object.__setattr__(self, "locomotive", evolve(self.locomotive, end=None))
        # An empty siding left out and one listed as empty make equal yards.
        occupied = {siding: cuts for siding, cuts in self.stock.items() if cuts}
        object.__setattr__(self, "stock", immutabledict(occupied))

    @cached_property
    def station(self) -> Station:
        return Station(self.tracks, self.assembly)

    @cached_property
    def routes(self) -> Routes:
        return Routes(self.station, self.slot_metres)

    @property
    def start_track(self) -> str:
        """The siding at which the locomotive starts."""
        return self.assembly if self.locomotive.at is None else self.locomotive.at

    @property
    def start_end(self) -> End:
        """The end of that siding."""
        return self.locomotive.end or self.station.open_ends(self.start_track)[0]

    @cached_property
    def orders(self) -> tuple[Order, ...]:
        """All that has a due time: the trains as listed, and then the deliveries."""
        return orders_of(self.trains, self.cuts.values())

    @cached_property
    def times(self) -> tuple[float, ...]:
        """Every time and every duration that it gives."""
        given = (
            *(order.due for order in self.orders),
            *(track.opens for track in self.tracks),
            *(train.leaves for train in self.trains),
            self.handover or None,
            *chain(*self.breaks, *(span for track in self.tracks for span in track.closures)),
            *(time for own in self.arrivals for time in (own.at, own.minutes)),
            *(time for own in self.operations for time in (own.minutes, own.minutes_each, own.due)),
        )
        return tuple(time for time in given if time is not None)

    @property
    def has_clock(self) -> bool:
        """Whether the locomotive may have to wait, or something may be late."""
        return bool(self.times) or self.has_events

    @property
    def has_events(self) -> bool:
        """Whether it is a whole day, or part of one."""
        return EVENTS in self.features

    @cached_property
    def _uses(self) -> list[Use]:
        return uses(self)

    @cached_property
    def version(self) -> int:
        """The oldest version of the yard file that can hold it."""
        return max((use.version for use in self._uses), default=1)

    @cached_property
    def features(self) -> frozenset[str]:
        """The names of what it uses beyond a tree of dead ends and trains of named cuts."""
        used = frozenset(use.feature for use in self._uses if use.feature)
        if used & DAY:
            used |= {CLOCK}
        return used if self.station.is_tree else used | {NETWORK}

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What may be a slip in its rules, such as a class that only a rule or only a cut names."""
        return (*rule_warnings(self, self.cuts.values()), *weight_warnings(self))

    @cached_property
    def cuts(self) -> Mapping[str, Cut]:
        """Every cut by its id, in the order of the sidings: equal yards get the same plan.

        Those in hand follow, and then those that are to arrive.
        """
        standing = [self.stock.get(track.id, ()) for track in self.station.dead_ends]
        everywhere = (*standing, self.locomotive.holding, *(own.cuts for own in self.arrivals))
        return immutabledict({cut.id: cut for cuts in everywhere for cut in cuts})

    @cached_property
    def targets(self) -> tuple[tuple[str, str], ...]:
        """Each cut that a train names, with the train's id. They are the trips, in order."""
        return tuple((train.id, cut) for train in self.trains for cut in train.named)

    @cached_property
    def available(self) -> Mapping[str, str]:
        """The kind of each cut that a block may take by kind."""
        asked = {b.kind for train in self.trains for b in train.cuts if isinstance(b, OfKind)}
        kinds = {cut.id: self.available_as(cut) for cut in self.cuts.values()} if asked else {}
        return {cut: kind for cut, kind in kinds.items() if kind is not None and kind in asked}

    def available_as(self, cut: Cut) -> str | None:
        """The kind of one of its cuts, as that now is, unless something else has a claim on it."""
        is_claimed = cut.deliver_to is not None or cut.fixed or cut.stops or cut.id in self._named
        return None if is_claimed else cut.kind

    @cached_property
    def _named(self) -> frozenset[str]:
        return frozenset(cut for _, cut in self.targets)

    @cached_property
    def needs_free_working(self) -> str | None:
        """The first thing in the yard that trips cannot express, in words; None if they can."""
        beyond = (use.words for use in self._uses if use.feature not in (None, TITLES))
        too_long = long_trains(self.trains, self.cuts, self.station[self.assembly])
        return next(chain(beyond, too_long), None)

    @cached_property
    def needs_a_day(self) -> str | None:
        """The first of its arrivals, operations, breaks and the like, in words."""
        return next((use.words for use in self._uses if use.feature in DAY), None)

    @property
    def pull_limit(self) -> float | None:
        """The most slots in one pull: `max_pull`, or in a tree the entry's capacity if less."""
        limits = (self.max_pull, self.station.entry.capacity if self.station.is_tree else None)
        return min((limit for limit in limits if limit is not None), default=None)

    @cached_property
    def fingerprint(self) -> str:
        """Two hashes joined by a dash: of the task, and of the conditions that it is set under.

        The task is which cuts stand where, and the trains. The conditions are all else that a
        cost or a proof rests on: lengths, capacities and rules, but no marks or wagon numbers.
        """
        stock = {siding: [cut.id for cut in cuts] for siding, cuts in self.stock.items()}
        tracks = {
            track.id: [
                sorted(track.parents) if len(track.parents) > 1 else track.parent,
                track.metres,
                _room(track.capacity),
                track.closed,
            ]
            for track in self.tracks
        }
        cuts = {
            cut.id: [cut.count, cut.hundredths, cut.only_on and sorted(set(cut.only_on))]
            for cut in self.cuts.values()
        }
        newer = *self._conditions_of_version_3(), *self._later_conditions()
        conditions = _digest(tracks, cuts, self.assembly, _room(self.pull_limit), *newer)
        arriving = ([own.id, [cut.id for cut in own.cuts]] for own in self.arrivals)
        task = _digest(stock, self._job_of_version_2() or self.targets, *arriving)
        return f"{task}-{conditions}"

    def _job_of_version_2(self) -> list[object]:
        """Empty for any other yard, whose fingerprint is in files already."""
        marked = {
            cut.id: [cut.kind, sorted(set(cut.deliver_to or ()))]
            for cut in self.cuts.values()
            if cut.kind is not None or cut.deliver_to
        }
        if not marked and self.features.isdisjoint({"staying", "blocks", "under way"}):
            return []
        trains = [
            [train.id, sorted(set(train.tracks)), *map(_unordered, train.cuts)]
            for train in self.trains
        ]
        return [marked, trains, self.locomotive.at, [cut.id for cut in self.locomotive.holding]]

    def _conditions_of_version_3(self) -> list[object]:
        """Empty for any other yard, as above, and for one that only gained a title or the like."""
        times = {
            "opens": {track.id: track.opens for track in self.tracks},
            "trains due": {train.id: train.due for train in self.trains},
            "leaves": {train.id: train.leaves for train in self.trains},
            "cuts due": {cut.id: cut.due for cut in self.cuts.values()},
        }
        conditions: dict[str, object] = {
            key: {name: float(time) for name, time in own.items() if time is not None}
            for key, own in times.items()
        }
        conditions |= {
            "handover": float(self.handover),
            "run_in": {track.id: track.run_in for track in self.tracks if track.run_in},
            "reserved": sorted(track.id for track in self.tracks if track.reserved),
            "fixed": sorted(cut.id for cut in self.cuts.values() if cut.fixed),
        }
        if not self.station.is_tree:
            running = sorted(track.id for track in self.station.running)
            conditions["station"] = [running, float(self.slot_metres), self.start_end]
        return [conditions] if any(conditions.values()) else []

    def _later_conditions(self) -> Iterator[object]:
        """Each key of a later version that is given, and is more than a title.

        Classes, weights and heads are mere marks in a yard that has no rule about them.
        """
        for sort, name, own, items, _ in given_keys(self, since=4):
            if own.feature != TITLES and (own.feature or self.features & SAFETY):
                yield sort, name, {getattr(i, "id", ""): _exact(getattr(i, name)) for i in items}


def require_yard(yard: object, caller: str) -> None:
    if not isinstance(yard, Yard):
        raise InputError(f"{caller} needs a Yard, not {shown(yard)}; read a file with read_yard")


def log_warnings(yard: Yard) -> None:
    """Once for a yard, though it is read, solved and checked."""
    if yard.warnings and not vars(yard).get("_warned"):
        vars(yard)["_warned"] = True
        for warning in yard.warnings:
            logging.getLogger("planner").warning("%s", warning)


def _unordered(block: Block) -> object:
    return block_to_json(AnyOrder(sorted(block.cuts)) if isinstance(block, AnyOrder) else block)


def _exact(value: object) -> str:
    """The same for 5 and 5.0. A cut's own keys are counted elsewhere."""
    if isinstance(value, Arrival | Operation | Becomes):
        return f"{[_exact(own) for own in astuple(value, recurse=False)]}"
    if isinstance(value, tuple) and not all(isinstance(own, str | Apart) for own in value):
        return f"{[own.id if isinstance(own, Cut) else _exact(own) for own in value]}"
    return repr(float(value) if isinstance(value, int) else value)


def _room(slots: float | None) -> int | None:
    return None if slots is None else values.hundredths(slots)


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]
