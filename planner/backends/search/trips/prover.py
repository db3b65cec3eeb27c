"""One worker's branch and bound: passes with a rising threshold, until it meets the best plan.

A pass that finds no plan under its threshold proves a bound. One that finds a plan goes on
under that plan's price, and so ends in a proof.
"""

import numpy as np

from planner.backends.search.trips.kernels.nodes import BRANCH, FRAME, PASS, Tree
from planner.backends.search.trips.kernels.tree import (
    EXHAUSTED,
    FOUND,
    explore,
)
from planner.backends.search.trips.layout import report_board
from planner.backends.search.trips.proof import Proof
from planner.backends.search.trips.thresholds import Thresholds

_MOST_BRANCHES = 4_000_000
_STAND_INS, _FEWEST_COVERED = 6, 3
_SIDINGS_FOR_STAND_INS = range(8, 200)
"""With fewer they cost more than they save, and with more there is no proof to speed up."""


class Prover:
    """Provers with different `shuffle`s branch in different orders, and so split the work."""

    def __init__(self, proof: Proof, shuffle: int) -> None:
        self._proof = proof
        problem = proof.layout.problem
        stand_ins = _STAND_INS if problem.sidings in _SIDINGS_FOR_STAND_INS else 0
        self._board = proof.layout.board_with_stand_ins(stand_ins)
        self._scratch = proof.layout.scratch(self._board)
        depth = len(self._board.moves)
        self._tree = Tree(
            sidings=problem.sidings,
            credit=np.zeros(problem.cuts, np.int64),
            frames=np.zeros(depth + 1, FRAME),
            branches=np.zeros(min(depth * len(self._board.top), _MOST_BRANCHES), BRANCH),
            table=proof.table,
            state=np.zeros(1, PASS),
        )
        self._state = self._tree.state[0]
        self._state["shuffle"], self._state["supposing"] = shuffle, -1
        self._state["fewest_covered"] = _FEWEST_COVERED
        self._state["drops"], self._state["wagons"], self._state["metres"] = proof.caps
        self._thresholds = Thresholds(proof.pack.units)
        self.retired = False

    @property
    def nearly_done(self) -> bool:
        return self._thresholds.few_are_left(self._proof.bound, self._proof.to_beat)

    def work(self, amount: int) -> None:
        proof, now, state = self._proof, self._board.now[0], self._state
        until = int(now["work"]) + amount
        proof.fit_table(until)
        tree = self._tree._replace(table=proof.table)
        while now["work"] < until and not self.retired and not proof.complete:
            bound, to_beat = proof.bound, proof.to_beat
            if self._thresholds.is_outdated(bound, to_beat):
                self._thresholds.advance(bound, to_beat, int(state["nodes"]))
                state["restart"] = 1
            state["threshold"] = min(self._thresholds.current, to_beat)
            outcome = explore(self._board, proof.prices, self._scratch, tree, until)
            if now["full"]:
                self.retired = proof.overflowed = True
            if outcome == FOUND:
                report_board(proof.run, self._board)
            elif outcome == EXHAUSTED:
                proof.raise_bound(int(tree.frames[0]["least"]))
