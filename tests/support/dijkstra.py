"""Free working by a plain search of all states. It shares no rule with the planner."""

import heapq
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from itertools import count, product

import planner
from planner import AnyOrder, OfKind


def rank(objective, cost):
    """Under the default timing. Minutes are counted in 500ths, so that they are whole."""
    visits, hauled, distance = cost
    values = {"visits": 500 * visits, "hauled": 500 * hauled, "distance": 500 * distance}
    values["minutes"] = 1500 * visits + 25 * hauled + 3 * distance
    if isinstance(objective, Mapping):
        stages = (int(sum(2 * Fraction(w) * values[name] for name, w in objective.items())),)
        priced = {name for name, weight in objective.items() if weight}
    else:
        stages, priced = tuple(values[name] for name in objective), set(objective)
    return stages if priced & {"visits", "minutes"} else (*stages, visits)


class Job:
    """A state is the place, the string, the dead ends' cuts from the exit, and the trains gone."""

    def __init__(self, yard):
        self.yard = yard
        parents = {track.parent for track in yard.tracks}
        self.ends = [track for track in yard.tracks if track.id not in parents]
        self.names = [track.id for track in self.ends]
        self.assembly = self.names.index(yard.assembly)
        self.leaving = [train for train in yard.trains if train.track is None]
        self.staying = [train for train in yard.trains if train.track is not None]
        self.size = {name: round(100 * (cut.slots or cut.count)) for name, cut in yard.cuts.items()}
        self._limit = yard.pull_limit
        self._is = cache(self._is)
        self.metres = [[yard.station.distance(a, b) for b in self.names] for a in self.names]
        stock = [tuple(cut.id for cut in yard.stock.get(name, ())) for name in self.names]
        held = tuple(cut.id for cut in yard.locomotive.holding)
        self.start = self._settled(
            self.names.index(yard.locomotive.at or yard.assembly), held, stock, 0
        )
        self._may_be_left = {
            (cut, end.id) for cut in yard.cuts for end in self.ends if self._allows(cut, end)
        }

    def _names(self, train):
        return [c for b in train.cuts if not isinstance(b, OfKind) for c in self._listed(b)]

    def _listed(self, block):
        return block.cuts if isinstance(block, AnyOrder) else [block]

    def _fills(self, cut, block):
        if not isinstance(block, OfKind):
            return cut in self._listed(block)
        own = self.yard.cuts[cut]
        named = any(cut in self._names(train) for train in self.yard.trains)
        return own.kind == block.kind and not named and not own.deliver_to

    def _places(self, train):
        track = train.track or self.yard.assembly
        return [track] if isinstance(track, str) else track

    def _allows(self, cut, end):
        only_on = self.yard.cuts[cut].only_on
        used_here = any(
            end.id in self._places(train) and any(self._fills(cut, block) for block in train.cuts)
            for train in self.yard.trains
        )
        return not end.closed and (only_on is None or end.id in only_on or used_here)

    def _is(self, blocks, cuts):
        """Tries every place at which the first block might end."""
        if not blocks:
            return not cuts
        block = blocks[0]
        for length in range(1, len(cuts) + 1):
            part = cuts[-length:]
            if isinstance(block, OfKind):
                whole = sum(self.yard.cuts[cut].count for cut in part) == block.wagons
            else:
                whole = length == len(self._listed(block))
            if whole and all(self._fills(cut, block) for cut in part):
                return self._is(blocks[1:], cuts[:-length])
        return False

    def _settled(self, place, string, stock, gone):
        while gone < len(self.leaving) and self._is(self.leaving[gone].cuts, stock[self.assembly]):
            stock[self.assembly], gone = (), gone + 1
        return place, string, tuple(stock), gone

    def is_done(self, state):
        _, string, stock, gone = state
        if string or gone < len(self.leaving):
            return False
        standing = dict(zip(self.names, stock, strict=True))
        for name, cuts in standing.items():
            if any(name not in (self.yard.cuts[cut].deliver_to or [name]) for cut in cuts):
                return False
        return any(
            len(set(chosen)) == len(chosen)
            and (self.yard.assembly in chosen or not stock[self.assembly])
            and all(
                self._is(train.cuts, standing[name])
                for train, name in zip(self.staying, chosen, strict=True)
            )
            for chosen in product(*map(self._places, self.staying))
        )

    def visits(self, state):
        """Each visit that keeps the rules: its track's name, count, cost and the state after it."""
        place, string, stock, gone = state
        hauled, limit = sum(self.yard.cuts[cut].count for cut in string), self._limit
        for index, end in enumerate(self.ends):
            row = string + stock[index]
            for parting in range(len(row) + 1):
                held, standing = row[:parting], row[parting:]
                if (
                    parting != len(string)
                    and all((cut, end.id) in self._may_be_left for cut in string[parting:])
                    and sum(map(self.size.get, standing)) <= round(100 * end.capacity)
                    and (limit is None or sum(map(self.size.get, held)) <= round(100 * limit))
                ):
                    after = [*stock[:index], standing, *stock[index + 1 :]]
                    cost = (1, hauled, self.metres[place][index])
                    yield (
                        end.id,
                        parting - len(string),
                        cost,
                        self._settled(index, held, after, gone),
                    )


def optimum(yard, objective):
    """The rank of the best plan, or None if there is none."""
    job, order, seen = Job(yard), count(), set()
    waiting = [(rank(objective, (0, 0, 0)), 0, job.start)]
    while waiting:
        spent, _, state = heapq.heappop(waiting)
        if state not in seen:
            seen.add(state)
            if job.is_done(state):
                return spent
            for _, _, cost, after in job.visits(state):
                if after not in seen:
                    total = tuple(map(sum, zip(spent, rank(objective, cost), strict=True)))
                    heapq.heappush(waiting, (total, next(order), after))
    return None


def plans(yard, most):
    """By route, the cost of each plan of up to `most` visits that repeats no track without need."""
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
        assert rank(objective, result.cost) >= best
    if result.status == "infeasible":
        assert best is None
    if result.status == "optimal":
        assert rank(objective, result.cost) == best
    if result.bound is not None and best is not None:
        assert rank(objective, result.bound) <= best


def assert_exact(yard, objective, result):
    assert result.status in ("optimal", "infeasible")
    assert result.plan is None or result.reason is None
    assert_sound(yard, objective, result)
