"""Carries a plan on to the end of the job: by beam passes, and by the crew's rule at a stall."""

import math
from collections.abc import Generator, Mapping
from typing import TypeVar

from planner.backends.crew.assignment import Assignment, Strategy, assign
from planner.backends.crew.rule import crew_plan
from planner.backends.run import Run
from planner.backends.search.free.beam_pass import BeamPass, widest
from planner.backends.search.free.heuristic import BeamTables
from planner.backends.search.free.polishing import polished
from planner.backends.search.free.weights import Weights
from planner.backends.search.free.window import opening, window
from planner.backends.search.tuning import FreeTuning
from planner.domain.cost import counts_of
from planner.ir.free.problem import FINISH, LATE, FreeProblem, Visits
from planner.ir.free.rule import Rows, after, is_done, what_is_left, without_repeats

_Answer = TypeVar("_Answer")
Slices = Generator[int, None, _Answer]
"""Work that yields the amount of each slice, in the kernels' units, and then returns an answer."""

_WORK_PER_CUT = 6_000
"""Of the Python around a pass."""


class Finisher:
    """Offers the run every plan that it comes upon."""

    def __init__(self, problem: FreeProblem, run: Run, tuning: FreeTuning) -> None:
        self._problem, self._run, self._tuning = problem, run, tuning
        self._beam_work, self._rows = 0, Rows(problem)
        self._haste: dict[int, float] = {}
        self.last_plan: Visits = ()
        """The last whole plan that it came to."""

    def rest(self, plan: Visits) -> FreeProblem:
        return what_is_left(self._problem, self._after(plan)) if plan else self._problem

    def by_crew(self, assignment: Assignment | None) -> None:
        plan = crew_plan(assignment, lambda: self._run.stopped) if assignment else None
        if plan is not None:
            self._run.report_plan(plan, after(self._problem, plan).cost)

    def by_beam(
        self,
        plan: Visits,
        assignment: Assignment | None,
        weights: Weights,
        width: int,
        urgent: Mapping[int, float] | None = None,
    ) -> Slices[float]:
        """`assignment` is for what is left after the plan. `urgent` gives some orders more haste.
        No later visit makes them less late, so once they are done the beam is narrowed or, if it is
        later than the best plan already, given up.

        Returns the whole plan's leading value; infinite if it came to none.
        """
        stalls = unhelped = 0
        rest, tuning = self.rest(plan), self._tuning
        while stalls < tuning.most_stalls:
            # Before any way out, or a caller that only tries again would never pause.
            yield _WORK_PER_CUT * (rest.cuts + 20)
            if assignment is None:
                break
            strategy = assignment.strategy
            if urgent:
                more = yield from self._pass(assignment, weights, width, urgent)
                best = self._run.best
                if best and self._after(plan + more).cost[LATE] > counts_of(best.cost)[LATE]:
                    break
                arrived, urgent, width = True, None, 1 + width // tuning.narrower_once_done
            elif (part := window(rest, tuning)) and (of_part := assign(part, strategy=strategy)):
                more, arrived = opening(part, (yield from self._pass(of_part, weights, width, {})))
            else:
                more = yield from self._pass(assignment, weights, width, {})
                arrived = self._is_done(plan + more)
            plan += more
            if not arrived:
                visits = tuning.crews_visits * tuning.more_help**stalls
                helping = self._help(self.rest(plan), strategy, visits)
                plan, stalls, unhelped = plan + helping, stalls + 1, unhelped + (not helping)
            if self._is_done(plan):
                self._adjust_haste(plan)
                return (yield from self.polish(plan))
            if unhelped > (tuning.stalls_unhelped if self._run.best is None else 0):
                break
            rest = self.rest(plan)
            assignment = self._reassign(rest, strategy)
        return math.inf

    def polish(self, plan: Visits) -> Slices[float]:
        """Only a plan near the best is worth it, and not for much longer than it took to find."""
        problem, tuning = self._problem, self._tuning
        least = tuning.polish_work_if_extended if problem.is_extended else tuning.polish_work
        value, allowed, self._beam_work = self._offer(plan), self._beam_work + least, 0
        assert self._run.best is not None
        worth = tuning.worth_polishing_on_a_station if problem.network else tuning.worth_polishing
        if value <= worth * self._leading_value(counts_of(self._run.best.cost)):
            for work, better in polished(problem, plan, tuning):
                if better is not plan:
                    plan, value = better, self._offer(better)
                yield work
                if (allowed := allowed - work) < 0:
                    break
        return value

    def _reassign(self, rest: FreeProblem, strategy: Strategy) -> Assignment | None:
        """The choices for what is left after a stall, with the same strategy as before."""
        return assign(rest, strategy=strategy)

    def _help(self, rest: FreeProblem, strategy: Strategy, visits: float) -> Visits:
        assignment = self._reassign(rest, strategy)
        return (assignment and crew_plan(assignment, lambda: self._run.stopped, visits)) or ()

    def _is_done(self, plan: Visits) -> bool:
        return is_done(self._problem, self._after(plan))

    def _after(self, plan: Visits) -> Rows:
        """A plan grows stall by stall, so only its new visits are played."""
        if plan[: len(self._rows.visits)] != tuple(self._rows.visits):
            self._rows = Rows(self._problem)
        for end, count in plan[len(self._rows.visits) :]:
            self._rows.visit(end, count)
        return self._rows

    def _pass(
        self, assignment: Assignment, weights: Weights, width: int, urgent: Mapping[int, float]
    ) -> Slices[Visits]:
        best, tables = self._run.best, BeamTables(assignment, self._tuning)
        depth = 20 + (6 * tables.problem.cuts if best is None else 3 * len(best.placement) // 2)
        haste = self._haste | {n: self._haste.get(n, 0) + more for n, more in urgent.items()}
        beam = BeamPass(tables, weights, min(width, widest(tables, depth)), depth, haste)
        while not beam.work(self._tuning.beam_slice):
            yield self._tuning.beam_slice
            if urgent and (plan := beam.least_late([*urgent])) is not None:
                return plan
        self._beam_work += beam.work_done
        yield beam.work_done % self._tuning.beam_slice
        return beam.plan()

    def _adjust_haste(self, plan: Visits) -> None:
        """Like a Lagrange multiplier, an order's haste rises while it is late and falls if not."""
        tuning = self._tuning
        if any(any(stage[LATE:FINISH]) for stage in self._problem.stages):
            for order, late in enumerate(self._after(plan).lateness):
                haste = self._haste.get(order, tuning.usual_haste)
                more = min(haste + tuning.more_haste, tuning.most_haste)
                less = max(haste * tuning.less_haste, tuning.least_haste)
                self._haste[order] = more if late else less

    def _offer(self, plan: Visits) -> int:
        self.last_plan = plan = without_repeats(self._problem, plan)
        cost = after(self._problem, plan).cost
        self._run.report_plan(plan, cost)
        return self._leading_value(cost)

    def _leading_value(self, cost: tuple[int, ...]) -> int:
        """The first stage. Lateness alone is mostly 0 and tells little, so the finish is added."""
        first = self._problem.stages[0]
        if any(first[:LATE]) or any(first[FINISH:]):
            return self._problem.rank(cost)[0]
        return cost[LATE] + cost[FINISH]
