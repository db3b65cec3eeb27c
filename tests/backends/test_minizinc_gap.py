"""A MIP solver's default gap would let it call a near-optimum optimal."""

import json
import subprocess
import sys

import pytest

import planner
from planner.backends.minizinc.installation import Installation, find_installation
from tests.support.machine import program


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in solver is a shell script")
def test_a_solver_that_takes_a_gap_is_given_0(steelworks, tmp_path, monkeypatch):
    script, heard = tmp_path / "gappy", tmp_path / "arguments"
    script.write_text(f'#!/bin/sh\necho "$@" > "{heard}"\necho =====UNKNOWN=====\n')
    script.chmod(0o755)
    solver = {"id": "test.gappy", "name": "Gappy", "version": "1", "executable": str(script)}
    solver["extraFlags"] = [["--relGap", "relative gap", "float", "0.0001"]]
    (tmp_path / "gappy.msc").write_text(json.dumps(solver))
    monkeypatch.setenv("MZN_SOLVER_PATH", str(tmp_path))
    program("minizinc")
    assert planner.solve(steelworks, "minizinc:gappy", workers=1).status == "unknown"
    assert "--relGap 0 " in heard.read_text()


def test_just_the_solvers_whose_help_names_a_gap_take_one():
    minizinc, driver = program("minizinc"), find_installation("gecode").driver
    for solver in {s.id: s for own in driver.available_solvers().values() for s in own}.values():
        told = subprocess.run([minizinc, "--help", solver.id], capture_output=True, check=False)
        assert Installation(driver, solver).takes_gap == (b"--relGap" in told.stdout), solver.id
