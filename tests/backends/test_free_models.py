"""The models of free working on CP-SAT and MiniZinc, and the horizon that they share."""

import json
import math
import subprocess
from importlib import import_module
from unittest import mock

import attrs
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import planner
from planner import (
    Apart,
    Arrival,
    Cut,
    Locomotive,
    Objective,
    OfKind,
    Operation,
    Timing,
    Track,
    Train,
    Yard,
)
from planner.backends import Run, Verdict, deepening, memory
from planner.backends.cpsat.free.day_model import free_model
from planner.backends.minizinc.data import Ranges, objective_data
from planner.backends.minizinc.free_data import job_data, read_plan
from planner.backends.minizinc.sources import visits_model
from planner.backends.registry import load_backend
from planner.backends.run import Incumbent
from planner.ir.free import horizon
from planner.ir.free.horizon import Horizon, LowerBounds
from planner.ir.free.lowering import lower
from tests.support import day_strategies, dijkstra, free_strategies, station_strategies
from tests.support.lean_plans import in_one_order, lean_plans
from tests.support.machine import program, shared

SHORT = 5
EXAMPLES = 16
SHIFT = ("late", "finish", "minutes")
small_yards = free_strategies.yards(max_cuts=4, max_sidings=2)
stations = station_strategies.stations(max_cuts=3, max_sidings=2)
shifts = station_strategies.shifts(max_cuts=3, max_sidings=2)
days = day_strategies.days() | day_strategies.days() | day_strategies.paused()


@pytest.fixture(params=["cpsat", "minizinc"], scope="module")
def backend(request):
    if request.param == "minizinc":
        program("minizinc")
    return request.param


def lowered(yard, objective="minutes"):
    return lower(yard, Objective.of(objective, yard.timing or Timing()))


def solve(yard, backend, most=12, **options):
    """A cap on the horizon, in place of a time limit, ends the runs that no proof ends."""
    # Loaded for the first time under the patch, these would keep the cap for all later tests.
    for module in ("planner.solving.side", "planner.exporting.horizons"):
        import_module(module)
    with mock.patch.object(horizon, "MOST_VISITS", most):
        return planner.solve(yard, backend, working="free", time_limit=None, workers=1, **options)


def fan(stock, trains, room=9, **approach):
    """Each track lies so many metres from the entry."""
    tracks = [Track("entry", 0)]
    for name, metres in approach.items():
        tracks.append(Track(f"to {name}", metres, parent="entry"))
        tracks.append(Track(name, 0, parent=f"to {name}", capacity=room))
    cuts = {track: [Cut(name, 1, kind=name[0]) for name in own] for track, own in stock.items()}
    return Yard(tracks, "G", cuts, trains)


def cpsat_plans(problem, folder, most):
    model, found = free_model(problem, Horizon(0, most)), {}
    counts = [model.value([0] * index + [1]) for index in range(problem.counts)]

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found[model.plan(self.boolean_value)[0]] = tuple(map(self.value, counts))

    solver = cp_model.CpSolver()
    # What a separation rule is owed has some slack, which would repeat each plan many times over.
    solver.parameters.enumerate_all_solutions = not problem.string_gaps
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    named = [n for n, own in enumerate(model.cp.proto.variables) if own.name]
    choices = list(map(model.cp.get_bool_var_from_proto_index, named))
    status = solver.solve(model.cp, Collector())
    while status == cp_model.OPTIMAL and problem.string_gaps:
        model.cp.add_bool_or([~own if solver.value(own) else own for own in choices])
        status = solver.solve(model.cp, Collector())
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return found


def minizinc_plans(problem, folder, most):
    model = visits_model(problem).replace("minimize value[stages]", "satisfy")
    ranges = Ranges.within(problem, Horizon(0, most))
    objective = objective_data(ranges, [(0,) * problem.counts], [0])
    data = job_data(problem, shortest_first=False) + objective
    (folder / "all.mzn").write_text(model + data)
    command = [program("minizinc"), "--solver", "gecode", "-a", "--output-mode", "json", "all.mzn"]
    *printed, end = subprocess.check_output(command, cwd=folder, text=True).split("----------")
    assert end.strip() in ("==========", "=====UNSATISFIABLE=====")
    return {read_plan(problem, plan): tuple(plan["cost"]) for plan in map(json.loads, printed)}


