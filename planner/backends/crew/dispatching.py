"""A dispatcher's rule for a day: of the tasks that can start first, do the most urgent.

A task clears an arrival track, spots a batch for an operation, makes up a train or delivers some
cuts. The crew's rule does its shunting, and it is finished before the next is chosen.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

from planner.backends.crew.allocation import Itinerary, allocate, latest_starts
from planner.backends.crew.shunting import Goal, Shunter
from planner.backends.crew.timetable import Timetable
from planner.domain.matching import one_each
from planner.ir.free.day import DayRows, Event, Sort
from planner.ir.free.problem import Consist, FreeProblem, Need, clear_of

_TRIES, _TRIES_IN_TIME = 12, 8
"""The others share out the cuts at random, which mixes their classes."""
_LOOKED_AT = 6
"""So many of the next arrivals, and of the next trains, unless none of those can be done."""
_VISITS_TO_CLEAR, _VISITS_AHEAD = 6, 16
"""What clearing an arrival track may take, and how long before that it may begin."""
_SHARE_KEPT_FREE = 0.35
"""Of the sidings that no event needs."""


class _Task(NamedTuple):
    start: float
    deadline: float
    carry_out: Callable[[], bool]
    """Returns False, and changes nothing, if the crew cannot."""


def finished(
    problem: FreeProblem, rows: DayRows, stopped: Callable[[], bool], tries: int = _TRIES
) -> DayRows | None:
    """The rest of a day. Later tries keep the cuts to their itineraries, and vary the choices.

    The same day gives the same plan. None if the rule gets stuck, though there may be one.
    """
    times, shunter = Timetable(problem), Shunter(problem, stopped)
    for attempt in range(tries):
        chance = random.Random(attempt) if attempt > 1 else None
        if stopped():
            break
        itineraries = allocate(problem, rows, times, chance, attempt >= _TRIES_IN_TIME)
        if itineraries is None:
            continue
        dispatcher = Dispatcher(shunter, rows, times, itineraries, attempt % 2 == 1, chance)
        while not stopped() and not dispatcher.rows.is_done and dispatcher.next_task():
            pass
        if dispatcher.rows.is_done:
            return dispatcher.rows
    return None


class Dispatcher:
    """Unless it is `strict`, any cut may stand in for another of its kind with as many wagons."""

    def __init__(
        self,
        shunter: Shunter,
        rows: DayRows,
        times: Timetable,
        itineraries: Sequence[Itinerary],
        strict: bool = False,
        chance: random.Random | None = None,
    ) -> None:
        problem = self._problem = shunter.problem
        assert problem.day is not None
        self._day, self._shunter, self._times = problem.day, shunter, times
        self._is_strict, self._chance, self.rows = strict, chance, rows.copy()
        self._calls: list[dict[object, list[float]]] = [defaultdict(list) for _ in times.batch]
        """By operation and sort of cut: the latest starts still to meet, the earliest last."""
        self._wants: dict[int | None, Counter[object]] = defaultdict(Counter)
        """By train: how many cuts it takes of each sort."""
        for own, starts in zip(
            itineraries, latest_starts(problem, itineraries, times), strict=True
        ):
            for number, cut, start in zip(own.operations, own.forms, starts, strict=False):
                self._calls[number][self._sort(cut)].append(start)
            self._wants[own.train][self._sort(own.forms[-1])] += 1
        for starts in (starts for calls in self._calls for starts in calls.values()):
            starts.sort(reverse=True)
        self._standing: dict[int, int] = {}
        """By train that stays and has been made up: its track."""
        self._cleared: Counter[int] = Counter()
        self._present: dict[int, tuple[float, ...]] = {}
        """By cut in the yard: when it can be fetched, and then what makes it harder to."""

    def next_task(self) -> bool:
        """Returns False if there is none that can be done."""
        rows, size = self.rows, self._problem.size
        self._present = dict.fromkeys(rows.string, (rows.now, 0, 0))
        for track, stack in enumerate(rows.stacks):
            if track not in self._standing.values():
                ready, depth = self._free_from(track), 0
                for cut in reversed(stack):
                    self._present[cut], depth = (ready, track, depth), depth + size[cut]
        for most in (_LOOKED_AT, None):
            tasks = [
                *self._arrivals(most),
                *self._batches(),
                *self._trains(most),
                *self._deliveries(),
            ]
            if any(task.carry_out() for task in sorted(tasks, key=self._turn)):
                return True
        return self._put_the_rest_right()

    def _turn(self, task: _Task) -> tuple[float, float]:
        visit = self._times.visit
        delay = self._chance.expovariate(0.1) * visit if self._chance else 0
        return (max(task.start - self.rows.now, 0) + delay) // visit, task.deadline

    def _free_from(self, track: int, earliest: int = 0) -> int:
        earliest = max(earliest, self.rows.now, self.rows.opens[track])
        return clear_of(self._shunter.closures.get(track, ()), earliest, self._times.visit)

    def _sort(self, cut: int) -> object:
        kind = self._day.kind[cut]
        return cut if kind is None or self._is_strict else (kind, self._problem.wagons[cut])

    def _shunt(self, goal: Goal) -> bool:
        rows = self._shunter.reach(self.rows, goal, self._standing.values())
        self.rows = rows or self.rows
        return rows is not None

    def _arrivals(self, most: int | None) -> Iterator[_Task]:
        rows, visit, promised = self.rows, self._times.visit, set(self._standing.values())
        for number in sorted(rows.to_receive, key=lambda n: (self._day.arrivals[n].at, n))[:most]:
            at, tracks, *_ = self._day.arrivals[number]
            free = [track for track in tracks if track not in promised]
            free.sort(
                key=lambda t: (
                    self._free_from(t, at) if not rows.stacks[t] else math.inf,
                    len(rows.stacks[t]),
                )
            )
            promised.update(free[:1])
            for track in free:
                if not rows.stacks[track]:
                    yield _Task(at, -math.inf, partial(self._receive, number, track))
                    break
                # A limit, since two arrivals could have the same cuts moved to and fro for ever.
                if self._cleared[number] < len(tracks):
                    start: float = max(rows.opens[track], at - _VISITS_AHEAD * visit)
                    start = self._times.never if self._would_crowd(track) else start
                    deadline = at - _VISITS_TO_CLEAR * visit
                    yield _Task(start, deadline, partial(self._clear, number, track))

    def _would_crowd(self, track: int) -> bool:
        """In a full yard all work is slow, so a train had better wait outside."""
        capacity, room = self._problem.capacity, self.rows.room
        sidings = set(range(len(room))) - self._shunter.working(self.rows)
        spare = sum(room[own] for own in sidings) - (capacity[track] - room[track])
        return spare < _SHARE_KEPT_FREE * sum(capacity[own] for own in sidings)

    def _receive(self, number: int, track: int) -> bool:
        self.rows.make(Event(Sort.RECEIVE, number, track))
        return True

    def _clear(self, number: int, track: int) -> bool:
        is_clear = self._shunt(Goal(trains=[Consist((), (track,))]))
        self._cleared[number] += is_clear
        return is_clear

    def _batches(self) -> Iterator[_Task]:
        rows = self.rows
        for number, operation in enumerate(self._day.operations):
            calls = self._calls[number]
            offered = [
                c for c in self._present if c in operation.after and calls.get(self._sort(c))
            ]
            tracks = (t for t in operation.tracks if offered and t not in self._standing.values())
            for track in tracks:
                if batch := self._batch(number, track, offered):
                    deadline = min(calls[self._sort(cut)][-1] for cut in batch)
                    start = max(self._free_from(track), *(self._present[cut][0] for cut in batch))
                    spare = self._problem.capacity[track] - sum(
                        self._problem.size[c] for c in batch
                    )
                    is_full = spare < min(self._problem.size[cut] for cut in batch)
                    if not is_full and len(batch) < sum(map(len, calls.values())):
                        # More cuts are to come, so it waits for them as long as it can.
                        start = max(start, deadline - _VISITS_AHEAD * self._times.visit)
                    if set(rows.stacks[track]).issuperset(batch):
                        start = rows.now
                    # Cuts that are in the way may yet be fetched for a task of their own.
                    start += self._times.visit * (not set(batch).issuperset(rows.stacks[track]))
                    yield _Task(start, deadline, partial(self._serve, number, track, batch))

    def _batch(self, number: int, track: int, offered: Iterable[int]) -> list[int]:
        """Those on the track if there are any, and else the most urgent that are at hand."""
        problem, calls, there = self._problem, self._calls[number], set(self.rows.stacks[track])
        free_from = self.rows.opens[track]

        def turn(cut: int) -> tuple[float, ...]:
            ready, *hardness = self._present[cut]
            return max(ready, free_from), calls[self._sort(cut)][-1], *hardness

        choice = [cut for cut in offered if cut in there] or sorted(offered, key=turn)
        batch, taken, room = [], Counter[object](), problem.capacity[track]
        for cut in choice:
            sort = self._sort(cut)
            may_stand = cut in there or track in problem.allowed[cut]
            fits = (
                problem.size[cut] <= room
                and problem.wagons[cut] <= self._day.operations[number].at_once
            )
            if may_stand and fits and taken[sort] < len(calls[sort]):
                batch.append(cut)
                room, taken[sort] = room - problem.size[cut], taken[sort] + 1
        return batch

    def _serve(self, number: int, track: int, batch: list[int]) -> bool:
        """Where the crew cannot spot the whole batch, it may manage a part."""
        wagons, at_once = self._problem.wagons, self._day.operations[number].at_once
        while not set(self.rows.stacks[track]).issuperset(batch):
            alone = Consist((Need(0, sum(wagons[cut] for cut in batch)),), (track,))
            goals = (
                Goal([alone], dict.fromkeys(batch, 0)),
                Goal(ends_on=dict.fromkeys(batch, (track,))),
            )
            if not any(map(self._shunt, goals)) and not (batch := batch[: len(batch) // 2]):
                return False
        waiting = [cut for cut in self.rows.stacks[track] if cut in batch]
        while waiting:
            served, room = [], at_once
            for cut in waiting:
                if wagons[cut] <= room:
                    served.append(cut)
                    room -= wagons[cut]
                    self._calls[number][self._sort(cut)].pop()
            self.rows.make(Event(Sort.OPERATE, number, track, tuple(served)))
            waiting = [cut for cut in waiting if cut not in served]
        return True

    def _trains(self, most: int | None) -> Iterator[_Task]:
        problem, rows, times = self._problem, self.rows, self._times
        claims: Counter[int] = Counter()
        spare = Counter(map(self._sort, self._present))
        for number in times.in_turn(n for n in rows.trains_to_come if n not in self._standing)[
            :most
        ]:
            train, stays = (
                problem.trains[number],
                0 <= number - len(problem.leaving) < len(problem.staying),
            )
            if rows.left < number < len(problem.leaving):
                continue
            tracks = [track for track in train.tracks if track not in self._standing.values()]
            # It must not keep the track, or take the wagons, that an earlier train is waiting for.
            is_early = all(claims[track] >= len(tracks) for track in tracks)
            spare.subtract(self._wants[number])
            is_early |= any(spare[sort] < 0 for sort in self._wants[number])
            if stays:
                working = self._shunter.working(rows)
                tracks = [t for t in tracks if t not in working and self._is_spare(t, number)]
            else:
                claims.update(tracks)
            if (cuts := self._cuts_for(number)) is not None:
                ready = max((self._present[cut][0] for cut in cuts), default=rows.now)
                for track in sorted(
                    tracks, key=lambda t: len(set(rows.stacks[t]).difference(cuts))
                ):
                    start = times.never if is_early else max(ready, self._free_from(track))
                    task = partial(self._make_up, number, track, cuts, stays)
                    yield _Task(start, times.due(0, number), task)

    def _is_spare(self, track: int, train: int) -> bool:
        """Whether the other trains that stay can do without it. If `strict`, none may want it."""
        problem, taken = self._problem, {track, *self._standing.values()}
        others = [
            own.tracks
            for number, own in enumerate(problem.staying, len(problem.leaving))
            if number != train and number not in self._standing
        ]
        if not any(track in own for own in others):
            return True
        choices = [[t for t in own if t not in taken] for own in others]
        return not self._is_strict and None not in one_each(choices)

    def _cuts_for(self, number: int) -> list[int] | None:
        """Those that it may choose from, as soon as there are enough."""
        wanted, offered = self._wants[number], defaultdict[object, list[int]](list)
        for cut in sorted(self._present, key=self._present.__getitem__):
            sort = self._sort(cut)
            # A cut that goes round has the same form before its operations as after them.
            if sort in wanted and not (
                self._is_strict and any(own.get(sort) for own in self._calls)
            ):
                offered[sort].append(cut)
        if any(len(offered[sort]) < count for sort, count in wanted.items()):
            return None
        sorts = Counter(self._problem.group[cuts[0]] for cuts in offered.values())
        chosen = []
        for sort, cuts in offered.items():
            ready, is_open = (
                self._present[cuts[wanted[sort] - 1]][0],
                sorts[self._problem.group[cuts[0]]] == 1,
            )
            chosen += (
                [c for c in cuts if self._present[c][0] <= ready]
                if is_open
                else cuts[: wanted[sort]]
            )
        return chosen

    def _make_up(self, number: int, track: int, cuts: list[int], stays: bool) -> bool:
        problem, train = self._problem, self._problem.only_on(self._problem.trains[number], track)
        before = self.rows
        is_whole = self.rows.tracks_holding(train)
        if not is_whole and not self._shunt(Goal([train], {c: problem.group[c] for c in cuts})):
            return False
        sent = number - len(problem.leaving) - len(problem.staying)
        if self.rows.left == before.left and sent >= 0:
            self.rows.make(Event(Sort.SEND, sent, track))
        elif self.rows.left == before.left and stays:
            self._standing[number] = track
        return True

    def _deliveries(self) -> Iterator[_Task]:
        """Those to a track that is still needed for something else are made last."""
        problem, rows = self._problem, self.rows
        where = {cut: track for track, stack in enumerate(rows.stacks) for cut in stack}
        taken = {*self._shunter.working(rows), *(t for own in problem.staying for t in own.tracks)}
        orders: dict[int, dict[int, tuple[int, ...]]] = defaultdict(dict)
        for cut in self._present.keys() & problem.order_of.keys():
            free = tuple(track for track in problem.ends_on[cut] if track not in taken)
            if free and where.get(cut) not in problem.ends_on[cut]:
                orders[problem.order_of[cut]][cut] = free
        for goal in orders.values():
            start, due = max(self._present[c][0] for c in goal), self._times.due(min(goal), None)
            yield _Task(start, due, partial(self._shunt, Goal(ends_on=goal)))

    def _put_the_rest_right(self) -> bool:
        problem, rows = self._problem, self.rows
        is_due = rows.to_receive or rows.to_send or any(map(any, map(dict.values, self._calls)))
        if is_due or rows.left < len(problem.leaving):
            return False
        cuts = [*chain(*rows.stacks), *rows.string]
        asked = {need.group for train in problem.staying for need in train.blocks}
        groups = {cut: problem.group[cut] for cut in cuts if problem.group[cut] in asked}
        goal = Goal(problem.staying, groups, {cut: problem.ends_on[cut] for cut in cuts}, True)
        self._standing.clear()
        return self._shunt(goal) and self.rows.is_done
