"""A model holds only so many visits. This is what is known of the plans within that, and beyond.

Only *lean* plans count. Visits running to one end, with no train leaving in between, can be made
as one: that leaves the same yard sooner, and to be sooner is never worse. If they leave the yard as
it was, then in a tree with no clock they can be left out. Otherwise the first stays, and a second
undoes it. Off a tree, the way by that end may be shorter than the direct route, or the only one
with headroom. With a clock, it may bring the locomotive near a track before that opens.

A lean plan has no other repeats, and for every plan there is a lean one that is no worse in any
count and no longer.

In a day, an event depends only on what came before it on its own siding. So a lean plan lists each
event straight after that, and those with nothing before them first, siding by siding. An event
between two visits to one end keeps them apart, as a train that leaves does. To be sooner is never
worse with breaks and closures either: a span that may start earlier does not start later.

A side constraint may forbid the lean plan and allow the other. So with one, every repeat counts.
Events are still listed leanly, as that changes neither the plan nor what a constraint sees of it.
"""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from planner.ir.free import facts
from planner.ir.free.couplings import visits_to_recouple
from planner.ir.free.day import Event, Sort, Step, Steps
from planner.ir.free.errands import errands
from planner.ir.free.problem import FINISH, LATE, FreeProblem

MOST_VISITS = 1_000
"""No model is built for more."""


class Horizon(NamedTuple):
    """The lean plans with so many visits, or all such plans under side constraints."""

    fewest: int
    most: int


class LowerBounds:
    """What a plan must cost, given how long it is."""

    def __init__(self, problem: FreeProblem) -> None:
        self._problem = problem
        self._simple = facts.lower_bound(problem)
        self.fewest = max(self._simple[0], 0 if problem.day else visits_to_recouple(problem))
        self._partings = len(problem.leaving) + most_events(problem)
        runs = problem.distance[~np.eye(problem.ends, dtype=bool)]
        # Under side constraints, any number of visits may be to the end of the one before.
        self._shortest_run = int(runs.min()) if runs.size and not problem.side else 0
        self._lightest = min(problem.wagons, default=0)

    def at(self, visits: int) -> tuple[int, ...]:
        """No lean plan of that many visits, or more, costs less in any one number.

        A visit with no string couples, so the next hauls a cut; and the last hauls one too.
        A string always reverses. Each visit is to another end, but for the first, those after a
        departure or an event and, with a network or a clock, up to half that undo the one before.
        A long plan may be on time, so lateness does not grow with the visits.
        """
        problem, loaded = self._problem, (visits + 1) // 2
        network, clock = problem.network, problem.clock
        runs = (loaded if problem.is_extended else visits) - 1 - self._partings
        reversals = loaded + (visits - loaded) * (network.fewest_reversals if network else 1)
        counts = visits, loaded * self._lightest, runs * self._shortest_run, reversals, 0, 0
        least = [visits, *map(max, self._simple[1:], counts[1:])]
        if clock:
            least[FINISH] = max(least[FINISH], clock.work(*least[:LATE]))
        return tuple(least)

    def enough_for(self, known: Iterable[int]) -> int | None:
        """The fewest visits past which no plan beats a known cost; None if over `MOST_VISITS`."""
        rank = self._problem.rank
        goal, lengths = rank(known), range(max(self.fewest - 1, 0), MOST_VISITS + 1)
        return next((most for most in lengths if rank(self.at(most + 1)) >= goal), None)


