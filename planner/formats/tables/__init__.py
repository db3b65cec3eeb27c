"""A yard as two tables, of tracks and of wagons, in text files, workbooks or DataFrames."""

from planner.formats.tables.reader import read_tables

__all__ = ["read_tables"]
