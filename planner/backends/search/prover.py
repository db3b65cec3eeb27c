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
from planner.backends.search.layout import report_board
from planner.backends.search.proof import Proof

_MOST_BRANCHES = 4_000_000
_FEW_PASSES = 5
_TELLING_NODES = 20_000
"""A smaller pass says too little of the next one to aim straight at the best plan."""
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
        self.retired = False

    @property
    def nearly_done(self) -> bool:
        """Whether few passes seem to be left. With two more stages to come, that is never so."""
        unit, proof = self._open_unit(), self._proof
        if unit in proof.pack.units[:-2] or unit != self._unit:
            return unit == 1
        return proof.to_beat - self._threshold <= _FEW_PASSES * self._step * unit

    def work(self, amount: int) -> None:
        proof, now = self._proof, self._board.now[0]
        until = int(now["work"]) + amount
        tree = self._tree._replace(table=proof.table)
        while now["work"] < until and not self.retired and not proof.complete:
            if self._pass_is_outdated():
                self._begin_pass()
            self._state["threshold"] = min(self._threshold, proof.to_beat)
            outcome = explore(self._board, proof.prices, self._scratch, tree, until)
            self.retired = bool(now["full"])
            if outcome == FOUND:
                report_board(proof.run, self._board)
            elif outcome == EXHAUSTED:
                proof.raise_bound(int(tree.frames[0]["least"]))

    def _pass_is_outdated(self) -> bool:
        """It has been finished, or is far too wide for a plan found since it began."""
        proof = self._proof
        first_plan_came = proof.to_beat < self._threshold == NEVER
        return self._threshold <= proof.bound or first_plan_came or self._unit != self._open_unit()

    def _open_unit(self) -> int:
        """The place value of the first stage in which the bound falls short of the best plan."""
        bound, to_beat = self._proof.bound, self._proof.to_beat
        return next((u for u in self._proof.pack.units if bound // u < to_beat // u), 1)

    def _begin_pass(self) -> None:
        """Aim some steps above the bound, in the first stage that is not yet settled."""
        bound, to_beat, units = self._proof.bound, self._proof.to_beat, self._proof.pack.units
        unit = self._open_unit()
        nodes = int(self._state["nodes"])
        if unit != self._unit:
            self._unit, self._step = unit, 1
        elif nodes < _GROWTH * self._nodes_before + 100:
            self._step *= 2 if 2 * nodes > 3 * self._nodes_before else 4
        elif nodes > _GROWTH**2 * self._nodes_before:
            self._step = max(1, self._step // 2)
        gap = to_beat // unit - bound // unit
        if nodes < _TELLING_NODES:
            self._step = min(self._step, max(1, gap // 2))
        # Each pass over a last stage repeats all the work of the earlier ones, so make only one.
        tie_break = unit == 1 and len(units) > 1
        last = to_beat == NEVER or tie_break or self._step >= gap
        self._threshold = to_beat if last else (bound // unit + self._step) * unit
        self._nodes_before = nodes
        self._state["restart"] = 1
