"""The annealer's schedule: its temperature, and what each criterion weighs, through a cycle.

Everything is measured in the price of a typical move, so one schedule serves every yard and
objective.
"""

import time
from itertools import pairwise

from attrs import frozen

from planner.backends.search.tuning import TripsTuning
from planner.ir import Problem

TYPICAL = 2**20
"""The price of moving an average cut an average distance, in the stage that is in focus."""


@frozen
class Setting:
    focus: int
    """The stage of the objective for which the temperature is set."""
    temperature: float
    stage_ratio: float
    polishing: bool = False
    """Whether this is the last part of the cycle, which improves a later stage."""
    afresh: bool = False
    """Whether the cycle starts from nothing, rather than from the best plan."""


class Cycle:
    """One cooling from hot to cold. It lasts for `length` units of work, except that the last
    cycle before the time limit lasts for `seconds`."""

    def __init__(self, number: int, length: int, seconds: float | None = None) -> None:
        self.number, self.length = number, length
        self.progress = 0.0
        self._seconds = seconds
        self._began = time.perf_counter()

    def advance(self, work: int) -> None:
        if self._seconds is None:
            self.progress += work / self.length
        else:
            self.progress = (time.perf_counter() - self._began) / self._seconds

    def next(self, seconds_left: float, growth: float) -> "Cycle":
        """A longer one. A cycle cut short is wasted, so the last one is fitted to the time."""
        took = time.perf_counter() - self._began
        if not 0 < seconds_left < (growth + growth**2) * took:
            return Cycle(self.number + 1, int(growth * self.length))
        return Cycle(self.number + 1, int(self.length * seconds_left / took) + 1, seconds_left)


class Cooling:
    def __init__(self, problem: Problem, tuning: TripsTuning) -> None:
        movers = [cut for cut, trip in enumerate(problem.first_move) if trip is not None]
        # A row of cuts that stay mostly moves as one, so wagons listed singly count as a cut.
        joined = sum(
            min(inner, outer) >= problem.trips and problem.first_move[inner] is not None
            for stack in problem.stacks
            for inner, outer in pairwise(stack)
        )
        count = max(1, len(movers) - joined)
        wagons = sum(problem.wagons[cut] for cut in movers) / count
        metres = 2 * float(problem.distance.sum()) / max(1, problem.distance.size)
        self.choices = count * max(1, problem.sidings)
        self.ample_work = self.choices * tuning.work_to_cool
        self.typical_slots = max(1, sum(problem.size[cut] for cut in movers) / count)
        self._typical_move = (1, max(1, wagons), max(1, metres))
        self._stages, self._tuning = problem.stages, tuning

    def setting(self, cycle: Cycle) -> Setting:
        """A cycle cools on one stage, then polishes a later one.

        Long cycles take turns at three strategies: 0 starts from the best plan, 1 starts afresh
        with loose ratios, and 2 does the same with the focus on the first stage.
        """
        tuning = self._tuning
        hot = min(tuning.hottest, (cycle.length / self.ample_work) ** 0.75)
        strategy = cycle.number % 3 if hot >= tuning.loose_hot / 2 else 0
        last = len(self._stages) - 1
        # Drops are too coarse to steer by, so the focus is on the stage after them.
        focus = min(1, last) if self._stages[0] == (1, 0, 0) and strategy != 2 else 0
        cooled = cycle.progress / (1 - tuning.polish_share)
        if cooled >= 1:
            polished = 1 - (1 - cycle.progress) / tuning.polish_share
            later = min(focus + 1 + cycle.number % 2, last)
            temperature = _between(tuning.polish_hot, tuning.polish_cold, polished)
            return Setting(later, temperature, tuning.guide_ratio, polishing=True)
        loose = min(hot, tuning.loose_hot), tuning.loose_cold
        temperatures = loose if strategy else (max(hot, 0.2), tuning.cold)
        stage_ratio = _between(*(tuning.loose_ratios if strategy else tuning.strict_ratios), cooled)
        return Setting(focus, _between(*temperatures, cooled), stage_ratio, afresh=strategy > 0)

    def rates(self, focus: int, stage_ratio: float) -> tuple[float, float, float]:
        """The price of a drop, a wagon and a metre."""
        rates, unfocused = [0.0, 0.0, 0.0], self._tuning.unfocused
        for index, stage in enumerate(self._stages):
            typical = sum(w * size for w, size in zip(stage, self._typical_move, strict=True))
            importance = (
                stage_ratio ** (focus - index) if index <= focus else unfocused ** (index - focus)
            )
            for criterion, weight in enumerate(stage):
                rates[criterion] += TYPICAL * importance * weight / typical
        return rates[0], rates[1], rates[2]


def _between(start: float, end: float, progress: float) -> float:
    return float(start * (end / start) ** progress)
