"""Drives the small changes that polish a plan, until none of them helps."""

from collections.abc import Generator

import numpy as np

from planner.backends.search.free.kernels.polish import NOW, ORDER, VISITS, Polisher, Scene, polish
from planner.backends.search.free.kernels.state import NONE, Row
from planner.backends.search.free.layout import Layout
from planner.domain.job import one_each
from planner.ir.free.problem import FreeProblem, Route
from planner.ir.free.rule import Rows, after, is_whole

_SLICE = 1_000_000
_WORK_PER_ORDER = 1_500
"""Of the Python that writes the orders, in the kernels' units."""


def polished(problem: FreeProblem, route: Route) -> Generator[tuple[int, Route], None, Route]:
    """Yields each slice's work with the best route so far. Trains keep their tracks."""
    end = after(problem, route).stacks
    whole = [[t for t in c.tracks if is_whole(problem, c, end[t])] for c in problem.staying]
    chosen = one_each(whole, using=problem.assembly if end[-1] else None)
    kept = [(track,) for track in chosen if track is not None]
    layout = Layout(problem, range(problem.cuts), [*(c.tracks for c in problem.leaving), *kept])
    job, row = layout.job(), layout.first_row()
    start, tried = 0, 0
    while tried < len(route):
        polisher = _polisher(problem, route, start, row)
        now = polisher.now[0]
        while now["at"] < now["count"] and not now["improved"] and tried < len(route):
            at, work = int(now["at"]), int(now["work"])
            polish(job, polisher, work + _SLICE)
            tried += int(now["at"]) - at
            yield int(now["work"]) - work, route
        start = 0
        if now["improved"]:
            start, tried = int(now["at"]), 0
            changed = polisher.route[start : polisher.trial.counts[VISITS]].tolist()
            route = (*route[:start], *map(tuple, changed))
            yield _WORK_PER_ORDER * len(route), route
    return route


def _polisher(problem: FreeProblem, route: Route, start: int, row: Row) -> Polisher:
    """With its base after so many visits."""
    rows = after(problem, route[:start])
    base, orders = _scene(problem, rows), np.zeros(len(route), ORDER)
    for index in range(start, len(route)):
        track, count = route[index]
        onto = rows.stacks[track][-1] if rows.stacks[track] else NONE
        moved = rows.visit(track, count)
        far = rows.string[-1] if rows.string else NONE
        orders[index] = (count > 0, moved[-1 if count > 0 else 0], far, track, onto)
    return Polisher(
        orders=orders,
        tried=np.zeros(8, ORDER),
        base=base,
        trial=Scene(*(part.copy() for part in base)),
        route=np.zeros((len(route), 2), np.int64),
        row=row,
        stages=np.array(problem.stages, np.int64),
        best=np.array(rows.cost, np.int64),
        now=np.array([(start, len(route), 0, 0)], NOW),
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
