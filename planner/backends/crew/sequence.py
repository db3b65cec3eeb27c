"""The order in which a job's trains and timed deliveries are worked."""

import math
from itertools import pairwise
from typing import NamedTuple

from planner.backends.crew.assignment import Assignment


class Step(NamedTuple):
    """A train, or else the cuts of one order that are bound for one track."""

    track: int
    cuts: tuple[int, ...]
    train: int | None = None
    order: int | None = None


def sequence(assignment: Assignment) -> list[Step]:
    """Earliest due first; what has no due time comes last, with the trains as they are listed.

    A step that needs a track which opens after its due time cannot be done before then.
    """
    problem = assignment.problem
    orders = problem.clock.orders if problem.clock else ()
    order_of = {order.train: number for number, order in enumerate(orders)}
    steps = [
        Step(track, tuple(cut for cuts in blocks for cut in cuts), train, order_of.get(train))
        for train, (track, blocks) in enumerate(
            zip(assignment.tracks, assignment.blocks, strict=True)
        )
    ]
    if problem.clock is None:
        return steps
    opens, goal = problem.clock.opens, assignment.destination
    for number, order in enumerate(orders):
        for track in dict.fromkeys(goal[cut] for cut in order.cuts):
            steps.append(
                Step(track, tuple(c for c in order.cuts if goal[c] == track), None, number)
            )
    earliest = [
        max(opens[problem.home.get(cut, step.track)] for cut in (-1, *step.cuts)) for step in steps
    ]
    due = [math.inf if step.order is None else orders[step.order].due for step in steps]
    # The trains on the assembly track follow each other: those that leave, and then one that stays.
    in_turn = [at for at, step in enumerate(steps) if step.track == problem.assembly]
    for first, second in pairwise(in_turn):
        earliest[second] = max(earliest[first], earliest[second])
    for second, first in pairwise(reversed(in_turn)):
        due[first] = min(due[first], due[second])
    turns = sorted(range(len(steps)), key=lambda at: (max(due[at], earliest[at]), earliest[at]))
    return [steps[at] for at in turns]
