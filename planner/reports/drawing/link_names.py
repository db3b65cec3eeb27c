"""The names of running tracks, wherever there is room for them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from attrs import frozen

from planner.reports.drawing.lettering import clipped, text_width
from planner.reports.drawing.polyline import Point
from planner.reports.drawing.schematic import MARGIN, Schematic

# The letters are 11 high but not bold, so they take the room of smaller ones.
_SIZE, _HALF_HEIGHT = 10, 6
_WIDEST = 160
_STRIPS = 16, 512
"""Their heights. A slant across a large station would be in thousands of the low ones."""


@frozen
class LinkName:
    """`x` and `y` are the middle of the text."""

    text: str
    x: float
    y: float


def link_names(schematic: Schematic) -> Iterator[LinkName]:
    """A name stands above a level stretch, or outside a slant that has nothing beyond it."""
    ground = _Ground()
    for line in schematic.lines:
        for leg in pairwise(line):
            ground.add(*leg)
    for track, row in schematic.rows.items():
        x, y = row.label
        ground.add_box(x, x + schematic.label_width(track), y, schematic.plate / 2)
        ground.add_box(row.left, row.right, row.y, schematic.band / 2)
    for running in schematic.yard.station.running:
        for name in _choices(schematic, running.id, ground):
            half = text_width(name.text, _SIZE) / 2 + 2
            left, right = name.x - half, name.x + half
            if left >= 0 and right <= schematic.width and ground.is_free(left, right, name.y):
                ground.add_box(left, right, name.y, _HALF_HEIGHT)
                yield name
                break


def _choices(schematic: Schematic, track: str, ground: "_Ground") -> Iterator[LinkName]:
    legs = list(pairwise(schematic.line(track)))
    for (left, y), (right, other_y) in legs:
        text = clipped(track, _SIZE, min(right - left - 4, _WIDEST))
        if y == other_y and (text == track or right - left > 3 * MARGIN):
            yield LinkName(text, (left + right) / 2, y - schematic.band / 2 - _HALF_HEIGHT - 2)
    for start, end in legs:
        x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        if abs(start[1] - end[1]) < schematic.pitch - 1:
            continue
        for side, edge in ((-1, MARGIN), (1, schematic.width - MARGIN)):
            beside = x + side * (schematic.band / 2 + 5)
            room = side * (edge - beside)
            if room > 2 * _SIZE and ground.is_free(min(beside, edge), max(beside, edge), y):
                text = clipped(track, _SIZE, min(room, _WIDEST))
                yield LinkName(text, beside + side * (text_width(text, _SIZE) / 2 + 2), y)


class _Ground:
    """What is drawn already, as lines, sorted into level strips so that a search is short."""

    def __init__(self) -> None:
        self._strips: dict[tuple[int, int], list[tuple[Point, Point]]] = defaultdict(list)

    def add(self, start: Point, end: Point) -> None:
        top, bottom = sorted((start, end), key=lambda point: point[1])
        is_tall = bottom[1] - top[1] > _STRIPS[1]
        for strip in _strips(top[1], bottom[1], [_STRIPS[is_tall]]):
            self._strips[strip].append((top, bottom))

    def add_box(self, left: float, right: float, y: float, half_height: float) -> None:
        for own in (y - half_height, y, y + half_height):
            self.add((left, own), (right, own))

    def is_free(self, left: float, right: float, y: float) -> bool:
        top, bottom = y - _HALF_HEIGHT, y + _HALF_HEIGHT
        for strip in _strips(top, bottom, _STRIPS):
            for (x1, y1), (x2, y2) in self._strips[strip]:
                if y2 < top or y1 > bottom:
                    continue
                if y1 != y2:
                    slope = (x2 - x1) / (y2 - y1)
                    x1, x2 = (x1 + slope * (at - y1) for at in (max(y1, top), min(y2, bottom)))
                if min(x1, x2) < right and max(x1, x2) > left:
                    return False
        return True


def _strips(top: float, bottom: float, heights: Iterable[int]) -> Iterator[tuple[int, int]]:
    for height in heights:
        for number in range(math.floor(top / height), math.floor(bottom / height) + 1):
            yield height, number
