"""The whole model of the plans within a horizon."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

from planner.backends.cpsat.base_model import BaseModel
from planner.backends.cpsat.free.bounds import calls, is_settled
from planner.backends.cpsat.free.clock import Timetable
from planner.backends.cpsat.free.routes import Route, route
from planner.backends.cpsat.free.trains import require_done
from planner.backends.cpsat.free.variables import LOCOMOTIVE, State, choice, equate, first_state
from planner.backends.cpsat.free.view import VisitView
from planner.backends.cpsat.free.visits import visit
from planner.backends.cpsat.logic import Literal, Sum, no, total
from planner.ir import FreeProblem, Rows
from planner.ir.free import facts
from planner.ir.free.couplings import needed_neighbours
from planner.ir.free.day import Steps
from planner.ir.free.horizon import Horizon, LowerBounds, most_foreseen, upper_bound
from planner.ir.free.problem import FINISH, HAULED, LATE, METRES, VISITS
from planner.ir.free.route_tables import route_tables
from planner.ir.free.rule import after, without_repeats
from planner.ir.side import Names


class FreeModel(BaseModel):
    """With `goes_on`, a solution is the start of a longer plan, and its cost a lower bound."""

    def __init__(
        self,
        problem: FreeProblem,
        horizon: Horizon,
        stopped: Callable[[], bool] = lambda: False,
        *,
        goes_on: bool = False,
    ) -> None:
        super().__init__(LowerBounds(problem).at(horizon.fewest), stopped)
        logic, self._problem, self._horizon = self._logic, problem, horizon
        self._goes_on, self._routes = goes_on, list[Route]()
        self._made, self._states = list[Literal](), [first_state(problem)]
        self._add_steps()
        self._rest = self._least_rest()
        if not goes_on:
            require_done(logic, problem, self._states[-1])
        if problem.network:
            # In a tree every visit has a route, so routes matter only once they are counted.
            self._runs()
        self._keep_lean()
        self._bound_visits()
        self.cap(problem.caps, upper_bound(problem, horizon.most))

    def view(self, names: Names) -> VisitView:
        steps = self._states, self._made, self._horizon, self._visits_by
        return VisitView(self._logic, names, self._problem, *steps, lambda: self._nows(names))

    def _visits_by(self, state: int) -> Sum:
        return total((1, made) for made in self._made[:state])

    def _nows(self, names: Names) -> list[Sum]:
        """By state: the end of the last visit, in ticks."""
        if self._problem.clock:
            return [total([]), *self._timetable.ends]
        assert names.ticks is not None
        return list(accumulate(self._work(names.ticks.prices), initial=total([])))

    def suggest(self, placement: Any) -> None:
        self.cp.clear_hints()  # type: ignore[no-untyped-call]
        plan = placement if self._problem.side else without_repeats(self._problem, placement)
        rows = Rows(self._problem)
        if not self._horizon.fewest <= len(plan) <= self._horizon.most:
            return
        for step, state in enumerate(self._states[1:]):
            if step < len(plan):
                rows.visit(*plan[step])
            self._suggest_visit(state, rows)

    def _suggest_visit(self, state: State, rows: Rows) -> None:
        forms = (
            cut for cut, own in enumerate(state.form) if rows.string and rows.string[-1] in own
        )
        for values, chosen in ((state.end, rows.place), (state.far_end, next(forms, LOCOMOTIVE))):
            for value, literal in values.items():
                self._logic.hint(literal, value == chosen)

    def preferences(self) -> Iterator[Literal]:
        """Visit by visit: end the plan, or else undo no good coupling and make one."""
        if self._horizon.fewest == self._horizon.most:
            # With no visit to spare, a fixed order of choices only thrashes.
            return
        logic = self._logic
        steps = zip(self._made, self._states[1:], pairwise(self._settled), strict=True)
        for made, state, settled in steps:
            changes = list(zip(*settled, strict=True))
            yield no(made)
            yield logic.all_of(*(logic.any_of(no(was), now) for was, now in changes))
            yield logic.any_of(*(logic.all_of(no(was), now) for was, now in changes))
            yield from (*reversed(state.end.values()), *state.far_end.values())

    def plan(self, holds: Callable[[Literal], bool]) -> tuple[Steps, tuple[int, ...]]:
        steps = zip(self._made, pairwise(self._states), strict=True)
        plan = tuple(self._visit(holds, *states) for made, states in steps if holds(made))
        return plan, after(self._problem, plan).cost

    def _visit(self, holds: Callable[[Literal], bool], old: State, new: State) -> tuple[int, int]:
        end = next(end for end, there in new.end.items() if holds(there))
        return end, sum(map(holds, new.held)) - sum(map(holds, old.held))

    def require_better(self, rank: Sequence[int]) -> None:
        """Equal in some leading stages, and less in the next."""
        values, logic = [self.value(stage) for stage in self._problem.stages], self._logic
        deciding = choice(logic, range(len(values)))
        for index, (value, best) in enumerate(zip(values, rank, strict=True)):
            for stage, decides in deciding.items():
                if stage >= index:
                    logic.require(value <= best - (stage == index), decides)

    def _add_steps(self) -> None:
        logic, horizon = self._logic, self._horizon
        self._made = [n < horizon.fewest or logic.fresh(f"made_{n}") for n in range(horizon.most)]
        self._made = self._made or [False]
        for step, made in enumerate(self._made):
            self._states.append(visit(logic, self._problem, self._states[-1], made, step))

    def _keep_lean(self) -> None:
        """Idle steps come last."""
        for made, next_made in pairwise(self._made):
            self._logic.clause(made, no(next_made))
        self._bar_repeats(self._made[1:])

    def _bar_repeats(self, follows: Sequence[Literal]) -> None:
        """No visit that `follows` another, from the second step on, is needlessly to its end."""
        if self._problem.side:
            return
        logic, repeated = self._logic, list[Literal]([False])
        steps = zip(follows, self._states, self._states[1:], self._states[2:], strict=False)
        for made, earlier, old, new in steps:
            repeats: Literal = False
            if self._problem.is_extended:
                stays = logic.any_of(*(logic.all_of(old.end[e], new.end[e]) for e in new.end))
                repeats = logic.all_of(made, no(old.departed), stays)
                equate(logic, new.far_end, earlier.far_end, repeats)
                logic.clause(no(repeats), no(repeated[-1]))
                repeated.append(repeats)
            for end, there in new.end.items():
                logic.clause(no(made), old.departed, no(old.end[end]), no(there), repeats)

    def _bound_visits(self) -> None:
        """Redundant: what is left to do in each state bounds the visits to come."""
        logic, problem = self._logic, self._problem
        self._settled = settled = list[list[Literal]]()
        """By state and cut: whether the cut may keep its far neighbour to the end."""
        wanted, final = needed_neighbours(problem), facts.final_tracks(problem)
        for step, state in enumerate(self._states):
            to_come = total((1, made) for made in self._made[step:]) + self._rest[VISITS]
            settled.append([is_settled(logic, problem, state, *own) for own in wanted.items()])
            is_next = self._made[step] if step < len(self._made) else self._goes_on
            light = logic.all_of(state.far_end[LOCOMOTIVE], is_next)
            logic.require(total((1, own) for own in (*map(no, settled[-1]), light)) <= to_come)
            if problem.is_extended:
                logic.require(calls(logic, problem, state, final) <= to_come)

    def _least_rest(self) -> list[Sum]:
        """The work after the last step: the string is hauled, and half the visits reverse."""
        if not self._goes_on:
            return [total([])] * LATE
        network, most = self._problem.network, most_foreseen(self._problem)
        visits, reversals = (self.cp.new_int_var(1, most, "") for _ in range(2))
        self.cp.add(2 * reversals >= visits)
        self.cp.add(reversals >= visits * (network.fewest_reversals if network else 1))
        return [
            total([(1, visits)]),
            self._hauled(self._states[-1]),
            total([]),
            total([(1, reversals)]),
        ]

    def _count(self, index: int) -> Sum:
        if index < LATE:
            return Sum.sum([*self._by_step(index), self._rest[index]])
        clock = self._problem.clock
        assert clock is not None
        now = self._timetable.ends[-1]
        if index == LATE:
            return self._timetable.late(now + clock.work(1, 0, 0, 0) if self._goes_on else None)
        return now + Sum.weighted_sum(self._rest, clock.ticks)

    def _by_step(self, index: int) -> list[Sum]:
        if index == VISITS:
            return [total([(1, made)]) for made in self._made]
        if index == HAULED:
            # The string is empty once the plan is over, so idle steps haul nothing.
            return list(map(self._hauled, self._states[:-1]))
        return [
            total([(1, run.metres if index == METRES else run.reversals)]) for run in self._runs()
        ]

    def _hauled(self, state: State) -> Sum:
        return total(zip(self._problem.wagons, state.held, strict=False))

    def _runs(self) -> list[Route]:
        if not self._routes:
            tables = route_tables(self._problem)
            for made, pair in zip(self._made, pairwise(self._states), strict=True):
                self._routes.append(route(self._logic, self._problem, tables, *pair, made))
        return self._routes

    def _work(self, prices: Sequence[int]) -> list[Sum]:
        """By step: the ticks of its visit."""
        steps = zip(*map(self._by_step, range(LATE)), strict=True)
        return [Sum.weighted_sum(counts, prices) for counts in steps]

    def _latest(self, more: int) -> int:
        """With so many visits more, for the times that are foreseen of a plan that goes on."""
        problem = self._problem
        assert problem.clock is not None
        return upper_bound(problem, self._horizon.most + more)[FINISH] + problem.clock.handover

    @cached_property
    def _timetable(self) -> Timetable:
        assert self._problem.clock is not None
        work, latest = self._work(self._problem.clock.ticks), self._latest(1)
        return Timetable(self._logic, self._problem, self._states, self._made, work, latest)
