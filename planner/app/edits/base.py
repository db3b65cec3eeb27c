"""What all edits share."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from attrs import evolve
from pydantic import BaseModel, ConfigDict

from planner.app.facts import Facts
from planner.app.notes import doubt
from planner.app.shift import Shift
from planner.domain.blocks import AnyOrder, Block, OfKind, named_cuts
from planner.domain.language import Phrase
from planner.domain.stock import Cut
from planner.domain.track import Track
from planner.domain.train import Train
from planner.domain.values import hundredths, shown
from planner.errors import InputError


class Edit(BaseModel):
    """Its fields hold text as it was typed. One that is None was not touched.

    It may raise a `doubt`, which the page shows as a question before it or a warning after it.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    def applied(self, facts: Facts) -> Facts:
        raise NotImplementedError

    def step(self, shift: Shift) -> Shift:
        return shift.changed_to(_with_events_mended(shift.facts, self.applied(shift.facts)))


def _with_events_mended(old: Facts, facts: Facts) -> Facts:
    """An event keeps the wagons that still stand there to be served. A train must be as it was."""

    def is_withdrawn(cut: Cut, operation: str) -> bool:
        before = old.cuts.get(cut.id)
        had_stop = before is not None and before.stops[:1] == (operation,)
        has_failed = bool(facts.defects_of(cut).keys() - old.defects.keys())
        return (had_stop and cut.stops[:1] != (operation,)) or has_failed

    def make_up(own: Facts, track: str, name: str) -> object:
        cuts = [(cut, own.defects_of(cut)) for cut in own.stock.get(track, ())]
        there = {cut.id for cut, _ in cuts}
        trains = (t for t in own.trains if t.id == name or not there.isdisjoint(t.named))
        return cuts, [(train.id, train.cuts, train.from_) for train in trains]

    under_way, records = {}, facts.fulfilled
    for track, own in facts.under_way.items():
        there = {cut.id for cut in facts.stock.get(track, ()) if not is_withdrawn(cut, own.name)}
        is_same = track not in old.under_way or own.sort != "send"
        if is_same or make_up(old, track, own.name) == make_up(facts, track, own.name):
            under_way[track] = replace(own, cuts=tuple(cut for cut in own.cuts if cut in there))
        else:
            records = [other for other in records if other.train != own.name]
            doubt(Phrase("app.doubt.handover_undone", name=shown(own.name)))
    return replace(facts, under_way=under_way, fulfilled=records)


def known_track(facts: Facts, name: str) -> Track:
    if name not in facts.station.station:
        raise InputError(Phrase("app.error.no_such_track", name=shown(name)))
    return facts.station.station[name]


def known_siding(facts: Facts, name: str) -> Track:
    if not facts.station.station.is_siding((track := known_track(facts, name)).id):
        raise InputError(Phrase("app.error.not_a_siding", name=shown(name)))
    return track


def known_train(facts: Facts, name: str) -> Train:
    for train in facts.trains:
        if train.id == name:
            return train
    raise InputError(Phrase("app.error.no_such_train", name=shown(name)))


def known_cuts(facts: Facts, names: Collection[str]) -> list[Cut]:
    if unknown := sorted(set(names) - facts.cuts.keys()):
        raise InputError(Phrase("app.error.no_such_cut", name=shown(unknown[0])))
    return [facts.cuts[name] for name in dict.fromkeys(names)]


def is_overfull(capacity: float | None, cuts: Iterable[Cut]) -> bool:
    return capacity is not None and sum(cut.hundredths for cut in cuts) > hundredths(capacity)


def check_room(track: str, capacity: float | None, cuts: Collection[Cut]) -> None:
    if is_overfull(capacity, cuts):
        slots = sum(cut.hundredths for cut in cuts) / 100
        excess = Phrase("fault.excess", slots=slots, capacity=float(capacity or 0))
        raise InputError(Phrase("fault.siding_overfull", name=shown(track), excess=excess))


def with_cuts(
    facts: Facts, names: Collection[str], change: Callable[[Cut], Iterable[Cut]]
) -> Facts:
    """Each of these cuts gives way to those that `change` makes of it."""
    chosen = {cut.id for cut in known_cuts(facts, names)}
    return facts.with_cuts(lambda cut: change(cut) if cut.id in chosen else [cut])


def blocks_without(blocks: Iterable[Block], cuts: Collection[str]) -> list[Block]:
    kept: list[Block] = []
    for block in blocks:
        if isinstance(block, OfKind):
            kept.append(block)
        elif rest := [cut for cut in named_cuts(block) if cut not in cuts]:
            kept.append(AnyOrder(rest) if isinstance(block, AnyOrder) else block)
    return kept


def out_of_trains(facts: Facts, cuts: Iterable[str]) -> Facts:
    """A train that loses its last wagon goes too."""
    gone = set(cuts)
    rests = ((train, blocks_without(train.cuts, gone)) for train in facts.trains)
    trains = [evolve(train, cuts=rest) for train, rest in rests if rest or not train.cuts]
    return replace(facts, trains=trains)


def with_train(facts: Facts, train: Train) -> Facts:
    """In the place of its namesake, or last."""
    trains = {other.id: other for other in facts.trains} | {train.id: train}
    return replace(facts, trains=list(trains.values()))


def with_request(facts: Facts, label: str | None, text: str) -> tuple[Facts, str]:
    """Also gives the name of the kind: the wagons' own, or those whose mark says so."""
    if not label:
        return facts, text.strip()
    kind = f"{label}: {text.strip()}"
    return replace(facts, requests={**facts.requests, kind: {label: (text.strip(),)}}), kind
