"""The plain search of all states, with the events of a day. It shares no rule with the planner."""

import heapq
from collections import defaultdict
from functools import cache
from itertools import chain, combinations, count, takewhile
from operator import add, le
from types import SimpleNamespace
from typing import NamedTuple

import planner
from tests.support.dijkstra import Job, _exact, _stages, _weighed

_KEYS = ("id", "count", "slots", "kind", "classes", "tonnes", "only_on", "deliver_to", "due")


class State(NamedTuple):
    """As in `Job`, with the arrivals, the trains and each operation's wagons that are to come."""

    place: int
    string: tuple
    stock: tuple
    gone: int
    outside: frozenset
    unsent: frozenset
    wagons: tuple


class Clock(NamedTuple):
    """In 500ths of a minute. `free` and `touched` are by track, and `late` by `Day.dues`.

    `touched` is the last time at which anything happened where a train that stays would stand.
    """

    now: int
    held_outside: int
    free: tuple
    touched: tuple
    late: tuple

    def flat(self):
        return self.now, self.held_outside, *self.free, *self.touched, *self.late


def _with(values, index, value):
    return (*values[:index], value, *values[index + 1 :])


class Day(Job):
    """A cut that has been served goes by another name, under which `cuts` has what it became."""

    def __init__(self, yard):
        self.operations = {operation.id: operation for operation in yard.operations}
        self._served = {}
        super().__init__(yard)
        self._events_on, self.moves = cache(self._events_on), cache(self.moves)
        self.is_done = cache(self.is_done)
        self.start = State(
            *self.start,
            frozenset(arrival.id for arrival in yard.arrivals),
            frozenset(train.id for train in yard.trains if train.from_),
            tuple(operation.wagons or 0 for operation in yard.operations),
        )
        self.dues = [(due, own) for due, own in self.orders if own not in self.staying]
        self.dues += [(_exact(own.due), own) for own in yard.operations if own.due is not None]
        free = tuple(max(0, _exact(track.opens or 0)) for track in self.ends)
        free = _with(free, self.assembly, self._kept(free[self.assembly], 0, 0, self.start.gone))
        nothing = (-1,) * len(free)
        self.clock_at_start = Clock(0, 0, free, nothing, (0,) * len(self.dues))
        self._watched = {n for t in self.staying if t.due is not None for n in self._places(t)}

    def _all_cuts(self):
        yard, found = self.yard, {}
        arriving = (arrival.cuts for arrival in yard.arrivals)
        for cut in chain(*yard.stock.values(), yard.locomotive.holding, *arriving):
            values = {key: getattr(cut, key) for key in _KEYS}
            found[cut.id] = SimpleNamespace(**values, fixed=cut.fixed, stops=tuple(cut.stops or ()))
        self.cuts, waiting = found, list(found)
        while waiting:
            cut = waiting.pop()
            for operation in (own for own in yard.operations if self._may_serve(own, cut)):
                new = self._become(found[cut], operation)
                name = self._served[cut, operation.id] = repr(new)
                waiting += [name] * (name not in found)
                found[name] = new
        return found

    def _may_serve(self, operation, cut):
        by_kind = operation.kind is not None and self._is_available(cut, operation.kind)
        return by_kind or self.cuts[cut].stops[:1] == (operation.id,)

    def _become(self, cut, operation):
        new = SimpleNamespace(**vars(cut))
        new.stops = cut.stops[1:]
        if becomes := operation.becomes:
            new.kind = becomes.kind or cut.kind
            new.classes = cut.classes if becomes.classes is None else becomes.classes
            if becomes.wagon_tonnes is not None:
                new.tonnes = becomes.wagon_tonnes * cut.count
        return new

    def _is_used_on(self, cut, name):
        serving = (own for own in self.yard.operations if self._may_serve(own, cut))
        kinds = self.tracks.by_id[name].for_kinds or ()
        return (
            super()._is_used_on(cut, name)
            or any(name in own.on for own in serving)
            or any(self._is_available(cut, kind) for kind in kinds)
        )

    def is_done(self, state):
        return (
            not (state.outside or state.unsent or any(state.wagons))
            and not any(self.cuts[cut].stops for cut in chain(*state.stock))
            and super().is_done(state[:4])
        )

    def moves(self, state):
        """Each visit or event that keeps the rules: as a plan gives it, its cost, and the state."""
        found = []
        for _, moved, cost, after in self.visits(state[:4]):
            visit = self.named(state, moved, after)
            ids = {k: [self.cuts[c].id for c in getattr(visit, k)] for k in ("couple", "uncouple")}
            visit = planner.Visit(visit.to, end=visit.end, **ids)
            found.append((visit, (*cost, 1)[:4], State(*after, *state[4:])))
        for index, name in enumerate(self.names):
            for event, standing, *rest in self._events_on(name, state.stock[index], *state[4:]):
                stock = list(_with(state.stock, index, standing))
                after = self._settled(state.place, state.string, stock, state.gone)
                found.append((event, (0, 0, 0, 0), State(*after, *rest)))
        return found

    def _events_on(self, name, standing, outside, unsent, wagons):
        track, found = self.tracks.by_id[name], []
        for arrival in self.yard.arrivals:
            cuts = tuple(cut.id for cut in arrival.cuts)
            fits = sum(map(self.size.get, cuts)) <= round(100 * track.capacity)
            is_free = fits and not (standing or track.closed)
            if arrival.id in outside and name in arrival.on and is_free:
                event = SimpleNamespace(on=name, what=arrival, cuts=cuts)
                found.append((event, cuts, outside - {arrival.id}, unsent, wagons))
        for train in (train for train in self.yard.trains if train.id in unsent):
            if name in train.from_ and self._is_train(train, standing, name):
                event = SimpleNamespace(on=name, what=train, cuts=standing)
                found.append((event, (), outside, unsent - {train.id}, wagons))
        for index, operation in enumerate(self.yard.operations):
            ready = [c for c in standing if name in operation.on and self._may_serve(operation, c)]
            for cuts in chain(*(combinations(ready, n + 1) for n in range(len(ready)))):
                total = sum(self.cuts[cut].count for cut in cuts)
                left = wagons[index] - sum(
                    self.cuts[c].count for c in cuts if not self.cuts[c].stops
                )
                if left >= 0 and total <= (operation.at_once or total):
                    event = SimpleNamespace(on=name, what=operation, cuts=cuts)
                    after = tuple(
                        self._served[c, operation.id] if c in cuts else c for c in standing
                    )
                    found.append((event, after, outside, unsent, _with(wagons, index, left)))
        return found

    def clock_after(self, clock, state, move, cost, after):
        now, held_outside = clock.now, clock.held_outside
        is_visit = isinstance(move, planner.Visit)
        name = move.to if is_visit else move.on
        index, ready = self.names.index(name), []
        if is_visit:
            now = end = self._visit_ends(name, max(now, clock.free[index]), cost)
            handled = move.uncouple
        else:
            start, end = self._times(move, clock.free[index])
            handled = [self.cuts[cut].id for cut in move.cuts]
            if isinstance(move.what, planner.Arrival):
                held_outside += start - _exact(move.what.at)
            else:
                ready.append((move.what, start if isinstance(move.what, planner.Train) else end))
        ready += [(train, end) for train in self.leaving[state.gone : after.gone]]
        late = []
        for (due, order), so_far in zip(self.dues, clock.late, strict=True):
            times = [time for what, time in ready if what is order]
            if isinstance(order, list) and any(cut.id in handled for cut in order):
                times.append(end)
            late.append(max([so_far, *(time - due for time in times)]))
        touched = clock.touched
        if name in self._watched and self._is_in_front(move, name, state.stock[index]):
            touched = _with(touched, index, end)
        free = _with(clock.free, index, self._kept(end, end, state.gone, after.gone))
        # An event that is listed too late is held back. That loses no plan, as any listing will do.
        free = tuple(max(time, now) for time in free)
        return Clock(now, held_outside, free, touched, tuple(late))

    def _times(self, event, free):
        what, earliest, until = event.what, 0, 0
        if isinstance(what, planner.Arrival):
            length, earliest = self._exact(what.minutes), self._exact(what.at)
        elif isinstance(what, planner.Train):
            length, until = self._exact(self.yard.handover), self._exact(what.leaves or 0)
        else:
            wagons = sum(self.cuts[cut].count for cut in event.cuts)
            length = self._exact(what.minutes) + wagons * self._exact(what.minutes_each)
        closures = tuple(self.tracks.by_id[event.on].closures or ())
        start = self._clear_of(closures, max(free, earliest), length)
        return start, max(start + length, until)

    def _is_in_front(self, move, name, standing):
        """Whether it happens on the side of any fixed cut on which a train that stays is seen."""
        if not any(self.cuts[cut].fixed for cut in standing):
            return True
        side = "near" if "near" in self.tracks.open_ends(name) else "far"
        if isinstance(move, planner.Visit):
            return move.end == side
        seen = standing[:: 1 if side == "near" else -1]
        return any(cut in move.cuts for cut in takewhile(lambda c: not self.cuts[c].fixed, seen))

    def lateness(self, state, clock):
        """So far. That of the trains that stay is known only when the job is done."""
        late = clock.held_outside + sum(clock.late)
        for train in self.staying if self.is_done(state) else ():
            if train.due is not None:
                names = (n for n in self._places(train) if self._stands_on(train, n, state.stock))
                ready = min(clock.touched[self.names.index(name)] for name in names)
                late += 0 if ready < 0 else max(0, ready - _exact(train.due))
        return late

    def plan(self, moves):
        visits, events = [], []
        for move in moves:
            if isinstance(move, planner.Visit):
                visits.append(move)
            elif isinstance(move.what, planner.Operation):
                cuts = [self.cuts[cut].id for cut in move.cuts]
                events.append(
                    planner.Event(len(visits), move.on, operation=move.what.id, cuts=cuts)
                )
            else:
                sort = "receive" if isinstance(move.what, planner.Arrival) else "send"
                events.append(planner.Event(len(visits), move.on, **{sort: move.what.id}))
        return planner.FreePlan(visits, events)

    def way_from(self, start):
        """The fewest moves that finish the job, or None. The clock has no say in that."""
        ways, waiting = {start: ()}, [start]
        for state in waiting:
            if self.is_done(state):
                return ways[state]
            for move, _, after in self.moves(state):
                if after not in ways:
                    ways[after] = (*ways[state], move)
                    waiting.append(after)
        return None

    def best(self, objective):
        """The rank and the plan of a best way through the day, or None. Any event may come next."""
        stages, order, settled = _stages(objective, self.yard), count(), defaultdict(list)
        weighed, waiting = cache(lambda cost: _weighed(stages, cost)), []

        def is_dominated(state, spent, times):
            return any(s <= spent and all(map(le, t, times)) for s, t in settled.get(state, ()))

        def reach(state, spent, clock, way):
            if not is_dominated(state, spent, times := clock.flat()):
                timed = _weighed(stages, (0, 0, 0, 0, self.lateness(state, clock), clock.now))
                total = tuple(map(add, spent, timed))
                heapq.heappush(waiting, (total, times, next(order), state, spent, clock, way))

        if self.way_from(self.start) is not None:
            reach(self.start, (0,) * len(stages), self.clock_at_start, ())
        while waiting:
            total, times, _, state, spent, clock, way = heapq.heappop(waiting)
            if self.is_done(state):
                return total, self.plan(way)
            if not is_dominated(state, spent, times):
                settled[state].append((spent, times))
                for move, cost, after in self.moves(state):
                    later = self.clock_after(clock, state, move, cost, after)
                    reach(after, tuple(map(add, spent, weighed(cost))), later, (*way, move))
        return None
