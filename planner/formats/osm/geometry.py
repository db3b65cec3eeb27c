"""Lengths and directions on the globe."""

import math
from collections.abc import Iterable
from typing import NamedTuple

_EARTH_RADIUS = 6_371_009
_COMPASS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)


class Point(NamedTuple):
    lat: float
    lon: float


def metres(start: Point, end: Point) -> float:
    return math.hypot(*_offset(start, end))


def bearing(start: Point, end: Point) -> float:
    """Degrees clockwise from north."""
    return math.degrees(math.atan2(*_offset(start, end))) % 360


def mean_bearing(lines: Iterable[tuple[Point, Point]]) -> float:
    """Of lines from a start to an end; the longer weigh more."""
    offsets = [_offset(*line) for line in lines]
    east, north = sum(east for east, _ in offsets), sum(north for _, north in offsets)
    return math.degrees(math.atan2(east, north)) % 360


def aside(start: Point, course: float, point: Point) -> float:
    """Metres to the right of the line that leaves `start` on the bearing `course`."""
    return metres(start, point) * math.sin(math.radians(bearing(start, point) - course))


def turn(before: float, after: float) -> float:
    """Degrees from one bearing to another: negative to the left, positive to the right."""
    return (after - before + 180) % 360 - 180


def compass(degrees: float) -> str:
    return _COMPASS[round(degrees / 45) % 8]


def _offset(start: Point, end: Point) -> tuple[float, float]:
    """Metres east and north. Over the few kilometres between two nodes, the ground is flat."""
    east = math.radians(turn(start.lon, end.lon)) * math.cos(math.radians(start.lat + end.lat) / 2)
    return _EARTH_RADIUS * east, _EARTH_RADIUS * math.radians(end.lat - start.lat)