def assert_has_just_the_lean_plans(yard, backend, folder, most=SHORT):
    job = lowered(yard)
    found = {"cpsat": cpsat_plans, "minizinc": minizinc_plans}[backend](job.problem, folder, most)
    assert {in_one_order(plan): cost for plan, cost in found.items()} == lean_plans(job, most)
    return found


@settings(max_examples=30)
@given(yard=small_yards)
def test_the_solutions_are_just_the_lean_plans(backend, tmp_path_factory, yard):
    """So no rule is missing, no redundant bound rules out a plan, and each cost is right."""
    assume(not lowered(yard).hopeless)
    assert_has_just_the_lean_plans(yard, backend, tmp_path_factory.mktemp("model"))


@settings(max_examples=EXAMPLES)
@given(yard=stations | shifts)
def test_so_are_they_on_any_station_and_against_the_clock(backend, tmp_path_factory, yard):
    job = lowered(yard)
    assume(not job.hopeless and any(lean_plans(job, SHORT)))
    assert_has_just_the_lean_plans(yard, backend, tmp_path_factory.mktemp("model"))


@settings(max_examples=EXAMPLES)
@given(yard=stations | shifts, objective=station_strategies.objectives_of_a_shift, data=st.data())
def test_longer_plans_are_not_ruled_out_if_one_is_better(backend, yard, objective, data):
    assert_keeps_a_better_longer_plan(
        backend, yard, objective, data.draw(st.integers(1, SHORT - 1))
    )


def assert_keeps_a_better_longer_plan(backend, yard, objective, visits, most=SHORT):
    job = lowered(yard, objective)
    assume(not job.hopeless and job.problem.is_extended)
    longer = [cost for cost in lean_plans(job, most).values() if cost[0] > visits]
    assume(longer and LowerBounds(job.problem).fewest <= visits + 1)
    # The least step worse than the best of them, in the last stage that it can be.
    best = [int(count) for count in min(longer, key=job.problem.rank)]
    worse = [(*best[:i], best[i] + 1, *best[i + 1 :]) for i in range(len(best))]
    rank = job.problem.rank
    known = min((cost for cost in worse if rank(cost) > rank(best)), key=rank)
    run = Run(job.problem, deadline=math.inf, start=Incumbent((), known, 0))

    def ask(problem, run, require_room, search, rules_out):
        return rules_out(visits, run)

    with mock.patch(f"planner.backends.{backend}.backend.deepen", ask):
        assert load_backend(backend)[1].solve_free(job.problem, run) is False
    assert run.best.cost == known


