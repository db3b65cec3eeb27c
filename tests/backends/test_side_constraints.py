"""Both models under side constraints, against an enumeration of every short plan."""

import json
import subprocess
from fractions import Fraction

import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import planner
from tests.support import (
    day_strategies,
    dijkstra,
    enumerator,
    free_strategies,
    side,
    station_strategies,
    strategies,
)
from tests.support.machine import program

SHORT = 4
YARDS = {
    "trips": strategies.yards(),
    "tree": free_strategies.yards(3, 2),
    "station": station_strategies.stations(3, 2),
    "shift": station_strategies.shifts(3, 2),
    "day": day_strategies.days(),
}
each_sort = pytest.mark.parametrize("sort", YARDS)


@pytest.fixture(scope="module", params=["cpsat", "minizinc"])
def backend(request):
    if request.param == "minizinc":
        program("minizinc")
    return request.param


def drawn(data, sort, most):
    yard, working = data.draw(YARDS[sort]), "trips" if sort == "trips" else "free"
    told = side.stories(yard, working, most)
    assume(told and yard.cuts)
    return yard, working, told


def cpsat_answers(yard, folder, questions, **options):
    (path,) = planner.export(yard, folder / "model.txt", "cpsat", **options)
    model, solver, found = cp_model.CpModel(), cp_model.CpSolver(), set()
    model.proto.parse_text_format(path.read_text("utf-8"))
    model.clear_objective()
    named = {own.name: n for n, own in enumerate(model.proto.variables)}
    names = (f"{question}({json.dumps(about)[1:-1]})" for question, *about in questions)
    asked = [model.get_int_var_from_proto_index(named[name]) for name in names]
    solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False
    solver.parameters.cp_model_presolve = False
    while solver.solve(model) == cp_model.OPTIMAL:
        found.add(answers := tuple(map(solver.value, asked)))
        differs = [model.new_bool_var("") for _ in asked]
        for own, value, flag in zip(asked, answers, differs, strict=True):
            model.add(own != value).only_enforce_if(flag)
        model.add_bool_or(differs)
    return found


def minizinc_answers(yard, folder, questions, **options):
    model, data = planner.export(yard, folder, **options)
    asked = ", ".join(f"1 * {side.in_minizinc(*own)}" for own in questions)
    text = model.read_text("utf-8").replace("minimize value[stages]", "satisfy")
    model.write_text(f"{text}array[int] of var int: asked :: add_to_output = [{asked}];", "utf-8")
    command = [program("minizinc"), "--solver", "gecode", "-a", "--output-mode", "json"]
    *printed, end = subprocess.check_output([*command, model, data], text=True).split("-" * 10)
    assert end.strip() == "=========="
    return {tuple(json.loads(own)["asked"]) for own in printed}


@each_sort
@settings(max_examples=12, phases=[Phase.generate])
@given(data=st.data())
def test_an_export_of_all_plans_shows_each_as_it_is(backend, sort, tmp_path_factory, data):
    """So no rule or redundant bound cuts off a plan, and the view is right in the padding too."""
    yard, working, told = drawn(data, sort, SHORT)
    assume(len(told) <= 60)
    steps = len(yard.targets) if working == "trips" else SHORT
    questions = [own for own in side.facts(yard, steps) if own[0] != "has_kind" or yard.operations]
    questions += [("visits_to", track.id) for track in yard.station.dead_ends]
    options = {"working": working, "objective": "distance", "all_plans": True}
    per_minute = []
    if working == "free":
        options["horizon"] = SHORT
        questions += [("clock", step) for step in range(SHORT + 1)]

        def note(model, plan):
            per_minute.append(plan.ticks_per_minute)

        planner.solve(yard, "cpsat", working=working, constraints=note, horizon=SHORT, workers=1)
    answers = {"cpsat": cpsat_answers, "minizinc": minizinc_answers}[backend]
    assert answers(yard, tmp_path_factory.mktemp("model"), questions, **options) == {
        tuple(story.value(*q) * (per_minute[0] if q[0] == "clock" else 1) for q in questions)
        for story in told
    }


def rank(yard, working, objective, counts, penalty):
    if working == "trips":
        first, *later = enumerator.rank(objective, counts)
        return first + penalty, *later
    first, *later = dijkstra.rank(objective, counts, yard)
    # The enumeration counts in 500ths, and doubles any weights.
    return first + Fraction(penalty) * (1000 if isinstance(objective, dict) else 500), *later


@each_sort
@settings(max_examples=25, phases=[Phase.generate])
@given(data=st.data(), rng=st.randoms(use_true_random=True))
def test_the_verdict_is_that_of_the_plans_that_keep_the_constraints(backend, sort, data, rng):
    yard, working, told = drawn(data, sort, SHORT + 2)
    objective = data.draw(
        strategies.objectives
        if sort == "trips"
        else free_strategies.objectives | st.sampled_from([("late", "minutes"), ("finish",)])
    )
    best = min(told, key=lambda story: rank(yard, working, objective, story.counts, 0))
    rule = side.random_rule(rng, yard, working, told, best)
    limits = {} if sort == "trips" else {"horizon": SHORT + 1}
    result = planner.solve(
        yard,
        backend,
        working=working,
        objective=objective,
        constraints=rule.for_cpsat if backend == "cpsat" else rule.for_minizinc,
        least_penalty=rng.choice([None, rule.least_penalty, rule.least_penalty]),
        time_limit=None,
        workers=1,
        **limits,
    )
    kept = [
        (rank(yard, working, objective, story.counts, rule.paid(story)), story)
        for story in filter(rule.allows, told)
    ]
    if result.status in ("feasible", "unknown"):
        assert working == "free"
        assert result.horizon >= SHORT + 1
        assert result.bound is not None
        if rule.penalty is None:
            assert all(rank(yard, working, objective, result.bound, 0) <= own for own, _ in kept)
        kept = [(own, story) for own, story in kept if story.counts[0] <= SHORT + 1]
    if result.plan is None:
        assert (kept, result.status) == ([], "infeasible" if sort == "trips" else "unknown")
        return
    assert (result.penalty is None) == (rule.penalty is None)
    found = rank(yard, working, objective, result.cost, result.penalty or 0)
    assert found == min(own for own, _ in kept)
    saved = planner.result_from_dict(result.to_dict())
    route = [visit.to for visit in planner.check(yard, saved).visits]
    assert route in (
        [track for frame in story.frames for track in frame.visited]
        for own, story in kept
        if own == found
    )
