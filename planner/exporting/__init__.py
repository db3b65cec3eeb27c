"""Writes a yard as a model for another program to solve."""

from planner.exporting.writing import export

__all__ = ["export"]
