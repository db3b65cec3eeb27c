"""Drives the small changes that polish a plan, until none of them helps."""

from collections.abc import Iterator

import numpy as np

from planner.backends.search.free.kernels.polish import NOW, ORDER, Polisher, Scene, polish
from planner.backends.search.free.kernels.state import NONE, Row
from planner.backends.search.free.layout import Layout
from planner.domain.matching import one_each
from planner.ir.free.problem import FreeProblem, Visits
from planner.ir.free.rule import Rows, after, is_whole

_SLICE = 1_000_000
_WORK_BETWEEN_ROUTES = 20_000
"""For each visit: Python takes long enough over a plan that not each better one is shown."""


def polished(problem: FreeProblem, plan: Visits) -> Iterator[tuple[int, Visits]]:
    """Yields each slice's work with the best plan so far. Trains keep their tracks."""
    end = after(problem, plan).stacks
    whole = [[t for t in c.tracks if is_whole(problem, c, t, end[t])] for c in problem.staying]
    chosen = one_each(whole, using=problem.assembly if end[-1] else None)
    kept = [(track,) for track in chosen if track is not None]
    layout = Layout(problem, range(problem.cuts), [*(c.tracks for c in problem.leaving), *kept])
    job, row = layout.job(), layout.first_row()
    improved = True
    while improved:
        polisher, improved = _polisher(problem, plan, row), False
        now, shown_at = polisher.now[0], 0
        while now["at"] < now["count"]:
            before = int(now["work"])
            polish(job, polisher, before + _SLICE)
            is_time = now["work"] - shown_at > _WORK_BETWEEN_ROUTES * len(plan)
            if now["improved"] and (is_time or now["at"] == now["count"]):
                plan = tuple(map(tuple, polisher.best_plan[: polisher.best[0]].tolist()))
                improved, now["improved"], shown_at = True, 0, int(now["work"])
            yield int(now["work"]) - before, plan


def _polisher(problem: FreeProblem, plan: Visits, row: Row) -> Polisher:
    rows = Rows(problem)
    base, orders = _scene(problem, rows), np.zeros(len(plan), ORDER)
    for index, (track, count) in enumerate(plan):
        onto = rows.stacks[track][-1] if rows.stacks[track] else NONE
        moved = rows.visit(track, count)
        far = rows.string[-1] if rows.string else NONE
        orders[index] = (count > 0, moved[-1 if count > 0 else 0], far, track, onto)
    return Polisher(
        orders=orders,
        tried=np.zeros(8, ORDER),
        base=base,
        trial=Scene(*(part.copy() for part in base)),
        plan=np.zeros((len(plan), 2), np.int64),
        row=row,
        stages=np.array(problem.stages, np.int64),
        best=np.array(rows.cost, np.int64),
        best_plan=np.zeros((len(plan), 2), np.int64),
        now=np.array([(0, len(plan), 0, 0)], NOW),
    )


def _scene(problem: FreeProblem, rows: Rows) -> Scene:
    stacks = [*rows.stacks, rows.string]
    below, place = np.full(problem.cuts, NONE, np.int64), np.full(problem.cuts, NONE, np.int64)
    for index, stack in enumerate(stacks):
        below[stack[1:]], place[stack] = stack[:-1], index
    held = sum(problem.wagons[cut] for cut in rows.string)
    return Scene(
        below=below,
        stack=place,
        top=np.array([stack[-1] if stack else NONE for stack in stacks], np.int64),
        size=np.array([sum(problem.size[cut] for cut in stack) for stack in stacks], np.int64),
        counts=np.array([rows.place, rows.left, held, *rows.cost], np.int64),
    )
