"""Drives A*: raises the lower bound, and proves a plan best or that there is none."""

from functools import cached_property
from itertools import chain

import numpy as np

from planner.backends.run import Run
from planner.backends.search.free.bound_tables import bound_tables, metres_matter
from planner.backends.search.free.kernels.best_first import (
    EXHAUSTED,
    FOUND,
    FULL,
    HIGHEST_PRICE,
    NO_PLAN,
    NODE,
    STATUS,
    TO_BEAT,
    TOO_DEAR,
    Frontier,
    explore,
)
from planner.backends.search.free.kernels.state import Job
from planner.backends.search.free.kernels.tables import BoundTables
from planner.backends.search.free.layout import Layout
from planner.backends.search.jit import Integers
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.problem import FINISH, FreeProblem, Visits
from planner.ir.free.rule import after, is_done

_BY_NODE = ("nodes", "rows", "times", "prices", "heap")


class Prover:
    """`complete` once all is proved; `retired` once it can do no more."""

    def __init__(self, problem: FreeProblem, run: Run, tuning: FreeTuning) -> None:
        self._problem, self._run, self._tuning = problem, run, tuning
        self.complete = False
        self._layout = layout = Layout(problem)
        row, times, count = layout.first_row(), layout.first_times(), len(problem.stages)
        self.retired = len(row) >= 2**15 or _could_overflow(problem, len(row))
        if self.retired:
            return
        stages = np.zeros((count, FINISH + 1), np.int64)
        stages[:, : problem.counts] = problem.stages
        self._frontier = Frontier(
            nodes=np.zeros(2, NODE),
            rows=np.array([row, row], np.int16),
            times=np.array([times, times]),
            prices=np.zeros((2, count), np.int64),
            heap=np.zeros((2, count + 1), np.int64),
            table=np.zeros(4, np.int32),
            same_place=_same_places(problem),
            stages=stages,
            scratch=np.zeros((4, count), np.int64),
            status=np.zeros(1, STATUS),
        )
        table_bytes = 16
        each = table_bytes + sum(getattr(self._frontier, name).nbytes // 2 for name in _BY_NODE)
        self._most_nodes = tuning.proof_bytes // each
        status = self._frontier.status[0]
        status["offered"], status["ceiling"], status["margin"] = -1, NO_PLAN, NO_PLAN
        if problem.cuts > tuning.most_cuts_opened_whole:
            wagons, metres = sum(problem.wagons) // problem.tracks, int(problem.distance.mean())
            status["margin"] = _prices(problem, 1, wagons, metres, 1)[0] // 8

    @cached_property
    def _job_and_tables(self) -> tuple[Job, BoundTables]:
        """On a large station they take a while, so the first plan does not wait for them."""
        tables = bound_tables(self._layout)
        return self._layout.job(), tables

    def work(self, amount: int) -> None:
        frontier, best = self._frontier, self._run.best
        to_beat = (NO_PLAN,) if best is None else self._problem.rank(best.cost)
        # A stage that is cut down to NO_PLAN is still over every node's bound.
        frontier.scratch[TO_BEAT] = [min(value, NO_PLAN) for value in to_beat]
        until = int(frontier.status[0]["work"]) + amount
        outcome = explore(*self._job_and_tables, frontier, until)
        if outcome == EXHAUSTED:
            self.complete = self.retired = True
            return
        # Every plan that beats the best one known passes through a node that is still open.
        self._run.report_bound(frontier.heap[0, :-1].tolist())
        if outcome == FOUND:
            rows = after(self._problem, plan := self._plan(int(frontier.status[0]["offered"])))
            if is_done(self._problem, rows):
                self._run.report_plan(plan, rows.cost)
        elif outcome == FULL:
            self._grow()
        elif outcome == TOO_DEAR:
            self.retired = True

    def _plan(self, index: int) -> Visits:
        plan = []
        while index:
            node = self._frontier.nodes[index]
            plan.append((int(node["end"]), int(node["count"])))
            index = int(node["parent"])
        return tuple(reversed(plan))

    def _grow(self) -> None:
        old, tuning = self._frontier, self._tuning
        size = min(max(tuning.first_nodes, tuning.nodes_growth * len(old.nodes)), self._most_nodes)
        if size <= len(old.nodes) or self._problem.cuts > tuning.most_cuts_searched:
            self.retired = True
            return
        grown = {}
        for name in _BY_NODE:
            held = getattr(old, name)
            grown[name] = np.zeros((size, *held.shape[1:]), held.dtype)
            grown[name][: len(held)] = held
        self._frontier = old._replace(table=np.zeros(2 << size.bit_length(), np.int32), **grown)
        old.status["indexed"] = 0


def _same_places(problem: FreeProblem) -> Integers:
    """In a tree, two tracks that are no distance apart are equally far from every other."""
    if problem.network is not None:
        return np.arange(problem.ends, dtype=np.int64)
    if not metres_matter(problem):
        return np.zeros(problem.ends, np.int64)
    return np.asarray(problem.distance.argmin(axis=1), np.int64)


def _prices(problem: FreeProblem, *work: int, waiting: int = 0) -> tuple[int, ...]:
    """Each stage's value for those visits, wagons, metres and reversals, with every order late."""
    clock = problem.clock
    ticks = clock.work(*work) + waiting if clock else 0
    late = ticks * len(clock.orders) if clock else 0
    return problem.rank((*work, late, ticks)[: problem.counts])


def _could_overflow(problem: FreeProblem, row_length: int) -> bool:
    """A child's bound is its parent's price, plus a few visits for each cut, plus any waits."""
    routes = problem.network.routes if problem.network else None
    metres = int(problem.distance.max() if routes is None else routes["metres"].max())
    reversals = 1 if routes is None else int(routes["reversals"].max())
    visits, waiting = 8 * row_length * problem.tracks, 0
    if clock := problem.clock:
        times = (*clock.opens, *clock.leaves, *(abs(order.due) for order in clock.orders))
        times += tuple(end for _, end in chain(clock.breaks, *clock.closures.values()))
        waiting = 2 * max(times) + clock.handover * (len(clock.leaves) + 1)
    work = (visits * count for count in (1, sum(problem.wagons), metres, reversals))
    return max(_prices(problem, *work, waiting=waiting)) >= HIGHEST_PRICE
