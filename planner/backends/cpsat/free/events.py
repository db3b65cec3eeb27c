"""In a day, a step is a visit, or an event while the locomotive stands by, or neither."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise, product
from typing import TypeVar

from attrs import evolve

from planner.backends.cpsat.free import trains
from planner.backends.cpsat.free.variables import OneOf, State, all_items, choice, equate
from planner.backends.cpsat.logic import Literal, Logic, Sum, no, total
from planner.ir import FreeProblem
from planner.ir.free.day import Event, Sort
from planner.ir.free.horizon import siding_of

Key = TypeVar("Key")


class EventStep:
    """The event of a step, if it has one. `visited` is the state after the step's visit, if any."""

    def __init__(
        self,
        logic: Logic,
        problem: FreeProblem,
        options: Sequence[Event],
        visited: State,
        made: Literal,
        step: int,
    ) -> None:
        assert problem.day is not None
        self._logic, self._problem, self._day = logic, problem, problem.day
        self.made = made
        self.is_idle = logic.fresh()
        names = (f"{own.sort.name.lower()}_{step}_{own.item}_{own.track}" for own in options)
        self.chosen = dict(zip(options, map(logic.fresh, names), strict=True))
        logic.exactly_one([made, self.is_idle, *self.chosen.values()])
        self.does = self._any((own[:2], holds) for own, holds in self.chosen.items())
        """By sort and item."""
        visits = (
            (siding_of(problem, track), logic.all_of(made, there))
            for track, there in visited.track.items()
        )
        events = ((own.track, holds) for own, holds in self.chosen.items())
        self.siding = OneOf(self._any((*visits, *events)))
        """The siding that the visit or the event keeps."""
        self.serves: dict[tuple[int, int], Literal] = {}
        """By operation, and by form before it."""
        self.served = [self._served(visited, cut, step) for cut in self._day.first_forms]
        self._limit_batches()
        self.after = self._exchanged(evolve(visited, form=self._forms(visited)))

    def wagons(self, operation: int, *, by_kind: bool = False) -> Sum:
        return total(
            (self._problem.wagons[form], holds)
            for (own, form), holds in self.serves.items()
            if own == operation and not (by_kind and self._day.stop[form] is not None)
        )

    def _any(self, pairs: Iterable[tuple[Key, Literal]]) -> defaultdict[Key, Literal]:
        ways = defaultdict(list)
        for key, holds in pairs:
            ways[key].append(holds)
        return defaultdict(bool, {key: self._logic.any_of(*own) for key, own in ways.items()})

    def _served(self, old: State, cut: int, step: int) -> Literal:
        logic, operations = self._logic, self._day.operations
        pairs = product(range(len(operations)), old.form[cut])
        if not (usable := [(own, form) for own, form in pairs if form in operations[own].after]):
            return False
        served = logic.fresh(f"serves_{step}_{cut}")
        for own, form in usable:
            does = self.does[Sort.OPERATE, own]
            self.serves[own, form] = logic.all_of(served, does, old.form[cut][form])
        logic.clause(no(served), *(self.serves[pair] for pair in usable))
        for siding, there in self.siding.items():
            parts = (
                at for t, at in old.stands[cut].items() if siding_of(self._problem, t) == siding
            )
            logic.clause(no(served), no(there), *parts)
        return served

    def _limit_batches(self) -> None:
        for number, operation in enumerate(self._day.operations):
            self._logic.clause(no(self.does[Sort.OPERATE, number]), *self.served)
            self._logic.require(self.wagons(number) <= operation.at_once)

    def _forms(self, old: State) -> list[OneOf]:
        logic, day = self._logic, self._day
        ways = [(day.operations[own].after[form], h) for (own, form), h in self.serves.items()]
        for forms, served in zip(old.form, self.served, strict=True):
            ways += ((form, logic.all_of(has, no(served))) for form, has in forms.items())
        new = [OneOf() for _ in old.form]
        for form, has in self._any(ways).items():
            new[day.origin[form]][form] = has
        for forms in new:
            logic.exactly_one(forms.values())
        return new

    def _exchanged(self, old: State) -> State:
        """After an arrival has been received, or a train sent."""
        logic, problem, day = self._logic, self._problem, self._day
        inner, stands = dict(old.inner), [OneOf(own) for own in old.stands]
        exits: defaultdict[int, list[tuple[Literal, int]]] = defaultdict(list)
        for number, arrival in enumerate(day.arrivals):
            behind: defaultdict[int, list[tuple[Literal, int]]] = defaultdict(list)
            for track in arrival.tracks:
                comes, stop = self.chosen[Event(Sort.RECEIVE, number, track)], problem.cuts + track
                logic.clause(no(comes), old.outermost[track][stop])
                far = old.far if problem.is_through(track) else problem.is_far(track)
                for is_seen_so, row in ((no(far), arrival.cuts), (far, arrival.cuts[::-1])):
                    holds = logic.all_of(comes, is_seen_so)
                    exits[track].append((holds, row[0]))
                    for cut, item in pairwise((*row, stop)):
                        behind[cut].append((holds, item))
                for cut in arrival.cuts:
                    stands[cut][track] = logic.any_of(stands[cut][track], comes)
            for cut, ways in behind.items():
                items = (item for item in all_items(problem) if item != cut)
                inner[cut] = self._changed(inner[cut], ways, items, old.far_end[cut])
        sent: list[tuple[int, Literal]] = []
        for number, departure in enumerate(day.departures):
            for track, whole in trains.tracks_holding(logic, problem, departure.train, old).items():
                logic.clause(no(goes := self.chosen[Event(Sort.SEND, number, track)]), whole)
                sent.append((track, goes))
        new = self._cleared(evolve(old, inner=inner, stands=stands), self._any(sent), exits)
        if not problem.leaving or all(own.track != problem.assembly for own in self.chosen):
            return new
        outermost = new.outermost[problem.assembly]
        leaves, due = trains.departure(logic, problem, new.due, inner, new.form, outermost, new.far)
        new = evolve(new, due=due, departed=logic.any_of(old.departed, leaves))
        return self._cleared(new, {problem.assembly: leaves}, defaultdict(list))

    def _cleared(
        self,
        old: State,
        emptied: dict[int, Literal],
        exits: defaultdict[int, list[tuple[Literal, int]]],
    ) -> State:
        """`exits` has, by track, the items that may newly stand outermost."""
        outermost, stands = list(old.outermost), [OneOf(own) for own in old.stands]
        for track, is_emptied in emptied.items():
            exits[track].append((is_emptied, self._problem.cuts + track))
            for own in stands:
                own[track] = self._logic.all_of(own[track], no(is_emptied))
        for track, ways in exits.items():
            items = (*self._day.first_forms, self._problem.cuts + track)
            outermost[track] = self._changed(outermost[track], ways, items)
        return evolve(old, outermost=outermost, stands=stands)

    def _changed(
        self,
        old: OneOf,
        ways: list[tuple[Literal, int]],
        values: Iterable[int],
        unless: Literal = False,
    ) -> OneOf:
        """The value of the way that holds, or else the old one."""
        logic = self._logic
        new = choice(logic, values, unless=unless)
        for holds, value in ways:
            logic.clause(no(holds), new[value])
        equate(logic, new, old, no(logic.any_of(*(holds for holds, _ in ways))))
        return new
