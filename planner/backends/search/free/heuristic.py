"""Turns an assignment and a set of weights into the tables that guide a beam."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from planner.backends.crew.assignment import Assignment
from planner.backends.crew.sequence import sequence
from planner.backends.search.free.kernels.estimate import ASSIGNED, LAST, WEIGHT, WEIGHTS, Heuristic
from planner.backends.search.free.kernels.state import NONE, Job
from planner.backends.search.free.layout import Layout
from planner.backends.search.free.make_ups import make_up_tables
from planner.backends.search.free.ways import WayTables
from planner.backends.search.free.weights import BY_THE_METRE, COUPLINGS, Weights
from planner.backends.search.jit import Records
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.problem import FINISH, LATE, FreeProblem
from planner.ir.free.separation import LOCOMOTIVE


class _Rates(NamedTuple):
    """Prices in typical visits: of a visit, a wagon hauled, a metre, a reversal and a tick."""

    visit: float
    haul: float
    metre: float
    reversal: float
    waiting: float
    late: float


class BeamTables:
    """All that a beam pass needs of one assignment, whatever its weights."""

    def __init__(self, assignment: Assignment, tuning: FreeTuning) -> None:
        self.assignment, self.problem, self.tuning = assignment, assignment.problem, tuning
        problem, self._steps = self.problem, sequence(assignment)
        # A timed delivery counts as one more block, after those of the trains.
        self._blocks = [cuts for train in assignment.blocks for cuts in train]
        firsts = [0, *accumulate(map(len, assignment.blocks))]
        self._blocks_of_step: list[range] = []
        for step in self._steps:
            if step.train is None:
                self._blocks_of_step.append(range(len(self._blocks), len(self._blocks) + 1))
                self._blocks.append(step.cuts)
            else:
                self._blocks_of_step.append(range(firsts[step.train], firsts[step.train + 1]))
        self._block_of = {cut: block for block, cuts in enumerate(self._blocks) for cut in cuts}
        marks = [
            (self._block_of.get(c), assignment.destination.get(c)) for c in range(problem.cuts)
        ]
        layout = Layout(problem, marks, assignment.tracks)
        self.job, self.first_row = _for_the_beam(layout), layout.first_row()
        shortest = _shortest_run(problem)
        self._metres = np.maximum(problem.distance - shortest, 0) if shortest else problem.distance
        self.ways = WayTables(assignment, layout.examples, shortest, tuning)
        self.first_times = layout.first_times()
        self._rates = _rates(problem, 0.6 * self._mean_metres() + 0.4 * shortest, tuning)
        self.groups = max(problem.members, default=0) + 1 + len(self._blocks) - firsts[-1]
        """Those of the problem, and one for each timed delivery."""
        self._runs = Counter(
            self._block_of.get(outer)
            for stack in (*problem.stacks, problem.holding)
            for inner, outer in pairwise((-1, *stack))
            if self._block_of.get(inner) != self._block_of.get(outer)
        )
        self._turns = np.zeros(len(self._blocks) + 1, np.int64)
        self._step_turns = [0]
        for blocks in self._blocks_of_step:
            turn = self._step_turns[-1]
            for block in blocks:
                self._turns[block], turn = turn, turn + self._runs[block]
            self._step_turns.append(turn)
        self._make_ups = make_up_tables(assignment, layout.examples)
        self._assigned = self._assigned_table(layout)

    @property
    def longest_stretch(self) -> float:
        """Its price, in typical visits."""
        return float(
            (self.ways.stretches @ (self._rates.metre, self._rates.reversal)).max(initial=0)
        )

    def price(self, cost: Iterable[int]) -> float:
        """Of a plan's work, in typical visits."""
        return sum(rate * count for rate, count in zip(self._rates[:4], cost, strict=False))

    def heuristic(self, weights: Weights, haste: Mapping[int, float]) -> Heuristic:
        """`haste` says by order how much more the work before its due time should weigh."""
        problem, rates, tuning = self.problem, self._rates, self.tuning
        by = {
            name: own * (rates.metre if name in BY_THE_METRE else 1)
            for name, own in weights.items()
        }
        barriers = max((g.wagons for g in problem.string_gaps if g.opens & LOCOMOTIVE), default=0)
        scaled, (ways, held_ways) = [by[name] for name in WEIGHTS], self.ways.tables(by)
        thrift = tuning.thrift * (problem.network is not None)
        true_prices = rates.visit, rates.metre, rates.reversal, rates.waiting, thrift, rates.late
        horizon = tuning.horizon * math.exp(weights["horizon"] - 1)
        urgency = np.exp(-np.arange(int(8 * horizon) + 2) / horizon)
        urgency[-1] = 0
        staying_train = np.full(problem.tracks, NONE, np.int64)
        for train in range(len(problem.leaving), len(problem.trains)):
            staying_train[self.assignment.tracks[train]] = train
        priority = np.ones(self._step_turns[-1] + 1)
        order_turn = np.full(len(problem.clock.orders) if problem.clock else 0, LAST, np.int64)
        awaited_turn = np.full(problem.tracks, NONE, np.int64)
        for step, (turn, stop) in reversed(
            [*zip(self._steps, pairwise(self._step_turns), strict=True)]
        ):
            if step.order is not None:
                priority[stop:] /= 1 + haste.get(step.order, tuning.usual_haste)
            if step.train is None:
                order_turn[step.order] = awaited_turn[step.track] = turn
        return Heuristic(
            assigned=self._assigned,
            weights=np.array([(*scaled, *true_prices, barriers)], WEIGHT),
            couplings=np.array(
                [[0, *(weights[where + name] for name in COUPLINGS)] for where in ("", "held_")]
            ),
            urgency=urgency,
            priority=priority,
            turns=self._turns,
            train_sequence=np.array(
                [s.train for s in self._steps if s.train is not None], np.int64
            ),
            order_turn=order_turn,
            awaited_turn=awaited_turn,
            staying_train=staying_train,
            quota=np.array(self.assignment.quota, np.int64),
            metres=self._metres,
            worked=self.ways.worked,
            ends=self.ways.ends,
            ways=ways,
            held_ways=held_ways,
            stretches=by["crossing"] * self.ways.stretches @ (rates.metre, rates.reversal),
            whereabouts=np.zeros(self.groups + 1, np.int64),
            **self._make_ups._asdict(),
        )

    def _mean_metres(self) -> float:
        """Of a run between two ends of a zone."""
        problem, ends = self.problem, self.ways.worked
        if problem.network is None:
            return float(problem.distance.mean())
        zone = problem.zones.of(1)[ends]
        return float(problem.distance[np.ix_(ends, ends)][zone[:, None] == zone].mean())

    def _assigned_table(self, layout: Layout) -> Records:
        problem, assignment, needs = self.problem, self.assignment, self.job.blocks
        train_of = [index for index, train in enumerate(assignment.blocks) for _ in train]
        uses = Counter(needs["group"].tolist())
        table = np.zeros(len(layout.examples), ASSIGNED)
        for name in ("group", "block", "train", "destination", "side", "before", "swappable"):
            table[name] = NONE
        table["turn"], table["column"] = LAST, self.ways.columns
        table["arrives_at"] = self.ways.arrives_at[table["column"]]
        bulk, classes = problem.bulk(problem.assembly), set(problem.classes)
        for row, cut in zip(table, layout.examples, strict=True):
            block, group = self._block_of.get(cut), problem.group[cut]
            row["pull_share"] = bulk[cut] / max(1, self.job.pull_limit)
            row["haul_price"] = self._rates.haul * problem.wagons[cut]
            if group is not None:
                row["group"] = group
                if problem.spare[group] > 0 or uses[group] > 1:
                    row["swappable"] = layout.alike[cut]
            if (track := assignment.destination.get(cut)) is not None:
                row["destination"] = track
                row["side"] = NONE if problem.is_through(track) else problem.is_far(track)
            if block is None:
                continue
            row["block"], row["turn"] = block, self._turns[block]
            row["run_share"] = self._runs[block] / len(self._blocks[block])
            if block >= len(needs):
                row["group"] = self.groups - len(self._blocks) + block
                continue
            row["train"] = train = train_of[block]
            row["destination"] = track = assignment.tracks[train]
            row["side"] = problem.is_far(track)
            if self._make_ups.first_make_up[train] != NONE:
                row["is_ordered"] = len({problem.classes[c] for c in self._blocks[block]}) > 1
                for gap in problem.gaps_in(assignment.trains[train], classes):
                    row["clashes"] |= gap.closes * bool(problem.classes[cut] & gap.opens)
            row["single"] = len(self._blocks[block]) == len(self._blocks[block - 1]) == 1
            if block > self.job.trains[train]["first"]:
                row["before"] = needs[block - 1]["group"]
        alike = np.unique(table[["group", "destination"]], return_inverse=True)[1]
        table["mark"] = np.random.default_rng(0).integers(2**63, size=len(table))[alike]
        return table


