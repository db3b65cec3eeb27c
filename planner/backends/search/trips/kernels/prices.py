"""What it costs to leave a cut on a siding, counting the later moves that this makes certain.

A *price* is a weighted sum of drops, wagons and metres.
"""

from typing import NamedTuple

from planner.backends.search.jit import Integers, Record, entry, inlined, kernel
from planner.backends.search.trips.kernels.yard_state import (
    INFINITY,
    YardState,
    detour,
    drop_charge,
    locomotive_at,
)


class Prices(NamedTuple):
    drop: int
    """The price of a drop."""
    wagon: int
    """The price of moving one wagon once."""
    metre: int
    """The price of a metre."""
    shift: int
    """Each column of `onward` covers 2 ** shift trips."""
    onward: Integers
    """By cut and column: the least price that the cut still pays if it must move by that trip."""


@inlined
def price(prices: Prices, cost: Record) -> int:
    total: int = prices.drop * cost.drops + prices.wagon * cost.wagons + prices.metre * cost.metres
    return total


@inlined
def landing_bound(
    yard: YardState, prices: Prices, index: int, siding: int, earliest_due: int
) -> int:
    """The least price that a cut pays from now on, if it is left on a siding next due then."""
    due = yard.cuts[index].due
    if earliest_due < due:
        return int(prices.onward[index, earliest_due >> prices.shift])
    return prices.metre * yard.fetch[siding] if due < yard.trips else 0


@inlined
def later_landing_bound(
    yard: YardState, prices: Prices, index: int, siding: int, earliest_due: int
) -> int:
    """The same for a landing still to come: an earlier target may get there first."""
    last_chance = (yard.cuts[index].due - 1) >> prices.shift
    return min(
        landing_bound(yard, prices, index, siding, earliest_due), prices.onward[index, last_chance]
    )


@kernel
def placement_bound(yard: YardState, prices: Prices, siding: int) -> int:
    """The least charged for the next cut in hand and the rest of its run, if it goes to a siding.

    A run is a row of well-coupled cuts. It lands whole, or pays for a drop where it is split.
    """
    now = yard.now[0]
    move = yard.moves[now.move]
    top = yard.cuts[yard.top[siding]]
    total = prices.drop * drop_charge(yard, now.move, siding)
    total += prices.metre * detour(yard, locomotive_at(yard, now.move), siding, move.siding)
    least, room = INFINITY, top.room
    for index in range(now.move, now.lifted):
        move = yard.moves[index]
        if index > now.move:
            if move.starts_pull or not move.well_coupled:
                break
            least = min(least, total + prices.drop)
        cut = yard.cuts[move.cut]
        room -= cut.slots
        now.work += 1
        if room < 0 or not yard.allowed[cut.rule, siding] or total >= least:
            return least
        total += landing_bound(yard, prices, move.cut, siding, top.earliest_due)
    return min(least, total)


@entry
def fill_onward(yard: YardState, prices: Prices, tops: Integers) -> None:
    """Fill `onward`, by pricing each cut as if it and the unmoved cuts were all that there is.

    A cut that has not yet had to move stands where it started, in every plan. For each column,
    `tops` has the outermost such cut on each siding.
    """
    for index in range(len(yard.cuts) - len(yard.top)):
        cut = yard.cuts[index]
        if cut.earliest_due < cut.due:
            one_move = prices.wagon * cut.wagons + prices.drop * yard.one_cut_per_pull
            for column in range((cut.due - 1) >> prices.shift, -1, -1):
                least = _best_landing(yard, prices, tops, index, column)
                prices.onward[index, column] = min(one_move + least, INFINITY)


@inlined
def _best_landing(yard: YardState, prices: Prices, tops: Integers, index: int, column: int) -> int:
    """A move on the column's last trip has all the room and time that an earlier one has."""
    cut = yard.cuts[index]
    next_column_starts = (column + 1) << prices.shift
    least = INFINITY
    for siding in range(len(yard.top)):
        unmoved = yard.cuts[tops[column, siding]]
        if unmoved.room < cut.slots or not yard.allowed[cut.rule, siding]:
            continue
        if unmoved.earliest_due >= cut.due and next_column_starts >= cut.due:
            least = min(least, landing_bound(yard, prices, index, siding, unmoved.earliest_due))
        elif unmoved.earliest_due >= next_column_starts:
            least = min(
                least, later_landing_bound(yard, prices, index, siding, unmoved.earliest_due)
            )
    return least
