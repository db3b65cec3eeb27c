"""The couplings that a finished job can have, for models that follow each cut's inner neighbour.

That is the next *item* away from the locomotive: a cut, or else the buffer stop of track `k`,
which is item `problem.cuts + k`. A through siding is seen from the side that the locomotive is on,
and its other end counts as its buffer stop.

So a run-round changes inner neighbours. The bounds go by a cut's *far neighbour* instead: the next
item towards the far end of the station. In a tree the two are the same.
"""

from itertools import pairwise

from planner.ir.free.problem import FreeProblem


def first_stacks(problem: FreeProblem) -> list[tuple[int, ...]]:
    """By track, at the start: its cuts from the buffer stop outwards."""
    far = problem.is_far(problem.start)
    return [
        stack[::-1] if far and problem.is_through(track) else stack
        for track, stack in enumerate(problem.stacks)
    ]


def first_neighbours(problem: FreeProblem) -> dict[int, int]:
    """By cut, at the start. The tail of the string has none."""
    found = dict(pairwise(problem.holding))
    for track, stack in enumerate(first_stacks(problem)):
        found |= {cut: inner for inner, cut in pairwise((problem.cuts + track, *stack))}
    return found


def last_neighbours(problem: FreeProblem) -> list[set[int]]:
    """By cut: every far neighbour that it can have when it leaves, or when the job is done."""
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


def needed_neighbours(problem: FreeProblem) -> dict[int, set[int]]:
    """The same, for the cuts that can get such a neighbour only by being coupled to it.

    The others may end last before an open far end, where they need only be uncoupled.
    """
    tracks = (t for t in range(problem.tracks) if problem.end_of(t, far=True) is not None)
    open_ends = {problem.cuts + track for track in tracks}
    last = enumerate(last_neighbours(problem))
    return {cut: items for cut, items in last if open_ends.isdisjoint(items)}


def visits_to_recouple(problem: FreeProblem) -> int:
    """No plan has fewer visits.

    A visit makes one coupling, at the tail of the string that it brings, and so gives one cut a
    new far neighbour. So each cut that needs one costs a visit, and so does a start with no string.
    """
    string = problem.holding[::-1] if problem.is_far(problem.start) else problem.holding
    first = dict(pairwise(string))
    for track, stack in enumerate(problem.stacks):
        row = stack if problem.is_far(track) else (*stack[::-1], problem.cuts + track)
        first.update(pairwise(row))
    wrong = sum(first.get(cut) not in last for cut, last in needed_neighbours(problem).items())
    return wrong + (wrong > 0 and not problem.holding)
