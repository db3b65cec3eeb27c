"""The annealer's schedule: its temperature, and what each criterion weighs, through a cycle.

Everything is measured in the price of a typical move, so one schedule serves every yard and
objective.
"""

import time
from itertools import pairwise

from attrs import frozen

from planner.ir import Problem

TYPICAL = 2**20
"""The price of moving an average cut an average distance, in the stage that is in focus."""

_GROWTH = 1.7
"""How many times longer each cycle is than the one before."""
_POLISH_SHARE = 0.1
"""The share at the end of a cycle that is spent on a later stage of the objective."""

# Temperatures are in prices of a typical move.
_COLD, _HOTTEST = 0.06, 3.0
_POLISH_HOT, _POLISH_COLD = 0.3, 0.02
_LOOSE_HOT, _LOOSE_COLD = 1.5, 0.2
_WORK_TO_COOL = 25_000
"""A cycle with this much work for each blocker and siding can cool from a temperature of 1."""

# The stage ratio is how many times more a stage weighs than the next. It grows through a cycle,
# from the first number of a pair to the second, so at first a plan may get worse in an earlier
# stage to gain in a later one. Loose ratios find the better plans, but only in a cycle that is
# long enough to win that loss back.
_STRICT_RATIOS, _LOOSE_RATIOS = (8, 64), (4, 6)
GUIDE_RATIO = 10
"""The stage ratio of the prices by which a trial chooses sidings."""
_UNFOCUSED = 0.03
"""What each stage after the one in focus weighs, as a share of the stage before it."""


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

    def next(self, seconds_left: float) -> "Cycle":
        """A longer one. A cycle cut short is wasted, so the last one is fitted to the time."""
        took = time.perf_counter() - self._began
        if not 0 < seconds_left < (_GROWTH + _GROWTH**2) * took:
            return Cycle(self.number + 1, int(_GROWTH * self.length))
        return Cycle(self.number + 1, int(self.length * seconds_left / took) + 1, seconds_left)


class Cooling:
    def __init__(self, problem: Problem) -> None:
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
        self.ample_work = self.choices * _WORK_TO_COOL
        self.typical_slots = max(1, sum(problem.size[cut] for cut in movers) / count)
        self._typical_move = (1, max(1, wagons), max(1, metres))
        self._stages = problem.stages

    def setting(self, cycle: Cycle) -> Setting:
        """A cycle cools on one stage, then polishes a later one.

        Long cycles take turns at three strategies: 0 starts from the best plan, 1 starts afresh
        with loose ratios, and 2 does the same with the focus on the first stage.
        """
        hot = min(_HOTTEST, (cycle.length / self.ample_work) ** 0.75)
        strategy = cycle.number % 3 if hot >= _LOOSE_HOT / 2 else 0
        last = len(self._stages) - 1
        # Drops are too coarse to steer by, so the focus is on the stage after them.
        focus = min(1, last) if self._stages[0] == (1, 0, 0) and strategy != 2 else 0
        cooled = cycle.progress / (1 - _POLISH_SHARE)
        if cooled >= 1:
            polished = 1 - (1 - cycle.progress) / _POLISH_SHARE
            later = min(focus + 1 + cycle.number % 2, last)
            temperature = _between(_POLISH_HOT, _POLISH_COLD, polished)
            return Setting(later, temperature, GUIDE_RATIO, polishing=True)
        temperatures = (min(hot, _LOOSE_HOT), _LOOSE_COLD) if strategy else (max(hot, 0.2), _COLD)
        stage_ratio = _between(*(_LOOSE_RATIOS if strategy else _STRICT_RATIOS), cooled)
        return Setting(focus, _between(*temperatures, cooled), stage_ratio, afresh=strategy > 0)

    def rates(self, focus: int, stage_ratio: float) -> tuple[float, float, float]:
        """The price of a drop, a wagon and a metre."""
        rates = [0.0, 0.0, 0.0]
        for index, stage in enumerate(self._stages):
            typical = sum(w * size for w, size in zip(stage, self._typical_move, strict=True))
            importance = (
                stage_ratio ** (focus - index) if index <= focus else _UNFOCUSED ** (index - focus)
            )
            for criterion, weight in enumerate(stage):
                rates[criterion] += TYPICAL * importance * weight / typical
        return rates[0], rates[1], rates[2]


def _between(start: float, end: float, progress: float) -> float:
    return float(start * (end / start) ** progress)
