"""Lower bounds on what is still to be charged.

A *pile* is the blockers that one future trip is certain to lift. A *run* is a row of cuts in it
with no bad coupling. Each pile is priced against the *unmoved* cuts: those that stand on the
sidings now and cannot move before that trip. Any cut that lands in the meantime only takes up room
and makes its siding due sooner, so no plan pays less.
"""

from planner.backends.search.jit import inlined, kernel, merged
from planner.backends.search.trips.kernels.conflicts import (
    MOST_RUNS,
    Scratch,
    cut_conflict_bound,
    run_conflict_bound,
)
from planner.backends.search.trips.kernels.prices import Prices, later_landing_bound
from planner.backends.search.trips.kernels.yard_state import INFINITY, YardState


@inlined
def _unsplit_bound(
    yard: YardState, prices: Prices, scratch: Scratch, source: int, start: int, end: int
) -> tuple[int, int]:
    """The least price of `pile[start:end]` on one siding: without and with the travel there."""
    slots = 0
    for at in range(start, end):
        slots += yard.cuts[scratch.pile[at]].slots
    least = least_with_travel = INFINITY
    for siding in range(len(yard.top)):
        top = yard.cuts[scratch.unmoved_tops[siding]]
        if top.room < slots or siding == source:
            continue
        total = 0
        for at in range(start, end):
            index = scratch.pile[at]
            total += later_landing_bound(yard, prices, index, siding, top.earliest_due)
            if total >= least_with_travel or not yard.allowed[yard.cuts[index].rule, siding]:
                total = INFINITY
                break
        least = min(least, total)
        travel = 2 * prices.metre * yard.distance[source, siding]
        least_with_travel = min(least_with_travel, total + travel)
    yard.now[0].work += len(yard.top)
    return least, least_with_travel


@inlined
def _run_bound(
    yard: YardState, prices: Prices, scratch: Scratch, source: int, start: int, end: int
) -> tuple[int, int]:
    """A run lands whole, or pays for a drop and at best gives each cut its own best siding."""
    least, least_with_travel = _unsplit_bound(yard, prices, scratch, source, start, end)
    split, travel = 0 if yard.one_cut_per_pull else prices.drop, 0
    if end - start == 1 or least_with_travel <= split:
        return least, least_with_travel
    for at in range(start, end):
        alone, with_travel = _unsplit_bound(yard, prices, scratch, source, at, at + 1)
        split, travel = min(split + alone, INFINITY), max(travel, with_travel - alone)
    return min(least, split), min(least_with_travel, split + travel)


@merged
def _runs_bound(
    yard: YardState, prices: Prices, scratch: Scratch, source: int, count: int
) -> tuple[int, int]:
    """Two prices: the sum over a pile's runs, and the travel to the farthest siding one needs.

    A stronger bound on the sum may assume other sidings than the travel does. So whatever it adds
    to the sum is taken off the travel.
    """
    cuts, pile = yard.cuts, scratch.pile
    total = travel = start = slots = runs = 0
    for end in range(1, count + 1):
        cut = cuts[pile[end - 1]]
        slots += cut.slots
        if end < count and cut.below == pile[end] and cuts[cut.below].due >= cut.due:
            continue
        alone, with_travel = _run_bound(yard, prices, scratch, source, start, end)
        total, travel = min(total + alone, INFINITY), max(travel, with_travel - alone)
        if runs < MOST_RUNS:
            run = scratch.runs[runs]
            run.start, run.end, run.alone, run.outer = start, end, alone, total - alone
        start, runs = end, runs + 1
    room = 0
    for siding in range(len(yard.top)):
        room += cuts[scratch.unmoved_tops[siding]].room * (siding != source)
    if room < slots:
        return INFINITY, 0
    if slots > yard.pull_limit and not yard.one_cut_per_pull:
        # Every pull ends in a drop, and only one drop for each run is paid for.
        pulls = max(total, prices.drop * (-(-slots // yard.pull_limit) - runs))
        total, travel = pulls, max(0, total + travel - pulls)
    elif yard.pull_limit == INFINITY and 1 < runs <= MOST_RUNS and total < INFINITY:
        # Under a pull limit the order of the landings depends on what else joins the pile.
        together = run_conflict_bound(yard, prices, scratch, source, runs)
        total, travel = together, max(0, total + travel - together)
    return total, travel


@kernel
def _pile_bound(
    yard: YardState, prices: Prices, scratch: Scratch, source: int, count: int
) -> tuple[int, int]:
    if not yard.one_cut_per_pull:
        return _runs_bound(yard, prices, scratch, source, count)
    conflict = cut_conflict_bound(yard, prices, scratch, source, count)
    if yard.pull_limit == 1 and not prices.metre and len(yard.allowed) == 1:
        # With one size, one rule and no distances, the runs add little.
        return conflict, 0
    total, travel = _runs_bound(yard, prices, scratch, source, count)
    return (total, travel) if total >= conflict else (conflict, 0)


@kernel
def remaining_bound(yard: YardState, prices: Prices, scratch: Scratch, enough: int) -> int:
    """A lower bound on the price of all later moves, except those of the next run in hand.

    `placement_bound` covers that run. Counting stops once the price reaches `enough`.
    """
    now, cuts, unmoved_tops = yard.now[0], yard.cuts, scratch.unmoved_tops
    for siding in range(len(yard.top)):
        unmoved_tops[siding] = yard.top[siding]
    total = 0
    in_hand = _rest_in_hand(yard, scratch)
    if in_hand:
        total, _ = _pile_bound(yard, prices, scratch, yard.moves[now.move].siding, in_hand)
    for target in range(now.trip, yard.trips):
        if total >= enough:
            break
        source = cuts[target].siding
        if cuts[unmoved_tops[source]].earliest_due != target:
            continue
        count, index = 0, unmoved_tops[source]
        while index != target:
            scratch.pile[count] = index
            count, index = count + 1, cuts[index].below
        if count:
            alone, travel = _pile_bound(yard, prices, scratch, source, count)
            total += alone + travel
        unmoved_tops[source] = cuts[target].below
    now.work += yard.trips - now.trip
    return min(total, INFINITY)


@inlined
def _rest_in_hand(yard: YardState, scratch: Scratch) -> int:
    """Make a pile of the cuts in hand after the next run; returns their number."""
    now = yard.now[0]
    start = now.move + 1
    while (
        start < now.lifted and yard.moves[start].well_coupled and not yard.moves[start].starts_pull
    ):
        start += 1
    for index in range(start, now.lifted):
        at = index - start if yard.one_cut_per_pull else now.lifted - 1 - index
        scratch.pile[at] = yard.moves[index].cut
    return int(now.lifted - start)
