"""The search of a day: its kernels against the IR's rule, its proof, and how good its plans are."""

import csv
import math

import pytest
from hypothesis import assume, given, settings

import planner
from planner.backends.crew.allocation import allocate
from planner.backends.crew.timetable import Timetable
from planner.backends.run import Run
from planner.backends.search import SearchBackend
from planner.backends.search.free.beam_pass import DayPass
from planner.backends.search.free.day_prover import prove
from planner.backends.search.free.day_tables import DayTables
from planner.backends.search.free.kernels.events import TRACKS
from planner.backends.search.free.weights import weights_for_day
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.day import DayRows
from planner.ir.free.lowering import lower
from planner.solving.settings import choose_objective
from tests.support import dijkstra
from tests.support.day_strategies import days, objectives
from tests.support.machine import shared


def lowered_form(yard, objective=None):
    return lower(yard, choose_objective(yard, None, objective))


def solve(yard, work, **options):
    result = planner.solve(yard, work_limit=work, time_limit=None, workers=1, **options)
    assert result.reason is None
    return result


@settings(max_examples=150)
@given(days(max_cuts=9, max_sidings=5))
def test_a_pass_keeps_the_rules_and_the_times_of_the_ir(yard):
    lowered = lowered_form(yard)
    assume(not lowered.hopeless)
    problem = lowered.problem
    SearchBackend().prepare_day(problem.has_safety_rules)
    start, times = DayRows(problem), Timetable(problem)
    assume(itineraries := allocate(problem, start, times))
    tables = DayTables(problem, start, times, itineraries, FreeTuning())
    beam = DayPass(tables, weights_for_day(problem), 5)
    beam.work(2**60)
    rows, own = beam.steps(), beam._beam.best_times.tolist()
    assert rows.visits == [step for step in beam._path() if step[1]]
    assert [own[0], *own[TRACKS:][: problem.tracks]] == [rows.now, *rows.opens]
    assert rows.is_done or not beam.done or len(problem.staying) > 1


@settings(max_examples=60)
@given(days(), objectives)
def test_the_proof_alone_agrees_with_the_dijkstra_and_no_bound_is_too_high(yard, objective):
    lowered = lowered_form(yard, objective)
    assume(not lowered.hopeless)
    run = Run(lowered.problem, deadline=math.inf)
    proof = prove(lowered.problem, run, 10**6)
    with pytest.raises(StopIteration) as ending:  # noqa: PT012
        while True:
            next(proof)
    assert ending.value.value
    best = dijkstra.optimum(yard, objective)
    assert (run.best is None) == (best is None)
    if run.best:
        cost = planner.replay(yard, lowered.plan(run.best.placement)).cost
        assert dijkstra.rank(objective, cost, yard) == best
        assert run.bound <= lowered.problem.rank(run.best.cost)


def test_the_listed_tiny_days_are_proved():
    with shared("day/tiny/expected.csv").open() as file:
        listed = list(csv.DictReader(file))
    for line in listed:
        result = planner.solve(
            planner.read_yard(shared(f"day/tiny/{line['file']}")), time_limit=None
        )
        names = ("late", "minutes", "finish") if result.cost else ()
        assert result.status == line["status"], line
        assert [getattr(result.cost, name) for name in names] == [float(line[n]) for n in names]


def test_a_proof_that_gives_up_claims_nothing():
    problem = lowered_form(planner.generate(day=1, wagons=3)).problem
    proof = prove(problem, Run(problem, deadline=math.inf), most=10)
    with pytest.raises(StopIteration) as ending:  # noqa: PT012
        while True:
            next(proof)
    assert ending.value.value is False


@pytest.mark.parametrize(
    ("options", "share"),
    [
        ({"shape": "ladder", "seed": 9}, 0.75),
        ({"shape": "through", "seed": 1}, 0.9),
        ({"shape": "mixed", "seed": 0, "cuts": 30}, 0.8),
        ({"shape": "ladder", "seed": 9, "safety": True}, 0.75),
        ({"shape": "zones", "seed": 1}, 0.75),
        ({"shape": "network", "seed": 7}, 0.85),
    ],
    ids=str,
)
def test_it_is_no_later_than_the_dispatcher_and_needs_less_work(options, share):
    yard = planner.generate(day=3, wagons=108, **options)
    rule, found = planner.solve(yard, "greedy").cost, solve(yard, 2)
    assert found.cost.late <= rule.late
    assert found.bound.minutes <= found.cost.minutes <= share * rule.minutes


def test_one_worker_and_a_seed_give_the_same_day():
    yard = planner.generate(day=2, wagons=60, seed=9, cuts=20)
    watched = solve(yard, 0.5, seed=3, on_plan=lambda _: sum(range(10**6)))
    assert solve(yard, 0.5, seed=3).plan == watched.plan


def test_it_works_while_a_rack_is_loading_and_fetches_and_brings_in_one_string():
    yard = planner.generate(day=3, wagons=108, shape="ladder", seed=9)
    plan = solve(yard, 1).plan
    ends = planner.replay(yard, plan).times().after_visits
    loadings = [own for own in plan.events if own.operation and own.end - own.start > 30]
    assert any(sum(own.start < end < own.end for end in ends) > 3 for own in loadings)
    held, with_others = 0, False
    for visit in plan.visits:
        with_others |= bool(held and visit.couple and visit.to.startswith("rack"))
        held += len(visit.couple) - len(visit.uncouple)
    assert with_others


@pytest.mark.parametrize("objective", ["minutes", "finish", "distance", {"late": 2, "visits": 1}])
def test_it_minds_other_objectives(objective):
    yard = planner.generate(day=2, wagons=60, seed=9)
    found, rule = solve(yard, 0.5, objective=objective), planner.solve(yard, "greedy").cost
    assert found.objective.rank(found.cost) < found.objective.rank(rule)


def test_one_visit_may_set_off_more_events_than_there_are_cuts():
    stops = [f"step {n}" for n in range(12)]
    sidings = [planner.Track(name, 400, parent="lead", capacity=20) for name in ("S", "rack", "D")]
    yard = planner.Yard(
        [planner.Track("lead", 600), *sidings],
        "D",
        stock={"S": [planner.Cut(f"a{n}", 1, stops=stops) for n in range(20)]},
        operations=[planner.Operation(name, "rack", 5) for name in stops],
    )
    problem = lowered_form(yard).problem
    SearchBackend().prepare_day(problem.has_safety_rules)
    start, times = DayRows(problem), Timetable(problem)
    tables = DayTables(problem, start, times, allocate(problem, start, times), FreeTuning())
    assert len(tables.guide(weights_for_day(problem)).events.log) > 20 * len(stops)
    beam = DayPass(tables, weights_for_day(problem), 5)
    beam.work(2**60)
    assert beam.steps().is_done
