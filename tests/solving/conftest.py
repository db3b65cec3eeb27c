import pytest

import planner
from planner.backends import Abilities, registry


@pytest.fixture
def backend_that(monkeypatch):
    """Registers a backend that does what the given function does, and returns its name."""

    def register(solve, **abilities):
        members = {
            "abilities": Abilities(**abilities),
            "version": lambda self: "1",
            "prepare": lambda self: None,
            "solve": lambda self, problem, run: solve(problem, run),
        }
        listing = registry.Listing(type("StandIn", (), members), "")
        monkeypatch.setitem(registry._listings, "stand-in", listing)
        return "stand-in"

    return register


@pytest.fixture(scope="session")
def hard_yard():
    """Far beyond proof, so only a limit or an interruption ends a run."""
    return planner.generate(wagons=1200, cuts=320, sidings=30, seed=1)
