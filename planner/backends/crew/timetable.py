"""Rough times of a day, by which the rule of thumb and the search judge what is urgent."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from planner.ir.free.problem import FreeProblem

_VISITS_TO_TRANSFER, _VISITS_FOR_A_BLOCK = 3, 2


class Timetable:
    """All times are in ticks."""

    def __init__(self, problem: FreeProblem) -> None:
        day, clock = problem.day, problem.clock
        assert day is not None
        assert clock is not None
        self._problem, self._day, self._clock = problem, day, clock
        self.visit = max(1, clock.work(1, 5, int(problem.distance.mean()), 1))
        """What a typical one takes."""
        self.batch = [self._batch(number) for number in range(len(day.operations))]
        """For each operation: about how many wagons one of its tracks serves between two visits."""
        self.cycle = [self.serving(number, wagons) for number, wagons in enumerate(self.batch)]
        """For each operation: what such a batch takes, with its shunting."""
        dues = {order.train: order.due for order in clock.orders}
        sent = (own.leaves or None if own.due is None else own.due for own in day.departures)
        given = [*map(dues.get, range(len(problem.leaving + problem.staying))), *sent]
        known = (*given, *dues.values(), *(own.at for own in day.arrivals))
        work = problem.cuts * (self.visit + max(self.cycle, default=0))
        self.never = float(max([0, *filter(None, known)]) + 10 * work)
        """It stands for no due time."""
        self.train_due = [self.never if due is None else due for due in given]
        """For each train. One that leaves is due no later than those that follow it."""
        leaving = self.train_due[: len(problem.leaving)]
        self.train_due[: len(leaving)] = list(accumulate(leaving[::-1], min))[::-1]

    def in_turn(self, trains: Iterable[int]) -> list[int]:
        return sorted(trains, key=self.train_due.__getitem__)

    def due(self, cut: int, train: int | None) -> float:
        """When the locomotive should fetch a cut in its last form."""
        if train is not None:
            blocks = min(len(self._problem.trains[train].blocks), 10)
            return self.train_due[train] - (blocks + 1) * _VISITS_FOR_A_BLOCK * self.visit
        order = self._problem.order_of.get(cut)
        due = self.never if order is None else self._clock.orders[order].due
        return due - _VISITS_TO_TRANSFER * self.visit

    def serving(self, number: int, wagons: int) -> int:
        operation = self._day.operations[number]
        events = -(-wagons // max(1, operation.at_once))
        own = events * operation.ticks + wagons * operation.ticks_each
        return own + _VISITS_TO_TRANSFER * self.visit

    def backwards(self, number: int, cuts: Sequence[int], dues: Sequence[float]) -> list[float]:
        """The latest start of an operation on each of its cuts, given by their `dues`."""
        operation, wagons = self._day.operations[number], self._problem.wagons
        batches: list[list[int]] = []
        room = 0
        for at, cut in enumerate(cuts):
            if (room := room - wagons[cut]) < 0:
                batches.append([])
                room = self.batch[number] - wagons[cut]
            batches[-1].append(at)
        last = self.never if operation.due is None else operation.due
        starts, taken_from = [0.0] * len(cuts), [last] * len(operation.tracks)
        for turn, batch in enumerate(reversed(batches)):
            track, ticks = (
                turn % len(taken_from),
                self.serving(number, sum(wagons[cuts[at]] for at in batch)),
            )
            taken_from[track] = start = min(taken_from[track], dues[batch[0]]) - ticks
            for at in batch:
                starts[at] = start
        return starts

    def _batch(self, number: int) -> int:
        problem, operation = self._problem, self._day.operations[number]
        size = sum(problem.size[cut] for cut in operation.after)
        wagons = sum(problem.wagons[cut] for cut in operation.after)
        room = max(problem.capacity[track] for track in operation.tracks)
        return max(1, room * wagons // max(1, size))
