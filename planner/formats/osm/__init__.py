"""A station's tracks from an OpenStreetMap file."""

from planner.formats.osm.layout import Layout
from planner.formats.osm.reader import find_yards, read_osm
from planner.formats.osm.survey import LikelyYard

__all__ = ["Layout", "LikelyYard", "find_yards", "read_osm"]
