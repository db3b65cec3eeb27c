"""The rules of a trip, stated plainly. No backend shares this code."""

from itertools import chain, pairwise, zip_longest

from planner.domain.cost import Cost
from planner.domain.plan import Drop, Plan, Pull, Trip
from planner.domain.values import did_you_mean, hundredths, shown, slots_text
from planner.domain.yard import Yard
from planner.errors import PlanError


def play_trips(yard: Yard, plan: Plan) -> Cost:
    if yard.needs_free_working:
        raise PlanError(f"trips cannot work this yard: {yard.needs_free_working}")
    shunting = _Shunting(yard)
    for number, (train, target) in enumerate(yard.targets, start=1):
        if number > len(plan.trips):
            raise PlanError(f"the plan ends before {shown(target)} is delivered", number)
        try:
            shunting.make_trip(plan.trips[number - 1], train, target)
        except PlanError as error:
            raise PlanError(error.rule, number) from None
    if len(plan.trips) > len(yard.targets):
        raise PlanError("every train is already built", len(yard.targets) + 1)
    return Cost(shunting.drops, shunting.wagons, shunting.distance)


class _Shunting:
    """The yard as a plan unfolds. Sizes are in hundredths of a slot."""

    def __init__(self, yard: Yard) -> None:
        self.station = yard.station
        self.limit = None if yard.pull_limit is None else hundredths(yard.pull_limit)
        cuts = yard.cuts.values()
        self.size = {cut.id: cut.hundredths for cut in cuts}
        self.count = {cut.id: cut.count for cut in cuts}
        self.only_on = {cut.id: cut.only_on for cut in cuts if cut.only_on is not None}
        self.standing = {
            siding.id: tuple(cut.id for cut in yard.stock.get(siding.id, ()))
            for siding in self.station.sidings
        }
        self.used = {siding: self._size_of(cuts) for siding, cuts in self.standing.items()}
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
        self._draw_out((target,), source)
        self.distance += 2 * self.station.distance(self.station.assembly, source)

    def _make_pull(self, pull: Pull, source: str, target: str) -> None:
        drawn = self._next_pull(source, target)
        listed = tuple(chain.from_iterable(drop.cuts for drop in reversed(pull.drops)))
        if listed != drawn:
            raise PlanError(_mismatch(drawn, listed))
        self._draw_out(drawn, source)
        for drop in pull.drops:
            self._make_drop(drop, source)
        for origin, destination in pairwise([source, *(drop.to for drop in pull.drops), source]):
            if origin == destination:
                raise PlanError(f"consecutive cuts left on {shown(origin)} must be one drop")
            self.distance += self.station.distance(origin, destination)
        self.drops += len(pull.drops)
        self.wagons += sum(map(self.count.__getitem__, drawn))

    def _next_pull(self, source: str, target: str) -> tuple[str, ...]:
        """As many whole blockers from the exit as the pull limit allows."""
        standing = self.standing[source]
        if standing[0] == target:
            raise PlanError(f"{shown(target)} is free, so nothing may be pulled")
        if self.limit is None:
            return standing[: standing.index(target)]
        self._check_fits_pull(standing[0])
        count = length = 0
        while standing[count] != target and length + self.size[standing[count]] <= self.limit:
            length += self.size[standing[count]]
            count += 1
        return standing[:count]

    def _check_fits_pull(self, cut: str) -> None:
        if self.limit is not None and self.size[cut] > self.limit:
            raise PlanError(
                f"{shown(cut)} takes {slots_text(self.size[cut])} slots, "
                f"over the pull limit of {slots_text(self.limit)}"
            )

    def _draw_out(self, outermost: tuple[str, ...], source: str) -> None:
        self.standing[source] = self.standing[source][len(outermost) :]
        self.used[source] -= self._size_of(outermost)

    def _make_drop(self, drop: Drop, source: str) -> None:
        if not drop.cuts:
            raise PlanError(f"the drop on {shown(drop.to)} holds no cut")
        if drop.to not in self.standing:
            hint = "" if drop.to in self.station else did_you_mean(drop.to, self.standing)
            raise PlanError(f"cuts are dropped on {shown(drop.to)}, which is not a siding{hint}")
        if drop.to == source:
            raise PlanError(f"cuts are dropped back on the source, {shown(source)}")
        siding = self.station[drop.to]
        if siding.closed:
            raise PlanError(f"cuts are dropped on {shown(drop.to)}, which is closed")
        for cut in drop.cuts:
            if cut in self.only_on and drop.to not in self.only_on[cut]:
                raise PlanError(f"{shown(cut)} is dropped on {shown(drop.to)}, against its only_on")
        self.standing[drop.to] = drop.cuts + self.standing[drop.to]
        self.used[drop.to] += self._size_of(drop.cuts)
        capacity = hundredths(siding.capacity or 0)
        if self.used[drop.to] > capacity:
            raise PlanError(
                f"{shown(drop.to)} is overfilled: {slots_text(self.used[drop.to])} slots "
                f"in a capacity of {slots_text(capacity)}"
            )

    def _size_of(self, cuts: tuple[str, ...]) -> int:
        return sum(map(self.size.__getitem__, cuts))


def _mismatch(drawn: tuple[str, ...], listed: tuple[str, ...]) -> str:
    """Names the first difference, as the two lists may be too long to quote."""
    due, given = next(pair for pair in zip_longest(drawn, listed) if pair[0] != pair[1])
    if due is None:
        difference = f"also hold {shown(given)}"
    elif given is None:
        difference = f"lack {shown(due)}"
    else:
        difference = f"hold {shown(given)} in place of {shown(due)}"
    return (
        f"the pull draws out {shown(list(drawn))} and must leave them far end first, "
        f"but its drops {difference}"
    )
