"""The cuts that trains which leave now need, and that an old plan does not bring."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from planner.domain.blocks import Block, OfKind, named_cuts
from planner.domain.track import End
from planner.domain.visit_rules import Shunting
from planner.domain.yard import Yard


class _Gap(NamedTuple):
    """What a block still lacks: some named cuts, or so many wagons of a kind."""

    cuts: frozenset[str] = frozenset()
    kind: str | None = None
    wagons: int = 0


class Shortfall:
    """`brought` are the cuts that the old plan leaves on the assembly track for good."""

    def __init__(self, yard: Yard, brought: Collection[str]) -> None:
        self._yard = yard
        leaving = [train for train in yard.trains if train.leaves_in_turn]
        self._brought = {*brought, *(cut.id for cut in yard.stock.get(yard.assembly, ()))}
        self._short: Counter[str] = Counter()
        for block in (block for train in leaving for block in train.cuts):
            if isinstance(block, OfKind):
                self._short[block.kind] += block.wagons
        for cut in self._brought & yard.available.keys():
            self._short[yard.available[cut]] -= yard.cuts[cut].count

    def next_cut(
        self, now: Shunting, end: End, added: Sequence[str], then: str | None
    ) -> str | None:
        """A cut that must go on the assembly track before `then`, once `added` have.

        None if `then` may follow at once, or if the track does not hold the start of its train.
        """
        if now.next_train is None:
            return None
        blocks = now.next_train.cuts
        placed = [*now.seen_from(self._yard.assembly, end)[::-1], *added]
        gap = self._gap(blocks if end is End.NEAR else blocks[::-1], placed)
        if gap is None or (then is not None and self._fills(then, gap)):
            return None
        if gap.kind is None and gap.cuts <= self._brought:
            return None
        if gap.kind is not None and self._short[gap.kind] <= 0:
            return None
        depths = {
            cut: depth
            for track in now.standing
            if end in self._yard.station.open_ends(track)
            for depth, cut in enumerate(now.seen_from(track, end))
            if cut not in self._brought and self._fills(cut, gap)
        }
        return min(depths, key=depths.__getitem__, default=None)

    def bring(self, cut: str) -> None:
        self._brought.add(cut)
        if cut in self._yard.available:
            self._short[self._yard.available[cut]] -= self._yard.cuts[cut].count

    def _gap(self, blocks: Sequence[Block], placed: Sequence[str]) -> _Gap | None:
        """That of the first block which is not full."""
        rest = iter(placed)
        for block in blocks:
            if isinstance(block, OfKind):
                gap = _Gap(kind=block.kind, wagons=block.wagons)
            else:
                gap = _Gap(frozenset(named_cuts(block)))
            while gap.cuts or gap.wagons:
                if (cut := next(rest, None)) is None:
                    return gap
                if not self._fills(cut, gap):
                    return None
                wagons = gap.wagons and gap.wagons - self._yard.cuts[cut].count
                gap = _Gap(gap.cuts - {cut}, gap.kind, wagons)
        return None

    def _fills(self, cut: str, gap: _Gap) -> bool:
        if gap.kind is None:
            return cut in gap.cuts
        return (
            self._yard.available.get(cut) == gap.kind and self._yard.cuts[cut].count <= gap.wagons
        )
