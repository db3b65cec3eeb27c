"""What the trains of a yard ask for, and when cuts make one up."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from planner.domain.blocks import OfKind, named_cuts
from planner.domain.matching import one_each
from planner.domain.separation import TRAIN, Spacing, breach
from planner.domain.stock import Cut
from planner.domain.track import End
from planner.domain.train import Train
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import PlanError


def made_up_on(yard: Yard, train: Train) -> tuple[str, ...]:
    """The tracks on which a train may be made up."""
    return train.tracks or train.from_ or (yard.assembly,)


def is_made_up(yard: Yard, train: Train, standing: Sequence[Cut]) -> bool:
    """Whether a track with these cuts, from near to far, holds the train and nothing else."""
    return has_blocks(yard, train, standing) and not train_breach(yard, train, standing)


def head_of(yard: Yard, train: Train, track: str | None = None) -> End | None:
    """The end that its main-line locomotive takes. None if no separation rule holds for it.

    A train with `from` needs the `track` that it leaves from.
    """
    if train.head is None and train.track is None:
        return yard.station.open_ends(yard.assembly if track is None else track)[0]
    return train.head


def train_breach(
    yard: Yard, train: Train, standing: Sequence[Cut], track: str | None = None
) -> Spacing | None:
    """What keeps these cuts, from near to far, from running as that train."""
    if not yard.apart or (head := head_of(yard, train, track)) is None:
        return None
    return breach(yard.apart, TRAIN, standing if head is End.NEAR else standing[::-1])


def has_blocks(yard: Yard, train: Train, standing: Sequence[Cut]) -> bool:
    """As `is_made_up`, but for the separation rules."""
    rest = list(standing)
    for block in train.cuts:
        if isinstance(block, OfKind):
            wagons = 0
            while rest and wagons < block.wagons and yard.available_as(rest[-1]) == block.kind:
                wagons += rest.pop().count
            if wagons != block.wagons:
                return False
        else:
            named = named_cuts(block)
            if {cut.id for cut in rest[-len(named) :] if not cut.stops} != set(named):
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


def staying_trains(yard: Yard, standing: Mapping[str, Sequence[Cut]]) -> dict[str, str]:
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


class Leave:
    """Where a cut may be left, as it now is. It does not depend on how far the job has got."""

    def __init__(self, yard: Yard) -> None:
        self._yard = yard
        self._of_stop = {own.id: own.on for own in yard.operations}
        self._of_named: dict[str, tuple[str, ...]] = {}
        self._of_kind: dict[str | None, set[str]] = defaultdict(set)
        for train in yard.trains:
            self._of_named |= dict.fromkeys(train.named, made_up_on(yard, train))
            for block in train.cuts:
                if isinstance(block, OfKind):
                    self._of_kind[block.kind].update(made_up_on(yard, train))
        for operation in yard.operations:
            if operation.kind is not None:
                self._of_kind[operation.kind].update(operation.on)
        for track in yard.tracks:
            for kind in track.for_kinds:
                self._of_kind[kind].add(track.id)

    def is_of_use(self, cut: Cut, track: str) -> bool:
        """Whether a train that can use it is made up there, or it could be served there next."""
        return (
            track in self._of_named.get(cut.id, ())
            or (bool(cut.stops) and track in self._of_stop[cut.stops[0]])
            or track in self._of_kind.get(self._yard.available_as(cut), ())
        )

    def refusal(self, cut: Cut, track: str) -> str | None:
        """The key that keeps it from a siding: `closed`, `only_on` or `reserved`."""
        siding = self._yard.station[track]
        if siding.closed:
            return "closed"
        if cut.only_on is not None and track not in cut.only_on:
            key = "only_on"
        elif siding.reserved and track not in (cut.deliver_to or ()):
            key = "reserved"
        else:
            return None
        return None if self.is_of_use(cut, track) else key
