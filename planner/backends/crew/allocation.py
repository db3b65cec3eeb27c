"""Settles which cuts go through which operations by kind, and into which trains."""

import random
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from attrs import define, evolve

from planner.backends.crew.timetable import Timetable
from planner.ir.free import day_facts, facts
from planner.ir.free.day import DayRows
from planner.ir.free.problem import Consist, FreeProblem, Need

_TRIES = 30


@define
class Itinerary:
    """A cut's `forms` from now on, the `operations` between them, and the `train` that takes it."""

    forms: list[int]
    operations: list[int]
    ready: float
    """When the last of those operations could end, if the cut never had to wait."""
    train: int | None = None


def allocate(
    problem: FreeProblem,
    rows: DayRows,
    times: Timetable,
    chance: random.Random | None = None,
    at_random: bool = False,
) -> list[Itinerary] | None:
    """One for each cut that is in the yard or to come. None if no exact sums were found.

    The earliest trains get the cuts that can be ready first or, with `chance`, others.
    `at_random` ignores the times.
    """
    dice = chance or random.Random(0)
    for attempt in range(_TRIES):
        spread = times.never if at_random else (attempt + (chance is not None)) ** 2 * times.visit
        # Small cuts fit more sums, so some tries keep them for the last.
        sharing = _Sharing(problem, rows, times, dice, spread, attempt > 2 and attempt % 2 == 1)
        if sharing.share_out(operations_first=attempt % 3 == 2):
            return sharing.itineraries
    return None


class _Sharing:
    def __init__(
        self,
        problem: FreeProblem,
        rows: DayRows,
        times: Timetable,
        dice: random.Random,
        spread: float,
        largest_first: bool,
    ) -> None:
        assert problem.day is not None
        self._problem, self._day, self._times = problem, problem.day, times
        self._dice, self._spread, self._is_largest_first = dice, spread, largest_first
        self._to_serve, self._trains = list(rows.to_serve), times.in_turn(rows.trains_to_come)
        self._yields = [day_facts.kind_yielded(self._day, n) for n in range(len(rows.to_serve))]
        standing = ((c, rows.opens[t]) for t, own in enumerate(rows.stacks) for c in own[::-1])
        arrivals = (self._day.arrivals[number] for number in sorted(rows.to_receive))
        coming = ((cut, own.at + own.ticks) for own in arrivals for cut in own.cuts)
        self.itineraries = [
            self._through_its_stops(cut, max(ready, rows.now))
            for cut, ready in chain(((cut, 0) for cut in rows.string), standing, coming)
        ]
        self._by_group: dict[int | None, list[Itinerary]] = {}
        for own in self.itineraries:
            self._by_group.setdefault(problem.group[own.forms[-1]], []).append(own)
        self._free = [own for own in self.itineraries if self._day.kind[own.forms[-1]] is not None]

    def share_out(self, operations_first: bool) -> bool:
        """Trains first keeps better time, but fails where wagons go round to their first kind."""
        if operations_first and not self._serve_the_rest():
            return False
        for number in self._trains:
            # Wagons that have yet to be loaded must start first.
            for need in sorted(self._problem.trains[number].blocks, key=self._is_in_stock):
                kind = day_facts.kind_asked(self._problem, self._day, need.group)
                named = self._by_group.get(need.group, []) if kind is None else None
                if not (taken := named or (kind is not None and self._take(kind, need.wagons))):
                    return False
                for own in taken:
                    own.train = number
                self._free = [own for own in self._free if own.train is None]
        return self._serve_the_rest()

    def _is_in_stock(self, need: Need) -> bool:
        return day_facts.kind_asked(self._problem, self._day, need.group) not in self._yields

    def _through_its_stops(self, cut: int, ready: float) -> Itinerary:
        forms = self._day.after_stops(cut)
        stops = [stop for form in forms if (stop := self._day.stop[form]) is not None]
        return Itinerary(forms, stops, ready + sum(map(self._times.cycle.__getitem__, stops)))

    def _serve_the_rest(self) -> bool:
        """An operation may have to wait for the cuts that another yields, or serve some twice."""
        left = None
        while left != (left := sum(self._to_serve)):
            for number, operation in enumerate(self._day.operations):
                if (kind := operation.kind) is not None and (wagons := self._to_serve[number]):
                    ready = (own.forms[0] for own in self._free if self._kind_of(own) == kind)
                    part = min(wagons, sum(map(self._problem.wagons.__getitem__, ready)))
                    if taken := self._take(kind, part or wagons, but=number):
                        for own in taken:
                            self._serve(own, number)
        return not left

    def _take(self, kind: int, wagons: int, but: int | None = None) -> list[Itinerary] | None:
        """Cuts with exactly so many wagons, sent through whatever gives them that kind."""
        ways = self._ways_to(kind, but)
        offered = [own for own in self._free if self._kind_of(own) in ways]
        cycles = {own: sum(self._times.cycle[n] for n in way) for own, way in ways.items()}

        def turn(own: Itinerary) -> tuple[float, ...]:
            cut, kind = own.forms[-1], self._kind_of(own)
            way = ways[kind] if but is None else [*ways[kind], but]
            wagons = self._problem.wagons[cut] * self._is_largest_first
            ready = own.ready + cycles[kind] + self._spread * self._dice.random()
            return self._is_too_long(cut, way), -wagons, ready

        offered.sort(key=turn)
        counts = [self._problem.wagons[own.forms[0]] for own in offered]
        are_alike, taken = len(set(counts)) == 1, []
        for at, (own, count) in enumerate(zip(offered, counts, strict=True)):
            way = ways.get(self._kind_of(own))
            if way is None or count > wagons or any(self._to_serve[n] < count for n in way):
                continue
            if are_alike or facts.can_add_up(counts[at + 1 :], wagons - count):
                for number in way:
                    self._serve(own, number)
                taken.append(own)
                if not (wagons := wagons - count):
                    return taken
                if not all(map(self._to_serve.__getitem__, way)):
                    ways = self._ways_to(kind, but)
        return None

    def _is_too_long(self, cut: int, way: Sequence[int]) -> bool:
        """For the locomotive, or for one of those operations."""
        problem, size = self._problem, self._problem.size[cut]
        return size > problem.longest_string or any(
            problem.wagons[cut] > own.at_once or all(size > problem.capacity[t] for t in own.tracks)
            for own in map(self._day.operations.__getitem__, way)
        )

    def _ways_to(self, kind: int, but: int | None) -> dict[int | None, list[int]]:
        """By kind: the fewest operations that turn it into that one, of those with wagons left."""
        ways: dict[int | None, list[int]] = {kind: []}
        reached = deque([kind])
        while reached:
            later = reached.popleft()
            for number, operation in enumerate(self._day.operations):
                is_usable = self._to_serve[number] and number != but
                if is_usable and self._yields[number] == later and operation.kind not in ways:
                    assert operation.kind is not None
                    ways[operation.kind] = [number, *ways[later]]
                    reached.append(operation.kind)
        return ways

    def _kind_of(self, own: Itinerary) -> int | None:
        return self._day.kind[own.forms[-1]]

    def _serve(self, own: Itinerary, number: int) -> None:
        self._to_serve[number] -= self._problem.wagons[own.forms[0]]
        own.forms.append(self._day.operations[number].after[own.forms[-1]])
        own.operations.append(number)
        own.ready += self._times.cycle[number]


