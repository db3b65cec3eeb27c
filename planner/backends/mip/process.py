"""Solves in a process of its own, as neither solver can be relied on to stop when asked."""

import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from planner.backends.mip.job import JOB_FILE, Job
from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.errors import BackendError

_WORKER = "planner.backends.mip.worker"


def solve_apart(job: Job, run: Run) -> Verdict:
    """Leaves neither the process nor its files behind."""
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
                raise BackendError(_last_words(job.solver, process.returncode, log))
    return verdict or Verdict.STOPPED


def _start(folder: Path, log: IO[bytes]) -> subprocess.Popen[bytes]:
    import_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", _WORKER, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        env={**os.environ, "PYTHONPATH": import_path},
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


def _last_words(solver: str, code: int, log: IO[bytes]) -> str:
    if code < 0:
        return f"the {solver} process was ended by a signal: {signal.strsignal(-code)}"
    log.seek(0)
    lines = log.read().decode(errors="replace").strip().splitlines()
    return f"the {solver} process ended with exit code {code}" + "".join(
        f": {line}" for line in lines[-1:]
    )
