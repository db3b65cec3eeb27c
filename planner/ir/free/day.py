"""The rule of an event, in integers.

Each track has one time from which it is free. An event starts then, however far the locomotive's
clock has run on, so its times do not depend on how many visits are listed before it.
"""

import copy
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple, Self

from planner.ir.free.problem import FreeProblem, clear_of
from planner.ir.free.rule import Rows, is_done, is_whole


class Sort(IntEnum):
    RECEIVE, OPERATE, SEND = range(3)


class Event(NamedTuple):
    """`item` is the number of an arrival, an operation or a departure, as the `sort` has it."""

    sort: Sort
    item: int
    track: int
    cuts: tuple[int, ...] = ()
    """Those that an operation serves, in the forms that they have before it."""


Step = tuple[int, int] | Event
Steps = tuple[Step, ...]
"""A plan of a day: its visits, as in `Visits`, with its events among them."""


class DayRows(Rows):
    """The same for a problem with a `day`. `opens` is the time from which each track is free."""

    def __init__(self, problem: FreeProblem) -> None:
        super().__init__(problem)
        assert problem.day is not None
        assert problem.clock is not None
        self._day, self._clock = day, _ = problem.day, problem.clock
        self.steps: list[Step] = []
        self.to_receive = set(range(len(day.arrivals)))
        self.to_send = set(range(len(day.departures)))
        self.to_serve = [operation.wagons for operation in day.operations]
        """For each operation: the wagons that it has yet to serve by kind."""
        self.overrun = [0] * len(day.operations)
        """For each operation: the ticks by which its events so far have passed its due time."""
        self.held_up = 0
        """The lateness of the trains that have been received or sent."""
        self.touched: list[int | None] = [None] * problem.tracks
        """For each track: the end of the last visit or event there."""

    @property
    def trains_to_come(self) -> list[int]:
        """The numbers in `problem.trains` of those that have neither left nor been sent."""
        first_sent = len(self._problem.trains) - len(self._day.departures)
        return [*range(self.left, first_sent), *(first_sent + own for own in sorted(self.to_send))]

    def copy(self) -> Self:
        twin = copy.copy(self)
        for name, own in vars(self).items():
            if isinstance(own, list | set):
                vars(twin)[name] = own.copy()
        twin.stacks = [stack.copy() for stack in self.stacks]
        return twin

    @property
    def cost(self) -> tuple[int, ...]:
        *work, late, finish = super().cost
        return *work, late + self.held_up + sum(self.overrun), finish

    @property
    def is_done(self) -> bool:
        is_due = self.to_receive or self.to_send or any(self.to_serve)
        return not is_due and is_done(self._problem, self)

    def permits(self, step: Step) -> bool:
        """Whether a visit or an event would keep every rule."""
        if not isinstance(step, Event):
            return self.allows(*step)
        (sort, item, track, cuts), day = step, self._day
        if sort == Sort.RECEIVE:
            is_its_own = item in self.to_receive and track in day.arrivals[item].tracks
            return is_its_own and not self.stacks[track]
        if sort == Sort.SEND:
            train = day.departures[item].train
            is_its_own = item in self.to_send and track in train.tracks
            return is_its_own and is_whole(self._problem, train, track, self.stacks[track])
        operation = day.operations[item]
        return (
            track in operation.tracks
            and 0 < len(cuts) == len(set(cuts) & set(self.servable(item, track)))
            and self._wagons(cuts) <= operation.at_once
            and self._by_kind(cuts) <= self.to_serve[item]
        )

    def servable(self, operation: int, track: int) -> list[int]:
        """The cuts on a siding, from the back, that an operation could serve."""
        after = self._day.operations[operation].after
        return [cut for part in self._parts(track) for cut in self.stacks[part] if cut in after]

    def make(self, step: Step) -> None:
        """For the rules, ask `permits` first."""
        if not isinstance(step, Event):
            self.visit(*step)
            return
        self.steps.append(step)
        carry_out = (self._receive, self._operate, self._send)[step.sort]
        carry_out(step)

    def _receive(self, event: Event) -> None:
        arrival, track = self._day.arrivals[event.item], event.track
        start = self._start(track, arrival.ticks, arrival.at)
        self.to_receive.remove(event.item)
        self.held_up += start - arrival.at
        self.stacks[track] += arrival.cuts if self._problem.is_far(track) else arrival.cuts[::-1]
        self._take_room(track, self._size(arrival.cuts))
        self._keep(track, start + arrival.ticks, arrival.cuts)

    def _operate(self, event: Event) -> None:
        operation, served = self._day.operations[event.item], set(event.cuts)
        ticks = operation.ticks + operation.ticks_each * self._wagons(served)
        end = self._start(event.track, ticks) + ticks
        self.to_serve[event.item] -= self._by_kind(served)
        if operation.due is not None:
            self.overrun[event.item] = max(self.overrun[event.item], end - operation.due)
        for part in self._parts(event.track):
            if own := served.intersection(stack := self.stacks[part]):
                stack[:] = [operation.after[cut] if cut in own else cut for cut in stack]
                self._keep(part, end, own)

    def _send(self, event: Event) -> None:
        departure, track = self._day.departures[event.item], event.track
        start = self._start(track, self._clock.handover)
        self.to_send.remove(event.item)
        self.held_up += 0 if departure.due is None else max(0, start - departure.due)
        self._take_room(track, -self._size(self.stacks[track]))
        self.stacks[track].clear()
        self._keep(track, max(start + self._clock.handover, departure.leaves), ())

    def _after_visit(self, track: int, uncoupled: Sequence[int]) -> None:
        self.steps.append(self.visits[-1])
        self._keep(track, self.now, uncoupled)

    def _start(self, track: int, ticks: int, earliest: int = 0) -> int:
        closures = self._clock.closures.get(track, ())
        return clear_of(closures, max(earliest, self.opens[track]), ticks)

    def _keep(self, track: int, end: int, placed: Iterable[int]) -> None:
        """A visit or an event keeps a track until its `end`, and has placed or served some cuts."""
        problem, left = self._problem, self.left
        self.touched[track] = end
        for part in self._parts(track):
            self.opens[part] = end
        if track == problem.assembly:
            self._let_leave(end)
        for number in {problem.order_of.get(cut) for cut in placed}:
            if number is not None:
                late = end - self._orders[number].due
                self.lateness[number] = max(self.lateness[number] or 0, late)
        for number in problem.orders_on.get(track, ()):
            due, train, _ = self._orders[number]
            if train is not None and left <= train < self.left:
                self.lateness[number] = max(0, end - due)
            elif train is not None and train >= len(problem.leaving):
                times = (self.touched[t] for t in self.tracks_holding(problem.trains[train]))
                lateness = (0 if time is None else max(0, time - due) for time in times)
                self.lateness[number] = min(lateness, default=None)

    def _parts(self, track: int) -> Iterator[int]:
        """A fixed cut parts a through siding into two tracks."""
        yield track
        network = self._problem.network
        if network and (other := network.sharing[track]) is not None:
            yield other

    def _wagons(self, cuts: Iterable[int]) -> int:
        return sum(map(self._problem.wagons.__getitem__, cuts))

    def _by_kind(self, cuts: Iterable[int]) -> int:
        return self._wagons(cut for cut in cuts if self._day.stop[cut] is None)


def after_steps(problem: FreeProblem, plan: Iterable[Step]) -> DayRows:
    rows = DayRows(problem)
    for step in plan:
        rows.make(step)
    return rows


def after_steps_if_legal(problem: FreeProblem, plan: Iterable[Step]) -> DayRows | None:
    """None if one of the steps breaks a rule."""
    rows = DayRows(problem)
    for step in plan:
        if not rows.permits(step):
            return None
        rows.make(step)
    return rows
