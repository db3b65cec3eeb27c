"""Hands runs to an executor, and calls them off if the caller stops."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from planner.comparison.case import Case
from planner.comparison.isolation import run_case
from planner.comparison.rows import Outcome, Row
from planner.errors import BackendError

_WIND_UP_SECONDS = 10.0


def run_all(
    cases: Sequence[Case],
    executor: Executor | None,
    jobs: int | None,
    record: Callable[[Row], None],
) -> None:
    """`record` gets each row as it is finished, in the calling thread."""
    waiting = deque(cases)
    running: dict[Future[Row], Case] = {}
    at_once = jobs or (1 if executor is None else len(cases))
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(at_once, "planner-compare"))
        stop_file = Path(stack.enter_context(TemporaryDirectory(prefix="planner-"))) / "stop"
        stack.callback(_call_off, running, stop_file)
        while waiting or running:
            while waiting and len(running) < at_once:
                case = waiting.popleft()
                running[_submit(executor, case, stop_file)] = case
            # A wait with no timeout is deaf to Ctrl-C on Windows.
            for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                record(_row(future, running.pop(future)))


def _submit(executor: Executor, case: Case, stop_file: Path) -> Future[Row]:
    try:
        return executor.submit(run_case, case, stop_file)
    except Exception as error:
        raise BackendError(f"the executor takes no more runs: {error}") from error


def _row(future: Future[Row], case: Case) -> Row:
    try:
        return future.result()
    except Exception as error:
        return case.without_result(Outcome.UNAVAILABLE, f"the run could not be made: {error!r}")


def _call_off(running: dict[Future[Row], Case], stop_file: Path) -> None:
    begun = [future for future in running if not future.cancel()]
    with suppress(OSError):
        stop_file.touch()
    wait(begun, timeout=_WIND_UP_SECONDS)
