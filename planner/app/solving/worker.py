"""Inside the solving process: compiles the search, and works on each job in a thread."""

import pickle
import threading
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

from attrs import evolve

import planner
from planner.app.solving.messages import Compiling, Job, Prepare, Report, Stop
from planner.backends.registry import prepared_backend
from planner.domain.cost import FreeCost
from planner.domain.features import DAY, EXTENDED, SAFETY
from planner.domain.plan import AnyPlan
from planner.domain.result import Result
from planner.domain.working import Working
from planner.errors import PlannerError
from planner.processes.relay import Send, sender
from planner.solving.settings import Settings

_POLL_SECONDS = 0.02
_SECONDS_BETWEEN_REPORTS = 0.7
"""The server saves each plan before it shows it."""


def serve(folder: Path) -> None:
    """Requests come as numbered files: on Windows, waiting on standard input can hang a DLL."""
    tell = sender()
    compiler, runs = _Compiler(tell), dict[int, _Run]()
    for number in count():
        while not (file := folder / str(number)).exists():
            time.sleep(_POLL_SECONDS)
        request = pickle.loads(file.read_bytes())
        file.unlink()
        if isinstance(request, Prepare):
            compiler.prepare(request.features)
        elif isinstance(request, Job):
            runs = {key: run for key, run in runs.items() if run.thread.is_alive()}
            runs[request.number] = _Run(request, compiler, tell)
        elif isinstance(request, Stop) and request.number in runs:
            runs[request.number].cancel.set()


class _Compiler:
    """The search has a build for each sort of yard. Each is compiled only if it is needed."""

    def __init__(self, tell: Send) -> None:
        self._tell, self._lock = tell, threading.Lock()
        self._builds: dict[tuple[bool, ...], threading.Event] = {}

    def prepare(self, features: frozenset[str]) -> threading.Event:
        """Gives the event of its being ready."""
        build = tuple(bool(features & own) for own in (EXTENDED, SAFETY, DAY))
        with self._lock:
            if build not in self._builds:
                self._builds[build] = ready = threading.Event()
                self._tell(Compiling(is_busy=True))
                threading.Thread(target=self._load, args=[features, ready], daemon=True).start()
            return self._builds[build]

    def _load(self, features: frozenset[str], ready: threading.Event) -> None:
        try:
            # The solve will meet the same fault, and has someone to tell.
            with suppress(PlannerError):
                prepared_backend("auto", Working.FREE, features)
        finally:
            with self._lock:
                ready.set()
                self._tell(Compiling(not all(own.is_set() for own in self._builds.values())))


class _Run:
    """Starts at once. Setting `cancel` ends it with the best plan so far."""

    def __init__(self, job: Job, compiler: _Compiler, tell: Send) -> None:
        self._job, self._tell, self.cancel = job, tell, threading.Event()
        self._ready = compiler.prepare(job.yard.features)
        self._report = Report(job.number, 0)
        self._reported_at = 0.0
        self.thread = threading.Thread(target=self._run, daemon=True)
        self.thread.start()

    def _run(self) -> None:
        try:
            self._note(self._solve())
            self._tell(self._report._replace(is_last=True))
        except Exception as error:
            failure = str(error) or type(error).__name__
            self._tell(self._report._replace(failure=failure, is_last=True))

    def _solve(self) -> Result:
        job = self._job
        # The rule of thumb needs no compiling, so it gives the first plan as well as the baseline.
        first = planner.solve(job.yard, "greedy", working="free", lang=job.lang, cancel=self.cancel)
        if first.status == "infeasible":
            return first
        if isinstance(first.cost, FreeCost):
            self._report = self._report._replace(baseline=first.cost.minutes)
            if job.old is None:
                self._note(first)
                self._progress(0)
        while not (self._ready.wait(_POLL_SECONDS) or self.cancel.is_set()):
            pass
        if self._ready.is_set():
            return self._search("auto", job.old or first.plan)
        return first if job.old is None else self._search("greedy", job.old)

    def _search(self, backend: str, start: AnyPlan | None) -> Result:
        job = self._job
        return planner.solve(
            job.yard,
            backend,
            working="free",
            time_limit=job.seconds,
            # One core stays free for the page.
            workers=max(1, Settings().worker_count - 1),
            start=start,
            keep=job.keep,
            lang=job.lang,
            on_plan=self._note,
            on_progress=lambda progress: self._progress(progress.seconds),
            cancel=self.cancel,
        )

    def _note(self, result: Result) -> None:
        self._report = self._report._replace(result=evolve(result, yard=None))

    def _progress(self, seconds: float) -> None:
        if time.monotonic() >= self._reported_at + _SECONDS_BETWEEN_REPORTS:
            self._tell(self._report._replace(seconds_used=seconds))
            self._report = self._report._replace(seconds_used=seconds, result=None)
            self._reported_at = time.monotonic()
