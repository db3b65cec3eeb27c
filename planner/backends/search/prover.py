"""One worker's branch and bound: passes with a rising threshold, until it meets the best plan.

A pass that finds no plan under its threshold proves a bound. One that finds a plan goes on
under that plan's price, and so ends in a proof.
"""

import numpy as np

from planner.backends.search.kernels.board import NEVER
from planner.backends.search.kernels.tree import (
    BRANCH,
    EXHAUSTED,
    FOUND,
    FRAME,
    PASS,
    Tree,
    explore,
)
from planner.backends.search.layout import report_plan
from planner.backends.search.proof import Proof

_MOST_BRANCHES = 4_000_000
_GROWTH = 3
"""How many times more nodes a pass should take than the one before it."""


class Prover:
    """Provers with different `shuffle`s branch in different orders, and so split the work."""

    def __init__(self, proof: Proof, shuffle: int) -> None:
        self._proof = proof
        self._board = proof.layout.board()
        self._scratch = proof.layout.scratch()
        depth = len(self._board.moves)
        self._tree = Tree(
            frames=np.zeros(depth + 1, FRAME),
            branches=np.zeros(min(depth * len(self._board.top), _MOST_BRANCHES), BRANCH),
            table=proof.table,
            state=np.zeros(1, PASS),
        )
        self._state = self._tree.state[0]
        self._state["shuffle"] = shuffle
        self._state["drops"], self._state["wagons"], self._state["metres"] = proof.caps
        self._threshold = self._unit = self._step = self._nodes_before = 0

    def work(self, amount: int) -> None:
        proof, now = self._proof, self._board.now[0]
        until = int(now["work"]) + amount
        tree = self._tree._replace(table=proof.table)
        while now["work"] < until and not now["full"] and not proof.complete:
            # A pass that began with no plan to beat is far too wide once there is one.
            if self._threshold <= proof.bound or proof.to_beat < self._threshold == NEVER:
                self._begin_pass()
            self._state["threshold"] = min(self._threshold, proof.to_beat)
            outcome = explore(self._board, proof.prices, self._scratch, tree, until)
            if outcome == FOUND:
                self._report_plan()
            elif outcome == EXHAUSTED:
                proof.raise_bound(int(tree.frames[0]["least"]))

    def _begin_pass(self) -> None:
        """Aim some steps above the bound, in the first stage that is not yet settled."""
        bound, to_beat, units = self._proof.bound, self._proof.to_beat, self._proof.pack.units
        unit = next((u for u in units if bound // u < to_beat // u), 1)
        nodes = int(self._state["nodes"])
        if unit != self._unit:
            self._unit, self._step = unit, 1
        elif nodes < _GROWTH * self._nodes_before + 100:
            self._step *= 2 if 2 * nodes > 3 * self._nodes_before else 4
        elif nodes > _GROWTH**2 * self._nodes_before:
            self._step = max(1, self._step // 2)
        self._threshold = (bound // unit + self._step) * unit
        # Each pass over a last stage repeats all the work of the earlier ones, so make only one.
        tie_break = unit == 1 and len(units) > 1
        if to_beat == NEVER or tie_break or self._threshold + self._step * unit > to_beat:
            self._threshold = to_beat
        self._nodes_before = nodes
        self._state["restart"] = 1

    def _report_plan(self) -> None:
        board = self._board
        moves = board.moves[: board.now[0]["move"]]
        sidings = np.zeros(len(moves), np.int64)
        sidings[board.log["first"][moves["trip"]] + moves["depth"]] = moves["to"]
        report_plan(self._proof.run, sidings, board.log)
