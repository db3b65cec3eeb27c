"""What the bounds need to know of a problem in advance."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from planner.backends.search.free.kernels.facts import ANY, BRANCH, KIN, TALLY, Facts
from planner.backends.search.free.kernels.state import NONE
from planner.backends.search.free.layout import Layout
from planner.backends.search.jit import Integers, Records
from planner.ir.branches import branches
from planner.ir.free.problem import FreeProblem


def bound_tables(layout: Layout) -> Facts:
    problem = layout.problem
    tallies = np.zeros(max(problem.members, default=-1) + 1, TALLY)
    tallies["firm"] = [problem.spare.get(group) == 0 for group in range(len(tallies))]
    return Facts(_kin(layout), tallies, *_branches(problem))


def _kin(layout: Layout) -> Records:
    problem = layout.problem
    before: dict[int | None, set[int]] = defaultdict(set)
    after: dict[int | None, set[int]] = defaultdict(set)
    opens: dict[int | None, set[int]] = defaultdict(set)
    for train in problem.trains:
        groups = [need.group for need in train.blocks]
        for inner, outer in pairwise(groups):
            before[outer].add(inner)
            after[inner].add(outer)
        if groups:
            opens[groups[0]].update(train.tracks)
    turns: dict[int | None, list[int]] = defaultdict(list)
    for turn, need in enumerate(need for train in problem.leaving for need in train.blocks):
        turns[need.group].append(turn)
    staying = {need.group for train in problem.staying for need in train.blocks}
    taken = {train.tracks[0] for train in problem.staying if len(train.tracks) == 1}

    def only(groups: set[int]) -> int:
        return ANY if len(groups) > 1 else min(groups, default=NONE)

    kin = []
    for cut in layout.examples:
        group = problem.group[cut]
        firm = group is not None and problem.spare[group] == 0
        neighbours = only(before[group]), only(after[group]), layout.number(sorted(opens[group]))
        ends = sum({1 << track % 63 for track in problem.ends_on[cut] if track not in taken})
        first, last = min(turns[group], default=NONE), max(turns[group], default=NONE)
        kin.append((firm, firm and group not in staying, first, last, *neighbours, ends))
    return np.array(kin, KIN)


def _branches(problem: FreeProblem) -> tuple[Records, Integers]:
    """Where metres have no price, there is one branch of no length."""
    priced = any(stage[2] for stage in problem.stages)
    tree = branches(problem.distance, problem.distance[-1, :-1].tolist()) if priced else []
    table, branch_of = np.zeros(len(tree) + 1, BRANCH), np.zeros(problem.tracks, np.int64)
    for index, branch in enumerate(tree, start=1):
        table[index]["metres"] = branch.metres
        table["parent"][[beyond + 1 for beyond in branch.fork]] = index
        if branch.siding is not None:
            branch_of[branch.siding] = index
    return table, branch_of
