"""Where a crew gets the barrier wagons that a cut needs between itself and the locomotive."""

from collections.abc import Collection, Sequence

from planner.backends.crew.assignment import Assignment
from planner.backends.crew.tasks import Task
from planner.backends.crew.zone import Zone, wait_for
from planner.ir.free.problem import FreeProblem
from planner.ir.free.rule import Rows, weight_of
from planner.ir.free.separation import LOCOMOTIVE
from planner.ir.free.zones import METRES_LIKE_A_VISIT

_DEEPEST = 6
"""So many cuts are looked at on each track."""


def barriers_lacking(problem: FreeProblem, string: Sequence[int], cuts: Sequence[int]) -> int:
    """The wagons that the string is short of, summed over the rules, for `cuts` to be coupled."""
    total = 0
    for gap in (gap for gap in problem.string_gaps if gap.opens & LOCOMOTIVE):
        owed = gap.wagons
        for at, cut in enumerate((*string, *cuts)):
            if at >= len(string) and problem.classes[cut] & gap.closes:
                total += owed
                break
            owed = max(0, owed - problem.wagons[cut] * (not problem.classes[cut] & gap.named))
    return total


def barrier_source(
    assignment: Assignment,
    rows: Rows,
    zone: Zone,
    task: Task,
    cuts: Sequence[int],
    barred: Collection[int],
) -> tuple[int, int] | None:
    """A track, and how many cuts to couple there. None if none are lacking, or none can be had.

    Cuts that nothing asks for are best, as they can stay in the string. Those in a train are worse,
    and worst are those that leave the string no length or weight for the cut itself.
    """
    problem, offers = assignment.problem, []
    if not (lacking := barriers_lacking(problem, rows.string, cuts)):
        return None
    guarded = next(cut for cut in cuts if barriers_lacking(problem, (), [cut]))
    length = problem.longest_string - rows.held - problem.size[guarded]
    weight = min(problem.heaviest_out) - weight_of(problem, [*rows.string, guarded])
    for track, end in zone.end.items():
        outermost = [] if track in barred else zone.stack(track)[: -_DEEPEST - 1 : -1]
        for count in range(1, len(outermost) + 1):
            if not rows.allows(end, count):
                break
            taken = outermost[:count]
            if (left := barriers_lacking(problem, rows.string + taken, cuts)) < lacking:
                effort = count / 4 + sum(cut in assignment.goal for cut in taken)
                effort += problem.distance.item(rows.place, end) / METRES_LIKE_A_VISIT
                effort += wait_for(problem, rows, track)
                is_awkward = any(len(problem.allowed[cut]) < problem.tracks / 2 for cut in taken)
                is_long = sum(problem.size[cut] for cut in taken) > length
                excess = max(0, weight_of(problem, taken) - weight)
                offers.append(
                    (is_long, excess, track == task.track, is_awkward, left, effort, track, count)
                )
    return min(offers)[-2:] if offers else None
