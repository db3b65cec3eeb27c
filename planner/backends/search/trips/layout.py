"""Builds the kernels' arrays from a problem."""

from collections.abc import Hashable
from itertools import chain, pairwise

import numpy as np

from planner.backends.run import Run
from planner.backends.search.jit import Integers, Records
from planner.backends.search.trips.kernels.board import CUT, MOVE, NEVER, NOW, TRIP, Board
from planner.backends.search.trips.kernels.prices import Prices, fill_onward
from planner.backends.search.trips.kernels.rivalry import CHOICE, DEEPEST, RUN, Scratch
from planner.backends.search.trips.kernels.setup import stack_up
from planner.domain.cost import Cost
from planner.domain.objective import Stage
from planner.ir import Problem
from planner.ir.trips import facts

_MOST_MOVES = 2_000_000
_ONWARD_WORK = 30_000_000
"""Cuts x sidings x columns. A larger yard gets fewer columns, and a weaker bound."""


class Layout:
    """The start of the yard, from which each worker gets arrays of its own."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.caps = tuple(NEVER if cap is None else min(cap, NEVER) for cap in problem.caps)
        distances = problem.caps[2] is not None or any(stage[2] for stage in problem.stages)
        # A cut moves at most once a trip, even in a plan that overfills sidings.
        stays = (problem.due(c) - t for c, t in enumerate(problem.first_move) if t is not None)
        self.most_moves = min(sum(stays), _MOST_MOVES) + 1
        rules = _numbered(list(problem.allowed))
        self._allowed = np.zeros((max(rules, default=0) + 1, problem.sidings), np.bool_)
        for rule, sidings in dict(zip(rules, problem.allowed, strict=True)).items():
            self._allowed[rule, list(sidings)] = True
        self._start = self._first_board(rules, distances)
        self._prices: dict[Stage, Prices] = {}

    def board(self) -> Board:
        """A board of a worker's own, before the first trip."""
        start = self._start
        return start._replace(
            cuts=start.cuts.copy(),
            top=start.top.copy(),
            moves=np.zeros(self.most_moves, MOVE),
            log=start.log.copy(),
            now=start.now.copy(),
        )

    def board_with_stand_ins(self, count: int) -> Board:
        """With more sidings, which have no room, take any cut and are 0 m from everywhere."""
        board, stops = self.board(), np.zeros(count, CUT)
        stops["due"] = stops["soonest"] = self.problem.trips
        return board._replace(
            cuts=np.concatenate((board.cuts, stops)),
            top=np.concatenate((board.top, len(board.cuts) + np.arange(count))),
            fetch=np.pad(board.fetch, (0, count)),
            allowed=np.pad(board.allowed, ((0, 0), (0, count)), constant_values=True),
            distance=np.pad(board.distance, (0, count)) if count else board.distance,
        )

    def scratch(self, board: Board) -> Scratch:
        sidings, cuts = len(board.top), self.problem.cuts
        return Scratch(
            survivors=np.zeros(sidings, np.int64),
            pile=np.zeros(cuts, np.int64),
            runs=np.zeros(DEEPEST, RUN),
            offers=np.zeros((DEEPEST, sidings + 1), np.int64),
            soonest=np.zeros(sidings, np.int64),
            room=np.zeros(sidings, np.int64),
            openings=np.zeros(sidings, np.int64),
            trail=np.zeros(cuts, CHOICE),
        )

    def prices(self, weights: Stage) -> Prices:
        if weights not in self._prices:
            self._prices[weights] = self._new_prices(weights)
        return self._prices[weights]

    def _new_prices(self, weights: Stage) -> Prices:
        problem, start = self.problem, self._start
        most_columns = max(1, _ONWARD_WORK // max(1, problem.cuts * problem.sidings))
        shift = (max(0, problem.trips - 1) // most_columns).bit_length()
        columns = (max(0, problem.trips - 1) >> shift) + 1
        prices = Prices(*weights, shift, np.zeros((problem.cuts, columns), np.int64))
        fill_onward(start, prices, self._fixed_tops(shift, columns))
        return prices

    def _fixed_tops(self, shift: int, columns: int) -> Integers:
        """For each column's last trip, each siding's outermost cut that has not had to move."""
        top, below = self._start.top.copy(), self._start.cuts["below"]
        tops = np.zeros((columns, len(top)), np.int64)
        for trip in range(self.problem.trips):
            tops[trip >> shift] = top
            if self.problem.first_move[trip] is None:
                top[self.problem.home[trip]] = below[trip]
        return tops

    def _first_board(self, rules: list[int], distances: bool) -> Board:
        problem = self.problem
        count = problem.cuts
        cuts = np.zeros(count + problem.sidings, CUT)
        cuts["due"] = np.minimum(np.arange(len(cuts)), problem.trips)
        cuts["soonest"] = problem.trips
        cuts["slots"][:count], cuts["wagons"][:count] = problem.size, problem.wagons
        cuts["rule"][:count], cuts["siding"][:count] = rules, problem.home
        cuts["room"][count:] = problem.capacity
        # Like cuts that stay, and like sidings, share a key: mirrored states then hash alike.
        kinds = zip(cuts["due"].tolist(), problem.size, problem.wagons, rules, strict=False)
        cuts["key"] = _numbered([*kinds, *self._siding_kinds(distances)])

        movers = [cut for cut, trip in enumerate(problem.first_move) if trip is not None]
        limit = NEVER if problem.pull_limit is None else max(problem.pull_limit, 1)
        singles = sum(sorted(problem.size[cut] for cut in movers)[:2]) > limit
        floor = facts.lower_bound(problem)
        now = np.zeros(1, NOW)
        now["drops"] = len(movers) if singles else facts.bad_couplings(problem)
        now["wagons"], now["metres"] = floor.wagons, floor.distance
        approach = np.array(problem.approach, np.int64)
        board = Board(
            trips=problem.trips,
            pull_limit=limit,
            singles=singles,
            cuts=cuts,
            top=np.arange(count, len(cuts), dtype=np.int64),
            fetch=2 * (approach - min(problem.approach, default=0)),
            allowed=self._allowed,
            distance=problem.distance,
            moves=np.zeros(0, MOVE),
            log=np.zeros(problem.trips + 1, TRIP),
            now=now,
        )
        stack_up(board, np.fromiter(chain(*problem.stacks), np.int64))
        return board

    def _siding_kinds(self, distances: bool) -> list[Hashable]:
        """Sidings of one kind can swap their cuts with no change to any price or rule.

        Capacity is no part of the kind, as a siding's hash starts from its room. Two sidings that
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


def report_board(run: Run, board: Board) -> None:
    """Offer the complete plan that a board holds."""
    moves = board.moves[: board.now[0]["move"]]
    sidings = np.zeros(len(moves), np.int64)
    sidings[board.log["first"][moves["trip"]] + moves["depth"]] = moves["to"]
    report_plan(run, sidings, board.log)


def _numbered(items: list[Hashable]) -> list[int]:
    """Equal items get equal numbers, from 0 up."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(item, len(numbers)) for item in items]
