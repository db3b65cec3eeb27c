"""Turns a problem, its aims and a set of weights into what guides a beam."""

import math
from collections import Counter
from itertools import accumulate, pairwise

import numpy as np

from planner.backends.crew.assignment import Assignment
from planner.backends.search.free.kernels.estimate import AIM, LAST, WEIGHT, WEIGHTS, Guide
from planner.backends.search.free.kernels.state import NONE
from planner.backends.search.free.layout import Layout
from planner.backends.search.free.weights import BY_THE_METRE, LINKS, Weights
from planner.backends.search.jit import Records
from planner.ir.free.problem import FreeProblem

_LATER_STAGE = 0.02
"""What a stage weighs in a typical visit, against the one before it."""
_HORIZON = 5
"""At a weight of 1, urgency falls by 1 / e over so many runs."""


class Guidance:
    """Prices are scaled so that a typical visit costs 1."""

    def __init__(self, problem: FreeProblem, aims: Assignment) -> None:
        self.problem, self._aims = problem, aims
        blocks = [cuts for train in aims.blocks for cuts in train]
        self._block_of = {cut: block for block, cuts in enumerate(blocks) for cut in cuts}
        marks = [(self._block_of.get(c), aims.destination.get(c)) for c in range(problem.cuts)]
        layout = Layout(problem, marks, [(track,) for track in aims.tracks])
        self.job, self.first_row = layout.job(), layout.first_row()
        self._rates = _rates(problem, self.job.limit)
        runs = Counter(
            self._block_of.get(outer)
            for stack in (*problem.stacks, problem.holding)
            for inner, outer in pairwise((-1, *stack))
            if self._block_of.get(inner) != self._block_of.get(outer)
        )
        self._ranks = [*accumulate((runs[block] for block in range(len(blocks))), initial=0)]
        self._table = self._aim_table(layout, blocks)

    def price(self, cost: tuple[int, int, int]) -> float:
        return sum(rate * count for rate, count in zip(self._rates, cost, strict=True))

    def guide(self, weights: Weights) -> Guide:
        problem, (visit, _, metre) = self.problem, self._rates
        scaled = [weights[name] * (metre if name in BY_THE_METRE else 1) for name in WEIGHTS]
        horizon = _HORIZON * math.exp(weights["horizon"] - 1)
        fading = np.exp(-np.arange(int(8 * horizon) + 2) / horizon)
        fading[-1] = 0
        next_train = np.full(problem.tracks, NONE)
        for train in range(len(problem.leaving), len(problem.trains)):
            next_train[self._aims.tracks[train]] = train
        return Guide(
            aims=self._table,
            weights=np.array([(*scaled, visit, metre)], WEIGHT),
            links=np.array([[0, *(weights[at + name] for name in LINKS)] for at in ("", "held_")]),
            fading=fading,
            ranks=np.array(self._ranks, np.int64),
            next_train=next_train.astype(np.int64),
            where=np.zeros(max(problem.members, default=0) + 2, np.int64),
            quota=np.array(self._aims.quota, np.int64),
        )

    def _aim_table(self, layout: Layout, blocks: list[tuple[int, ...]]) -> Records:
        problem, aims, needs = self.problem, self._aims, self.job.blocks
        train_of = [index for index, train in enumerate(aims.blocks) for _ in train]
        uses = Counter(needs["group"].tolist())
        bases = {traits: number for number, traits in enumerate(dict.fromkeys(layout.traits))}
        rows = []
        for cut in layout.examples:
            block, group = self._block_of.get(cut), problem.group[cut]
            is_open = group is not None and (problem.spare[group] > 0 or uses[group] > 1)
            base = bases[layout.traits[cut]] if is_open else NONE
            pull = problem.size[cut] / max(1, self.job.limit)
            haul = self._rates[1] * problem.wagons[cut]
            if block is None:
                goal = aims.destination.get(cut, NONE)
                rows.append((NONE, NONE, LAST, goal, NONE, 0, base, pull, haul, 0.0))
                continue
            train, rank = train_of[block], self._ranks[block]
            opens = block == self.job.trains[train]["first"]
            before = NONE if opens else needs[block - 1]["group"]
            single = len(blocks[block]) == len(blocks[block - 1]) == 1
            work = (self._ranks[block + 1] - rank) / len(blocks[block])
            rows.append(
                (block, train, rank, aims.tracks[train], before, single, base, pull, haul, work)
            )
        return np.array(rows, AIM)


def _rates(problem: FreeProblem, limit: int) -> tuple[float, float, float]:
    """The price of a visit, a wagon hauled and a metre."""
    wagons = sum(problem.wagons)
    string = min(limit * wagons / max(1, sum(problem.size)) / 2.5, wagons / problem.tracks)
    typical = np.array([1, max(1.0, string), max(1.0, 0.6 * problem.distance.mean())])
    stages = np.array(problem.stages, np.float64)
    rates = sum(
        _LATER_STAGE**index * stage / (stage @ typical) for index, stage in enumerate(stages)
    )
    visit, haul, metre = (rates / (rates @ typical)).tolist()
    return visit, haul, metre
