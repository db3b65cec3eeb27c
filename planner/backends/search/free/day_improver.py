"""One worker's search for good plans of a day.

Beam passes of growing width come first. In the time that is left, the best plan is cut, at ever
later places, and finished afresh. There are two methods. One pass can plan the events and the
shunting together, which is far better on most stations. But its estimate knows little of zones and
barrier wagons. So the dispatcher may also choose the tasks, with a pass of the usual kind for each.
"""

import math
import random
import time
from collections.abc import Callable
from functools import partial
from typing import NoReturn

from attrs import evolve

from planner.backends.crew.allocation import Itinerary, allocate, narrowed
from planner.backends.crew.assignment import Assignment
from planner.backends.crew.dispatching import Dispatcher
from planner.backends.crew.shunting import Shunter
from planner.backends.crew.timetable import Timetable
from planner.backends.run import Run
from planner.backends.search.free.beam_pass import BeamPass, DayPass
from planner.backends.search.free.day_tables import DayTables
from planner.backends.search.free.finishing import Slices
from planner.backends.search.free.heuristic import BeamTables
from planner.backends.search.free.solving import WORK_IN_A_SECOND
from planner.backends.search.free.weights import HURRIED, Weights, weights_for, weights_for_day
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.day import DayRows, after_steps
from planner.ir.free.problem import LATE, FreeProblem, Visits
from planner.ir.free.rule import after, is_done, without_repeats

_WORK_PER_CUT = 10_000
"""Of the Python around a pass."""
_WORK_OF_A_POLL = 15_000

_Method = Callable[[DayRows, int, random.Random | None], Slices[DayRows]]
"""Carries on from some rows, at a width and perhaps with random choices, as far as it can."""


