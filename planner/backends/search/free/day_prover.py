"""Proves a tiny day: A* over its states, with the times of each way there.

Where the cuts stand never depends on the clock. So the states and the steps between them are listed
once, and shortest paths in that graph give lower bounds. A state is then reached by several
*labels*, since a dearer way may be sooner. To be sooner is never worse, so a label is dropped if
another has cost no more and is no later in any time.
"""

import heapq
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from itertools import chain, combinations, count
from operator import le, mul

from planner.backends.run import Run
from planner.ir.free.day import DayRows, Event, Sort, Step
from planner.ir.free.fields import cut_classes
from planner.ir.free.problem import LATE, FreeProblem

_WORK_OF_A_STEP, _WORK_OF_AN_ARC = 5_000, 150
"""In the kernels' units."""

Work = tuple[int, int, int, int]
_NO_WORK = 0, 0, 0, 0
_Proof = Generator[int, None, bool]


class _Graph:
    """A *position* is a state but for the locomotive's place, and a node is both."""

    def __init__(self, problem: FreeProblem) -> None:
        self._problem, self._classes = problem, cut_classes(problem)
        self._numbers: dict[object, int] = {}
        self.positions: list[DayRows] = []
        """An example of each."""
        self._steps: dict[int, list[tuple[Step, int]]] = {}
        """By position. An operation names its cuts by their places among the `servable`."""
        start = self._position(DayRows(problem)), problem.start
        self.nodes, self._node_numbers = [start], {start: 0}
        self.arcs: list[list[tuple[Step, int, Work]]] = []

    def explore(self, most: int) -> _Proof:
        """Returns False if there are too many nodes."""
        problem, works = self._problem, dict[Work, Work]()
        for position, place in self.nodes:
            rows, amount = self.positions[position], 0
            if position not in self._steps:
                self._steps[position] = [] if rows.is_done else list(self._from(rows))
                amount = _WORK_OF_A_STEP * len(self._steps[position])
            held, hauled = rows.held, sum(problem.wagons[cut] for cut in rows.string)
            self.arcs.append([])
            for step, reached in self._steps[position]:
                node, work = (reached, place), _NO_WORK
                if not isinstance(step, Event):
                    if (route := problem.route(place, step[0], held)) is None:
                        continue
                    node, work = (reached, step[0]), (1, hauled, *route)
                if self._node_numbers.setdefault(node, len(self.nodes)) == len(self.nodes):
                    self.nodes.append(node)
                self.arcs[-1].append((step, self._node_numbers[node], works.setdefault(work, work)))
            yield amount + _WORK_OF_AN_ARC * len(self.arcs[-1])
            if len(self.nodes) > most:
                return False
        return True

    def _position(self, rows: DayRows) -> int:
        stacks = (tuple(map(self._classes.__getitem__, own)) for own in (*rows.stacks, rows.string))
        key = (
            *stacks,
            rows.left,
            frozenset(rows.to_receive),
            frozenset(rows.to_send),
            *rows.to_serve,
        )
        if self._numbers.setdefault(key, len(self.positions)) == len(self.positions):
            # Its past is of no use here, and would take most of the memory.
            rows.steps, rows.visits = [], []
            self.positions.append(rows)
        return self._numbers[key]

    def _from(self, rows: DayRows) -> Iterator[tuple[Step, int]]:
        problem = self._problem
        for end in range(problem.ends):
            track = problem.track_at(end)
            for cuts in range(-len(rows.string), len(rows.stacks[track]) + 1):
                # From any place that has a route. Each node then checks its own.
                places = (p for p in range(problem.ends) if problem.route(p, end, rows.held))
                if cuts and (place := next(places, None)) is not None:
                    rows.place = place
                    if rows.allows(end, cuts):
                        yield (end, cuts), self._position(after_step(rows, (end, cuts)))
        for event in self._events(rows):
            if rows.permits(_with_its_cuts(rows, event)):
                yield event, self._position(after_step(rows, event))

    def _events(self, rows: DayRows) -> Iterator[Event]:
        day = self._problem.day
        assert day is not None
        for number in sorted(rows.to_receive):
            yield from (Event(Sort.RECEIVE, number, t) for t in day.arrivals[number].tracks)
        for number in sorted(rows.to_send):
            yield from (Event(Sort.SEND, number, t) for t in day.departures[number].train.tracks)
        for number, operation in enumerate(day.operations):
            for track in operation.tracks:
                places = range(len(rows.servable(number, track)))
                choices = chain(*(combinations(places, cuts + 1) for cuts in places))
                yield from (Event(Sort.OPERATE, number, track, own) for own in choices)


