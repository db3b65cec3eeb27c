"""The view of a model of free working."""

from collections.abc import Callable, Sequence
from functools import cache

from planner.backends.cpsat.free.variables import State
from planner.backends.cpsat.limits import MOST_VALUE
from planner.backends.cpsat.logic import Literal, Logic, Sum, no
from planner.backends.cpsat.view import View
from planner.ir import FreeProblem
from planner.ir.free.horizon import Horizon, most_events
from planner.ir.side import Names


class VisitView(View):
    """A model has a state for each event and idle step too, so the state of a visit may vary.

    `visits_by` and `nows` give, by state, the visits so far and the end of the last one.
    """

    def __init__(
        self,
        logic: Logic,
        names: Names,
        problem: FreeProblem,
        states: Sequence[State],
        made: Sequence[Literal],
        horizon: Horizon,
        visits_by: Callable[[int], Sum],
        nows: Callable[[], list[Sum]],
    ) -> None:
        super().__init__(logic, names, horizon.most)
        self._problem, self._states, self._made = problem, states, made
        self._fewest, self._visits_by, self._nows = horizon.fewest, visits_by, cache(nows)
        self._is_made, self._shown = cache(self._find_made), cache(self._find_shown)
        self._on = cache(self._find_on)

    def _find_made(self, visit: int) -> dict[int, Literal]:
        """By state: whether it follows that visit."""
        logic, events = self._logic, most_events(self._problem)
        if not events:
            return {visit: visit <= self._fewest or self._made[visit - 1]}
        return {
            state: logic.all_of(
                self._made[state - 1],
                logic.exceeds(self._visits_by(state), visit - 1),
                no(logic.exceeds(self._visits_by(state), visit)),
            )
            for state in range(visit, visit + events + 1)
        }

    def _find_shown(self, visit: int) -> dict[int, Literal]:
        """The same or, if the plan has ended before, whether it follows the last visit."""
        if not visit:
            return {0: True}
        logic, shown = self._logic, dict(self._is_made(visit))
        if visit > self._fewest:
            is_over = no(logic.any_of(*shown.values()))
            for state, was in self._shown(visit - 1).items():
                shown[state] = logic.any_of(shown.get(state, False), logic.all_of(is_over, was))
        return shown

    def _in_any(self, states: dict[int, Literal], fact: Callable[[int], Literal]) -> Literal:
        logic = self._logic
        return logic.any_of(*(logic.all_of(is_it, fact(n)) for n, is_it in states.items()))

    def _parts(self, track: str) -> list[int]:
        return [number for number, name in enumerate(self._names.tracks) if name == track]

    def _find_on(self, state: int, cut: int, track: int) -> Literal:
        """Unlike the model's own `stands`, it still holds for a train that leaves at once."""
        logic, old, new = self._logic, self._states[max(state - 1, 0)], self._states[state]
        if not state or track != self._problem.assembly:
            return new.stands[cut][track]
        at_hand = logic.any_of(
            old.stands[cut][track], logic.all_of(old.held[cut], new.track[track])
        )
        return logic.all_of(at_hand, no(new.held[cut]))

    def _goes_to(self, step: int, track: str) -> Literal:
        def is_there(state: int) -> Literal:
            return self._logic.any_of(*(self._states[state].track[t] for t in self._parts(track)))

        return step in self.steps and self._in_any(self._is_made(step), is_there)

    def _holds(self, step: int, cut: str) -> Literal:
        if (number := self._number.get(cut)) is None:
            return False
        return self._in_any(self._shown(self._state(step)), lambda n: self._states[n].held[number])

    def _stands(self, step: int, cut: str, track: str) -> Literal:
        if (number := self._number.get(cut)) is None:
            return self._names.parked.get(cut, [None])[0] == track

        def is_there(state: int) -> Literal:
            return self._logic.any_of(*(self._on(state, number, t) for t in self._parts(track)))

        return self._in_any(self._shown(step), is_there)

    def _beside(self, step: int, cut: str, other: str) -> Literal:
        logic, parked = self._logic, self._names.parked
        if cut in parked and other in parked:
            (track, place), (other_track, other_place) = parked[cut], parked[other]
            return track == other_track and abs(place - other_place) == 1

        def is_coupled(state: int) -> Literal:
            return logic.any_of(self._leads(state, cut, other), self._leads(state, other, cut))

        return self._in_any(self._shown(step), is_coupled)

    def _leads(self, state: int, cut: str, inner: str) -> Literal:
        """Whether that is its inner neighbour. A cut that is not in the yard keeps an old one."""
        if (number := self._number.get(cut)) is None:
            return False
        logic, problem, own = self._logic, self._problem, self._states[state]
        items = [problem.cuts + t for t, stop in enumerate(self._names.stops) if stop == inner]
        items += [self._number[inner]] if inner in self._number else []
        places = (self._on(state, number, track) for track in range(problem.tracks))
        return logic.all_of(
            logic.any_of(*(own.inner[number][item] for item in items)),
            logic.any_of(own.held[number], *places),
        )

    def _has_kind(self, step: int, cut: str, kind: str) -> Literal:
        if (number := self._number.get(cut)) is None or not self.yard.operations:
            return super()._has_kind(step, cut, kind)

        def is_of_kind(state: int) -> Literal:
            forms = self._states[state].form[number].items()
            return self._logic.any_of(*(has for f, has in forms if self._names.kinds[f] == kind))

        return self._in_any(self._shown(step), is_of_kind)

    def _clock(self, step: int) -> Sum:
        assert self._names.ticks is not None
        now = self._logic.model.new_int_var(0, MOST_VALUE, "")
        for state, is_it in self._shown(step).items():
            self._logic.require(
                now == self._names.ticks.length.numerator * self._nows()[state], is_it
            )
        return now
