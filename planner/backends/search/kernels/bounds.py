"""Lower bounds on what is still to be charged.

A pile is the blockers that one future trip is certain to lift. Each is priced against the
*survivors*: the cuts that stand on the sidings now and cannot move before that trip. Whatever
lands meanwhile only takes room and brings a siding's next trip nearer, so no plan pays less.
"""

from typing import NamedTuple

from planner.backends.search.kernels.board import NEVER, Board, Integers
from planner.backends.search.kernels.jit import inlined, kernel
from planner.backends.search.kernels.prices import Prices, later_landing

_MOST_BRANCHES = 200


class Scratch(NamedTuple):
    survivors: Integers
    pile: Integers
    """Cuts from the exit inwards."""
    openings: Integers
    trail: Integers


@inlined
def _whole(
    board: Board, prices: Prices, scratch: Scratch, source: int, start: int, end: int
) -> tuple[int, int]:
    """The least price of `pile[start:end]` on one siding: alone, and with the way there."""
    slots = 0
    for at in range(start, end):
        slots += board.cuts[scratch.pile[at]].slots
    least = least_with_way = NEVER
    for siding in range(len(board.top)):
        top = board.cuts[scratch.survivors[siding]]
        if top.room < slots or siding == source:
            continue
        total = 0
        for at in range(start, end):
            index = scratch.pile[at]
            total += later_landing(board, prices, index, siding, top.soonest)
            if total >= least_with_way or not board.allowed[board.cuts[index].rule, siding]:
                total = NEVER
                break
        least = min(least, total)
        way = 2 * prices.metre * board.distance[source, siding]
        least_with_way = min(least_with_way, total + way)
    board.now[0].work += len(board.top)
    return least, least_with_way


@inlined
def _run(
    board: Board, prices: Prices, scratch: Scratch, source: int, start: int, end: int
) -> tuple[int, int]:
    """A run lands whole, or pays for a drop and at best gives each cut its own best siding."""
    least, least_with_way = _whole(board, prices, scratch, source, start, end)
    if end - start == 1 or least_with_way <= prices.drop:
        return least, least_with_way
    split, way = 0 if board.singles else prices.drop, 0
    for at in range(start, end):
        alone, with_way = _whole(board, prices, scratch, source, at, at + 1)
        split, way = min(split + alone, NEVER), max(way, with_way - alone)
    return min(least, split), min(least_with_way, split + way)


@inlined
def _runs(
    board: Board, prices: Prices, scratch: Scratch, source: int, count: int
) -> tuple[int, int]:
    """The sum over a pile's runs, and the way: the tour reaches at least the farthest of them."""
    cuts, pile = board.cuts, scratch.pile
    total = way = start = slots = runs = 0
    for end in range(1, count + 1):
        cut = cuts[pile[end - 1]]
        slots += cut.slots
        if end < count and cut.below == pile[end] and cuts[cut.below].due >= cut.due:
            continue
        alone, with_way = _run(board, prices, scratch, source, start, end)
        total, way = min(total + alone, NEVER), max(way, with_way - alone)
        start, runs = end, runs + 1
    room = 0
    for siding in range(len(board.top)):
        room += cuts[scratch.survivors[siding]].room * (siding != source)
    if room < slots:
        return NEVER, 0
    if slots > board.pull_limit and not board.singles:
        # Every pull ends in a drop, and only one drop for each run is paid for.
        total = max(total, prices.drop * (-(-slots // board.pull_limit) - runs))
    return total, way


@inlined
def _rivals(board: Board, prices: Prices, scratch: Scratch, source: int, count: int) -> int:
    """Cuts that go one at a time compete for the sidings where they would not move again.

    Each takes the tightest such siding, which leaves the others the best choice, or moves again.
    """
    openings, trail = scratch.openings, scratch.trail
    sidings = latest = 0
    for siding in range(len(board.top)):
        top = board.cuts[scratch.survivors[siding]]
        if top.room > 0 and siding != source:
            openings[sidings] = top.soonest
            sidings, latest = sidings + 1, max(latest, top.soonest)
    least, total, at, depth = NEVER, 0, 0, 0
    for _ in range(_MOST_BRANCHES):
        while at < count and total < least:
            index = scratch.pile[at]
            due, tightest, opening = board.cuts[index].due, -1, NEVER
            for other in range(sidings):
                if due <= openings[other] < opening:
                    tightest, opening = other, openings[other]
            again = prices.onward[index, min(latest, due - 1) >> prices.shift]
            at += 1
            if tightest < 0:
                total += again
            else:
                trail[depth, 0], trail[depth, 1] = at, total + again
                trail[depth, 2], trail[depth, 3] = tightest, opening
                openings[tightest], depth = due, depth + 1
            board.now[0].work += sidings
        least = min(least, total)
        while depth and (at == count or total >= least):
            depth -= 1
            at, total = trail[depth, 0], trail[depth, 1]
            openings[trail[depth, 2]] = trail[depth, 3]
        if at == count or total >= least:
            return least
    return 0


@kernel
def _pile(
    board: Board, prices: Prices, scratch: Scratch, source: int, count: int
) -> tuple[int, int]:
    if not board.singles:
        return _runs(board, prices, scratch, source, count)
    rivals = _rivals(board, prices, scratch, source, count)
    if board.pull_limit == 1 and not prices.metre and len(board.allowed) == 1:
        # With one size, one rule and no distances, the runs add little.
        return rivals, 0
    total, way = _runs(board, prices, scratch, source, count)
    return (total, way) if total >= rivals else (rivals, 0)


@kernel
def remainder(board: Board, prices: Prices, scratch: Scratch, enough: int) -> int:
    """The least charged for all but the run next in hand. Stops counting at `enough`."""
    now, cuts, survivors = board.now[0], board.cuts, scratch.survivors
    for siding in range(len(board.top)):
        survivors[siding] = board.top[siding]
    total = 0
    in_hand = _rest_in_hand(board, scratch)
    if in_hand:
        total, _ = _pile(board, prices, scratch, board.moves[now.move].siding, in_hand)
    for target in range(now.trip, board.trips):
        if total >= enough:
            break
        source = cuts[target].siding
        if cuts[survivors[source]].soonest != target:
            continue
        count, index = 0, survivors[source]
        while index != target:
            scratch.pile[count] = index
            count, index = count + 1, cuts[index].below
        if count:
            alone, way = _pile(board, prices, scratch, source, count)
            total += alone + way
        survivors[source] = cuts[target].below
    now.work += board.trips - now.trip
    return min(total, NEVER)


@inlined
def _rest_in_hand(board: Board, scratch: Scratch) -> int:
    """Make a pile of the cuts in hand after the next run; returns their number."""
    now = board.now[0]
    start = now.move + 1
    while start < now.lifted and board.moves[start].coupled and not board.moves[start].opens:
        start += 1
    for index in range(start, now.lifted):
        at = index - start if board.singles else now.lifted - 1 - index
        scratch.pile[at] = board.moves[index].cut
    return int(now.lifted - start)
