"""Puts the cuts on their sidings at the start, and gives them their hashes."""

from planner.backends.search.jit import Integers, entry, scramble
from planner.backends.search.trips.kernels.yard_state import YardState, push


@entry
def stack_up(yard: YardState, order: Integers) -> None:
    """`order` lists the cuts of each siding from its buffer stop outwards."""
    for index in range(len(yard.cuts)):
        yard.cuts[index].key = scramble(yard.cuts[index].key + 1)
    for siding in range(len(yard.top)):
        buffer_stop = yard.cuts[yard.top[siding]]
        buffer_stop.hash = scramble(buffer_stop.key + buffer_stop.room)
        yard.now[0].hash += buffer_stop.hash
    for at in range(len(order)):
        push(yard, order[at], yard.cuts[order[at]].siding)
