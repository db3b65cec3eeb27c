"""The rule of thumb, tried again on other choices where it gets stuck."""

import random
from collections.abc import Callable, Iterator
from itertools import chain, islice

from planner.backends.crew.assignment import Assignment, Strategy, assign, strategies
from planner.backends.crew.rule import crew_plan
from planner.ir.free.problem import FreeProblem, Visits

_MOST_DRAWS, _CUTS_IN_ALL_DRAWS = 12, 3_000


def plan_by_rule(
    problem: FreeProblem, stopped: Callable[[], bool]
) -> tuple[Assignment, Visits] | None:
    """The first plan that the rule comes to, with its choices. The same job gives the same one."""
    if stopped():
        return None
    sides = [strategy for strategy in strategies(problem) if not strategy.all_zones]
    plain = (assign(problem, strategy=side) for side in sides)
    draws = min(_MOST_DRAWS, _CUTS_IN_ALL_DRAWS // max(1, problem.cuts))
    for assignment in chain(plain, islice(_drawn(problem, sides), draws)):
        if assignment and (plan := crew_plan(assignment, stopped)) is not None:
            return assignment, plan
        if stopped():
            break
    return None


def _drawn(problem: FreeProblem, sides: list[Strategy]) -> Iterator[Assignment | None]:
    chance = random.Random(0)
    while True:
        yield assign(problem, chance, chance.choice(sides))
