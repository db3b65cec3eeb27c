"""What is to become of selected wagons."""

from typing import Annotated, Any, Literal

from attrs import evolve
from pydantic import Field

from planner.app.edits import typed
from planner.app.edits.base import Edit, blocks_without, trains_without, with_cuts, with_train
from planner.domain.blocks import AnyOrder, Block, OfKind, named_cuts
from planner.domain.language import Phrase
from planner.domain.stock import Cut
from planner.domain.train import Train
from planner.domain.yard import Yard
from planner.errors import InputError


class OnCuts(Edit):
    cuts: Annotated[list[str], Field(min_length=1)]

    def ordered(self, yard: Yard, **order: Any) -> Yard:
        """The cuts lose the orders that they had."""
        trains = trains_without(yard, self.cuts)
        return with_cuts(yard, self.cuts, lambda cut: [_freed(cut, **order)], trains)


class PutInTrain(OnCuts):
    """They join `block`, counted from 0, or else make a new last block. The train may be new."""

    edit: Literal["put_in_train"]
    train: str
    block: int | None = None
    due: str | None = None

    def applied(self, yard: Yard) -> Yard:
        name, cuts = typed.name(self.train, "train"), dict.fromkeys(self.cuts)
        train = next((train for train in yard.trains if train.id == name), Train(name, []))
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
            train = evolve(train, due=typed.due(self.due, yard))
        others = {other.id: other for other in trains_without(yard, cuts)}
        trains = [others.get(own.id, train) for own in yard.trains if own.id in (*others, name)]
        return with_cuts(yard, cuts, lambda cut: [_freed(cut)], with_train(trains, train))


class Send(OnCuts):
    edit: Literal["send"]
    siding: str
    due: str = ""

    def applied(self, yard: Yard) -> Yard:
        return self.ordered(yard, deliver_to=[self.siding], due=typed.due(self.due, yard))


class Fix(OnCuts):
    edit: Literal["fix"]

    def applied(self, yard: Yard) -> Yard:
        return self.ordered(yard, fixed=True)


class Release(OnCuts):
    """They may end anywhere."""

    edit: Literal["release"]

    def applied(self, yard: Yard) -> Yard:
        return self.ordered(yard)


class Fail(OnCuts):
    """No train gets them, even by kind. They go to `siding`, are fixed, or may end anywhere."""

    edit: Literal["fail"]
    label: str
    defect: str
    siding: str | None = None
    fixed: bool = False

    def applied(self, yard: Yard) -> Yard:
        mark = {typed.name(self.label, "defect"): typed.name(self.defect, "defect")}

        def marked(cut: Cut) -> list[Cut]:
            marks = {number: {**cut.marks.get(number, {}), **mark} for number in cut.numbers}
            return [evolve(cut, marks=marks, kind=None)]

        goal = None if self.siding is None else [self.siding]
        return with_cuts(self.ordered(yard, deliver_to=goal, fixed=self.fixed), self.cuts, marked)


def _freed(cut: Cut, **order: Any) -> Cut:
    return evolve(cut, **{"deliver_to": None, "due": None, "fixed": False, **order})
