"""Prices, and a binary heap of nodes by price.

A *price* is an array with the value of each of the objective's stages, compared in order. An entry
of the heap is a price followed by the number of a node.
"""

from planner.backends.search.jit import Integers, inlined


@inlined
def is_less(one: Integers, other: Integers, stages: int) -> bool:
    for stage in range(stages):
        if one[stage] != other[stage]:
            return bool(one[stage] < other[stage])
    return False


@inlined
def copy(to: Integers, origin: Integers, count: int) -> None:
    for at in range(count):
        to[at] = origin[at]


@inlined
def push(heap: Integers, length: int, price: Integers, node: int) -> None:
    """Of equal prices the newest comes first, as it tends to be nearer the end of a plan."""
    at, stages = length, len(price)
    while at and not is_less(heap[(at - 1) // 2], price, stages):
        copy(heap[at], heap[(at - 1) // 2], stages + 1)
        at = (at - 1) // 2
    copy(heap[at], price, stages)
    heap[at, stages] = node


@inlined
def pop(heap: Integers, length: int) -> None:
    """Remove the first entry, which leaves `length` of them."""
    last, at, stages = heap[length], 0, heap.shape[1] - 1
    while 2 * at + 1 < length:
        below = 2 * at + 1
        below += below + 1 < length and is_less(heap[below + 1], heap[below], stages)
        if not is_less(heap[below], last, stages):
            break
        copy(heap[at], heap[below], stages + 1)
        at = below
    copy(heap[at], last, stages + 1)
