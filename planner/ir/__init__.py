"""The yard as integers, and the facts that hold for every solver."""

from planner.ir.free.problem import FreeProblem
from planner.ir.free.rule import Rows, is_done
from planner.ir.trips.problem import Placement, Problem
from planner.ir.trips.rule import Clearing, Stacks, clearings, cost_of, split_pulls

__all__ = [
    "Clearing",
    "FreeProblem",
    "Placement",
    "Problem",
    "Rows",
    "Stacks",
    "clearings",
    "cost_of",
    "is_done",
    "split_pulls",
]
