"""The yard as the kernels see it, and the rule of a trip: lift a pile, place it cut by cut.

Costs are charged as soon as they are certain. A cut placed above an earlier target is charged
for its next move at once, a bad coupling for the drop that will undo it, and a target for its
fetching when it reaches its last siding. The running cost is therefore a lower bound on
every real plan, and the true cost when one ends. Only a step onto a stand-in can lower it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.backends.search.jit import Integers, Record, Records, inlined, kernel, record, scramble

NEVER = 2**61
"""The price of the impossible. Three of them still add up without overflow."""


_SPOT = ("below", "siding", "soonest", "room", "hash")
_COST = ("drops", "wagons", "metres")

CUT = record("due", "slots", "wagons", "rule", "key", *_SPOT)
"""`soonest` is the earliest due from this cut inwards, `room` what is free with it outermost,
and `hash` covers the same cuts. Each buffer stop is one more cut, which stays for ever."""

MOVE = record("cut", "trip", "depth", "opens", "coupled", "to", "score", *_SPOT, *_COST, "faults")
"""A blocker in hand: `opens` a pull or not, well `coupled` to the cut beneath or not, `depth`
from the exit. It keeps the cut's old spot and the cost before it, for undoing."""

TRIP = record("source", "top", "first", "hash", *_COST, "faults")
"""The state before a trip, and the index of its first move."""

NOW = record("trip", "move", "lifted", "hash", *_COST, "faults", "work", "full", "lent")
"""Trips begun, moves made and moves lifted. `faults` measures the rules that local search has
broken, `work` paces the time slices, and `full` is set if a list ran out of space. The
next cut placed is `lent` that much room, which goes when the cut does."""


class Board(NamedTuple):
    trips: int
    pull_limit: int
    singles: bool
    """No two blockers fit one pull, so each move is a drop and couplings do not matter."""
    cuts: Records
    top: Integers
    fetch: Integers
    """Metres to fetch a target from each siding, over those from the nearest."""
    allowed: NDArray[np.bool_]
    distance: Integers
    moves: Records
    log: Records
    now: Records


@inlined
def copy_cost(to: Record, origin: Record) -> None:
    to.drops, to.wagons, to.metres = origin.drops, origin.wagons, origin.metres
    to.faults = origin.faults


@inlined
def _copy_spot(to: Record, origin: Record) -> None:
    to.below, to.siding, to.soonest = origin.below, origin.siding, origin.soonest
    to.room, to.hash = origin.room, origin.hash


@inlined
def _set_top(board: Board, siding: int, cut: int) -> None:
    board.now[0].hash += board.cuts[cut].hash - board.cuts[board.top[siding]].hash
    board.top[siding] = cut


@inlined
def push(board: Board, index: int, siding: int) -> None:
    cut, beneath = board.cuts[index], board.cuts[board.top[siding]]
    cut.below, cut.siding = board.top[siding], siding
    cut.soonest = min(cut.due, beneath.soonest)
    lent, board.now[0].lent = board.now[0].lent, 0
    cut.room = beneath.room + lent - cut.slots
    if cut.soonest < board.trips:
        cut.hash = scramble((beneath.hash + lent) ^ cut.key)
    else:
        # Cuts that will never move again matter only for the room that they take.
        buffer_stop = board.cuts[len(board.cuts) - len(board.top) + siding]
        cut.hash = scramble(buffer_stop.key + cut.room)
    _set_top(board, siding, index)


@inlined
def position(board: Board, index: int) -> int:
    """Where the locomotive is before a move."""
    move = board.moves[index]
    siding: int = move.siding if move.opens else board.moves[index - 1].to
    return siding


@inlined
def drop_charge(board: Board, index: int, siding: int) -> int:
    """A new drop is already paid for if it undoes a bad coupling; one that it makes is charged."""
    move = board.moves[index]
    if board.singles or siding == position(board, index):
        return 0
    makes_bad = board.cuts[board.top[siding]].due < board.cuts[move.cut].due
    charge: int = move.coupled + makes_bad
    return charge


