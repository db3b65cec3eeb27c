"""The search and the rule of thumb under safety rules, against a plain search of all states."""

import csv
import math
import random
from itertools import permutations, product

import pytest
from attrs import evolve
from hypothesis import assume, given
from hypothesis import strategies as st

import planner
from planner import AnyOrder, Apart, Cut, Locomotive, Track, Train, Yard
from planner.backends.crew.assignment import assign
from planner.backends.search import SearchBackend
from planner.backends.search.free.beam_pass import BeamPass
from planner.backends.search.free.heuristic import BeamTables
from planner.backends.search.free.improver import Improver
from planner.backends.search.free.make_ups import unparted
from planner.backends.search.free.polishing import polished
from planner.backends.search.free.weights import weights_for
from planner.backends.search.tuning import FreeTuning
from planner.domain.job import is_made_up
from planner.domain.visit_rules import play_visits
from planner.ir.free.make_up import MakeUps, usable_cuts
from planner.ir.free.rule import without_repeats
from tests.backends.search.test_free_bounds import assert_bounds_hold
from tests.backends.search.test_stations import beam_passes, lowered_form, solve
from tests.ir.test_loops import check_against_every_stretch, is_legal, state, wandering
from tests.support import dijkstra, free_strategies, station_strategies
from tests.support.machine import shared
from tests.support.safety_strategies import safe_stations, safe_trees
from tests.support.tuned import tuned

cases = st.tuples(safe_trees(), free_strategies.objectives) | st.tuples(
    safe_stations(), station_strategies.objectives_of_a_shift
)
larger_yards = safe_trees(max_cuts=8, max_sidings=4) | safe_stations(max_cuts=8)
FAN = [Track("entry", 0), *(Track(name, 0, parent="entry", capacity=9) for name in "ABCG")]


@pytest.fixture(autouse=True, scope="module")
def compiled_for_safety():
    for extended in (False, True):
        SearchBackend().prepare_safety(extended)


@given(cases)
def test_it_agrees_with_dijkstra(case):
    dijkstra.assert_exact(*case, solve(*case))
    dijkstra.assert_sound(*case, solve(*case, backend="greedy"))


@given(cases)
def test_the_proof_alone_agrees_too(case):
    """With no plan from elsewhere, a state that is wrongly merged or dropped shows."""
    with (
        pytest.MonkeyPatch.context() as patch,
        tuned(free=FreeTuning(most_cuts_opened_whole=0)) as name,
    ):
        patch.setattr(Improver, "work", lambda _: 10**15)
        dijkstra.assert_exact(*case, solve(*case, backend=name))


@given(safe_trees(max_cuts=4) | safe_stations(max_cuts=3))
def test_no_bound_exceeds_the_optimum_at_any_state(yard):
    """That includes those in which a train has all its cuts, and may not leave."""
    assert_bounds_hold(yard)


@given(safe_trees() | safe_stations(), st.integers())
def test_merged_visits_and_erased_loops_keep_the_rules(yard, seed):
    lowered = lowered_form(yard)
    check_against_every_stretch(lowered, plan := wandering(lowered, random.Random(seed)))
    assert is_legal(lowered, merged := without_repeats(lowered.problem, plan))
    assert state(lowered.problem, merged) == state(lowered.problem, plan)


@given(larger_yards)
def test_a_beam_pass_keeps_every_rule(yard):
    lowered = lowered_form(yard)
    assume(not lowered.hopeless)
    for beam in beam_passes(lowered, 40):
        play_visits(yard, lowered.plan(beam.plan()).visits)


@pytest.mark.parametrize("seed", [1, 3])
def test_a_beam_pass_can_order_a_train_by_itself(seed):
    yard = planner.generate(wagons=50, fill=0.4, shift=True, seed=seed, safety=True)
    lowered = lowered_form(yard)
    tables = BeamTables(unparted(assign(lowered.problem), FreeTuning()), FreeTuning())
    beam = BeamPass(tables, weights_for(lowered.problem), 300, 100)
    beam.work(2**60)
    planner.replay(yard, lowered.plan(beam.plan()))


@given(larger_yards)
def test_polishing_keeps_every_rule(yard):
    crew, lowered = solve(yard, backend="greedy"), lowered_form(yard)
    assume(crew.plan is not None)
    slices = polished(lowered.problem, lowered.placement(crew.plan), FreeTuning())
    for plan in {plan for _, plan in slices}:
        planner.replay(yard, lowered.plan(plan))


