"""Adapters from the IR to solvers, and all that is needed to write another."""

from planner.backends.protocol import Abilities, Backend, FreeBackend, Verdict
from planner.backends.registry import register_backend
from planner.backends.run import Run

__all__ = ["Abilities", "Backend", "FreeBackend", "Run", "Verdict", "register_backend"]
