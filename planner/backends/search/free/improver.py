"""One worker's search for good plans.

The crew's plan comes first or, if the crew is stuck, any plan at all. Then come beam passes of
growing width, in which any choices of tracks and of strategy compete. In the time that is left, the
best plan is cut at random and finished afresh. While an order is late, most of the time goes to the
visits before it.
"""

import itertools
import math
import random
from collections.abc import Callable, Hashable, Mapping
from typing import NamedTuple, NoReturn

from attrs import define

from planner.backends.crew.assignment import (
    Assignment,
    Strategy,
    assign,
    assign_exactly,
    strategies,
)
from planner.backends.crew.attempts import plan_by_rule
from planner.backends.run import Run
from planner.backends.search.free.finishing import Finisher, Slices
from planner.backends.search.free.first_plan import first_plan
from planner.backends.search.free.make_ups import unparted
from planner.backends.search.free.ways import worked_ends
from planner.backends.search.free.weights import Weights, weights_for
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.problem import FINISH, LATE, FreeProblem, Visits
from planner.ir.free.rule import Rows, after

_WORK_OF_A_DRAW = 1_000_000


@define
class _Rival:
    choice: Assignment | None
    """None for a new draw each time."""
    is_fixed: bool
    """These choices are the only ones that are known to lead to a plan."""
    loss: float = 0
    """The sum of the logarithms of its plans' values."""
    best: float = math.inf


class _Lateness(NamedTuple):
    orders: list[int]
    """Those that a plan is late with."""
    first: int
    """The visits that it makes before the first of them is done."""
    last: int
    """The same for the last."""


