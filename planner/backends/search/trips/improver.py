"""One worker's local search: cycles of cooling, each longer than the last."""

import math
from itertools import chain

import numpy as np

from planner.backends.run import Incumbent, Run
from planner.backends.search.trips.cooling import GUIDE_LEAD, TYPICAL, Climate, Cooling, Cycle
from planner.backends.search.trips.kernels.annealing import MOOD, STEP, Annealer, anneal
from planner.backends.search.trips.kernels.board import NEVER, TRIP
from planner.backends.search.trips.kernels.prices import Prices
from planner.backends.search.trips.layout import Layout, report_plan

_FIRST_CYCLE = 200
"""Units of work for each blocker and siding."""

_STEPS_OF_COOLING = 20
_PATIENCE = 4
_FAULT_PRICE = 16
"""What a typical cut left where it may not stand weighs, in typical moves."""


class Improver:
    def __init__(self, layout: Layout, run: Run, number: int) -> None:
        problem = layout.problem
        self._layout, self._run = layout, run
        self._board = layout.board()
        self._cooling = Cooling(problem)
        self._annealer = Annealer(
            steps=np.zeros(layout.most_moves, STEP),
            log=np.zeros(problem.trips + 1, TRIP),
            step_of=np.zeros(problem.cuts, np.int64),
            vacated=np.zeros(4, np.int64),
            mood=np.zeros(1, MOOD),
            stages=np.array([(*stage, NEVER) for stage in problem.stages], np.int64),
            best=np.zeros(layout.most_moves, np.int64),
            best_log=np.zeros(problem.trips + 1, TRIP),
        )
        self._mood = mood = self._annealer.mood[0]
        mood["random"] = (run.seed * 1024 + number) * 0x9E3779B97F4A7C15 % 2**62
        mood["drops"], mood["wagons"], mood["metres"] = layout.caps
        mood["typical"] = TYPICAL
        self._cycle = Cycle(number, _FIRST_CYCLE * self._cooling.choices)
        self._polishing: bool | None = None
        self._best, self._worked_at_success = run.best, 0
        self.retired = problem.sidings < 2

    @property
    def hope(self) -> float:
        """From 1 down to 0, as work goes on long past the last time that any plan got better."""
        patience = max(_PATIENCE * self._worked_at_success, self._cooling.ample_work)
        return min(1.0, patience / max(1, int(self._board.now[0]["work"])))

    def work(self, amount: int) -> None:
        now, cycle = self._board.now[0], self._cycle
        guide = self._set(self._cooling.climate(cycle))
        before = int(now["work"])
        until = before + min(amount, cycle.length // _STEPS_OF_COOLING + 1)
        anneal(self._board, guide, self._annealer, until)
        if self._mood["improved"]:
            self._mood["improved"] = 0
            report_plan(self._run, self._annealer.best, self._annealer.best_log)
        self.retired = bool(now["full"])
        if self._run.best is not self._best:
            self._best, self._worked_at_success = self._run.best, int(now["work"])
        cycle.advance(int(now["work"]) - before)
        if cycle.progress >= 1:
            # The clock would make one worker's plans differ from run to run.
            self._cycle = cycle.next(self._run.seconds_left if self._run.workers > 1 else math.inf)
            self._polishing = None

    def _set(self, climate: Climate) -> Prices:
        """Bring the annealer to a climate, and return the prices that guide its choices."""
        mood, cooling = self._mood, self._cooling
        rates = cooling.rates(climate.focus, climate.lead)
        mood["per_drop"], mood["per_wagon"], mood["per_metre"] = rates
        mood["per_excess"] = TYPICAL * climate.lead**climate.focus
        mood["per_fault"] = mood["per_excess"] * _FAULT_PRICE / cooling.typical_slots
        mood["temperature"] = TYPICAL * climate.temperature
        if climate.polishing != self._polishing:
            self._polishing = climate.polishing
            self._start_from(None if climate.afresh else self._run.best)
        drop, wagon, metre = map(round, cooling.rates(climate.focus, GUIDE_LEAD))
        return self._layout.prices((drop, wagon, metre))

    def _start_from(self, best: Incumbent | None) -> None:
        sidings = [] if best is None else list(chain(*best.placement))
        self._mood["recorded"] = 0
        self._mood["given"] = 0 < len(sidings) <= len(self._annealer.best)
        if self._mood["given"]:
            self._annealer.best[: len(sidings)] = sidings
