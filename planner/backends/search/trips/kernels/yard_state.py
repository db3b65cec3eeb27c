"""The yard as the kernels see it, and the rule of a trip.

A *move* puts one blocker on a siding. A trip lifts all its blockers, and they are then placed one
move at a time. A cut is *due* on the trip that fetches it. A coupling is *bad* if the inner cut is
due before the outer one. Lengths are in the problem's whole unit of length.

Costs are charged as soon as they are certain. A cut placed above an earlier target is charged
for its next move at once, a bad coupling for the drop that will undo it, and a target for its
fetching when it reaches its last siding. The running cost is therefore a lower bound on every
real plan, and the true cost when one ends. Only a move to a dummy siding can lower it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.backends.search.jit import Integers, Record, Records, inlined, kernel, record, scramble

INFINITY = 2**61
"""The price of the impossible. Three of them still add up without overflow."""

_POSITION = (
    "below",  # the next cut towards the buffer stop
    "siding",  # the siding on which the cut stands
    "earliest_due",  # the first trip on which this cut, or any below it, is due
    "room",  # the length that is free on the siding when this cut is outermost
    "hash",  # of this cut and all below it
)
_COST = (
    "drops",  # drops charged so far
    "wagons",  # wagons charged so far
    "metres",  # metres charged so far
    "violation",  # the length by which annealing has broken the rules; see `violation_on`
)

CUT = record(
    "due",  # the trip that fetches it, or the number of trips if it stays
    "slots",  # its length
    "wagons",  # its number of wagons
    "rule",  # its row in `YardState.allowed`
    "key",  # a random number for hashing, which interchangeable cuts share
    *_POSITION,
)
"""A cut and where it stands. Each buffer stop is one more cut, which never moves."""

MOVE = record(
    "cut",  # the blocker
    "trip",  # the trip that lifts it
    "depth",  # how many cuts stood between it and the exit
    "starts_pull",  # 1 if it is the first of its pull to be placed, at the far end
    "well_coupled",  # 1 if the cut that stood below it is due no earlier
    "to",  # the siding on which it is placed
    "score",  # for annealing: the `placement_bound` of that choice, a price
    *_POSITION,  # where the cut stood before the move, for undoing it
    *_COST,  # before the move, likewise
)
"""A blocker that has been lifted, and perhaps placed."""

TRIP = record(
    "source",  # the target's siding
    "top",  # the outermost cut there
    "first",  # the index of the trip's first move
    "hash",  # of the whole yard
    *_COST,
)
"""The state just before a trip."""

NOW = record(
    "trip",  # how many trips have begun
    "move",  # how many moves have been made, and so the index of the next
    "lifted",  # how many moves have been listed; those from `move` on are the cuts in hand
    "hash",  # of the whole yard: the sum of the hashes of the outermost cuts
    *_COST,
    "work",  # units of work done, which measure time without a clock
    "overflowed",  # 1 once a list has run out of space
    "extra_room",  # the length that a dummy siding gains when the next cut is placed on it
)
"""How far the plan has come."""


class YardState(NamedTuple):
    trips: int
    """The number of trips, and of targets. Cut `t` is the target of trip `t`."""
    pull_limit: int
    """The greatest length of a pull, or `INFINITY`."""
    one_cut_per_pull: bool
    """No two blockers fit one pull, so each move is a drop and couplings do not matter."""
    cuts: Records
    """A `CUT` for each cut, and then one for each siding's buffer stop."""
    top: Integers
    """By siding: the outermost cut, or the buffer stop if it is empty."""
    fetch: Integers
    """By siding: how many more metres it takes to fetch a target there than at the nearest."""
    allowed: NDArray[np.bool_]
    """By a cut's `rule` and a siding: whether the cut may be left there."""
    distance: Integers
    """Metres between two sidings."""
    moves: Records
    """The plan so far, as a `MOVE` for each blocker in the order of placing."""
    log: Records
    """A `TRIP` for each trip begun. The last entry is for the end of the plan."""
    now: Records
    """One `NOW`."""


@inlined
def copy_cost(to: Record, origin: Record) -> None:
    to.drops, to.wagons, to.metres = origin.drops, origin.wagons, origin.metres
    to.violation = origin.violation


@inlined
def _copy_position(to: Record, origin: Record) -> None:
    to.below, to.siding, to.earliest_due = origin.below, origin.siding, origin.earliest_due
    to.room, to.hash = origin.room, origin.hash


@inlined
def _set_top(yard: YardState, siding: int, cut: int) -> None:
    yard.now[0].hash += yard.cuts[cut].hash - yard.cuts[yard.top[siding]].hash
    yard.top[siding] = cut


@inlined
def push(yard: YardState, index: int, siding: int) -> None:
    """Put a cut at the exit of a siding, without charging for it."""
    cut, beneath = yard.cuts[index], yard.cuts[yard.top[siding]]
    cut.below, cut.siding = yard.top[siding], siding
    cut.earliest_due = min(cut.due, beneath.earliest_due)
    extra_room, yard.now[0].extra_room = yard.now[0].extra_room, 0
    cut.room = beneath.room + extra_room - cut.slots
    if cut.earliest_due < yard.trips:
        cut.hash = scramble((beneath.hash + extra_room) ^ cut.key)
    else:
        # Cuts that will never move again matter only for the room that they take.
        buffer_stop = yard.cuts[len(yard.cuts) - len(yard.top) + siding]
        cut.hash = scramble(buffer_stop.key + cut.room)
    _set_top(yard, siding, index)


