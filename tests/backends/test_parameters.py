"""A solver's parameters, its log, and the statistics of a run."""

import json

import pytest

import planner
from planner.backends.cpsat import backend as cpsat
from tests.support.machine import program

YARD = planner.generate(wagons=16, cuts=8, targets=5, sidings=3, fill=0.4, seed=2)


@pytest.mark.parametrize(
    ("backend", "logged", "count"),
    [
        (
            "cpsat[symmetry_level=3, search_branching=PORTFOLIO_SEARCH]",
            "symmetry_level: 3",
            "branches",
        ),
        ("minizinc[restart=luby,restart-scale=50]", "-restart luby", "nodes"),
        ("mip:scip[presolving/maxrounds=0]", "presolving (0 rounds", "calls"),
        ("mip:highs[presolve=off,mip_rel_gap=0.0]", "Presolve is switched off", "calls"),
    ],
)
def test_parameters_reach_the_solver_and_its_log_comes_back(backend, logged, count):
    if "minizinc" in backend:
        program("minizinc")
    yard = (
        planner.generate(wagons=12, cuts=6, targets=3, sidings=3, fill=0.4)
        if "mip" in backend
        else YARD
    )
    lines = []
    result = planner.solve(yard, backend, objective="distance", workers=1, on_log=lines.append)
    assert (result.backend, result.status) == (backend, "optimal")
    assert result.cost.distance == planner.solve(yard, "cpsat", objective="distance").cost.distance
    assert logged in "\n".join(lines)
    assert result.statistics.counts[count] > 0
    last = result.statistics.progress[-1]
    assert (last.cost, last.bound) == (result.cost, result.bound)


def test_they_pass_through_lns_and_a_child_process(monkeypatch):
    monkeypatch.setattr(cpsat, "MOST_CLAUSES_IN_PROCESS", 0)
    yard, lines = planner.generate(wagons=6, cuts=3, targets=2, sidings=2, fill=0.3), []
    options = {"working": "free", "workers": 1, "time_limit": None, "on_log": lines.append}
    result = planner.solve(yard, "lns:cpsat[symmetry_level=3]", **options)
    assert "symmetry_level: 3" in "\n".join(lines)
    assert result.statistics.counts["calls"] > 0


def test_a_wide_gap_is_no_proof():
    options = {"objective": "distance", "workers": 1, "time_limit": None}
    best = planner.solve(YARD, "cpsat", **options)
    result = planner.solve(YARD, "cpsat[absolute_gap_limit=1e9]", **options)
    assert result.status == "feasible"
    assert result.bound.distance <= best.cost.distance <= result.cost.distance


@pytest.mark.parametrize(
    ("backend", "code", "words"),
    [
        ("cpsat[symetry_level=1]", 2, "did you mean 'symmetry_level'"),
        ("cpsat[symmetry_level=high]", 2, "symmetry_level cannot be 'high'"),
        ("cpsat[symmetry_level]", 2, "must read like cpsat[name=value"),
        ("cpsat[fix_variables_to_their_hinted_value=true]", 2, "would make a proof false"),
        ("minizinc[relGap=0.5]", 2, "would make a proof false"),
        ("mip:highs[objective_bound=1.0]", 2, "would make a proof false"),
        ("mip:highs[mip_feasibility_tolerance=0.9]", 2, "would make a proof false"),
        ("mip:scip[numerics/epsilon=0.001]", 2, "would make a proof false"),
        ("auto[depth=3]", 4, "search takes no parameters"),
        ("mip[no/such=3]", 2, "scip rejects its parameters"),
        ("minizinc[nonsense=1]", 2, "does not take one of these: nonsense"),
    ],
)
def test_a_faulty_parameter_is_named(cli, tmp_path, backend, code, words):
    if "nonsense" in backend:
        program("minizinc")
    planner.write_yard(YARD, tmp_path / "yard.json")
    ran = cli("solve", tmp_path / "yard.json", "--backend", backend)
    assert (ran.code, words in ran.err) == (code, True), ran.err


def test_the_command_shows_the_log_and_saves_the_statistics(cli, tmp_path):
    planner.write_yard(YARD, tmp_path / "yard.json")
    options = ("--backend", "cpsat", "--json", "--log", "--statistics", tmp_path / "run.json")
    ran = cli("solve", tmp_path / "yard.json", *options)
    saved = json.loads((tmp_path / "run.json").read_text())
    assert "Starting CP-SAT solver" in ran.err
    assert saved["progress"][-1]["cost"] == json.loads(ran.out)["cost"]
    assert saved["counts"]["calls"] > 0


def test_two_settings_of_one_solver_are_compared_and_resumed(cli, tmp_path):
    planner.write_yard(YARD, tmp_path / "yard.json")
    backends = "cpsat[symmetry_level=1,linearization_level=1],cpsat[symmetry_level=3]"
    options = ("--backends", backends, "-o", tmp_path / "runs.csv", "--logs", tmp_path / "logs")
    assert cli("compare", tmp_path / "yard.json", *options).code == 0
    first, second = (path.read_text() for path in sorted((tmp_path / "logs").iterdir()))
    assert ("symmetry_level: 3" in first, "symmetry_level: 3" in second) == (False, True)
    assert json.loads(second.splitlines()[-1].removeprefix("counts: "))["calls"] > 0
    assert "already holds 2 of the 2 runs" in cli("compare", tmp_path / "yard.json", *options).err
