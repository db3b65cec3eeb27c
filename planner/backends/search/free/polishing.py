"""Drives the small changes that polish a plan, until none of them helps."""

from collections.abc import Iterator

import numpy as np

from planner.backends.search.free.kernels.playing import INSTRUCTION, LinkedYard
from planner.backends.search.free.kernels.polish import PROGRESS, Polisher, polish
from planner.backends.search.free.kernels.state import NONE
from planner.backends.search.free.layout import Layout
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.problem import FreeProblem, Visits
from planner.ir.free.rule import Rows, after, stack_at, staying_tracks


def polished(
    problem: FreeProblem, plan: Visits, tuning: FreeTuning
) -> Iterator[tuple[int, Visits]]:
    """Yields each slice's work with the best plan so far. Trains keep their tracks."""
    rows = after(problem, plan)
    tracks = [
        *(train.tracks[0] for train in problem.leaving),
        *(staying_tracks(problem, rows) or ()),
    ]
    layout, rank = Layout(problem, range(problem.cuts), tracks), problem.rank(rows.cost)
    job, improved = layout.job(), True
    while improved:
        polisher, improved = _polisher(layout, plan), False
        progress, shown_at = polisher.progress[0], 0
        while progress["at"] < progress["count"]:
            before = int(progress["work"])
            polish(job, polisher, before + tuning.polish_slice)
            is_time = progress["work"] - shown_at > tuning.work_between_plans * len(plan)
            if progress["improved"] and (is_time or progress["at"] == progress["count"]):
                found = tuple(map(tuple, polisher.best_plan[: polisher.best[0]].tolist()))
                progress["improved"], shown_at = 0, int(progress["work"])
                # The kernel does not see that a train may be ready on another of its tracks.
                if (new_rank := problem.rank(after(problem, found).cost)) < rank:
                    plan, rank, improved = found, new_rank, True
            yield int(progress["work"]) - before, plan


def _polisher(layout: Layout, plan: Visits) -> Polisher:
    problem, rows = layout.problem, Rows(layout.problem)
    base, instructions = _linked_yard(layout), np.zeros(len(plan), INSTRUCTION)
    for index, (end, count) in enumerate(plan):
        track, stack = problem.track_at(end), stack_at(problem, rows, end)
        onto = stack[-1] if stack else NONE
        moved = rows.visit(end, count)
        cut, tail = moved[-1 if count > 0 else 0], rows.string[-1] if rows.string else NONE
        instructions[index] = (count > 0, cut, tail, onto, track, problem.is_far(end))
    counts = problem.counts if layout.is_timed else min(problem.counts, 4)
    return Polisher(
        instructions=instructions,
        tried=np.zeros(len(plan), INSTRUCTION),
        base=base,
        trial=LinkedYard(*(part.copy() for part in base)),
        plan=np.zeros((len(plan), 2), np.int64),
        scratch=layout.first_row(),
        stages=np.array(problem.stages, np.int64),
        best=np.array(rows.cost[:counts], np.int64),
        best_plan=np.zeros((len(plan), 2), np.int64),
        progress=np.array([(0, len(plan), 0, 0)], PROGRESS),
    )


def _linked_yard(layout: Layout) -> LinkedYard:
    problem = layout.problem
    stacks = [list(stack) for stack in (*problem.stacks, problem.holding)]
    below, place = np.full(problem.cuts, NONE, np.int64), np.full(problem.cuts, NONE, np.int64)
    for index, stack in enumerate(stacks):
        below[stack[1:]], place[stack] = stack[:-1], index
    orders = problem.clock.orders if problem.clock and layout.is_timed else ()
    delivered = [sum(place[cut] in problem.ends_on[cut] for cut in order.cuts) for order in orders]
    return LinkedYard(
        below=below,
        stack=place,
        top=np.array([stack[-1] if stack else NONE for stack in stacks], np.int64),
        size=np.array([sum(problem.size[cut] for cut in stack) for stack in stacks], np.int64),
        counts=np.array(
            [problem.start, 0, 0, 0, 0, 0, 0, *layout.first_times(), *delivered], np.int64
        ),
    )
