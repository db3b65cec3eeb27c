"""Wagons that arrive, leave, fail, or stand elsewhere than the page says."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Literal

from attrs import evolve

from planner.app.deriving import immobile_in_the_way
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
from planner.app.facts import Defect, Facts
from planner.app.notes import doubt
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
        cuts = typed_cuts(facts, self.numbers, self.kind, self.classes, self.tonnes)
        arrivals = {name: own for name, own in facts.arrivals.items() if name in facts.cuts}
        if (at := typed.time_to_come(self.at, "arrives_at", facts)) is not None:
            arrivals |= {cut.id: at for cut in cuts}
        return _placed(replace(facts, arrivals=arrivals), cuts, self.track, self.end)


def typed_cuts(facts: Facts, numbers: str, kind: str, classes: str, tonnes: str) -> list[Cut]:
    """One for each wagon."""
    if (weight := typed.tonnes(tonnes)) is None and WEIGHT in facts.station.features:
        raise typed.fault("tonnes", Phrase("app.error.empty"))
    check_absent(facts, wagons := typed.wagon_numbers(numbers))
    taken, words = set(map(look, facts.cuts)), classes_in(classes)
    return [
        Cut(unused(own, taken), [own], kind=kind.strip() or None, classes=words, tonnes=weight)
        for own in wagons
    ]


def check_absent(facts: Facts, numbers: Iterable[str]) -> None:
    present = {look(number) for cut in facts.cuts.values() for number in cut.numbers}
    for number in numbers:
        if look(number) in present:
            raise InputError(Phrase("app.error.wagon_present", number=shown(number)))
        present.add(look(number))


class Move(OnCuts):
    """A correction of the inventory, and no order to the crew."""

    edit: Literal["move"]
    track: str
    end: End = End.NEAR

    def applied(self, facts: Facts) -> Facts:
        rest = with_cuts(facts, self.cuts, lambda _: [])
        standing = [cut for own in facts.station.tracks for cut in facts.stock.get(own.id, ())]
        held = facts.locomotive.holding[:: -1 if facts.holds_from_far_end else 1]
        coming = [cut for own in facts.expected for cut in own.cuts]
        cuts = [cut for cut in (*standing, *held, *coming) if cut.id not in rest.cuts]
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
        facts, cuts = with_cuts(_unfinished(facts, self.cuts), self.cuts, _numbered), self.cuts
        if self.wagon is not None:
            facts = _split(facts, cuts)
            cuts = [cut.id for cut in facts.cuts.values() if self.wagon in cut.numbers]
        failed, defects = known_cuts(facts, cuts or [self.wagon or ""]), dict[str, Defect]()
        if self.siding is not None:
            check_defects(facts, cuts, in_train=False)
        loose = []
        for cut in failed:
            known = facts.defects_of(cut)
            for number in cut.numbers:
                old = known.get(number, Defect(label, text))
                both = old.text if text in old.text else f"{old.text}; {text}"
                defects[number] = Defect(old.label, both, old.immobile or self.fixed)
            # One that is being loaded stays fixed, and one that is bound for repair stays so.
            keeps_order = cut.fixed or (known and cut.deliver_to and not self.fixed)
            loose += [cut.id] * (self.siding is not None or not keeps_order)
        later = replace(facts, defects=_without_defects(facts, failed) | defects)
        siding = None if self.siding is None else [self.siding]
        later = ordered(later, loose, deliver_to=siding, stops=())
        if any(cut.stops for cut in failed if cut.id in loose):
            doubt(Phrase("app.doubt.stops_dropped"))
        for name in {own.id for own in facts.trains} - {own.id for own in later.trains}:
            doubt(Phrase("app.doubt.last_wagon", name=shown(name)))
        for cause in immobile_in_the_way(later):
            doubt(cause)
        return later


class Repair(OnCuts):
    edit: Literal["repair"]

    def applied(self, facts: Facts) -> Facts:
        def sound(cut: Cut) -> list[Cut]:
            """A list that the page wrote has the defect as a mark too."""
            labels = {number: own.label for number, own in facts.defects_of(cut).items()}
            marks = {
                number: {label: text for label, text in own.items() if label != labels.get(number)}
                for number, own in cut.marks.items()
            }
            return [evolve(cut, marks={number: own for number, own in marks.items() if own})]

        defects = _without_defects(facts, known_cuts(facts, self.cuts))
        return replace(with_cuts(facts, self.cuts, sound), defects=defects)


def _without_defects(facts: Facts, cuts: Collection[Cut]) -> dict[str, Defect]:
    numbers = {look(number) for cut in cuts for number in cut.numbers}
    return {number: own for number, own in facts.defects.items() if look(number) not in numbers}


def _numbered(cut: Cut) -> list[Cut]:
    """Only a wagon with a number can bear a defect. One that has none is called after its cut."""
    names = [f"{cut.id}/{place + 1}" for place in range(cut.count)] if cut.count > 1 else [cut.id]
    return [evolve(cut, wagons=cut.numbers or names)]


def _unfinished(facts: Facts, cuts: Collection[str]) -> Facts:
    """If one of the cuts is in the finished train, that train has to be made up once more."""
    last = facts.finished
    if last is None or not {cut.id for cut in last.cuts} & (set(cuts) - facts.cuts.keys()):
        return facts
    name = unused(last.train.id, {look(train.id) for train in facts.trains})
    return replace(
        facts,
        stock={**facts.stock, last.track: [*facts.stock.get(last.track, ()), *last.cuts]},
        trains=[evolve(last.train, id=name), *facts.trains],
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

    return replace(
        facts.with_cuts(lambda cut: parts.get(cut.id, [cut])),
        trains=[evolve(t, cuts=[n for own in t.cuts for n in blocks(own)]) for t in facts.trains],
        arrivals={part: own for cut, own in facts.arrivals.items() for part in names(cut)},
        under_way={
            track: replace(own, cuts=tuple(part for cut in own.cuts for part in names(cut)))
            for track, own in facts.under_way.items()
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
    there = facts.stock.get(track, ())
    capacity = facts.eased.get(track, {}).get("capacity", known_track(facts, track).capacity)
    check_room(track, capacity, [*cuts, *there])
    stock = {**facts.stock, track: [*cuts, *there] if end is End.NEAR else [*there, *cuts]}
    for held, reason, _ in facts.holds():
        if (held, reason) == (track, "train"):
            doubt(Phrase("app.doubt.train_stands", name=shown(track)))
    return replace(facts, stock=stock)