@inlined
def detour(board: Board, here: int, siding: int, source: int) -> int:
    """The metres that one more stop adds to the way back to the source."""
    metres = board.distance
    added: int = metres[here, siding] + metres[source, siding] - metres[source, here]
    return added


@kernel
def place(board: Board, siding: int) -> None:
    """Leave the next cut in hand on a siding, then go on to the next choice."""
    now = board.now[0]
    move = board.moves[now.move]
    cut = board.cuts[move.cut]
    copy_cost(move, now)
    move.to = siding
    now.drops += drop_charge(board, now.move, siding)
    now.metres += detour(board, position(board, now.move), siding, move.siding)
    if board.cuts[board.top[siding]].soonest < cut.due:
        now.wagons += cut.wagons
        now.drops += board.singles
    elif cut.due < board.trips:
        now.metres += board.fetch[siding]
    now.faults += lacking(board, siding, move.cut)
    push(board, move.cut, siding)
    now.move += 1
    now.work += 8
    advance(board)


@kernel
def advance(board: Board) -> None:
    """Deliver free targets until a blocker is in hand or the plan is complete."""
    now = board.now[0]
    while now.move == now.lifted and not now.full:
        entry = board.log[now.trip]
        entry.first, entry.hash = now.move, now.hash
        copy_cost(entry, now)
        if now.trip == board.trips:
            return
        target = board.cuts[now.trip]
        entry.source, entry.top = target.siding, board.top[target.siding]
        _lift(board, entry.top)
        _set_top(board, target.siding, target.below)
        now.trip += 1
        now.work += 4


@inlined
def _lift(board: Board, outermost: int) -> None:
    """List the blockers as moves: pull by pull, each from its far end."""
    now, cuts = board.now[0], board.cuts
    depth = 0
    while outermost != now.trip:
        count, slots, index = 1, cuts[outermost].slots, cuts[outermost].below
        while index != now.trip and slots + cuts[index].slots <= board.pull_limit:
            count, slots, index = count + 1, slots + cuts[index].slots, cuts[index].below
        if now.lifted + count >= len(board.moves):
            now.full = 1
            return
        for offset in range(count - 1, -1, -1):
            move, cut = board.moves[now.lifted + offset], cuts[outermost]
            move.cut, move.trip, move.depth, move.opens = outermost, now.trip, depth, offset == 0
            move.coupled = cuts[cut.below].due >= cut.due
            _copy_spot(move, cut)
            outermost, depth = cut.below, depth + 1
        now.lifted += count


@kernel
def rewind(board: Board, index: int) -> None:
    """Undo everything back to the moment before move `index` was made."""
    now = board.now[0]
    while now.move > index:
        move = board.moves[now.move - 1]
        while now.trip > move.trip + 1:
            now.trip -= 1
            entry = board.log[now.trip]
            _set_top(board, entry.source, entry.top)
            now.lifted = entry.first
        _set_top(board, move.to, board.cuts[move.cut].below)
        _copy_spot(board.cuts[move.cut], move)
        copy_cost(now, move)
        now.move -= 1


@inlined
def finished(board: Board) -> bool:
    return bool(board.now[0].move == board.now[0].lifted)


@inlined
def takes(board: Board, siding: int, index: int) -> bool:
    """Whether a cut may be left on a siding now."""
    cut = board.cuts[index]
    fits: bool = board.cuts[board.top[siding]].room >= cut.slots
    return fits and board.allowed[cut.rule, siding]


@inlined
def lacking(board: Board, siding: int, index: int) -> int:
    """How far leaving a cut on a siding would break the rules: 0 exactly if the siding takes it."""
    cut = board.cuts[index]
    slots: int = cut.slots
    if not board.allowed[cut.rule, siding]:
        return 2 * slots
    return min(slots, max(0, slots - int(board.cuts[board.top[siding]].room)))
