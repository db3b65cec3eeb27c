"""The station as a table of metres."""

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from planner.domain.station import Station


def distances(station: Station, ends: list[str]) -> NDArray[np.int64]:
    """Metres between the switches of every two of `ends`, which are all the dead ends."""
    column = {end: index for index, end in enumerate(ends)}
    order = list(nx.dfs_preorder_nodes(station.graph, station.entry.id))
    reach: dict[str | None, int] = {None: 0}
    for track in order:
        parent = next(iter(station[track].parents), None)
        reach[track] = reach[parent] + station[track].metres * (track not in column)
    # Two dead ends part at the switch that first has one of them behind each of two tracks.
    parting = np.zeros((len(ends), len(ends)), np.int64)
    behind: dict[str | None, NDArray[np.int64]] = {}
    for track in reversed(order):
        own = np.array([column[track]]) if track in column else behind.pop(track)
        parent = next(iter(station[track].parents), None)
        if parent in behind:
            parting[np.ix_(own, behind[parent])] = reach[parent]
            parting[np.ix_(behind[parent], own)] = reach[parent]
            own = np.concatenate((own, behind[parent]))
        behind[parent] = own
    depth = np.array([reach[end] for end in ends], np.int64)
    distance: NDArray[np.int64] = depth[:, None] + depth[None, :] - 2 * parting
    np.fill_diagonal(distance, 0)
    return distance
