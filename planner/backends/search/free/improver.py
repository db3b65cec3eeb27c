"""One worker's search for good plans.

The crew's plan comes first or, if the crew is stuck, any plan at all.
Then come beam passes of growing width, in which any choices of tracks
and of sides compete. In the time that is left, the best plan is cut at random and finished afresh.
"""

import math
import random
import time
from collections.abc import Callable
from typing import NoReturn

from planner.backends.crew.assignment import Assignment, assign, assign_exactly, working_sides
from planner.backends.crew.attempts import plan_by_rule
from planner.backends.run import Run
from planner.backends.search.free.finishing import Finisher, Slices
from planner.backends.search.free.first_plan import first_plan
from planner.backends.search.free.weights import Weights, weights_for
from planner.ir.free.problem import FINISH, LATE, FreeProblem, Visits
from planner.ir.free.rule import Rows, after

_FIRST_WIDTH, _GROWTH, _WIDEST = 6, 3, 2**18
_FIRST_WIDTH_IF_EXTENDED = 40
"""With two sides or a clock, narrower passes stall so often that they take no less time."""
_DRAWS, _MOST_RIVALS = 30, 8
_WORK_OF_A_DRAW = 1_000_000
_AMPLE_WIDTH = 3_000
"""Past this, more passes may do better than wider ones, so both are tried."""
_TELLING_SIZE = 2_000
"""Width times cuts. Smaller passes cost so little that every rival goes on."""
_TELLING_SIZE_FOR_SIDES = 30_000
"""Narrow passes tell the better side of a station less reliably."""
_OTHER_SIDE = 0.3
"""How often the rest of a plan is tried from the other side, after a train has left."""
_NOISE = 0.03
"""The standard deviation of what is added to each weight, so that passes differ."""
_MAIN_SHARE, _NARROWER = 0.6, 3
"""The widest pass gets this share of the time left, which allows for a machine that slows down.
Those after it are so many times narrower."""
_SHARE_WHILE_LATE, _MEND_LATE = 0.3, 0.75
"""While the best plan is late, more passes are worth more than wider ones. So often it is cut
before its first late order."""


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
        first, start = assign(self._problem), self._run.best
        if not self._number:
            self._finisher.by_crew(first)
            if start is not None:
                yield from self._finisher.polish(start.placement)
        proven = None if self._run.best else (yield from self._first_plan(first))
        choices = self._choices(first)
        if proven is not None:
            choices = [proven, *filter(None, choices)]
        rivals = [(0.0, choice) for choice in choices]
        width = _FIRST_WIDTH_IF_EXTENDED if self._problem.is_extended else _FIRST_WIDTH
        while True:
            for index, (loss, choice) in enumerate(rivals):
                while (assignment := choice or self._drawn(self._problem, self._chance)) is None:
                    yield _WORK_OF_A_DRAW
                began = time.perf_counter()
                value = yield from self._from_start(assignment, width)
                seconds = time.perf_counter() - began
                rivals[index] = loss + math.log1p(value), choice
            if width * self._problem.cuts >= _telling_size([choice for _, choice in rivals]):
                rivals = sorted(rivals, key=lambda rival: rival[0])[: (len(rivals) + 1) // 2]
            share = _MAIN_SHARE if self._first_late_visit() is None else _SHARE_WHILE_LATE
            affordable = width * self._seconds_left() * share / seconds / len(rivals)
            if affordable < 1.5 * width or width == _WIDEST:
                break
            width = min(int(affordable) if affordable < 12 * width else _GROWTH * width, _WIDEST)
        while True:
            narrower = _NARROWER * max(1, width / _AMPLE_WIDTH) ** self._chance.random()
            yield from self._from_middle(max(1, int(width / narrower)), seconds / width)

    def _first_plan(self, plain: Assignment | None) -> Slices[Assignment | None]:
        """Returns its choices. Other draws for the rule come first, and one narrow pass."""
        problem, run = self._problem, self._run
        if not self._number and (found := plan_by_rule(problem, lambda: run.stopped)):
            run.report_plan(found[1], after(problem, found[1]).cost)
            return found[0]
        if plain is not None:
            yield from self._finisher.by_beam((), plain, self._weights, _FIRST_WIDTH)
        return (yield from first_plan(problem, run, self._chance))

    def _choices(self, first: Assignment | None) -> list[Assignment | None]:
        """Assignments that differ in their side, or in the tracks of the trains that stay."""
        problem, found = self._problem, {first and (first.from_far, first.tracks): first}
        for from_far in working_sides(problem)[1:]:
            if other := assign(problem, from_far=from_far):
                found[from_far, other.tracks] = other
        if first and any(len(train.tracks) > 1 for train in problem.staying):
            for _ in range(_DRAWS):
                if len(found) < _MOST_RIVALS and (other := self._drawn(problem, self._chance)):
                    found.setdefault((other.from_far, other.tracks), other)
        return list(found.values())

    def _drawn(
        self, problem: FreeProblem, chance: random.Random | None, from_far: bool | None = None
    ) -> Assignment | None:
        if from_far is None and len(sides := working_sides(problem)) > 1:
            from_far = self._chance.choice(sides)
        # What is left of a plan has an ending, so this raises nothing.
        return assign(problem, chance, from_far) or assign_exactly(
            problem, self._run, self._chance, from_far
        )

    def _from_start(self, assignment: Assignment, width: int) -> Slices[float]:
        weights = self._noisy(self._weights) if self._number else self._weights
        return self._finisher.by_beam((), assignment, weights, width)

    def _from_middle(self, width: int, seconds_each: float) -> Slices[float]:
        best = self._run.best
        plan = () if best is None else best.placement
        kept = max(
            self._chance.uniform(-0.2, 0.9), 1 - self._seconds_left() / (width * seconds_each)
        )
        if (late := self._first_late_visit()) is not None and self._chance.random() < _MEND_LATE:
            # Only a change before that visit can help, so the pass is narrowed to fit the time.
            kept = self._chance.uniform(-0.3, 0.7) * late / len(plan)
            seconds = seconds_each * (1 - max(kept, 0))
            width = max(1, int(min(width, self._seconds_left() * _MAIN_SHARE / seconds)))
        plan, from_far = self._cut(plan, max(0, int(kept * len(plan))))
        rest = self._finisher.rest(plan)
        chance = self._chance if self._chance.getrandbits(1) else None
        assignment = self._drawn(rest, chance, from_far)
        return self._finisher.by_beam(plan, assignment, self._noisy(weights_for(rest)), width)

    def _first_late_visit(self) -> int | None:
        """How many visits the best plan makes before an order is late, if that is minimised."""
        problem, best = self._problem, self._run.best
        if best is None or not any(problem.stages[0][LATE:FINISH]):
            return None
        rows = Rows(problem)
        for made, (end, count) in enumerate(best.placement):
            rows.visit(end, count)
            if any(rows.lateness):
                return made
        return None

    def _cut(self, plan: Visits, kept: int) -> tuple[Visits, bool | None]:
        """So many visits of a plan, or fewer; and the side from which to go on."""
        problem = self._problem
        if not plan or len(working_sides(problem)) == 1:
            return plan[:kept], None
        own_tracks = {track for train in problem.trains for track in train.tracks}
        drops = (
            end for end, count in plan[kept:] if count < 0 and problem.track_at(end) in own_tracks
        )
        from_far = problem.is_far(next(drops, plan[-1][0]))
        if self._chance.random() >= _OTHER_SIDE:
            return plan[:kept], from_far
        rows, departed_at = Rows(problem), {0: 0}
        for end, count in plan[:kept]:
            rows.visit(end, count)
            departed_at.setdefault(rows.left, len(rows.visits))
        return plan[: departed_at[rows.left]], not from_far

    def _noisy(self, weights: Weights) -> Weights:
        return {name: weight + self._chance.gauss(0, _NOISE) for name, weight in weights.items()}


def _telling_size(rivals: list[Assignment | None]) -> int:
    sides = {rival.from_far for rival in rivals if rival}
    return _TELLING_SIZE if len(sides) < 2 else _TELLING_SIZE_FOR_SIDES
