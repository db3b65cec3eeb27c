"""Looks for any plan at all, where the crew's rule has found none.

Such a job is short of room, so the choices matter more than the cost. Each attempt takes new ones,
mostly from the exact assignment, and tries the rule and then a narrow beam on them.
"""

import random
from itertools import count

from planner.backends.crew.assignment import (
    Assignment,
    NoEndingError,
    assign,
    assign_exactly,
    working_sides,
)
from planner.backends.run import Run
from planner.backends.search.free.finishing import Finisher, Slices
from planner.backends.search.free.weights import weights_for
from planner.ir.free.problem import FreeProblem

_WORK_PER_CUT = 60_000
_FIRST_WIDTH, _ATTEMPTS_TO_DOUBLE, _WIDEST = 6, 3, 3_000
_NOISE = 0.1


def first_plan(problem: FreeProblem, run: Run, chance: random.Random) -> Slices[Assignment | None]:
    """Goes on until the run has a plan. Returns the choices that led to it, if they were its own.

    Raises `NoEndingError` if the job is proved to have none.
    """
    sides, weights = working_sides(problem), weights_for(problem)

    def reassign(rest: FreeProblem, from_far: bool) -> Assignment | None:
        try:
            return assign_exactly(rest, run, chance, from_far)
        except NoEndingError:
            return None

    finisher, width = Finisher(problem, run, reassign), float(_FIRST_WIDTH)
    for attempt in count():
        yield _WORK_PER_CUT * problem.cuts + 1
        if run.best is not None:
            break
        from_far = sides[attempt % len(sides)]
        assignment = assign_exactly(problem, run, chance, from_far)
        assignment = assignment or assign(problem, chance, from_far)
        if assignment is None:
            continue
        if not finisher.by_crew(assignment):
            noisy = {name: own + chance.gauss(0, _NOISE) for name, own in weights.items()}
            yield from finisher.by_beam((), assignment, noisy, int(width))
            width = min(width * 2 ** (1 / _ATTEMPTS_TO_DOUBLE), _WIDEST)
        if run.best is not None:
            return assignment
    return None
