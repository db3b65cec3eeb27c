"""Says why a yard has no plan, and what would give it one."""

from planner.solving.explaining.explain import explained

__all__ = ["explained"]
