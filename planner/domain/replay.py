"""Every plan passes here. Once the rules accept it, all else is told from its visits."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from attrs import field, frozen

from planner.domain.clock import Clock, Times
from planner.domain.cost import AnyCost, FreeCost, StationCost, TimedCost
from planner.domain.delays import Delay, delays
from planner.domain.moves import Move, moves_of
from planner.domain.plan import AnyPlan, Event, FreePlan, MadeUp, Plan, Visit, events_of, visits_of
from planner.domain.routes import Route
from planner.domain.separation import STRING, needed_barriers
from planner.domain.stock import Cut, gross_tonnes
from planner.domain.ticks import Ticks
from planner.domain.timing import TIMING_OF_TRIPS, Timing
from planner.domain.trip_rules import play_trips
from planner.domain.usage import Usage, usage
from planner.domain.values import shown
from planner.domain.visit_rules import Shunting, in_turn, play_visits
from planner.domain.yard import Yard, require_yard
from planner.errors import InputError

State = Mapping[str, tuple[str, ...]]
"""The cuts on every siding, by id, from near to far. A free plan's has the assembly track."""


class Sight(NamedTuple):
    """The cuts that a visit finds `standing` on its track, near to far, and those that it moves."""

    standing: tuple[str, ...]
    cuts: Mapping[str, Cut]


@frozen(slots=False)
class Replay:
    """A plan that keeps the rules. Its states, routes and moves are worked out when first read."""

    yard: Yard = field(repr=False)
    plan: AnyPlan = field(repr=False)
    cost: AnyCost
    timing: Timing = field(factory=Timing, kw_only=True, eq=False, repr=False)

    @cached_property
    def visits(self) -> tuple[Visit, ...]:
        """A plan of trips unfolds into visits too."""
        return visits_of(self.plan, self.yard)

    @cached_property
    def events(self) -> tuple[Event, ...]:
        """By their start, each with its `start` and its `end`."""
        return self.clock().listed_events() if events_of(self.plan) else ()

    @property
    def timed_plan(self) -> AnyPlan:
        """The plan with its `events` listed so."""
        return FreePlan(self.visits, self.events) if self.events else self.plan

    @cached_property
    def trains(self) -> tuple[MadeUp, ...]:
        """Those that leave, in order, and then those that stay."""
        return self._done.finish()

    @cached_property
    def routes(self) -> tuple[Route, ...]:
        """The run to each visit."""
        shunting, routes = Shunting(self.yard), []
        for step in self._steps:
            if isinstance(step, Visit):
                routes.append(shunting.route_to(step.to, step.end))
            shunting.take(step)
        return tuple(filter(None, routes))

    @cached_property
    def moves(self) -> tuple[Move, ...]:
        """Everything that the locomotive does, in order."""
        return tuple(moves_of(self.yard, self._numbered_visits, self.routes))

    @cached_property
    def states(self) -> tuple[State, ...]:
        """`states[0]` is the start, and `states[n]` follows trip n or, in a free plan, visit n.

        Of a day's events, it shows those that are listed before that visit. `end` shows all.
        """
        shunting, steps = Shunting(self.yard), self._steps
        states = [dict(shunting.standing)]
        for _, visits in groupby(self._numbered_visits, lambda numbered: numbered[0]):
            for _ in visits:
                while isinstance(step := next(steps), Event):
                    shunting.carry_out(step)
                shunting.make(step)
            states.append(dict(shunting.standing))
        for state in states if isinstance(self.plan, Plan) else ():
            del state[self.yard.assembly]
        return tuple(states)

    @property
    def end(self) -> Mapping[str, tuple[Cut, ...]]:
        """What stands on each siding when all is done, as the operations have left it."""
        standing = self._done.standing.items()
        return {track: tuple(self.cuts[cut] for cut in cuts) for track, cuts in standing}

    @property
    def cuts(self) -> Mapping[str, Cut]:
        """Every cut as the operations leave it."""
        return self._done.cuts

    @cached_property
    def sights(self) -> tuple[Sight, ...]:
        """One for each visit. On a day, that does not follow from the visits before it."""
        shunting, sights = Shunting(self.yard), []
        for step in self._steps:
            if isinstance(step, Visit):
                cuts = {cut: shunting.cuts[cut] for cut in (*step.couple, *step.uncouple)}
                sights.append(Sight(shunting.standing[step.to], cuts))
            shunting.take(step)
        return tuple(sights)

    @cached_property
    def tonnes(self) -> tuple[float | None, ...]:
        """The string's weight after each visit; None where one of its cuts has no `tonnes`."""
        return tuple(map(gross_tonnes, self._strings))

    @cached_property
    def barriers(self) -> tuple[tuple[str, ...], ...]:
        """After each visit: the cuts of the string that a separation rule needs as barriers."""
        return tuple(needed_barriers(self.yard.apart, STRING, own) for own in self._strings)

    def times(self, timing: Timing | None = None) -> Times:
        """The clock, the waits and each order's lateness, by this timing or the replay's own."""
        timing = timing or self.timing
        if timing not in self._times:
            self._times[timing] = self.clock(timing).times(self.moves)
        return self._times[timing]

    def delays(self, timing: Timing | None = None) -> tuple[Delay, ...]:
        """Each order, arrival and operation that is late, the latest first, and what held it up."""
        return delays(self.clock(timing))

    def usage(self, timing: Timing | None = None) -> Usage:
        """How busy the locomotive and the tracks with events are, and how long the wagons stay."""
        return usage(self.yard, self.visits, self.trains, self.clock(timing))

    def clock(self, timing: Timing | None = None) -> Clock:
        """The exact times that `times` rests on."""
        timing = timing or self.timing
        if timing not in self._clocks:
            self._clocks[timing] = Clock(self.yard, self._done, timing)
        return self._clocks[timing]

    @cached_property
    def _done(self) -> Shunting:
        return play_visits(self.yard, self.visits, events_of(self.plan))

    @property
    def _steps(self) -> Iterator[Visit | Event]:
        return in_turn(self.visits, events_of(self.plan))

    @cached_property
    def _clocks(self) -> dict[Timing, Clock]:
        return {}

    @cached_property
    def _times(self) -> dict[Timing, Times]:
        return {}

    @property
    def _strings(self) -> Iterator[list[Cut]]:
        shunting = Shunting(self.yard)
        for step in self._steps:
            shunting.take(step)
            if isinstance(step, Visit):
                yield [shunting.cuts[cut] for cut in shunting.string]

    @property
    def _numbered_visits(self) -> Iterator[tuple[int, Visit]]:
        if isinstance(self.plan, FreePlan):
            return enumerate(self.plan.visits, start=1)
        trips = enumerate(self.plan.trips, start=1)
        return ((n, visit) for n, trip in trips for visit in trip.visits(self.yard.assembly))


