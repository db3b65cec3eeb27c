"""What the lower bounds need to know of a problem in advance."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from planner.backends.search.free.kernels.state import NONE
from planner.backends.search.free.kernels.tables import (
    ANY,
    BRANCH,
    CLASS_FACTS,
    GROUP_COUNTS,
    BoundTables,
)
from planner.backends.search.free.layout import Layout
from planner.backends.search.jit import Integers, Records
from planner.ir.branches import branches
from planner.ir.free.facts import final_tracks, handovers
from planner.ir.free.problem import LATE, METRES, FreeProblem
from planner.ir.free.zones import NO_WAY


def bound_tables(layout: Layout) -> BoundTables:
    problem = layout.problem
    groups = np.zeros(max(problem.members, default=-1) + 1, GROUP_COUNTS)
    groups["fully_used"] = [problem.spare.get(group) == 0 for group in range(len(groups))]
    if not metres_matter(problem):
        stretches = np.zeros(1, BRANCH), np.zeros(problem.tracks, np.int64)
    else:
        stretches = _branches(problem) if problem.network is None else _rings(problem)
    rows = [np.zeros(0, np.int64)] * problem.cuts if problem.network is None else handovers(problem)
    distinct = {id(row): row for row in rows}
    number = {key: at for at, key in enumerate(distinct)}
    table = np.array([*distinct.values()], np.int64, ndmin=2)
    # No plan draws a cut out where it has no way, so there any number holds.
    table = np.minimum(table, (table * (table < NO_WAY)).max(initial=0))
    classes = _class_facts(layout, [number[id(row)] for row in rows])
    return BoundTables(classes, groups, *stretches, table)


def metres_matter(problem: FreeProblem) -> bool:
    return any(stage[METRES] or any(stage[LATE:]) for stage in problem.stages)


def _class_facts(layout: Layout, handover_rows: list[int]) -> Records:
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
    final = final_tracks(problem)
    # Most cuts share the same tuples, which are slow to go through.
    shared = {id(tracks): tracks for tracks in (*problem.ends_on, *final)}
    track_set = {key: layout.track_set(tracks) for key, tracks in shared.items()}
    bits = {key: sum({1 << t % 63 for t in own if t not in taken}) for key, own in shared.items()}

    def only(groups: set[int]) -> int:
        return ANY if len(groups) > 1 else min(groups, default=NONE)

    def facts(cut: int) -> tuple[int, ...]:
        group = problem.group[cut]
        fully_used = group is not None and problem.spare[group] == 0
        return (
            *(fully_used, fully_used and group not in staying),
            *(min(turns[group], default=NONE), max(turns[group], default=NONE)),
            *(only(before[group]), only(after[group]), layout.track_set(sorted(opens[group]))),
            *(track_set[id(final[cut])], handover_rows[cut], bits[id(problem.ends_on[cut])]),
        )

    return np.array([facts(cut) for cut in layout.examples], CLASS_FACTS)


def _branches(problem: FreeProblem) -> tuple[Records, Integers]:
    """The stretches of a tree."""
    tree = branches(problem.distance, problem.distance[problem.assembly, problem.sidings].tolist())
    table, branch_of = np.zeros(len(tree) + 1, BRANCH), np.zeros(problem.tracks, np.int64)
    for index, branch in enumerate(tree, start=1):
        table[index]["metres"] = branch.metres
        table["parent"][[beyond + 1 for beyond in branch.fork]] = index
        if branch.siding is not None:
            branch_of[branch.siding] = index
    return table, branch_of


def _rings(problem: FreeProblem) -> tuple[Records, Integers]:
    """On any other station, the stretches are rings round the assembly track, one beyond another.

    A track's radius is its shortest distance from the assembly track by way of any other tracks,
    with both ends of a track as one point. No route is shorter than the difference of the radii of
    its two ends, so a route is at least as long as the rings that it crosses.
    """
    track = np.array([problem.track_at(end) for end in range(problem.ends)])
    shortest = np.minimum(problem.distance, problem.distance.T)
    radius = np.where(track == problem.assembly, 0, shortest.max())
    is_known = np.zeros(problem.ends, np.bool_)
    while not is_known.all():
        nearest = np.flatnonzero(~is_known)[radius[~is_known].argmin()]
        ends = track == track[nearest]
        radius[ends], is_known[ends] = radius[nearest], True
        radius = np.minimum(radius, radius[nearest] + shortest[ends].min(axis=0))
    radii, branch_of = np.unique(radius[: problem.tracks], return_inverse=True)
    table = np.zeros(len(radii), BRANCH)
    table["metres"][1:], table["parent"][1:] = np.diff(radii), np.arange(len(radii) - 1)
    return table, branch_of.astype(np.int64)
