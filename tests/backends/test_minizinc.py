"""The minizinc backend's answers and refusals."""

import json
import math
import shutil
import subprocess
import sys

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner import Cut, Track, Train, Yard
from planner.backends import Run, memory
from planner.backends.minizinc import MiniZincBackend
from planner.domain.objective import CRITERIA, Objective
from planner.ir.trips.lowering import lower
from tests.support import oracle, strategies
from tests.support.machine import ROOT, program, shared


def solve(yard, objective=CRITERIA, **options):
    options = {"workers": 1, "time_limit": None, **options}
    return planner.solve(yard, "minizinc", objective=objective, **options)


def reversed_stack(metres=10, wagons=1, slots=1, capacity=4):
    """Four cuts in the wrong order, on one of three sidings that lie `metres` from the entry."""
    tracks = [Track("entry", 0), Track("G", 0, parent="entry", capacity=capacity)]
    for name in "ABC":
        tracks += [
            Track(f"to {name}", metres, parent="entry"),
            Track(name, 0, parent=f"to {name}", capacity=capacity),
        ]
    stock = [Cut(f"c{number}", wagons, slots=slots) for number in range(4)]
    return Yard(tracks, "G", {"A": stock}, [Train("1", [cut.id for cut in reversed(stock)])])


class TestWithTheProgram:
    @pytest.fixture(autouse=True, scope="class")
    @classmethod
    def _installed(cls):
        program("minizinc")

    @settings(max_examples=20)
    @given(strategies.yards(), strategies.objectives, st.sampled_from([1, 1, 2]), st.booleans())
    def test_it_agrees_with_enumeration(self, yard, objective, workers, from_a_plan):
        start = planner.solve(yard, "greedy").plan if from_a_plan else None
        oracle.assert_exact(yard, objective, solve(yard, objective, workers=workers, start=start))

    @settings(max_examples=8)
    @given(strategies.yards(), strategies.orders, st.data())
    def test_it_keeps_to_caps(self, yard, objective, data):
        oracle.assert_keeps_to_caps(MiniZincBackend(), yard, objective, data)

    def test_it_agrees_with_the_fronts_of_every_tenth_small_yard(self):
        folder = shared("yards")
        for name, front in list(json.loads((folder / "fronts.json").read_text()).items())[::10]:
            result = solve(planner.read_yard(folder / name))
            assert result.status == ("optimal" if front else "infeasible"), name
            assert not front or list(result.cost) == min(front), name

    @pytest.mark.filterwarnings("error")
    def test_it_streams_ever_better_plans_and_warns_of_nothing(self):
        yard = planner.generate(wagons=24, cuts=14, targets=10, sidings=4, seed=1)
        costs = []
        result = solve(yard, on_plan=lambda found: costs.append(tuple(found.cost)))
        assert len(costs) > 1
        assert costs == sorted(set(costs), reverse=True)
        assert costs[-1] == tuple(result.cost) == tuple(planner.solve(yard, "cpsat").cost)

    def test_a_yard_with_no_trains_has_the_empty_plan(self):
        result = solve(Yard([Track("entry", 0), Track("G", 0, parent="entry", capacity=1)], "G"))
        assert (result.status, tuple(result.cost)) == ("optimal", (0, 0, 0))

    def test_large_numbers_that_fit_are_solved_exactly(self):
        yard = reversed_stack(metres=10**6, wagons=10**6, slots=0.01, capacity=10**6)
        oracle.assert_exact(yard, CRITERIA, solve(yard))

    def test_weights_that_could_overflow_are_refused(self):
        with pytest.raises(planner.UnsupportedError, match=r"32-bit.*smaller weights"):
            solve(reversed_stack(metres=10**6), {"drops": 1, "distance": 1000})

    def test_distances_that_could_overflow_are_refused(self):
        problem = lower(reversed_stack(metres=10**6), Objective()).problem
        problem = evolve(problem, distance=problem.distance * 1000)
        with pytest.raises(planner.UnsupportedError, match=r"distances.*32-bit.*search"):
            MiniZincBackend().solve(problem, Run(problem, deadline=math.inf))

    def test_a_yard_that_would_exhaust_memory_is_refused(self, monkeypatch):
        monkeypatch.setattr(memory, "free_bytes", lambda: 2**30)
        yard = planner.generate(wagons=1000, cuts=400, targets=200, sidings=20, seed=0)
        with pytest.raises(planner.UnsupportedError, match=r"GiB.*search"):
            solve(yard)

    @pytest.mark.parametrize(
        ("solver", "words"),
        [("gecod", "did you mean 'gecode'"), ("abacus", "no solver 'abacus'; install it, or use")],
    )
    def test_an_unknown_solver_is_named(self, cli, steelworks_path, solver, words):
        answer = cli("solve", steelworks_path, "--backend", f"minizinc:{solver}")
        assert answer.code == 4
        assert words in answer.err


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the PATH is not the only place")
class TestWithoutAWorkingProgram:
    def command(self, folder, *arguments):
        """In a process of its own, as the minizinc package looks for the program on import."""
        return subprocess.run(
            [sys.executable, "-m", "planner", *map(str, arguments)],
            env={"PATH": str(folder)},
            capture_output=True,
            text=True,
        )

    @pytest.mark.parametrize(
        ("script", "words"),
        [
            (None, "was not found"),
            ("echo MiniZinc to FlatZinc converter, version 2.5.5", "too old"),
            ("echo nonsense", "does not work"),
        ],
    )
    def test_each_fault_has_its_message_and_cure(self, tmp_path, steelworks_path, script, words):
        if script:
            (tmp_path / "minizinc").write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / "minizinc").chmod(0o755)
        answer = self.command(tmp_path, "solve", steelworks_path, "--backend", "minizinc")
        assert answer.returncode == 4
        assert len(answer.stderr.splitlines()) == 1
        assert words in answer.stderr
        assert "apt-get install minizinc" in answer.stderr

    def test_other_work_draws_no_warning(self, tmp_path, steelworks_path):
        solved = self.command(tmp_path, "solve", steelworks_path, "--backend", "greedy")
        assert (solved.returncode, solved.stderr) == (0, "")
        exported = self.command(tmp_path, "export", steelworks_path, "-o", tmp_path / "model")
        assert exported.returncode == 0
        assert [line.split()[0] for line in exported.stderr.splitlines()] == ["Wrote"]


def test_the_models_are_found_where_a_wheel_puts_them(tmp_path):
    package = tmp_path / "planner"
    shutil.copytree(ROOT / "planner", package, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "models", package / "models")
    code = "from planner.backends.minizinc.sources import *; print(model_path('shunting.mzn'))"
    found = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert found.strip() == str(package.resolve() / "models" / "shunting.mzn")
