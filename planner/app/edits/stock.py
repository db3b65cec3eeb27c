"""Wagons that arrive, leave, or stand elsewhere than the yard says."""

from collections.abc import Iterator, Sequence
from typing import Literal

from attrs import evolve

from planner.app.edits import typed
from planner.app.edits.base import Edit, known_track, trains_without, with_cuts
from planner.app.edits.orders import OnCuts
from planner.domain.blocks import AnyOrder, Block, OfKind
from planner.domain.language import Phrase
from planner.domain.stock import Cut
from planner.domain.track import End
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.names import look, unused


class Arrive(Edit):
    """`numbers` read from near to far. With a time `at`, the track is not visited before then."""

    edit: Literal["arrive"]
    track: str
    end: End = End.NEAR
    numbers: str
    kind: str = ""
    at: str = ""

    def applied(self, yard: Yard) -> Yard:
        track = known_track(yard, self.track)
        if (opens := typed.time_to_come(self.at, "arrives_at", yard)) is not None:
            track = evolve(track, opens=max(opens, track.opens or 0))
        present = {look(number) for cut in yard.cuts.values() for number in cut.numbers}
        taken, cuts = set(map(look, yard.cuts)), []
        for number in typed.wagon_numbers(self.numbers):
            if look(number) in present:
                raise InputError(Phrase("app.error.wagon_present", number=shown(number)))
            present.add(look(number))
            cuts.append(Cut(unused(number, taken), [number], kind=self.kind.strip() or None))
        tracks = [track if other.id == track.id else other for other in yard.tracks]
        return evolve(yard, tracks=tracks, stock=_placed(yard, cuts, track.id, self.end))


class Move(OnCuts):
    """A correction of the inventory, and no order to the crew."""

    edit: Literal["move"]
    track: str
    end: End = End.NEAR

    def applied(self, yard: Yard) -> Yard:
        rest = with_cuts(yard, self.cuts, lambda _: [], trains=[])
        cuts = [cut for cut in yard.cuts.values() if cut.id not in rest.cuts]
        stock = _placed(rest, cuts, known_track(yard, self.track).id, self.end)
        return evolve(rest, stock=stock, trains=yard.trains)


class Remove(OnCuts):
    edit: Literal["remove"]

    def applied(self, yard: Yard) -> Yard:
        return with_cuts(yard, self.cuts, lambda _: [], trains_without(yard, self.cuts))


class Split(OnCuts):
    """Into single wagons, which keep their orders."""

    edit: Literal["split"]

    def applied(self, yard: Yard) -> Yard:
        taken, chosen = set(map(look, yard.cuts)), set(self.cuts)
        long = (cut for cut in yard.cuts.values() if cut.id in chosen and cut.count > 1)
        parts = {cut.id: list(_wagons(cut, taken)) for cut in long}

        def names(cut: str) -> list[str]:
            return [part.id for part in parts[cut]] if cut in parts else [cut]

        def blocks(block: Block) -> Sequence[Block]:
            if isinstance(block, AnyOrder):
                return [AnyOrder([name for cut in block.cuts for name in names(cut)])]
            # A train lists its blocks from the far end, and a cut its wagons from the near end.
            return [block] if isinstance(block, OfKind) else names(block)[::-1]

        trains = [
            evolve(train, cuts=[new for block in train.cuts for new in blocks(block)])
            for train in yard.trains
        ]
        return with_cuts(yard, self.cuts, lambda cut: parts.get(cut.id, [cut]), trains)


def _wagons(cut: Cut, taken: set[str]) -> Iterator[Cut]:
    each, extra = divmod(cut.hundredths, cut.count)
    for place in range(cut.count):
        own = cut.numbers[place : place + 1]
        yield evolve(
            cut,
            id=unused(own[0] if own else f"{cut.id} {place + 1}", taken),
            wagons=own or 1,
            slots=None if cut.slots is None else (each + (place < extra)) / 100,
            marks={number: cut.marks[number] for number in own if number in cut.marks},
        )


def _placed(yard: Yard, cuts: list[Cut], track: str, end: End) -> dict[str, Sequence[Cut]]:
    there = yard.stock.get(track, ())
    return {**yard.stock, track: [*cuts, *there] if end is End.NEAR else [*there, *cuts]}
