import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest
from attrs import evolve

import planner
from planner.backends import Verdict
from planner.backends.greedy import GreedyBackend
from planner.solving import attempt


def greedy(problem, run):
    return GreedyBackend().solve(problem, run)


def test_the_result_has_status_plan_cost_bound_and_seconds(steelworks):
    result = planner.solve(steelworks)
    assert (result.status, result.backend) == ("optimal", "search")
    assert result.cost == result.bound == planner.replay(steelworks, result.plan).cost
    assert result.seconds > 0
    assert planner.result_from_dict(result.to_dict()) == result


def test_the_callback_sees_each_better_plan_in_the_callers_thread(hard_yard):
    seen, threads = [], set()

    def note(result):
        seen.append(result)
        threads.add(threading.current_thread())

    result = planner.solve(hard_yard, time_limit=1.5, on_plan=note)
    assert result.status == "feasible"
    assert tuple(result.bound) < tuple(result.cost) == tuple(seen[-1].cost)
    assert all(tuple(a.cost) > tuple(b.cost) for a, b in pairwise(seen))
    assert threads == {threading.current_thread()}


def test_an_error_in_the_callback_reaches_the_caller(hard_yard):
    with pytest.raises(ZeroDivisionError):
        planner.solve(hard_yard, time_limit=None, on_plan=lambda result: 1 / 0)


@pytest.mark.parametrize("backend", ["search", "cpsat", "greedy"])
@pytest.mark.parametrize("time_limit", [0, 30])
def test_the_result_is_never_worse_than_the_start(steelworks, backend, time_limit):
    best = planner.solve(steelworks)
    assert (
        planner.solve(steelworks, backend, start=best.plan, time_limit=time_limit).cost == best.cost
    )


def test_a_start_that_breaks_a_rule_is_refused(steelworks):
    result = planner.solve(steelworks)
    with pytest.raises(planner.PlanError):
        planner.solve(steelworks, start=planner.Plan(result.plan.trips[1:]))
    with pytest.raises(planner.InputError, match=r"such as result\.plan"):
        planner.solve(steelworks, start=result)


@pytest.mark.parametrize(
    "options",
    [{"time_limit": -1}, {"time_limit": float("nan")}, {"workers": 0}, {"seed": 1.5}],
)
def test_a_bad_option_is_named(steelworks, options):
    with pytest.raises(planner.InputError, match=next(iter(options))):
        planner.solve(steelworks, **options)


def test_a_path_is_not_a_yard(steelworks_path):
    with pytest.raises(planner.InputError, match="read_yard"):
        planner.solve(steelworks_path)


def test_solves_from_several_threads_do_not_meet():
    yards = [planner.generate(wagons=60, seed=seed) for seed in range(8)]
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(planner.solve, yards))
    assert [r.cost for r in together] == [planner.solve(yard).cost for yard in yards]


def test_ctrl_c_returns_the_best_plan_and_a_later_one_still_raises(hard_yard):
    def interrupt(progress):
        if progress.cost is not None:
            signal.raise_signal(signal.SIGINT)

    result = planner.solve(hard_yard, time_limit=None, on_progress=interrupt)
    assert (result.status, result.interrupted) == ("feasible", True)
    planner.check(hard_yard, result)
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def test_another_thread_can_cancel_a_solve_and_gets_the_best_plan(steelworks, backend_that):
    cancel, has_plan, has_stopped = threading.Event(), threading.Event(), threading.Event()

    def endless(problem, run):
        greedy(problem, run)
        has_plan.set()
        while not run.stopped:
            time.sleep(0.01)
        has_stopped.set()
        return Verdict.STOPPED

    name = backend_that(endless)
    with ThreadPoolExecutor() as pool:
        solving = pool.submit(planner.solve, steelworks, name, time_limit=60, cancel=cancel)
        has_plan.wait(60)
        cancel.set()
        result = solving.result()
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.plan == planner.solve(steelworks, "greedy").plan
    assert has_stopped.wait(60)


