"""Arranges the tree of tracks as a ladder: a row for each dead end, and no crossings.

At a switch the first branch runs straight on and the others slant down. The last branch stays on
the slant, so a run of switches makes one straight ladder. Any other steps to the right of it.
"""

from collections.abc import Mapping

import networkx as nx
from attrs import frozen

from planner.domain.station import Station

_MOST_STEPS = 7
_STEPS_FOR_PLAIN_JOINTS = 2


@frozen
class Ladder:
    """`row` and `steps` place each track's far end. `order` has parents before children."""

    order: tuple[str, ...]
    row: Mapping[str, int]
    steps: Mapping[str, float]
    dead_ends: tuple[str, ...]


def arrange(station: Station) -> Ladder:
    """Keeps the user's order of the dead ends, unless that makes the throat too wide."""
    children: dict[str, list[str]] = {track.id: [] for track in station.tracks}
    for track in station.tracks:
        for parent in track.parents:
            children[parent].append(track.id)
    first = {track.id: index for index, track in enumerate(station.tracks)}
    size: dict[str, int] = {}
    for name in nx.dfs_postorder_nodes(station.graph, station.entry.id):
        first[name] = min((first[child] for child in children[name]), default=first[name])
        size[name] = sum(size[child] for child in children[name]) or 1
    ladder = _arrange(station.entry.id, children, first)
    if max(ladder.steps.values()) <= _MOST_STEPS:
        return ladder
    # With the largest branch last, each step at least halves what lies ahead.
    return _arrange(station.entry.id, children, size)


def _arrange(entry: str, children: Mapping[str, list[str]], rank: Mapping[str, int]) -> Ladder:
    joints = sum(len(branches) == 1 for branches in children.values())
    joint_step = min(1, _STEPS_FOR_PLAIN_JOINTS / max(joints, 1))
    row: dict[str, int] = {}
    steps: dict[str, float] = {entry: 0}
    dead_ends: list[str] = []
    waiting = [entry]
    while waiting:
        track = waiting.pop()
        row[track] = len(dead_ends)
        branches = sorted(children[track], key=rank.__getitem__)
        if not branches:
            dead_ends.append(track)
        for branch in branches:
            step = joint_step if len(branches) == 1 else branch != branches[-1]
            steps[branch] = steps[track] + (step if children[branch] else 0)
        waiting += reversed(branches)
    return Ladder(tuple(row), row, steps, tuple(dead_ends))
