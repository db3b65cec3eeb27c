"""The view of a model of trips."""

from collections.abc import Sequence

from planner.backends.cpsat.logic import Literal, Logic, no
from planner.backends.cpsat.order import Order
from planner.backends.cpsat.variables import Trip, Whereabouts
from planner.backends.cpsat.view import View
from planner.ir import Problem
from planner.ir.side import Names


class TripView(View):
    """The model's own drops may be overstated, so they are counted afresh here."""

    def __init__(
        self,
        logic: Logic,
        names: Names,
        problem: Problem,
        trips: Sequence[Trip],
        orders: Sequence[Order],
    ) -> None:
        super().__init__(logic, names, problem.trips)
        self._problem, self._trips, self._orders = problem, trips, orders
        self._trains = names.trains
        self._depth = {cut: n for stack in problem.stacks for n, cut in enumerate(stack)}

    def _visits(self, step: int, track: str) -> list[Literal]:
        logic, trip, siding = self._logic, self._trips[step - 1], self._siding(track)
        if siding == self._problem.sidings:
            return [True]
        is_source = trip.source.get(siding, False)
        visits = [is_source, *(logic.all_of(is_source, own) for own in trip.ends_pull.values())]
        there = {cut: trip.after[cut].get(siding, False) for cut in trip.moves}
        for cut, moves in trip.moves.items():
            bases = (
                logic.all_of(own, there.get(b, False)) for b, own in trip.rests_on[cut].items()
            )
            ends_drop = logic.any_of(trip.ends_pull[cut], no(logic.any_of(*bases)))
            visits.append(logic.all_of(moves, there[cut], ends_drop))
        return visits

    def _goes_to(self, step: int, track: str) -> Literal:
        return step in self.steps and self._logic.any_of(*self._visits(step, track))

    def _holds(self, step: int, cut: str) -> Literal:
        number = self._number[cut]
        if step not in self.steps:
            return False
        return number == step - 1 or self._trips[step - 1].moves.get(number, False)

    def _stands(self, step: int, cut: str, track: str) -> Literal:
        return self._where(step, self._number[cut]).get(self._siding(track), False)

    def _beside(self, step: int, cut: str, other: str) -> Literal:
        logic, one, two = self._logic, self._number[cut], self._number[other]
        together = one != two and self._together(step, one, two)
        if together is False or one < step:
            return abs(one - two) == 1 and together
        between = (
            logic.all_of(
                self._together(step, one, third),
                logic.differ(self._higher(step, one, third), self._higher(step, two, third)),
            )
            for third in range(step, self._problem.cuts)
            if third not in (one, two)
        )
        return logic.all_of(together, *map(no, between))

    def _siding(self, track: str) -> int:
        """The assembly track comes after the sidings."""
        return self.tracks.index(self._track(track))

    def _where(self, step: int, cut: int) -> Whereabouts:
        if cut < step:
            is_there = self._trains[cut] == self._trains[step - 1]
            return {self._problem.sidings: True} if is_there else {}
        moved = self._trips[step - 1].after if step else {}
        return moved.get(cut, {self._problem.home[cut]: True})

    def _together(self, step: int, one: int, other: int) -> Literal:
        logic, at = self._logic, self._where(step, other)
        places = self._where(step, one).items()
        return logic.any_of(*(logic.all_of(own, at.get(siding, False)) for siding, own in places))

    def _higher(self, step: int, one: int, other: int) -> Literal:
        """Should they share a siding. What has moved stands on what has not."""
        moved = self._trips[step - 1].after if step else {}
        if one in moved and other in moved:
            return self._orders[step - 1].higher(one, other)
        return (one in moved, self._depth[one]) > (other in moved, self._depth[other])
