"""Solves in a process of its own, for a solver that does not stop when it is asked to."""

import os
import pickle
import pkgutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.errors import BackendError
from planner.ir.base import BaseProblem
from planner.processes.launcher import child_process


def solve_in_child(function: str, problem: BaseProblem, run: Run, *arguments: Any) -> Verdict:
    """Call `module:name` as a backend's `solve`, with the arguments after its own two."""
    # All the processes of a machine share this clock.
    deadline = time.perf_counter() + run.seconds_left
    settings = {"deadline": deadline, "workers": run.workers, "seed": run.seed, "start": run.best}
    call = (f"{__name__}:_work", function, problem, settings, arguments)
    with child_process(*call, stdout=subprocess.PIPE) as child:
        assert child.process.stdout is not None
        with run.stopping_with(child.process.kill):
            verdict = _relay(child.process.stdout, run)
            if verdict is None and not run.stopped:
                raise BackendError(f"the solver's {child.last_words()}")
    return verdict or Verdict.STOPPED


def _relay(events: IO[bytes], run: Run) -> Verdict | None:
    """Returns None if the process ended without a verdict."""
    while True:
        try:
            event = pickle.load(events)
        except (EOFError, pickle.UnpicklingError):
            return None
        if isinstance(event, Verdict):
            return event
        method, *arguments = event
        getattr(run, method)(*arguments)


class _RelayedRun(Run):
    """Passes each report on to the parent's run, as a method's name and its arguments."""

    def __init__(self, problem: BaseProblem, **settings: Any) -> None:
        super().__init__(
            problem,
            on_better=lambda best: self.send(("report_plan", best.placement, best.cost)),
            clock=time.perf_counter,
            **settings,
        )
        # The pipe is for events alone: whatever native code prints goes to the log.
        self._pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def send(self, event: object) -> None:
        with self._lock:
            self._pipe.write(pickle.dumps(event))
            self._pipe.flush()

    def report_built(self) -> None:
        self.send(("report_built",))

    def report_bound(self, rank: Sequence[int]) -> None:
        before = self.bound
        super().report_bound(rank)
        if self.bound > before:
            self.send(("report_bound", self.bound))


def _work(
    _: Path, function: str, problem: BaseProblem, settings: dict[str, Any], arguments: Sequence[Any]
) -> None:
    run = _RelayedRun(problem, **settings)
    run.send(pkgutil.resolve_name(function)(problem, run, *arguments))
