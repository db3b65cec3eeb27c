"""A very long job, a few trains at a time.

With thousands of wanted cuts nearly every visit sorts something for some train, and a beam loses
its way. In a window, the cuts of later trains count as spare.
"""

from attrs import evolve

from planner.backends.search.tuning import FreeTuning
from planner.ir.free.problem import FreeProblem, Visits
from planner.ir.free.rule import Rows


def window(problem: FreeProblem, tuning: FreeTuning) -> FreeProblem | None:
    """The problem of only the next few trains that leave; None if the whole is short enough."""
    count = wagons = 0
    while count < len(problem.leaving) and (wagons < tuning.wagons_in_window or count < 2):
        wagons += sum(need.wagons for need in problem.leaving[count].blocks)
        count += 1
    if problem.cuts <= tuning.most_cuts_whole or count == len(problem.leaving):
        return None
    if clock := problem.clock:
        if any(order.cuts or (order.train or 0) >= len(problem.leaving) for order in clock.orders):
            # Deliveries and trains that stay would be left until all trains have gone.
            return None
        orders = (o if (o.train or 0) < count else o._replace(train=None) for o in clock.orders)
        clock = evolve(clock, leaves=clock.leaves[:count], orders=tuple(orders))
    asked = {need.group for train in problem.leaving[:count] for need in train.blocks}
    return evolve(
        problem,
        leaving=problem.leaving[:count],
        staying=(),
        group=tuple(group if group in asked else None for group in problem.group),
        ends_on=(tuple(problem.sidings),) * problem.cuts,
        clock=clock,
    )


def opening(part: FreeProblem, plan: Visits) -> tuple[Visits, bool]:
    """A window's plan up to its last train, which is only looked ahead to; and if it got there."""
    rows = Rows(part)
    for end, count in plan:
        if rows.left < len(part.leaving) - 1:
            rows.visit(end, count)
    return tuple(rows.visits), rows.left >= len(part.leaving) - 1