@given(larger_yards)
def test_a_train_has_a_safe_order_just_if_enumeration_finds_one(yard):
    lowered, job = lowered_form(yard), dijkstra.Job(yard)
    trains = {train.id: train for train in yard.trains}
    for name, train in zip(lowered.trains, lowered.problem.trains, strict=True):
        cuts = usable_cuts(lowered.problem, train)
        if train.ends and len(cuts) <= 6:
            names = [lowered.cuts[cut] for cut in cuts]
            rows = (row for count in range(len(cuts) + 1) for row in permutations(names, count))
            make_ups = MakeUps(lowered.problem, train, cuts)
            found = any(job._is_train(trains[name], row) for row in rows)
            assert make_ups.can_finish(make_ups.start) is found


@given(larger_yards, st.randoms(use_true_random=True))
def test_any_order_within_the_parted_blocks_keeps_the_rules(yard, rng):
    lowered = lowered_form(yard)
    assume(not lowered.hopeless and (found := assign(lowered.problem, rng)))
    trains = {train.id: train for train in yard.trains}
    for name, track, blocks in zip(lowered.trains, found.tracks, found.blocks, strict=True):
        assume(math.prod(math.factorial(len(cuts)) for cuts in blocks) <= 720)
        for order in product(*map(permutations, blocks)):
            row = [yard.cuts[lowered.cuts[cut]] for cuts in order for cut in cuts]
            assert is_made_up(yard, trains[name], row if found.problem.is_far(track) else row[::-1])


@pytest.mark.parametrize("backend", ["search", "greedy"])
def test_a_barrier_is_fetched_unasked_and_let_go(backend):
    stock = {"A": [Cut("gas", 1, classes="gas", deliver_to=["C"])], "B": [Cut("flat", 1)]}
    yard = Yard(FAN, "G", stock, apart=[Apart("gas", "locomotive", 1)])
    replayed = planner.replay(yard, solve(yard, backend=backend).plan)
    assert [visit.couple for visit in replayed.visits[:2]] == [("flat",), ("gas",)]
    assert replayed.barriers[:3] == ((), ("flat",), ())


def test_a_barrier_is_let_go_before_the_work_that_needs_none():
    stock = {
        "A": [Cut("gas", 1, classes="gas", deliver_to=["C"]), Cut("x", 3)],
        "B": [Cut("flat", 1)],
    }
    rules = [Apart("gas", "locomotive", 1)]
    yard = Yard(FAN, "G", stock, [Train("T", ["x"])], apart=rules, max_pull=3)
    assert [(v.to, v.couple, v.uncouple) for v in solve(yard).plan.visits[2:4]] == [
        ("C", (), ("flat", "gas")),
        ("A", ("x",), ()),
    ]


def test_a_train_that_stands_in_an_unsafe_order_waits_to_be_sorted():
    stock = {"G": [Cut("gas", 1, classes="gas"), Cut("flat", 1)]}
    rules = [Apart("gas", "locomotive", 1, in_="train")]
    yard = Yard(FAN, "G", stock, [Train("T", [AnyOrder(["gas", "flat"])])], apart=rules)
    dijkstra.assert_exact(yard, ["minutes"], result := solve(yard))
    assert planner.replay(yard, result.plan).trains[0].cuts == ("gas", "flat")
    assert solve(evolve(yard, apart=[])).cost.visits == 0


def test_a_string_that_starts_too_heavy_cannot_enter_a_gradient():
    tracks = [evolve(track, max_tonnes=50) if track.id == "A" else track for track in FAN]
    held = [Cut(name, 1, tonnes=40, deliver_to=["A"]) for name in "ab"]
    yard = Yard(tracks, "G", locomotive=Locomotive(holding=held), max_tonnes=40)
    dijkstra.assert_exact(yard, ["minutes"], result := solve(yard))
    assert result.cost.visits == 4


@pytest.mark.parametrize("timetable", [False, True])
@pytest.mark.parametrize("shape", ["ladder", "through", "mixed"])
def test_the_search_beats_the_rule_of_thumb_on_a_generated_shift(shape, timetable):
    options = {"shape": shape, "shift": True, "timetable": timetable, "max_pull": 20}
    yard = planner.generate(wagons=70, fill=0.4, seed=2, safety=True, **options)
    assert yard.apart
    crew, found = solve(yard, backend="greedy"), solve(yard, work_limit=0.3)
    assert found.cost.minutes < crew.cost.minutes


def test_it_proves_the_tiny_yards():
    tiny = shared("safety") / "tiny"
    for row in csv.DictReader((tiny / "expected.csv").read_text().splitlines()):
        result = solve(planner.read_yard(tiny / row["file"]))
        assert result.status == row["status"], row["file"]
        assert result.cost is None or result.cost.minutes == float(row["minutes"]), row["file"]
