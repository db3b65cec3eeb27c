"""Starts the process that solves, passes on what it reports, and ends it."""

import os
import pickle
import signal
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from planner.backends.apart.job import JOB_FILE, Job
from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.errors import BackendError
from planner.ir import Problem

_WORKER = "planner.backends.apart.worker"


def solve_apart(function: str, problem: Problem, run: Run, *arguments: str) -> Verdict:
    """Call `module:name` as a backend's `solve`. Leaves neither a process nor its files behind."""
    deadline = time.monotonic() + run.seconds_left
    job = Job(function, arguments, problem, deadline, run.workers, run.seed, run.best)
    with TemporaryDirectory(prefix="planner-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / JOB_FILE).write_bytes(pickle.dumps(job))
        with (folder / "log").open("w+b") as log:
            with _start(folder, log) as process, run.stopping_with(process.kill):
                try:
                    assert process.stdout is not None
                    verdict = _relay(process.stdout, run)
                    if verdict is None:
                        process.wait()
                finally:
                    process.kill()
            if verdict is None and not run.stopped:
                raise BackendError(_last_words(process.returncode, log))
    return verdict or Verdict.STOPPED


def _start(folder: Path, log: IO[bytes]) -> subprocess.Popen[bytes]:
    import_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", _WORKER, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        env={**os.environ, "PYTHONPATH": import_path, "TMPDIR": str(folder)},
        # Ctrl-C is for the caller, who then stops the run.
        start_new_session=True,
    )


def _relay(events: IO[bytes], run: Run) -> Verdict | None:
    """Returns None if the process ended without a verdict."""
    while True:
        try:
            kind, content = pickle.load(events)
        except (EOFError, pickle.UnpicklingError):
            return None
        match kind:
            case "built":
                run.report_built()
            case "plan":
                run.report_plan(*content)
            case "bound":
                run.report_bound(content)
            case "verdict":
                return Verdict(content)


def _last_words(code: int, log: IO[bytes]) -> str:
    if code < 0:
        return f"the solver's process was ended by a signal: {signal.strsignal(-code)}"
    log.seek(0)
    lines = log.read().decode(errors="replace").strip().splitlines()
    return ": ".join([f"the solver's process ended with exit code {code}", *lines[-1:]])
