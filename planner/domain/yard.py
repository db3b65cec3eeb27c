"""A station with its wagons, and the trains to build."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from attrs import evolve, field, frozen
from immutabledict import immutabledict

from planner.domain import values
from planner.domain.blocks import AnyOrder, Block, OfKind, block_to_json
from planner.domain.display import Displayed
from planner.domain.station import Station, Track
from planner.domain.stock import Cut, Locomotive
from planner.domain.train import Train
from planner.domain.values import shown
from planner.domain.yard_checks import beyond_trips, layout_faults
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


@frozen(slots=False)
class Yard(Displayed):
    """The whole problem. `stock` lists each dead end's cuts from the exit inwards."""

    tracks: tuple[Track, ...] = field(converter=values.plain_tuple)
    assembly: str
    stock: Stock = field(factory=immutabledict, converter=_as_stock)
    trains: tuple[Train, ...] = field(default=(), converter=values.plain_tuple)
    max_pull: float | None = field(default=None, kw_only=True, converter=values.plain_number)
    locomotive: Locomotive = field(default=Locomotive(), kw_only=True)

    def __attrs_post_init__(self) -> None:
        checks = {
            "tracks": values.check_items(Track),
            "assembly": values.check_text,
            "stock": _check_stock,
            "trains": values.check_items(Train),
            "max_pull": values.optional(values.check_slots),
            "locomotive": _check_locomotive,
        }
        values.validate(self, "yard", checks)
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
        # An empty siding left out and one listed as empty make equal yards.
        occupied = {siding: cuts for siding, cuts in self.stock.items() if cuts}
        object.__setattr__(self, "stock", immutabledict(occupied))

    @cached_property
    def station(self) -> Station:
        return Station(self.tracks, self.assembly)

    @cached_property
    def cuts(self) -> Mapping[str, Cut]:
        """Every cut by its id, in the order of the sidings: equal yards get the same plan."""
        standing = [self.stock.get(track.id, ()) for track in self.station.dead_ends]
        everywhere = (*standing, self.locomotive.holding)
        return immutabledict({cut.id: cut for cuts in everywhere for cut in cuts})

    @cached_property
    def targets(self) -> tuple[tuple[str, str], ...]:
        """Each cut that a train names, with the train's id. They are the trips, in order."""
        return tuple((train.id, cut) for train in self.trains for cut in train.named)

    @cached_property
    def available(self) -> Mapping[str, str]:
        """The kind of each cut that a block may take by kind."""
        asked = {b.kind for train in self.trains for b in train.cuts if isinstance(b, OfKind)}
        named = {cut for _, cut in self.targets}
        return {
            cut.id: cut.kind
            for cut in self.cuts.values()
            if cut.kind is not None
            and cut.kind in asked
            and cut.deliver_to is None
            and cut.id not in named
        }

    @cached_property
    def needs_free_working(self) -> str | None:
        """The first thing in the yard that trips cannot express, in words; None if they can."""
        return next(beyond_trips(self), None)

    @property
    def pull_limit(self) -> float | None:
        """The most slots in one pull: `max_pull`, or the entry's capacity if that is less."""
        limits = (self.max_pull, self.station.entry.capacity)
        return min((limit for limit in limits if limit is not None), default=None)

    @cached_property
    def fingerprint(self) -> str:
        """Two hashes joined by a dash: of the task, and of the conditions that it is set under.

        The task is which cuts stand where, and the trains. The conditions are all else that a
        cost or a proof rests on: lengths, capacities and rules, but no marks or wagon numbers.
        """
        stock = {siding: [cut.id for cut in cuts] for siding, cuts in self.stock.items()}
        tracks = {
            track.id: [track.parent, track.metres, _room(track.capacity), track.closed]
            for track in self.tracks
        }
        cuts = {
            cut.id: [cut.count, cut.hundredths, cut.only_on and sorted(set(cut.only_on))]
            for cut in self.cuts.values()
        }
        conditions = _digest(tracks, cuts, self.assembly, _room(self.pull_limit))
        return f"{_digest(stock, self._job_of_version_2() or self.targets)}-{conditions}"

    def _job_of_version_2(self) -> list[object]:
        """Empty for any other yard, whose fingerprint is in files already."""
        marked = {
            cut.id: [cut.kind, sorted(set(cut.deliver_to or ()))]
            for cut in self.cuts.values()
            if cut.kind is not None or cut.deliver_to
        }
        if not marked and not self.needs_free_working:
            return []
        trains = [
            [train.id, sorted(set(train.tracks)), *map(_unordered, train.cuts)]
            for train in self.trains
        ]
        return [marked, trains, self.locomotive.at, [cut.id for cut in self.locomotive.holding]]


def require_yard(yard: object, caller: str) -> None:
    if not isinstance(yard, Yard):
        raise InputError(f"{caller} needs a Yard, not {shown(yard)}; read a file with read_yard")


def _unordered(block: Block) -> object:
    return block_to_json(AnyOrder(sorted(block.cuts)) if isinstance(block, AnyOrder) else block)


def _room(slots: float | None) -> int | None:
    return None if slots is None else values.hundredths(slots)


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]
