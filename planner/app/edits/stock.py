"""Wagons that arrive, leave, fail, or stand elsewhere than the page says."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Literal

from attrs import evolve

from planner.app.edits import typed
from planner.app.edits.base import (
    Edit,
    check_room,
    known_cuts,
    known_track,
    out_of_trains,
    with_cuts,
)
from planner.app.edits.orders import OnCuts, check_defects, ordered
from planner.app.facts import Defect, Facts, names_of
from planner.domain.blocks import AnyOrder, Block, OfKind
from planner.domain.features import WEIGHT
from planner.domain.language import Phrase
from planner.domain.stock import Cut
from planner.domain.track import End
from planner.domain.values import kilograms, shown
from planner.errors import InputError
from planner.formats.tables.goods import classes_in, tonnes_in
from planner.formats.tables.names import look, unused


class Arrive(Edit):
    """`numbers` read from near to far. With a time `at`, the track is not visited before then."""

    edit: Literal["arrive"]
    track: str
    end: End = End.NEAR
    numbers: str
    kind: str = ""
    at: str = ""
    classes: str = ""
    tonnes: str = ""

    def applied(self, facts: Facts) -> Facts:
        present = {look(number) for cut in facts.cuts.values() for number in cut.numbers}
        taken, cuts = set(map(look, facts.cuts)), []
        kind, classes = self.kind.strip() or None, classes_in(self.classes)
        if (tonnes := typed.tonnes(self.tonnes)) is None and WEIGHT in facts.station.features:
            raise typed.fault("tonnes", Phrase("app.error.empty"))
        for number in typed.wagon_numbers(self.numbers):
            if look(number) in present:
                raise InputError(Phrase("app.error.wagon_present", number=shown(number)))
            present.add(look(number))
            cuts.append(
                Cut(unused(number, taken), [number], kind=kind, classes=classes, tonnes=tonnes)
            )
        arrivals = {name: own for name, own in facts.arrivals.items() if name in facts.cuts}
        if (at := typed.time_to_come(self.at, "arrives_at", facts)) is not None:
            arrivals |= {cut.id: at for cut in cuts}
        return _placed(replace(facts, arrivals=arrivals), cuts, self.track, self.end)


class Move(OnCuts):
    """A correction of the inventory, and no order to the crew."""

    edit: Literal["move"]
    track: str
    end: End = End.NEAR

    def applied(self, facts: Facts) -> Facts:
        rest = with_cuts(facts, self.cuts, lambda _: [])
        standing = [cut for own in facts.station.tracks for cut in facts.stock.get(own.id, ())]
        held = facts.locomotive.holding[:: -1 if facts.holds_from_far_end else 1]
        cuts = [cut for cut in (*standing, *held) if cut.id not in rest.cuts]
        return _placed(rest, cuts, self.track, self.end)


class Remove(OnCuts):
    edit: Literal["remove"]

    def applied(self, facts: Facts) -> Facts:
        return with_cuts(out_of_trains(facts, self.cuts), self.cuts, lambda _: [])


class Split(OnCuts):
    """Into single wagons, which keep their orders."""

    edit: Literal["split"]

    def applied(self, facts: Facts) -> Facts:
        return _split(facts, self.cuts)


class Fail(OnCuts):
    """No train gets them by kind until they are repaired.

    They go to `siding`, must not be moved if `fixed`, or else may end anywhere. With a `wagon`,
    only that one of the cuts' wagons has failed.
    """

    edit: Literal["fail"]
    label: str
    defect: str
    siding: str | None = None
    fixed: bool = False
    wagon: str | None = None

    def applied(self, facts: Facts) -> Facts:
        label, text = typed.name(self.label, "defect"), typed.name(self.defect, "defect")
        facts, cuts = _unfinished(facts, self.cuts), self.cuts
        if self.wagon is not None:
            facts = _split(facts, cuts)
            cuts = [cut.id for cut in facts.cuts.values() if self.wagon in names_of(cut)]
        failed, defects = known_cuts(facts, cuts or [self.wagon or ""]), dict(facts.defects)
        if self.siding is not None:
            check_defects(facts, cuts, in_train=False)
        for name in (name for cut in failed for name in names_of(cut)):
            old = defects.get(name, Defect(label, text))
            both = old.text if text in old.text else f"{old.text}; {text}"
            defects[name] = Defect(old.label, both, old.immobile or self.fixed)
        # A wagon that is being loaded stays fixed, unless it is now sent somewhere.
        loose = [cut.id for cut in failed if self.siding is not None or not cut.fixed]
        goal = None if self.siding is None else [self.siding]
        return ordered(replace(facts, defects=defects), loose, deliver_to=goal)


class Repair(OnCuts):
    edit: Literal["repair"]

    def applied(self, facts: Facts) -> Facts:
        sound = {name for cut in known_cuts(facts, self.cuts) for name in names_of(cut)}
        return replace(facts, defects={n: d for n, d in facts.defects.items() if n not in sound})


def _unfinished(facts: Facts, cuts: Collection[str]) -> Facts:
    """If one of the cuts is in the finished train, that train has to be made up once more."""
    last = facts.finished
    if last is None or not {cut.id for cut in last.cuts} & (set(cuts) - facts.cuts.keys()):
        return facts
    return replace(
        facts,
        stock={**facts.stock, last.track: last.cuts},
        trains=[last.train, *facts.trains],
        finished=None,
        fulfilled=[own for own in facts.fulfilled if own.train != last.train.id],
    )


def _split(facts: Facts, cuts: Collection[str]) -> Facts:
    taken = set(map(look, facts.cuts))
    parts = {
        cut.id: [*_wagons(facts, cut, taken)] for cut in known_cuts(facts, cuts) if cut.count > 1
    }

    def names(cut: str) -> list[str]:
        return [part.id for part in parts[cut]] if cut in parts else [cut]

    def blocks(block: Block) -> Sequence[Block]:
        if isinstance(block, AnyOrder):
            return [AnyOrder([name for cut in block.cuts for name in names(cut)])]
        # A train lists its blocks from the far end, and a cut its wagons from the near end.
        return [block] if isinstance(block, OfKind) else names(block)[::-1]

    unnumbered = {cut.id for cut in facts.cuts.values() if not cut.numbers}
    return replace(
        facts.with_cuts(lambda cut: parts.get(cut.id, [cut])),
        trains=[evolve(t, cuts=[n for own in t.cuts for n in blocks(own)]) for t in facts.trains],
        arrivals={part: own for cut, own in facts.arrivals.items() for part in names(cut)},
        defects={
            part: own
            for wagon, own in facts.defects.items()
            for part in (names(wagon) if wagon in unnumbered else [wagon])
        },
    )


def _wagons(facts: Facts, cut: Cut, taken: set[str]) -> Iterator[Cut]:
    """Each has the weight that its marks give, or else an even share of the cut's."""
    each, extra = divmod(cut.hundredths, cut.count)
    rows = ({**facts.blank_marks, **cut.marks.get(number, {})} for number in cut.numbers)
    weights = [kilograms(tonnes_in(row) or 0) for row in rows]
    if not all(weights) or sum(weights) != cut.kilograms or not weights:
        share, rest = divmod(cut.kilograms, cut.count)
        weights = [share + (place < rest) for place in range(cut.count)]
    for place in range(cut.count):
        own = cut.numbers[place : place + 1]
        yield evolve(
            cut,
            id=unused(own[0] if own else f"{cut.id} {place + 1}", taken),
            wagons=own or 1,
            slots=None if cut.slots is None else (each + (place < extra)) / 100,
            tonnes=weights[place] / 1000 or None,
            marks={number: cut.marks[number] for number in own if number in cut.marks},
        )


def _placed(facts: Facts, cuts: list[Cut], track: str, end: End) -> Facts:
    """Wagons that stand where the finished train stood show that it has gone."""
    there = facts.stock.get(track, ())
    capacity = facts.eased.get(track, {}).get("capacity", known_track(facts, track).capacity)
    check_room(track, capacity, [*cuts, *there])
    stock = {**facts.stock, track: [*cuts, *there] if end is End.NEAR else [*there, *cuts]}
    last = facts.finished
    return replace(facts, stock=stock, finished=last if last and last.track != track else None)