class Improver:
    """`now_and_left` gives the seconds, or the work, that have been used and that are left."""

    def __init__(
        self,
        problem: FreeProblem,
        run: Run,
        tuning: FreeTuning,
        number: int,
        now_and_left: Callable[[], tuple[float, float]],
    ) -> None:
        self._problem, self._run, self._tuning, self._number = problem, run, tuning, number
        self._now_and_left = now_and_left
        self._chance = random.Random(run.seed * 1024 + number)
        self._weights = weights_for(problem)
        self._finisher = Finisher(problem, run, tuning)
        self._slices = self._search()
        self._last_pass = 1, 1.0
        """Its width, and the seconds for each state if it had run from start to end."""

    def work(self) -> int:
        """Do a slice, and say how much work that was."""
        return next(self._slices)

    def _search(self) -> Slices[NoReturn]:
        first, start, tuning = assign(self._problem), self._run.best, self._tuning
        if not self._number:
            self._finisher.by_crew(first)
            if start is not None:
                yield from self._finisher.polish(start.placement)
        proven = None if self._run.best else (yield from self._first_plan(first))
        choices = self._choices(first)
        if proven is not None:
            choices = [proven, *filter(None, choices)]
        rivals = [_Rival(choice, is_fixed=choice is proven) for choice in choices]
        is_tree = self._problem.network is None
        width = tuning.first_width_if_extended if self._problem.is_extended else tuning.first_width
        for turn in itertools.count():
            for rival in rivals:
                seconds = yield from self._from_start(rival, width)
            if width * self._problem.cuts >= _telling_size(rivals, tuning):
                rivals = sorted(rivals, key=lambda rival: rival.loss)[: (len(rivals) + 1) // 2]
            kept_back = self._now_and_left()[1] * (1 - tuning.mend_late)
            self._last_pass = width, seconds / width
            while turn and self._now_and_left()[1] > kept_back and (late := self._lateness()):
                yield from self._mend(late)
            share = tuning.main_share if is_tree else tuning.share_on_a_station
            affordable = width * self._now_and_left()[1] * share / seconds / len(rivals)
            if affordable < 1.5 * width or width == tuning.widest:
                break
            wider = int(affordable) if affordable < 12 * width else tuning.width_growth * width
            width = min(wider, tuning.widest)
        ample = tuning.ample_width if is_tree else tuning.ample_width_on_a_station
        while True:
            if (late := self._lateness()) and self._chance.random() < tuning.mend_late:
                yield from self._mend(late)
                continue
            narrower = tuning.narrower * max(1, width / ample) ** self._chance.random()
            yield from self._from_middle(max(1, int(width / narrower)), seconds / width)

    def _first_plan(self, plain: Assignment | None) -> Slices[Assignment | None]:
        """Returns its choices. Other draws for the rule come first, and one narrow pass."""
        problem, run = self._problem, self._run
        if not self._number and (found := plan_by_rule(problem, lambda: run.stopped)):
            run.report_plan(found[1], after(problem, found[1]).cost)
            return found[0]
        if plain is not None:
            yield from self._finisher.by_beam((), plain, self._weights, self._tuning.first_width)
        return (yield from first_plan(problem, run, self._tuning, self._chance))

    def _choices(self, first: Assignment | None) -> list[Assignment | None]:
        """Assignments that differ in their strategy, in the tracks of the trains that stay, or in
        how blocks are parted."""
        problem, tuning = self._problem, self._tuning
        found = {first and _likeness(first, tuning): first}
        for strategy in strategies(problem)[1:]:
            if other := assign(problem, strategy=strategy):
                found.setdefault(_likeness(other, tuning), other)
        has_choice = any(len(train.tracks) > 1 for train in problem.staying)
        if first and (has_choice or first.unparted):
            for _ in range(tuning.draws):
                if len(found) < tuning.most_rivals and (
                    other := self._drawn(problem, self._chance)
                ):
                    found.setdefault(_likeness(other, tuning), other)
        whole = first and unparted(first, tuning)
        return [*found.values(), *([whole] if whole else [])]

    def _drawn(
        self,
        problem: FreeProblem,
        chance: random.Random | None,
        strategy: Strategy | None = None,
        like: Visits = (),
    ) -> Assignment | None:
        if strategy is None and len(choices := strategies(problem)) > 1:
            strategy = self._chance.choice(choices)
        # What is left of a plan has an ending, so this raises nothing.
        return assign(problem, chance, strategy, like) or assign_exactly(
            problem, self._run, self._chance, strategy
        )

    def _from_start(self, rival: _Rival, width: int) -> Slices[float]:
        """Returns the seconds that it took. The rival's best plan picks the cuts of each kind."""
        problem = self._problem
        while (assignment := rival.choice or self._drawn(problem, self._chance)) is None:
            yield _WORK_OF_A_DRAW
        began = self._now_and_left()[0]
        weights = self._noisy(self._weights) if self._number else self._weights
        value = yield from self._finisher.by_beam((), assignment, weights, width)
        rival.loss += math.log1p(value)
        has_choice = any(problem.spare.values()) or any(train.ends for train in problem.trains)
        may_change = rival.choice and not rival.is_fixed and has_choice
        if may_change and value < rival.best:
            rival.best = value
            new = assign(problem, None, assignment.strategy, self._finisher.last_plan)
            if new and assignment.unparted is None:
                new = unparted(new, self._tuning) or new
            rival.choice = new if new and new.tracks == assignment.tracks else assignment
        return self._now_and_left()[0] - began

    def _from_middle(self, width: int, seconds_each: float) -> Slices[float]:
        kept = max(
            self._chance.uniform(-0.2, 0.9), 1 - self._now_and_left()[1] / (width * seconds_each)
        )
        return self._afresh(kept, width)

    def _mend(self, late: _Lateness) -> Slices[None]:
        """A pass over only the visits that decide the lateness, which can be that much wider."""
        assert self._run.best is not None
        visits, tuning = len(self._run.best.placement), self._tuning
        kept = max(0, self._chance.uniform(-0.3, 0.7)) * late.first / visits
        share, (width, seconds_each) = (late.last + 1) / visits - kept, self._last_pass
        began, left = self._now_and_left()
        seconds = left * tuning.share_to_mend * self._chance.uniform(0.3, 1)
        # The pace of a far narrower pass is a poor guide.
        widest = min(width * tuning.width_growth**2, tuning.widest)
        width = max(1, int(min(seconds / seconds_each / share, widest)))
        urgent = {n: (1 + tuning.urgent_haste) ** self._chance.random() - 1 for n in late.orders}
        yield from self._afresh(kept, width, urgent)
        self._last_pass = width, (self._now_and_left()[0] - began) / width / share

    def _afresh(
        self, kept: float, width: int, urgent: Mapping[int, float] | None = None
    ) -> Slices[float]:
        """Keeps that share of the best plan's visits."""
        best, tuning = self._run.best, self._tuning
        plan = () if best is None else best.placement
        plan, strategy = self._cut(plan, max(0, int(kept * len(plan))))
        rest = self._finisher.rest(plan)
        chance = self._chance if self._chance.getrandbits(1) else None
        like = (
            best.placement[len(plan) :] if best and self._chance.random() < tuning.same_cuts else ()
        )
        assignment = self._drawn(rest, chance, strategy, like)
        if assignment and assignment.unparted and self._chance.random() < tuning.unparted:
            assignment = unparted(assignment, tuning) or assignment
        weights = self._noisy(weights_for(rest))
        return self._finisher.by_beam(plan, assignment, weights, width, urgent)

    def _lateness(self) -> _Lateness | None:
        """Of the best plan, if it is late and that is minimised."""
        problem, best = self._problem, self._run.best
        if best is None or not any(problem.stages[0][LATE:FINISH]):
            return None
        rows, done_after = Rows(problem), dict[int, int]()
        for made, (end, count) in enumerate(best.placement):
            rows.visit(end, count)
            done_after = {n: done_after.get(n, made) for n, by in enumerate(rows.lateness) if by}
        if not done_after:
            return None
        return _Lateness([*done_after], min(done_after.values()), max(done_after.values()))

    def _cut(self, plan: Visits, kept: int) -> tuple[Visits, Strategy | None]:
        """So many visits of a plan, or fewer; and how to go on."""
        problem, other_side = self._problem, self._tuning.other_side
        if not plan or problem.ends == problem.tracks:
            return plan[:kept], None
        own_tracks = {track for train in problem.trains for track in train.tracks}
        drops = [e for e, count in plan[kept:] if count < 0 and problem.track_at(e) in own_tracks]
        from_far = 2 * sum(map(problem.is_far, drops)) > len(drops)
        all_zones = bool(self._chance.getrandbits(1))
        if not any(map(problem.is_through, own_tracks)) or self._chance.random() >= other_side:
            return plan[:kept], Strategy(from_far, all_zones)
        rows, departed_at = Rows(problem), {0: 0}
        for end, count in plan[:kept]:
            rows.visit(end, count)
            departed_at.setdefault(rows.left, len(rows.visits))
        return plan[: departed_at[rows.left]], Strategy(not from_far, all_zones)

    def _noisy(self, weights: Weights) -> Weights:
        return {name: w + self._chance.gauss(0, self._tuning.noise) for name, w in weights.items()}


def _likeness(assignment: Assignment, tuning: FreeTuning) -> Hashable:
    parts = assignment.unparted and tuple(train.blocks for train in assignment.trains)
    return assignment.turned, assignment.tracks, parts, worked_ends(assignment, tuning).tobytes()


def _telling_size(rivals: list[_Rival], tuning: FreeTuning) -> int:
    tried = {rival.choice.strategy for rival in rivals if rival.choice}
    return tuning.telling_size if len(tried) < 2 else tuning.telling_size_for_strategies
