"""What a landing costs under given weights, counting the moves that it makes certain."""

from typing import NamedTuple

from planner.backends.search.jit import Integers, Record, entry, inlined, kernel
from planner.backends.search.trips.kernels.board import NEVER, Board, detour, drop_charge, position


class Prices(NamedTuple):
    drop: int
    wagon: int
    metre: int
    shift: int
    """Each column of `onward` covers 2 ** shift trips."""
    onward: Integers
    """By cut and trip: the least still to be charged if it must move again by that trip."""


@inlined
def price(prices: Prices, cost: Record) -> int:
    total: int = prices.drop * cost.drops + prices.wagon * cost.wagons + prices.metre * cost.metres
    return total


@inlined
def landing(board: Board, prices: Prices, index: int, siding: int, soonest: int) -> int:
    """The least that a cut is charged from now on, if left where `soonest` is the earliest due."""
    due = board.cuts[index].due
    if soonest < due:
        return int(prices.onward[index, soonest >> prices.shift])
    return prices.metre * board.fetch[siding] if due < board.trips else 0


@inlined
def later_landing(board: Board, prices: Prices, index: int, siding: int, soonest: int) -> int:
    """The same for a landing still to come: an earlier target may get there first."""
    last_chance = (board.cuts[index].due - 1) >> prices.shift
    return min(landing(board, prices, index, siding, soonest), prices.onward[index, last_chance])


@kernel
def outlook(board: Board, prices: Prices, siding: int) -> int:
    """The least charged for the next cut in hand and the rest of its run, if it goes to a siding.

    A run is a row of well-coupled cuts. It lands whole, or pays for a drop where it is split.
    """
    now = board.now[0]
    move = board.moves[now.move]
    top = board.cuts[board.top[siding]]
    total = prices.drop * drop_charge(board, now.move, siding)
    total += prices.metre * detour(board, position(board, now.move), siding, move.siding)
    least, room = NEVER, top.room
    for index in range(now.move, now.lifted):
        move = board.moves[index]
        if index > now.move:
            if move.opens or not move.coupled:
                break
            least = min(least, total + prices.drop)
        cut = board.cuts[move.cut]
        room -= cut.slots
        now.work += 1
        if room < 0 or not board.allowed[cut.rule, siding] or total >= least:
            return least
        total += landing(board, prices, move.cut, siding, top.soonest)
    return min(least, total)


@entry
def fill_onward(board: Board, prices: Prices, tops: Integers) -> None:
    """Price each cut alone among the cuts that have not yet had to move.

    Those stand there in every plan: `tops` has the outermost on each siding, by column.
    """
    for index in range(len(board.cuts) - len(board.top)):
        cut = board.cuts[index]
        if cut.soonest < cut.due:
            one_move = prices.wagon * cut.wagons + prices.drop * board.singles
            for column in range((cut.due - 1) >> prices.shift, -1, -1):
                least = _best_landing(board, prices, tops, index, column)
                prices.onward[index, column] = min(one_move + least, NEVER)


@inlined
def _best_landing(board: Board, prices: Prices, tops: Integers, index: int, column: int) -> int:
    """A move on the column's last trip has all the room and time that an earlier one has."""
    cut = board.cuts[index]
    next_column_starts = (column + 1) << prices.shift
    least = NEVER
    for siding in range(len(board.top)):
        fixed = board.cuts[tops[column, siding]]
        if fixed.room < cut.slots or not board.allowed[cut.rule, siding]:
            continue
        if fixed.soonest >= cut.due and next_column_starts >= cut.due:
            least = min(least, landing(board, prices, index, siding, fixed.soonest))
        elif fixed.soonest >= next_column_starts:
            least = min(least, later_landing(board, prices, index, siding, fixed.soonest))
    return least
