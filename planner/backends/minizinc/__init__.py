"""The MiniZinc model in `models/`, on any solver that MiniZinc has."""

from planner.backends.minizinc.backend import MiniZincBackend

__all__ = ["MiniZincBackend"]
