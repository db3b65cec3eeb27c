"""The rules of a trip, stated plainly. Every plan passes here, and no backend shares this code."""

from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise

from attrs import field, frozen

from planner.domain.moves import Move, trip_moves
from planner.domain.objective import Cost
from planner.domain.plan import Drop, Plan, Pull, Trip
from planner.domain.values import hundredths, shown, slots_text
from planner.domain.yard import Yard
from planner.errors import InputError, PlanError

State = Mapping[str, tuple[str, ...]]
"""The cuts on every siding, by id, from the exit inwards."""


@frozen(slots=False)
class Replay:
    """A plan that keeps the rules. `states[0]` is the start and `states[n]` follows trip n."""

    yard: Yard = field(repr=False)
    plan: Plan = field(repr=False)
    states: tuple[State, ...] = field(repr=False)
    cost: Cost

    @cached_property
    def moves(self) -> tuple[Move, ...]:
        """Everything that the locomotive does, in order."""
        return tuple(
            move
            for number, trip in enumerate(self.plan.trips, start=1)
            for move in trip_moves(self.yard.station, number, trip)
        )


def replay(yard: Yard, plan: Plan | None) -> Replay:
    """Carry out a plan. Raises `PlanError`, naming the trip and the rule, at the first fault."""
    if not isinstance(plan, Plan):
        raise InputError(f"replay needs a plan, not {shown(plan)}")
    shunting = _Shunting(yard)
    states = [dict(shunting.standing)]
    for number, (train, target) in enumerate(yard.targets, start=1):
        if number > len(plan.trips):
            raise PlanError(f"the plan ends before {shown(target)} is delivered", number)
        try:
            shunting.make_trip(plan.trips[number - 1], train, target)
        except PlanError as error:
            raise PlanError(error.rule, number) from None
        states.append(dict(shunting.standing))
    if len(plan.trips) > len(yard.targets):
        raise PlanError("every train is already built", len(yard.targets) + 1)
    cost = Cost(shunting.drops, shunting.wagons, shunting.distance)
    return Replay(yard, plan, tuple(states), cost)


class _Shunting:
    def __init__(self, yard: Yard) -> None:
        self.yard = yard
        self.station = yard.station
        self.limit = None if yard.pull_limit is None else hundredths(yard.pull_limit)
        self.size = {name: cut.hundredths for name, cut in yard.cuts.items()}
        self.standing = {
            siding.id: tuple(cut.id for cut in yard.stock.get(siding.id, ()))
            for siding in self.station.sidings
        }
        self.drops = self.wagons = self.distance = 0

    def make_trip(self, trip: Trip, train: str, target: str) -> None:
        if (trip.train, trip.target) != (train, target):
            raise PlanError(
                f"the next target is {shown(target)} of train {shown(train)}, "
                f"not {shown(trip.target)} of train {shown(trip.train)}"
            )
        source = trip.source
        if target not in self.standing.get(source, ()):
            actual = next(siding for siding, cuts in self.standing.items() if target in cuts)
            raise PlanError(f"{shown(target)} stands on {shown(actual)}, not on {shown(source)}")
        for pull in trip.pulls:
            self._make_pull(pull, source, target)
        if (outermost := self.standing[source][0]) != target:
            raise PlanError(f"{shown(target)} is still blocked by {shown(outermost)}")
        self._check_fits_pull(target)
        self.standing[source] = self.standing[source][1:]
        self.distance += 2 * self.station.distance(self.station.assembly, source)

    def _make_pull(self, pull: Pull, source: str, target: str) -> None:
        drawn = self._next_pull(source, target)
        listed = tuple(cut for drop in reversed(pull.drops) for cut in drop.cuts)
        if listed != drawn:
            raise PlanError(
                f"the pull draws out {shown(list(drawn))} and must leave them far end first, "
                f"but its drops, last to first, hold {shown(list(listed))}"
            )
        self.standing[source] = self.standing[source][len(drawn) :]
        for drop in pull.drops:
            self._make_drop(drop, source)
        for origin, destination in pairwise([source, *(drop.to for drop in pull.drops), source]):
            if origin == destination:
                raise PlanError(f"consecutive cuts left on {shown(origin)} must be one drop")
            self.distance += self.station.distance(origin, destination)
        self.drops += len(pull.drops)
        self.wagons += sum(self.yard.cuts[cut].count for cut in drawn)

    def _next_pull(self, source: str, target: str) -> tuple[str, ...]:
        """As many whole blockers from the exit as the pull limit allows."""
        blockers = self.standing[source][: self.standing[source].index(target)]
        if not blockers:
            raise PlanError(f"{shown(target)} is free, so nothing may be pulled")
        self._check_fits_pull(blockers[0])
        length = 0
        for count, cut in enumerate(blockers):
            length += self.size[cut]
            if self.limit is not None and length > self.limit:
                return blockers[:count]
        return blockers

    def _check_fits_pull(self, cut: str) -> None:
        if self.limit is not None and self.size[cut] > self.limit:
            raise PlanError(
                f"{shown(cut)} takes {slots_text(self.size[cut])} slots, "
                f"over the pull limit of {slots_text(self.limit)}"
            )

    def _make_drop(self, drop: Drop, source: str) -> None:
        if not drop.cuts:
            raise PlanError(f"the drop on {shown(drop.to)} holds no cut")
        if drop.to not in self.standing:
            raise PlanError(f"cuts are dropped on {shown(drop.to)}, which is not a siding")
        if drop.to == source:
            raise PlanError(f"cuts are dropped back on the source, {shown(source)}")
        siding = self.station[drop.to]
        if siding.closed:
            raise PlanError(f"cuts are dropped on {shown(drop.to)}, which is closed")
        for cut in drop.cuts:
            only_on = self.yard.cuts[cut].only_on
            if only_on is not None and drop.to not in only_on:
                raise PlanError(f"{shown(cut)} is dropped on {shown(drop.to)}, against its only_on")
        self.standing[drop.to] = drop.cuts + self.standing[drop.to]
        used = sum(map(self.size.__getitem__, self.standing[drop.to]))
        capacity = hundredths(siding.capacity or 0)
        if used > capacity:
            raise PlanError(
                f"{shown(drop.to)} is overfilled: {slots_text(used)} slots "
                f"in a capacity of {slots_text(capacity)}"
            )
