"""Looks for any plan at all, where the crew's rule has found none.

Such a job is short of room, so the choices matter more than the cost. Each attempt takes new ones,
mostly from the exact assignment, and tries the rule that makes room and then a narrow beam.
"""

import random
from itertools import count

from planner.backends.crew.assignment import (
    Assignment,
    NoEndingError,
    Strategy,
    assign,
    assign_exactly,
    strategies,
)
from planner.backends.crew.making_room import plan_making_room
from planner.backends.run import Run
from planner.backends.search.free.finishing import Finisher, Slices
from planner.backends.search.free.weights import Weights, weights_for
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.problem import FreeProblem, Visits
from planner.ir.free.rule import Rows, after

_WORK_PER_CUT = 60_000


def first_plan(
    problem: FreeProblem, run: Run, tuning: FreeTuning, chance: random.Random
) -> Slices[Assignment | None]:
    """Goes on until the run has a plan. Returns the choices that led to it, if they were its own.

    Raises `NoEndingError` if the job is proved to have none.
    """
    choices, weights = strategies(problem), weights_for(problem)
    finisher, width = _PersistentFinisher(problem, run, tuning, chance), float(tuning.rescue_width)
    for attempt in count():
        yield _WORK_PER_CUT * problem.cuts + 1
        if run.best is not None:
            break
        strategy = choices[attempt % len(choices)]
        assignment = assign_exactly(problem, run, chance, strategy)
        assignment = assignment or assign(problem, chance, strategy)
        if assignment is None:
            continue
        plan, is_done = plan_making_room(assignment, lambda: run.stopped, chance)
        if is_done:
            run.report_plan(plan, after(problem, plan).cost)
        else:
            noisy = {
                name: own + chance.gauss(0, tuning.rescue_noise) for name, own in weights.items()
            }
            yield from finisher.by_beam((), assignment, noisy, int(width))
            for _ in range(tuning.retreats):
                if run.best is None:
                    yield from finisher.after_retreat(assignment.strategy, noisy, int(width))
            width = min(width * tuning.rescue_growth, tuning.rescue_widest)
        if run.best is not None:
            return assignment
    return None


class _PersistentFinisher(Finisher):
    """At a stall it varies its choices, and lets the rule that makes room go as far as it can."""

    def __init__(
        self, problem: FreeProblem, run: Run, tuning: FreeTuning, chance: random.Random
    ) -> None:
        super().__init__(problem, run, tuning)
        self._chance = chance

    def after_retreat(self, strategy: Strategy, weights: Weights, width: int) -> Slices[float]:
        """An attempt often fails late, with cuts in hand that it can leave nowhere. So keep its
        first part, up to a visit that emptied the string, and go on from there.
        """
        tried, rows, kept = self._rows.visits, Rows(self._problem), 0
        share = self._chance.uniform(self._tuning.least_kept, 1)
        for end, cuts in tried[: int(len(tried) * share)]:
            rows.visit(end, cuts)
            kept = kept if rows.string else len(rows.visits)
        plan = tuple(tried[:kept])
        return self.by_beam(plan, self._reassign(self.rest(plan), strategy), weights, width)

    def _reassign(self, rest: FreeProblem, strategy: Strategy) -> Assignment | None:
        is_greedy = self._chance.random() < self._tuning.share_greedy
        if is_greedy and (plain := assign(rest, strategy=strategy)):
            return plain
        try:
            return assign_exactly(rest, self._run, self._chance, strategy)
        except NoEndingError:
            return None

    def _help(self, rest: FreeProblem, strategy: Strategy, visits: float) -> Visits:
        if self._chance.getrandbits(1):
            return super()._help(rest, strategy, visits)
        assignment = self._reassign(rest, self._chance.choice(strategies(rest)))
        if assignment is None:
            return ()
        return plan_making_room(assignment, lambda: self._run.stopped, self._chance)[0]
