"""Makes one run in a process of its own, watches it, and ends it."""

import math
import pickle
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from pathlib import Path

from attrs import evolve

from planner.comparison.case import Case
from planner.comparison.cluster import task_is_cancelled
from planner.comparison.rows import Outcome, Row
from planner.processes.launcher import Child, child_process

READY_FILE, ROW_FILE = "ready", "row"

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

    with child_process("planner.comparison.child:main", case) as child:
        return _watch(case, child, called_off)


def _watch(case: Case, child: Child, called_off: Callable[[], bool]) -> Row:
    folder = child.folder
    limit = math.inf if case.blank.time_limit is None else case.blank.time_limit
    allowed, since = START_SECONDS, time.perf_counter()
    version, peak = None, 0.0
    while not called_off():
        ended = child.process.poll() is not None
        if (folder / ROW_FILE).exists():
            row: Row = pickle.loads((folder / ROW_FILE).read_bytes())
            return row if version is None else evolve(row, peak_mib=max(peak, row.peak_mib or 0))
        if version is None and (folder / READY_FILE).exists():
            version = pickle.loads((folder / READY_FILE).read_bytes())
            allowed, since, peak = 1.1 * limit + GRACE_SECONDS, time.perf_counter(), 0.0
        peak = max(peak, child.family.resident_mib())
        waited = time.perf_counter() - since
        if ended or waited > allowed:
            stage = "not ready" if version is None else "still running"
            return case.without_result(
                Outcome.FAILED if ended else Outcome.KILLED,
                f"the {child.last_words()}" if ended else f"{stage} after {allowed:g} s",
                seconds=None if version is None else round(waited, 3),
                version=version or "",
                peak_mib=peak,
            )
        time.sleep(_WATCH_SECONDS)
    raise CancelledError
