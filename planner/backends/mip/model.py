"""The whole model of a problem."""

from collections.abc import Mapping

from planner.backends.mip import criteria
from planner.backends.mip.linear import Linear, Program, total
from planner.backends.mip.routes import add_routes
from planner.backends.mip.stacks import add_stacks
from planner.backends.mip.variables import Variables
from planner.domain.objective import CRITERIA, Stage
from planner.ir import Placement, Problem
from planner.ir.trips import facts
from planner.ir.trips.models import read_placement, sidings_after

Values = Mapping[int, float]
"""Values by the numbers of their variables. In a solution, one that is absent is 0."""


class Model:
    """Model (1)-(27), with its errata mended and its products linearised. It has no pull limit."""

    def __init__(self, problem: Problem) -> None:
        self.program = Program()
        self._problem = problem
        self._v = v = Variables(self.program, problem)
        add_stacks(self.program, v, problem)
        add_routes(self.program, v)
        self._criteria = (
            criteria.drops(v),
            criteria.wagons(v, problem),
            criteria.distance(self.program, v, problem),
        )
        limits = zip(
            CRITERIA, self._criteria, problem.caps, facts.upper_bound(problem), strict=True
        )
        for name, criterion, cap, most in limits:
            if cap is not None and cap < most:
                self.program.add(name, criterion <= cap)

    def value(self, stage: Stage) -> Linear:
        return total(weight * part for weight, part in zip(stage, self._criteria, strict=True))

    def placement(self, values: Values) -> Placement:
        """The plan of a solution."""
        v = self._v

        def siding_after(trip: int, cut: int) -> int:
            there = [values.get(v.on(trip + 2, s, cut + 1).variable, 0) for s in v.sidings]
            return there.index(max(there))

        return read_placement(self._problem, siding_after)

    def hint(self, placement: Placement) -> Values:
        """Where each cut stands under a plan; the rest of the solution follows from that."""
        v = self._v
        return {
            v.on(n, s, c).variable: float(sidings[c - 1] == s - 1)
            for n, sidings in enumerate(sidings_after(self._problem, placement), start=2)
            for s in v.sidings
            for c in v.cuts(n)
        }
