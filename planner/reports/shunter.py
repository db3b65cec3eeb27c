"""Where every cut is between the trips' states, as the moves of a replay leave it."""

from planner.domain.moves import Action, Move
from planner.domain.yard import Yard


class Shunter:
    """`standing` lists each dead end from the exit inwards; `carried`, from the locomotive."""

    def __init__(self, yard: Yard) -> None:
        self._yard = yard
        self._train: str | None = None
        self.standing = {
            track: tuple(cut.id for cut in yard.stock.get(track, ()))
            for track in (*(siding.id for siding in yard.station.sidings), yard.assembly)
        }
        self.carried: tuple[str, ...] = ()

    def make(self, move: Move) -> None:
        train, _ = self._yard.targets[move.trip - 1]
        if train != self._train:
            # The train before is finished, and leaves.
            self._train, self.standing[self._yard.assembly] = train, ()
        track, count = move.tracks[-1], len(move.cuts)
        if move.action is Action.COUPLE:
            self.carried, self.standing[track] = move.cuts, self.standing[track][count:]
        elif move.action is Action.UNCOUPLE:
            self.carried = self.carried[:-count]
            self.standing[track] = move.cuts + self.standing[track]

    def used(self, track: str) -> int:
        """The room taken on a dead end, in hundredths of a slot."""
        return sum(self._yard.cuts[cut].hundredths for cut in self.standing[track])
