import math
import time

import planner
from planner.backends import Run
from planner.ir.trips.lowering import lower


def test_times_are_measured_where_the_monotonic_clock_is_too_coarse_to_move(
    steelworks, monkeypatch
):
    monkeypatch.setattr(time, "monotonic", lambda: 5.0)
    result = planner.solve(steelworks, "greedy")
    assert result.status == "feasible"
    assert result.seconds > 0


def test_a_callers_own_deadline_stays_on_the_monotonic_clock(steelworks, monkeypatch):
    monkeypatch.setattr(time, "perf_counter", lambda: math.inf)
    problem = lower(steelworks, planner.Objective()).problem
    assert not Run(problem, deadline=time.monotonic() + 3600).stopped
