"""The search of free working, against a plain search of all states."""

import csv
import math
import signal
import subprocess
import sys

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import planner
from planner import Cut, FreePlan, Track, Train, Yard
from planner.backends import Run
from planner.backends.crew.assignment import assign
from planner.backends.search.free import window
from planner.backends.search.free.finishing import Finisher
from planner.backends.search.free.improver import Improver
from planner.backends.search.free.polishing import polished
from planner.backends.search.free.weights import TUNED, weights_for
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.lowering import lower
from tests.fixtures import FREE_YARD
from tests.support import dijkstra, free_strategies, strategies
from tests.support.machine import shared
from tests.support.tuned import tuned

tiny_yards = free_strategies.yards(max_cuts=4)


def solve(yard, objective="minutes", **options):
    options = {"time_limit": None, "workers": 1, **options}
    return planner.solve(yard, working="free", objective=objective, **options)


def shift(wagons=120, **options):
    return planner.generate(wagons=wagons, shift=True, max_pull=20, **options)


@given(tiny_yards, free_strategies.objectives, st.sampled_from([1, 1, 2]))
def test_it_agrees_with_dijkstra(yard, objective, workers):
    dijkstra.assert_exact(yard, objective, solve(yard, objective, workers=workers))


@given(tiny_yards, free_strategies.objectives)
def test_the_proof_alone_agrees_too_where_it_puts_children_off(yard, objective):
    with (
        pytest.MonkeyPatch.context() as patch,
        tuned(free=FreeTuning(most_cuts_opened_whole=0)) as name,
    ):
        patch.setattr(Improver, "work", lambda _: 10**15)
        dijkstra.assert_exact(yard, objective, solve(yard, objective, backend=name))


@settings(max_examples=30)
@given(tiny_yards, free_strategies.objectives, st.integers(60, 400))
def test_a_proof_that_runs_out_of_memory_leaves_a_true_bound(yard, objective, nodes):
    with tuned(free=FreeTuning(proof_bytes=120 * nodes)) as name:
        dijkstra.assert_sound(yard, objective, solve(yard, objective, backend=name, work_limit=0.2))


@settings(max_examples=20)
@given(strategies.yards(max_cuts=5, max_sidings=3))
def test_a_plan_of_trips_is_a_start_that_is_never_lost(yard):
    trips = planner.solve(yard, "greedy").plan
    assume(trips is not None)
    as_visits = planner.replay(yard, FreePlan(planner.replay(yard, trips).visits))
    assert solve(yard, start=trips, time_limit=0).cost.minutes <= as_visits.cost.minutes


@pytest.mark.parametrize(("objective", "column"), [("minutes",) * 2, ("visits", "fewest_visits")])
def test_it_proves_the_tiny_yards(objective, column):
    folder = shared("free")
    rows = csv.DictReader((folder / "expected.csv").read_text().splitlines())
    for row in (row for row in rows if row["file"].startswith("tiny")):
        result = solve(planner.read_yard(folder / row["file"]), objective)
        assert result.status == row["status"], row["file"]
        assert not result.cost or getattr(result.cost, objective) == float(row[column]), row["file"]


def test_other_timing_gives_another_plan():
    tracks = [Track("entry", 0), Track("far", 1000, parent="entry")]
    tracks += [
        Track(name, 0, parent="far" if name == "G" else "entry", capacity=60) for name in "GAB"
    ]
    yard = Yard(tracks, "G", {"A": [Cut("aside", 40), Cut("due", 1)]}, [Train("T", ["due"])])
    assert solve(yard).cost == planner.FreeCost(4, 41, 2000, 26.05)
    assert solve(yard, speed=100, wagon_minutes=0).cost == planner.FreeCost(3, 81, 3000, 10.8)


def test_one_worker_with_a_seed_repeats_a_proved_plan():
    yard = planner.generate(wagons=20, cuts=9, sidings=4, max_pull=12)
    first, second = (solve(yard, seed=3, time_limit=600) for _ in range(2))
    assert (first.status, first.plan) == ("optimal", second.plan)