def latest_starts(
    problem: FreeProblem, itineraries: Sequence[Itinerary], times: Timetable
) -> list[list[float]]:
    """For each operation of each itinerary: when it must start if nothing is to be late.

    Each operation's batches are scheduled backwards from what follows them. That ignores the
    locomotive's other work, so it is a guide and no bound.
    """
    starts = [
        [times.never] * len(own.operations) + [times.due(own.forms[-1], own.train)]
        for own in itineraries
    ]
    calls: list[list[tuple[int, int]]] = [[] for _ in times.cycle]
    for index, own in enumerate(itineraries):
        for at, number in enumerate(own.operations):
            calls[number].append((index, at))
    for _ in range(max((len(own.operations) for own in itineraries), default=0)):
        for number, own_calls in enumerate(calls):
            own_calls.sort(key=lambda call: starts[call[0]][call[1] + 1])
            forms = [itineraries[index].forms[at] for index, at in own_calls]
            dues = [starts[index][at + 1] for index, at in own_calls]
            for (index, at), start in zip(
                own_calls, times.backwards(number, forms, dues), strict=True
            ):
                starts[index][at] = start
    return starts


def narrowed(problem: FreeProblem, itineraries: Sequence[Itinerary]) -> FreeProblem:
    """The problem in which each cut can only follow its itinerary, so that all sums come out."""
    assert problem.day is not None
    stop = problem.day.stop
    after = [
        {c: f for c, f in own.after.items() if stop[c] is not None}
        for own in problem.day.operations
    ]
    groups: dict[tuple[int, int | None], int] = {}
    group: list[int | None] = [None] * problem.cuts
    for own in itineraries:
        for number, cut, form in zip(own.operations, own.forms, own.forms[1:], strict=False):
            after[number][cut] = form
        if own.train is not None:
            last = own.forms[-1]
            group[last] = groups.setdefault((own.train, problem.group[last]), len(groups))
    trains = list(_regrouped(problem.trains, groups))
    staying, sent = len(problem.leaving), len(problem.leaving) + len(problem.staying)
    pairs = zip(problem.day.departures, trains[sent:], strict=True)
    day = evolve(
        problem.day,
        operations=tuple(
            own._replace(after=a) for own, a in zip(problem.day.operations, after, strict=True)
        ),
        departures=tuple(own._replace(train=train) for own, train in pairs),
    )
    leaving, rest = tuple(trains[:staying]), tuple(trains[staying:sent])
    return evolve(problem, group=tuple(group), leaving=leaving, staying=rest, day=day)


def _regrouped(
    trains: Sequence[Consist], groups: Mapping[tuple[int, int | None], int]
) -> Iterator[Consist]:
    """A train that has gone gets a group with no cuts."""
    for number, train in enumerate(trains):
        blocks = (Need(groups.get((number, own), len(groups)), n) for own, n in train.blocks)
        yield train._replace(blocks=tuple(blocks))
