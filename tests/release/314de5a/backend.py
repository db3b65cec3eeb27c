import random

from planner.backends import Abilities, Verdict
from planner.ir import Stacks, cost_of, split_pulls


class RandomBackend:
    abilities = Abilities(proves=False)

    def version(self):
        return "1.0"

    def prepare(self):
        """Work that no yard is charged for, such as finding a binary."""

    def solve(self, problem, run):
        rng = random.Random(run.seed)
        while not run.stopped:
            if (placement := random_plan(problem, rng)) is not None:
                run.report_plan(placement, cost_of(problem, placement))
        return Verdict.STOPPED


def random_plan(problem, rng):
    stacks, placement = Stacks(problem), []
    for target in range(problem.trips):
        source = stacks.siding[target]
        blockers = stacks.take(target)
        for pull in split_pulls(problem, blockers):
            for cut in reversed(pull):
                roomy = [s for s in problem.allowed[cut] if stacks.room[s] >= problem.size[cut]]
                if not (choices := [s for s in roomy if s != source]):
                    return None
                stacks.put(cut, rng.choice(choices))
        placement.append(tuple(stacks.siding[cut] for cut in blockers))
    return tuple(placement)
