"""What is to become of selected wagons."""

from collections.abc import Collection
from dataclasses import replace
from typing import Annotated, Any, Literal

from attrs import evolve
from pydantic import Field

from planner.app.edits import typed
from planner.app.edits.base import (
    Edit,
    blocks_without,
    known_cuts,
    out_of_trains,
    with_cuts,
    with_train,
)
from planner.app.facts import Facts
from planner.app.notes import doubt
from planner.domain.blocks import AnyOrder, Block, OfKind, named_cuts
from planner.domain.hazards import defects_in
from planner.domain.language import Phrase
from planner.domain.spelling import look
from planner.domain.train import Train
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError


def ordered(facts: Facts, cuts: Collection[str], **order: Any) -> Facts:
    """The cuts lose the orders that they had. They keep their stops, unless they are fixed."""
    order = {"deliver_to": None, "due": None, "fixed": False, **order}
    order |= {"stops": ()} if order["fixed"] else {}
    return with_cuts(out_of_trains(facts, cuts), cuts, lambda cut: [evolve(cut, **order)])


def check_defects(facts: Facts, cuts: Collection[str], *, in_train: bool) -> None:
    """Before an order that has the cuts moved."""
    for cut in known_cuts(facts, cuts):
        for wagon, own in facts.defects_of(cut).items():
            blanks = {"wagon": shown(wagon), "defect": own.text}
            if own.immobile:
                raise InputError(Phrase("app.error.immobile", **blanks))
            if in_train:
                doubt(Phrase("app.doubt.failed_in_train", **blanks))
        for wagon, marks in cut.marks.items() if in_train or cut.fixed else ():
            if (found := defects_in(marks)) and wagon not in facts.defects_of(cut):
                text = "; ".join(f"{label}: {text}" for label, text in found.items())
                doubt(Phrase("app.doubt.marked", wagon=shown(wagon), defect=text))


class OnCuts(Edit):
    cuts: Annotated[list[str], Field(min_length=1)]


class PutInTrain(OnCuts):
    """They join `block`, counted from 0, or else make a new last block. The train may be new."""

    edit: Literal["put_in_train"]
    train: str
    block: int | None = None
    due: str | None = None

    def applied(self, facts: Facts) -> Facts:
        check_defects(facts, self.cuts, in_train=True)
        name, cuts = typed.name(self.train, "train"), dict.fromkeys(self.cuts)
        train = next((train for train in facts.trains if train.id == name), Train(name, []))
        joined = dict(enumerate(train.cuts)).get(-1 if self.block is None else self.block)
        if self.block is not None and (joined is None or isinstance(joined, OfKind)):
            raise InputError(Phrase("app.error.no_such_block"))
        blocks: list[Block] = []
        for block in train.cuts:
            if block is joined:
                blocks.append(AnyOrder(list(dict.fromkeys((*named_cuts(block), *cuts)))))
            else:
                blocks += blocks_without([block], cuts)
        train = evolve(train, cuts=blocks if joined else [*blocks, AnyOrder(list(cuts))])
        if self.due is not None:
            train = evolve(train, due=typed.due(self.due, facts))
        # With no cuts, it keeps its turn while the wagons leave their trains.
        return with_train(ordered(with_train(facts, evolve(train, cuts=())), cuts), train)


class Send(OnCuts):
    edit: Literal["send"]
    siding: str
    due: str = ""

    def applied(self, facts: Facts) -> Facts:
        check_defects(facts, self.cuts, in_train=False)
        return ordered(facts, self.cuts, deliver_to=[self.siding], due=typed.due(self.due, facts))


class Fix(OnCuts):
    edit: Literal["fix"]

    def applied(self, facts: Facts) -> Facts:
        if any(cut.stops for cut in known_cuts(facts, self.cuts)):
            doubt(Phrase("app.doubt.stops_dropped"))
        return ordered(facts, self.cuts, fixed=True)


class Release(OnCuts):
    """They may end anywhere. A defect stays."""

    edit: Literal["release"]

    def applied(self, facts: Facts) -> Facts:
        return ordered(facts, self.cuts)


def cured(facts: Facts, before: Yard, after: Yard) -> Facts:
    """With what a cure has changed in the yard. The station is eased for this shift alone."""
    changes: dict[str, dict[str, Any]] = {name: {} for name in facts.cuts}
    changes |= {
        cut.id: {
            key: getattr(cut, key)
            for key in ("only_on", "fixed", "deliver_to", "due")
            if getattr(cut, key) != getattr(before.cuts[cut.id], key)
        }
        for cut in after.cuts.values()
    }
    freed = {
        n for c in facts.cuts.values() if "fixed" in changes[c.id] for n in map(look, c.numbers)
    }
    # A train that is being handed over is in neither yard.
    blocks = {
        own.id: own.cuts for own in facts.trains if all(t.id != own.id for t in before.trains)
    }
    blocks |= {train.id: train.cuts for train in after.trains}
    return replace(
        facts.eased_to(after).with_cuts(lambda cut: [evolve(cut, **changes[cut.id])]),
        trains=[evolve(own, cuts=blocks[own.id]) for own in facts.trains if own.id in blocks],
        defects={
            wagon: replace(own, immobile=False) if look(wagon) in freed else own
            for wagon, own in facts.defects.items()
        },
    )
