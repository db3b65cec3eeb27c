"""The search on any station and against the clock, held against a plain search of all states."""

import csv

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import planner
from planner import Cut, Track, Train, Yard
from planner.backends.crew.assignment import assign, strategies
from planner.backends.search.free.beam_pass import BeamPass
from planner.backends.search.free.heuristic import BeamTables
from planner.backends.search.free.improver import Improver
from planner.backends.search.free.polishing import polished
from planner.backends.search.free.weights import weights_for
from planner.backends.search.tuning import FreeTuning
from planner.domain.visit_rules import play_visits
from planner.ir.free.lowering import lower
from planner.ir.free.rule import without_repeats
from planner.solving.settings import choose_objective
from tests.support import dijkstra, station_strategies
from tests.support.machine import shared
from tests.support.tuned import tuned

cases = st.tuples(station_strategies.stations(), station_strategies.objectives) | st.tuples(
    station_strategies.shifts(), station_strategies.objectives_of_a_shift
)
larger_yards = (
    station_strategies.stations(max_cuts=8)
    | station_strategies.shifts(max_cuts=8)
    | station_strategies.zones(max_cuts=8, max_sidings=6)
)


def solve(yard, objective=None, **options):
    options = {"time_limit": None, "workers": 1, **options}
    return planner.solve(yard, working="free", objective=objective, **options)


def lowered_form(yard):
    return lower(yard, choose_objective(yard, "free", None))


@given(cases)
def test_it_agrees_with_dijkstra(case):
    dijkstra.assert_exact(*case, solve(*case))


@given(station_strategies.zones(), station_strategies.objectives)
def test_it_agrees_with_dijkstra_across_zones(yard, objective):
    dijkstra.assert_exact(yard, objective, solve(yard, objective))
    dijkstra.assert_sound(yard, objective, solve(yard, objective, backend="greedy"))


@given(cases)
def test_the_proof_alone_agrees_too_where_it_puts_children_off(case):
    with (
        pytest.MonkeyPatch.context() as patch,
        tuned(free=FreeTuning(most_cuts_opened_whole=0)) as name,
    ):
        patch.setattr(Improver, "work", lambda _: 10**15)
        dijkstra.assert_exact(*case, solve(*case, backend=name))


@given(cases)
def test_the_rule_of_thumb_claims_no_more_than_is_true(case):
    dijkstra.assert_sound(*case, solve(*case, backend="greedy"))


@given(station_strategies.stations(max_cuts=5))
def test_the_mirror_image_of_a_station_has_the_same_optimum(yard):
    mirror = station_strategies.mirrored(yard)
    assume(not mirror.station.is_tree)
    costs = solve(yard).cost, solve(mirror).cost
    assert len({cost and cost.minutes for cost in costs}) == 1


def beam_passes(lowered, depth):
    """One for each strategy, run to its end."""
    for strategy in strategies(lowered.problem):
        if assignment := assign(lowered.problem, strategy=strategy):
            tables = BeamTables(assignment, FreeTuning())
            beam = BeamPass(tables, weights_for(lowered.problem), 20, depth)
            beam.work(2**60)
            yield beam


@given(larger_yards)
def test_a_beam_pass_with_any_strategy_keeps_every_rule(yard):
    lowered = lowered_form(yard)
    assume(not lowered.hopeless)
    beams = list(beam_passes(lowered, 40))
    # A pass may stall at once, but Hypothesis fails the test if nearly all do.
    assume(any(beam.plan() for beam in beams))
    for beam in beams:
        played = play_visits(yard, lowered.plan(beam.plan()).visits)
        if beam.done:
            played.finish()


@pytest.mark.parametrize("timetable", [False, True])
@pytest.mark.parametrize("shape", ["ladder", "through", "mixed"])
def test_a_beam_pass_alone_finishes_a_roomy_job(shape, timetable):
    yard = planner.generate(wagons=30, fill=0.3, shape=shape, shift=True, timetable=timetable)
    lowered = lowered_form(yard)
    beams = list(beam_passes(lowered, 100))
    assert beams
    for beam in beams:
        assert beam.done
        assert planner.replay(yard, lowered.plan(beam.plan())).cost.visits > 0


@given(larger_yards)
def test_polishing_keeps_every_rule(yard):
    crew, lowered = solve(yard, backend="greedy"), lowered_form(yard)
    assume(crew.plan is not None)
    slices = polished(lowered.problem, lowered.placement(crew.plan), FreeTuning())
    for plan in {plan for _, plan in slices}:
        cost = planner.replay(yard, lowered.plan(plan)).cost
        assert crew.objective.rank(cost) <= crew.objective.rank(crew.cost)


@pytest.mark.parametrize("folder", ["stations", "shift"])
def test_it_proves_the_tiny_yards(folder):
    tiny = shared(folder) / "tiny"
    for row in csv.DictReader((tiny / "expected.csv").read_text().splitlines()):
        result = solve(planner.read_yard(tiny / row["file"]))
        assert result.status == row["status"], row["file"]
        for criterion in {"late", "finish", "minutes"} & row.keys() if result.cost else ():
            assert getattr(result.cost, criterion) == float(row[criterion]), row["file"]


def test_a_wait_is_used_to_prepare_the_next_train():
    tracks = [Track("entry", 0), *(Track(n, 0, parent="entry", capacity=9) for n in "GABC")]
    stock = {"A": [Cut("a", 1)], "B": [Cut("b", 1)], "C": [Cut("c", 1)]}
    trains = [Train("first", ["a"], leaves=100), Train("second", ["b", "c"], due=104)]
    result = solve(Yard(tracks, "G", stock, trains))
    assert (result.status, result.cost.late, result.cost.finish) == ("optimal", 0, 103.1)


def test_a_huge_weight_still_gets_its_proof():
    tracks = [Track("entry", 0), Track("lead", 900, parent="entry")]
    tracks += [Track(n, 0, parent="entry" if n == "G" else "lead", capacity=9) for n in "GAB"]
    yard = Yard(tracks, "G", {"A": [Cut(name, 1) for name in "abc"]}, [Train("T", list("bac"))])
    weights = {"distance": 10**9, "visits": 1}
    dijkstra.assert_exact(yard, weights, solve(yard, weights, time_limit=60))


def test_a_visit_that_is_undone_is_kept_where_it_saves_a_run_after_a_wait():
    tracks = [Track("entry", 0), Track("line", 2000, parent="entry")]
    tracks += [Track("G", 0, parent="entry", capacity=9), Track("B", 0, parent="line", capacity=9)]
    tracks += [Track("A", 0, parent="line", capacity=9, opens=100)]
    yard = Yard(tracks, "G", {"A": [Cut("a", 1)], "B": [Cut("b", 1)]}, [Train("T", ["a"])])
    result, lowered = solve(yard), lowered_form(yard)
    assert [visit.to for visit in result.plan.visits] == ["B", "B", "A", "G"]
    plan = lowered.placement(result.plan)
    assert without_repeats(lowered.problem, plan) == plan
