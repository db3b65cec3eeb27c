"""Solves in a process of its own, for a solver that does not stop when it is asked to."""

from planner.backends.apart.process import solve_apart

__all__ = ["solve_apart"]
