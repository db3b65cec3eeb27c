"""Says why a yard has no plan, and what would give it one."""

from planner.solving.explaining.explain import explained
from planner.solving.explaining.words import language

__all__ = ["explained", "language"]
