"""Free working by a plain search of all states. It shares no rule with the planner."""

import heapq
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from itertools import count, permutations, product, takewhile
from operator import add, le, mul

import planner
from planner import AnyOrder, OfKind
from tests.support.routes import Tracks

FIGURES = ("visits", "hauled", "distance", "reversals", "late", "finish")


def _exact(number, scale=500):
    """In 500ths, in which the default timing is whole. Integers are much quicker than fractions."""
    value = Fraction(number).limit_denominator(10**6) * scale
    return int(value) if value.denominator == 1 else value


def _prices(yard):
    """For a visit, a wagon hauled, a metre and a reversal, in 500ths of a minute."""
    if yard is None or (own := yard.timing) is None:
        return 1000, 25, 3, 500
    metre = Fraction(60, 1000) / _exact(own.speed, 1)
    return tuple(
        map(_exact, (own.coupling_minutes, own.wagon_minutes, metre, own.reversal_minutes))
    )


def _has_clock(yard):
    times = [track.opens for track in yard.tracks] + [cut.due for cut in yard.cuts.values()]
    times += [time for train in yard.trains for time in (train.due, train.leaves)]
    pauses = yard.breaks or any(track.closures for track in yard.tracks)
    return bool(yard.handover or pauses or is_day(yard)) or any(t is not None for t in times)


def is_day(yard):
    sent = any(train.from_ for train in yard.trains)
    return bool(yard.arrivals or yard.operations or sent or yard.whole_day)


def _clear_of(pauses, start, length):
    """The first time from `start` at which so long a span overlaps none of the pauses."""
    pauses = [(_exact(begins), _exact(ends)) for begins, ends in pauses]
    tried = [start, *(ends for _, ends in pauses if ends > start)]
    return min(t for t in tried if not any(t < b and t + length > a for a, b in pauses))


def _stages(objective, yard):
    """Each as the weights of the six figures, with `late` and `finish` in 500ths of a minute."""
    rates = {name: [0] * 6 for name in FIGURES}
    for index, name in enumerate(FIGURES):
        rates[name][index] = 500 if index < 4 else 1
    rates["minutes"] = [*_prices(yard), 0, 0]
    if yard is None or not _has_clock(yard):
        rates["finish"] = rates["minutes"]
    if isinstance(objective, Mapping):
        stages = [[sum(_exact(w, 2) * rates[c][i] for c, w in objective.items()) for i in range(6)]]
    else:
        stages = [rates[name] for name in objective]
    reverses_once = yard is None or (Tracks(yard).is_tree and not _has_clock(yard))
    is_priced = any(stage[0] or (reverses_once and stage[3]) for stage in stages)
    return stages if is_priced else [*stages, [1, 0, 0, 0, 0, 0]]


def _weighed(stages, figures):
    return tuple(sum(map(mul, stage, figures)) for stage in stages)


def rank(objective, cost, yard=None):
    """Of a cost, or of its first 3, 4 or 6 `FIGURES`, with `late` and `finish` in minutes.

    With no yard, this is for a tree with no clock, under the default timing.
    """
    if isinstance(cost, planner.FreeCost):
        cost = [getattr(cost, name) for name in FIGURES]
    visits, hauled, distance, *more = cost
    reversals, *times = more or [visits]
    if yard is None or not _has_clock(yard):
        times = ()
    figures = (visits, hauled, distance, reversals, *map(_exact, times))
    return _weighed(_stages(objective, yard), figures)


