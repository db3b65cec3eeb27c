"""Large neighbourhood search: any backend improves a plan of free working, part by part."""

from planner.backends.lns.backend import LnsBackend

__all__ = ["LnsBackend"]
