"""The cpsat backend's answers, against enumeration and the benchmark data."""

import json
import math
from itertools import permutations

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

import planner
from planner import Cut, Track, Train, Yard
from planner.backends.cpsat import CpSatBackend, stages
from planner.backends.cpsat.export import model_proto
from planner.domain.objective import CRITERIA, Objective
from planner.ir.branches import branches
from planner.ir.stages import single_stage
from planner.ir.trips import facts
from planner.ir.trips.lowering import lower
from tests.support import enumerator, oracle, strategies
from tests.support.machine import shared


def solve(yard, objective=CRITERIA, **options):
    options = {"workers": 1, "time_limit": None, **options}
    return planner.solve(yard, "cpsat", objective=objective, **options)


def problem_of(yard, objective=CRITERIA):
    return lower(yard, Objective.of(objective)).problem


def proto_of(yard, objective, text):
    lowered = lower(yard, Objective.of(objective))
    return model_proto(lowered.problem, lowered.names(), text=text)


def far_flung(metres, wagons=1, cuts=4):
    """Cuts stacked in the wrong order, on sidings that lie far apart."""
    tracks = [Track("entry", 0), Track("G", 0, parent="entry", capacity=cuts)]
    for name in "ABC":
        tracks += [
            Track(f"to {name}", metres, parent="entry"),
            Track(name, 0, parent=f"to {name}", capacity=cuts),
        ]
    stock = [Cut(f"c{number}", wagons, slots=1) for number in range(cuts)]
    return Yard(tracks, "G", {"A": stock}, [Train("1", [cut.id for cut in reversed(stock)])])


@settings(max_examples=150)
@given(strategies.yards(), strategies.objectives)
def test_it_agrees_with_enumeration(yard, objective):
    oracle.assert_exact(yard, objective, solve(yard, objective))


@settings(max_examples=20)
@given(strategies.yards(), strategies.objectives, st.sampled_from([2, 4]))
def test_it_agrees_on_several_workers(yard, objective, workers):
    oracle.assert_exact(yard, objective, solve(yard, objective, workers=workers))


@settings(max_examples=40)
@given(strategies.yards(), strategies.objectives)
def test_a_start_plan_does_not_change_the_optimum(yard, objective):
    start = planner.solve(yard, "greedy").plan
    oracle.assert_exact(yard, objective, solve(yard, objective, start=start))


@settings(max_examples=60)
@given(strategies.yards(), strategies.orders, st.data())
def test_it_keeps_to_caps(yard, objective, data):
    oracle.assert_keeps_to_caps(CpSatBackend(), yard, objective, data)


def test_it_agrees_with_the_fronts_of_the_small_yards():
    folder = shared("yards")
    objectives = [*permutations(CRITERIA), {"drops": 300, "wagons": 20, "distance": 1}]
    for name, front in json.loads((folder / "fronts.json").read_text()).items():
        yard = planner.read_yard(folder / name)
        for objective in objectives:
            result = solve(yard, objective)
            assert result.status == ("optimal" if front else "infeasible"), name
            if front:
                best = min(enumerator.rank(objective, cost) for cost in front)
                assert enumerator.rank(objective, result.cost) == best, (name, objective)


@pytest.mark.parametrize("max_pull", [None, 6])
@pytest.mark.parametrize("seed", range(3))
def test_it_agrees_with_the_search_beyond_the_reach_of_enumeration(seed, max_pull):
    yard = planner.generate(wagons=24, cuts=14, targets=10, sidings=4, seed=seed)
    yard = evolve(yard, max_pull=max_pull)
    ours, theirs = solve(yard), planner.solve(yard, "search", workers=1, time_limit=None)
    assert (ours.status, ours.cost) == (theirs.status, theirs.cost)


def test_one_worker_and_a_seed_give_the_same_plan():
    yard = planner.generate(wagons=40, cuts=16, sidings=6, seed=1)
    plans = [solve(yard, ["drops"], seed=7).plan for _ in range(2)]
    assert plans[0] is not None
    assert plans[0] == plans[1]


