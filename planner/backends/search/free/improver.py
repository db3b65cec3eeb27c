"""One worker's search for good plans.

The crew's plan comes first. Then come sweeps of growing width, in which any choices of tracks
compete. In the time that is left, the best plan is cut at random and finished afresh.
"""

import math
import random
import time
from collections.abc import Callable
from typing import NoReturn

from planner.backends.crew.assignment import Assignment, assign
from planner.backends.run import Run
from planner.backends.search.free.finishing import Finisher, Slices
from planner.backends.search.free.weights import Weights, weights_for
from planner.ir.free.problem import FreeProblem

_FIRST_WIDTH, _GROWTH, _WIDEST = 6, 3, 2**18
_DRAWS_OF_AIMS, _MOST_AIMS = 30, 8
_AMPLE = 3_000
"""Past this width more sweeps may do better than wider ones, so both are tried."""
_TELLING = 2_000
"""Width times cuts. Smaller sweeps cost so little that every choice of tracks goes on."""
_BLUR = 0.03
_MAIN, _NARROWER = 0.6, 3
"""The widest sweep gets this share of the time left, which allows for a machine that slows down.
Those after it are so many times narrower."""


class Improver:
    """`seconds_left` is what it may plan by: infinite where the clock must play no part."""

    def __init__(
        self, problem: FreeProblem, run: Run, number: int, seconds_left: Callable[[], float]
    ) -> None:
        self._problem, self._run, self._number = problem, run, number
        self._seconds_left = seconds_left
        self._chance = random.Random(run.seed * 1024 + number)
        self._weights = weights_for(problem)
        self._finisher = Finisher(problem, run)
        self._slices = self._search()

    def work(self) -> int:
        """Do a slice, and say how much work that was."""
        return next(self._slices)

    def _search(self) -> Slices[NoReturn]:
        aims = assign(self._problem)
        if not self._number:
            start = self._run.best
            self._finisher.by_crew(aims)
            if start is not None:
                yield from self._finisher.polish(start.placement)
        rivals, width = [(0.0, choice) for choice in self._choices(aims)], _FIRST_WIDTH
        while True:
            for index, (loss, choice) in enumerate(rivals):
                began = time.perf_counter()
                value = yield from self._from_start(choice, width)
                rivals[index], seconds = (
                    (loss + math.log1p(value), choice),
                    time.perf_counter() - began,
                )
            if width * self._problem.cuts >= _TELLING:
                rivals = sorted(rivals, key=lambda rival: rival[0])[: (len(rivals) + 1) // 2]
            affordable = width * self._seconds_left() * _MAIN / seconds / len(rivals)
            if affordable < 1.5 * width or width == _WIDEST:
                break
            width = min(int(affordable) if affordable < 12 * width else _GROWTH * width, _WIDEST)
        while True:
            narrower = _NARROWER * max(1, width / _AMPLE) ** self._chance.random()
            yield from self._from_middle(max(1, int(width / narrower)), seconds / width)

    def _choices(self, first: Assignment | None) -> list[Assignment | None]:
        """Assignment that differ in the tracks of the trains that stay."""
        found = {first and first.tracks: first}
        if any(len(train.tracks) > 1 for train in self._problem.staying):
            for _ in range(_DRAWS_OF_AIMS):
                if len(found) < _MOST_AIMS and (aims := assign(self._problem, self._chance)):
                    found.setdefault(aims.tracks, aims)
        return list(found.values())

    def _from_start(self, aims: Assignment | None, width: int) -> Slices[float]:
        aims = aims or assign(self._problem, self._chance)
        weights = self._blurred(self._weights) if self._number else self._weights
        return self._finisher.by_sweeps((), self._problem, aims, weights, width)

    def _from_middle(self, width: int, seconds_each: float) -> Slices[float]:
        best = self._run.best
        plan = () if best is None else best.placement
        kept = max(
            self._chance.uniform(-0.2, 0.9), 1 - self._seconds_left() / (width * seconds_each)
        )
        plan = plan[: max(0, int(kept * len(plan)))]
        rest = self._finisher.rest(plan)
        aims = assign(rest, self._chance if self._chance.getrandbits(1) else None)
        weights = self._blurred(weights_for(rest))
        return self._finisher.by_sweeps(plan, rest, aims, weights, width)

    def _blurred(self, weights: Weights) -> Weights:
        return {name: weight + self._chance.gauss(0, _BLUR) for name, weight in weights.items()}