def _with_its_cuts(rows: DayRows, step: Step) -> Step:
    if not isinstance(step, Event) or not step.cuts:
        return step
    servable = rows.servable(step.item, step.track)
    return step._replace(cuts=tuple(map(servable.__getitem__, step.cuts)))


def after_step(rows: DayRows, step: Step) -> DayRows:
    later = rows.copy()
    later.make(_with_its_cuts(rows, step))
    return later


class _Bounds:
    """If visits of so many ticks must come before a thing is over, it is not over any sooner.

    An event may start long before the visit after which it is listed. But it could be listed right
    after the last visit to its own track, and so the shortest path is no longer than the way there.
    """

    def __init__(self, problem: FreeProblem, graph: _Graph) -> None:
        self._problem, self._graph = problem, graph
        self._into: list[list[tuple[int, Work]]] = [[] for _ in graph.nodes]
        for node, arcs in enumerate(graph.arcs):
            for _, reached, work in arcs:
                self._into[reached].append((node, work))
        self._work: list[list[float]] = []
        self._ticks: list[float] = []
        self._dues: list[tuple[int, Callable[[DayRows], int], list[float]]] = []

    def work_out(self) -> Generator[int, None, None]:
        problem, clock = self._problem, self._problem.clock
        assert clock is not None
        amount = _WORK_OF_AN_ARC * sum(map(len, self._into))
        done = [rows.is_done for rows in self._graph.positions]
        self._ticks = self._distances(done, clock.ticks)
        for stage in problem.stages:
            yield amount
            self._work.append(self._distances(done, stage[:LATE]))
        for due, so_far, is_over in _due_times(problem):
            yield amount
            over = list(map(is_over, self._graph.positions))
            self._dues.append((due, so_far, self._distances(over, clock.ticks)))

    def at(self, node: int, rows: DayRows) -> tuple[int, ...] | None:
        """A rank that no plan through this label beats; None if there is no such plan."""
        if self._ticks[node] == math.inf:
            return None
        late = rows.held_up
        for due, so_far, ticks in self._dues:
            late += max(so_far(rows), rows.now + int(ticks[node]) - due if ticks[node] else 0)
        counts = *rows.cost[:LATE], late, rows.now + int(self._ticks[node])
        stages = zip(self._problem.rank(counts), self._work, strict=True)
        return tuple(value + int(left[node]) for value, left in stages)

    def _distances(self, is_goal: Sequence[bool], prices: Sequence[int]) -> list[float]:
        """Dijkstra's method, backwards from the positions that are goals."""
        least = [0 if is_goal[position] else math.inf for position, _ in self._graph.nodes]
        heap = [(0.0, node) for node, distance in enumerate(least) if not distance]
        known: dict[Work, int] = {}
        while heap:
            distance, node = heapq.heappop(heap)
            for earlier, work in self._into[node] if distance == least[node] else ():
                if work not in known:
                    known[work] = sum(map(mul, work, prices))
                if (further := least[node] + known[work]) < least[earlier]:
                    least[earlier] = further
                    heapq.heappush(heap, (further, earlier))
        return least


