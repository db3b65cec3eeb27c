"""Chooses between an old plan and a new one, and says how much of the crew's list has changed."""

import logging
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from attrs import evolve

from planner.domain.cost import AnyCost, FreeCost
from planner.domain.language import Language
from planner.domain.objective import Objective
from planner.domain.plan import AnyPlan, FreePlan, visits_of
from planner.domain.replay import Replay, replay
from planner.domain.result import Result, Status
from planner.domain.yard import Yard
from planner.ir.lowering import lower
from planner.solving.replanning.lines import kept_lines
from planner.solving.replanning.start import Start

_LEAST_SHARE, _LEAST_MINUTES = 0.05, 5
"""A new plan that is no less late must save both, to be worth a new list."""
_log = logging.getLogger("planner")


class _Gain(NamedTuple):
    """The minutes by which a new plan is less late and quicker, and those that the old takes."""

    late: float
    minutes: float
    of: float

    @property
    def is_worth_a_new_list(self) -> bool:
        least = max(_LEAST_MINUTES, round(_LEAST_SHARE * self.of, 6))
        return self.late > 0 or self.minutes >= least


class Replan:
    """A solve from an old plan. With `keep`, that plan stands unless a new one is far better."""

    def __init__(
        self, yard: Yard, start: Start, goal: Objective, say: Language, *, keep: bool
    ) -> None:
        self._yard, self._start, self._goal, self._say = yard, start, goal, say
        self._keep = keep

    def watcher(self, on_plan: Callable[[Result], object]) -> Callable[[Result], object]:
        """Passes on only the plans that would be returned."""
        return lambda result: None if self._plan_to_keep(result) else on_plan(result)

    def settled(self, found: Result) -> Result:
        """The result to return. Notes on the old list go to the logger."""
        if old := self._plan_to_keep(found):
            is_as_good = self._goal.rank(old.cost) == self._goal.rank(found.cost or ())
            proved = found.status is Status.OPTIMAL and is_as_good
            status, bound = (Status.OPTIMAL, old.cost) if proved else (Status.FEASIBLE, found.bound)
            result = evolve(found, status=status, plan=old.timed_plan, cost=old.cost, bound=bound)
        else:
            result = found
        self._tell_choice(found, old)
        self._tell_lines(result.plan)
        return result

    @cached_property
    def _closest_first(self) -> list[Replay]:
        """The ways to keep the old plan, by the number of its lines that each keeps."""
        plans = self._start.plans if self._keep else ()
        if visited := {v.to for plan in plans if isinstance(plan, FreePlan) for v in plan.visits}:
            plans = tuple(map(lower(self._yard, self._goal, visited).without_loops, plans))
        return list(map(self._replayed, sorted(plans, key=self._lines, reverse=True)))

    def _plan_to_keep(self, found: Result) -> Replay | None:
        if found.plan is None or not self._closest_first:
            return None
        new, lines = self._replayed(found.plan), self._lines(found.plan)
        for old in self._closest_first:
            if self._lines(old.plan) > lines and not self._gain(old, new).is_worth_a_new_list:
                return old
        return None

    def _gain(self, old: Replay, new: Replay) -> _Gain:
        late = round(_late(old.cost) - _late(new.cost), 6)
        before, after = self._duration(old), self._duration(new)
        return _Gain(late, round(before - after, 6), before)

    def _duration(self, replayed: Replay) -> float:
        """Until the finish, unless the user asked for the least working time instead."""
        cost, criteria = replayed.cost, self._goal.criteria
        if not isinstance(cost, FreeCost):
            return replayed.times().after_visits[-1]
        times = [name for name in criteria if name in ("minutes", "finish")]
        # A day ends when its last train allows, so its default puts the working time first.
        is_by_work = times[:1] == ["minutes"] and (self._yard.has_events or len(times) == 1)
        return cost.minutes if is_by_work else cost.finish

    def _tell_choice(self, found: Result, kept: Replay | None) -> None:
        if found.plan is None or not self._closest_first:
            return
        old, say = kept or self._closest_first[0], self._say
        if not kept and self._lines(found.plan) >= self._lines(old.plan):
            return
        gain = self._gain(old, self._replayed(found.plan))
        if gain.late > 0:
            _log.info("%s", say("start.less_late", minutes=say.number(gain.late, 2)))
        elif gain.minutes > 0:
            minutes, percent = (
                say.number(n, 1) for n in (gain.minutes, 100 * gain.minutes / gain.of)
            )
            key = "start.kept" if kept else "start.quicker"
            _log.info("%s", say(key, minutes=minutes, percent=percent))

    def _tell_lines(self, plan: AnyPlan | None) -> None:
        say, misfit, total = self._say, self._start.misfit, len(self._start.visits)
        counts = {"kept": 0 if plan is None else self._lines(plan), "total": total}
        if misfit is not None:
            key = "start.mended" if self._start.plans else "start.unused"
            text = say(key, misfit=misfit, **counts)
            _log.warning("%s", text, extra={"prefix": say("start.warning")})
        elif total:
            _log.info("%s", say("start.lines", **counts))

    def _lines(self, plan: AnyPlan) -> int:
        return len(kept_lines(self._yard, self._start.visits, visits_of(plan, self._yard)))

    def _replayed(self, plan: AnyPlan) -> Replay:
        return replay(self._yard, plan, timing=self._goal.timing)


def _late(cost: AnyCost) -> float:
    return cost.late if isinstance(cost, FreeCost) else 0
