"""A station's tracks from an OpenStreetMap file."""

from planner.formats.osm.layout import Layout
from planner.formats.osm.likely_yards import LikelyYard
from planner.formats.osm.reader import find_yards, read_osm

__all__ = ["Layout", "LikelyYard", "find_yards", "read_osm"]
