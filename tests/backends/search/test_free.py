"""The search of free working, against a plain search of all states."""

from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from tests.support import dijkstra, free_strategies


def solve(yard, objective="minutes", **options):
    options = {"time_limit": None, "workers": 1, **options}
    return planner.solve(yard, working="free", objective=objective, **options)


@settings(max_examples=2 * settings().max_examples)
@given(free_strategies.yards(max_cuts=4), free_strategies.objectives, st.sampled_from([1, 1, 2]))
def test_it_agrees_with_dijkstra(yard, objective, workers):
    dijkstra.assert_exact(yard, objective, solve(yard, objective, workers=workers))
