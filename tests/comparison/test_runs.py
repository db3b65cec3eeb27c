"""Real processes: what a row holds, and what is left when a run goes wrong."""

import signal
import subprocess
import sys

import pytest

import planner
from planner.comparison import child, isolation
from planner.domain.features import EXTENDED
from tests.comparison.stand_ins import leftovers, wait_until
from tests.support.machine import ROOT


def one_row(yard, backend, **options):
    (row,) = planner.compare({"yard": yard}, [backend], **options).rows
    return row


def test_a_row_holds_what_solve_gives_and_warm_times_in_order(steelworks, odd):
    better = []
    result = planner.solve(steelworks, "greedy", objective=["distance"])
    row = one_row(steelworks, "odd:improve", objective=["distance"], on_row=better.append)
    assert better == [row]
    assert (row.status, row.version, row.note) == ("feasible", "odd 1.0", "")
    assert (row.cost, row.bound) == (result.cost, result.bound)
    assert 0.05 <= row.build_seconds <= row.first_plan_seconds < row.best_plan_seconds < row.seconds
    assert row.build_seconds + row.solve_seconds == pytest.approx(row.seconds, abs=2e-6)


def test_a_refusal_an_error_and_a_crash_are_rows(steelworks, odd):
    backends = ["odd:refuse", "odd:throw", "odd:crash"]
    refused, thrown, crashed = planner.compare({"yard": steelworks}, backends, jobs=2).rows
    assert (refused.status, refused.note) == ("refused", "=too large")
    assert (thrown.status, crashed.status) == ("failed", "failed")
    assert "lost the thread" in thrown.note
    assert crashed.note == "the process ended with SIGKILL: last words"
    wait_until(lambda: not leftovers(odd), 5)


def test_the_hard_stop_ends_a_frozen_run_and_its_solver(steelworks, odd, monkeypatch):
    monkeypatch.setattr(isolation, "GRACE_SECONDS", 1.0)
    row = one_row(steelworks, "odd:hang", time_limit=1)
    assert (row.status, row.note, row.cost) == ("killed", "still running after 2.1 s", None)
    assert row.seconds >= 2.1
    assert leftovers(odd) == []


def test_a_backend_that_never_gets_ready_is_killed(steelworks, odd, monkeypatch):
    monkeypatch.setattr(isolation, "START_SECONDS", 0.3)
    row = one_row(steelworks, "odd:stuck")
    assert (row.status, row.note, row.seconds) == ("killed", "not ready after 0.3 s", None)


def test_memory_counts_the_solver_but_not_the_caller_or_the_compiler(steelworks, odd):
    ballast = b"x" * 200 * 2**20
    backends = ["odd:eat", "odd:compile", "odd:compile_apart"]
    eater, *compilers = planner.compare({"y": steelworks}, backends, jobs=2).rows
    for compiled in compilers:
        assert (eater.status, compiled.status) == ("feasible", "feasible")
        assert 10 < compiled.peak_mib < len(ballast) / 2**20 < eater.peak_mib


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_caller_leaves_nothing_running(steelworks_path, odd, tmp_path, stop):
    script = tmp_path / "no_main_guard.py"
    script.write_text(
        f"import sys, tempfile; sys.path.append({str(ROOT)!r})\n"
        f"tempfile.tempdir = {str(tmp_path)!r}\n"
        "import planner.backends, planner.cli, tests.comparison.stand_ins as stand_ins\n"
        "planner.backends.register_backend('odd', stand_ins.Odd)\n"
        "planner.cli.main()"
    )
    runs = tmp_path / "runs.csv"
    arguments = ["compare", steelworks_path, "--backends", "greedy,odd:linger", "-o", runs]
    with subprocess.Popen([sys.executable, script, *arguments], stderr=subprocess.PIPE) as caller:
        wait_until(lambda: odd.exists() or caller.poll() is not None)
        caller.send_signal(stop)
        err = caller.communicate(timeout=60)[1].decode()
    if stop is signal.SIGINT:
        assert (caller.returncode, leftovers(odd)) == (130, [])
        assert err.endswith(f"Interrupted. The same command resumes from {runs}.\n")
    wait_until(lambda: not leftovers(odd), 20)
    assert [line.split(",")[1] for line in runs.read_text().splitlines()] == ["backend", "greedy"]


def test_a_run_that_refutes_itself_is_a_conflict_also_on_resuming(
    cli, steelworks_path, odd, tmp_path
):
    backends = "--backends=odd:deny_own_plan,odd:overbound"
    for _ in range(2):
        ran = cli("compare", steelworks_path, backends, "--jobs=2", "-o", tmp_path / "runs.csv")
        assert (ran.code, ran.out.count("1 refuted"), ran.err.count("CONFLICT: yard")) == (1, 2, 2)
        assert "seed 0: odd:overbound gave a bound that a plan of" in ran.err


def test_a_false_proof_is_caught_end_to_end(cli, steelworks_path, odd):
    ran = cli("compare", steelworks_path, "--backends", "greedy,odd:deny", "--jobs", 2)
    assert ran.code == 1
    assert "CONFLICTS: 1" in ran.out
    assert "odd:deny (seed 0) proved that there is no plan, but greedy (seed 0) found" in ran.err


@pytest.mark.parametrize("is_tree", [True, False])
def test_the_warm_up_needs_the_same_build_as_the_case(is_tree):
    assert (
        EXTENDED.isdisjoint(child._trivial_yard(frozenset() if is_tree else EXTENDED).features)
        == is_tree
    )
