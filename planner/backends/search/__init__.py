"""The planner's own search, compiled by Numba."""

from planner.backends.search.backend import SearchBackend

__all__ = ["SearchBackend"]
