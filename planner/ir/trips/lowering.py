"""From the user's names to integers, and back."""

import math

import numpy as np
from attrs import frozen

from planner.domain.cost import Cost
from planner.domain.objective import Objective
from planner.domain.plan import Drop, Plan, Pull, Trip
from planner.domain.values import hundredths
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.ir.base import BaseLowered
from planner.ir.distances import distances
from planner.ir.side import Names
from planner.ir.trips import facts
from planner.ir.trips.problem import Placement, Problem
from planner.ir.trips.rule import clearings


@frozen
class Lowered(BaseLowered):
    """A problem, with the names that turn its plans back into the user's terms."""

    problem: Problem
    lower_bound: Cost
    cuts: tuple[str, ...]
    sidings: tuple[str, ...]
    unit: int
    """The problem's unit of length, in hundredths of a slot."""

    def plan(self, placement: Placement) -> Plan:
        trips = []
        unfolded = clearings(self.problem, placement)
        for clearing, (train, target) in zip(unfolded, self.yard.targets, strict=True):
            pulls = [Pull(self._drop(*drop) for drop in pull) for pull in clearing.pulls]
            trips.append(Trip(train, target, self.sidings[clearing.source], pulls))
        return Plan(trips)

    def placement(self, plan: Plan) -> Placement:
        number = {siding: index for index, siding in enumerate(self.sidings)}
        return tuple(
            tuple(
                number[drop.to]
                for pull in trip.pulls
                for drop in reversed(pull.drops)
                for _ in drop.cuts
            )
            for trip in plan.trips
        )

    def names(self) -> Names:
        return Names(
            yard=self.yard,
            cuts=self.cuts,
            tracks=self.sidings,
            kinds=tuple(self.yard.cuts[cut].kind for cut in self.cuts),
            parked={},
            stops=(None,) * len(self.sidings),
            ticks=None,
        )

    def _drop(self, siding: int, cuts: tuple[int, ...]) -> Drop:
        return Drop(self.sidings[siding], [self.cuts[cut] for cut in cuts])


def lower(yard: Yard, objective: Objective) -> Lowered:
    if yard.needs_free_working:
        raise InputError(f"trips cannot work this yard: {yard.needs_free_working}")
    sidings = yard.station.sidings
    names = tuple(dict.fromkeys([*(target for _, target in yard.targets), *yard.cuts]))
    number = {name: index for index, name in enumerate(names)}
    cuts = [yard.cuts[name] for name in names]
    # Any load is a multiple of the unit, so rounding a capacity down to one loses nothing.
    unit = math.gcd(*(cut.hundredths for cut in cuts)) or 100
    capacity = tuple(hundredths(siding.capacity or 0) // unit for siding in sidings)
    limit = None if yard.pull_limit is None else hundredths(yard.pull_limit) // unit
    open_sidings = {siding.id: index for index, siding in enumerate(sidings) if not siding.closed}
    anywhere = tuple(open_sidings.values())
    distance = distances(yard.station, [*(siding.id for siding in sidings), yard.assembly])
    problem = Problem(
        trips=len(yard.targets),
        size=tuple(cut.hundredths // unit for cut in cuts),
        wagons=tuple(cut.count for cut in cuts),
        allowed=tuple(
            anywhere
            if cut.only_on is None
            else tuple(sorted({open_sidings[s] for s in cut.only_on if s in open_sidings}))
            for cut in cuts
        ),
        capacity=capacity,
        stacks=tuple(
            tuple(number[cut.id] for cut in reversed(yard.stock.get(siding.id, ())))
            for siding in sidings
        ),
        distance=np.ascontiguousarray(distance[:-1, :-1]),
        approach=tuple(distance[-1, :-1].tolist()),
        pull_limit=limit if limit is not None and limit < max(capacity, default=0) else None,
        stages=objective.stages,
    )
    return Lowered(
        yard=yard,
        objective=objective,
        problem=problem,
        lower_bound=facts.lower_bound(problem),
        hopeless=bool(facts.overlong_cuts(problem)) or facts.outgrows_room(problem),
        cuts=names,
        sidings=tuple(siding.id for siding in sidings),
        unit=unit,
    )
