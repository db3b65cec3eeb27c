"""Every plan passes here. Once the rules accept it, all else is told from its visits."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import groupby

from attrs import field, frozen

from planner.domain.clock import Times, times_of
from planner.domain.cost import AnyCost, FreeCost
from planner.domain.moves import Move, moves_of
from planner.domain.plan import AnyPlan, FreePlan, MadeUp, Plan, Visit, visits_of
from planner.domain.timing import TIMING_OF_TRIPS, Timing
from planner.domain.trip_rules import play_trips
from planner.domain.values import shown
from planner.domain.visit_rules import Shunting, play_visits
from planner.domain.yard import Yard, require_yard
from planner.errors import InputError

State = Mapping[str, tuple[str, ...]]
"""The cuts on every siding, by id, from the exit inwards. A free plan's has the assembly track."""


@frozen(slots=False)
class Replay:
    """A plan that keeps the rules. Its states and moves are worked out when first read."""

    yard: Yard = field(repr=False)
    plan: AnyPlan = field(repr=False)
    cost: AnyCost
    timing: Timing = field(factory=Timing, kw_only=True, eq=False, repr=False)

    @cached_property
    def visits(self) -> tuple[Visit, ...]:
        """A plan of trips unfolds into visits too."""
        return visits_of(self.plan, self.yard.assembly)

    @cached_property
    def trains(self) -> tuple[MadeUp, ...]:
        """Those that leave, in order, and then those that stay."""
        return play_visits(self.yard, self.visits).finish()

    @cached_property
    def moves(self) -> tuple[Move, ...]:
        """Everything that the locomotive does, in order."""
        return tuple(moves_of(self.yard, self._numbered_visits))

    @cached_property
    def states(self) -> tuple[State, ...]:
        """`states[0]` is the start, and `states[n]` follows trip n or, in a free plan, visit n."""
        shunting = Shunting(self.yard)
        states = [dict(shunting.standing)]
        for _, visits in groupby(self._numbered_visits, lambda numbered: numbered[0]):
            for _, visit in visits:
                shunting.make(visit)
            states.append(dict(shunting.standing))
        for state in states if isinstance(self.plan, Plan) else ():
            del state[self.yard.assembly]
        return tuple(states)

    def times(self, timing: Timing | None = None) -> Times:
        """When each move and each visit ends, by the replay's own timing or by another."""
        timing = timing or self.timing
        if timing not in self._times:
            self._times[timing] = times_of(self.yard, self.moves, timing)
        return self._times[timing]

    @cached_property
    def _times(self) -> dict[Timing, Times]:
        return {}

    @property
    def _numbered_visits(self) -> Iterator[tuple[int, Visit]]:
        if isinstance(self.plan, FreePlan):
            return enumerate(self.plan.visits, start=1)
        trips = enumerate(self.plan.trips, start=1)
        return ((n, visit) for n, trip in trips for visit in trip.visits(self.yard.assembly))


def replay(yard: Yard, plan: AnyPlan | None, *, timing: Timing | None = None) -> Replay:
    """Carry out a plan. Raises `PlanError`, naming the trip or visit and the rule, at a fault.

    `timing` gives the minutes of a free plan, and the times of any plan.
    """
    require_yard(yard, "replay")
    if not isinstance(timing, Timing | None):
        raise InputError(f"timing must be a Timing, such as result.timing, not {shown(timing)}")
    if isinstance(plan, Plan):
        return Replay(yard, plan, play_trips(yard, plan), timing=timing or TIMING_OF_TRIPS)
    if not isinstance(plan, FreePlan):
        raise InputError(f"replay needs a plan, not {shown(plan)}")
    done = play_visits(yard, plan.visits)
    done.finish()
    counts = done.visits, done.hauled, done.distance
    timing = timing or Timing()
    return Replay(yard, plan, FreeCost(*counts, timing.minutes(*counts)), timing=timing)
