import json
import signal

import pytest
from hypothesis import given, settings

import planner
from planner.backends.search import SearchBackend
from tests.support import enumerator
from tests.support.machine import shared
from tests.support.strategies import yards


def assert_whole_front(yard, front, expected):
    assert front.complete
    assert [tuple(result.cost) for result in front] == sorted(map(tuple, expected))
    for result in front:
        assert result.status == "optimal"
        assert planner.check(yard, result).cost == result.cost


@given(yards(max_cuts=8))
def test_the_front_is_that_of_enumeration(yard):
    assert_whole_front(yard, planner.pareto_front(yard), enumerator.front(yard))


@given(yards())
@settings(max_examples=15)
def test_so_is_that_of_cpsat(yard):
    front = planner.pareto_front(yard, "cpsat", time_limit=None, workers=1)
    assert_whole_front(yard, front, enumerator.front(yard))


def test_matches_the_known_fronts():
    known = json.loads(shared("yards/fronts.json").read_text())
    for name, expected in known.items():
        yard = planner.read_yard(shared("yards") / name)
        assert_whole_front(yard, planner.pareto_front(yard), expected)


def test_under_a_time_limit_it_says_that_it_is_partial(hard_yard):
    front = planner.pareto_front(hard_yard, time_limit=2)
    assert not front.complete
    assert front.reason == "the front is partial: time ran out"
    costs = [tuple(result.cost) for result in front]
    assert costs == enumerator.non_dominated(costs) != []
    assert all(r.status == "feasible" and "partial" in r.reason for r in front)


def test_ctrl_c_keeps_what_was_found(hard_yard):
    def interrupt(count, seconds):
        if count:
            signal.raise_signal(signal.SIGINT)

    front = planner.pareto_front(hard_yard, time_limit=20, on_progress=interrupt)
    assert (front.complete, front.interrupted, len(front) > 0) == (False, True, True)


def test_a_crash_midway_keeps_what_was_found(steelworks, backend_that):
    def crash_under_caps(problem, run):
        if any(problem.caps):
            raise RuntimeError("out of luck")
        return SearchBackend().solve(problem, run)

    SearchBackend().prepare()
    front = planner.pareto_front(steelworks, backend_that(crash_under_caps, caps=True))
    assert not front.complete
    assert "out of luck" in front.reason
    assert front[0].cost == planner.solve(steelworks).cost


def test_a_backend_that_cannot_prove_is_refused(steelworks):
    with pytest.raises(planner.UnsupportedError, match="greedy cannot"):
        planner.pareto_front(steelworks, "greedy")
