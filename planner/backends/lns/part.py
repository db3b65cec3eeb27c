"""Some visits of a plan as a small job of their own, which any backend can solve.

The job is to leave the yard as those visits do, so that the rest of the plan still fits. It says so
in the usual terms: each track's cuts are a train that stays there. A string that is held at the end
is uncoupled at the last end visited, and coupled again when the plan is put together.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from random import Random

import numpy as np
from attrs import evolve

from planner.backends.lns.neighbourhoods import Split
from planner.domain.objective import Stage
from planner.ir import FreeProblem, Rows
from planner.ir.free.fields import cut_classes, of_cuts, of_joined_cuts, of_tracks
from planner.ir.free.network import Network
from planner.ir.free.problem import LATE, REVERSALS, Consist, Need, Visits
from planner.ir.free.rule import after, without_repeats

_NEAREST = 4
"""A spare siding is one of so many that are nearest to a track of the part."""

_Row = tuple[int, ...]


class Part:
    """`problem` is the small job, and `plan` the freed visits as a plan of it.

    If it is `loose`, cuts may end on any siding, so the rest of the plan must be made afresh.
    Raises ValueError if the visits of the split cannot be made in that order.
    """

    def __init__(
        self, whole: FreeProblem, split: Split, rng: Random, *, loose: bool = False
    ) -> None:
        self._whole, self._split, self._loose = whole, split, loose
        rows = after(whole, split.before)
        start, self._room = rows.place, list(rows.room)
        self._first = [tuple(stack) for stack in rows.stacks]
        self._string = tuple(rows.string)
        self._follow(rows)
        self._tracks = self._choose_tracks(start, rng)
        backs = (whole.end_of(t, far=True) for t in self._tracks if whole.is_through(t))
        self._ends = [*self._tracks, *(end for end in backs if end is not None)]
        self._join_cuts(start)
        self.problem = self._problem(self._ends.index(start))
        self.plan = without_repeats(self.problem, self._freed_visits())

    def in_whole(self, plan: Visits) -> Visits:
        """A plan of the small job, as visits that take the place of the freed ones."""
        rows, visits = Rows(self.problem), []
        for end, count in plan:
            cuts = sum(len(self._joined[cut]) for cut in rows.visit(end, count))
            visits.append((self._ends[end], cuts if count > 0 else -cuts))
        if self._last_string:
            # As one visit if it can be: the string might complete a train there, and leave with it.
            left = visits.pop()[1] if visits and visits[-1][0] == self._last_end else 0
            if count := left + len(self._last_string):
                visits.append((self._last_end, count))
        return tuple(visits)

    @property
    def key(self) -> Hashable:
        """The same for two parts that pose the same job."""
        own = self.problem
        cuts = *of_cuts(own, range(own.cuts)).values(), own.stacks, own.holding
        return tuple(self._ends), own.start, own.capacity, own.trains, cuts, self.plan

    def _follow(self, rows: Rows) -> None:
        """Notes where the freed visits part the cuts, and how they leave the yard."""
        whole = self._whole
        self._moved: list[list[int]] = []
        self._partings: set[frozenset[int]] = set()
        self._departed: list[_Row] = []
        for end, count in self._split.freed:
            track, left = whole.track_at(end), rows.left
            inwards = -1 if end == track else 1
            row = rows.string + rows.stacks[track][::inwards]
            self._moved.append(rows.visit(end, count))
            held = len(rows.string)
            self._partings.add(frozenset(row[held - 1 : held + 1] if held else ()))
            if rows.left > left:
                self._departed.append(tuple(row[held:][::inwards]))
        self._last_end, self._last_string = rows.place, tuple(rows.string)
        self._last = [tuple(stack) for stack in rows.stacks]
        track = whole.track_at(rows.place)
        if rows.place == track:
            self._last[track] += self._last_string[::-1]
        else:
            self._last[track] = self._last_string + self._last[track]

    def _choose_tracks(self, start: int, rng: Random) -> list[int]:
        """Those that are visited, a spare siding, and last the assembly track."""
        whole = self._whole
        visited = {whole.track_at(end) for end, _ in self._split.freed}
        least = min((whole.size[cut] for cut in chain(*self._moved)), default=1)
        near = np.argsort(whole.distance[rng.choice(sorted(visited)), whole.sidings]).tolist()
        spare = [t for t in near if t not in visited and self._room[t] >= least][:_NEAREST]
        chosen = {*visited, *rng.sample(spare, min(len(spare), 1))}
        return sorted({*chosen, whole.track_at(start), whole.assembly})

    def _join_cuts(self, start: int) -> None:
        """Cuts that are never parted become one. At a dead end, those that stay are left out."""
        whole, moved = self._whole, set(chain(*self._moved, self._string))
        departing = set(chain(*self._departed))
        self._joined: list[_Row] = []
        """By cut of the small job: its cuts in the whole, from near to far."""
        rows = [(self._string, not whole.is_far(start))]
        for track in self._tracks:
            stack = self._first[track]
            if not whole.is_through(track) and departing.isdisjoint(stack):
                stack = tuple(cut for cut in stack if cut in moved)
            rows.append((stack, whole.is_far(track)))
        for row, is_near_first in rows:
            first = 0
            for at in range(1, len(row) + 1):
                pair = row[at - 1 : at + 1]
                # A separation rule does not look inside a cut, so only like cuts become one.
                differ = whole.classes[pair[0]] != whole.classes[pair[-1]]
                if at == len(row) or differ or frozenset(pair) in self._partings:
                    self._joined.append(row[first:at][:: 1 if is_near_first else -1])
                    first = at
        self._number = {cut: n for n, cuts in enumerate(self._joined) for cut in cuts}

    def _as_joined(self, row: Iterable[int]) -> _Row:
        return tuple(dict.fromkeys(self._number[cut] for cut in row if cut in self._number))

    def _freed_visits(self) -> Visits:
        counts = (len(self._as_joined(cuts)) for cuts in self._moved)
        visits = [
            (self._ends.index(end), cuts if count > 0 else -cuts)
            for (end, count), cuts in zip(self._split.freed, counts, strict=True)
        ]
        if self._last_string:
            held = len(self._as_joined(self._last_string))
            visits.append((self._ends.index(self._last_end), -held))
        return tuple(visits)

    def _problem(self, start: int) -> FreeProblem:
        whole, tracks = self._whole, self._tracks
        joined = of_joined_cuts(whole, self._joined)
        size, wagons = joined["size"], joined["wagons"]
        finished = self._finished_sidings()
        goals = {t: self._as_joined(self._last[t]) for t in tracks if t not in finished}
        departed = list(map(self._as_joined, self._departed))
        group = self._groups(set(chain(*goals.values(), *departed)))

        def train(row: _Row, track: int) -> Consist:
            blocks = tuple(Need(group[cut], wagons[cut]) for cut in row)
            return whole.facing(Consist(blocks, (tracks.index(track),)), track)

        def common(own: Sequence[_Row], cuts: _Row, among: Iterable[int]) -> _Row:
            return tuple(tracks.index(t) for t in among if all(t in own[cut] for cut in cuts))

        def ends_on(cuts: _Row) -> _Row:
            own = common(whole.ends_on, cuts, finished)
            # A cut that the freed visits do not deliver may wait anywhere.
            is_delivered = any(cuts[0] in self._last[tracks[at]] for at in own)
            return own if is_delivered else tuple(map(tracks.index, finished))

        allowed = [common(whole.allowed, cuts, tracks) for cuts in self._joined]
        for cut in self._as_joined(self._last_string):
            last = tracks.index(whole.track_at(self._last_end))
            allowed[cut] = tuple(sorted({*allowed[cut], last}))
        sidings = tuple(at for at, track in enumerate(tracks) if track in whole.sidings)
        limit, by_track = whole.longest_string, of_tracks(whole, tracks)
        by_track["capacity"] = tuple(map(self._capacity, tracks))
        by_track["stacks"] = tuple(self._as_joined(self._first[track]) for track in tracks)
        return evolve(
            whole,
            **joined,
            **by_track,
            group=tuple(map(group.get, range(len(size)))),
            allowed=tuple(allowed),
            ends_on=tuple(
                sidings if number in group else ends_on(cuts)
                for number, cuts in enumerate(self._joined)
            ),
            distance=whole.distance[np.ix_(self._ends, self._ends)],
            start=start,
            holding=self._as_joined(self._string),
            leaving=tuple(train(row, whole.assembly) for row in departed),
            staying=tuple(train(row, track) for track, row in goals.items() if row),
            pull_limit=limit if limit < sum(size) else None,
            stages=_working_stages(whole),
            network=whole.network and _network_of(whole.network, tracks, self._ends),
            clock=None,
            caps=(None, None, None),
        )

    def _finished_sidings(self) -> list[int]:
        """Those on which cuts may end in any order: no later visit, and no train, needs them."""
        whole = self._whole
        later = () if self._loose else self._split.after
        needed = {whole.track_at(end) for end, _ in later} | {whole.assembly}
        needed.update(track for train in whole.staying for track in train.tracks)
        if self._last_string:
            needed.add(whole.track_at(self._last_end))
        return [track for track in self._tracks if track not in needed]

    def _groups(self, wanted: set[int]) -> dict[int, int]:
        """By joined cut with a set place. Those that the whole job cannot tell apart share one."""
        classes, kinds, found = cut_classes(self._whole), dict[Hashable, int](), {}
        for number in sorted(wanted):
            kind = tuple(classes[cut] for cut in self._joined[number])
            found[number] = kinds.setdefault(kind, len(kinds))
        return found

    def _capacity(self, track: int) -> int:
        """The room for the cuts of the small job, and at least that for the string at the end."""
        whole = self._whole
        other = whole.network.sharing[track] if whole.network else None
        parts = [track] if other is None else [track, other]
        first, last = (
            sum(whole.size[cut] for t in parts for cut in stacks[t] if cut in self._number)
            for stacks in (self._first, self._last)
        )
        return max(self._room[track] + first, last)


def _working_stages(whole: FreeProblem) -> tuple[Stage, ...]:
    """The objective without the clock: working time stands in for lateness and the finish."""
    if whole.clock is None:
        return whole.stages
    stages = []
    for stage in whole.stages:
        timed = sum(stage[LATE:])
        weights = [
            own + timed * ticks for own, ticks in zip(stage, whole.clock.ticks, strict=False)
        ]
        if whole.network is None:
            # In a tree, each visit has one reversal.
            weights[0] += weights.pop(REVERSALS)
        if common := math.gcd(*weights):
            stages.append(tuple(weight // common for weight in weights))
    return tuple(dict.fromkeys(stages))


def _network_of(network: Network, tracks: list[int], ends: list[int]) -> Network:
    """With only the routes between those ends."""
    first = network.first_route[np.ix_(ends, ends)]
    kept = np.union1d(first, [0])
    while len(more := np.union1d(kept, network.routes["next"][kept])) > len(kept):
        kept = more
    routes = network.routes[kept]
    routes["next"] = np.searchsorted(kept, routes["next"])
    sharing = (network.sharing[track] for track in tracks)
    return Network(
        track=tuple(tracks.index(network.track[end]) for end in ends),
        far=tuple(network.far[end] for end in ends),
        headroom=tuple(network.headroom[end] for end in ends),
        sharing=tuple(tracks.index(other) if other in tracks else None for other in sharing),
        first_route=np.searchsorted(kept, first).astype(np.int32),
        routes=routes,
    )
