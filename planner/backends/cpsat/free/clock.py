"""When each visit ends, and how late the orders are."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from operator import itemgetter

from planner.backends.cpsat.free.trains import tracks_holding
from planner.backends.cpsat.free.variables import State
from planner.backends.cpsat.logic import Literal, Logic, Sum, no, total
from planner.ir import FreeProblem
from planner.ir.free.problem import Order


class Times:
    """Arithmetic on times, none of which is after `latest`."""

    def __init__(self, logic: Logic, problem: FreeProblem, latest: int) -> None:
        assert problem.clock is not None
        self._logic, self._problem, self._latest = logic, problem, latest
        self._clock = problem.clock

    def _clear(self, start: Sum, ticks: Sum, is_visit: Literal, on: Mapping[int, Literal]) -> Sum:
        """As `clear_of`, for the closures of the track that it is `on`, and a visit's breaks."""
        logic, clock = self._logic, self._clock
        spans = [(span, is_visit) for span in clock.breaks]
        for track, own in clock.closures.items():
            spans += product(own, [on.get(track, False)])
        for (begins, ends), applies in sorted(spans, key=itemgetter(0)):
            if applies is not False:
                runs_into = logic.exceeds(start + ticks, begins)
                start = self._latest_of([start, total([(ends, logic.all_of(applies, runs_into))])])
        return start

    def _last_leaves(self, state: State) -> Sum:
        leaves = self._clock.leaves
        return total((max([0, *leaves[:n]]), is_due) for n, is_due in state.due.items())

    def _only_if(self, time: Sum, holds: Literal, margin: int = 0) -> Sum:
        """The time, or else 0."""
        if isinstance(holds, bool):
            return time if holds else total([])
        value = self._logic.model.new_int_var(-margin, self._latest + margin, "")
        self._logic.require(value == time, holds)
        self._logic.require(value == 0, no(holds))
        return value

    def _latest_of(self, times: Iterable[Sum], margin: int = 0) -> Sum:
        value = self._logic.model.new_int_var(0, self._latest + margin, "")
        self._logic.model.add_max_equality(value, list(times))
        return value


class Timetable(Times):
    """`work` has the ticks that each step takes."""

    def __init__(
        self,
        logic: Logic,
        problem: FreeProblem,
        states: Sequence[State],
        made: Sequence[Literal],
        work: Sequence[Sum],
        latest: int,
    ) -> None:
        super().__init__(logic, problem, latest)
        self._states, clock = states, self._clock
        self.ends: list[Sum] = []
        """For each step, the clock when it is over."""
        now, kept = total([]), total([]) + clock.opens[problem.assembly]
        for state, is_made, ticks in zip(states[1:], made, work, strict=True):
            waits = [
                total([(opens, logic.all_of(is_made, state.track[track]))])
                for track, opens in zip(problem.sidings, clock.opens, strict=False)
                if opens > 0
            ]
            waits.append(self._only_if(kept, logic.all_of(is_made, state.track[problem.assembly])))
            on = {track: logic.all_of(is_made, state.track[track]) for track in clock.closures}
            start = self._clear(self._latest_of([now, *waits]), ticks, is_made, on)
            now = logic.model.new_int_var(0, latest, "")
            logic.require(now == start + ticks)
            self.ends.append(now)
            handed_over = self._only_if(now + clock.handover, state.departed)
            kept = self._latest_of([kept, self._last_leaves(state), handed_over])

    def late(self, next_end: Sum | None = None) -> Sum:
        """An order is ready at the end of the last visit before which it was incomplete.

        If the plan goes on after the last step, its next visit ends no sooner than `next_end`.
        """
        ends = self.ends if next_end is None else [*self.ends, next_end]
        each = []
        for order in self._clock.orders:
            delays = [total([])]
            for state, end in zip(self._states, ends, strict=False):
                is_open = no(self._is_complete(order, state))
                delays.append(self._only_if(end - order.due, is_open, abs(order.due)))
            each.append(self._latest_of(delays, abs(order.due)))
        return Sum.sum(each)

    def _is_complete(self, order: Order, state: State) -> Literal:
        logic, problem = self._logic, self._problem
        if order.train is None:
            places = ((state.stands[cut][t] for t in problem.ends_on[cut]) for cut in order.cuts)
            return logic.all_of(*(logic.any_of(*own) for own in places))
        if order.train < len(problem.leaving):
            return logic.any_of(*(is_due for n, is_due in state.due.items() if n > order.train))
        train = problem.trains[order.train]
        return logic.any_of(*tracks_holding(logic, problem, train, state).values())
