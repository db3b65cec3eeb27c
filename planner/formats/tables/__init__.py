"""A yard as two tables, of tracks and of wagons, in CSV, TSV or XLSX."""

from planner.formats.tables.reader import read_tables

__all__ = ["read_tables"]
