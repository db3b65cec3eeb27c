"""The model of a day. It has a step for each visit, and one for each event that there can be."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise

from planner.backends.cpsat.free.day_bounds import Outlook
from planner.backends.cpsat.free.day_clock import DayTimetable, has_left
from planner.backends.cpsat.free.events import EventStep
from planner.backends.cpsat.free.model import FreeModel
from planner.backends.cpsat.free.variables import State
from planner.backends.cpsat.free.visits import visit
from planner.backends.cpsat.logic import Literal, Sum, no, total
from planner.ir import FreeProblem
from planner.ir.free.day import DayRows, Event, Sort, Step, Steps, after_steps
from planner.ir.free.errands import errands
from planner.ir.free.horizon import (
    Horizon,
    listed_leanly,
    most_events,
    most_foreseen,
    possible_events,
)
from planner.ir.free.problem import FINISH, HAULED, LATE, VISITS, Day
from planner.ir.side import Names


def free_model(
    problem: FreeProblem,
    horizon: Horizon,
    stopped: Callable[[], bool] = lambda: False,
    *,
    goes_on: bool = False,
) -> FreeModel:
    return (DayModel if problem.day else FreeModel)(problem, horizon, stopped, goes_on=goes_on)


class DayModel(FreeModel):
    """With `goes_on`, the start of a plan has all the events that come before its next visit."""

    @property
    def _day(self) -> Day:
        assert self._problem.day is not None
        return self._problem.day

    def suggest(self, placement: Steps) -> None:
        self.cp.clear_hints()  # type: ignore[no-untyped-call]
        problem, logic, rows = self._problem, self._logic, DayRows(self._problem)
        plan = listed_leanly(problem, placement)
        visits = sum(not isinstance(own, Event) for own in plan)
        if not self._horizon.fewest <= visits <= self._horizon.most:
            return
        for step, own in zip(self._steps, plan, strict=False):
            rows.make(own)
            self._suggest_visit(step.after, rows)
            for event, holds in step.chosen.items():
                logic.hint(holds, event[:3] == own[:3])

    def _visits_by(self, state: int) -> Sum:
        return self._to_come[0] - self._to_come[state]

    def _nows(self, names: Names) -> list[Sum]:
        return self._times.now

    def preferences(self) -> Iterator[Literal]:
        """None: a fixed order of choices would have to guess the events too."""
        yield from ()

    def plan(self, holds: Callable[[Literal], bool]) -> tuple[Steps, tuple[int, ...]]:
        plan: list[Step] = []
        for old, step in zip(self._states, self._steps, strict=False):
            if holds(step.made):
                plan.append(self._visit(holds, old, step.after))
            cuts = tuple(form for (_, form), served in step.serves.items() if holds(served))
            plan += (
                own._replace(cuts=cuts) for own, chosen in step.chosen.items() if holds(chosen)
            )
        return tuple(plan), after_steps(self._problem, plan).cost

    def _add_steps(self) -> None:
        logic, problem, horizon = self._logic, self._problem, self._horizon
        options, self._steps = possible_events(problem), list[EventStep]()
        for number in range(max(horizon.most + most_events(problem), 1)):
            self._made.append(made := logic.fresh(f"made_{number}"))
            visited = visit(logic, problem, self._states[-1], made, number)
            self._steps.append(EventStep(logic, problem, options, visited, made, number))
            self._states.append(self._steps[-1].after)
        self._to_come = [self.cp.new_int_var(0, horizon.most, "") for _ in self._states]
        """By state: the visits in the steps after it."""
        self.cp.add(self._to_come[0] >= horizon.fewest)
        self.cp.add(self._to_come[-1] == 0)
        for made, (before, after) in zip(self._made, pairwise(self._to_come), strict=True):
            logic.require(before == after + 1, made)
            logic.require(before == after, no(made))
        self._is_open = list(self._open_tasks())
        for is_open in () if self._goes_on else self._is_open[-1].values():
            logic.clause(no(is_open))

    def _open_tasks(self) -> Iterator[dict[int, Literal]]:
        """By state: whether each arrival, train that goes and operation by kind is to come."""
        logic, problem, day = self._logic, self._problem, self._day
        first_train = errands(problem).first_train
        first_sent = first_train + len(problem.leaving) + len(problem.staying)
        once = {n: (Sort.RECEIVE, n) for n in range(len(day.arrivals))}
        once |= {first_sent + n: (Sort.SEND, n) for n in range(len(day.departures))}
        is_open: dict[int, Literal] = dict.fromkeys(once, True)
        left = [total([]) + operation.wagons for operation in day.operations]
        for state, step in zip(self._states, [None, *self._steps], strict=True):
            for task, event in once.items():
                does = step is not None and step.does[event]
                logic.clause(no(does), is_open[task])
                is_open[task] = logic.all_of(is_open[task], no(does))
            for number, operation in enumerate(day.operations):
                served = step.wagons(number, by_kind=True) if step else 0
                left[number], before = self.cp.new_int_var(0, operation.wagons, ""), left[number]
                logic.require(left[number] == before - served)
                is_open[len(day.arrivals) + number] = logic.exceeds(left[number], 0)
            for train in range(len(problem.leaving)):
                is_open[first_train + train] = no(has_left(logic, state, train))
            yield dict(is_open)

    def _keep_lean(self) -> None:
        """An event is on the siding of the step before, or else before all visits and in order."""
        logic, begun = self._logic, list[Literal]([False])
        for before, step in pairwise(self._steps):
            logic.clause(no(before.is_idle), step.is_idle)
            begun.append(logic.any_of(begun[-1], before.made))
            for siding, there in step.siding.items():
                earlier = (at for other, at in before.siding.items() if other < siding)
                logic.clause(no(there), step.made, before.siding[siding], no(begun[-1]))
                logic.clause(no(there), step.made, before.siding[siding], *earlier)
        self._bar_repeats([logic.all_of(*pair) for pair in pairwise(self._made)])

    def _bound_visits(self) -> None:
        self._outlooks = []
        for state, is_open, to_come in zip(self._states, self._is_open, self._to_come, strict=True):
            self._outlooks.append(Outlook(self._logic, self._problem, state, is_open))
            self._outlooks[-1].bound_visits(to_come + self._rest[VISITS])

    def _count(self, index: int) -> Sum:
        if index == VISITS:
            return self._to_come[0] + self._rest[VISITS]
        if index < LATE:
            return super()._count(index)
        assert self._problem.clock is not None
        times, dues = self._times, enumerate(errands(self._problem).dues)
        if index == FINISH:
            return times.now[-1] + Sum.weighted_sum(self._rest, self._problem.clock.ticks)
        late = {
            task: times.lateness(task, due, goes_on=self._goes_on)
            for task, due in dues
            if due is not None
        }
        for outlook, now, free in zip(self._outlooks, times.now, times.free, strict=True):
            outlook.bound_lateness(late, now, free)
        return Sum.sum(list(late.values()))

    def _by_step(self, index: int) -> list[Sum]:
        return self._hauls if index == HAULED else super()._by_step(index)

    @cached_property
    def _hauls(self) -> list[Sum]:
        def hauled(state: State, made: Literal) -> Sum:
            held = (self._logic.all_of(made, own) for own in state.held)
            return total(zip(self._problem.wagons, held, strict=False))

        return list(map(hauled, self._states, self._made))

    @cached_property
    def _times(self) -> DayTimetable:
        assert self._problem.clock is not None
        work = self._work(self._problem.clock.ticks)
        latest = self._latest(most_foreseen(self._problem) * self._goes_on)
        return DayTimetable(self._logic, self._problem, self._states, self._steps, work, latest)
