"""Time limits, Ctrl-C, crashes and threads, on the backends that are built on OR-Tools."""

import math
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress

import psutil
import pytest

import planner
from planner.app.solving.solver import the_solver
from planner.backends import Run, Verdict, memory
from planner.backends.cpsat import CpSatBackend
from planner.backends.in_child import solve_in_child
from planner.domain.objective import CRITERIA, Objective
from planner.ir.trips.lowering import lower
from planner.processes.launcher import ENTRY
from tests.support import oracle

PATIENCE = 300
"""A time limit that only a run that ignores its stop would reach."""
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


def unprovable(backend):
    """A yard that the backend finds a plan for long before it could prove one."""
    if backend == "cpsat":
        return planner.generate(wagons=90, cuts=36, targets=26, sidings=6, fill=0.4, seed=1)
    if backend == "mip:scip":
        return planner.generate(wagons=11, cuts=11, targets=8, sidings=3, fill=0.3, seed=2)
    return planner.generate(wagons=14, cuts=14, targets=7, sidings=3, fill=0.3, seed=1)


def solvers():
    children = psutil.Process().children(recursive=True)
    return [child for child in children if ENTRY in child.cmdline()]


@pytest.fixture(autouse=True)
def leaves_nothing_behind(tmp_path, monkeypatch):
    # The tests of the page share one solving process, which may still be there.
    the_solver().close()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    yield
    # On a busy machine the caller may have gone on before the backend had wound up.
    for thread in threading.enumerate():
        if thread.name == "planner-backend":
            thread.join(PATIENCE)
    assert solvers() == []
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("backend", ["mip", "mip:highs", "cpsat"])
def test_a_process_of_its_own_proves_the_optimum_in_silence(backend, capfd, monkeypatch):
    monkeypatch.setattr("planner.backends.cpsat.backend.MOST_CLAUSES_IN_PROCESS", 0)
    yard = planner.generate(wagons=12, cuts=6, sidings=3, fill=0.4)
    result = planner.solve(yard, backend, time_limit=None, workers=2)
    oracle.assert_exact(yard, CRITERIA, result)
    assert result.cost.drops > 0
    assert capfd.readouterr() == ("", "")


@posix_only
@pytest.mark.parametrize("backend", ["cpsat", "mip:scip", "mip:highs"])
def test_ctrl_c_keeps_the_best_plan_and_works_again_later(backend):
    seen = []

    def interrupt(result):
        seen.append(result)
        signal.raise_signal(signal.SIGINT)

    options = {"objective": ["distance"], "workers": 1, "time_limit": PATIENCE}
    result = planner.solve(unprovable(backend), backend, on_plan=interrupt, **options)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.bound.distance < result.cost.distance <= seen[0].cost.distance
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("backend", ["cpsat", "mip"])
def test_a_time_limit_that_ends_the_building_proves_nothing(backend):
    result = planner.solve(unprovable(backend), backend, time_limit=0.01)
    assert (result.status, result.reason) == ("unknown", None)


def test_cpsat_builds_nothing_once_it_is_stopped(steelworks):
    problem = lower(steelworks, Objective()).problem
    run = Run(problem, deadline=0)
    assert (CpSatBackend().solve(problem, run), run.built_at) == (Verdict.STOPPED, None)


def kill_solvers(_):
    for child in solvers():
        with suppress(psutil.NoSuchProcess):
            child.kill()


@posix_only
def test_a_solver_killed_before_any_plan_is_an_error():
    with pytest.raises(planner.BackendError, match="ended with SIGKILL"):
        planner.solve(unprovable("mip"), "mip", time_limit=PATIENCE, on_progress=kill_solvers)


@posix_only
def test_a_solver_killed_later_leaves_its_last_plan():
    options = {"objective": ["distance"], "time_limit": PATIENCE, "on_plan": kill_solvers}
    result = planner.solve(unprovable("mip"), "mip:highs", **options)
    assert result.status == "feasible"
    assert "ended with SIGKILL" in result.reason


def test_an_error_in_the_process_is_passed_on(steelworks):
    problem = lower(steelworks, Objective()).problem
    with pytest.raises(planner.BackendError, match=r"exit code 1: .*no_such_solver"):
        solve_in_child("no_such_solver:solve", problem, Run(problem, deadline=math.inf))


@posix_only
def test_the_solver_ends_with_a_caller_that_is_killed(tmp_path):
    script = (
        "import planner\n"
        "yard = planner.generate(wagons=14, cuts=14, targets=7, sidings=3, fill=0.3, seed=1)\n"
        "planner.solve(yard, 'mip:highs', objective=['distance'], time_limit=None,\n"
        "              on_plan=lambda _: print('solving', flush=True))"
    )
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as caller:
        caller.stdout.readline()
        (solver,) = solvers()
        caller.kill()
    give_up = time.monotonic() + PATIENCE
    # An orphan stays a zombie where nothing reaps it.
    with suppress(psutil.NoSuchProcess):
        while solver.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < give_up
            time.sleep(0.01)


def test_several_threads_solve_at_once():
    yards = [planner.generate(wagons=12, cuts=7, sidings=3, seed=seed) for seed in range(6)]
    backends = ["cpsat"] * 4 + ["mip:scip", "mip:highs"]

    def solve(yard, backend):
        return planner.solve(yard, backend, workers=1, time_limit=None)

    with ThreadPoolExecutor(len(yards)) as pool:
        for yard, result in zip(yards, pool.map(solve, yards, backends), strict=True):
            oracle.assert_exact(yard, CRITERIA, result)


@pytest.mark.parametrize(("limit", "refused"), [("max\n", False), ("1000\n", True)])
def test_the_memory_limit_of_a_container_counts(tmp_path_factory, monkeypatch, limit, refused):
    path = tmp_path_factory.mktemp("cgroup") / "memory.max"
    path.write_text(limit)
    monkeypatch.setattr(memory, "_CONTAINER_LIMITS", [path])
    with pytest.raises(planner.UnsupportedError) if refused else nullcontext():
        memory.require_memory("a model", 2000)
