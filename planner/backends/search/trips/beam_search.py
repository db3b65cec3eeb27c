"""Beam search: passes of growing width that keep the partial plans with the least bounds.

It finds plans that need several choices to change at once, which annealing misses in full yards.
"""

import numpy as np

from planner.backends.search.jit import Records
from planner.backends.search.trips.kernels.beam import BEAM_STEP, NODE, Beam, extend
from planner.backends.search.trips.layout import report_finished_plan
from planner.backends.search.trips.proof import Proof

_SELECTION_WORK, _WORK_PER_CHILD = 10_000, 20
"""Units of work charged for choosing among a step's children, which is done in NumPy."""


class BeamSearch:
    def __init__(self, proof: Proof) -> None:
        self._proof, self._tuning = proof, proof.tuning
        self._yard = proof.layout.yard()
        self._scratch = proof.layout.scratch(self._yard)
        self._state = np.zeros(1, BEAM_STEP)
        self._state["drops"], self._state["wagons"], self._state["metres"] = proof.caps
        self._width, self._longest = self._tuning.first_width, 0
        self.retired = not any(trip is not None for trip in proof.layout.problem.first_move)
        self._begin_pass()

    def work(self, amount: int) -> None:
        now, state = self._yard.now[0], self._state[0]
        until = int(now["work"]) + amount
        while now["work"] < until and not self.retired:
            state["incumbent_price"] = self._proof.incumbent_price
            extend(self._yard, self._proof.prices, self._scratch, self._beam, until)
            if now["overflowed"]:
                self.retired = True
            elif state["next"] == len(self._beam.nodes):
                now["work"] += _SELECTION_WORK + _WORK_PER_CHILD * state["count"]
                self._after_step()

    def _after_step(self) -> None:
        state, trips = self._state[0], self._yard.trips
        if state["trip"] == trips:
            report_finished_plan(self._proof.run, self._yard)
        elif state["count"]:
            self._keep(self._chosen(self._beam.children[: state["count"]]))
            return
        self._width *= self._tuning.width_growth
        self._longest = max(self._longest, self._beam.paths.shape[1])
        self.retired = (
            self._width * len(self._yard.top) > self._tuning.most_children
            or self._width * self._longest > self._tuning.most_path_steps
        )
        if not self.retired:
            self._begin_pass()

    def _chosen(self, children: Records) -> Records:
        """The best child for each state, as many as the width allows, in their parents' order."""
        ranked = np.argsort(children["bound"], kind="stable")[: 4 * self._width]
        _, firsts = np.unique(children["hash"][ranked], return_index=True)
        kept = ranked[np.sort(firsts)[: self._width]]
        all_complete = children["trip"][kept].min() == self._yard.trips
        return children[kept[:1] if all_complete else np.sort(kept)]

    def _keep(self, nodes: Records) -> None:
        paths = self._beam.paths[nodes["parent"]]
        if nodes["length"].max() > paths.shape[1]:
            paths = np.pad(paths, ((0, 0), (0, 16)))
        paths[np.arange(len(nodes)), nodes["length"] - 1] = nodes["siding"]
        self._begin_step(self._beam._replace(nodes=nodes, paths=paths))

    def _begin_pass(self) -> None:
        problem = self._proof.layout.problem
        root = np.zeros(1, NODE)
        root["trip"] = min((t for t in problem.first_move if t is not None), default=problem.trips)
        children = np.zeros(self._width * max(1, problem.sidings), NODE)
        self._begin_step(Beam(root, np.zeros((1, 16), np.int16), children, self._state))

    def _begin_step(self, beam: Beam) -> None:
        self._beam = beam
        state = self._state[0]
        state["next"], state["count"], state["trip"] = 0, 0, beam.nodes["trip"].min()
