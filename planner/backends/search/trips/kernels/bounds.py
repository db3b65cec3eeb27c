"""Lower bounds on what is still to be charged.

A pile is the blockers that one future trip is certain to lift. Each is priced against the
*survivors*: the cuts that stand on the sidings now and cannot move before that trip. Whatever
lands meanwhile only takes room and brings a siding's next trip nearer, so no plan pays less.
"""

from planner.backends.search.jit import inlined, kernel, merged
from planner.backends.search.trips.kernels.board import NEVER, Board
from planner.backends.search.trips.kernels.prices import Prices, later_landing
from planner.backends.search.trips.kernels.rivalry import DEEPEST, Scratch, rival_cuts, rival_runs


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
    split, way = 0 if board.singles else prices.drop, 0
    if end - start == 1 or least_with_way <= split:
        return least, least_with_way
    for at in range(start, end):
        alone, with_way = _whole(board, prices, scratch, source, at, at + 1)
        split, way = min(split + alone, NEVER), max(way, with_way - alone)
    return min(least, split), min(least_with_way, split + way)


@merged
def _runs(
    board: Board, prices: Prices, scratch: Scratch, source: int, count: int
) -> tuple[int, int]:
    """The sum over a pile's runs, and the way: the tour reaches at least the farthest of them.

    The sum is a bound alone and with the way, so whatever raises it must come off the way.
    """
    cuts, pile = board.cuts, scratch.pile
    total = way = start = slots = runs = 0
    for end in range(1, count + 1):
        cut = cuts[pile[end - 1]]
        slots += cut.slots
        if end < count and cut.below == pile[end] and cuts[cut.below].due >= cut.due:
            continue
        alone, with_way = _run(board, prices, scratch, source, start, end)
        total, way = min(total + alone, NEVER), max(way, with_way - alone)
        if runs < DEEPEST:
            run = scratch.runs[runs]
            run.start, run.end, run.alone, run.outer = start, end, alone, total - alone
        start, runs = end, runs + 1
    room = 0
    for siding in range(len(board.top)):
        room += cuts[scratch.survivors[siding]].room * (siding != source)
    if room < slots:
        return NEVER, 0
    if slots > board.pull_limit and not board.singles:
        # Every pull ends in a drop, and only one drop for each run is paid for.
        pulls = max(total, prices.drop * (-(-slots // board.pull_limit) - runs))
        total, way = pulls, max(0, total + way - pulls)
    elif board.pull_limit == NEVER and 1 < runs <= DEEPEST and total < NEVER:
        # Under a pull limit the order of the landings depends on what else joins the pile.
        together = rival_runs(board, prices, scratch, source, runs)
        total, way = together, max(0, total + way - together)
    return total, way


@kernel
def _pile(
    board: Board, prices: Prices, scratch: Scratch, source: int, count: int
) -> tuple[int, int]:
    if not board.singles:
        return _runs(board, prices, scratch, source, count)
    rivals = rival_cuts(board, prices, scratch, source, count)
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
