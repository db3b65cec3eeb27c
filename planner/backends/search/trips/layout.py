"""Builds the kernels' arrays from a problem."""

from collections.abc import Hashable
from itertools import chain, pairwise

import numpy as np

from planner.backends.run import Run
from planner.backends.search.jit import Integers, Records
from planner.backends.search.trips.kernels.conflicts import CHOICE_POINT, MOST_RUNS, RUN, Scratch
from planner.backends.search.trips.kernels.prices import Prices, fill_onward
from planner.backends.search.trips.kernels.setup import stack_up
from planner.backends.search.trips.kernels.yard_state import (
    CUT,
    INFINITY,
    MOVE,
    NOW,
    TRIP,
    YardState,
)
from planner.backends.search.tuning import TripsTuning
from planner.domain.cost import Cost
from planner.domain.objective import Stage
from planner.ir import Problem
from planner.ir.trips import facts


class Layout:
    """The yard before the first trip, as arrays. Each worker gets a copy of its own."""

    def __init__(self, problem: Problem, tuning: TripsTuning) -> None:
        self.problem, self.tuning = problem, tuning
        self.caps = tuple(INFINITY if cap is None else min(cap, INFINITY) for cap in problem.caps)
        distances = problem.caps[2] is not None or any(stage[2] for stage in problem.stages)
        # A cut moves at most once a trip, even in a plan that overfills sidings.
        moves = (problem.due(c) - t for c, t in enumerate(problem.first_move) if t is not None)
        self.most_moves = min(sum(moves), tuning.most_moves) + 1
        rules = _numbered(list(problem.allowed))
        self._allowed = np.zeros((max(rules, default=0) + 1, problem.sidings), np.bool_)
        for rule, sidings in dict(zip(rules, problem.allowed, strict=True)).items():
            self._allowed[rule, list(sidings)] = True
        self._start = self._first_yard(rules, distances)
        self._prices: dict[Stage, Prices] = {}

    def yard(self) -> YardState:
        """A fresh copy of the yard before the first trip."""
        start = self._start
        return start._replace(
            cuts=start.cuts.copy(),
            top=start.top.copy(),
            moves=np.zeros(self.most_moves, MOVE),
            log=start.log.copy(),
            now=start.now.copy(),
        )

    def yard_with_dummies(self, count: int) -> YardState:
        """The same with dummy sidings, which have no room, allow any cut and are 0 m from all."""
        yard, stops = self.yard(), np.zeros(count, CUT)
        stops["due"] = stops["earliest_due"] = self.problem.trips
        return yard._replace(
            cuts=np.concatenate((yard.cuts, stops)),
            top=np.concatenate((yard.top, len(yard.cuts) + np.arange(count))),
            fetch=np.pad(yard.fetch, (0, count)),
            allowed=np.pad(yard.allowed, ((0, 0), (0, count)), constant_values=True),
            distance=np.pad(yard.distance, (0, count)) if count else yard.distance,
        )

    def scratch(self, yard: YardState) -> Scratch:
        sidings, cuts = len(yard.top), self.problem.cuts
        return Scratch(
            unmoved_tops=np.zeros(sidings, np.int64),
            pile=np.zeros(cuts, np.int64),
            runs=np.zeros(MOST_RUNS, RUN),
            options=np.zeros((MOST_RUNS, sidings + 1), np.int64),
            earliest_due=np.zeros(sidings, np.int64),
            room=np.zeros(sidings, np.int64),
            deadlines=np.zeros(sidings, np.int64),
            choice_points=np.zeros(cuts, CHOICE_POINT),
        )

    def prices(self, weights: Stage) -> Prices:
        if weights not in self._prices:
            self._prices[weights] = self._new_prices(weights)
        return self._prices[weights]

    def _new_prices(self, weights: Stage) -> Prices:
        problem, start = self.problem, self._start
        most_columns = max(1, self.tuning.onward_size // max(1, problem.cuts * problem.sidings))
        shift = (max(0, problem.trips - 1) // most_columns).bit_length()
        columns = (max(0, problem.trips - 1) >> shift) + 1
        drop, wagon, metre = weights
        prices = Prices(drop, wagon, metre, shift, np.zeros((problem.cuts, columns), np.int64))
        fill_onward(start, prices, self._unmoved_tops(shift, columns))
        return prices

    def _unmoved_tops(self, shift: int, columns: int) -> Integers:
        """For each column's last trip, each siding's outermost cut that has not had to move."""
        top, below = self._start.top.copy(), self._start.cuts["below"]
        tops = np.zeros((columns, len(top)), np.int64)
        for trip in range(self.problem.trips):
            tops[trip >> shift] = top
            if self.problem.first_move[trip] is None:
                top[self.problem.home[trip]] = below[trip]
        return tops

    def _first_yard(self, rules: list[int], distances: bool) -> YardState:
        problem = self.problem
        count = problem.cuts
        cuts = np.zeros(count + problem.sidings, CUT)
        cuts["due"] = np.minimum(np.arange(len(cuts)), problem.trips)
        cuts["earliest_due"] = problem.trips
        cuts["slots"][:count], cuts["wagons"][:count] = problem.size, problem.wagons
        cuts["rule"][:count], cuts["siding"][:count] = rules, problem.home
        cuts["room"][count:] = problem.capacity
        # Interchangeable cuts share a key, as do interchangeable sidings. So two states that
        # differ only by a swap of them have the same hash.
        classes = zip(cuts["due"].tolist(), problem.size, problem.wagons, rules, strict=False)
        cuts["key"] = _numbered([*classes, *self._siding_classes(distances)])

        movers = [cut for cut, trip in enumerate(problem.first_move) if trip is not None]
        limit = INFINITY if problem.pull_limit is None else max(problem.pull_limit, 1)
        one_cut_per_pull = sum(sorted(problem.size[cut] for cut in movers)[:2]) > limit
        lower_bound = facts.lower_bound(problem)
        now = np.zeros(1, NOW)
        now["drops"] = len(movers) if one_cut_per_pull else facts.bad_couplings(problem)
        now["wagons"], now["metres"] = lower_bound.wagons, lower_bound.distance
        approach = np.array(problem.approach, np.int64)
        yard = YardState(
            trips=problem.trips,
            pull_limit=limit,
            one_cut_per_pull=one_cut_per_pull,
            cuts=cuts,
            top=np.arange(count, len(cuts), dtype=np.int64),
            fetch=2 * (approach - min(problem.approach, default=0)),
            allowed=self._allowed,
            distance=problem.distance,
            moves=np.zeros(0, MOVE),
            log=np.zeros(problem.trips + 1, TRIP),
            now=now,
        )
        stack_up(yard, np.fromiter(chain(*problem.stacks), np.int64))
        return yard

    def _siding_classes(self, distances: bool) -> list[Hashable]:
        """Sidings of one class can swap their cuts with no change to any price or rule.

        Capacity is no part of the class, as a siding's hash starts from its room. Two sidings that
        are 0 m apart in a tree are equally far from everything else.
        """
        problem = self.problem
        return [
            (
                self._allowed[:, siding].tobytes(),
                int(np.argmin(problem.distance[siding])) if distances else 0,
            )
            for siding in range(problem.sidings)
        ]


def report_plan(run: Run, sidings: Integers, log: Records) -> None:
    """Offer the plan whose trips are in `log`, with its blockers' sidings in one array."""
    flat, total = sidings[: log[-1]["first"]].tolist(), log[-1]
    placement = tuple(tuple(flat[start:end]) for start, end in pairwise(log["first"].tolist()))
    run.report_plan(
        placement, Cost(int(total["drops"]), int(total["wagons"]), int(total["metres"]))
    )


def report_finished_plan(run: Run, yard: YardState) -> None:
    """Offer the complete plan that `yard` holds."""
    moves = yard.moves[: yard.now[0]["move"]]
    sidings = np.zeros(len(moves), np.int64)
    sidings[yard.log["first"][moves["trip"]] + moves["depth"]] = moves["to"]
    report_plan(run, sidings, yard.log)


def _numbered(items: list[Hashable]) -> list[int]:
    """Equal items get equal numbers, from 0 up."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(item, len(numbers)) for item in items]
