"""The yard as integers, and the facts that hold for every solver."""

from planner.ir.trips.problem import Placement, Problem
from planner.ir.trips.rule import Clearing, Stacks, clearings, cost_of, split_pulls

__all__ = ["Clearing", "Placement", "Problem", "Stacks", "clearings", "cost_of", "split_pulls"]
