import random

from planner.backends import Abilities, Verdict
from planner.ir import Rows, Stacks, cost_of, is_done, split_pulls


class RandomBackend:
    abilities = Abilities(proves=False, pull_limit=False, workings=("trips", "free"))

    def version(self):
        return "1.0"

    def prepare(self):
        """Work that does not count towards the time limit, such as finding a program."""

    def solve(self, problem, run):
        rng = random.Random(run.seed)
        while not run.stopped:
            if (placement := random_plan(problem, rng)) is not None:
                run.report_plan(placement, cost_of(problem, placement))
        return Verdict.STOPPED

    prepare_free = prepare

    def solve_free(self, problem, run):
        rng, rows = random.Random(run.seed), Rows(problem)
        while not (run.stopped or is_done(problem, rows)):
            track = rng.randrange(problem.tracks)
            if not rows.string and rows.stacks[track]:
                rows.visit(track, 1)
            elif rows.string and track in problem.allowed[cut := rows.string[-1]]:  # noqa: SIM102
                if problem.size[cut] <= rows.room[track]:
                    rows.visit(track, -1)
        if is_done(problem, rows):
            run.report_plan(tuple(rows.route), rows.cost)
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
