"""Trains: their times, their turn, and the wagons that they ask for by kind."""

from typing import Literal

from attrs import evolve

from planner.app.edits import typed
from planner.app.edits.base import Edit, known_train, with_cuts, with_train
from planner.domain.blocks import OfKind
from planner.domain.language import Phrase
from planner.domain.limits import MAX_WAGONS_IN_CUT
from planner.domain.stock import Cut
from planner.domain.train import Train
from planner.domain.values import check_whole
from planner.domain.yard import Yard
from planner.errors import InputError


class SetTrain(Edit):
    """`stays_on` is empty for a train that leaves. `turn` is its new place among all, from 0."""

    edit: Literal["set_train"]
    train: str
    name: str | None = None
    due: str | None = None
    leaves: str | None = None
    stays_on: list[str] | None = None
    turn: int | None = None

    def applied(self, yard: Yard) -> Yard:
        train = known_train(yard, self.train)
        trains, turn = list(yard.trains), yard.trains.index(train)
        if self.name is not None:
            train = evolve(train, id=typed.name(self.name, "train"))
        if self.due is not None:
            train = evolve(train, due=typed.due(self.due, yard))
        if self.leaves is not None:
            train = evolve(train, leaves=typed.time_to_come(self.leaves, "leaves", yard))
        if self.stays_on is not None:
            train = evolve(train, track=self.stays_on or None, leaves=None)
        del trains[turn]
        trains.insert(turn if self.turn is None else max(self.turn, 0), train)
        return evolve(yard, trains=trains)


class RemoveTrain(Edit):
    """Or only its `block`, counted from 0. The wagons stay in the yard."""

    edit: Literal["remove_train"]
    train: str
    block: int | None = None

    def applied(self, yard: Yard) -> Yard:
        train = known_train(yard, self.train)
        if self.block is not None and not 0 <= self.block < len(train.cuts):
            raise InputError(Phrase("app.error.no_such_block"))
        rest = [block for n, block in enumerate(train.cuts) if self.block not in (None, n)]
        if rest:
            return evolve(yard, trains=with_train(yard.trains, evolve(train, cuts=rest)))
        return evolve(yard, trains=[other for other in yard.trains if other is not train])


class AskByKind(Edit):
    """With a `label`, the wagons whose mark of that label says `kind` become that kind."""

    edit: Literal["ask_by_kind"]
    train: str
    kind: str
    label: str | None = None
    wagons: str

    def applied(self, yard: Yard) -> Yard:
        name, kind = typed.name(self.train, "train"), typed.name(self.kind, "kind")
        count = typed.number(self.wagons, "wagons", lambda n: check_whole(n, 1, MAX_WAGONS_IN_CUT))
        train = next((train for train in yard.trains if train.id == name), Train(name, []))
        train = evolve(train, cuts=[*train.cuts, OfKind(kind, int(count))])
        alike = [c.id for c in yard.cuts.values() if (self.label, kind) in kinds_by_mark(c)]
        trains = with_train(yard.trains, train)
        return with_cuts(yard, alike, lambda cut: [evolve(cut, kind=kind)], trains)


def kinds_by_mark(cut: Cut) -> set[tuple[str, str]]:
    """The marks that all its wagons share, if it has no kind. Tables keep spare kinds as marks."""
    if cut.kind is not None or not cut.numbers:
        return set()
    marks = (cut.marks.get(number, {}).items() for number in cut.numbers)
    return set.intersection(*({(label, text.strip()) for label, text in own} for own in marks))