def upper_bound(problem: FreeProblem, visits: int) -> tuple[int, ...]:
    """No plan of that many visits, or fewer, costs more in any one number."""
    longest = sum(problem.wagons)
    if problem.pull_limit is not None:
        # Only the string at the start may be over the limit.
        cuts = zip(problem.wagons, problem.size, strict=True)
        pulled = max(problem.pull_limit * wagons // size for wagons, size in cuts)
        longest = max(min(longest, pulled), sum(problem.wagons[cut] for cut in problem.holding))
    metres, reversals = int(problem.distance.max()), 1
    if problem.network:
        routes = problem.network.routes
        metres, reversals = int(routes["metres"].max()), int(routes["reversals"].max())
    work = visits, visits * longest, visits * metres, visits * reversals
    if not (clock := problem.clock):
        return work[: problem.counts]
    finish = most_waiting(problem) + clock.work(*work)
    dues = errands(problem).dues if problem.day else [order.due for order in clock.orders]
    return *work, sum(max(0, finish - due) for due in dues if due is not None), finish


def most_waiting(problem: FreeProblem) -> int:
    """No visit or event ends later than this and the working time together.

    After the last time that the job names, a visit or event waits only for another to end.
    """
    clock, day = problem.clock, problem.day
    assert clock is not None
    times = [0, *clock.opens, *clock.leaves]
    times += (end for spans in (clock.breaks, *clock.closures.values()) for _, end in spans)
    ticks = len(problem.leaving) * clock.handover
    if day:
        times += (*(own.at for own in day.arrivals), *(own.leaves for own in day.departures))
        ticks += sum(own.ticks for own in day.arrivals) + len(day.departures) * clock.handover
        for own, (cuts, wagons) in zip(day.operations, _most_served(problem), strict=True):
            ticks += cuts * own.ticks + wagons * own.ticks_each
    return max(times) + ticks


def most_events(problem: FreeProblem) -> int:
    if not (day := problem.day):
        return 0
    return len(day.arrivals) + len(day.departures) + sum(cuts for cuts, _ in _most_served(problem))


def _most_served(problem: FreeProblem) -> Iterator[tuple[int, int]]:
    """By operation: the cuts and the wagons."""
    day = problem.day
    assert day is not None
    stopping = [form for cut in day.first_forms for form in day.after_stops(cut)]
    for number, operation in enumerate(day.operations):
        stops = [problem.wagons[form] for form in stopping if day.stop[form] == number]
        by_kind = [problem.wagons[form] for form in operation.after if day.stop[form] is None]
        picked = operation.wagons // min(by_kind) if by_kind else 0
        yield len(stops) + picked, sum(stops) + operation.wagons


def siding_of(problem: FreeProblem, track: int) -> int:
    """The first of the tracks into which a fixed cut parts a siding. They are kept together."""
    other = problem.network.sharing[track] if problem.network else None
    return track if other is None else min(track, other)


def possible_events(problem: FreeProblem) -> list[Event]:
    """Without the cuts that an operation serves."""
    day = problem.day
    assert day is not None
    tracks = (
        [own.tracks for own in day.arrivals],
        [own.tracks for own in day.operations],
        [own.train.tracks for own in day.departures],
    )
    return [
        Event(sort, number, track)
        for sort, own in zip(Sort, tracks, strict=True)
        for number, usable in enumerate(own)
        for track in usable
        if track == siding_of(problem, track)
    ]


def listed_leanly(problem: FreeProblem, plan: Iterable[Step]) -> Steps:
    """The same visits and events, with each event where a lean plan lists it."""
    last: dict[int, list[Step]] = {track: [] for track in range(problem.tracks)}
    runs = list(last.values())
    for step in plan:
        if isinstance(step, Event):
            siding = siding_of(problem, step.track)
            last[siding].append(step._replace(track=siding))
        else:
            runs.append([step])
            last[siding_of(problem, problem.track_at(step[0]))] = runs[-1]
    return tuple(chain(*runs))


def most_foreseen(problem: FreeProblem) -> int:
    """No model's lower bound on the visits still to come is ever higher."""
    if problem.day:
        # No cut need have one form in one place twice, so this covers the time of its way too.
        return max(map(len, errands(problem).forms), default=1) * (problem.tracks + problem.ends)
    return problem.cuts + 2 * problem.tracks + len(problem.leaving)
