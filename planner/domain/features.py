"""What a yard uses beyond a tree of dead ends and trains of named cuts.

Most features follow from the keys that are given; see `planner.domain.keys`.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple, Protocol

from planner.domain.blocks import OfKind
from planner.domain.day import Arrival, Operation
from planner.domain.keys import Key, keys_of
from planner.domain.language import Phrase
from planner.domain.separation import Apart
from planner.domain.stock import Cut, Locomotive
from planner.domain.track import Track
from planner.domain.train import Train
from planner.domain.values import named, shown

NETWORK, CLOCK, TITLES = "network", "clock", "titles"
EXTENDED = frozenset([NETWORK, CLOCK])
"""A yard with either is more than a tree without a clock, and needs the search's larger build."""
WEIGHT, SEPARATION = "weight", "separation"
SAFETY = frozenset([WEIGHT, SEPARATION])
EVENTS, BREAKS = "events", "breaks"
"""Arrivals, operations, stops and `from`; breaks and closures. Either brings a clock."""
DAY = frozenset([EVENTS, BREAKS])

_OWN_WORDS = {"track": "feature.stays", "kind": "feature.kind", "whole_day": "feature.whole_day"}


class Layout(Protocol):
    """A yard whose parts are sound, each by itself."""

    @property
    def tracks(self) -> tuple[Track, ...]: ...
    @property
    def assembly(self) -> str: ...
    @property
    def stock(self) -> Mapping[str, tuple[Cut, ...]]: ...
    @property
    def trains(self) -> tuple[Train, ...]: ...
    @property
    def locomotive(self) -> Locomotive: ...
    @property
    def max_tonnes(self) -> float | None: ...
    @property
    def apart(self) -> tuple[Apart, ...]: ...
    @property
    def arrivals(self) -> tuple[Arrival, ...]: ...
    @property
    def operations(self) -> tuple[Operation, ...]: ...
    @property
    def whole_day(self) -> bool: ...


def all_cuts(yard: Layout) -> list[Cut]:
    """Those that stand, those in hand, and those that are to arrive."""
    arriving = (cut for arrival in yard.arrivals for cut in arrival.cuts)
    return [*chain(*yard.stock.values()), *yard.locomotive.holding, *arriving]


class Use(NamedTuple):
    """Something that a yard has, in `words`, with the version of the file that it needs."""

    feature: str | None
    version: int
    words: str
    place: float = math.inf
    """Of the item that has it, among the tracks, trains and cuts."""


def uses(yard: Layout) -> list[Use]:
    """One example of each, the newest first."""
    found = list(_of_structure(yard))
    for sort, name, key, items, place in given_keys(yard, since=2):
        found.append(Use(key.feature, key.since, _words(sort, items[0], name, key), place))
    return sorted(found, key=lambda use: (-use.version, not use.feature, use.place))


class Given(NamedTuple):
    """A key, and the `items` of one `sort` in which it differs from its default."""

    sort: str
    name: str
    key: Key
    items: list[Any]
    place: int


def given_keys(yard: Layout, since: int) -> Iterator[Given]:
    """Those of that version or a later one."""
    sorts: dict[str, Sequence[object]]
    sorts = {"track": yard.tracks, "train": yard.trains, "cut": all_cuts(yard), "yard": [yard]}
    before = 0
    for sort, items in sorts.items():
        for name, key in keys_of(type(items[0])).items() if items else ():
            among = enumerate(items if key.since >= since else ())
            if given := [at for at, item in among if getattr(item, name) != key.default]:
                yield Given(sort, name, key, [items[at] for at in given], before + given[0])
        before += len(items)


def _words(sort: str, item: Any, name: str, key: Key) -> str:
    if name in _OWN_WORDS:
        return Phrase(_OWN_WORDS[name], name=shown(getattr(item, "id", "")))
    label = Phrase("label.the_yard") if sort == "yard" else named(sort, item.id)
    has = "feature.is" if getattr(item, name) is True else "feature.has"
    return Phrase(has, label=label, key=key.written)


def _of_structure(yard: Layout) -> Iterator[Use]:
    for at, track in islice(((n, t) for n, t in enumerate(yard.tracks) if t.parents[1:]), 1):
        yield Use("layout", 3, Phrase("feature.parents", name=shown(track.id)), at)
    trains = enumerate(yard.trains, len(yard.tracks))
    blocks = ((n, t, block) for n, t in trains for block in t.cuts if not isinstance(block, str))
    for at, train, block in islice(blocks, 1):
        how = "by_kind" if isinstance(block, OfKind) else "any_order"
        yield Use("blocks", 2, Phrase(f"feature.{how}", name=shown(train.id)), at)
    if yard.stock.get(yard.assembly):
        yield Use("under way", 2, Phrase("feature.on_assembly", name=shown(yard.assembly)))
    if yard.locomotive.holding:
        yield Use("under way", 2, Phrase("feature.holding"))
    if yard.locomotive.at is not None:
        yield Use("under way", 2, Phrase("feature.starts_on", name=shown(yard.locomotive.at)))
