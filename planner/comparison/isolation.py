"""Makes one run in a process of its own, watches it, and ends it."""

import math
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from attrs import evolve

from planner.comparison.case import Case
from planner.comparison.cluster import task_is_cancelled
from planner.comparison.processes import Family
from planner.comparison.rows import Outcome, Row

CASE_FILE, READY_FILE, ROW_FILE, _LOG_FILE = "case", "ready", "row", "log"

START_SECONDS = 300.0
"""For imports, a first compile and the warm-up, on a slow and busy machine."""
GRACE_SECONDS = 5.0
"""With a tenth of the time limit, how far a run may overrun before it is killed."""
_WATCH_SECONDS = 0.05


def run_case(case: Case, stop_file: Path) -> Row:
    """Raises `CancelledError` once `stop_file` appears, or its folder goes."""
    same_machine = stop_file.parent.exists()

    def called_off() -> bool:
        if same_machine and (stop_file.exists() or not stop_file.parent.exists()):
            return True
        return task_is_cancelled()

    with TemporaryDirectory(prefix="planner-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / CASE_FILE).write_bytes(pickle.dumps(case))
        with _child(folder) as (process, family):
            return _watch(case, folder, process, family, called_off)


@contextmanager
def _child(folder: Path) -> Iterator[tuple[subprocess.Popen[bytes], Family]]:
    # The solver's own temporary files go into the folder, so that a killed run leaves none.
    environment = {**os.environ, "TMPDIR": str(folder), "PYTHONPATH": _import_path()}
    with (
        (folder / _LOG_FILE).open("wb") as log,
        subprocess.Popen(
            [sys.executable, "-P", "-m", "planner.comparison.child", folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=log,
            env=environment,
            start_new_session=True,
        ) as process,
    ):
        family = Family(psutil.Process(process.pid))
        try:
            yield process, family
        finally:
            family.kill()
            if sys.platform != "win32":
                with suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)


def _import_path() -> str:
    return os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)


def _watch(
    case: Case,
    folder: Path,
    process: subprocess.Popen[bytes],
    family: Family,
    called_off: Callable[[], bool],
) -> Row:
    limit = math.inf if case.blank.time_limit is None else case.blank.time_limit
    allowed, since = START_SECONDS, time.monotonic()
    version, peak = None, 0.0
    while not called_off():
        ended = process.poll() is not None
        if (folder / ROW_FILE).exists():
            row: Row = pickle.loads((folder / ROW_FILE).read_bytes())
            return row if version is None else evolve(row, peak_mib=max(peak, row.peak_mib or 0))
        if version is None and (folder / READY_FILE).exists():
            version = pickle.loads((folder / READY_FILE).read_bytes())
            allowed, since, peak = 1.1 * limit + GRACE_SECONDS, time.monotonic(), 0.0
        peak = max(peak, family.resident_mib())
        waited = time.monotonic() - since
        if ended or waited > allowed:
            stage = "not ready" if version is None else "still running"
            return case.without_result(
                Outcome.FAILED if ended else Outcome.KILLED,
                _last_words(process, folder) if ended else f"{stage} after {allowed:g} s",
                seconds=None if version is None else round(waited, 3),
                version=version or "",
                peak_mib=peak,
            )
        time.sleep(_WATCH_SECONDS)
    raise CancelledError


def _last_words(process: subprocess.Popen[bytes], folder: Path) -> str:
    code = process.returncode
    names = {-number: number.name for number in signal.Signals}
    ending = f"the process ended with {names.get(code, f'exit code {code}')}"
    with (folder / _LOG_FILE).open("rb") as log:
        log.seek(max(0, log.seek(0, os.SEEK_END) - 400))
        lines = log.read().decode(errors="replace").strip().splitlines()
    return f"{ending}: {lines[-1]}" if lines else ending
