"""The process of one run. It leaves its row in its folder."""

import math
import os
import pickle
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from attrs import evolve

from planner.backends import register_backend
from planner.backends.registry import listings, split_parameters
from planner.comparison.case import Case, one_line, own_name
from planner.comparison.isolation import READY_FILE, ROW_FILE
from planner.comparison.rows import Outcome
from planner.comparison.timed_run import timed_run
from planner.domain.features import BREAKS, EVENTS, EXTENDED, SEPARATION, WEIGHT
from planner.domain.result import Progress
from planner.domain.separation import Apart
from planner.domain.station import Track
from planner.domain.stock import Cut
from planner.domain.train import Train
from planner.domain.yard import Yard
from planner.errors import BackendError, BackendUnavailableError, InputError, UnsupportedError
from planner.ir.lowering import lower
from planner.processes.family import own_peak_mib, recorded_peak_mib
from planner.processes.relay import post
from planner.solving.attempt import Attempt
from planner.solving.settings import Settings

_WARM_UP_LIMIT = 20.0
_WARM_ENOUGH_SECONDS = 1.0
_COMPILING_CPU_SECONDS = 5.0
_AFRESH = "--afresh"


def main(folder: Path, case: Case) -> None:
    version, helper_peak = "", math.inf
    try:
        version = _prepare(case)
        _warm_up(case)
        name, backend = case.backend()
        helper_peak = recorded_peak_mib(of_children=True)
        post(folder / READY_FILE, version)
        row = timed_run(case, name, backend)
    except UnsupportedError as error:
        row = case.without_result(Outcome.REFUSED, error)
    except BackendUnavailableError as error:
        row = case.without_result(Outcome.UNAVAILABLE, error)
    except (BackendError, InputError) as error:
        row = case.without_result(Outcome.FAILED, error)
    # A peak that stood before the run is that of a helper, such as a compiler, not of the solver.
    solver_peak = peak if (peak := recorded_peak_mib(of_children=True)) > helper_peak else 0.0
    peak_mib = max(own_peak_mib(), solver_peak)
    post(folder / ROW_FILE, evolve(row, version=version, peak_mib=peak_mib))
    # The parent ends this process, and can find the solver's processes only while it lives.
    threading.Event().wait()


def _prepare(case: Case) -> str:
    family = own_name(split_parameters(case.blank.backend)[0]).partition(":")[0]
    if family not in ("auto", *listings()):
        try:
            register_backend(family, pickle.loads(case.factory))
        except (ImportError, AttributeError) as error:
            raise BackendUnavailableError(f"backend {family} cannot be loaded: {error}") from error
    before = time.process_time()
    backend = case.backend()[1]
    compiled = time.process_time() - before > _COMPILING_CPU_SECONDS
    if compiled and _AFRESH not in sys.argv and os.name == "posix":
        # The compiler's memory must not count as this run's.
        os.execv(sys.executable, [*sys.orig_argv, _AFRESH])
    return one_line(backend.version())


def _warm_up(case: Case) -> None:
    """Solve a trivial yard, so that no first-call import falls into the timed run."""

    def stop_once_warm(now: Progress) -> None:
        if now.cost is not None and now.seconds > _WARM_ENOUGH_SECONDS:
            attempt.run.stop()

    trivial = lower(_trivial_yard(case.yard.features), case.objective)
    settings = Settings(_WARM_UP_LIMIT, case.blank.workers)
    attempt = Attempt(trivial, settings, time.perf_counter(), on_progress=stop_once_warm)
    with suppress(BackendError):
        attempt.solve(*case.backend())


def _trivial_yard(features: frozenset[str]) -> Yard:
    """No simple bound proves its best plan, so a backend has to go through all its steps.

    It needs the same build of the search as the case, or the other would compile during the run.
    """
    tracks = [Track("entry", 0), Track("lead", 10, parent="entry")]
    parents = {"G": "entry", "A": "lead", "B": "lead", "C": "entry"}
    tracks += [Track(end, 0, parent=parent, capacity=4) for end, parent in parents.items()]
    is_tree = EXTENDED.isdisjoint(features)
    tracks += [] if is_tree else [Track("headshunt", 0, parent="entry", use="running")]
    tonnes = 1 if WEIGHT in features else None
    apart = [Apart("gas", "locomotive", 1)] if SEPARATION in features else []
    standing = {"A": ("stays", "first"), "B": ("second",), "C": ("third",)}
    stock = {
        siding: [Cut(name, 1, tonnes=tonnes) for name in names]
        for siding, names in standing.items()
    }
    trains = [Train("T", ["first", "second", "third"])]
    breaks = [(1000, 1001)] if BREAKS in features else []
    yard = Yard(tracks, "G", stock, trains, max_tonnes=tonnes and 4, apart=apart, breaks=breaks)
    if EVENTS not in features:
        return yard
    return evolve(yard, trains=[evolve(trains[0], from_="G")])
