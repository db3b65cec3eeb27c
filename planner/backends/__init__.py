"""Adapters from the IR to solvers, and all that is needed to write another."""

from planner.backends.protocol import Abilities, Backend, Verdict
from planner.backends.registry import register_backend
from planner.backends.run import Run

__all__ = ["Abilities", "Backend", "Run", "Verdict", "register_backend"]
