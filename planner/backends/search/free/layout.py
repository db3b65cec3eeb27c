"""Builds the kernels' arrays from a problem."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate, chain

import numpy as np

from planner.backends.search.free.kernels.clock import INCOMPLETE, ORDER
from planner.backends.search.free.kernels.separation import GAP
from planner.backends.search.free.kernels.state import (
    BLOCK,
    CUT_CLASS,
    NONE,
    STARTS,
    TRAIN,
    Clock,
    Job,
    Network,
    Row,
    Safety,
)
from planner.backends.search.jit import Integers, Records
from planner.ir.free import facts
from planner.ir.free.fields import cut_classes, of_cuts
from planner.ir.free.network import ROUTE
from planner.ir.free.problem import LATE, FreeProblem
from planner.ir.free.rule import Rows
from planner.ir.free.separation import LOCOMOTIVE, TAIL, Gap, gaps_of


class Layout:
    """Cuts are of one class if no rule tells them apart, and they have the same `marks`.

    `tracks`, if given, settles the track of each train.
    """

    def __init__(
        self,
        problem: FreeProblem,
        marks: Sequence[Hashable] | None = None,
        tracks: Sequence[int] | None = None,
    ) -> None:
        self.problem = problem
        self._sets: dict[tuple[int, ...], int] = {}
        # Most cuts share the same tuples, which are slow to hash.
        shared = {id(own): own for own in chain(problem.allowed, problem.ends_on)}
        self._set_of = {key: self.track_set(own) for key, own in shared.items()}
        self.alike = cut_classes(problem)
        """By cut: its class, whatever its marks."""
        keys = [(own, marks and marks[cut]) for cut, own in enumerate(self.alike)]
        self.examples = list({key: cut for cut, key in enumerate(keys)}.values())
        """A cut of each class."""
        classes = {keys[cut]: number for number, cut in enumerate(self.examples)}
        self.class_of = [classes[key] for key in keys]
        self._trains, self._has_tracks = problem.trains, tracks is not None
        if tracks is not None:
            pairs = zip(problem.trains, tracks, strict=True)
            self._trains = tuple(problem.facing(c, t)._replace(tracks=(t,)) for c, t in pairs)
        self._train_sets = [self.track_set(train.tracks) for train in self._trains]

    @property
    def is_timed(self) -> bool:
        """Whether the objective depends on the clock, or a day is to be guided by it."""
        return any(any(stage[LATE:]) for stage in self.problem.stages) or bool(self.problem.day)

    def track_set(self, tracks: Iterable[int]) -> int:
        """The number of a set of tracks, in any job that is made from now on."""
        return self._sets.setdefault(tuple(tracks), len(self._sets))

    def job(self) -> Job:
        problem, trains = self.problem, self._trains
        track_sets = np.zeros((len(self._sets), problem.tracks), np.bool_)
        for members, number in self._sets.items():
            track_sets[number, list(members)] = True
        may_turn = problem.is_two_sided and not self._has_tracks
        both_ways = [*trains, *(train.turned() for train in trains if may_turn)]
        firsts = [0, *accumulate(len(train.blocks) for train in both_ways)]
        lengths = [facts.shortest_length(problem, train) for train in trains]
        rows = zip(firsts, firsts[1:], self._train_sets * 2, lengths * 2, strict=False)
        ends = (train.ends or (0, 0) for train in both_ways)
        table = np.array([(*row, *own) for row, own in zip(rows, ends, strict=True)], TRAIN)
        turned = table[len(trains) :] if may_turn else table
        return Job(
            track_count=problem.tracks,
            assembly=problem.assembly,
            string=problem.tracks,
            pull_limit=problem.longest_string,
            leaving=len(problem.leaving),
            first_sent=len(problem.leaving + problem.staying),
            classes=self._classes(),
            blocks=np.array([tuple(need) for train in both_ways for need in train.blocks], BLOCK),
            trains=table[: len(trains)],
            track_sets=track_sets,
            capacity=np.array(problem.capacity, np.int64),
            distance=problem.distance,
            network=self._network(turned) if problem.is_extended else None,
            clock=self._clock() if problem.is_extended else None,
            safety=self._safety() if problem.has_safety_rules else None,
        )

    def first_row(self) -> Row:
        return self.row_of(Rows(self.problem))

    def row_of(self, rows: Rows) -> Row:
        stacks = [*rows.stacks, rows.string]
        starts = accumulate(map(len, stacks), initial=STARTS + len(stacks) + 1)
        cuts = (self.class_of[cut] for cut in chain(*stacks))
        return np.array([rows.place, rows.left, *starts, *cuts], np.int32)

    def first_times(self) -> Integers:
        if not self.is_timed:
            return np.zeros(0, np.int64)
        lateness = (INCOMPLETE if late is None else late for late in Rows(self.problem).lateness)
        return np.array([0, 0, *lateness], np.int64)

    def _classes(self) -> Records:
        """Each field of `CUT_CLASS` is the problem's field of that name."""
        table, fields = (
            np.zeros(len(self.examples), CUT_CLASS),
            of_cuts(self.problem, self.examples),
        )
        for name in CUT_CLASS.names or ():
            own = fields[name]
            table[name] = _integers(self._set_of[id(v)] if isinstance(v, tuple) else v for v in own)
        return table

    def _safety(self) -> Safety:
        def table(gaps: Iterable[Gap]) -> Records:
            return np.array([(*gap, 0, 0) for gap in gaps], GAP)

        problem, either = self.problem, LOCOMOTIVE | TAIL
        in_trains = [rule for rule in problem.apart if rule.in_train]
        return Safety(
            heaviest_in=_integers(problem.heaviest_in),
            heaviest_out=_integers(problem.heaviest_out),
            string_gaps=table(problem.string_gaps),
            train_gaps=table(gaps_of(in_trains, problem.classes, (either, either))),
        )

    def _network(self, turned_trains: Records) -> Network:
        problem, network = self.problem, self.problem.network
        ends, tracks, limit = range(problem.ends), range(problem.tracks), problem.longest_string
        return Network(
            is_tree=network is None,
            track=_integers(map(problem.track_at, ends)),
            far=np.array([problem.is_far(end) for end in ends], np.bool_),
            headroom=_integers(min(limit, network.headroom[e]) if network else limit for e in ends),
            back_end=_integers(network and network.back_end.get(track) for track in tracks),
            sharing=_integers(network and network.sharing[track] for track in tracks),
            first_route=network.first_route if network else np.zeros((1, 1), np.int32),
            routes=network.routes if network else np.zeros(1, ROUTE),
            fewest_reversals=min(1, network.fewest_reversals) if network else 1,
            turned_trains=turned_trains,
        )

    def _clock(self) -> Clock:
        """Where the objective does not depend on the clock, it stands still and has no orders."""
        problem = self.problem
        clock = problem.clock if self.is_timed else None
        orders = [
            (order.due, NONE if order.train is None else order.train, len(order.cuts), 0)
            for order in (clock.orders if clock else ())
        ]
        visit, wagon, metre, reversal = clock.ticks if clock else (0, 0, 0, 0)
        tracks = range(problem.tracks)
        lists = [clock.barred(track) if clock else () for track in tracks]
        lists += (clock.closures.get(track, ()) if clock else () for track in tracks)
        return Clock(
            spans=np.array([*chain(*lists)], np.int64).reshape(-1, 2),
            first_span=_integers(accumulate(map(len, lists), initial=0)),
            visit=visit,
            wagon=wagon,
            metre=metre,
            reversal=reversal,
            handover=clock.handover if clock else 0,
            opens=_integers(clock.opens if clock else ()),
            leaves=_integers(clock.leaves if clock else ()),
            orders=np.array(orders, ORDER),
            order_of=_integers(clock and problem.order_of.get(cut) for cut in self.examples),
        )


def _integers(values: Iterable[object]) -> Integers:
    return np.array([NONE if value is None else value for value in values], np.int64)
