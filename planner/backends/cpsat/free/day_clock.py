"""When each visit and event of a day starts and ends, and how late each task is."""

from collections.abc import Iterator, Sequence

from planner.backends.cpsat.free.clock import Times
from planner.backends.cpsat.free.events import EventStep
from planner.backends.cpsat.free.trains import tracks_holding
from planner.backends.cpsat.free.variables import State
from planner.backends.cpsat.logic import Literal, Logic, Sum, no, total
from planner.ir import FreeProblem
from planner.ir.free.day import Sort
from planner.ir.free.errands import errands
from planner.ir.free.horizon import siding_of


class DayTimetable(Times):
    """`work` has the ticks of each step's visit. `now` and `free` are by state."""

    def __init__(
        self,
        logic: Logic,
        problem: FreeProblem,
        states: Sequence[State],
        steps: Sequence[EventStep],
        work: Sequence[Sum],
        latest: int,
    ) -> None:
        super().__init__(logic, problem, latest)
        assert problem.day is not None
        self._day, self._states, self._steps = problem.day, states, steps
        opens = enumerate(self._clock.opens)
        self.free = [{t: total([]) + max(0, at) for t, at in opens if t == siding_of(problem, t)}]
        """By siding: the time from which it is free."""
        self.now = [total([])]
        self._starts: list[Sum] = []
        self._ends: list[Sum] = []
        for step, ticks in zip(steps, work, strict=True):
            self._time(step, ticks)

    def _time(self, step: EventStep, work: Sum) -> None:
        logic, day, clock, free = self._logic, self._day, self._clock, self.free[-1]
        ready, ticks = self._unknown(), self._unknown()
        for siding, there in step.siding.items():
            logic.require(ready == free[siding], there)
        logic.require(ready == 0, step.is_idle)
        arrivals = [(own, step.does[Sort.RECEIVE, n]) for n, own in enumerate(day.arrivals)]
        departures = [(own, step.does[Sort.SEND, n]) for n, own in enumerate(day.departures)]
        lengths = [(work, step.made), (total([]), step.is_idle)]
        lengths += ((total([]) + own.ticks, does) for own, does in arrivals)
        lengths += ((total([]) + clock.handover, does) for _, does in departures)
        for n, own in enumerate(day.operations):
            lengths.append(
                (own.ticks + own.ticks_each * step.wagons(n), step.does[Sort.OPERATE, n])
            )
        for length, holds in lengths:
            logic.require(ticks == length, holds)
        at = total((max(0, own.at), does) for own, does in arrivals)
        # A lean plan lists no event so late that it could start before the last visit's end.
        start = self._clear(
            self._latest_of([ready, at, self.now[-1]]), ticks, step.made, step.siding
        )
        leaves = total((max(0, own.leaves), does) for own, does in departures)
        end = self._latest_of([start + ticks, leaves])
        kept = {}
        if step.after.departed is not False:
            handed_over = self._either(step.after.departed, end + clock.handover, end)
            kept[self._problem.assembly] = self._latest_of(
                [handed_over, self._last_leaves(step.after)]
            )
        self._starts.append(start)
        self._ends.append(end)
        self.now.append(self._either(step.made, end, self.now[-1]))
        logic.require(self.now[-1] >= self.now[-2])
        self.free.append({t: self._either(step.siding[t], kept.get(t, end), free[t]) for t in free})
        for siding, time in free.items():
            logic.require(self.free[-1][siding] >= time)

    def lateness(self, task: int, due: int, *, goes_on: bool) -> Sum:
        """If the plan goes on past the last step, it is only held to be no less than so far."""
        times = [
            total([]),
            *(self._only_if(t - due, h, abs(due)) for t, h in self._ready(task, goes_on)),
        ]
        if not goes_on:
            return self._latest_of(times, abs(due))
        late = self._logic.model.new_int_var(0, self._latest + abs(due), "")
        for time in times:
            self._logic.require(late >= time)
        return late

    def _ready(self, task: int, goes_on: bool) -> Iterator[tuple[Sum, Literal]]:
        """The task is ready at the last of the times that apply."""
        logic, problem, tasks = self._logic, self._problem, errands(self._problem)
        operation, train = task - len(self._day.arrivals), task - tasks.first_train
        departure = train - len(problem.leaving) - len(problem.staying)
        if len(problem.leaving) <= train and departure < 0:
            yield self._standing_since(train, goes_on)
            return
        steps = zip(self._steps, self._states, self._starts, self._ends, strict=False)
        for step, old, start, end in steps:
            if operation < 0:
                yield start, step.does[Sort.RECEIVE, task]
            elif train < 0:
                yield end, step.does[Sort.OPERATE, operation]
            elif departure < 0:
                yield (
                    end,
                    logic.all_of(
                        no(has_left(logic, old, train)), has_left(logic, step.after, train)
                    ),
                )
            elif task < tasks.first_delivery:
                yield start, step.does[Sort.SEND, departure]
            else:
                cuts = tasks.deliveries[task - tasks.first_delivery].cuts
                yield end, logic.any_of(*(self._handles(step, old, cut) for cut in cuts))

    def _handles(self, step: EventStep, old: State, cut: int) -> Literal:
        arrivals = (n for n, own in enumerate(self._day.arrivals) if cut in own.cuts)
        uncouples = self._logic.all_of(old.held[cut], no(step.after.held[cut]))
        events = (step.does[Sort.RECEIVE, number] for number in arrivals)
        return self._logic.any_of(uncouples, step.served[cut], *events)

    def _standing_since(self, number: int, goes_on: bool) -> tuple[Sum, Literal]:
        """For a train that stays. It is never late on a track that nothing has touched."""
        logic, problem, times, untouched = self._logic, self._problem, [], []
        holding = tracks_holding(logic, problem, problem.trains[number], self._states[-1])
        for track, holds in holding.items():
            touches = [self._touches(step, track) for step in self._steps]
            last = self._latest_of(map(self._only_if, self._ends, touches))
            times.append(
                self._either(holds, last, self.now[-1] if goes_on else total([]) + self._latest)
            )
            untouched.append(logic.all_of(holds, *map(no, touches)))
        logic.model.add_min_equality(first := self._unknown(), times)
        return first, no(logic.any_of(*untouched))

    def _touches(self, step: EventStep, track: int) -> Literal:
        logic, problem, state = self._logic, self._problem, step.after
        if problem.network is None or problem.network.sharing[track] is None:
            return step.siding[track]
        cuts = zip(step.served, state.stands, strict=True)
        serves = (logic.all_of(served, stands[track]) for served, stands in cuts)
        return logic.any_of(logic.all_of(step.made, state.track[track]), *serves)

    def _unknown(self) -> Sum:
        return self._logic.model.new_int_var(0, self._latest, "")

    def _either(self, holds: Literal, time: Sum, otherwise: Sum) -> Sum:
        value = self._unknown()
        self._logic.require(value == time, holds)
        self._logic.require(value == otherwise, no(holds))
        return value


def has_left(logic: Logic, state: State, train: int) -> Literal:
    return logic.any_of(*(is_due for number, is_due in state.due.items() if number > train))
