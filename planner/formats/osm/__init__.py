"""A station's tracks from an OpenStreetMap file."""

from planner.formats.osm.layout import Layout
from planner.formats.osm.likely_stations import LikelyStation
from planner.formats.osm.likely_yards import LikelyYard
from planner.formats.osm.reader import find_stations, find_yards, read_osm, read_osm_station

__all__ = [
    "Layout",
    "LikelyStation",
    "LikelyYard",
    "find_stations",
    "find_yards",
    "read_osm",
    "read_osm_station",
]
