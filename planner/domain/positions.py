"""Where every cut is, move by move."""

from collections.abc import Sequence

from planner.domain.moves import Action, Move, Step
from planner.domain.yard import Yard


class Positions:
    """`standing` lists each dead end from the exit inwards; `carried`, from the locomotive.

    A finished train stays in view until the locomotive moves on.
    """

    def __init__(self, yard: Yard, steps: Sequence[Step]) -> None:
        self._yard, self._steps = yard, steps
        self._finished = False
        self.standing = {
            track: tuple(cut.id for cut in yard.stock.get(track, ()))
            for track in (*(siding.id for siding in yard.station.sidings), yard.assembly)
        }
        self.carried: tuple[str, ...] = ()

    def make(self, move: Move) -> None:
        if self._finished:
            self._finished, self.standing[self._yard.assembly] = False, ()
        track, count = move.tracks[-1], len(move.cuts)
        if move.action is Action.COUPLE:
            self.carried += move.cuts
            self.standing[track] = self.standing[track][count:]
        elif move.action is Action.UNCOUPLE:
            self.carried = self.carried[:-count]
            self.standing[track] = move.cuts + self.standing[track]
        else:
            return
        self._finished = bool(self._steps[move.visit - 1].leaving)

    def used(self, track: str) -> int:
        """The room taken on a dead end, in hundredths of a slot."""
        return sum(self._yard.cuts[cut].hundredths for cut in self.standing[track])
