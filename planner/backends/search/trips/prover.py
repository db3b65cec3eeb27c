"""One worker's branch and bound: passes with a rising threshold, until it meets the best plan.

A pass that finds no plan under its threshold proves a bound. One that finds a plan goes on
under that plan's price, and so ends in a proof.
"""

import numpy as np

from planner.backends.search.trips.kernels.nodes import BRANCH, FRAME, PASS, Tree
from planner.backends.search.trips.kernels.tree import EXHAUSTED, FOUND, explore
from planner.backends.search.trips.layout import report_finished_plan
from planner.backends.search.trips.proof import Proof
from planner.backends.search.trips.thresholds import Thresholds


class Prover:
    """Provers with different `shuffle`s branch in different orders, and so split the work."""

    def __init__(self, proof: Proof, shuffle: int) -> None:
        self._proof = proof
        problem, tuning = proof.layout.problem, proof.tuning
        dummies = tuning.dummies if problem.sidings in tuning.sidings_for_dummies else 0
        self._yard = proof.layout.yard_with_dummies(dummies)
        self._scratch = proof.layout.scratch(self._yard)
        depth = len(self._yard.moves)
        self._tree = Tree(
            sidings=problem.sidings,
            credit=np.zeros(problem.cuts, np.int64),
            frames=np.zeros(depth + 1, FRAME),
            branches=np.zeros(min(depth * len(self._yard.top), tuning.most_branches), BRANCH),
            table=proof.table,
            state=np.zeros(1, PASS),
        )
        self._state = self._tree.state[0]
        self._state["shuffle"], self._state["relaxed_at"] = shuffle, -1
        self._state["fewest_covered"] = tuning.fewest_covered
        self._state["drops"], self._state["wagons"], self._state["metres"] = proof.caps
        self._thresholds = Thresholds(proof.pack.units, tuning)
        self.retired = False

    @property
    def nearly_done(self) -> bool:
        return self._thresholds.few_are_left(self._proof.bound, self._proof.incumbent_price)

    def work(self, amount: int) -> None:
        proof, now, state = self._proof, self._yard.now[0], self._state
        until = int(now["work"]) + amount
        proof.fit_table(until)
        tree = self._tree._replace(table=proof.table)
        while now["work"] < until and not self.retired and not proof.complete:
            bound, incumbent_price = proof.bound, proof.incumbent_price
            if self._thresholds.is_outdated(bound, incumbent_price):
                self._thresholds.advance(bound, incumbent_price, int(state["nodes"]))
                state["restart"] = 1
            state["threshold"] = min(self._thresholds.current, incumbent_price)
            outcome = explore(self._yard, proof.prices, self._scratch, tree, until)
            if now["overflowed"]:
                self.retired = proof.overflowed = True
            if outcome == FOUND:
                report_finished_plan(proof.run, self._yard)
            elif outcome == EXHAUSTED:
                proof.raise_bound(int(tree.frames[0]["least"]))
