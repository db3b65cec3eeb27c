"""One worker's simulated annealing: cycles of cooling, each longer than the last."""

import math
from itertools import chain

import numpy as np

from planner.backends.run import Incumbent, Run
from planner.backends.search.trips.cooling import TYPICAL, Cooling, Cycle, Setting
from planner.backends.search.trips.kernels.annealing import ANNEALING_STATE, STEP, Annealer, anneal
from planner.backends.search.trips.kernels.prices import Prices
from planner.backends.search.trips.kernels.yard_state import INFINITY, TRIP
from planner.backends.search.trips.layout import Layout, report_plan


class Improver:
    def __init__(self, layout: Layout, run: Run, number: int) -> None:
        problem = layout.problem
        self._layout, self._tuning, self._run = layout, layout.tuning, run
        self._yard = layout.yard()
        self._cooling = Cooling(problem, layout.tuning)
        self._annealer = Annealer(
            steps=np.zeros(layout.most_moves, STEP),
            log=np.zeros(problem.trips + 1, TRIP),
            step_of=np.zeros(problem.cuts, np.int64),
            vacated=np.zeros(4, np.int64),
            state=np.zeros(1, ANNEALING_STATE),
            stages=np.array([(*stage, INFINITY) for stage in problem.stages], np.int64),
            best=np.zeros(layout.most_moves, np.int64),
            best_log=np.zeros(problem.trips + 1, TRIP),
        )
        self._state = state = self._annealer.state[0]
        state["random"] = (run.seed * 1024 + number) * 0x9E3779B97F4A7C15 % 2**62
        state["drops"], state["wagons"], state["metres"] = layout.caps
        state["typical"] = TYPICAL
        self._cycle = Cycle(number, self._tuning.first_cycle * self._cooling.choices)
        self._polishing: bool | None = None
        self._best, self._worked_at_success = run.best, 0
        self.retired = problem.sidings < 2

    @property
    def time_share(self) -> float:
        """From 1 down to 0, as work goes on long past the last time that any plan got better."""
        patience = max(self._tuning.patience * self._worked_at_success, self._cooling.ample_work)
        return min(1.0, patience / max(1, int(self._yard.now[0]["work"])))

    def work(self, amount: int) -> None:
        now, cycle = self._yard.now[0], self._cycle
        guide = self._apply(self._cooling.setting(cycle))
        before = int(now["work"])
        until = before + min(amount, cycle.length // self._tuning.steps_of_cooling + 1)
        anneal(self._yard, guide, self._annealer, until)
        if self._state["improved"]:
            self._state["improved"] = 0
            report_plan(self._run, self._annealer.best, self._annealer.best_log)
        self.retired = bool(now["overflowed"])
        if self._run.best is not self._best:
            self._best, self._worked_at_success = self._run.best, int(now["work"])
        cycle.advance(int(now["work"]) - before)
        if cycle.progress >= 1:
            # The clock would make one worker's plans differ from run to run.
            seconds_left = self._run.seconds_left if self._run.workers > 1 else math.inf
            self._cycle = cycle.next(seconds_left, self._tuning.cycle_growth)
            self._polishing = None

    def _apply(self, setting: Setting) -> Prices:
        """Set the temperature and rates, and return the prices that guide its choices."""
        state, cooling, tuning = self._state, self._cooling, self._tuning
        rates = cooling.rates(setting.focus, setting.stage_ratio)
        state["per_drop"], state["per_wagon"], state["per_metre"] = rates
        state["per_excess"] = TYPICAL * setting.stage_ratio**setting.focus
        state["per_violation"] = (
            state["per_excess"] * tuning.violation_price / cooling.typical_slots
        )
        state["temperature"] = TYPICAL * setting.temperature
        if setting.polishing != self._polishing:
            self._polishing = setting.polishing
            self._start_from(None if setting.afresh else self._run.best)
        drop, wagon, metre = map(round, cooling.rates(setting.focus, tuning.guide_ratio))
        return self._layout.prices((drop, wagon, metre))

    def _start_from(self, best: Incumbent | None) -> None:
        sidings = [] if best is None else list(chain(*best.placement))
        self._state["has_plan"] = 0
        self._state["warm_start"] = 0 < len(sidings) <= len(self._annealer.best)
        if self._state["warm_start"]:
            self._annealer.best[: len(sidings)] = sidings