def test_large_weights_stay_exact():
    yard, weights = far_flung(1000), {"drops": 1, "distance": 10**9}
    oracle.assert_exact(yard, weights, solve(yard, weights))


def test_an_objective_too_large_to_be_exact_is_refused():
    with pytest.raises(planner.UnsupportedError, match="smaller weights"):
        solve(far_flung(1_000_000), {"drops": 1, "distance": 10**9})


def test_a_yard_that_would_exhaust_memory_is_refused():
    yard = planner.generate(wagons=9000, sidings=100)
    with pytest.raises(planner.UnsupportedError, match=r"GiB of memory.*search"):
        solve(yard)
    with pytest.raises(planner.UnsupportedError, match="GiB of memory"):
        proto_of(yard, ["drops"], text=False)


def test_an_invalid_model_is_a_failure(steelworks, monkeypatch):
    class Invalid(stages.Model):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.cp.new_int_var(1, 0, "empty")

    monkeypatch.setattr(stages, "Model", Invalid)
    with pytest.raises(planner.BackendError, match="rejected the model"):
        solve(steelworks)


@given(strategies.yards())
def test_the_branches_add_up_to_the_distances(yard):
    problem = problem_of(yard)
    tree = branches(problem.distance, problem.approach)
    way_to = {}
    passed = {0: {0}}
    for index, branch in enumerate(tree):
        passed |= {part: passed[index] | {part} for part in branch.fork}
        way_to[branch.siding] = passed[index]
    for one in range(problem.sidings):
        assert sum(tree[index].metres for index in way_to[one]) == problem.approach[one]
        for other in range(problem.sidings):
            between = way_to[one] ^ way_to[other]
            assert sum(tree[index].metres for index in between) == problem.distance[one, other]


@settings(max_examples=40)
@given(strategies.yards(), strategies.objectives, st.booleans())
def test_the_exported_model_has_the_same_optimum(yard, objective, text):
    problem = problem_of(yard, objective)
    written = proto_of(yard, objective, text)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    as_text = written.decode() if text else str(cp_model_pb2.CpModelProto.FromString(written))
    assert model.proto.parse_text_format(as_text)
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model)
    if front := enumerator.front(yard):
        best = min(front, key=lambda cost: enumerator.rank(objective, cost))
        assert status == cp_model.OPTIMAL
        weights = single_stage(facts.upper_bound(problem), problem.stages)
        assert round(solver.objective_value) == sum(map(math.prod, zip(weights, best, strict=True)))
    else:
        assert status == cp_model.INFEASIBLE


def test_an_order_that_one_number_cannot_hold_is_not_exported():
    yard = far_flung(1_000_000, wagons=1_000_000, cuts=8)
    with pytest.raises(planner.UnsupportedError, match=r"single criterion.*weights"):
        proto_of(yard, CRITERIA, text=True)
    assert proto_of(yard, ["distance"], text=True)


def test_a_cut_may_move_again_after_its_first_neighbour_has_left_from_elsewhere(tmp_path):
    tracks = [Track(name, 0, parent="entry", capacity=3) for name in "GABCD"]
    parted = [Cut("outer", 1, only_on=["C", "D"]), Cut("inner", 1, only_on=["B"])]
    stock = {"A": [*parted, Cut("first", 1)], "C": [Cut("last", 1)]}
    yard = Yard([Track("entry", 0), *tracks], "G", stock, [Train("T", ["first", "inner", "last"])])
    result = solve(yard)
    assert (result.status, result.reason, tuple(result.cost)) == ("optimal", None, (2, 2, 0))
    assert [tuple(found.cost) for found in planner.pareto_front(yard, "cpsat")] == [(2, 2, 0)]
    assert planner.export(yard, tmp_path / "model.pb", "cpsat")[0].stat().st_size > 0


@settings(max_examples=1000)
@given(strategies.yards())
def test_the_model_of_any_yard_can_be_built(yard):
    model = stages.Model(problem_of(yard, CRITERIA))
    model.value((1, 1, 1))
    assert model.cp.validate() == ""
