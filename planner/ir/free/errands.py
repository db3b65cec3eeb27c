"""What the cuts of a day must still go through, for the models' bounds on the rest of a plan.

A cut is followed alone, as if no other were in its way and no track were ever closed. Its *place*
is a track, or the string at one of the ends, or outside, or gone. Each step of a plan either leaves
a cut's form and place as they are, or is one of the cut's `_Move`s. So no plan needs fewer visits
or ticks for it than the shortest way, or can do without a visit that every way has.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from planner.ir.free.problem import Consist, Day, FreeProblem
from planner.ir.free.route_tables import route_tables

Spot = tuple[int, int]
"""A form of a cut, and its place."""


class Way(NamedTuple):
    """The least that is left to do. With no `ticks`, it is done and bounds no time."""

    visits: int = 0
    ticks: int | None = None
    calls: frozenset[int] = frozenset()
    """The tracks where it must be coupled and, numbered after those, where it must be left."""


class Errand(NamedTuple):
    """One of the `cuts` must go one of the `ways`. From any other spot there is none."""

    cuts: tuple[int, ...]
    ways: Mapping[Spot, Way]
    task: int | None
    """The task that is not ready before then."""
    while_open: bool = False
    """Whether it holds only until that train has gone, or that operation has served its kind."""


class _Move(NamedTuple):
    before: Spot
    visits: int
    ticks: int
    calls: frozenset[int] = frozenset()


class Errands:
    """A *task* is an arrival, an operation, a train or an order of cuts, numbered in that order."""

    def __init__(self, problem: FreeProblem, day: Day) -> None:
        assert problem.clock is not None
        self._problem, self._day, self._clock = problem, day, problem.clock
        self.outside = problem.tracks + problem.ends
        self.gone = self.outside + 1
        self.first_train = len(day.arrivals) + len(day.operations)
        self.first_delivery = self.first_train + len(problem.trains)
        self.deliveries = [order for order in problem.clock.orders if order.train is None]
        of_trains = {order.train: order.due for order in problem.clock.orders}
        self.dues = [
            *(arrival.at for arrival in day.arrivals),
            *(operation.due for operation in day.operations),
            *map(of_trains.get, range(len(problem.leaving) + len(problem.staying))),
            *(departure.due for departure in day.departures),
            *(order.due for order in self.deliveries),
        ]
        """By task."""
        self.forms: list[list[int]] = [[] for _ in day.first_forms]
        """By first form: all that it can take."""
        for form, cut in enumerate(day.origin):
            self.forms[cut].append(form)
        self._moves_to: defaultdict[Spot, list[_Move]] = defaultdict(list)
        for after, move in (*self._visits(), *self._events()):
            self._moves_to[after].append(move)
        self.all = [*self._to_trains(), *self._to_operations()]
        taken = {own.cuts for own in self.all if (own.task or 0) >= self.first_train}
        self.all += (self._to_the_end(cut) for cut in day.first_forms if (cut,) not in taken)

    def _visits(self) -> Iterator[tuple[Spot, _Move]]:
        problem, work, held = self._problem, self._clock.work, self._problem.tracks
        network, tables = problem.network, route_tables(problem)
        light = work(1, 0, 0, network.fewest_reversals if network else 1)
        for form, end in product(range(problem.cuts), range(problem.ends)):
            size, track = problem.size[form], problem.track_at(end)
            fits = size <= min(problem.longest_string, network.headroom[end] if network else size)
            if fits:
                yield (form, held + end), _Move((form, track), 1, light, frozenset([track]))
            for origin in range(problem.ends):
                routes = (own.routes.get((origin, end)) for own in tables if own.longest >= size)
                if times := [work(1, problem.wagons[form], *route) for route in routes if route]:
                    move = _Move((form, held + origin), 1, min(times))
                    if fits:
                        yield (form, held + end), move
                    if track in problem.allowed[form]:
                        yield (form, track), move._replace(calls=frozenset([held + track]))

    def _events(self) -> Iterator[tuple[Spot, _Move]]:
        for arrival in self._day.arrivals:
            for cut, track in product(arrival.cuts, arrival.tracks):
                yield (cut, track), _Move((cut, self.outside), 0, arrival.ticks)
        for number, operation in enumerate(self._day.operations):
            for (form, track), ticks in self._served_at(number, operation.after).items():
                yield (operation.after[form], track), _Move((form, track), 0, ticks)

    def _served_at(self, number: int, forms: Iterable[int]) -> dict[Spot, int]:
        """Where an operation can serve those forms, and in how many ticks."""
        operation, wagons = self._day.operations[number], self._problem.wagons
        return {
            (form, track): operation.ticks + operation.ticks_each * wagons[form]
            for form, track in product(forms, operation.tracks)
            if self._day.stop[form] is not None or wagons[form] <= operation.wagons
        }

    def _to_trains(self) -> Iterator[Errand]:
        problem = self._problem
        for number, train in enumerate(problem.trains):
            goes = number - len(problem.leaving) not in range(len(problem.staying))
            for group in dict.fromkeys(need.group for need in train.blocks):
                spots = product(problem.members[group], train.tracks)
                goals = dict.fromkeys(spots, 0 if goes else None)
                yield from self._for(goals, _wagons(train, group), self.first_train + number, goes)

    def _to_operations(self) -> Iterator[Errand]:
        day = self._day
        for number, operation in enumerate(day.operations):
            task = len(day.arrivals) + number
            if operation.wagons:
                by_kind = (form for form in operation.after if day.stop[form] is None)
                # Those that it has served are no longer among them, so any one will do.
                yield from self._for(self._served_at(number, by_kind), 0, task, True)
            for cut in day.first_forms if operation.due is not None else ():
                if forms := [form for form in day.after_stops(cut) if day.stop[form] == number]:
                    done = dict.fromkeys(product(self.forms[cut], range(self.gone + 1)), Way())
                    yield Errand(
                        (cut,), done | self._ways(self._served_at(number, forms[-1:])), task
                    )

    def _to_the_end(self, cut: int) -> Errand:
        problem, goals = self._problem, list[Spot]()
        for form in self.forms[cut]:
            trains = (own for own in problem.trains if _wagons(own, problem.group[form]))
            places = (*problem.ends_on[form], *(t for own in trains for t in own.tracks), self.gone)
            goals += ((form, place) for place in places)
        orders = enumerate(self.deliveries, self.first_delivery)
        task = next((task for task, order in orders if cut in order.cuts), None)
        return Errand((cut,), self._ways(dict.fromkeys(goals)), task)

    def _for(
        self, goals: Mapping[Spot, int | None], wagons: int, task: int, while_open: bool
    ) -> Iterator[Errand]:
        """One for each cut without which there are too few `wagons`, or else one for any."""
        origin, counts = self._day.origin, self._problem.wagons
        cuts = tuple(sorted({origin[form] for form, _ in goals}))
        spare = sum(counts[cut] for cut in cuts) - wagons
        needed: list[tuple[int, ...]] = [(cut,) for cut in cuts if counts[cut] > spare]
        for own in needed or [cuts]:
            ways = self._ways({spot: n for spot, n in goals.items() if origin[spot[0]] in own})
            yield Errand(own, ways, task, while_open)

    def _ways(self, goals: Mapping[Spot, int | None]) -> dict[Spot, Way]:
        """Backwards from the goals, each with the ticks that are still to come there."""
        ways = {spot: Way(0, ticks) for spot, ticks in goals.items()}
        changed = dict.fromkeys(ways)
        while changed:
            del changed[spot := next(iter(changed))]
            visits, ticks, calls = ways[spot]
            for move in self._moves_to.get(spot, ()):
                more = visits + move.visits, (ticks or 0) + move.ticks, calls | move.calls
                old = ways.get(move.before, Way(*more))
                sooner = None if old.ticks is None else min(old.ticks, more[1])
                new = Way(min(old.visits, more[0]), sooner, old.calls & more[2])
                if new != ways.get(move.before):
                    ways[move.before], changed[move.before] = new, None
        return ways


def _wagons(train: Consist, group: int | None) -> int:
    return sum(need.wagons for need in train.blocks if need.group == group)


@lru_cache(maxsize=1)
def errands(problem: FreeProblem) -> Errands:
    assert problem.day is not None
    return Errands(problem, problem.day)
