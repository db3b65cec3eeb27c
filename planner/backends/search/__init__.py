"""The planner's own search: branch and bound for proofs, and annealing for good plans early."""

from planner.backends.search.backend import SearchBackend

__all__ = ["SearchBackend"]
