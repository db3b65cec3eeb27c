import multiprocessing
import socket
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import psutil
import pytest

import planner
from planner.comparison import cluster, dispatch
from tests.comparison.stand_ins import leftovers, wait_until


def stop_once_the_slow_run_is_going(yard, executor, record):
    def interrupt(row):
        assert row.status == "feasible"
        wait_until(record.exists)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        planner.compare({"y": yard}, ["greedy", "odd:linger"], executor=executor, on_row=interrupt)


def test_a_process_pool_makes_runs_and_ends_them_when_stopped(steelworks, odd):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        stop_once_the_slow_run_is_going(steelworks, pool, odd)
        assert leftovers(odd) == []


def test_a_dask_cluster_makes_runs_and_ends_them_when_stopped(
    cli, steelworks, steelworks_path, odd, tmp_path, monkeypatch
):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    ) as local:
        processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [found for process in processes for found in process.net_connections()]
        assert {found.laddr.ip for found in sockets if found.status == "LISTEN"} == {"127.0.0.1"}
        ran = cli(
            "compare", steelworks_path, "--backends=greedy", "--dask", local.scheduler_address
        )
        assert ran.code == 0
        assert f"feasible; {planner.solve(steelworks, 'greedy').cost}" in ran.err
        # A worker on another machine never sees the caller's stop file.
        elsewhere = tmp_path / "another machine" / "stop"
        submit = dispatch._submit
        monkeypatch.setattr(dispatch, "_submit", lambda on, case, _: submit(on, case, elsewhere))
        with cluster.dask_executor(local.scheduler_address) as executor:
            stop_once_the_slow_run_is_going(steelworks, executor, odd)
        wait_until(lambda: not leftovers(odd), 20)


def test_a_scheduler_that_does_not_answer(cli, steelworks_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        ran = cli("compare", steelworks_path, "--backends=greedy", "--dask", address)
    assert (ran.code, ran.err) == (4, f"error: no Dask scheduler answers at '{address}'\n")


@pytest.mark.parametrize(
    ("extra", "module", "value"),
    [("dask", "distributed", "unused"), ("plot", "matplotlib.figure", "plot.png")],
)
def test_a_missing_extra_is_named_before_any_run(
    cli, steelworks_path, canned, monkeypatch, extra, module, value
):
    monkeypatch.setitem(sys.modules, module, None)
    ran = cli("compare", steelworks_path, "--backends=greedy", f"--{extra}", value)
    assert (ran.code, canned.runs) == (2, [])
    assert f"pip install 'shunting-planner[{extra}]'" in ran.err


@pytest.mark.parametrize("own_executor", [False, True])
def test_jobs_is_how_many_run_at_once(steelworks, canned, monkeypatch, own_executor):
    three_together, room = threading.Barrier(3), threading.Semaphore(3)

    def run_case(case, stop_file):
        assert room.acquire(blocking=False)
        three_together.wait(30)
        room.release()
        return canned(case, stop_file)

    monkeypatch.setattr(dispatch, "run_case", run_case)
    with ThreadPoolExecutor(8) as pool:
        executor = pool if own_executor else None
        done = planner.compare(
            {"y": steelworks}, "greedy", seeds=range(6), jobs=3, executor=executor
        )
    assert [(row.seed, row.status) for row in done.rows] == [(n, "feasible") for n in range(6)]


def test_a_run_that_the_executor_loses_is_a_row(steelworks, monkeypatch):
    monkeypatch.setattr(dispatch, "run_case", lambda *_: 1 / 0)
    (row,) = planner.compare({"y": steelworks}, "greedy").rows
    assert row.status == "unavailable"
    assert "ZeroDivisionError" in row.note


def test_an_executor_that_is_shut_down(steelworks):
    pool = ThreadPoolExecutor(1)
    pool.shutdown()
    with pytest.raises(planner.BackendError, match="the executor takes no more runs"):
        planner.compare({"y": steelworks}, "greedy", executor=pool)