@pytest.mark.parametrize("workers", [1, 2])
def test_plans_get_better_until_ctrl_c_which_keeps_the_best(workers):
    yard, seen = shift(), []
    crew = solve(yard, backend="greedy").cost.minutes

    def interrupt_once_ahead(result):
        seen.append(result.cost.minutes)
        if result.cost.minutes < 0.9 * crew:
            signal.raise_signal(signal.SIGINT)

    result = solve(yard, workers=workers, on_plan=interrupt_once_ahead)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert seen == sorted(set(seen), reverse=True)
    assert seen[0] == crew
    assert 0 < result.bound.minutes < result.cost.minutes <= seen[-1]


def test_no_time_proves_nothing():
    assert solve(shift(), time_limit=0).status == "unknown"


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
def test_no_visit_of_a_polished_plan_can_be_left_out(seed):
    yard = shift(60, seed=seed)
    lowered = lower(yard, planner.Objective(["minutes"]))
    crew = solve(yard, backend="greedy")
    *_, (_, plan) = polished(lowered.problem, lowered.placement(crew.plan), FreeTuning())
    visits = lowered.plan(plan).visits
    assert planner.replay(yard, FreePlan(visits)).cost.minutes < crew.cost.minutes
    for left_out in range(len(visits)):
        with pytest.raises(planner.PlanError):
            planner.replay(yard, FreePlan(visits[:left_out] + visits[left_out + 1 :]))


@given(free_strategies.yards(max_cuts=8, max_sidings=4))
def test_polishing_keeps_every_rule(yard):
    crew = solve(yard, backend="greedy")
    assume(crew.plan is not None)
    lowered = lower(yard, crew.objective)
    slices = polished(lowered.problem, lowered.placement(crew.plan), FreeTuning())
    for plan in {plan for _, plan in slices}:
        assert planner.replay(yard, lowered.plan(plan)).cost.minutes <= crew.cost.minutes


@pytest.mark.parametrize(("working", "other"), [("free", "trips"), ("trips", "free")])
def test_one_way_of_working_loads_no_kernel_of_the_other(working, other, steelworks_path):
    script = (
        "import sys, planner\n"
        f"from planner.backends.search.compiling import _parts\nPARTS = _parts({other!r})\n"
        "print(planner.solve(planner.read_yard(sys.argv[1])).working)\n"
        "print(sum(len(k.signatures) for _, kernels in PARTS.values() for k in kernels))"
    )
    command = [sys.executable, "-c", script, FREE_YARD if working == "free" else steelworks_path]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    assert (ran.stdout.split(), ran.stderr) == ([working, "0"], "")


@pytest.mark.parametrize("by_kind", [True, False])
def test_a_long_job_is_searched_a_few_trains_at_a_time(by_kind):
    tuning = FreeTuning(most_cuts_whole=0, wagons_in_window=1)
    yard = planner.generate(wagons=400, sidings=16, shift=by_kind, max_pull=30)
    lowered = lower(yard, planner.Objective(["minutes"]))
    problem, run = lowered.problem, Run(lowered.problem, deadline=math.inf)
    assert len(window.window(problem, tuning).leaving) == 2 < len(problem.leaving)
    finisher = Finisher(problem, run, tuning)
    for _ in finisher.by_beam((), assign(problem), weights_for(problem), 100):
        pass
    found = planner.replay(yard, lowered.plan(run.best.placement))
    assert found.cost.minutes < solve(yard, backend="greedy").cost.minutes


def test_the_weights_of_a_shift_pass_from_the_short_to_the_long_as_it_grows():
    def weights(wagons):
        yard = shift(wagons, cuts=wagons // 3)
        return weights_for(lower(yard, planner.Objective(["minutes"])).problem)

    short, long, between = TUNED["shift"], TUNED["long_shift"], weights(360)
    assert weights(90) == pytest.approx(short)
    assert weights(1500) == pytest.approx(long)
    assert all(
        min(short[name], long[name]) < weight < max(short[name], long[name])
        for name, weight in between.items()
        if short[name] != long[name]
    )
