"""Lines with corners, measured along their length. `templates/stage.js` does the same."""

import math
from collections.abc import Iterator
from itertools import pairwise

Point = tuple[float, float]
Polyline = tuple[Point, ...]


def length(line: Polyline) -> float:
    return sum(math.dist(start, end) for start, end in pairwise(line))


def extended(line: Polyline, *points: Point) -> Polyline:
    """Only true corners are kept, so the way down a long ladder stays a few points."""
    corners = list(line)
    for point in points:
        if math.dist(point, last := corners[-1]) < 0.01:
            continue
        if len(corners) > 1 and abs(_angle(corners[-2], last) - _angle(last, point)) < 0.01:
            corners.pop()
        corners.append(point)
    return tuple(corners)


def locate(line: Polyline, offset: float) -> tuple[float, float, float]:
    """The point so far along, and the slope there in degrees."""
    start, end, before = next(
        (leg for leg in reversed(list(_legs(line))) if leg[2] <= offset), (line[0], line[1], 0.0)
    )
    share = (offset - before) / math.dist(start, end)
    x, y = (a + (b - a) * share for a, b in zip(start, end, strict=True))
    return x, y, _angle(start, end)


def offset_at(line: Polyline, x: float) -> float:
    """How far along a line that runs from left to right it reaches `x`."""
    legs = [leg for leg in _legs(line) if leg[0][0] < leg[1][0]]
    start, end, before = next((leg for leg in legs if x <= leg[1][0]), legs[-1])
    return before + math.dist(start, end) * (x - start[0]) / (end[0] - start[0])


def chord(line: Polyline, start: float, end: float) -> tuple[float, float, float]:
    """The middle and the slope of a rigid body whose ends are at two offsets."""
    near, far = locate(line, start)[:2], locate(line, end)[:2]
    return (near[0] + far[0]) / 2, (near[1] + far[1]) / 2, _angle(near, far)


def stretch(line: Polyline, start: float, end: float) -> Polyline:
    """The part between two offsets."""
    corners = [corner for corner, _, before in _legs(line) if start < before < end]
    return (locate(line, start)[:2], *corners, locate(line, end)[:2])


def svg_path(line: Polyline) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in line)


def _legs(line: Polyline) -> Iterator[tuple[Point, Point, float]]:
    before = 0.0
    for start, end in pairwise(line):
        yield start, end, before
        before += math.dist(start, end)


def _angle(start: Point, end: Point) -> float:
    return math.degrees(math.atan2(end[1] - start[1], end[0] - start[0]))
