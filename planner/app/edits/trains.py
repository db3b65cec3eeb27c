"""Trains: their times, their turn, and the wagons that they ask for by kind."""

from dataclasses import replace
from typing import Literal

from attrs import evolve

from planner.app.deriving import Supply, conditions_of
from planner.app.edits import typed
from planner.app.edits.base import Edit, known_train, with_request, with_train
from planner.app.facts import Facts
from planner.app.notes import doubt
from planner.domain.blocks import OfKind
from planner.domain.language import Phrase
from planner.domain.limits import MAX_WAGONS_IN_CUT
from planner.domain.train import Train
from planner.domain.values import check_whole
from planner.errors import InputError


class SetTrain(Edit):
    """`stays_on` is empty for a train that leaves. `turn` is its new place among all, from 0."""

    edit: Literal["set_train"]
    train: str
    name: str | None = None
    due: str | None = None
    leaves: str | None = None
    stays_on: list[str] | None = None
    leaves_from: str | None = None
    head: Literal["near", "far", ""] | None = None
    turn: int | None = None

    def applied(self, facts: Facts) -> Facts:
        train = known_train(facts, self.train)
        trains, turn = list(facts.trains), facts.trains.index(train)
        if self.name is not None:
            train = evolve(train, id=typed.name(self.name, "train"))
        if self.due is not None:
            train = evolve(train, due=typed.due(self.due, facts))
        if self.leaves is not None:
            train = evolve(train, leaves=typed.time_to_come(self.leaves, "leaves", facts))
        if self.stays_on is not None:
            from_ = None if self.stays_on else train.from_
            train = evolve(train, track=self.stays_on or None, from_=from_)
        if self.leaves_from is not None:
            tracks = self.leaves_from.strip() and typed.sidings(
                self.leaves_from, "leaves_from", facts
            )
            train = evolve(train, from_=tracks or None, track=None if tracks else train.track)
        if self.head is not None:
            train = evolve(train, head=self.head or None)
        del trains[turn]
        trains.insert(turn if self.turn is None else max(self.turn, 0), train)
        return replace(facts, trains=trains)


class RemoveTrain(Edit):
    """Or only its `block`, counted from 0. The wagons stay in the yard."""

    edit: Literal["remove_train"]
    train: str
    block: int | None = None

    def applied(self, facts: Facts) -> Facts:
        train = known_train(facts, self.train)
        if self.block is not None and not 0 <= self.block < len(train.cuts):
            raise InputError(Phrase("app.error.no_such_block"))
        rest = [block for n, block in enumerate(train.cuts) if self.block not in (None, n)]
        if rest:
            return with_train(facts, evolve(train, cuts=rest))
        return replace(facts, trains=[other for other in facts.trains if other is not train])


class AskByKind(Edit):
    """With a `label`, for the wagons whose mark of that label says `kind`."""

    edit: Literal["ask_by_kind"]
    train: str
    kind: str
    label: str | None = None
    wagons: str

    def applied(self, facts: Facts) -> Facts:
        name = typed.name(self.train, "train")
        facts, kind = with_request(facts, self.label, typed.name(self.kind, "kind"))
        train = next((train for train in facts.trains if train.id == name), Train(name, []))
        return _asked(facts, train, len(train.cuts), kind, self.wagons)


class SetCount(Edit):
    """Of a `block` that is asked for by kind, counted from 0."""

    edit: Literal["set_count"]
    train: str
    block: int
    wagons: str

    def applied(self, facts: Facts) -> Facts:
        train = known_train(facts, self.train)
        if not isinstance(block := dict(enumerate(train.cuts)).get(self.block), OfKind):
            raise InputError(Phrase("app.error.no_such_block"))
        return _asked(facts, train, self.block, block.kind, self.wagons)


def _asked(facts: Facts, train: Train, place: int, kind: str, wagons: str) -> Facts:
    count = int(typed.number(wagons, "wagons", lambda n: check_whole(n, 1, MAX_WAGONS_IN_CUT)))
    before, behind = train.cuts[:place], train.cuts[place + 1 :]
    others = with_train(facts, evolve(train, cuts=[*before, *behind]))
    if count > (spare := Supply(others).count(conditions_of(facts, kind))):
        doubt(Phrase("app.doubt.too_few", kind=kind, n=spare))
    return with_train(facts, evolve(train, cuts=[*before, OfKind(kind, count), *behind]))
