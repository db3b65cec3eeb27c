"""A limit on work makes a run repeat, so the quality of plans can be checked with no clock."""

import logging

import pytest

import planner
from planner.backends.crew.assignment import assign, strategies
from planner.backends.search.compiling import load_kernels
from planner.backends.search.free.beam_pass import BeamPass
from planner.backends.search.free.heuristic import BeamTables
from planner.backends.search.free.weights import weights_for
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.lowering import lower
from planner.ir.free.rule import after, is_done


def solve(yard, work, **options):
    return planner.solve(yard, work_limit=work, time_limit=None, workers=1, **options)


@pytest.mark.parametrize(
    ("working", "arguments"),
    [
        ("trips", {"wagons": 1000, "sidings": 20}),
        ("free", {"wagons": 150, "shift": True, "max_pull": 20}),
        ("free", {"wagons": 150, "shape": "mixed", "timetable": True, "max_pull": 20}),
    ],
)
def test_one_worker_and_a_seed_give_the_same_plan(working, arguments):
    yard = planner.generate(**arguments)
    first = solve(yard, 0.5, working=working, seed=3)
    # A watcher holds the search up, as a busy machine would.
    second = solve(yard, 0.5, working=working, seed=3, on_plan=lambda _: sum(range(10**6)))
    assert first.status == "feasible"
    assert first.plan == second.plan
    less = solve(yard, 0.001, working=working, seed=3)
    assert less.plan is None or first.objective.rank(first.cost) < first.objective.rank(less.cost)


def test_a_time_limit_that_comes_first_is_told(caplog):
    with caplog.at_level(logging.WARNING, "planner"):
        planner.solve(planner.generate(wagons=300, shift=True), work_limit=10**6, time_limit=1)
    assert "the time limit came before the work limit" in caplog.text


def test_a_backend_that_cannot_count_its_work_refuses():
    with pytest.raises(planner.UnsupportedError, match="cpsat cannot keep a work limit"):
        planner.solve(planner.generate(wagons=6), "cpsat", work_limit=1)


@pytest.mark.parametrize("limit", [-1, "much", float("nan")])
def test_a_bad_limit_is_refused(limit):
    with pytest.raises(planner.InputError, match="work_limit"):
        planner.solve(planner.generate(wagons=6), work_limit=limit)


RECORDED = {
    2: (2, 390),
    7: (2, 315),
    1: (3, 235),
    6: (3, 310),
    0: (4, 400),
    8: (4, 285),
    5: (5, 480),
    10: (5, 700),
}
"""By seed: the zones of the station, and the minutes of the search plus at most 10%."""


@pytest.mark.parametrize("seed", RECORDED)
def test_a_station_of_several_zones_gets_a_sound_plan(seed):
    yard = planner.generate(
        wagons=150, sidings=16, fill=0.45, shape="zones", shift=True, max_pull=20, seed=seed
    )
    zones, most_minutes = RECORDED[seed]
    crew, found = planner.solve(yard, "greedy"), solve(yard, 1)
    problem = lower(yard, found.objective).problem
    assert len(set(problem.zones.of(1).tolist())) == zones
    assert found.cost.minutes <= most_minutes < crew.cost.minutes < 2.5 * most_minutes


def price_of_passes(shape, all_zones=False, **tuning):
    """Of one pass on each of forty generated yards."""
    total = 0
    for seed in range(40):
        yard = planner.generate(
            wagons=160, sidings=10, shape=shape, shift=True, max_pull=30, seed=seed
        )
        problem = lower(yard, planner.Objective(["minutes"])).problem
        choices = assign(problem, strategy=strategies(problem)[0]._replace(all_zones=all_zones))
        tables = BeamTables(choices, FreeTuning(**tuning))
        beam = BeamPass(tables, weights_for(problem), 400, 200)
        assert beam.work(2**60)
        assert beam.done
        total += problem.rank(after(problem, beam.plan()).cost)[0]
    return total


@pytest.mark.parametrize("shape", ["ladder", "through"])
def test_the_handicap_within_a_family_gives_better_plans(shape):
    load_kernels("free" if shape == "ladder" else "free.extended")
    assert price_of_passes(shape) < price_of_passes(shape, handicap=0)


def test_both_ends_of_through_sidings_give_better_plans_than_one():
    load_kernels("free.extended")
    assert price_of_passes("through", all_zones=True) < price_of_passes("through")


@pytest.mark.parametrize("shape", ["ladder", "mixed"])
def test_a_pass_for_a_late_order_stops_at_its_least_late_state(shape):
    yard = planner.generate(wagons=240, sidings=14, shape=shape, timetable=True, slack=0.3)
    problem = lower(yard, solve(yard, 0.1).objective).problem
    beam = BeamPass(BeamTables(assign(problem), FreeTuning()), weights_for(problem), 30, 400)
    while (plan := beam.least_late([0])) is None:
        assert not beam.work(1)
    while not beam.work(10**6):
        pass
    assert 0 < after(problem, plan).lateness[0] <= after(problem, beam.plan()).lateness[0]
    assert not is_done(problem, after(problem, plan))
