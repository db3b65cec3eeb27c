"""Bounds for a pile whose parts want the same sidings.

Each is a small exact search among the survivors, so no plan pays less. One that takes too many
branches gives up, and proves nothing new.
"""

from typing import NamedTuple

from planner.backends.search.jit import Integers, Record, Records, inlined, kernel, record
from planner.backends.search.trips.kernels.board import NEVER, Board
from planner.backends.search.trips.kernels.prices import Prices, later_landing

DEEPEST = 8
_MOST_BRANCHES = 200
_SPLIT = -1

RUN = record("start", "end", "alone", "outer", "spent", "siding", "soonest", "room")
"""Part of a pile, with its least price `alone` and that of the `outer` runs, which land after it.
The rest is for backing up: the price before it landed, and how its siding stood."""


CHOICE = record("next", "total", "siding", "opening")
"""Where to back up to: the next cut, the price if this one moves again, and what it had taken."""


class Scratch(NamedTuple):
    survivors: Integers
    pile: Integers
    """Cuts from the exit inwards."""
    runs: Records
    offers: Integers
    """By run: the price of each choice not yet tried. The sidings come first, and `_SPLIT` last."""
    soonest: Integers
    room: Integers
    """With `soonest`, by siding: how it stands once the runs tried so far have landed."""
    openings: Integers
    """For each siding with room, in no order: the latest due of a cut that could stay there."""
    trail: Records


@kernel
def rival_runs(board: Board, prices: Prices, scratch: Scratch, source: int, count: int) -> int:
    """The runs of one pull land from the far end, each taking room and time from the next.

    A run that is split instead pays for a drop, and is taken to be in no other's way.
    """
    runs, soonest, room = scratch.runs, scratch.soonest, scratch.room
    for siding in range(len(board.top)):
        top = board.cuts[scratch.survivors[siding]]
        soonest[siding], room[siding] = top.soonest, top.room
    level = count - 1
    apart: int = runs[level].alone + runs[level].outer
    least, runs[level].spent, fresh = NEVER, 0, True
    for _ in range(_MOST_BRANCHES):
        run, offers = runs[level], scratch.offers[level]
        if fresh:
            _list_offers(board, prices, scratch, source, level)
        elif run.siding != _SPLIT:
            soonest[run.siding], room[run.siding] = run.soonest, run.room
        run.siding = _SPLIT
        for siding in range(len(board.top)):
            if offers[siding] < offers[run.siding]:
                run.siding = siding
        spent, offers[run.siding] = run.spent + offers[run.siding], NEVER
        fresh = level > 0 and spent + run.outer < least
        if fresh:
            if run.siding != _SPLIT:
                _land(board, scratch, run)
            level -= 1
            runs[level].spent = spent
        else:
            least, level = min(least, spent + run.outer), level + 1
            if level == count or least == apart:
                return least
    return apart


@inlined
def _list_offers(board: Board, prices: Prices, scratch: Scratch, source: int, level: int) -> None:
    run, offers = scratch.runs[level], scratch.offers[level]
    for siding in range(len(board.top)):
        total, room = 0, scratch.room[siding]
        for at in range(run.start, run.end):
            index = scratch.pile[at]
            room -= board.cuts[index].slots
            total += later_landing(board, prices, index, siding, scratch.soonest[siding])
            if room < 0 or total >= NEVER or not board.allowed[board.cuts[index].rule, siding]:
                total = NEVER
                break
        offers[siding] = NEVER if siding == source else total
    offers[_SPLIT] = max(run.alone, prices.drop) if run.end - run.start > 1 else NEVER
    board.now[0].work += 2 * len(board.top)


@inlined
def _land(board: Board, scratch: Scratch, run: Record) -> None:
    siding = run.siding
    run.soonest, run.room = scratch.soonest[siding], scratch.room[siding]
    scratch.soonest[siding] = min(run.soonest, board.cuts[scratch.pile[run.start]].due)
    for at in range(run.start, run.end):
        scratch.room[siding] -= board.cuts[scratch.pile[at]].slots


@inlined
def rival_cuts(board: Board, prices: Prices, scratch: Scratch, source: int, count: int) -> int:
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
                choice = trail[depth]
                choice.next, choice.total = at, total + again
                choice.siding, choice.opening = tightest, opening
                openings[tightest], depth = due, depth + 1
            board.now[0].work += sidings
        least = min(least, total)
        while depth and (at == count or total >= least):
            depth -= 1
            at, total = trail[depth].next, trail[depth].total
            openings[trail[depth].siding] = trail[depth].opening
        if at == count or total >= least:
            return least
    return 0