def test_a_solve_that_is_cancelled_beforehand_returns_its_start(steelworks):
    (cancel := threading.Event()).set()
    assert planner.solve(steelworks, "greedy", cancel=cancel).status == "unknown"
    start = planner.solve(steelworks, "greedy").plan
    result = planner.solve(steelworks, "greedy", start=start, cancel=cancel)
    assert (result.plan, result.interrupted) == (start, True)
    with pytest.raises(planner.InputError, match=r"cancel must be a threading\.Event, not True"):
        planner.solve(steelworks, "greedy", cancel=True)


def test_a_backend_that_ignores_the_limit_is_left_behind_with_its_plan(steelworks, backend_that):
    released = threading.Event()

    def hang(problem, run):
        greedy(problem, run)
        released.wait()

    try:
        assert planner.solve(steelworks, backend_that(hang), time_limit=1).status == "feasible"
    finally:
        released.set()


def test_time_is_kept_back_for_checking_a_long_plan(steelworks, backend_that, monkeypatch):
    monkeypatch.setattr(attempt, "_SECONDS_TO_CHECK_A_STEP", 3600)
    stopped = threading.Event()

    def plan_and_wait(problem, run):
        with run.stopping_with(stopped.set):
            assert not stopped.wait(0.2), "with no plan there is nothing to check"
            greedy(problem, run)
            assert stopped.wait(60)
        return Verdict.STOPPED

    result = planner.solve(steelworks, backend_that(plan_and_wait), time_limit=3600)
    assert (result.status, result.reason, result.interrupted) == ("feasible", None, False)


def test_the_stopper_of_a_blocking_backend_is_called(steelworks, backend_that):
    stopped = threading.Event()

    def block(problem, run):
        with run.stopping_with(stopped.set):
            stopped.wait()
        return Verdict.STOPPED

    assert planner.solve(steelworks, backend_that(block), time_limit=0.2).status == "unknown"
    assert stopped.is_set()


def test_a_crash_keeps_the_last_good_plan_and_proves_nothing(steelworks, backend_that):
    def crash_late(problem, run):
        greedy(problem, run)
        raise RuntimeError("out of luck")

    result = planner.solve(steelworks, backend_that(crash_late))
    assert result.status == "feasible"
    assert "out of luck" in result.reason
    with pytest.raises(planner.BackendError, match="stand-in failed"):
        planner.solve(steelworks, backend_that(lambda problem, run: time.sleep(-1)))


def understate_the_cost(problem, run):
    greedy(problem, run)
    run.report_plan(run.best.placement, evolve(run.best.cost, drops=0))


def drop_on_the_source(problem, run):
    greedy(problem, run)
    placement = tuple((problem.home[0],) * len(trip) for trip in run.best.placement)
    run.report_plan(placement, planner.Cost(0, 0, 0))


def overstate_the_bound(problem, run):
    greedy(problem, run)
    run.report_bound([run.best.cost.drops + 1])


def deny_its_own_plan(problem, run):
    greedy(problem, run)
    return Verdict.INFEASIBLE


@pytest.mark.parametrize(
    ("lie", "message"),
    [
        (understate_the_cost, "but it costs"),
        (drop_on_the_source, "not valid"),
        (overstate_the_bound, "gave a bound that a plan"),
        (deny_its_own_plan, "but one is known"),
        (lambda problem, run: Verdict.INFEASIBLE, "but one is known"),
        (lambda problem, run: Verdict.OPTIMAL, "gave no plan"),
    ],
)
def test_a_backend_that_is_wrong_fails_loudly(steelworks, backend_that, lie, message):
    with pytest.raises(planner.BackendError, match=message):
        planner.solve(steelworks, backend_that(lie))


def test_a_backend_refuses_by_name_what_it_does_not_support(backend_that):
    yard = evolve(planner.generate(), max_pull=11)
    with pytest.raises(planner.UnsupportedError, match="stand-in does not support a pull limit"):
        planner.solve(yard, backend_that(greedy, pull_limit=False))