@inlined
def locomotive_at(yard: YardState, index: int) -> int:
    """Where the locomotive is before a move."""
    move = yard.moves[index]
    siding: int = move.siding if move.starts_pull else yard.moves[index - 1].to
    return siding


@inlined
def drop_charge(yard: YardState, index: int, siding: int) -> int:
    """A new drop is already paid for if it undoes a bad coupling; one that it makes is charged."""
    move = yard.moves[index]
    if yard.one_cut_per_pull or siding == locomotive_at(yard, index):
        return 0
    makes_bad = yard.cuts[yard.top[siding]].due < yard.cuts[move.cut].due
    charge: int = move.well_coupled + makes_bad
    return charge


@inlined
def detour(yard: YardState, here: int, siding: int, source: int) -> int:
    """The metres that one more stop adds to the way back to the source."""
    metres = yard.distance
    added: int = metres[here, siding] + metres[source, siding] - metres[source, here]
    return added


@kernel
def place(yard: YardState, siding: int) -> None:
    """Leave the next cut in hand on a siding, then go on to the next choice."""
    now = yard.now[0]
    move = yard.moves[now.move]
    cut = yard.cuts[move.cut]
    copy_cost(move, now)
    move.to = siding
    now.drops += drop_charge(yard, now.move, siding)
    now.metres += detour(yard, locomotive_at(yard, now.move), siding, move.siding)
    if yard.cuts[yard.top[siding]].earliest_due < cut.due:
        now.wagons += cut.wagons
        now.drops += yard.one_cut_per_pull
    elif cut.due < yard.trips:
        now.metres += yard.fetch[siding]
    now.violation += violation_on(yard, siding, move.cut)
    push(yard, move.cut, siding)
    now.move += 1
    now.work += 8
    advance(yard)


@kernel
def advance(yard: YardState) -> None:
    """Deliver free targets until a blocker is in hand or the plan is complete."""
    now = yard.now[0]
    while now.move == now.lifted and not now.overflowed:
        entry = yard.log[now.trip]
        entry.first, entry.hash = now.move, now.hash
        copy_cost(entry, now)
        if now.trip == yard.trips:
            return
        target = yard.cuts[now.trip]
        entry.source, entry.top = target.siding, yard.top[target.siding]
        _lift(yard, entry.top)
        _set_top(yard, target.siding, target.below)
        now.trip += 1
        now.work += 4


@inlined
def _lift(yard: YardState, outermost: int) -> None:
    """List the blockers as moves: pull by pull, each from its far end."""
    now, cuts = yard.now[0], yard.cuts
    depth = 0
    while outermost != now.trip:
        count, slots, index = 1, cuts[outermost].slots, cuts[outermost].below
        while index != now.trip and slots + cuts[index].slots <= yard.pull_limit:
            count, slots, index = count + 1, slots + cuts[index].slots, cuts[index].below
        if now.lifted + count >= len(yard.moves):
            now.overflowed = 1
            return
        for offset in range(count - 1, -1, -1):
            move, cut = yard.moves[now.lifted + offset], cuts[outermost]
            move.cut, move.trip, move.depth = outermost, now.trip, depth
            move.starts_pull = offset == 0
            move.well_coupled = cuts[cut.below].due >= cut.due
            _copy_position(move, cut)
            outermost, depth = cut.below, depth + 1
        now.lifted += count


@kernel
def rewind(yard: YardState, index: int) -> None:
    """Undo everything back to the moment before move `index` was made."""
    now = yard.now[0]
    while now.move > index:
        move = yard.moves[now.move - 1]
        while now.trip > move.trip + 1:
            now.trip -= 1
            entry = yard.log[now.trip]
            _set_top(yard, entry.source, entry.top)
            now.lifted = entry.first
        _set_top(yard, move.to, yard.cuts[move.cut].below)
        _copy_position(yard.cuts[move.cut], move)
        copy_cost(now, move)
        now.move -= 1


@inlined
def finished(yard: YardState) -> bool:
    return bool(yard.now[0].move == yard.now[0].lifted)


@inlined
def accepts(yard: YardState, siding: int, index: int) -> bool:
    """Whether a cut may be left on a siding now."""
    cut = yard.cuts[index]
    fits: bool = yard.cuts[yard.top[siding]].room >= cut.slots
    return fits and yard.allowed[cut.rule, siding]


@inlined
def violation_on(yard: YardState, siding: int, index: int) -> int:
    """How far leaving a cut on a siding would break the rules: 0 exactly if the siding takes it."""
    cut = yard.cuts[index]
    slots: int = cut.slots
    if not yard.allowed[cut.rule, siding]:
        return 2 * slots
    return min(slots, max(0, slots - int(yard.cuts[yard.top[siding]].room)))
