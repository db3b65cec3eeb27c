import math
from unittest import mock

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner import Cut, Objective, Track, Train, Yard
from planner.backends import Run
from planner.backends.search.trips import layout, packing
from planner.backends.search.trips.beam_search import BeamSearch
from planner.backends.search.trips.improver import Improver
from planner.backends.search.trips.proof import Proof
from planner.backends.search.trips.prover import Prover
from planner.backends.search.tuning import TripsTuning
from planner.ir.trips import facts
from planner.ir.trips.lowering import lower
from tests.support import enumerator
from tests.support.oracle import assert_exact
from tests.support.strategies import objectives, yards
from tests.support.tuned import tuned


@given(yards(max_cuts=8), objectives)
def test_agrees_with_enumeration(yard, objective):
    assert_exact(yard, objective, planner.solve(yard, "search", objective=objective, workers=1))


@given(yards(), objectives)
def test_several_workers_agree_with_enumeration(yard, objective):
    with tuned(trips=TripsTuning(solo_work=0)) as name:
        assert_exact(yard, objective, planner.solve(yard, name, objective=objective, workers=3))


def alone(method, yard, objective, slices=60):
    """The replayed cost of the best plan that one method finds, or None."""
    lowered = lower(yard, Objective.of(objective))
    run = Run(lowered.problem, deadline=math.inf)
    arrays = layout.Layout(lowered.problem, TripsTuning())
    proof = Proof(arrays, packing.pack(lowered.problem)[0], run)
    methods = {
        "prover": lambda: Prover(proof, 0),
        "shuffled prover": lambda: Prover(proof, 1),
        "beam": lambda: BeamSearch(proof),
        "annealing": lambda: Improver(proof.layout, run, 0),
    }
    worker = methods[method]()
    for _ in range(slices):
        if not worker.retired:
            worker.work(20_000)
    if run.best is None:
        return None
    assert planner.replay(yard, lowered.plan(run.best.placement)).cost == run.best.cost
    return run.best.cost


@pytest.mark.parametrize("method", ["prover", "shuffled prover"])
@given(yard=yards(max_cuts=8), objective=objectives)
def test_branch_and_bound_finds_the_optimum_unaided(method, yard, objective):
    if not facts.overlong_cuts(lower(yard, Objective()).problem):
        cost = alone(method, yard, objective)
        assert (cost and enumerator.rank(objective, cost)) == enumerator.optimum(yard, objective)


@pytest.mark.parametrize("method", ["beam", "annealing"])
@pytest.mark.parametrize("max_pull", [None, 12])
def test_each_heuristic_beats_the_nearest_siding_rule(method, max_pull):
    yard = evolve(planner.generate(wagons=120, cuts=50, sidings=9, seed=2), max_pull=max_pull)
    cost = alone(method, yard, enumerator.CRITERIA, slices=200)
    assert tuple(cost) < tuple(planner.solve(yard, "greedy").cost)


@pytest.mark.parametrize("seed", range(6))
def test_agrees_with_cpsat_beyond_the_reach_of_enumeration(seed):
    yard = planner.generate(wagons=36, cuts=15, targets=10, sidings=5, fill=0.7, seed=seed)
    yard = evolve(yard, max_pull=[None, 9][seed % 2])
    ours, theirs = (planner.solve(yard, name, time_limit=None) for name in ("search", "cpsat"))
    assert (ours.status, ours.cost) == (theirs.status, theirs.cost)


@pytest.mark.parametrize("shape", ["ladder", "fan", "random"])
def test_finds_a_plan_where_the_nearest_siding_rule_runs_out_of_room(shape):
    generated = (
        planner.generate(wagons=100, cuts=40, sidings=10, fill=0.88, shape=shape, seed=seed)
        for seed in range(40)
    )
    stuck = [yard for yard in generated if planner.solve(yard, "greedy").status == "unknown"]
    statuses = [planner.solve(yard, objective="drops").status for yard in stuck]
    assert "optimal" in statuses
    assert "unknown" not in statuses


def test_one_worker_repeats_itself():
    yard = planner.generate(wagons=150, cuts=50, sidings=10, seed=3)
    first, second = (
        planner.solve(yard, objective="drops", workers=1, seed=5, time_limit=None) for _ in "12"
    )
    assert first.status == "optimal"
    assert first.plan == second.plan


@given(yards(), st.permutations(enumerator.CRITERIA), st.sampled_from([10**4, 10**6]))
@settings(max_examples=60)
def test_stages_that_one_number_cannot_hold_are_solved_in_turn(yard, order, most):
    problem = lower(yard, Objective(tuple(order))).problem
    most = max(most, *(value + 2 for value in facts.upper_bound(problem)))
    with mock.patch.object(packing, "INFINITY", most):
        assert_exact(yard, order, planner.solve(yard, objective=order))


def far_flung_yard(cuts):
    """Every number at its limit."""
    tracks = [Track("entry", 0), Track("G", 0, parent="entry", capacity=10**6)]
    for n in range(60):
        tracks.append(Track(f"L{n}", 10**6, parent=f"L{n - 1}" if n else "entry"))
        tracks.append(Track(f"S{n}", 0, parent=f"L{n}", capacity=10**6))
    stock = [Cut(f"c{n}", 10**6, slots=1) for n in range(cuts)]
    return Yard(tracks, "G", {"S59": stock}, [Train("T", stock[::-1])])


def test_the_order_of_criteria_is_exact_where_costs_are_huge():
    yard = far_flung_yard(9)
    assert len(packing.pack(lower(yard, Objective()).problem)) > 1
    result = planner.solve(yard, objective=("wagons", "drops"))
    assert (result.status, result.cost.drops, result.cost.wagons) == ("optimal", 8, 8 * 10**6)


def test_weights_that_could_overflow_are_refused():
    with pytest.raises(planner.UnsupportedError, match="weights are too large"):
        planner.solve(far_flung_yard(30), objective={"distance": 10**9, "drops": 1})


def test_a_plan_longer_than_the_logs_is_refused_not_called_infeasible(steelworks):
    refused = pytest.raises(planner.UnsupportedError, match="moves of a cut")
    with tuned(trips=TripsTuning(most_moves=3)) as name, refused:
        planner.solve(steelworks, name)


@given(st.tuples(*[st.integers(0, 3)] * 3))
def test_a_packed_price_reads_back_as_the_stages(values):
    problem = lower(planner.generate(), Objective(("wagons", "distance", "drops"))).problem
    (stages,) = packing.pack(problem)
    cost = planner.Cost(*values)
    assert stages.digits(stages.price(cost)) == problem.rank(cost)


def test_full_sidings_are_infeasible_however_long_the_annealers_overfilled_plan():
    tracks = [Track("entry", 0), *(Track(name, 0, parent="entry", capacity=5) for name in "GAB")]
    stock = {siding: [Cut(f"{siding}{n}", 1) for n in range(5)] for siding in "AB"}
    yard = Yard(tracks, "G", stock, [Train("T", ["A4", "B4"])])
    assert planner.solve(yard).status == "infeasible"
