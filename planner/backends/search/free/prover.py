"""Drives A*: raises the bound, and proves a plan best or that there is none."""

from itertools import takewhile

import numpy as np

from planner.backends.run import Run
from planner.backends.search.free.bound_tables import bound_tables
from planner.backends.search.free.kernels.best_first import (
    EXHAUSTED,
    FOUND,
    FULL,
    NO_PLAN,
    NODE,
    NOW,
    OPEN,
    Frontier,
    explore,
)
from planner.backends.search.free.layout import Layout
from planner.domain.objective import Stage, rank
from planner.ir.free.problem import FreeProblem, Visits
from planner.ir.free.rule import after, is_done

_MOST_BYTES = 400 * 2**20
_MOST_CUTS_SEARCHED = 80
"""With more, no search raises the bound by enough to be worth the time."""
_FIRST_NODES, _GROWTH = 2**12, 4
_MOST_CUTS_OPENED_WHOLE = 12
"""With so few, a state has few children, and putting some off costs more time than it is worth."""
_PRICE = ["first", "second", "third"]


class Prover:
    """`complete` once all is proved; `retired` once it can do no more."""

    def __init__(self, problem: FreeProblem, run: Run) -> None:
        self._problem, self._run = problem, run
        layout = Layout(problem)
        self._facts = bound_tables(layout)
        self._job, row = layout.job(), layout.first_row()
        self._stages = _deciding(problem.stages)
        stages = np.zeros((3, 3), np.int64)
        stages[: len(self._stages)] = self._stages
        priced = any(stage[2] for stage in problem.stages)
        self._most_nodes = _MOST_BYTES // (2 * len(row) + NODE.itemsize + OPEN.itemsize + 16)
        self._frontier = Frontier(
            rows=np.array([row, row], np.int16),
            nodes=np.zeros(2, NODE),
            heap=np.zeros(2, OPEN),
            table=np.zeros(4, np.int32),
            twin=np.argmin(problem.distance * priced, axis=1).astype(np.int64),
            stages=stages,
            now=np.zeros(1, NOW),
            later=np.zeros(1, OPEN),
        )
        now = self._frontier.now[0]
        now["shown"], now["ceiling"], now["margin"] = -1, NO_PLAN, NO_PLAN
        if problem.cuts > _MOST_CUTS_OPENED_WHOLE:
            typical_visit = (1, sum(problem.wagons) // problem.tracks, int(problem.distance.mean()))
            now["margin"] = min(rank(self._stages, typical_visit)[0] // 8, NO_PLAN)
        self.complete = False
        self.retired = len(row) >= 2**15 or self._could_overflow(len(row))

    def work(self, amount: int) -> None:
        now, best = self._frontier.now[0], self._run.best
        to_beat = (NO_PLAN,) if best is None else rank(self._stages, best.cost)
        now["first"], now["second"], now["third"] = (*to_beat, 0, 0)[:3]
        outcome = explore(self._job, self._facts, self._frontier, int(now["work"]) + amount)
        if outcome == EXHAUSTED:
            self.complete = self.retired = True
            return
        self._report_bound()
        if outcome == FOUND:
            rows = after(self._problem, plan := self._plan(int(now["shown"])))
            if is_done(self._problem, rows):
                self._run.report_plan(plan, rows.cost)
        elif outcome == FULL:
            self._grow()

    def _could_overflow(self, row_length: int) -> bool:
        """No node is deeper than there are nodes, and no bound longer than a few visits a cut."""
        problem = self._problem
        dearest_visit = (1, sum(problem.wagons), int(problem.distance.max()))
        visits = self._most_nodes + 8 * row_length * problem.tracks
        return visits * max(rank(self._stages, dearest_visit)) >= NO_PLAN

    def _report_bound(self) -> None:
        """Every plan passes through a node that is still open, unless it is no better than the
        best one known; and the least open bound is under that one's price."""
        least = self._frontier.heap[0][_PRICE].tolist()
        pairs = zip(self._stages, self._problem.stages, least, strict=False)
        self._run.report_bound([value for *_, value in takewhile(lambda p: p[0] == p[1], pairs)])

    def _plan(self, index: int) -> Visits:
        plan = []
        while index:
            node = self._frontier.nodes[index]
            plan.append((int(node["track"]), int(node["count"])))
            index = int(node["parent"])
        return tuple(reversed(plan))

    def _grow(self) -> None:
        old = self._frontier
        size = min(max(_FIRST_NODES, _GROWTH * len(old.nodes)), self._most_nodes)
        if size <= len(old.nodes) or self._problem.cuts > _MOST_CUTS_SEARCHED:
            self.retired = True
            return
        grown = {}
        for name in ("rows", "nodes", "heap"):
            held = getattr(old, name)
            grown[name] = np.zeros((size, *held.shape[1:]), held.dtype)
            grown[name][: len(held)] = held
        self._frontier = old._replace(table=np.zeros(2 << size.bit_length(), np.int32), **grown)
        old.now["indexed"] = 0


def _deciding(stages: tuple[Stage, ...]) -> list[Stage]:
    """Three at most: a stage that is a combination of earlier ones breaks no tie."""
    kept: list[Stage] = []
    for stage in stages:
        if len(kept) < 3 and _is_independent(stage, kept):
            kept.append(stage)
    return kept


def _is_independent(stage: Stage, earlier: list[Stage]) -> bool:
    if not earlier:
        return True
    (a, b, c), (x, y, z) = earlier[0], stage
    across = (b * z - c * y, c * x - a * z, a * y - b * x)
    return any(across) if len(earlier) == 1 else rank([across], earlier[1]) != (0,)
