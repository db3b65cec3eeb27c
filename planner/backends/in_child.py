"""Solves in a process of its own, for a solver that does not stop when it is asked to."""

import pkgutil
import time
from collections.abc import Mapping, Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any

from planner.backends.protocol import Verdict
from planner.backends.run import Run, Tap
from planner.errors import BackendError, InputError
from planner.ir.base import BaseProblem
from planner.processes.launcher import child_process
from planner.processes.relay import received, sender


def solve_in_child(function: str, problem: BaseProblem, run: Run, *arguments: Any) -> Verdict:
    """Call `module:name` as a backend's `solve`, with the arguments after its own two."""
    # All the processes of a machine share this clock.
    deadline = time.perf_counter() + run.seconds_left
    settings: dict[str, Any] = {"deadline": deadline, "workers": run.workers, "seed": run.seed}
    settings |= {"start": run.best, "parameters": run.tap.parameters, "logs": bool(run.tap.log)}
    call = (f"{__name__}:_work", function, problem, settings, arguments)
    with child_process(*call, relaying=True) as child, run.stopping_with(child.process.kill):
        for event in received(child):
            if isinstance(event, Verdict):
                return event
            if isinstance(event, InputError):
                raise event
            attrgetter(event[0])(run)(*event[1:])
        if not run.stopped:
            raise BackendError(f"the solver's {child.last_words()}")
    return Verdict.STOPPED


class _RelayedRun(Run):
    """Passes each report on to the parent's run, as a method's name and its arguments."""

    def __init__(
        self, problem: BaseProblem, parameters: Mapping[str, str], logs: bool, **settings: Any
    ) -> None:
        super().__init__(
            problem,
            on_better=lambda best: self.send(("report_plan", best.placement, best.cost)),
            clock=time.perf_counter,
            tap=Tap(parameters, (lambda line: self.send(("tap.log", line))) if logs else None),
            **settings,
        )
        self.send = sender()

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
    try:
        verdict = pkgutil.resolve_name(function)(problem, run, *arguments)
    except InputError as error:
        verdict = error
    run.send(("tap.count", run.tap.counts))
    run.send(verdict)
