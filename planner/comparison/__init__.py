"""Yards x backends x seeds, each run in a process of its own."""

from planner.comparison.campaign import Comparison, compare
from planner.comparison.conflicts import Conflict
from planner.comparison.rows import Outcome, Row

__all__ = ["Comparison", "Conflict", "Outcome", "Row", "compare"]
