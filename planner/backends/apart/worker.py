"""The process that solves. It is given the folder that holds its job."""

import os
import pickle
import pkgutil
import shutil
import sys
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO, NoReturn

from planner.backends.apart.job import JOB_FILE, Job
from planner.backends.run import Run


class _RelayedRun(Run):
    """Passes all that is reported on to the backend's process."""

    def __init__(self, job: Job, pipe: BinaryIO) -> None:
        super().__init__(
            job.problem,
            deadline=job.deadline,
            workers=job.workers,
            seed=job.seed,
            start=job.start,
            on_better=lambda best: self.send("plan", (best.placement, best.cost)),
        )
        self._pipe = pipe

    def send(self, kind: str, content: object = None) -> None:
        with self._lock:
            self._pipe.write(pickle.dumps((kind, content)))
            self._pipe.flush()

    def report_built(self) -> None:
        self.send("built")

    def report_bound(self, rank: Sequence[int]) -> None:
        before = self.bound
        super().report_bound(rank)
        if self.bound > before:
            self.send("bound", self.bound)


def main(folder: Path) -> None:
    threading.Thread(target=_end_with_parent, args=(folder,), daemon=True).start()
    # The pipe is for events alone: whatever native code prints goes to the log.
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    job: Job = pickle.loads((folder / JOB_FILE).read_bytes())
    run = _RelayedRun(job, pipe)
    solve = pkgutil.resolve_name(job.function)
    run.send("verdict", solve(job.problem, run, *job.arguments))


def _end_with_parent(folder: Path) -> NoReturn:
    """Standard input is a pipe from the parent, which closes however the parent ends."""
    os.read(sys.stdin.fileno(), 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
