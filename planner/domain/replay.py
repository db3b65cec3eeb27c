"""Every plan passes here. Once the rules accept it, all else is told from its visits."""

from collections.abc import Mapping
from functools import cached_property
from itertools import groupby

from attrs import field, frozen

from planner.domain.cost import AnyCost
from planner.domain.moves import Move, Step, moves_of
from planner.domain.plan import AnyPlan
from planner.domain.positions import Positions
from planner.domain.trip_rules import play_trips
from planner.domain.values import shown
from planner.domain.yard import Yard, require_yard
from planner.errors import InputError

State = Mapping[str, tuple[str, ...]]
"""The cuts on every siding, by id, from the exit inwards."""


@frozen(slots=False)
class Replay:
    """A plan that keeps the rules. Its states and moves are worked out when first read."""

    yard: Yard = field(repr=False)
    plan: AnyPlan = field(repr=False)
    cost: AnyCost

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The visits, each with its trip and the trains that leave after it."""
        last_cuts = {train.cuts[-1]: (train.id,) for train in self.yard.trains if train.cuts}
        steps = []
        for number, trip in enumerate(self.plan.trips, start=1):
            *first, last = trip.visits(self.yard.assembly)
            steps += [Step(visit, number) for visit in first]
            steps.append(Step(last, number, last_cuts.get(trip.target, ())))
        return tuple(steps)

    @cached_property
    def moves(self) -> tuple[Move, ...]:
        """Everything that the locomotive does, in order."""
        return tuple(moves_of(self.yard.station, self.steps))

    @cached_property
    def states(self) -> tuple[State, ...]:
        """`states[0]` is the start, and `states[n]` follows trip n."""
        positions = Positions(self.yard, self.steps)
        states = [dict(positions.standing)]
        for _, moves in groupby(self.moves, lambda move: move.trip):
            for move in moves:
                positions.make(move)
            states.append(dict(positions.standing))
        for state in states:
            del state[self.yard.assembly]
        return tuple(states)


def replay(yard: Yard, plan: AnyPlan | None) -> Replay:
    """Carry out a plan. Raises `PlanError`, naming the trip and the rule, at the first fault."""
    require_yard(yard, "replay")
    if not isinstance(plan, AnyPlan):
        raise InputError(f"replay needs a plan, not {shown(plan)}")
    return Replay(yard, plan, play_trips(yard, plan))
