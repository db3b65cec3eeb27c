"""A train that stays has its track to itself, which its author may not expect."""

from collections.abc import Iterator
from itertools import takewhile

from planner.domain.blocks import OfKind
from planner.domain.language import Phrase
from planner.domain.stock import Cut
from planner.domain.track import End
from planner.domain.train import Train
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.formats.tables.notes import listed
from planner.formats.tables.trains.train_rows import TrainSheet

_MOST_NAMED = 5


def warn_of_wagons_turned_out(yard: Yard, trains: TrainSheet) -> None:
    """Of a choice of tracks, the plan may take any."""
    named = {cut for _, cut in yard.targets}
    doubts = []
    for train in yard.trains:
        for track in train.tracks:
            if others := list(_turned_out(yard, train, track, named))[::-1]:
                names = [name for cut in others for name in cut.numbers or [cut.id]]
                text = Phrase(
                    "in_trains.may_turn_out" if train.tracks[1:] else "in_trains.turns_out",
                    name=shown(train.id),
                    siding=shown(track),
                    wagons=Phrase("count.wagons", n=sum(cut.count for cut in others)),
                    numbers=listed(names[:_MOST_NAMED]) + ", ..." * bool(names[_MOST_NAMED:]),
                    column="stays_on",
                )
                doubts.append((text, trains.rows[train.id]))
    trains.warn(doubts)


def _turned_out(yard: Yard, train: Train, track: str, named: set[str]) -> Iterator[Cut]:
    """The cuts that nothing else sends away, the innermost first.

    Those of its kinds count only beyond what it asks for.
    """
    # A delivery that only this track can take keeps the train off it.
    if track == yard.assembly or any(
        cut.deliver_to == (track,) for cut in yard.stock.get(track, ())
    ):
        return
    cuts = yard.stock.get(track, ())
    from_open_end = cuts if End.NEAR in yard.station.open_ends(track) else cuts[::-1]
    wanted: dict[str | None, int] = {}
    for block in train.cuts:
        if isinstance(block, OfKind):
            wanted[block.kind] = wanted.get(block.kind, 0) + block.wagons
    for cut in reversed(list(takewhile(lambda cut: not cut.fixed, from_open_end))):
        if wanted.get(kind := yard.available.get(cut.id), 0) >= cut.count:
            wanted[kind] -= cut.count
        elif cut.id not in named and (not cut.deliver_to or track in cut.deliver_to):
            yield cut
