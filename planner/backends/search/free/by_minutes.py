"""A second search, by the default objective, beside one whose own objective lets it wander.

The beam's estimate counts the work that is left in visits. Where a visit is nearly free, nothing
holds it to short plans, and a plan that was made for `minutes` is often better by its own measure.
"""

import math
import time

from attrs import evolve

from planner.backends.run import Run
from planner.backends.search.tuning import FreeTuning
from planner.domain.objective import Objective, Stage
from planner.ir.free.problem import FINISH, HAULED, LATE, METRES, REVERSALS, VISITS, FreeProblem


def visits_are_nearly_free(problem: FreeProblem, tuning: FreeTuning) -> bool:
    first = problem.stages[0]
    if any(first[LATE:]) or problem.stages == _default_stages(problem):
        return False
    own = first[VISITS] + sum(first[REVERSALS:LATE])
    wagons = max(1, sum(problem.wagons) / problem.tracks)
    metres = max(1, problem.distance[problem.assembly].mean())
    rest = first[HAULED] * wagons + first[METRES] * metres
    return bool(own < tuning.nearly_free * (own + rest))


class RunByMinutes(Run):
    """It ends with the `whole` run, and offers that each of its plans."""

    def __init__(self, problem: FreeProblem, whole: Run) -> None:
        self.problem, self._whole = evolve(problem, stages=_default_stages(problem)), whole
        super().__init__(
            self.problem,
            deadline=math.inf,
            clock=time.perf_counter,
            seed=whole.seed,
            on_better=lambda best: whole.report_plan(best.placement, best.cost),
        )

    @property
    def seconds_left(self) -> float:
        return self._whole.seconds_left


def _default_stages(problem: FreeProblem) -> tuple[Stage, ...]:
    """Only a job with a clock knows its timing. For any other, the default one stands in."""
    if problem.clock is None:
        return Objective(("minutes",), counts_reversals=problem.network is not None).stages
    late, finish = (tuple(int(n == count) for n in range(FINISH + 1)) for count in (LATE, FINISH))
    return late, finish, (*problem.clock.ticks, 0, 0)
