"""The search with other numbers than its own."""

from contextlib import contextmanager
from functools import partial
from unittest import mock

from planner.backends import register_backend, registry
from planner.backends.search import SearchBackend
from planner.backends.search.tuning import Tuning


@contextmanager
def tuned(**parts):
    """Gives the name of a backend, which is registered for as long as the block lasts."""
    with mock.patch.dict(registry._listings):
        register_backend("tuned", partial(SearchBackend, Tuning(**parts)))
        yield "tuned"
