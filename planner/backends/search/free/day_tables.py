"""Turns a day and a set of weights into the tables that guide a beam."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from planner.backends.crew.allocation import Itinerary, latest_starts
from planner.backends.crew.timetable import Timetable
from planner.backends.search.free.kernels.beam import PATIENCE
from planner.backends.search.free.kernels.day_estimate import (
    DAY_WEIGHT,
    DAY_WEIGHTS,
    LINKS,
    OUTLOOK,
    STANDING,
    DayGuide,
)
from planner.backends.search.free.kernels.events import (
    ARRIVAL,
    DELIVERY,
    OPERATION,
    TRACKS,
    TURN,
    Events,
)
from planner.backends.search.free.kernels.state import NONE, STARTS, Row
from planner.backends.search.free.layout import Layout
from planner.backends.search.free.weights import Weights
from planner.backends.search.jit import Integers, Records
from planner.backends.search.tuning import FreeTuning
from planner.ir.free import day_facts
from planner.ir.free.day import DayRows
from planner.ir.free.problem import FINISH, LATE, FreeProblem
from planner.ir.free.separation import LOCOMOTIVE

_NEVER = 2**60
_MOST_HANDOVERS = 20
"""It stands in where there is no way."""
_STEPS_FOR_A_MOVE = 3


class _Prices(NamedTuple):
    """In typical visits."""

    visit: float
    haul: float
    metre: float
    reversal: float
    waiting: float
    """For as long as one takes."""


class DayTables:
    """All that a pass needs, whatever its weights, to carry on from `rows`.

    The `itineraries` of those rows say when cuts are needed, but do not bind them.
    """

    def __init__(
        self,
        problem: FreeProblem,
        rows: DayRows,
        times: Timetable,
        itineraries: Sequence[Itinerary],
        tuning: FreeTuning,
        reach: int = 0,
    ) -> None:
        """A train may be made up `reach` turns sooner than its tracks have room for it."""
        assert problem.day is not None
        self.problem, self._day, self._times, self.tuning = problem, problem.day, times, tuning
        self._layout, self.rows = layout, _ = Layout(problem), rows
        self._arrivals = sorted(rows.to_receive, key=lambda n: (self._day.arrivals[n].at, n))
        stay = range(len(problem.leaving), len(problem.leaving + problem.staying))
        self._trains = times.in_turn(n for n in rows.trains_to_come if n not in stay)
        self._orders = sorted(set(problem.order_of.values()))
        self._latest: list[list[float]] = [[] for _ in self._day.operations]
        earliest: list[list[float]] = [[] for _ in self._day.operations]
        self._fetch_by = np.full(len(layout.examples), math.inf)
        for own, starts in zip(
            itineraries, latest_starts(problem, itineraries, times), strict=True
        ):
            ready = own.ready - sum(times.cycle[number] for number in own.operations)
            for number, start in zip(own.operations, starts, strict=False):
                earliest[number] += [ready] * problem.wagons[own.forms[0]]
                ready += times.cycle[number]
                self._latest[number] += [start] * problem.wagons[own.forms[0]]
            np.minimum.at(self._fetch_by, [layout.class_of[cut] for cut in own.forms], starts)
        # A time that cannot be met would only make the search shy of waiting.
        for latest, ready_at in zip(self._latest, earliest, strict=True):
            latest[:] = map(max, sorted(latest), sorted(ready_at))
        self._events, self.job = self._event_tables(reach), layout.job()
        self._goals: dict[tuple[int, tuple[int, ...], tuple[int, ...]], int] = {}
        self._outlooks = self._outlook_table()
        self._prices = _prices(problem, times)
        smallest = sorted(problem.size[own.forms[0]] for own in itineraries)
        room = sum(problem.capacity) + max(problem.longest_string, rows.held)
        self._length = STARTS + problem.tracks + 2 + sum(n <= room for n in accumulate(smallest))
        moves = sum(1 + len(own.operations) for own in itineraries)
        self.depth = 6 * PATIENCE + _STEPS_FOR_A_MOVE * (moves + len(self._arrivals))
        """The most steps of a pass."""

    def state(self) -> tuple[Row, Integers]:
        rows = self.rows
        problem, day, present = self.problem, self._day, [*chain(*rows.stacks), *rows.string]
        row, given = np.zeros(self._length, np.int32), self._layout.row_of(rows)
        row[: len(given)] = given
        coming = [*present, *(cut for n in rows.to_receive for cut in day.arrivals[n].cuts)]
        missing = Counter(map(problem.order_of.get, coming))
        for track, stack in enumerate(rows.stacks):
            missing.subtract(problem.order_of.get(c) for c in stack if track in problem.ends_on[c])
        times = [rows.now, *[0] * (TRACKS - 1), *rows.opens]
        for own in zip(rows.to_serve, rows.overrun, strict=True):
            times += 0, *own
        for order in self._orders:
            times += missing[order], rows.lateness[order] or 0
        return row, np.array(times, np.int64)

    def guide(self, weights: Weights) -> DayGuide:
        problem, prices, by = self.problem, self._prices, dict(weights)
        by["waiting"] += prices.waiting
        if not any(stage[LATE] for stage in problem.stages):
            by |= {"late": 0, "pressure": 0, "haste": 0, "urgent": 0}
        gaps = [gap for gap in problem.string_gaps if gap.opens & LOCOMOTIVE]
        barriers = max(((gap.wagons, gap.named) for gap in gaps), default=(0, 0))
        scaled = (
            *barriers,
            *map(by.get, DAY_WEIGHTS),
            *prices[:4],
            1 / self._times.visit,
            1,
            0,
            0,
            0,
        )
        ways = np.array([self._way(*goal, by) for goal in self._goals]).reshape(-1, problem.ends)
        batches = [(own, self._onward(n, ways)) for n, own in enumerate(self._times.batch)]
        latest = [[*own, self._times.never] for own in self._latest]
        # One step can set off all the events that are left: each train, and each wagon's services.
        entries = 1 + len(self._arrivals) + len(self._trains) + sum(map(len, latest))
        return DayGuide(
            events=self._events._replace(log=np.full((entries, 4), NONE, np.int64)),
            weights=np.array([scaled], DAY_WEIGHT),
            links=np.array(
                [[0, *(by[at + name] for name in LINKS)] for at in ("", "held_")], float
            ),
            outlooks=self._outlooks.copy(),
            ways=ways,
            first_call=np.array([*accumulate(map(len, latest), initial=0)], np.int64),
            latest=np.array([*chain(*latest)], float),
            serving=np.zeros(sum(map(len, latest))),
            batches=np.array(batches, float).reshape(-1, 2),
            arriving=np.zeros(len(self._arrivals)),
            needed_until=self._needed_until(),
            access=prices.metre * (access := problem.distance.mean(axis=1))
            - prices.metre * access.min(),
            runs=np.zeros(len(problem.trains), np.int64),
            is_needed=np.zeros(problem.tracks, np.int64),
            standing=np.zeros((2, problem.tracks), STANDING),
            child_row=np.zeros(self._length, np.int32),
            child_times=np.zeros(self._entries(len(self._latest), len(self._orders)), np.int64),
        )

    def _entries(self, operations: int, deliveries: int) -> int:
        return TRACKS + self.problem.tracks + 3 * operations + 2 * deliveries

    def _event_tables(self, reach: int) -> Events:
        problem, day, layout, clock = self.problem, self._day, self._layout, self.problem.clock
        assert clock is not None
        arrivals = [day.arrivals[number] for number in self._arrivals]
        bounds = pairwise(accumulate((len(own.cuts) for own in arrivals), initial=0))
        after = np.full((len(day.operations), len(layout.examples)), NONE, np.int64)
        operations = []
        for number, own in enumerate(day.operations):
            for cut, form in own.after.items():
                after[number, layout.class_of[cut]] = layout.class_of[form]
            terms = own.ticks, own.ticks_each, own.at_once, _NEVER if own.due is None else own.due
            wagons, entries = len(self._latest[number]), self._entries(number, 0)
            operations.append((layout.track_set(own.tracks), *terms, wagons, entries))
        dues = {order.train: order.due for order in clock.orders}
        times = [(dues.get(number), leaves) for number, leaves in enumerate(clock.leaves)]
        times += [(None, 0)] * len(problem.staying) + [own[1:] for own in day.departures]
        turns = []
        for number in self._trains:
            (due, leaves), train = times[number], problem.trains[number]
            wagons, rivals = sum(need.wagons for need in train.blocks), len(train.tracks) + reach
            turns.append((number, _NEVER if due is None else due, leaves, wagons, rivals))
        delivery = {order: at for at, order in enumerate(self._orders)}
        return Events(
            arrivals=np.array(
                [
                    (number, own.at, own.ticks, layout.track_set(own.tracks), *cuts)
                    for number, own, cuts in zip(self._arrivals, arrivals, bounds, strict=True)
                ],
                ARRIVAL,
            ),
            arriving=np.array([layout.class_of[c] for own in arrivals for c in own.cuts], np.int32),
            operations=np.array(operations, OPERATION),
            after=after,
            by_kind=np.array(
                [problem.wagons[c] * (day.kind[c] is not None) for c in layout.examples], np.int64
            ),
            turns=np.array(turns, TURN),
            deliveries=np.array(
                [
                    (clock.orders[order].due, self._entries(len(operations), at))
                    for order, at in delivery.items()
                ],
                DELIVERY,
            ),
            delivery_of=np.array(
                [delivery.get(problem.order_of.get(c, NONE), NONE) for c in layout.examples],
                np.int64,
            ),
            log=np.zeros((0, 4), np.int64),
        )

    def _needed_until(self) -> Integers:
        until = np.full((self.problem.tracks, 2), NONE, np.int64)
        for turn, number in enumerate(self._arrivals):
            until[list(self._day.arrivals[number].tracks), 0] = turn
        for turn, number in enumerate(self._trains):
            until[list(self.problem.trains[number].tracks), 1] = turn
        return until

    def _next_operations(self, cut: int) -> list[int]:
        operations = enumerate(self._day.operations)
        return [number for number, own in operations if cut in own.after and self._latest[number]]

    def _certain_way(self, cut: int) -> Iterator[tuple[int, int]]:
        """Each operation that is the only way on for a cut, with its form after it."""
        for _ in range(self.problem.cuts):
            operations = self._next_operations(cut)
            if len(operations) != 1 or self.problem.group[cut] is not None:
                return
            yield operations[0], (cut := self._day.operations[operations[0]].after[cut])

    def _outlook_table(self) -> Records:
        problem, day, times = self.problem, self._day, self._times
        takers: dict[int | None, list[tuple[int, int]]] = defaultdict(list)
        follows, precedes = (
            defaultdict[int, Counter[int]](Counter),
            defaultdict[int, Counter[int]](Counter),
        )
        for number, train in enumerate(problem.trains):
            for need in train.blocks:
                takers[need.group].append((number, need.wagons))
            for first, second in pairwise(need.group for need in train.blocks):
                follows[second][first] += 1
                precedes[first][second] += 1
        supply, demand = day_facts.supply(problem, day), day_facts.demand(problem, day)
        table, itineraries = np.zeros(len(self._layout.examples), OUTLOOK), dict[object, int]()
        staying = range(len(problem.leaving), len(problem.leaving + problem.staying))
        for own, cut, fetch_by in zip(table, self._layout.examples, self._fetch_by, strict=True):
            way, operations = list(self._certain_way(cut)), self._next_operations(cut)
            last, trains = way[-1][1] if way else cut, takers[problem.group[cut]]
            group, kind = problem.group[last], day.kind[cut]
            end = (day.kind[last], problem.ends_on[last]) if group is None else None
            key = tuple(number for number, _ in way), end
            own["itinerary"] = itineraries.setdefault(key, len(itineraries))
            own["stop"] = way[0][0] if way else NONE
            own["group"] = own["train"] = own["follows"] = own["precedes"] = NONE
            if group is not None:
                own["group"] = group
                own["train"] = takers[group][0][0] if len(takers[group]) == 1 else NONE
                for name, counts in (("follows", follows[group]), ("precedes", precedes[group])):
                    own[name] = max(counts, key=counts.__getitem__, default=NONE)
            counts_taken = {
                *(times.batch[n] for n in operations),
                *(wagons for _, wagons in trains),
            }
            own["counts"] = sum(1 << count for count in counts_taken if count < 63)
            own["batch"] = (
                max(counts_taken) if operations or (trains and kind is not None) else _NEVER
            )
            goals = {t for number in operations for t in day.operations[number].tracks}
            goals.update(*(problem.trains[number].tracks for number, _ in trains))
            is_delivery = not goals and 0 < len(problem.ends_on[cut]) < len(problem.sidings)
            goals.update(problem.ends_on[cut] if is_delivery else ())
            goal = problem.size[cut], problem.allowed[cut], tuple(sorted(goals))
            own["column"] = self._goals.setdefault(goal, len(self._goals))
            is_shared = (
                kind is not None and demand[kind] < supply[kind] and len(trains + operations) > 0
            )
            own["share"] = max(0.3, demand[kind] / supply[kind]) if is_shared else 1
            own["fetch_by"] = (
                math.inf if not goals else min(fetch_by, times.never) if kind is None else -math.inf
            )
            dues = (times.due(cut, number) for number, _ in trains if number in staying)
            own["stays_by"] = min(dues, default=math.inf)
        return table

    def _way(
        self, size: int, allowed: tuple[int, ...], goals: tuple[int, ...], by: Weights
    ) -> Records:
        problem = self.problem
        if not goals:
            return np.zeros(problem.ends)
        ends = [end for track in goals for end in problem.ends_of(track)]
        way = by["way"] * self._prices.metre * problem.distance[:, ends].min(axis=1)
        if problem.network is not None:
            handovers = np.minimum(problem.zones.handovers(size, allowed, goals), _MOST_HANDOVERS)
            way += by["handover"] * handovers
        return np.asarray(way)

    def _onward(self, number: int, ways: Records) -> float:
        """What the way on from an operation adds to a run."""
        operation, after = self._day.operations[number], self._events.after[number]
        ends = [end for track in operation.tracks for end in self.problem.ends_of(track)]
        columns = self._outlooks["column"][after[after != NONE]]
        return float(ways[np.ix_(columns, ends)].min(axis=1).max(initial=0))


def _prices(problem: FreeProblem, times: Timetable) -> _Prices:
    """By the first stage that weighs more than lateness. The finish counts as the time of work."""
    assert problem.clock is not None
    stage = next(own for own in problem.stages if any(own[:LATE]) or own[FINISH])
    rates = np.array(stage[:LATE], float) + stage[FINISH] * np.array(problem.clock.ticks, float)
    typical = max(rates @ (1, 5, problem.distance.mean(), 1), 1e-9)
    return _Prices(*(np.append(rates, stage[FINISH] * times.visit) / typical).tolist())
