"""Lays out a tree of tracks as a ladder: a row for each dead end, and no crossings.

At a switch the first branch runs straight on and the others slant down. The last branch stays on
the slant, so a run of switches makes one straight ladder. Any other steps to the right of it.
"""

from collections.abc import Mapping

from planner.reports.drawing.layout.network import ROW, Layout, Network

_MOST_STEPS = 7


def ladder(network: Network) -> Layout:
    """Keeps the user's order of the dead ends, unless that makes the throat too wide."""
    first: dict[int, int] = {}
    size: dict[int, int] = {}
    for joint in reversed(network.near_to_far):
        branches = network.leaving[joint]
        for link in network.arriving[joint]:
            first[link] = min((first[branch] for branch in branches), default=link)
            size[link] = sum(size[branch] for branch in branches) or 1
    layout, steps = _arrange(network, first)
    # With the largest branch last, each step at least halves what lies ahead.
    return layout if steps <= _MOST_STEPS else _arrange(network, size)[0]


def _arrange(network: Network, rank: Mapping[int, int]) -> tuple[Layout, int]:
    """The layout, and the most steps to the right on the way to any switch."""
    order = [network.near_to_far[0]]
    link_level, joint_level = [0] * len(network.links), [0] * len(network.joints)
    waiting = [(network.leaving[order[0]][0], 0)]
    level = most_steps = 0
    while waiting:
        link, steps = waiting.pop()
        joint = network.links[link].far
        order.append(joint)
        link_level[link] = joint_level[joint] = level
        branches = sorted(network.leaving[joint], key=rank.__getitem__)
        if branches:
            most_steps = max(most_steps, steps)
        else:
            level += ROW
        waiting += [(branch, steps + (branch != branches[-1])) for branch in reversed(branches)]
    return Layout(network, order, link_level, joint_level), most_steps
