"""The models, their exports and `lns` under safety rules."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import planner
from planner import AnyOrder, Apart, Cut, Track, Train, Yard
from tests.backends.test_free_models import (
    SHORT,
    assert_has_just_the_lean_plans,
    backend,  # noqa: F401
    lowered,
    solve,
)
from tests.backends.test_lns import assert_parts_fit
from tests.exporting.test_free_export import printed, replayed_cost
from tests.support import dijkstra, station_strategies
from tests.support.lean_plans import lean_plans
from tests.support.safety_strategies import safe_stations, safe_trees

tiny = safe_trees(max_cuts=4, max_sidings=2) | safe_stations(max_cuts=3, max_sidings=2)
few = settings(max_examples=settings().max_examples // 5)


@few
@given(yard=tiny)
def test_the_solutions_are_just_the_lean_plans(backend, tmp_path_factory, yard):  # noqa: F811
    job = lowered(yard)
    assume(not job.hopeless and any(lean_plans(job, SHORT)))
    assert_has_just_the_lean_plans(yard, backend, tmp_path_factory.mktemp("model"))


@pytest.mark.parametrize("head", ["near", "far"])
@pytest.mark.parametrize("other", ["locomotive", "tail", "acid"])
def test_so_are_they_for_a_train_made_up_from_either_end(backend, tmp_path, head, other):  # noqa: F811
    tracks = [Track("west", 200), Track("loop", 100, parent="west")]
    tracks += [Track(name, 50, parent="west", capacity=3, use="siding") for name in "AG"]
    tracks += [Track("east", 200, parent=["A", "G", "loop"], use="running")]
    cuts = [Cut("gas", 1, classes="gas"), Cut("acid", 1, classes="acid"), Cut("flat", 1)]
    trains = [Train("T", [AnyOrder(cuts)], head=head)]
    yard = Yard(tracks, "G", {"A": cuts}, trains, apart=[Apart("gas", other, 1, in_="train")])
    assert assert_has_just_the_lean_plans(yard, backend, tmp_path, most=4)


@few
@given(yard=tiny, objective=station_strategies.objectives_of_a_shift)
def test_its_claims_hold(backend, yard, objective):  # noqa: F811
    assume(not lowered(yard).hopeless)
    dijkstra.assert_sound(yard, objective, solve(yard, backend, most=6, objective=objective))


@settings(max_examples=settings().max_examples // 10)
@given(tiny)
def test_an_export_keeps_the_rules(tmp_path_factory, yard):
    best = dijkstra.Job(yard).best(["minutes"])
    assume(best and 0 < len(best[1].visits) <= 6)
    text = printed(yard, tmp_path_factory.mktemp("model"), objective="minutes", horizon=6)
    assert dijkstra.rank(["minutes"], replayed_cost(yard, text), yard) == best[0]


@few
@given(tiny, st.randoms(use_true_random=True))
def test_a_part_of_any_plan_is_a_job_that_its_visits_solve(yard, rng):
    job = lowered(yard)
    assume(not job.hopeless and (plans := [plan for plan in lean_plans(job, 4) if plan]))
    assert_parts_fit(job, rng.choice(plans), rng, 5)


@settings(max_examples=settings().max_examples // 10)
@given(tiny)
def test_the_claims_of_lns_hold(yard):
    assume(planner.solve(yard, "greedy").plan)
    result = planner.solve(yard, "lns:cpsat", objective="minutes", workers=1, time_limit=1)
    dijkstra.assert_sound(yard, ["minutes"], result)
