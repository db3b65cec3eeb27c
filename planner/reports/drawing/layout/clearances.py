"""The least gaps from left to right that keep the lines of a layout from touching."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import product

import numpy as np
from numpy.typing import NDArray

from planner.reports.drawing.layout.network import Layout
from planner.reports.drawing.layout.spacing import Gap

Floats = NDArray[np.float64]

_STEPS_FOR_PLAIN_JOINTS = 2


class Clearances:
    """A slanting line moves `slant` sideways for each level. `step` parts two switches."""

    def __init__(self, layout: Layout, slant: float, step: float) -> None:
        self._layout, self._network = layout, layout.network
        self._slant, self._step = slant, step
        plain = sum(len(self._network.meeting(joint)) == 2 for joint in layout.order)
        self._plain_step = step * min(1, _STEPS_FOR_PLAIN_JOINTS / max(plain, 1))
        self._between: list[Gap] = []
        self.first_stop: dict[int, Gap] = {}
        """For each link, the gap from its near joint to the first line that meets or crosses it."""
        self._sweep()

    def gaps(self, runs: Mapping[int, float]) -> Iterator[Gap]:
        """`runs` gives the length that some links must run level, clear of any crossing."""
        yield from self._between
        for link, (first, second, size) in self.first_stop.items():
            yield Gap(first, second, size + runs.get(link, 0))

    def lead(self, link: int, joint: int) -> float:
        """How far from a joint the link is on its own level."""
        return self._slant * abs(self._layout.rise(link, joint))

    def _sweep(self) -> None:
        """A slant may cross thousands of levels, so each joint takes all of its own at once."""
        layout, network = self._layout, self._network
        # By level: the last joint there, and its reach. A spare level also serves as level -1.
        size = max(*layout.link_level, *layout.joint_level) + 2
        last, reach = np.full(size, -1), np.zeros(size)
        running: dict[int, int] = {}
        unstopped = np.zeros(size, bool)
        for joint in layout.order:
            top, left, right = self._extents(joint)
            span = slice(top, top + len(left))
            joined = {network.links[link].near for link in network.arriving[joint]}
            widest: dict[int, float] = {}
            # Half a row away is still too near for the wagons on another track.
            for level, own in ((top - 1, left[0]), (span.stop, left[-1])):
                if (
                    (other := int(last[level])) >= 0
                    and level not in running
                    and other not in joined
                ):
                    widest[other] = max(float(reach[level] - own), widest.get(other, -math.inf))
            sizes, stopping = reach[span] - left, unstopped[span]
            for at in stopping.nonzero()[0].tolist():
                link = running[top + at]
                run = self._least_run(link) if network.links[link].far == joint else self._step
                self.first_stop[link] = Gap(int(last[top + at]), joint, float(sizes[at]) + run)
            passed = (last[span] >= 0) & ~stopping
            for other, own in _largest(last[span][passed], sizes[passed]):
                widest[other] = max(own, widest.get(other, own))
            self._between += (
                Gap(j, joint, round(own + self._step, 3)) for j, own in widest.items()
            )
            last[span], reach[span], unstopped[span] = joint, right, False
            for link in network.arriving[joint]:
                del running[layout.link_level[link]]
            for link in network.leaving[joint]:
                running[layout.link_level[link]] = link
                unstopped[layout.link_level[link]] = True

    def _extents(self, joint: int) -> tuple[int, Floats, Floats]:
        """The top level of the joint's slants, and on each level from where to where they reach."""
        arriving, leaving = (
            [0, *(self._layout.rise(link, joint) for link in links[joint])]
            for links in (self._network.arriving, self._network.leaving)
        )
        rises = np.arange(min(*arriving, *leaving), max(*arriving, *leaving) + 1)
        reach = self._slant * np.abs(rises).astype(float)
        left = np.where((min(arriving) <= rises) & (rises <= max(arriving)), -reach, reach)
        right = np.where((min(leaving) <= rises) & (rises <= max(leaving)), reach, -reach)
        return self._layout.joint_level[joint] + int(rises[0]), left, right

    def _least_run(self, index: int) -> float:
        """Nothing, where a running track only carries a slant on, as in a ladder."""
        network, link = self._network, self._network.links[index]
        if link.is_siding or network.has_free_end(link):
            return 0
        down, on = self._layout.rise(index, link.near), -self._layout.rise(index, link.far)
        if not down and not on:
            is_plain = any(len(network.meeting(joint)) == 2 for joint in (link.near, link.far))
            return self._plain_step if is_plain else self._step
        # Every slope counts downwards from left to right.
        near_in, near_out = self._slopes(link.near)
        far_in, far_out = self._slopes(link.far)
        ends_slants = all(down * other <= down**2 for other in near_out)
        ends_slants &= all(on * other <= on**2 for other in far_in)
        slopes = product([down] if down else near_in, [on] if on else far_out)
        turns_back = any(first * second < 0 for first, second in slopes)
        return 0 if ends_slants and not turns_back else self._step

    def _slopes(self, joint: int) -> tuple[list[int], list[int]]:
        """Of the links that arrive at a joint, and of those that leave it."""
        rise = self._layout.rise
        arriving, leaving = self._network.arriving[joint], self._network.leaving[joint]
        return [-rise(link, joint) for link in arriving], [rise(link, joint) for link in leaving]


def _largest(keys: NDArray[np.int64], values: Floats) -> Iterable[tuple[int, float]]:
    """The largest value in each run of equal keys."""
    if not len(keys):
        return ()
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    return zip(keys[starts].tolist(), np.maximum.reduceat(values, starts).tolist(), strict=True)
