"""What is left to do in a state of a day, for the redundant bounds; see `ir.free.errands`."""

from collections import defaultdict
from collections.abc import Mapping

from planner.backends.cpsat.free.variables import State
from planner.backends.cpsat.logic import Literal, Logic, Sum, no, total
from planner.ir import FreeProblem
from planner.ir.free.errands import Errand, Spot, errands
from planner.ir.free.horizon import siding_of


class Outlook:
    """`is_open` says, by task, whether it is still to come; see `Errand.while_open`."""

    def __init__(
        self, logic: Logic, problem: FreeProblem, state: State, is_open: Mapping[int, Literal]
    ) -> None:
        assert problem.day is not None
        self._logic, self._problem, self._is_open = logic, problem, is_open
        self._state, self._errands, self._day = state, errands(problem), problem.day
        self._arrival = {c: n for n, own in enumerate(problem.day.arrivals) for c in own.cuts}
        self._spots = [self._spots_of(cut) for cut in problem.day.first_forms]

    def bound_visits(self, to_come: Sum) -> None:
        logic, calls = self._logic, defaultdict(list)
        for errand in self._errands.all:
            applies = self._applies(errand)
            spots = (own for cut in errand.cuts for own in self._spots[cut].items())
            ways = [(errand.ways[spot], there) for spot, there in spots if spot in errand.ways]
            logic.clause(no(applies), *(there for _, there in ways))
            for visits in sorted({way.visits for way, _ in ways} - {0}):
                is_nearer = logic.any_of(*(there for way, there in ways if way.visits < visits))
                logic.require(to_come >= visits, applies, no(is_nearer))
            for call in sorted({call for way, _ in ways for call in way.calls}):
                is_spared = logic.any_of(*(there for way, there in ways if call not in way.calls))
                calls[call].append(logic.all_of(applies, no(is_spared)))
        logic.require(total((1, logic.any_of(*own)) for own in calls.values()) <= to_come)

    def bound_lateness(self, late: Mapping[int, Sum], now: Sum, free: Mapping[int, Sum]) -> None:
        """What is to come starts no sooner than `now`, nor before its siding is `free`."""
        logic, dues = self._logic, self._errands.dues
        for task, is_open in self._is_open.items():
            if (due := dues[task]) is not None:
                logic.require(late[task] >= now - due, is_open)
        for errand in self._errands.all:
            if errand.task is None or (due := dues[errand.task]) is None:
                continue
            ready, applies = late[errand.task] + due, self._applies(errand)
            in_time = []
            for cut in errand.cuts:
                for spot, there in self._spots[cut].items():
                    if (way := errand.ways.get(spot)) is None:
                        continue
                    starts = (now, *self._not_before(cut, spot[1], free))
                    times = [] if way.ticks is None else [start + way.ticks for start in starts]
                    if len(errand.cuts) > 1:
                        kept = (logic.exceeds(ready + 1, time) for time in times)
                        in_time.append(logic.all_of(there, *kept))
                        continue
                    for time in times:
                        logic.require(ready >= time, applies, there)
            if len(errand.cuts) > 1:
                logic.clause(no(applies), *in_time)

    def _not_before(self, cut: int, place: int, free: Mapping[int, Sum]) -> list[Sum | int]:
        if place < self._problem.tracks:
            return [free[siding_of(self._problem, place)]]
        return [self._day.arrivals[self._arrival[cut]].at] if place == self._errands.outside else []

    def _applies(self, errand: Errand) -> Literal:
        return errand.task is None or not errand.while_open or self._is_open[errand.task]

    def _spots_of(self, cut: int) -> dict[Spot, Literal]:
        logic, state, tracks = self._logic, self._state, self._problem.tracks
        places = dict(state.stands[cut])
        places |= {tracks + end: logic.all_of(state.held[cut], at) for end, at in state.end.items()}
        if cut in self._arrival:
            places[self._errands.outside] = self._is_open[self._arrival[cut]]
        places[self._errands.gone] = no(logic.any_of(*places.values()))
        spots = {
            (form, place): logic.all_of(has, there)
            for form, has in state.form[cut].items()
            for place, there in places.items()
        }
        logic.exactly_one(spots.values())
        return {spot: there for spot, there in spots.items() if there is not False}
