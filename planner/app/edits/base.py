"""What all edits share."""

from collections.abc import Callable, Collection, Iterable, Sequence

from attrs import evolve
from pydantic import BaseModel, ConfigDict

from planner.app.shift import Shift
from planner.domain.blocks import AnyOrder, Block, OfKind, named_cuts
from planner.domain.language import Phrase
from planner.domain.stock import Cut
from planner.domain.track import Track
from planner.domain.train import Train
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError


class Edit(BaseModel):
    """Its fields hold text as it was typed. One that is None was not touched."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def applied(self, yard: Yard) -> Yard:
        raise NotImplementedError

    def step(self, shift: Shift) -> Shift:
        return shift.changed_to(self.applied(shift.present))


def known_track(yard: Yard, name: str) -> Track:
    if name not in yard.station:
        raise InputError(Phrase("app.error.no_such_track", name=shown(name)))
    return yard.station[name]


def known_train(yard: Yard, name: str) -> Train:
    for train in yard.trains:
        if train.id == name:
            return train
    raise InputError(Phrase("app.error.no_such_train", name=shown(name)))


def with_cuts(
    yard: Yard,
    names: Collection[str],
    change: Callable[[Cut], Iterable[Cut]],
    trains: Sequence[Train] | None = None,
) -> Yard:
    """Each of these cuts gives way to those that `change` makes of it."""
    chosen = set(names)
    if unknown := sorted(chosen - yard.cuts.keys()):
        raise InputError(Phrase("app.error.no_such_cut", name=shown(unknown[0])))

    def changed(cuts: Iterable[Cut]) -> list[Cut]:
        return [new for cut in cuts for new in (change(cut) if cut.id in chosen else [cut])]

    return evolve(
        yard,
        stock={track: changed(cuts) for track, cuts in yard.stock.items()},
        locomotive=evolve(yard.locomotive, holding=changed(yard.locomotive.holding)),
        trains=yard.trains if trains is None else trains,
    )


def blocks_without(blocks: Iterable[Block], cuts: Collection[str]) -> list[Block]:
    kept: list[Block] = []
    for block in blocks:
        if isinstance(block, OfKind):
            kept.append(block)
        elif rest := [cut for cut in named_cuts(block) if cut not in cuts]:
            kept.append(AnyOrder(rest) if isinstance(block, AnyOrder) else block)
    return kept


def trains_without(yard: Yard, cuts: Iterable[str]) -> list[Train]:
    """A train that loses its last wagon goes too."""
    gone = set(cuts)
    rests = ((train, blocks_without(train.cuts, gone)) for train in yard.trains)
    return [evolve(train, cuts=rest) for train, rest in rests if rest or not train.cuts]


def with_train(trains: Iterable[Train], train: Train) -> list[Train]:
    """In the place of its namesake, or last."""
    return list(({other.id: other for other in trains} | {train.id: train}).values())
