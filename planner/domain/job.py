"""What the trains of a yard ask for, and when cuts make one up."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from planner.domain.blocks import OfKind, named_cuts
from planner.domain.matching import one_each
from planner.domain.separation import TRAIN, Spacing, breach
from planner.domain.track import End
from planner.domain.train import Train
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import PlanError


def made_up_on(yard: Yard, train: Train) -> tuple[str, ...]:
    """The tracks on which a train may be made up."""
    return train.tracks or (yard.assembly,)


def is_made_up(yard: Yard, train: Train, standing: Sequence[str]) -> bool:
    """Whether a track with these cuts, from near to far, holds the train and nothing else."""
    return has_blocks(yard, train, standing) and not train_breach(yard, train, standing)


def head_of(yard: Yard, train: Train) -> End | None:
    """The end that its main-line locomotive takes. None if no separation rule holds for it."""
    if train.head is None and train.track is None:
        return yard.station.open_ends(yard.assembly)[0]
    return train.head


def train_breach(yard: Yard, train: Train, standing: Sequence[str]) -> Spacing | None:
    """What keeps these cuts, from near to far, from running as that train."""
    if not yard.apart or (head := head_of(yard, train)) is None:
        return None
    cuts = [yard.cuts[cut] for cut in standing]
    return breach(yard.apart, TRAIN, cuts if head is End.NEAR else cuts[::-1])


def has_blocks(yard: Yard, train: Train, standing: Sequence[str]) -> bool:
    """As `is_made_up`, but for the separation rules."""
    rest = list(standing)
    for block in train.cuts:
        if isinstance(block, OfKind):
            wagons = 0
            while rest and wagons < block.wagons and yard.available.get(rest[-1]) == block.kind:
                wagons += yard.cuts[rest.pop()].count
            if wagons != block.wagons:
                return False
        else:
            named = named_cuts(block)
            if set(rest[-len(named) :]) != set(named):
                return False
            del rest[-len(named) :]
    return not rest


def in_front_of_fixed(yard: Yard, track: str, standing: tuple[str, ...]) -> tuple[str, ...]:
    """The cuts that count for a train that stays: not a fixed cut, nor any that stands behind it.

    The track is seen from its near end if that is open. Both lists read from near to far.
    """
    fixed = [index for index, cut in enumerate(standing) if yard.cuts[cut].fixed]
    if not fixed:
        return standing
    is_seen_from_near = End.NEAR in yard.station.open_ends(track)
    return standing[: fixed[0]] if is_seen_from_near else standing[fixed[-1] + 1 :]


def staying_trains(yard: Yard, standing: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """The track of each train that stays. Raises `PlanError` if one has none to itself."""
    trains = [train for train in yard.trains if train.track is not None]
    holding = [
        [t for t in train.tracks if is_made_up(yard, train, standing[t])] for train in trains
    ]
    chosen = one_each(holding, using=yard.assembly if standing[yard.assembly] else None)
    for train, track in zip(trains, chosen, strict=True):
        if track is None:
            raise PlanError(
                f"the plan ends before train {shown(train.id)} stands alone on "
                + " or ".join(map(shown, train.tracks[:8]))
            )
    return {
        train.id: track for train, track in zip(trains, chosen, strict=True) if track is not None
    }


def tracks_of_use(yard: Yard) -> dict[str, set[str]]:
    """By cut: the tracks on which a train that can use it is made up."""
    named: dict[str, set[str]] = {}
    by_kind: dict[str, set[str]] = defaultdict(set)
    for train in yard.trains:
        tracks = set(made_up_on(yard, train))
        named |= dict.fromkeys(train.named, tracks)
        for block in train.cuts:
            if isinstance(block, OfKind):
                by_kind[block.kind] |= tracks
    return named | {cut: by_kind[kind] for cut, kind in yard.available.items()}
