"""A compact model of the trips and stacks on CP-SAT."""

from planner.backends.cpsat.backend import CpSatBackend

__all__ = ["CpSatBackend"]
