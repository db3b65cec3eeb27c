"""The whole model of the plans within a horizon."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from ortools.sat.python import cp_model

from planner.backends.cpsat.base_model import BaseModel
from planner.backends.cpsat.free.trains import require_done
from planner.backends.cpsat.free.variables import LOCOMOTIVE, State, first_state
from planner.backends.cpsat.free.visits import visit
from planner.backends.cpsat.logic import Literal, Sum, no, total
from planner.ir import FreeProblem, Rows
from planner.ir.free.couplings import last_neighbours
from planner.ir.free.horizon import Horizon, LowerBounds, upper_bound
from planner.ir.free.problem import Visits
from planner.ir.free.rule import after, without_repeats


class FreeModel(BaseModel):
    def __init__(
        self, problem: FreeProblem, horizon: Horizon, stopped: Callable[[], bool] = lambda: False
    ) -> None:
        super().__init__(LowerBounds(problem).at(horizon.fewest), stopped)
        logic, self._problem, self._horizon = self._logic, problem, horizon
        self._made = [n < horizon.fewest or logic.fresh(f"made_{n}") for n in range(horizon.most)]
        self._states = [first_state(problem)]
        for step, made in enumerate(self._made):
            self._states.append(visit(logic, problem, self._states[-1], made, step))
        require_done(logic, problem, self._states[-1])
        self._keep_lean()
        self._settled = self._count_couplings()
        self._cap(problem.caps, upper_bound(problem, horizon.most))

    def suggest(self, placement: Visits) -> None:
        self.cp.clear_hints()  # type: ignore[no-untyped-call]
        plan, rows = without_repeats(self._problem, placement), Rows(self._problem)
        if not self._horizon.fewest <= len(plan) <= self._horizon.most:
            return
        for step, state in enumerate(self._states[1:]):
            if step < len(plan):
                rows.visit(*plan[step])
            far_end = rows.string[-1] if rows.string else LOCOMOTIVE
            for values, chosen in ((state.place, rows.place), (state.far_end, far_end)):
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
            yield from (*reversed(state.place.values()), *state.far_end.values())

    def plan(self, holds: Callable[[Literal], bool]) -> tuple[Visits, tuple[int, ...]]:
        lengths = [sum(map(holds, state.held)) for state in self._states]
        plan = tuple(
            (next(track for track, there in state.place.items() if holds(there)), now - before)
            for state, (before, now) in zip(self._states[1:], pairwise(lengths), strict=True)
            if now != before
        )
        return plan, after(self._problem, plan).cost

    def _keep_lean(self) -> None:
        """Idle steps come last, and no visit is to the track of the one before without need."""
        for made, next_made in pairwise(self._made):
            self._logic.clause(made, no(next_made))
        for made, (old, new) in zip(self._made[1:], pairwise(self._states[1:]), strict=True):
            for track, there in new.place.items():
                self._logic.clause(no(made), old.departed, no(old.place[track]), no(there))

    def _count_couplings(self) -> list[list[Literal]]:
        """Redundant: in every state, `couplings.visits_to_recouple` bounds the visits to come.

        Returns, by state and cut, whether the cut may keep its inner neighbour to the end.
        """
        logic, wanted, settled = self._logic, last_neighbours(self._problem), []
        for step, state in enumerate(self._states):
            to_come = self._made[step:]
            wrong = [
                no(logic.any_of(*(state.inner[cut][item] for item in sorted(items))))
                for cut, items in enumerate(wanted)
            ]
            light = bool(to_come) and logic.all_of(state.far_end[LOCOMOTIVE], to_come[0])
            needed = total((1, literal) for literal in (*wrong, light))
            logic.require(needed <= total((1, made) for made in to_come))
            settled.append(list(map(no, wrong)))
        return settled

    def _count(self, index: int) -> Sum:
        if index == 0:
            return total((1, made) for made in self._made)
        if index == 1:
            # The string is empty once the plan is over, so idle steps haul nothing.
            wagons = self._problem.wagons
            return total(term for s in self._states for term in zip(wagons, s.held, strict=True))
        return total((1, self._metres(*pair)) for pair in pairwise(self._states))

    def _metres(self, old: State, new: State) -> cp_model.IntVar:
        table = self._problem.distance.tolist()
        runs = sorted({metres for origin in old.place for metres in table[origin]})
        run = self.cp.new_int_var_from_domain(cp_model.Domain.from_values(runs), "")
        for origin, was_there in old.place.items():
            for track, is_there in new.place.items():
                self._logic.require(run == table[origin][track], was_there, is_there)
        return run
