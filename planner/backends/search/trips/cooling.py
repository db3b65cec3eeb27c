"""The annealer's schedule: its temperature, and what each criterion weighs, through a cycle.

Everything is measured in the price of a typical move, so one schedule serves every yard and
objective.
"""

import time
from itertools import pairwise

from attrs import frozen

from planner.ir import Problem

TYPICAL = 2**20
"""The price of moving an average cut an average way, in the stage that is in focus."""

_GROWTH = 1.7
_POLISH_SHARE = 0.1
_COLD, _HOTTEST = 0.06, 3.0
_POLISH_HOT, _POLISH_COLD = 0.3, 0.02
_EFFORT_FOR_HEAT = 25_000
"""A cycle with this much work for each blocker and siding can cool from a temperature of 1."""

# A lead is how many times more a stage weighs than the next. It grows through a cycle, so that a
# plan may at first give way on an earlier stage. Loose leads find the better plans, but only in
# a cycle that is long enough to win back all that it gave.
_STRICT_LEADS, _LOOSE_LEADS, GUIDE_LEAD = (8, 64), (4, 6), 10
_LOOSE_HOT, _LOOSE_COLD = 1.5, 0.2
_UNFOCUSED = 0.03


@frozen
class Climate:
    """`focus` is the stage that the temperature is set for."""

    focus: int
    temperature: float
    lead: float
    polishing: bool = False
    afresh: bool = False
    """Whether the cycle starts from nothing, rather than from the best plan."""


class Cycle:
    """It lasts for `length` units of work or, if it is the last that time allows, `seconds`."""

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
        self.ample_work = self.choices * _EFFORT_FOR_HEAT
        self.typical_slots = max(1, sum(problem.size[cut] for cut in movers) / count)
        self._typical_move = (1, max(1, wagons), max(1, metres))
        self._stages = problem.stages

    def climate(self, cycle: Cycle) -> Climate:
        """A cycle cools on one stage, then polishes a later one. Long cycles take turns at three
        ways: from the best plan, afresh with loose leads, and afresh on the first stage alone."""
        hot = min(_HOTTEST, (cycle.length / self.ample_work) ** 0.75)
        way = cycle.number % 3 if hot >= _LOOSE_HOT / 2 else 0
        last = len(self._stages) - 1
        # Drops are too coarse to steer by, so the stage after them does.
        focus = min(1, last) if self._stages[0] == (1, 0, 0) and way != 2 else 0
        cooled = cycle.progress / (1 - _POLISH_SHARE)
        if cooled >= 1:
            polished = 1 - (1 - cycle.progress) / _POLISH_SHARE
            later = min(focus + 1 + cycle.number % 2, last)
            temperature = _between(_POLISH_HOT, _POLISH_COLD, polished)
            return Climate(later, temperature, GUIDE_LEAD, polishing=True)
        temperatures = (min(hot, _LOOSE_HOT), _LOOSE_COLD) if way else (max(hot, 0.2), _COLD)
        lead = _between(*(_LOOSE_LEADS if way else _STRICT_LEADS), cooled)
        return Climate(focus, _between(*temperatures, cooled), lead, afresh=way > 0)

    def rates(self, focus: int, lead: float) -> tuple[float, float, float]:
        """The price of a drop, a wagon and a metre."""
        rates = [0.0, 0.0, 0.0]
        for index, stage in enumerate(self._stages):
            typical = sum(w * size for w, size in zip(stage, self._typical_move, strict=True))
            importance = (
                lead ** (focus - index) if index <= focus else _UNFOCUSED ** (index - focus)
            )
            for criterion, weight in enumerate(stage):
                rates[criterion] += TYPICAL * importance * weight / typical
        return rates[0], rates[1], rates[2]


def _between(start: float, end: float, progress: float) -> float:
    return float(start * (end / start) ** progress)
