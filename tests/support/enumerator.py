"""Every plan of a small yard, by brute force. Shares no code with the planner's rules."""

import math
from fractions import Fraction
from functools import cache
from itertools import groupby, pairwise, product

CRITERIA = ("drops", "wagons", "distance")


def front(yard):
    """The non-dominated (drops, wagons, distance); empty if there is no plan."""
    return _Enumerator(yard).front()


def rank(objective, cost):
    """What an objective, as `solve` takes it, makes of a cost."""
    named = dict(zip(CRITERIA, cost, strict=True))
    if isinstance(objective, dict):
        return (sum(Fraction(str(weight)) * named[name] for name, weight in objective.items()),)
    return tuple(named[name] for name in objective)


def optimum(yard, objective):
    """The best rank, or None if there is no plan."""
    return min((rank(objective, cost) for cost in front(yard)), default=None)


def non_dominated(costs):
    kept = []
    for cost in sorted(set(costs)):
        if not any(all(a <= b for a, b in zip(other, cost, strict=True)) for other in kept):
            kept.append(cost)
    return kept


def _exact(number):
    return round(number * 100)


class _Enumerator:
    def __init__(self, yard):
        self.tracks = {track.id: track for track in yard.tracks}
        parents = {track.parent for track in yard.tracks}
        self.assembly = yard.assembly
        self.sidings = [t for t in self.tracks if t not in parents and t != yard.assembly]
        self.cuts = {cut.id: cut for cuts in yard.stock.values() for cut in cuts}
        self.size = {name: _exact(cut.slots or cut.count) for name, cut in self.cuts.items()}
        self.targets = [cut for train in yard.trains for cut in train.cuts]
        entry = next(track for track in yard.tracks if track.parent is None)
        limits = [_exact(limit) for limit in (yard.max_pull, entry.capacity) if limit is not None]
        self.limit = min(limits, default=math.inf)
        self.start = tuple(tuple(cut.id for cut in yard.stock.get(s, ())) for s in self.sidings)
        self.metres = cache(self.metres)
        self.onward = cache(self.onward)

    def front(self):
        return self.onward(0, self.start)

    def above(self, track):
        found = set()
        while (track := self.tracks[track].parent) is not None:
            found.add(track)
        return found

    def metres(self, one, other):
        between = self.above(one) ^ self.above(other)
        return sum(int(Fraction(self.tracks[t].length) + Fraction(1, 2)) for t in between)

    def onward(self, trip, state):
        if trip == len(self.targets):
            return [(0, 0, 0)]
        target = self.targets[trip]
        at = next(index for index, cuts in enumerate(state) if target in cuts)
        if self.size[state[at][0]] > self.limit:
            return []
        if state[at][0] == target:
            after = (*state[:at], state[at][1:], *state[at + 1 :])
            steps = [((0, 0, 2 * self.metres(self.assembly, self.sidings[at])), trip + 1, after)]
        else:
            steps = [(cost, trip, after) for cost, after, *_ in self.pulls(state, at, target)]
        return non_dominated(
            tuple(map(sum, zip(cost, rest, strict=True)))
            for cost, next_trip, after in steps
            for rest in self.onward(next_trip, after)
        )

    def pulls(self, state, at, target):
        drawn = list(state[at][: state[at].index(target)])
        while sum(self.size[cut] for cut in drawn) > self.limit:
            drawn.pop()
        choices = [[s for s in self.sidings if self.may_take(s, cut, at)] for cut in drawn]
        for goals in product(*choices):
            after = dict(zip(self.sidings, state, strict=True))
            after[self.sidings[at]] = state[at][len(drawn) :]
            for cut, goal in reversed(list(zip(drawn, goals, strict=True))):
                after[goal] = (cut, *after[goal])
            if all(self.holds(goal, after[goal]) for goal in goals):
                tour = [self.sidings[at], *(goal for goal, _ in groupby(goals)), self.sidings[at]]
                wagons = sum(self.cuts[cut].count for cut in drawn)
                distance = sum(self.metres(*leg) for leg in pairwise(tour))
                yield (len(tour) - 2, wagons, distance), tuple(after.values()), tour, drawn

    def may_take(self, siding, cut, source):
        only_on = self.cuts[cut].only_on
        permitted = only_on is None or siding in only_on
        return permitted and siding != self.sidings[source] and not self.tracks[siding].closed

    def holds(self, siding, cuts):
        return sum(self.size[cut] for cut in cuts) <= _exact(self.tracks[siding].capacity)
