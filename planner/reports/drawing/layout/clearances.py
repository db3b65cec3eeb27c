"""The least gaps from left to right that keep the lines of a layout from touching."""

from collections.abc import Iterator, Mapping
from itertools import product

from planner.reports.drawing.layout.network import Layout
from planner.reports.drawing.layout.spacing import Gap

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
        layout, network = self._layout, self._network
        last: dict[int, tuple[int, float]] = {}
        running: dict[int, int] = {}
        for joint in layout.order:
            extents = self._extents(joint)
            top, bottom = min(extents), max(extents)
            joined = {network.links[link].near for link in network.arriving[joint]}
            # Half a row away is still too near for the wagons on another track.
            for level, own in ((top - 1, top), (bottom + 1, bottom)):
                if level in last and level not in running and last[level][0] not in joined:
                    self._keep_apart(last[level], joint, extents[own][0])
            for level, (left, right) in extents.items():
                link = running.get(level)
                if link is not None and link not in self.first_stop:
                    other, reach = last[level]
                    ends_here = network.links[link].far == joint
                    run = self._least_run(link) if ends_here else self._step
                    self.first_stop[link] = Gap(other, joint, reach - left + run)
                elif level in last:
                    self._keep_apart(last[level], joint, left)
                last[level] = joint, right
            for link in network.arriving[joint]:
                del running[layout.link_level[link]]
            running |= {layout.link_level[link]: link for link in network.leaving[joint]}
        self._between = list(dict.fromkeys(self._between))

    def _keep_apart(self, last: tuple[int, float], joint: int, left: float) -> None:
        other, reach = last
        self._between.append(Gap(other, joint, round(reach - left + self._step, 3)))

    def _extents(self, joint: int) -> dict[int, tuple[float, float]]:
        """On each level, from where to where the joint's slants reach, measured from the joint."""
        own = self._layout.joint_level[joint]
        extents = {own: (0.0, 0.0)}
        for side, links in ((-1, self._network.arriving), (1, self._network.leaving)):
            rises = [0, *(self._layout.rise(link, joint) for link in links[joint])]
            for rise in range(min(rises), max(rises) + 1):
                reach = side * self._slant * abs(rise)
                extents[own + rise] = extents.get(own + rise, (reach,))[0], reach
        return extents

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