def replay(yard: Yard, plan: AnyPlan | None, *, timing: Timing | None = None) -> Replay:
    """Carry out a plan. Raises `PlanError`, naming the trip, visit or event and the rule.

    `timing` gives the minutes of a free plan, and the times of any plan. By default it is the
    yard's own.
    """
    require_yard(yard, "replay")
    if not isinstance(timing, Timing | None):
        raise InputError(f"timing must be a Timing, such as result.timing, not {shown(timing)}")
    if isinstance(plan, Plan):
        return Replay(yard, plan, play_trips(yard, plan), timing=timing or TIMING_OF_TRIPS)
    if not isinstance(plan, FreePlan):
        raise InputError(f"replay needs a plan, not {shown(plan)}")
    done = play_visits(yard, plan.visits, plan.events)
    done.finish()
    timing = timing or yard.timing or Timing()
    clock = Clock(yard, done, timing) if yard.has_clock else None
    replayed = Replay(yard, plan, _cost(yard, done, timing, clock), timing=timing)
    if plan.events:
        # Whoever replays a day goes on to ask for its times.
        vars(replayed).update(_done=done, _clocks={timing: clock})
    return replayed


def _cost(yard: Yard, done: Shunting, timing: Timing, clock: Clock | None) -> FreeCost:
    counts = done.visits, sum(r.hauled for r in done.runs), sum(r.distance for r in done.runs)
    reversals = sum(run.reversals for run in done.runs)
    minutes = timing.minutes(*counts, reversals)
    if clock is not None:
        tick = Ticks.longest(timing, yard.times).length
        late, finish = float(clock.late), float(clock.ends[-1])
        return TimedCost(*counts, minutes, reversals, late, finish, tick)
    if yard.station.is_tree:
        return FreeCost(*counts, minutes)
    return StationCost(*counts, minutes, reversals)
