"""The whole model of trips."""

from collections.abc import Callable, Iterator

from planner.backends.cpsat import objective, opening, variables
from planner.backends.cpsat.base_model import BaseModel
from planner.backends.cpsat.constraints import add_rules
from planner.backends.cpsat.logic import Literal, Sum
from planner.backends.cpsat.order import Order
from planner.backends.cpsat.trip_view import TripView
from planner.domain.cost import Cost
from planner.ir import Placement, Problem, cost_of
from planner.ir.side import Names
from planner.ir.trips import facts
from planner.ir.trips.models import read_placement, sidings_after

_CRITERIA = (objective.drops, objective.wagons, objective.distance)


class Model(BaseModel):
    def __init__(self, problem: Problem, stopped: Callable[[], bool] = lambda: False) -> None:
        super().__init__(facts.lower_bound(problem), stopped)
        self._problem = problem
        self._trips: list[variables.Trip] = []
        self._orders: list[Order] = []
        if facts.overlong_cuts(problem):
            self._logic.clause(False)
            return
        order = Order(self._logic)
        for trip in variables.trips(self._logic, problem):
            add_rules(self._logic, problem, trip, order)
            self._trips.append(trip)
            self._orders += [order.copy()] if problem.side else []
        self.cap(problem.caps, facts.upper_bound(problem))

    def view(self, names: Names) -> TripView:
        return TripView(self._logic, names, self._problem, self._trips, self._orders)

    def suggest(self, placement: Placement) -> None:
        """Hint where each cut stands; the rest of the solution follows from that."""
        self.cp.clear_hints()  # type: ignore[no-untyped-call]
        for trip, sidings in zip(self._trips, sidings_after(self._problem, placement), strict=True):
            for cut in trip.moves:
                for siding, there in trip.after[cut].items():
                    self._logic.hint(there, siding == sidings[cut])

    def preferences(self) -> Iterator[Literal]:
        return opening.preferences(self._problem, self._trips)

    def plan(self, holds: Callable[[Literal], bool]) -> tuple[Placement, Cost]:
        def siding_after(trip: int, cut: int) -> int:
            return next(s for s, there in self._trips[trip].after[cut].items() if holds(there))

        placement = read_placement(self._problem, siding_after)
        return placement, cost_of(self._problem, placement)

    def _count(self, index: int) -> Sum:
        return _CRITERIA[index](self._logic, self._problem, self._trips)
