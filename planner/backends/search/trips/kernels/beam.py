"""The inner loop of beam search: list what can follow each partial plan."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.backends.search.jit import Integers, Records, entry, inlined, merged, record, scramble
from planner.backends.search.trips.kernels.bounds import remaining_bound
from planner.backends.search.trips.kernels.conflicts import Scratch
from planner.backends.search.trips.kernels.prices import Prices, placement_bound, price
from planner.backends.search.trips.kernels.yard_state import (
    YardState,
    accepts,
    advance,
    finished,
    place,
    rewind,
)

NODE = record(
    "parent",  # the index of the node of the step before, which this one extends
    "siding",  # where its last move goes
    "length",  # its number of moves
    "trip",  # the trip of its next move, or the number of trips once it is complete
    "bound",  # a lower bound on the price of any plan that begins so
    "hash",  # of the yard and of where the locomotive stands
)
"""A partial plan."""

BEAM_STEP = record(
    "next",  # the index of the next node to extend
    "count",  # how many children have been listed
    "trip",  # only nodes at this trip are extended; the others wait for them
    "incumbent_price",  # the price of the best plan known, which a child must beat
    "drops",  # the cap on drops
    "wagons",  # the cap on wagons
    "metres",  # the cap on metres
)
"""How far one step of a beam pass has come."""


class Beam(NamedTuple):
    nodes: Records
    """A `NODE` for each partial plan that is kept."""
    paths: NDArray[np.int16]
    """By node: the siding of each move. Neighbouring rows begin alike, so little is replayed."""
    children: Records
    """The `NODE`s from which those of the next step will be chosen."""
    state: Records
    """One `BEAM_STEP`."""


@entry
def extend(yard: YardState, prices: Prices, scratch: Scratch, beam: Beam, until: int) -> None:
    """Extend the nodes that are at the step's trip by one move, and carry the others over.

    `yard` is left at the last node looked at.
    """
    now, state = yard.now[0], beam.state[0]
    advance(yard)
    while state.next < len(beam.nodes) and now.work < until:
        node = beam.nodes[state.next]
        if node.trip == state.trip:
            _go_to(yard, beam.paths[state.next], node.length)
            if not finished(yard) and not now.overflowed:
                _list_children(yard, prices, scratch, beam)
        else:
            beam.children[state.count] = node
            beam.children[state.count].parent = state.next
            state.count += 1
        state.next += 1


@inlined
def _go_to(yard: YardState, path: Integers, length: int) -> None:
    shared = 0
    while shared < min(yard.now[0].move, length) and yard.moves[shared].to == path[shared]:
        shared += 1
    rewind(yard, shared)
    for index in range(shared, length):
        place(yard, np.int64(path[index]))  # type: ignore[arg-type]


@merged
def _list_children(yard: YardState, prices: Prices, scratch: Scratch, beam: Beam) -> None:
    now, state = yard.now[0], beam.state[0]
    length, move = now.move, yard.moves[now.move]
    spent = price(prices, now)
    spent += remaining_bound(yard, prices, scratch, state.incumbent_price - spent)
    for siding in range(len(yard.top)):
        if siding == move.siding or not accepts(yard, siding, move.cut):
            continue
        bound = spent + placement_bound(yard, prices, siding)
        if bound >= state.incumbent_price:
            continue
        place(yard, siding)
        child = beam.children[state.count]
        child.parent, child.siding, child.length = state.next, siding, length + 1
        child.trip, child.bound, child.hash = now.trip - 1, bound, now.hash
        if finished(yard):
            child.trip, child.bound = yard.trips, price(prices, now)
        elif not yard.moves[now.move].starts_pull:
            child.hash += scramble(siding + 1)
        capped = now.drops > state.drops or now.wagons > state.wagons or now.metres > state.metres
        state.count += not capped
        rewind(yard, length)
