"""The first part of a job as a job of its own, in which the cuts of later work count as spare.

With thousands of wanted cuts nearly every visit sorts something for some train, and a beam loses
its way. And where a due time is tight, sorting for later orders takes the time that it needs.
"""

import math

from attrs import evolve

from planner.backends.search.tuning import FreeTuning
from planner.ir.free.problem import FreeProblem, Order, Visits
from planner.ir.free.rule import Rows


def window(problem: FreeProblem, tuning: FreeTuning) -> FreeProblem | None:
    """The problem of only the next few trains that leave; None if the whole is short enough."""
    count = wagons = 0
    while count < len(problem.leaving) and (wagons < tuning.wagons_in_window or count < 2):
        wagons += sum(need.wagons for need in problem.leaving[count].blocks)
        count += 1
    if problem.cuts <= tuning.most_cuts_whole or count == len(problem.leaving):
        return None
    orders = problem.clock.orders if problem.clock else ()
    if any(order.cuts or (order.train or 0) >= len(problem.leaving) for order in orders):
        # Deliveries and trains that stay would be left until all trains have gone.
        return None
    return _part(problem, count, -math.inf)


def due_by(problem: FreeProblem, time: int) -> FreeProblem:
    """The problem of only the orders that are due by then, and the trains that leave before."""
    assert problem.clock is not None
    trains = (order.train for order in problem.clock.orders if order.due <= time)
    leaving = len(problem.leaving)
    turns = (
        min(train + 1, leaving)
        for train in trains
        if train is not None and problem.assembly in problem.trains[train].tracks
    )
    return _part(problem, max(turns, default=0), time)


def _part(problem: FreeProblem, leaving: int, time: float) -> FreeProblem:
    """So many trains that leave, and the other orders that are due by that time."""
    clock, orders = problem.clock, problem.clock.orders if problem.clock else ()
    staying = sorted(
        order.train
        for order in orders
        if order.train is not None and order.train >= len(problem.leaving) and order.due <= time
    )
    number: dict[int | None, int] = {
        old: new for new, old in enumerate([*range(leaving), *staying])
    }
    orders = tuple(Order(o.due, number.get(o.train), o.cuts * (o.due <= time)) for o in orders)
    trains = [*problem.leaving[:leaving], *(problem.trains[train] for train in staying)]
    asked = {need.group for train in trains for need in train.blocks}
    delivered, anywhere = {cut for order in orders for cut in order.cuts}, tuple(problem.sidings)
    # A delivery would be lifted again, and so be late, to get at a cut that is needed later.
    racks = {track for cut in delivered for track in problem.ends_on[cut]}
    elsewhere = tuple(track for track in anywhere if track not in racks) or anywhere

    def ends_on(cut: int) -> tuple[int, ...]:
        own, group = problem.ends_on[cut], problem.group[cut]
        if cut in delivered:
            return own
        is_needed = len(own) < len(anywhere) or not (group is None or group in asked)
        return elsewhere if is_needed else anywhere

    return evolve(
        problem,
        leaving=tuple(trains[:leaving]),
        staying=tuple(trains[leaving:]),
        group=tuple(group if group in asked else None for group in problem.group),
        ends_on=tuple(map(ends_on, range(problem.cuts))),
        clock=clock and evolve(clock, leaves=clock.leaves[:leaving], orders=orders),
    )


def opening(part: FreeProblem, plan: Visits) -> tuple[Visits, bool]:
    """A window's plan up to its last train, which is only looked ahead to; and if it got there."""
    rows = Rows(part)
    for end, count in plan:
        if rows.left < len(part.leaving) - 1:
            rows.visit(end, count)
    return tuple(rows.visits), rows.left >= len(part.leaving) - 1