class DayImprover:
    def __init__(self, problem: FreeProblem, run: Run, tuning: FreeTuning, number: int) -> None:
        self._problem, self._run, self._tuning, self._number = problem, run, tuning, number
        self._chance, self._times = random.Random(run.seed * 1024 + number), Timetable(problem)
        self._shunter = Shunter(problem, self._polled, self._searched_task)
        self._task_width = 1
        self._ranks: dict[_Method, tuple[float, ...]] = dict.fromkeys(
            (self._together, self._by_tasks), (math.inf,)
        )
        """By method: that of its best plan from the start."""
        self._hurry, self._began, self._work_done = 1.0, time.perf_counter(), 0
        assert problem.day is not None
        sizes = {
            (kind, n)
            for kind, n in zip(problem.day.kind, problem.wagons, strict=True)
            if kind is not None
        }
        self._has_sums = len(sizes) > len(dict(sizes))
        """Whether cuts of one kind differ in their wagons, so that a choice may leave no way on."""

    def search(self) -> Slices[NoReturn]:
        tuning, chance, work_each = self._tuning, self._chance, {}
        for method in self._ranks:
            width, is_noisy = tuning.first_width_in_a_day, bool(self._number)
            while True:
                before = self._work_done
                rows = yield from self._finish(method, DayRows(self._problem), width, is_noisy)
                rank = self._problem.rank(rows.cost) if rows.is_done else (math.inf,)
                self._ranks[method], is_noisy = min(self._ranks[method], rank), True
                work_each[method] = (self._work_done - before) / width
                wider = min(tuning.width_growth * width, self._affordable() / work_each[method])
                is_behind = self._ranks[method] > min(self._ranks.values())
                if wider < 1.5 * width or wider > tuning.widest_in_a_day or is_behind:
                    break
                width = int(wider)
        better, worse = sorted(self._ranks, key=self._ranks.__getitem__)
        while True:
            method = worse if chance.random() < tuning.other_method else better
            kept, share = self._cut()
            wide = min(self._affordable() / work_each[method] / share, tuning.widest_in_a_day)
            yield from self._finish(method, kept, max(1, int(wide * chance.uniform(0.3, 1))), True)

    def _used_and_left(self) -> tuple[float, float]:
        """In units of this worker's work. With no limit, it goes on as if half were used."""
        run, used = self._run, self._work_done
        if run.work_limit < math.inf:
            return used, (run.work_limit - run.work_done) * WORK_IN_A_SECOND / run.workers
        if run.seconds_left == math.inf or self._problem.cuts <= self._tuning.most_cuts_proved:
            return used, used
        return used, run.seconds_left * used / (time.perf_counter() - self._began)

    def _affordable(self) -> float:
        used, left = self._used_and_left()
        return min((used + left) * self._tuning.share_of_a_pass, left * self._tuning.main_share)

    def _cut(self) -> tuple[DayRows, float]:
        """The start of the best plan, and the share of the plan that follows it.

        Only a change before the first late order can help that order. Otherwise the cut moves on
        with the time that is used, as a pass from far back seldom beats all later improvements.
        """
        best, rows, chance = self._run.best, DayRows(self._problem), self._chance
        if best is None:
            return rows, 1
        used, left = self._used_and_left()
        plan, minds = best.placement, any(stage[LATE] for stage in self._problem.stages)
        kept = len(plan) * min(0.95, used / max(1, used + left) + chance.uniform(-0.4, 0.1))
        if left == used:
            kept = len(plan) * chance.uniform(-0.2, 0.9)
        if minds and chance.random() < self._tuning.mend_late:
            late = []
            for at, step in enumerate(plan):
                before = rows.cost[LATE]
                rows.make(step)
                late += [at] * (rows.cost[LATE] > before)
            if late:
                kept = (
                    chance.choice([late[0], *late])
                    - chance.uniform(0.2, 1) * self._tuning.steps_before_late
                )
        kept = max(0, int(kept))
        return after_steps(self._problem, plan[:kept]), 1 - kept / max(1, len(plan))

    def _weights(self, is_noisy: bool) -> Weights:
        noise = self._tuning.day_noise * is_noisy
        return {
            name: own
            * self._chance.lognormvariate(0, noise)
            * (self._hurry if name in HURRIED else 1)
            for name, own in weights_for_day(self._problem).items()
        }

    def _finish(
        self, method: _Method, rows: DayRows, width: int, is_noisy: bool
    ) -> Slices[DayRows]:
        # First, or a caller that only tries again might never pause.
        yield self._counted(_WORK_PER_CUT * (self._problem.cuts + 20))
        rows = yield from method(rows, width, self._chance if is_noisy else None)
        if rows.is_done:
            self._run.report_plan(tuple(rows.steps), rows.cost)
        return rows

    def _together(self, rows: DayRows, width: int, chance: random.Random | None) -> Slices[DayRows]:
        """At each stall the dispatcher does a task, or more if there have been many."""
        problem, tuning, late = self._problem, self._tuning, rows.cost[LATE]
        weights = self._weights(chance is not None)
        is_narrowed = self._has_sums and self._chance.random() < tuning.narrowed_share
        reach, trains = int(chance.expovariate(2)) if chance else 0, len(problem.trains)
        for stalls in range(tuning.most_stalls + trains):
            if not (itineraries := self._allocated(rows, chance)):
                break
            own = narrowed(problem, itineraries) if is_narrowed else problem
            beam = DayPass(
                DayTables(own, rows, self._times, itineraries, tuning, reach), weights, width
            )
            while not beam.work(tuning.beam_slice):
                yield self._counted(tuning.beam_slice)
            yield self._counted(beam.work_done % tuning.beam_slice + _WORK_PER_CUT * problem.cuts)
            stalled, tasks = beam.steps(), tuning.more_help ** (stalls / (1 + trains / 5))
            rows = yield from self._by_tasks(stalled, width, None, tasks)
            if rows.is_done or len(rows.steps) == len(stalled.steps):
                break
        change = tuning.more_hurry if rows.cost[LATE] > late else tuning.less_hurry
        self._hurry = min(max(self._hurry * change, 1 / tuning.most_hurry), tuning.most_hurry)
        return rows

    def _by_tasks(
        self, rows: DayRows, width: int, chance: random.Random | None, most: float = math.inf
    ) -> Slices[DayRows]:
        if rows.is_done or (itineraries := self._allocated(rows, chance)) is None:
            return rows
        self._task_width = min(width, self._tuning.widest_for_a_task)
        is_strict = self._has_sums and chance is not None and chance.random() < 0.5
        varied = chance if self._chance.getrandbits(1) else None
        dispatcher = Dispatcher(self._shunter, rows, self._times, itineraries, is_strict, varied)
        while most >= 1 and not dispatcher.rows.is_done:
            before, most = self._work_done, most - 1
            is_stuck = not dispatcher.next_task()
            yield self._work_done - before
            if is_stuck:
                break
        return dispatcher.rows

    def _allocated(self, rows: DayRows, chance: random.Random | None) -> list[Itinerary] | None:
        varied = chance if self._has_sums and self._chance.getrandbits(1) else None
        return allocate(self._problem, rows, self._times, varied)

    def _searched_task(self, task: FreeProblem, assignment: Assignment, plan: Visits) -> Visits:
        """The crew's plan, unless a pass finds a better one."""
        tuning, noise = self._tuning, partial(self._chance.gauss, 0, self._tuning.noise)
        self._counted(_WORK_PER_CUT * (task.cuts + 20))
        if len(plan) <= 2:
            return plan
        weights = {name: own + noise() for name, own in weights_for(task).items()}
        # The handicap is tuned on whole jobs, and not known to help a single task.
        tables = BeamTables(assignment, evolve(tuning, handicap=0))
        beam = BeamPass(tables, weights, self._task_width, 2 * len(plan))
        while not beam.work(tuning.beam_slice) and not self._run.stopped:
            pass
        self._counted(beam.work_done)
        found = after(task, without_repeats(task, beam.plan()))
        is_better = is_done(task, found) and task.rank(found.cost) < task.rank(
            after(task, plan).cost
        )
        return tuple(found.visits) if is_better else plan

    def _polled(self) -> bool:
        """The crew asks whether to stop at each of its steps, which so measures its work."""
        self._counted(_WORK_OF_A_POLL)
        return self._run.stopped

    def _counted(self, amount: int) -> int:
        self._work_done += amount
        return amount
