"""The library's call."""

import logging
import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any

from attrs import field, frozen

from planner.comparison import journal
from planner.comparison.case import Case, portable_factory
from planner.comparison.conflicts import Conflict, find_conflicts
from planner.comparison.dispatch import run_all
from planner.comparison.plot import write_plot
from planner.comparison.rows import Outcome, Row, identity
from planner.comparison.summary import summary_table
from planner.comparison.yards import Yards, named_yards, yard_key
from planner.domain import values
from planner.domain.objective import CRITERIA, Objective, ObjectiveLike
from planner.errors import InputError
from planner.formats.files import PathLike
from planner.solving.settings import DEFAULT_TIME_LIMIT, Settings

_log = logging.getLogger("planner")


@frozen
class Comparison:
    """A row for each run, by yard, backend and seed; and every claim that a plan refutes."""

    rows: tuple[Row, ...] = field(repr=lambda rows: f"<{len(rows)} rows>")
    conflicts: tuple[Conflict, ...]
    objective: Objective

    def summary(self) -> str:
        """A table with a line for each backend."""
        return summary_table(self.rows, self.objective)

    def plot(self, path: PathLike) -> None:
        """Draw yards solved against time, as .png, .svg or .pdf. Needs the extra `plot`."""
        write_plot(self.rows, path)


def compare(
    yards: Yards,
    backends: str | Iterable[str],
    *,
    seeds: Iterable[int] = (0,),
    objective: ObjectiveLike | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = 1,
    jobs: int | None = None,
    executor: Executor | None = None,
    output: PathLike | None = None,
    on_row: Callable[[Row], object] | None = None,
) -> Comparison:
    """Run every backend on every yard with every seed, each run in a process of its own.

    `yards` is a file or folder, several of them, or a mapping of names to yards. `time_limit` and
    `workers` are for each run. `jobs` runs are made at once: by default one, or as many as
    `executor` takes. Each new row is added to the CSV file `output` and then given to `on_row`;
    runs that the file already holds are not made again. Ctrl-C ends the runs and is raised.
    """
    goal = Objective.of(CRITERIA if objective is None else objective)
    if jobs is not None and (fault := values.check_whole(values.plain_number(jobs), 1, 10**6)):
        raise InputError(f"jobs {fault}")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {values.shown(executor)}; "
            "of a Dask client, give client.get_executor()"
        )
    settings = [Settings(time_limit, workers, seed) for seed in _listed("seeds", seeds)]
    cases = _cases(yards, _listed("backends", backends), goal, settings)
    planned = [case.blank for case in cases]
    rows = [] if output is None else journal.resume(output, planned, goal)
    done = {identity(row) for row in rows}
    to_run = [case for case in cases if identity(case.blank) not in done]
    if len(to_run) < len(cases):
        _log.info(
            "%s already holds %d of the %d runs.", output, len(cases) - len(to_run), len(cases)
        )

    def record(row: Row) -> None:
        rows.append(row)
        if output is not None:
            journal.append(output, row, goal)
        if on_row is not None:
            on_row(row)

    run_all(to_run, executor, jobs, record)
    latest = {identity(row): row for row in rows}
    conflicts = tuple(find_conflicts(rows, goal))
    for conflict in conflicts:
        _log.error("CONFLICT: %s", conflict, extra={"prefix": ""})
    return Comparison(tuple(latest[identity(row)] for row in planned), conflicts, goal)


def _listed(name: str, given: Any) -> tuple[Any, ...]:
    items = (given,) if isinstance(given, str) else values.plain_tuple(given)
    if not isinstance(items, tuple) or not items:
        raise InputError(f"{name} must be a list of at least one, not {values.shown(given)}")
    if twice := values.repeated(map(str, items)):
        raise InputError(f"{name}: {', '.join(twice)} is named twice")
    return items


def _cases(
    yards: Yards, backends: tuple[str, ...], objective: Objective, settings: list[Settings]
) -> list[Case]:
    if fault := values.check_texts(backends):
        raise InputError(f"backends {fault}")
    factories = {backend: portable_factory(backend) for backend in backends}
    named = named_yards(yards)
    keys = {name: yard_key(name, yard) for name, yard in named.items()}
    return [
        Case(_blank_row(name, keys[name], backend, objective, own), yard, objective, factory)
        for name, yard in named.items()
        for backend, factory in factories.items()
        for own in settings
    ]


def _blank_row(yard: str, key: str, backend: str, objective: Objective, settings: Settings) -> Row:
    return Row(
        yard=yard,
        backend=backend,
        seed=settings.seed,
        status=Outcome.UNKNOWN,
        objective=str(objective),
        time_limit=None if settings.time_limit == math.inf else settings.time_limit,
        workers=settings.worker_count,
        yard_key=key,
    )