class Job:
    """A state is the place, the string, the sidings' cuts from near to far, and the trains gone.

    The place is an index into `places`, the open ends. In a tree they are as many as `names`.
    A clock is the time, the time until which the assembly track is kept, and each order's lateness
    so far, all in 500ths of a minute.
    """

    def __init__(self, yard):
        self.yard, self.tracks = yard, Tracks(yard)
        self.ends = self.tracks.sidings
        self.names = [track.id for track in self.ends]
        self.places = [(name, end) for name in self.names for end in self.tracks.open_ends(name)]
        self.assembly = self.names.index(yard.assembly)
        self.leaving = [train for train in yard.trains if not (train.track or train.from_)]
        self.staying = [train for train in yard.trains if train.track is not None]
        self.cuts = self._all_cuts()
        self.size = {name: round(100 * (cut.slots or cut.count)) for name, cut in self.cuts.items()}
        self._is, self._complete = cache(self._is), cache(self._complete)
        self._choices, self._exact = cache(self._choices), cache(_exact)
        self._are_apart, self._is_within = cache(self._are_apart), cache(self._is_within)
        self._prices, self._clear_of = _prices(yard), cache(_clear_of)
        stock = [tuple(cut.id for cut in yard.stock.get(name, ())) for name in self.names]
        held = tuple(cut.id for cut in yard.locomotive.holding)
        at = yard.locomotive.at or yard.assembly
        place = self.places.index((at, yard.locomotive.end or self.tracks.open_ends(at)[0]))
        self.start = self._settled(place, held, stock, 0)
        self._may_be_left = {
            (cut, end.id) for cut in self.cuts for end in self.ends if self._allows(cut, end)
        }
        deliveries = defaultdict(list)
        for cut in (cut for name, cut in self.cuts.items() if name == cut.id):
            if cut.due is not None:
                deliveries[cut.due, frozenset(cut.deliver_to)].append(cut)
        self.orders = [(_exact(t.due), t) for t in yard.trains if t.due is not None]
        self.orders += [(_exact(due), cuts) for (due, _), cuts in deliveries.items()]
        self.has_clock = _has_clock(yard)
        self.clock_at_start = (0, self._kept(0, 0, 0, self.start[3]), *[0] * len(self.orders))

    def _all_cuts(self):
        return self.yard.cuts

    def _names(self, train):
        return [c for b in train.cuts if not isinstance(b, OfKind) for c in self._listed(b)]

    def _listed(self, block):
        return block.cuts if isinstance(block, AnyOrder) else [block]

    def _fills(self, cut, block):
        if not isinstance(block, OfKind):
            return self.cuts[cut].id in self._listed(block)
        return self._is_available(cut, block.kind)

    def _is_available(self, cut, kind):
        own = self.cuts[cut]
        named = any(own.id in self._names(train) for train in self.yard.trains)
        return own.kind == kind and not (named or own.deliver_to or own.fixed or own.stops)

    def _places(self, train):
        track = train.track or train.from_ or self.yard.assembly
        return [track] if isinstance(track, str) else track

    def _is_used_on(self, cut, name):
        return any(
            name in self._places(train) and any(self._fills(cut, block) for block in train.cuts)
            for train in self.yard.trains
        )

    def _allows(self, cut, end):
        only_on = self.cuts[cut].only_on
        used_here = self._is_used_on(cut, end.id)
        if end.reserved and not used_here and end.id not in (self.cuts[cut].deliver_to or ()):
            return False
        return not end.closed and (only_on is None or end.id in only_on or used_here)

    def _is(self, blocks, cuts):
        """Tries every place at which the first block might end."""
        if not blocks:
            return not cuts
        block = blocks[0]
        for length in range(1, len(cuts) + 1):
            part = cuts[-length:]
            if isinstance(block, OfKind):
                whole = sum(self.cuts[cut].count for cut in part) == block.wagons
            else:
                whole = length == len(self._listed(block))
            if whole and all(self._fills(cut, block) for cut in part):
                return self._is(blocks[1:], cuts[:-length])
        return False

    def _is_train(self, train, cuts, name=None):
        head = train.head
        if any(self.cuts[cut].stops for cut in cuts):
            return False
        if head is None and train.track is None:
            head = "near" if "near" in self.tracks.open_ends(name or self.yard.assembly) else "far"
        from_head = cuts if head == "near" else cuts[::-1]
        return self._is(train.cuts, cuts) and (not head or self._are_apart("train", from_head))

    def _are_apart(self, where, cuts):
        """Every two things in the row are held against every rule."""
        row = [({"locomotive"}, 0)]
        row += [(set(self.cuts[cut].classes), self.cuts[cut].count) for cut in cuts]
        row += [({"tail"}, 0)] * (where == "train")
        for rule, (one, other) in product(self.yard.apart, permutations(range(len(row)), 2)):
            if where in rule.in_ and rule.class_ in row[one][0] and row[other][0] & {*rule.from_}:
                named = {rule.class_, *rule.from_, *rule.not_counting}
                between = row[min(one, other) + 1 : max(one, other)]
                if sum(wagons for own, wagons in between if not own & named) < rule.wagons:
                    return False
        return True

    def _is_within(self, limit, cuts):
        weight = limit and sum(_exact(self.cuts[cut].tonnes, 1000) for cut in cuts)
        return limit is None or weight <= _exact(limit, 1000)

    def _settled(self, place, string, stock, gone):
        while gone < len(self.leaving) and self._is_train(self.leaving[gone], stock[self.assembly]):
            stock[self.assembly], gone = (), gone + 1
        return place, string, tuple(stock), gone

    def _stands_on(self, train, name, stock):
        """Whether a train that stays is made up on that track."""
        inwards = 1 if "near" in self.tracks.open_ends(name) else -1
        seen = stock[self.names.index(name)][::inwards]
        in_front = tuple(takewhile(lambda cut: not self.cuts[cut].fixed, seen))
        return self._is_train(train, in_front[::inwards])

    def is_done(self, state):
        _, string, stock, gone = state
        if string or gone < len(self.leaving):
            return False
        standing = dict(zip(self.names, stock, strict=True))
        for name, cuts in standing.items():
            if any(name not in (self.cuts[cut].deliver_to or [name]) for cut in cuts):
                return False
        return any(
            len(set(chosen)) == len(chosen)
            and (self.yard.assembly in chosen or not stock[self.assembly])
            and all(
                self._stands_on(train, name, stock)
                for train, name in zip(self.staying, chosen, strict=True)
            )
            for chosen in product(*map(self._places, self.staying))
        )

    def visits(self, state):
        """Each visit that keeps the rules: its track's name, count, cost and the state after it.

        The cost has the reversals too, except in a tree. `places[after[0]]` gives the end.
        """
        place, string, stock, gone = state
        hauled = sum(self.cuts[cut].count for cut in string)
        length = sum(map(self.size.get, string))
        for to, (name, end) in enumerate(self.places):
            if (route := self.tracks.route(self.places[place], (name, end), length)) is None:
                continue
            reversals, metres = route
            cost = (1, hauled, metres) if self.tracks.is_tree else (1, hauled, metres, reversals)
            index = self.names.index(name)
            for moved, held, standing in self._choices(name, end, string, stock[index]):
                after = [*stock[:index], standing, *stock[index + 1 :]]
                yield name, moved, cost, self._settled(to, held, after, gone)

    def _choices(self, name, end, string, standing):
        """The string and the cuts on the track form one row, which the visit parts anew."""
        inwards, found = 1 if end == "near" else -1, []
        row, limit = string + standing[::inwards], self.tracks.headroom_outside(name, end)
        if self.yard.max_pull is not None:
            limit = min(limit, round(100 * self.yard.max_pull))
        gradient = self.tracks.by_id[name].max_tonnes
        for parting in range(len(row) + 1) if self._is_within(gradient, string) else ():
            held, left = row[:parting], row[parting:]
            if (
                parting != len(string)
                and all((cut, name) in self._may_be_left for cut in string[parting:])
                and not any(self.cuts[cut].fixed for cut in held)
                and sum(map(self.size.get, left)) <= round(100 * self.tracks.by_id[name].capacity)
                and sum(map(self.size.get, held)) <= limit
                and self._is_within(gradient, held)
                and self._is_within(self.yard.max_tonnes, held)
                and self._are_apart("string", held)
            ):
                found.append((parting - len(string), held, left[::inwards]))
        return found

    def clock_after(self, clock, state, cost, after):
        """The clock after the visit that costs so much, and leads from `state` to `after`."""
        now, kept, *lateness = clock
        name = self.places[after[0]][0]
        opens = self._exact(self.tracks.by_id[name].opens or 0)
        now = max(now, opens, kept if name == self.yard.assembly else 0)
        now = self._visit_ends(name, now, cost)
        was, is_now = self._complete(*state[2:]), self._complete(*after[2:])
        # An order that is not complete will be ready no sooner than now.
        lateness = [
            late if before and since else max(0, now - due)
            for (due, _), late, before, since in zip(
                self.orders, lateness, was, is_now, strict=True
            )
        ]
        return now, self._kept(kept, now, state[3], after[3]), *lateness

    def _visit_ends(self, name, earliest, cost):
        length = sum(map(mul, self._prices, (*cost, 1)))
        pauses = (*self.yard.breaks, *self.tracks.by_id[name].closures)
        return self._clear_of(pauses, earliest, length) + length

    def _kept(self, kept, now, gone_before, gone):
        for train in self.leaving[gone_before:gone]:
            kept = max(kept, now + _exact(self.yard.handover), _exact(train.leaves or 0))
        return max(kept, now)

    def _complete(self, stock, gone):
        where = {cut: name for name, cuts in zip(self.names, stock, strict=True) for cut in cuts}

        def is_complete(order):
            if isinstance(order, list):
                return all(where.get(cut.id) in cut.deliver_to for cut in order)
            if order.track is None:
                return order in self.leaving[:gone]
            return any(self._stands_on(order, name, stock) for name in self._places(order))

        return [is_complete(order) for _, order in self.orders]

    def named(self, state, moved, after):
        """The visit as a plan gives it."""
        name, end = self.places[after[0]]
        if moved > 0:
            return planner.Visit(name, end=end, couple=after[1][-moved:])
        return planner.Visit(name, end=end, uncouple=state[1][moved:])

    def best(self, objective, state=None, clock=None):
        """The rank and the plan of a best way to finish, or None. By default from the start.

        The rank has the counts from that state on, but all the lateness and the time of `clock`.
        """
        stages, order, settled = _stages(objective, self.yard), count(), defaultdict(list)
        weighed = cache(lambda cost: _weighed(stages, (*cost, 1)[:4]))
        waiting = []

        def is_dominated(state, spent, clock):
            """To be in the same state no later, and at no greater cost, is never worse."""
            return any(s <= spent and all(map(le, c, clock)) for s, c in settled.get(state, ()))

        def reach(state, spent, clock, way):
            if not is_dominated(state, spent, clock):
                total = spent
                if clock:
                    timed = _weighed(stages, (0, 0, 0, 0, sum(clock[2:]), clock[0]))
                    total = tuple(map(add, spent, timed))
                heapq.heappush(waiting, (total, clock, next(order), state, spent, way))

        clock = (clock or self.clock_at_start) if self.has_clock else ()
        reach(state or self.start, (0,) * len(stages), clock, ())
        while waiting:
            total, clock, _, state, spent, way = heapq.heappop(waiting)
            if is_dominated(state, spent, clock):
                continue
            settled[state].append((spent, clock))
            if self.is_done(state):
                return total, planner.FreePlan(self.named(*step) for step in way)
            for _, moved, cost, after in self.visits(state):
                if clock or after not in settled:
                    later = clock and self.clock_after(clock, state, cost, after)
                    more = tuple(map(add, spent, weighed(cost)))
                    reach(after, more, later, (*way, (state, moved, after)))
        return None