def _due_times(
    problem: FreeProblem,
) -> Iterator[tuple[int, Callable[[DayRows], int], Callable[[DayRows], bool]]]:
    """Each with its lateness that is certain, unless that is in `held_up`, and when it is over."""
    day, clock = problem.day, problem.clock
    assert day is not None
    assert clock is not None

    def none(_: DayRows) -> int:
        return 0

    def is_served(rows: DayRows, number: int) -> bool:
        coming = (cut for own in rows.to_receive for cut in day.arrivals[own].cuts)
        forms = chain(*map(day.after_stops, chain(*rows.stacks, rows.string, coming)))
        return not rows.to_serve[number] and all(day.stop[form] != number for form in forms)

    def is_complete(rows: DayRows, number: int) -> bool:
        _, train, cuts = clock.orders[number]
        if train is not None:
            return rows.lateness[number] is not None
        placed = (
            c for t, stack in enumerate(rows.stacks) for c in stack if t in problem.ends_on[c]
        )
        return set(cuts).issubset(day.origin[cut] for cut in placed)

    def certain(rows: DayRows, number: int) -> int:
        """A train that stays may yet turn out to be ready sooner, on another of its tracks."""
        train = clock.orders[number].train
        return (
            0 if train is not None and train >= len(problem.leaving) else rows.lateness[number] or 0
        )

    for n, arrival in enumerate(day.arrivals):
        yield arrival.at, none, partial(lambda n, rows: n not in rows.to_receive, n)
    for n, departure in enumerate(day.departures):
        if departure.due is not None:
            yield departure.due, none, partial(lambda n, rows: n not in rows.to_send, n)
    for n, operation in enumerate(day.operations):
        if operation.due is not None:
            overrun = partial(lambda n, rows: rows.overrun[n], n)
            yield operation.due, overrun, partial(is_served, number=n)
    for n, order in enumerate(clock.orders):
        yield order.due, partial(certain, number=n), partial(is_complete, number=n)


def prove(problem: FreeProblem, run: Run, most: int) -> _Proof:
    """Returns whether no plan beats the run's best. It gives up past the `most` nodes or labels."""
    graph = _Graph(problem)
    if not (yield from graph.explore(most)):
        return False
    bounds, start, times = _Bounds(problem, graph), DayRows(problem), _Times(problem)
    yield from bounds.work_out()
    labels: list[list[tuple[tuple[int, ...], tuple[int, ...]]]] = [[] for _ in graph.nodes]
    heap: list[tuple[tuple[int, ...], int, int, DayRows, object]] = []
    numbers = count(0, -1)

    def reach(node: int, rows: DayRows) -> None:
        bound = bounds.at(node, rows)
        if bound is None or (run.best and bound >= problem.rank(run.best.cost)):
            return
        label = spent, later = problem.rank((*rows.cost[:LATE], rows.held_up, 0)), times.of(rows)
        if not any(own <= spent and all(map(le, at, later)) for own, at in labels[node]):
            labels[node] = [
                (o, at) for o, at in labels[node] if o < spent or not all(map(le, later, at))
            ]
            labels[node].append(label)
            heapq.heappush(heap, (bound, next(numbers), node, rows, label))

    reach(0, start)
    while heap and not (run.best and heap[0][0] >= problem.rank(run.best.cost)):
        run.report_bound(heap[0][0])
        *_, node, rows, label = heapq.heappop(heap)
        if label in labels[node]:
            if not graph.arcs[node] and rows.is_done:
                run.report_plan(tuple(rows.steps), rows.cost)
            for step, reached, _ in graph.arcs[node]:
                reach(reached, after_step(rows, step))
            yield _WORK_OF_A_STEP * len(graph.arcs[node])
        if len(heap) > most:
            return False
    return True


class _Times:
    """All on which the times of the rest of a plan depend."""

    def __init__(self, problem: FreeProblem) -> None:
        day = problem.day
        assert day is not None
        with_events = {track for own in day.arrivals for track in own.tracks}
        with_events.update(*(own.tracks for own in day.operations))
        with_events.update(*(own.train.tracks for own in day.departures))
        self._has_events = [track in with_events for track in range(problem.tracks)]
        self._of_trains = sorted({track for train in problem.staying for track in train.tracks})
        self._is_timed = any(any(stage[LATE:]) for stage in problem.stages)

    def of(self, rows: DayRows) -> tuple[int, ...]:
        """Only an event can start on a track before the present."""
        if not self._is_timed:
            return ()
        now, touched = rows.now, map(rows.touched.__getitem__, self._of_trains)
        return (
            now,
            *(
                own if counts else max(own, now)
                for own, counts in zip(rows.opens, self._has_events, strict=True)
            ),
            *(-1 if own is None else own for own in touched),
            *(own or 0 for own in rows.lateness),
            *rows.overrun,
        )
