"""The process of one run. It finds its case in a folder, and leaves its row there."""

import gc
import os
import pickle
import shutil
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
from attrs import evolve

from planner.backends import Run, register_backend
from planner.backends.registry import listings, load_backend
from planner.comparison.case import Case, one_line
from planner.comparison.isolation import CASE_FILE, READY_FILE, ROW_FILE
from planner.comparison.processes import Family, own_peak_mib
from planner.comparison.rows import Outcome, Row
from planner.domain.station import Track
from planner.domain.stock import Cut, Train
from planner.domain.yard import Yard
from planner.errors import BackendError, BackendUnavailableError, UnsupportedError
from planner.ir.lowering import lower
from planner.solving.attempt import Attempt, Progress
from planner.solving.settings import Settings

_WARM_UP_LIMIT = 20.0
_WARM_ENOUGH_SECONDS = 1.0
_COMPILING_CPU_SECONDS = 5.0
_AFRESH = "--afresh"


def main(folder: Path) -> None:
    threading.Thread(target=_end_with_parent, args=(folder,), daemon=True).start()
    case: Case = pickle.loads((folder / CASE_FILE).read_bytes())
    version = ""
    try:
        version = _prepare(case)
        _warm_up(case)
        _publish(folder / READY_FILE, version)
        row = _timed_run(case)
    except UnsupportedError as error:
        row = case.without_result(Outcome.REFUSED, error)
    except BackendUnavailableError as error:
        row = case.without_result(Outcome.UNAVAILABLE, error)
    except BackendError as error:
        row = case.without_result(Outcome.FAILED, error)
    _publish(folder / ROW_FILE, evolve(row, version=version, peak_mib=own_peak_mib()))
    # The parent ends this process, and can find the solver's processes only while it lives.
    threading.Event().wait()


def _end_with_parent(folder: Path) -> None:
    """Standard input is a pipe from the parent, which closes however the parent ends."""
    os.read(sys.stdin.fileno(), 1)
    Family(psutil.Process()).kill_descendants()
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _publish(path: Path, content: object) -> None:
    draft = path.with_suffix(".part")
    draft.write_bytes(pickle.dumps(content))
    draft.replace(path)


def _prepare(case: Case) -> str:
    family = case.blank.backend.partition(":")[0]
    if family not in ("auto", *listings()):
        try:
            register_backend(family, pickle.loads(case.factory))
        except (ImportError, AttributeError) as error:
            raise BackendUnavailableError(f"backend {family} cannot be loaded: {error}") from error
    backend = load_backend(case.blank.backend)[1]
    before = time.process_time()
    backend.prepare()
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

    trivial = lower(_trivial_yard(), case.objective)
    settings = Settings(_WARM_UP_LIMIT, case.blank.workers)
    name, backend = load_backend(case.blank.backend)
    backend.prepare()
    attempt = Attempt(
        trivial, case.objective, settings, time.monotonic(), on_progress=stop_once_warm
    )
    with suppress(BackendError):
        attempt.solve(name, backend)


def _trivial_yard() -> Yard:
    """No simple bound proves its best plan, so a backend has to go through all its steps."""
    tracks = [Track("entry", 0), Track("lead", 10, parent="entry")]
    parents = {"G": "entry", "A": "lead", "B": "lead", "C": "entry"}
    tracks += [Track(end, 0, parent=parent, capacity=4) for end, parent in parents.items()]
    standing = {"A": ("stays", "first"), "B": ("second",), "C": ("third",)}
    stock = {siding: [Cut(name, 1) for name in names] for siding, names in standing.items()}
    return Yard(tracks, "G", stock, [Train("T", ["first", "second", "third"])])


def _timed_run(case: Case) -> Row:
    name, backend = load_backend(case.blank.backend)
    backend.prepare()
    settings = case.settings
    plans_at: list[float] = []
    gc.collect()
    started = time.monotonic()
    lowered = lower(case.yard, case.objective)
    attempt = Attempt(lowered, case.objective, settings, started)
    # `on_plan` would replay every plan on the run's clock; this only notes when each comes.
    run = attempt.run = Run(
        lowered.problem,
        deadline=settings.deadline(started),
        workers=settings.worker_count,
        seed=settings.seed,
        on_better=lambda incumbent: plans_at.append(incumbent.found_at),
    )
    result = attempt.solve(name, backend)

    def elapsed(moment: float | None) -> float | None:
        return None if moment is None else min(round(moment - started, 6), result.seconds)

    built = elapsed(run.built_at)
    return evolve(
        case.blank,
        status=Outcome(result.status),
        cost=result.cost,
        bound=result.bound,
        seconds=result.seconds,
        build_seconds=built,
        solve_seconds=None if built is None else round(result.seconds - built, 6),
        first_plan_seconds=elapsed(plans_at[0]) if result.plan else None,
        best_plan_seconds=elapsed(plans_at[-1]) if result.plan else None,
        note=one_line(result.reason or ""),
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
