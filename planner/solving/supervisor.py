"""Runs a backend in a thread, so that the caller keeps the clock and Ctrl-C."""

import threading
import time
from collections.abc import Callable

from attrs import define

from planner.backends import Backend, Run, Verdict
from planner.ir.base import BaseProblem

_TICK_SECONDS = 0.05
_GRACE_SECONDS = 0.7
"""How long a stopped backend may take to wind up before the caller goes on without it."""


@define
class Ending:
    verdict: Verdict = Verdict.STOPPED
    failure: Exception | None = None
    interrupted: bool = False


def supervise(
    backend: Backend,
    problem: BaseProblem,
    run: Run,
    tick: Callable[[], None],
    is_cancelled: Callable[[], bool],
) -> Ending:
    """Wait for the backend, calling `tick` now and then in the caller's thread."""
    if is_cancelled():
        return Ending(interrupted=True)
    ending = Ending()
    done = threading.Event()

    def work() -> None:
        try:
            ending.verdict = backend.solve(problem, run)
        except Exception as error:
            ending.failure = error
        finally:
            done.set()

    interrupted = False
    try:
        threading.Thread(target=work, name="planner-backend", daemon=True).start()
        while not done.wait(min(_TICK_SECONDS, run.seconds_left)) and not run.stopped:
            tick()
            if interrupted := is_cancelled():
                break
    except KeyboardInterrupt:
        interrupted = True
    finally:
        interrupted |= _wind_up(run, done)
    # A copy, as a backend that overran may still write to the original.
    return Ending(ending.verdict, ending.failure, interrupted)


def _wind_up(run: Run, done: threading.Event) -> bool:
    """Stop the backend. Returns whether Ctrl-C came meanwhile; it must not cost the plan."""
    interrupted = False
    give_up = time.perf_counter() + _GRACE_SECONDS
    while not done.is_set() and time.perf_counter() < give_up:
        try:
            run.stop()
            done.wait(_TICK_SECONDS)
        except KeyboardInterrupt:
            interrupted = True
    return interrupted