def job_of(yard):
    from tests.support.day_dijkstra import Day

    return Day(yard) if is_day(yard) else Job(yard)


def optimum(yard, objective):
    """The rank of the best plan, or None if there is none."""
    found = job_of(yard).best(objective)
    return found and found[0]


def plans(yard, most):
    """In a tree, the cost of each plan of up to `most` visits that repeats no track needlessly."""
    job, found = Job(yard), {}

    def extend(state, route, spent, barred):
        if job.is_done(state):
            found[route] = spent
        for track, moved, cost, after in job.visits(state) if len(route) < most else ():
            if track != barred:
                total = tuple(map(sum, zip(spent, cost, strict=True)))
                a_train_left = after[3] > state[3]
                extend(after, (*route, (track, moved)), total, None if a_train_left else track)

    extend(job.start, (), (0, 0, 0), None)
    return found


def assert_sound(yard, objective, result):
    """The plan replays, and no status or bound claims more than is true."""
    best = optimum(yard, objective)
    if result.plan is not None:
        assert planner.check(yard, result).cost == result.cost
        assert best is not None
        assert rank(objective, result.cost, yard) >= best
    if result.status == "infeasible":
        assert best is None
    if result.status == "optimal":
        assert rank(objective, result.cost, yard) == best
    if result.bound is not None and best is not None:
        assert rank(objective, result.bound, yard) <= best


def assert_exact(yard, objective, result):
    assert result.status in ("optimal", "infeasible")
    assert result.plan is None or result.reason is None
    assert_sound(yard, objective, result)
