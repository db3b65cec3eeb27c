"""A job of free working as the data of `visits.mzn`, which counts from 1, and its plans back."""

from collections.abc import Sequence

from planner.backends.minizinc.data import array, assignments, sets, table
from planner.ir import FreeProblem, Rows
from planner.ir.free import facts
from planner.ir.free.couplings import first_neighbours, last_neighbours
from planner.ir.free.problem import Visits


def job_data(problem: FreeProblem, *, shortest_first: bool) -> str:
    air, stock = problem.cuts + problem.tracks, sum(problem.size)
    inner = first_neighbours(problem)
    blocks = [(n, need) for n, train in enumerate(problem.trains, 1) for need in train.blocks]
    return assignments(
        {
            "cuts": problem.cuts,
            "tracks": problem.tracks,
            "size": array(problem.size),
            "wagons_in": array(problem.wagons),
            "allowed": sets(problem.allowed),
            "capacity": array(min(capacity, stock) for capacity in problem.capacity),
            "pull_limit": stock if problem.pull_limit is None else problem.pull_limit,
            "metres": table(problem.distance.tolist()),
            "start": problem.start + 1,
            "first_held": (*problem.holding, air)[0] + 1,
            "first_inner": array(inner.get(cut, air) + 1 for cut in range(problem.cuts)),
            "first_outermost": array(
                (problem.cuts + track, *stack)[-1] + 1 for track, stack in enumerate(problem.stacks)
            ),
            "trains": len(problem.trains),
            "leaving": len(problem.leaving),
            "made_up_on": sets(train.tracks for train in problem.trains),
            "blocks": len(blocks),
            "train_of": array(train for train, _ in blocks),
            "takes_from": sets(problem.members[need.group] for _, need in blocks),
            "wagons_for": array(need.wagons for _, need in blocks),
            "last_place": sets(facts.final_tracks(problem)),
            "last_inner": sets(map(sorted, last_neighbours(problem))),
            "shortest_first": str(shortest_first).lower(),
        }
    )


def read_plan(problem: FreeProblem, visited: Sequence[int], far_ends: Sequence[int]) -> Visits:
    """From the model's track and far end for each visit."""
    rows = Rows(problem)
    for track, far_end in zip(visited, far_ends, strict=True):
        row = rows.string + rows.stacks[track - 1][::-1]
        held = row.index(far_end - 1) + 1 if far_end <= problem.cuts else 0
        rows.visit(track - 1, held - len(rows.string))
    return tuple(rows.visits)
