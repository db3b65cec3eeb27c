"""The couplings that a finished job can have, for models that follow each cut's inner neighbour.

That is the next *item* away from the locomotive: a cut, or else the buffer stop of track `k`,
which is item `problem.cuts + k`.
"""

from itertools import pairwise

from planner.ir.free.problem import FreeProblem


def first_neighbours(problem: FreeProblem) -> dict[int, int]:
    """By cut, at the start. The tail of the string has none."""
    found = dict(pairwise(problem.holding))
    for track, stack in enumerate(problem.stacks):
        found |= {cut: inner for inner, cut in pairwise((problem.cuts + track, *stack))}
    return found


def last_neighbours(problem: FreeProblem) -> list[set[int]]:
    """By cut: every inner neighbour that it can have when it leaves, or when the job is done."""
    wagons = problem.wagons
    found: list[set[int]] = [set() for _ in wagons]
    for train in problem.trains:
        before = [problem.cuts + track for track in train.tracks]
        for need in train.blocks:
            usable = [cut for cut in problem.members[need.group] if wagons[cut] <= need.wagons]
            for cut in usable:
                found[cut].update(before)
                found[cut].update(c for c in usable if wagons[c] + wagons[cut] <= need.wagons)
            before = usable
    # What no train takes shares a siding only with others like it.
    spare = [c for c, group in enumerate(problem.group) if group is None or problem.spare[group]]
    for cut in spare:
        ends = set(problem.ends_on[cut])
        found[cut].update(problem.cuts + track for track in ends)
        found[cut].update(other for other in spare if not ends.isdisjoint(problem.ends_on[other]))
    return [items - {cut} for cut, items in enumerate(found)]


def visits_to_recouple(problem: FreeProblem) -> int:
    """No plan has fewer visits.

    A visit gives a new inner neighbour to one cut only, the tail of the string that it brings.
    So each cut that needs one costs a visit, and so does a start with no string.
    """
    first = first_neighbours(problem)
    wrong = sum(first.get(cut) not in last for cut, last in enumerate(last_neighbours(problem)))
    return wrong + (wrong > 0 and not problem.holding)
