"""The tree of tracks as seen from the assembly track, recovered from the distances."""

from collections.abc import Sequence

import numpy as np
from attrs import frozen
from numpy.typing import NDArray


@frozen
class Branch:
    """A stretch of track that ends at the switch of `siding`, or else forks in two.

    `fork` holds the places of the two in the list of branches.
    """

    metres: int
    siding: int | None = None
    fork: tuple[int, ...] = ()


def branches(distance: NDArray[np.int64], approach: Sequence[int]) -> list[Branch]:
    """Each comes before those beyond it. A run covers the branches with just one end beyond.

    `distance` is between sidings, and `approach` from the assembly track to each.
    """
    reach = np.array(approach, np.int64)
    pending = [(np.arange(len(reach)), 0)] if len(reach) else []
    found: list[Branch] = []
    while len(found) < len(pending):
        sidings, start = pending[len(found)]
        first, others = int(sidings[0]), sidings[1:]
        if not len(others):
            found.append(Branch(approach[first] - start, siding=first))
            continue
        # How far the way to each of the others follows the way to the first.
        shared = (reach[first] + reach[others] - distance[first, others]) // 2
        end = int(shared.min())
        found.append(Branch(end - start, fork=(len(pending), len(pending) + 1)))
        pending += [(np.append(others[shared > end], first), end), (others[shared == end], end)]
    return found