def _shortest_run(problem: FreeProblem) -> int:
    """What every run takes, such as the way into two sidings, counts as part of a visit."""
    if not problem.is_extended or problem.ends < 2:
        return 0
    return int(np.partition(problem.distance, 1, axis=1)[:, 1].min())


def _for_the_beam(layout: Layout) -> Job:
    """It draws out no string that is too long to go anywhere else."""
    job = layout.job()
    if job.network is None or layout.problem.network is None:
        return job
    headroom = np.minimum(job.network.headroom, layout.problem.zones.pull)
    return job._replace(network=job.network._replace(headroom=headroom))


def _rates(problem: FreeProblem, metres: float, tuning: FreeTuning) -> _Rates:
    """Later stages count for a little. Lateness and the finish count as the time of the work."""
    wagons, limit = sum(problem.wagons), problem.longest_string
    string = min(limit * wagons / max(1, sum(problem.size)) / 2.5, wagons / problem.tracks)
    typical = np.array([1, max(1.0, string), max(1.0, metres), 1, 0, 0])
    stages = np.zeros((len(problem.stages), FINISH + 1))
    stages[:, : problem.counts] = problem.stages
    if problem.clock:
        by_tick = stages[:, LATE] + stages[:, FINISH]
        stages[:, :LATE] += by_tick[:, None] * problem.clock.ticks
        stages[:, FINISH] = stages[:, LATE]
        stages[:, LATE] = by_tick
    rates = np.zeros(FINISH + 1)
    for index, stage in enumerate(stages):
        rates += tuning.later_stage**index * stage / (stage @ typical or 1)
    return _Rates(*(rates / (rates @ typical or 1)).tolist())
