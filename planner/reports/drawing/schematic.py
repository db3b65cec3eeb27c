"""The station's geometry, in the units of the picture. The near end is on the left."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from attrs import frozen

from planner.domain.replay import Replay
from planner.domain.track import End
from planner.domain.yard import Yard
from planner.reports.drawing import polyline
from planner.reports.drawing.layout.clearances import Clearances
from planner.reports.drawing.layout.levels import lay_out
from planner.reports.drawing.layout.network import ROW
from planner.reports.drawing.layout.spacing import Gap, Tie, closest, earliest
from planner.reports.drawing.lettering import text_width
from planner.reports.drawing.polyline import Point, Polyline
from planner.reports.drawing.room import Room

WIDTH = 1000
"""Of a tree's picture, and the least of any other."""
MARGIN = 16
CLEARANCE = 6

_WIDEST_LADDER = {True: 150, False: 900}
"""By whether the station is a tree, which must fit into `WIDTH`."""
_WIDEST_NAME = 125
_FILL_WIDTH = 52
_LEAST_HEADSHUNT = 64
_BEND = 16
_LEAST_SLOT, _ROOMY_SLOT, _LARGEST_SLOT = 9, 14, 44
_SCREEN_SHAPE = 1.7
_MOST_SHIFT = 150


@frozen
class Row:
    """A siding. Wagons stand between `left` and `right`, and its name starts at `label`."""

    index: int
    y: float
    left: float
    right: float
    open_near: bool
    open_far: bool
    shortened: bool
    label: Point
    name_width: float


