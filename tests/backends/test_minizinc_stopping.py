"""However a MiniZinc solve ends, it claims nothing false and leaves nothing behind."""

import asyncio
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

import planner
from tests.support.machine import program

pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")


@pytest.fixture(autouse=True)
def started(tmp_path, monkeypatch):
    """Lists the processes that solves have started so far; none may outlive the test."""
    program("minizinc")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", None)
    older = set(psutil.Process().children(recursive=True))
    seen = {}

    def look():
        for process in set(psutil.Process().children(recursive=True)) - older:
            with suppress(psutil.Error):
                seen[process] = process.cmdline()
        return {process: words for process, words in seen.items() if is_alive(process)}

    yield look
    for thread in threading.enumerate():
        if thread.name == "planner-backend":
            thread.join(60)
    give_up = time.monotonic() + 10
    while look() and time.monotonic() < give_up:
        time.sleep(0.05)
    assert not look()
    assert not list(tmp_path.iterdir())


def is_alive(process):
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def solve_hard(**options):
    """A yard with quick first plans, and no proof in sight."""
    yard = planner.generate(wagons=80, cuts=44, targets=22, sidings=10, seed=3)
    options = {"objective": {"drops": 1, "distance": 1}, "time_limit": 120, "workers": 1, **options}
    return planner.solve(yard, "minizinc", **options)


def running(started, name):
    return [p for p, words in started().items() if words and name in words[0]]


def test_a_time_limit_ends_the_compiling(started):
    yard = planner.generate(wagons=300, cuts=110, targets=60, sidings=10, seed=0)
    result = planner.solve(
        yard, "minizinc", time_limit=0.7, workers=1, on_progress=lambda _: started()
    )
    assert (result.status, result.reason) == ("unknown", None)


def test_ctrl_c_keeps_the_best_plan(started):
    def interrupt(progress):
        started()
        if progress.cost:
            raise KeyboardInterrupt

    result = solve_hard(on_progress=interrupt)
    assert (result.status, result.interrupted, result.reason) == ("feasible", True, None)


@pytest.mark.parametrize("victim", ["gecode", "minizinc"])
def test_a_kill_gives_the_last_plan_and_no_proof(started, victim):
    def kill(progress):
        for process in running(started, victim) if progress.cost else ():
            with suppress(psutil.Error):
                process.kill()

    result = solve_hard(on_progress=kill)
    assert result.status == "feasible"
    assert "ended early" in result.reason


def test_a_kill_before_any_plan_is_an_error(started):
    def kill(_):
        for process, words in started().items():
            if "--output-mode" in words:
                with suppress(psutil.Error):
                    process.kill()

    yard = planner.generate(wagons=300, cuts=110, targets=60, sidings=10, seed=0)
    with pytest.raises(planner.BackendError, match="ended early"):
        planner.solve(yard, "minizinc", time_limit=120, workers=1, on_progress=kill)


def test_it_works_in_a_running_event_loop_and_in_several_threads(steelworks):
    def solve(criterion):
        async def cell():
            return planner.solve(steelworks, "minizinc", objective=criterion, workers=1)

        return asyncio.run(cell())

    criteria = ["drops", "wagons", "distance"]
    with ThreadPoolExecutor(3) as pool:
        for criterion, result in zip(criteria, pool.map(solve, criteria), strict=True):
            expected = planner.solve(steelworks, "cpsat", objective=criterion, workers=1)
            assert result.status == "optimal"
            assert getattr(result.cost, criterion) == getattr(expected.cost, criterion)
