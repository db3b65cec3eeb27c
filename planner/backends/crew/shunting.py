"""Poses one task of a day as a job without events, and has the crew's rule do it."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from itertools import chain
from types import MappingProxyType
from typing import Any, NamedTuple

from attrs import evolve

from planner.backends.crew.assignment import Assignment
from planner.backends.crew.attempts import plan_by_rule
from planner.ir.free.day import DayRows
from planner.ir.free.fields import of_cuts
from planner.ir.free.problem import Clock, Consist, FreeProblem, Visits


class Goal(NamedTuple):
    """The `trains` stand on their tracks, and the cuts in `ends_on` on one of theirs."""

    trains: Sequence[Consist] = ()
    groups: Mapping[int, int | None] = MappingProxyType({})
    """By cut that the trains may take."""
    ends_on: Mapping[int, tuple[int, ...]] = MappingProxyType({})
    is_last: bool = False
    """Nothing is to follow, so no track need be spared."""


class Shunter:
    """`improve` may give a better plan for a task, from the crew's plan and its choices."""

    def __init__(
        self,
        problem: FreeProblem,
        stopped: Callable[[], bool],
        improve: Callable[[FreeProblem, Assignment, Visits], Visits] = lambda _, __, plan: plan,
    ) -> None:
        assert problem.day is not None
        assert problem.clock is not None
        self._improve, self.closures = improve, problem.clock.closures
        opens, ticks = (0,) * problem.tracks, problem.clock.ticks
        self._standstill = Clock(ticks=ticks, opens=opens, handover=0, leaves=(), orders=())
        """A task minds its work alone. The times are the dispatcher's concern."""
        self.problem, self._day, self._stopped = problem, problem.day, stopped
        self._sidings = tuple(problem.sidings)
        self._without = cache(lambda own, barred: tuple(t for t in own if t not in barred))
        self._arriving_stops = [self._stops(own.cuts) for own in self._day.arrivals]

    def _stops(self, cuts: Iterable[int]) -> set[int | None]:
        return {self._day.stop[form] for cut in cuts for form in self._day.after_stops(cut)}

    def working(self, rows: DayRows) -> set[int]:
        """The tracks that an event or a train that leaves may still need."""
        problem, day, present = self.problem, self._day, [*chain(*rows.stacks), *rows.string]
        arrivals = [day.arrivals[number] for number in rows.to_receive]
        stops = self._stops(present).union(*map(self._arriving_stops.__getitem__, rows.to_receive))
        operations = (own for n, own in enumerate(day.operations) if rows.to_serve[n] or n in stops)
        return {
            *(track for own in arrivals for track in own.tracks),
            *(track for own in operations for track in own.tracks),
            *(track for number in rows.to_send for track in day.departures[number].train.tracks),
            *(track for own in problem.leaving[rows.left :] for track in own.tracks),
        }

    def reach(self, rows: DayRows, goal: Goal, finished: Collection[int]) -> DayRows | None:
        """The yard once the goal is reached; None if the crew is stuck. `rows` stay as they are.

        The crew first keeps off the tracks that are busy or will be needed. It is only if it
        cannot that it parks there, since it might lock itself in.
        """
        own = {track for train in goal.trains for track in train.tracks}
        own.update(*goal.ends_on.values())
        wanted = goal.groups.keys() | goal.ends_on.keys()
        sources = {track for track, stack in enumerate(rows.stacks) if not wanted.isdisjoint(stack)}
        busy = {track for track, time in enumerate(rows.opens) if time > rows.now}
        spared = frozenset({*busy, *self.working(rows), self.problem.assembly, *finished})
        # A closure counts from when it is nearer than it is long, as cuts left there would be lost.
        closing = (
            track
            for track, spans in self.closures.items()
            if any(2 * start - end <= rows.now < end for start, end in spans)
        )
        tiers = spared.union(closing), spared, frozenset(finished)
        for barred in dict.fromkeys(tiers[-1:] if goal.is_last else tiers):
            part = self._part(rows, goal, barred, barred - own - sources)
            if found := plan_by_rule(part, self._stopped):
                later = rows.copy()
                for visit in self._improve(part, *found):
                    if not later.allows(*visit):
                        break
                    later.visit(*visit)
                else:
                    if later.left == rows.left or own == {self.problem.assembly}:
                        return later
        return None

    def _part(
        self, rows: DayRows, goal: Goal, barred: frozenset[int], hidden: frozenset[int]
    ) -> FreeProblem:
        """Nothing is parked on the `barred` tracks, and the cuts on the `hidden` are left out."""
        problem = self.problem
        stacks = [[] if track in hidden else stack for track, stack in enumerate(rows.stacks)]
        kept = [*chain(*stacks), *rows.string]
        number = {cut: index for index, cut in enumerate(kept)}
        of_trains = barred.difference(*(train.tracks for train in goal.trains))
        cleared = {track for train in goal.trains for track in train.tracks}
        # A cut that has been delivered on time is put back if it is lifted.
        delivered = {
            cut: (track,)
            for track, stack in enumerate(stacks)
            for cut in stack
            if cut in problem.order_of
            and track in problem.ends_on[cut]
            and track not in cleared | barred
        }
        ends_on = {**delivered, **goal.ends_on}

        def allowed(cut: int) -> tuple[int, ...]:
            others = of_trains if cut in goal.groups else barred
            return self._without(problem.allowed[cut], others.difference(ends_on.get(cut, ())))

        fields: dict[str, Any] = of_cuts(problem, kept) | {
            "group": tuple(map(goal.groups.get, kept)),
            "allowed": tuple(map(allowed, kept)),
            "ends_on": tuple(ends_on.get(cut, self._sidings) for cut in kept),
        }
        return evolve(
            problem,
            **fields,
            stacks=tuple(tuple(map(number.__getitem__, stack)) for stack in stacks),
            start=rows.place,
            holding=tuple(map(number.__getitem__, rows.string)),
            leaving=(),
            staying=tuple(goal.trains),
            clock=self._standstill,
            day=None,
            stages=((*self._standstill.ticks, 0, 0),),
        )
