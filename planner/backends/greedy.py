"""The dispatcher's rule of thumb, as the baseline for savings."""

import numpy as np

from planner.backends.crew.attempts import plan_by_rule
from planner.backends.crew.dispatching import finished
from planner.backends.protocol import Abilities, EveryFeature, Verdict
from planner.backends.run import Run
from planner.domain.working import Working
from planner.ir import FreeProblem, Problem, cost_of, split_pulls
from planner.ir.free.day import DayRows
from planner.ir.free.rule import after
from planner.ir.trips.rule import Stacks


class GreedyBackend:
    """On trips it leaves each blocker on the nearest siding with room; `crew` has the free rule.

    It never looks ahead or backs up, so it may find no plan where one exists.
    """

    abilities = Abilities(
        proves=False,
        workings=tuple(Working),
        stations=True,
        clock=True,
        work_limit=True,
        features=EveryFeature(),
    )

    def version(self) -> str:
        return "built in"

    def prepare(self) -> None:
        pass

    def prepare_free(self, extended: bool = False) -> None:
        pass

    def solve_free(self, problem: FreeProblem, run: Run) -> Verdict:
        run.report_built()
        if problem.day:
            if rows := finished(problem, DayRows(problem), lambda: run.stopped):
                run.report_plan(tuple(rows.steps), rows.cost)
        elif found := plan_by_rule(problem, lambda: run.stopped):
            run.report_plan(found[1], after(problem, found[1]).cost)
        return Verdict.STOPPED

    def solve(self, problem: Problem, run: Run) -> Verdict:
        run.report_built()
        stacks = Stacks(problem)
        placement = []
        for target in range(problem.trips):
            sidings = None if run.stopped else _clear(problem, stacks, target)
            if sidings is None:
                return Verdict.STOPPED
            placement.append(sidings)
        run.report_plan(tuple(placement), cost_of(problem, tuple(placement)))
        return Verdict.STOPPED


def _clear(problem: Problem, stacks: Stacks, target: int) -> tuple[int, ...] | None:
    source = stacks.siding[target]
    blockers = stacks.take(target)
    for pull in split_pulls(problem, blockers):
        place = source
        for cut in reversed(pull):
            size = problem.size[cut]
            usable = [s for s in problem.allowed[cut] if s != source and stacks.room[s] >= size]
            if not usable:
                return None
            if place not in usable:
                place = usable[np.argmin(problem.distance[place, usable])]
            stacks.put(cut, place)
    return tuple(stacks.siding[cut] for cut in blockers)