class Schematic:
    """Sidings are to scale in slots. Running tracks are long enough for the strings of `replay`.

    No string may hide a siding's name. In a tree it stands beyond the buffer stop, which keeps the
    rows close together. In any other station it stands above the track.
    """

    def __init__(self, yard: Yard, replay: Replay | None = None, room: Room | None = None) -> None:
        self.yard, self.replay, self.is_tree = yard, replay, yard.station.is_tree
        self.layout = layout = lay_out(yard.station)
        self._network = network = layout.network
        self.room = room or Room(yard, replay)
        self._sidings = {
            index: link.track
            for index, link in enumerate(network.links)
            if link.track is not None and link.is_siding
        }
        self._size_rows(max(layout.link_level) // ROW + 1)
        self._clearances = Clearances(layout, self._slant / ROW, self.band)
        # Three more points stand for the two edges, and for the mouth of a tree's sidings.
        self._left, self._mouth, self._right = range(len(layout.order), len(layout.order) + 3)
        self.slot, self._bend = self._fit()
        self._x = self._place()
        self.width = max(WIDTH, round(self._x[self._right] + MARGIN))
        self.rows = self._rows()
        self.lines = [self._line(link) for link in range(len(network.links))]
        self._complex = {
            (link.near, link.far): self.lines[index]
            for index, link in enumerate(network.links)
            if link.track is None
        }

    def span(self, hundredths: int) -> float:
        return hundredths * self.slot / 100

    def line(self, track: str) -> Polyline:
        return self.lines[self._network.index[track]]

    def point(self, joint: int) -> Point:
        return self._x[joint], self._y(self.layout.joint_level[joint])

    def way(self, tracks: Sequence[str]) -> Polyline:
        """The line through tracks that follow each other from near to far."""
        links = [self._network.index[track] for track in tracks]
        joints, points = self._network.links, list[Point]()
        for before, after in pairwise(links):
            points += self._complex.get((joints[before].far, joints[after].near), ())
            points += self.lines[after]
        return polyline.extended(self.lines[links[0]], *points)

    def _size_rows(self, count: int) -> None:
        if self.is_tree:
            self.pitch = min(max(480 // count, 22 if count <= 30 else 19), 52)
            self.band = min(24, self.pitch - 6)
        else:
            self.pitch = min(max(520 // count, 38), 56)
            self.band = min(22, self.pitch - 23)
        if self.yard.has_events:
            # A line above each siding names its event.
            self.pitch = max(self.pitch, self.band + 15)
        self.font = min(14, self.band - 2)
        self.plate = self.band if self.is_tree else self.font + 2
        self.locomotive = max(28, round(1.75 * self.band))
        self._top = 30 if self.is_tree else 40
        self.height = self._y(max(self.layout.link_level)) + 44
        self._slant = min(self.pitch * 0.6, _WIDEST_LADDER[self.is_tree] / count)

    def _y(self, level: int) -> float:
        return self._top + level * self.pitch / ROW

    def _name_width(self, track: str) -> float:
        return max(min(text_width(track, self.font), _WIDEST_NAME) + 10, self.plate + 4)

    def label_width(self, track: str) -> float:
        return self._name_width(track) + _FILL_WIDTH

    def _margins(self, link: int, slot: float) -> tuple[float, float]:
        """The room for the locomotive outside a siding's near end, and outside its far end."""
        own, room = self._network.links[link], self.locomotive + CLEARANCE
        near, far = (
            0
            if self._network.is_free_end(joint)
            else room + slot * self.room.overhangs.get((self._sidings[link], end), 0)
            for joint, end in ((own.near, End.NEAR), (own.far, End.FAR))
        )
        return near, far

    def _fit(self) -> tuple[float, float]:
        """The length of a slot, and how far a tree's entry may bend down the margin."""
        if not self.is_tree:
            # A tall station may be wider, until its wagons are easy to read.
            wider = self._largest_slot(_SCREEN_SHAPE * self.height, _LEAST_SLOT, 0)
            return max(self._largest_slot(WIDTH, _LEAST_SLOT, 0), min(wider, _ROOMY_SLOT)), 0
        straight = self._largest_slot(WIDTH, 0, 0)
        down = self._y(max(self.layout.link_level)) - self._top - _BEND
        if straight >= _ROOMY_SLOT or down < 4 * _BEND:
            return straight, 0
        bent = self._largest_slot(WIDTH, 0, down)
        spare = max(self.room.strings.values(), default=0) * bent + self.locomotive + 2 * CLEARANCE
        down = min(down, max(spare - _LEAST_HEADSHUNT, _BEND))
        return (bent, down) if bent > straight else (straight, 0)

    def _largest_slot(self, width: float, least: float, bend: float) -> float:
        most = float(_LARGEST_SLOT)
        if least and self._earliest(least, bend)[self._right] > width - 2 * MARGIN:
            return least
        for _ in range(14):
            slot = (least + most) / 2
            fits = self._earliest(slot, bend)[self._right] <= width - 2 * MARGIN
            least, most = (slot, most) if fits else (least, slot)
        return least or most

    def _earliest(self, slot: float, bend: float) -> list[float]:
        ends = {self._network.links[link].far for link in self._sidings} if self.is_tree else ()
        throat = (joint for joint in self.layout.order if joint not in ends)
        order = [self._left, *throat, self._mouth, *ends, self._right]
        return earliest(order, self._gaps(slot, bend))

    def _place(self) -> list[float]:
        if self.is_tree:
            return [MARGIN + x for x in self._earliest(self.slot, self._bend)]
        # Sidings take up the slack, so that ladders stay straight.
        ties = [Tie(self._left, self._right, 50)]
        for index, link in enumerate(self._network.links):
            slants = self.layout.climb(index)
            ties.append(Tie(link.near, link.far, 2 if link.is_siding else 12 if slants else 3))
        # Whole units would bend a ladder, so they are made too small to see.
        gaps = (gap._replace(size=gap.size * 1000) for gap in self._gaps(self.slot, 0))
        return [MARGIN + x / 1000 for x in closest(self._right + 1, gaps, ties)]

    def _gaps(self, slot: float, bend: float) -> Iterator[Gap]:
        network, runs = self._network, dict[int, float]()
        for index, link in enumerate(network.links):
            starts, ends = network.is_free_end(link.near), network.is_free_end(link.far)
            if starts:
                yield Gap(self._left, link.near, 0)
            if (track := self._sidings.get(index)) is None:
                name = 0 if self.is_tree else self._name_width(link.track or "")
                runs[index] = max(_LEAST_HEADSHUNT, name) if starts or ends else 0
            elif self.is_tree:
                approach = self._clearances.lead(index, link.near) + self.locomotive
                # The only track of a station is also its headshunt.
                approach += self.room.held * slot if starts else 0
                yield Gap(link.near, self._mouth, approach + 3 * CLEARANCE)
                yield Gap(self._mouth, link.far, self.room.slots[track] * slot)
                yield Gap(link.far, self._right, 10 + self.label_width(track))
            else:
                runs[index] = self._extent(track, slot) + sum(self._margins(index, slot))
            if ends:
                yield Gap(link.far, self._right, 0)
        yield from self._clearances.gaps(runs)
        for line, slots in self.room.strings.items():
            near = network.links[network.index[line[0]]].near
            far = network.links[network.index[line[-1]]].far
            yield Gap(near, far, slots * slot + self.locomotive + 2 * CLEARANCE - bend)

    def _extent(self, track: str, slot: float) -> float:
        """Of a siding with its name above it."""
        return max(self.room.slots[track] * slot, self.label_width(track))

    def _rows(self) -> dict[str, Row]:
        """Moves the free ends of the sidings to their buffer stops."""
        level, rows = self.layout.link_level, dict[str, Row]()
        links = sorted(self._sidings, key=level.__getitem__)
        lefts = dict.fromkeys(links, self._x[self._mouth]) if self.is_tree else self._aligned(links)
        for index in links:
            track, link, y = self._sidings[index], self._network.links[index], self._y(level[index])
            slots, (near, far) = self.room.slots[track], self._margins(index, self.slot)
            left, right = lefts[index], lefts[index] + slots * self.slot
            if not near and not self.is_tree:
                self._x[link.near] = left
            if not far:
                self._x[link.far] = right
            above = y - (self.band + self.plate) / 2 - 3
            rows[track] = Row(
                index=len(rows),
                y=y,
                left=left,
                right=right,
                open_near=bool(near) or self.is_tree,
                open_far=bool(far),
                shortened=slots < (self.yard.station[track].capacity or 0),
                label=(right + 10, y) if self.is_tree else (left, above),
                name_width=self._name_width(track),
            )
        return rows

    def _aligned(self, links: Sequence[int]) -> Mapping[int, float]:
        """Where each siding starts: in line with its neighbours, if it has the room."""
        level, x, latest = self.layout.link_level, self._x, dict[int, float]()
        for first, second, size in self._gaps(self.slot, 0):
            latest[first] = min(x[second] - size, latest.get(first, x[second]))
        groups: list[tuple[list[int], float, float, float]] = []
        for index in links:
            link, (near, far) = self._network.links[index], self._margins(index, self.slot)
            _, stop, least = self._clearances.first_stop[index]
            lead = self._clearances.lead(index, link.near)
            end = latest[stop] if stop == link.far and not far else x[stop]
            high = end - (least - lead) - far - self._extent(self._sidings[index], self.slot)
            low = x[link.near] + lead + near if near else high
            for group in groups:
                members, lowest, start, limit = group
                joint_start = max(low, start)
                is_beside = 0 < level[index] - level[members[-1]] <= 2 * ROW
                is_close = joint_start - min(lowest, low) <= _MOST_SHIFT
                if is_beside and is_close and joint_start <= min(high, limit) + 0.01:
                    groups.remove(group)
                    groups.append(
                        ([*members, index], min(lowest, low), joint_start, min(high, limit))
                    )
                    break
            else:
                groups.append(([index], low, low, high))
        return {link: start for members, _, start, _ in groups for link in members}

    def _line(self, index: int) -> Polyline:
        link, y = self._network.links[index], self._y(self.layout.link_level[index])
        near, far = self.point(link.near), self.point(link.far)
        start: Polyline = (near,)
        if self._bend and self._network.is_free_end(link.near):
            x = near[0]
            start = ((x, y + _BEND + self._bend), (x, y + _BEND), (x + _BEND, y))
        corners = [near[0] + self._clearances.lead(index, link.near)] if len(start) == 1 else []
        corners.append(far[0] - self._clearances.lead(index, link.far))
        # A short step in the middle of a slant would look like a fault of the drawing.
        if min(near[1], far[1]) < y < max(near[1], far[1]) and corners[-1] - corners[0] < CLEARANCE:
            return near, far
        return polyline.extended(start, *((x, y) for x in corners), far)
