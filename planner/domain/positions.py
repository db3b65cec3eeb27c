"""Where every cut is, move by move."""

from collections.abc import Sequence

from planner.domain.moves import Action, Move
from planner.domain.plan import MadeUp
from planner.domain.track import End
from planner.domain.yard import Yard


class Positions:
    """`standing` lists each siding from near to far; `carried`, from the locomotive.

    A finished train stays in view until the locomotive moves on.
    """

    def __init__(self, yard: Yard, trains: Sequence[MadeUp] = ()) -> None:
        self._yard = yard
        self._departures = {train.visits: train.track for train in trains if train.leaves}
        self.leaving_from = self._departures.get(0)
        """The track of a train that is about to leave."""
        self.standing = {
            track.id: tuple(cut.id for cut in yard.stock.get(track.id, ()))
            for track in yard.station.dead_ends
        }
        self.carried = tuple(cut.id for cut in yard.locomotive.holding)
        self._used = {track: self._size(cuts) for track, cuts in self.standing.items()}

    def make(self, move: Move) -> None:
        if self.leaving_from is not None:
            self.standing[self.leaving_from], self._used[self.leaving_from] = (), 0
            self.leaving_from = None
        track, count = move.tracks[-1], len(move.cuts)
        inwards = 1 if move.end is End.NEAR else -1
        if move.action is Action.COUPLE:
            self.carried += move.cuts
            self.standing[track] = self.standing[track][::inwards][count:][::inwards]
            self._used[track] -= self._size(move.cuts)
        elif move.action is Action.UNCOUPLE:
            self.carried = self.carried[:-count]
            self.standing[track] = (move.cuts + self.standing[track][::inwards])[::inwards]
            self._used[track] += self._size(move.cuts)
        else:
            return
        self.leaving_from = self._departures.get(move.visit)

    def find(self, track: str, standing: tuple[str, ...]) -> None:
        """What the next visit finds on its track, where events may have brought or taken cuts."""
        self.leaving_from = None
        self.standing[track], self._used[track] = standing, self._size(standing)

    def used(self, track: str) -> int:
        """The room taken on a siding, in hundredths of a slot."""
        return self._used[track]

    def _size(self, cuts: Sequence[str]) -> int:
        return sum(self._yard.cuts[cut].hundredths for cut in cuts)
