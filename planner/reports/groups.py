"""Which cuts fill which block of a train."""

from collections.abc import Iterator, Sequence

from attrs import frozen

from planner.domain.blocks import Block, OfKind, named_cuts
from planner.domain.plan import MadeUp
from planner.domain.train import Train
from planner.domain.yard import Yard


@frozen
class Group:
    """A block and its cuts, from the buffer stop. Without a plan, one by kind has none yet."""

    block: Block
    cuts: tuple[str, ...]


def groups(yard: Yard, train: Train, made_up: MadeUp | None) -> Iterator[Group]:
    if made_up is None:
        yield from (Group(block, named_cuts(block)) for block in train.cuts)
        return
    start = 0
    for block in train.cuts:
        end = start + len(named_cuts(block))
        wanted = block.wagons if isinstance(block, OfKind) else 0
        while wanted:
            wanted -= yard.cuts[made_up.cuts[end]].count
            end += 1
        yield Group(block, made_up.cuts[start:end])
        start = end


def in_turn(yard: Yard, made_up: Sequence[MadeUp]) -> list[tuple[Train, MadeUp | None]]:
    """The trains that leave and then those that stay, each as a plan makes it up, if one does."""
    made = {train.train: train for train in made_up}
    trains = sorted(yard.trains, key=lambda train: train.track is not None)
    return [(train, made.get(train.id)) for train in trains]
