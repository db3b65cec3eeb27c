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
    columns, depths, partings, shallowest = [], [], [], 0
    for track in order:
        at_switch = reach[next(iter(station[track].parents), None)]
        reach[track] = at_switch + station[track].metres * (track not in column)
        shallowest = min(shallowest, at_switch)
        if track in column:
            columns.append(column[track])
            depths.append(at_switch)
            partings.append(shallowest)
            shallowest = at_switch
    # In this order, two dead ends part at the shallowest switch at which neighbours between them
    # part. The table is filled row by row, so that no second one is needed.
    depth, parting = np.array(depths, np.int64), np.array(partings, np.int64)
    place, shared = np.argsort(columns), np.zeros(len(ends), np.int64)
    distance = np.empty((len(ends), len(ends)), np.int64)
    for at, row in enumerate(columns):
        shared[at + 1 :] = np.minimum.accumulate(parting[at + 1 :])
        shared[:at] = np.minimum.accumulate(parting[at:0:-1])[::-1]
        shared[at] = depth[at]
        distance[row] = (depth[at] + depth - 2 * shared)[place]
    return distance
