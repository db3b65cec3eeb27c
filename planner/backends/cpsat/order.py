"""Which of two cuts is nearer the exit, should they share a siding."""

from itertools import combinations

from planner.backends.cpsat.logic import Literal, Logic, no
from planner.backends.cpsat.variables import Trip


class Order:
    """One order of all the cuts that have moved: the one that was dropped later is higher.

    Each siding is stacked in this order, so the order itself needs no variable per siding.
    """

    def __init__(self, logic: Logic) -> None:
        self._logic = logic
        self._higher: dict[tuple[int, int], Literal] = {}

    def copy(self) -> "Order":
        twin = Order(self._logic)
        twin._higher = dict(self._higher)
        return twin

    def higher(self, cut: int, other: int) -> Literal:
        return self._higher[cut, other] if cut < other else no(self._higher[other, cut])

    def admit(self, trip: Trip) -> None:
        """Put the newcomers beneath all the cuts that have moved before."""
        placed = [cut for cut in trip.after if cut not in trip.newcomers]
        for newcomer in reversed(trip.newcomers):
            self._logic.check_time()
            for cut in placed:
                self._higher[min(cut, newcomer), max(cut, newcomer)] = cut < newcomer
            placed.append(newcomer)

    def advance(self, trip: Trip, swapped: dict[tuple[int, int], Literal]) -> None:
        """Blockers rise above the rest, and keep their own order but for the `swapped` pairs."""
        for pair in combinations(sorted(trip.after), 2):
            moves, other_moves = (trip.moves.get(cut, False) for cut in pair)
            if moves is not False or other_moves is not False:
                among_blockers = self._logic.differ(self._higher[pair], swapped.get(pair, False))
                self._higher[pair] = self._logic.majority(among_blockers, moves, no(other_moves))