@settings(max_examples=EXAMPLES // 2)
@given(
    yard=stations | shifts, objective=station_strategies.objectives_of_a_shift, own=st.booleans()
)
def test_its_claims_hold_on_any_station_and_against_the_clock(backend, yard, objective, own):
    assume(not lowered(yard).hopeless)
    start = None if own else planner.solve(yard, "greedy", working="free").plan
    result = solve(yard, backend, most=6, objective=objective, start=start)
    dijkstra.assert_sound(yard, objective, result)
    assert result.plan is None or result.reason is None


@settings(max_examples=2 * EXAMPLES)
@given(yard=days)
def test_the_solutions_for_a_day_are_just_its_lean_plans(backend, tmp_path_factory, yard):
    job = lowered(yard)
    assume(not job.hopeless and 0 < len(lean_plans(job, SHORT - 1)) < 100)
    assert_has_just_the_lean_plans(yard, backend, tmp_path_factory.mktemp("model"), SHORT - 1)


@settings(max_examples=EXAMPLES)
@given(yard=days, objective=day_strategies.objectives, visits=st.integers(1, SHORT - 2))
def test_nor_is_a_better_longer_plan_of_a_day_ruled_out(backend, yard, objective, visits):
    assert_keeps_a_better_longer_plan(backend, yard, objective, visits, SHORT - 1)


@settings(max_examples=EXAMPLES // 2)
@given(yard=days, objective=day_strategies.objectives, own=st.booleans())
def test_it_finds_the_best_plan_of_a_day(backend, yard, objective, own):
    best = dijkstra.job_of(yard).best(objective)
    assume(best and len(best[1].visits) <= SHORT)
    start = None if own else planner.solve(yard, "greedy").plan
    result = solve(yard, backend, most=SHORT + 1, objective=objective, start=start)
    assert dijkstra.rank(objective, result.cost, yard) == best[0]
    assert result.reason is None
    dijkstra.assert_sound(yard, objective, result)


@pytest.mark.parametrize("name", ["03", "13", "22", "33"])
def test_it_proves_tiny_days(backend, name):
    yard = planner.read_yard(shared(f"day/tiny/{name}.json"))
    dijkstra.assert_exact(yard, day_strategies.DAY, solve(yard, backend))


def test_a_day_may_need_no_visit(backend):
    yard = attrs.evolve(
        fan({"A": []}, [], G=10, A=20),
        arrivals=[Arrival("in", 5, ["A"], [Cut("a", 1, stops=["loading"])])],
        operations=[Operation("loading", ["A"], 30)],
        trains=[Train("out", ["a"], from_=["A"], due=20)],
    )
    result = solve(yard, backend)
    assert (result.status, result.cost.visits, result.cost.late) == ("optimal", 0, 15)


def test_an_event_keeps_two_visits_to_one_end_apart(backend):
    yard = attrs.evolve(
        fan({"A": []}, [], room=1, G=10, A=20),
        locomotive=Locomotive("A", [Cut(name, 1, stops=["loading"]) for name in "ab"]),
        operations=[Operation("loading", ["A"], 30)],
        trains=[Train(name, [name], from_=["A"]) for name in "ab"],
    )
    result = solve(yard, backend)
    assert [visit.to for visit in result.plan.visits] == ["A", "A"]
    dijkstra.assert_exact(yard, day_strategies.DAY, result)


def test_a_train_that_is_sent_has_its_head_at_the_exit_of_its_track(backend, tmp_path):
    """It keeps the rule only from the spur, though the locomotive may be at the far end of A."""
    tracks = [Track("west", 200), Track("G", 0, parent="west", capacity=3)]
    tracks += [Track("A", 0, parent="west", capacity=3, use="siding")]
    tracks += [Track("spur", 0, capacity=3, use="siding")]
    tracks += [Track("east", 200, parent=["A", "spur"], use="running")]
    yard = Yard(
        tracks,
        "G",
        {"A": [Cut("gas", 1, classes="gas"), Cut("flat", 1)]},
        [Train("out", ["flat", "gas"], from_=["A", "spur"])],
        locomotive=Locomotive("A", end="far"),
        apart=[Apart("gas", "locomotive", 1, in_="train")],
    )
    found = assert_has_just_the_lean_plans(yard, backend, tmp_path, 3)
    assert min(cost[0] for cost in found.values()) == 2


def test_a_plan_that_is_late_is_proved_best(backend):
    """No count of visits bounds lateness, so this takes the model of a longer plan's start."""
    yard = fan({"A": ["a", "b"], "B": []}, [Train("1", ["a", "b"], due=5)], G=10, A=20, B=40)
    result = solve(yard, backend)
    assert result.cost.late > 0
    assert LowerBounds(lowered(yard, SHIFT).problem).enough_for(result.cost) is None
    dijkstra.assert_exact(yard, SHIFT, result)


def test_a_visit_is_made_and_undone_where_there_is_no_other_way(backend):
    """No route joins A and G, but each has one to B."""
    tracks = [Track(name, 100, use="running") for name in ("west", "north")]
    tracks += [
        Track("A", 0, parent="west", capacity=2),
        Track("B", 0, parent=["west", "north"], capacity=1),
        Track("G", 0, parent="north", capacity=2),
    ]
    stock = {"A": [Cut("a", 1)], "B": [Cut("b", 1, only_on=["B"])]}
    yard = Yard(tracks, "G", stock, [Train("1", ["a"])])
    result = solve(yard, backend)
    assert [visit.to for visit in result.plan.visits] == list("BBABBG")
    dijkstra.assert_exact(yard, ["minutes"], result)


def test_a_visit_is_made_and_undone_to_wait_near_a_track_that_opens_later(backend):
    tracks = [Track("entry", 0), Track("lead", 2000, parent="entry")]
    tracks += [
        Track("G", 0, parent="entry", capacity=1),
        Track("A", 0, parent="lead", capacity=1, opens=30),
        Track("B", 0, parent="lead", capacity=1),
    ]
    stock = {"A": [Cut("a", 1)], "B": [Cut("b", 1, only_on=["B"])]}
    yard = Yard(tracks, "G", stock, [Train("1", ["a"])], max_pull=1)
    result = solve(yard, backend)
    assert [visit.to for visit in result.plan.visits] == list("BBAG")
    dijkstra.assert_exact(yard, SHIFT, result)


@pytest.mark.parametrize(
    "trains",
    [
        [Train("1", [OfKind("f", 1), "t", OfKind("f", 1)])],
        [Train("1", [OfKind("f", 1)]), Train("2", []), Train("3", [OfKind("f", 1)])],
        [Train("1", [OfKind("f", 1)]), Train("2", [OfKind("f", 1), "t"], track=["G", "B"])],
    ],
)
def test_one_kind_may_fill_several_blocks(backend, tmp_path, trains):
    yard = fan({"A": ["f1", "t"], "B": ["f2"]}, trains, G=10, A=20, B=40)
    assert assert_has_just_the_lean_plans(yard, backend, tmp_path)


@settings(max_examples=12)
@given(yard=small_yards, objective=free_strategies.objectives, from_a_plan=st.booleans())
def test_it_proves_the_optimum_where_a_horizon_is_enough(backend, yard, objective, from_a_plan):
    start = planner.solve(yard, "greedy", working="free").plan if from_a_plan else None
    result = solve(yard, backend, most=8, objective=objective, start=start)
    dijkstra.assert_sound(yard, objective, result)
    assert result.plan is None or result.reason is None
    if result.cost is None:
        assert result.status == "infeasible" or result.bound.visits > 0
    elif LowerBounds(lowered(yard, objective).problem).enough_for(result.cost) in range(9):
        assert result.status == "optimal"


def test_it_goes_past_the_fewest_visits_for_fewer_minutes(backend):
    """Two visits to the far siding are one too many, even if sparing that takes two near ones."""
    trains = [Train("1", ["a", "b"])]
    yard = fan({"A": ["a", "b", "x"], "B": []}, trains, G=0, A=1000, B=100)
    quickest, shortest = (solve(yard, backend, objective=name) for name in ("minutes", "visits"))
    assert quickest.cost.visits > shortest.cost.visits
    dijkstra.assert_exact(yard, ["minutes"], quickest)


def test_a_horizon_with_no_plan_is_only_a_bound(backend):
    yard = attrs.evolve(fan({"A": ["a", "b"]}, [Train("1", ["b", "a"])], 2, G=5, A=5), max_pull=1)
    assert dijkstra.optimum(yard, ["visits"]) is None
    result = solve(yard, backend, most=6, objective="visits")
    assert (result.status, result.bound.visits) == ("unknown", 7)


def test_runs_that_cost_nothing_leave_the_least_distance_unproved(backend):
    """Between A and B a plan could shuttle for ever, so no horizon is enough."""
    yard = fan({"A": ["a"], "B": ["b"]}, [Train("1", ["a", "b"])], G=50, A=0, B=0)
    result = solve(yard, backend, most=5, objective="distance")
    assert (result.status, result.cost.distance) == ("feasible", 100)
    dijkstra.assert_sound(yard, ["distance"], result)


def test_a_model_too_large_for_memory_is_refused(backend, monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 2**30)
    with pytest.raises(planner.UnsupportedError, match="GiB of memory"):
        solve(planner.generate(wagons=3000, sidings=60), backend, most=1000)


def test_a_large_horizon_is_solved_in_a_process_of_its_own(monkeypatch):
    monkeypatch.setattr("planner.backends.cpsat.backend.MOST_CLAUSES_IN_PROCESS", 0)
    yard = fan({"A": ["a"], "B": ["b"]}, [Train("1", ["a", "b"])], G=5, A=5, B=5)
    dijkstra.assert_exact(yard, ["minutes"], solve(yard, "cpsat"))


def test_a_slow_horizon_gives_way_to_a_wide_one_whose_bounds_count_only_there(steelworks):
    problem = lowered(steelworks, "visits").problem
    run, searched = Run(problem, deadline=100, clock=lambda: 0), []
    first = LowerBounds(problem).fewest

    def search(within, part):
        searched.append(within)
        part.report_bound([10**6] if len(searched) == 1 else [first + 3] * (len(searched) == 3))
        return Verdict.INFEASIBLE if len(searched) == 1 else Verdict.STOPPED

    assert deepening.deepen(problem, run, lambda visits: None, search) is Verdict.STOPPED
    assert searched == [(first, first), (first + 1, first + 1), (first + 1, 2 * first + 2)]
    assert run.bound == (first + 3,)
