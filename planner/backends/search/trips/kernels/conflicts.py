"""Bounds for a pile whose parts compete for the same sidings.

Each is a small exact search that sees only the unmoved cuts, so no plan pays less. One that takes
too many branches gives up, and proves nothing new.
"""

from typing import NamedTuple

from planner.backends.search.jit import Integers, Record, Records, inlined, kernel, record
from planner.backends.search.trips.kernels.prices import Prices, later_landing_bound
from planner.backends.search.trips.kernels.yard_state import INFINITY, YardState

MOST_RUNS = 8
_MOST_BRANCHES = 200
_SPLIT = -1

RUN = record(
    "start",  # the index in `Scratch.pile` of its outermost cut
    "end",  # the index after its innermost cut
    "alone",  # its least price if no other run competes with it
    "outer",  # the sum of `alone` over the runs nearer the exit, which land after it
    "spent",  # the price of the runs that have landed before it
    "siding",  # the siding being tried, or `_SPLIT`
    "earliest_due",  # the trip on which that siding was next due before it landed, for undoing
    "room",  # the length that was free there, likewise
)
"""A run of a pile, in `run_conflict_bound`."""

CHOICE_POINT = record(
    "next",  # the index in `Scratch.pile` of the cut after it
    "total",  # the price so far if it moves again instead
    "siding",  # the index in `Scratch.deadlines` of the siding that it took
    "deadline",  # that entry's trip before, for undoing
)
"""A cut that has taken a siding in `cut_conflict_bound`, to which the search can backtrack."""


class Scratch(NamedTuple):
    """Working space for the bounds, since kernels allocate nothing."""

    unmoved_tops: Integers
    """By siding: the outermost cut that cannot move before the trip being bounded."""
    pile: Integers
    """The cuts of the pile being bounded, from the exit inwards."""
    runs: Records
    """A `RUN` for each of that pile's first `MOST_RUNS` runs."""
    options: Integers
    """By run: the price of each choice not yet tried. The sidings come first, and `_SPLIT` last."""
    earliest_due: Integers
    """By siding: the trip on which it is next due, once the runs tried so far have landed."""
    room: Integers
    """By siding: the length that is then free."""
    deadlines: Integers
    """For each siding with room, in no order: the latest due of a cut that could stay there."""
    choice_points: Records
    """A stack of `CHOICE_POINT`s."""


@kernel
def run_conflict_bound(
    yard: YardState, prices: Prices, scratch: Scratch, source: int, count: int
) -> int:
    """The runs of one pull land in turn, from the far end. Each takes up room on its siding, and
    may make it due sooner, so a later run may have to go somewhere dearer.

    A run may be split instead. It then pays for a drop, and is taken to hinder no other run.
    """
    runs, earliest_due, room = scratch.runs, scratch.earliest_due, scratch.room
    for siding in range(len(yard.top)):
        top = yard.cuts[scratch.unmoved_tops[siding]]
        earliest_due[siding], room[siding] = top.earliest_due, top.room
    level = count - 1
    apart: int = runs[level].alone + runs[level].outer
    least, runs[level].spent, fresh = INFINITY, 0, True
    for _ in range(_MOST_BRANCHES):
        run, options = runs[level], scratch.options[level]
        if fresh:
            _price_options(yard, prices, scratch, source, level)
        elif run.siding != _SPLIT:
            earliest_due[run.siding], room[run.siding] = run.earliest_due, run.room
        run.siding = _SPLIT
        for siding in range(len(yard.top)):
            if options[siding] < options[run.siding]:
                run.siding = siding
        spent, options[run.siding] = run.spent + options[run.siding], INFINITY
        fresh = level > 0 and spent + run.outer < least
        if fresh:
            if run.siding != _SPLIT:
                _land(yard, scratch, run)
            level -= 1
            runs[level].spent = spent
        else:
            least, level = min(least, spent + run.outer), level + 1
            if level == count or least == apart:
                return least
    return apart


@inlined
def _price_options(
    yard: YardState, prices: Prices, scratch: Scratch, source: int, level: int
) -> None:
    run, options = scratch.runs[level], scratch.options[level]
    for siding in range(len(yard.top)):
        total, room = 0, scratch.room[siding]
        for at in range(run.start, run.end):
            index = scratch.pile[at]
            room -= yard.cuts[index].slots
            total += later_landing_bound(yard, prices, index, siding, scratch.earliest_due[siding])
            if room < 0 or total >= INFINITY or not yard.allowed[yard.cuts[index].rule, siding]:
                total = INFINITY
                break
        options[siding] = INFINITY if siding == source else total
    options[_SPLIT] = max(run.alone, prices.drop) if run.end - run.start > 1 else INFINITY
    yard.now[0].work += 2 * len(yard.top)


@inlined
def _land(yard: YardState, scratch: Scratch, run: Record) -> None:
    siding = run.siding
    run.earliest_due, run.room = scratch.earliest_due[siding], scratch.room[siding]
    scratch.earliest_due[siding] = min(run.earliest_due, yard.cuts[scratch.pile[run.start]].due)
    for at in range(run.start, run.end):
        scratch.room[siding] -= yard.cuts[scratch.pile[at]].slots


@inlined
def cut_conflict_bound(
    yard: YardState, prices: Prices, scratch: Scratch, source: int, count: int
) -> int:
    """Cuts that go one at a time compete for the sidings where they would not move again.

    Each cut either moves again, or takes the one such siding that is due soonest. Taking that one
    leaves the best choice for the cuts after it.
    """
    deadlines, choice_points = scratch.deadlines, scratch.choice_points
    sidings = latest = 0
    for siding in range(len(yard.top)):
        top = yard.cuts[scratch.unmoved_tops[siding]]
        if top.room > 0 and siding != source:
            deadlines[sidings] = top.earliest_due
            sidings, latest = sidings + 1, max(latest, top.earliest_due)
    least, total, at, depth = INFINITY, 0, 0, 0
    for _ in range(_MOST_BRANCHES):
        while at < count and total < least:
            index = scratch.pile[at]
            due, tightest, deadline = yard.cuts[index].due, -1, INFINITY
            for other in range(sidings):
                if due <= deadlines[other] < deadline:
                    tightest, deadline = other, deadlines[other]
            again = prices.onward[index, min(latest, due - 1) >> prices.shift]
            at += 1
            if tightest < 0:
                total += again
            else:
                choice = choice_points[depth]
                choice.next, choice.total = at, total + again
                choice.siding, choice.deadline = tightest, deadline
                deadlines[tightest], depth = due, depth + 1
            yard.now[0].work += sidings
        least = min(least, total)
        while depth and (at == count or total >= least):
            depth -= 1
            at, total = choice_points[depth].next, choice_points[depth].total
            deadlines[choice_points[depth].siding] = choice_points[depth].deadline
        if at == count or total >= least:
            return least
    return 0
