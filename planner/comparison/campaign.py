"""The library's call."""

import json
import logging
import math
import re
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

from attrs import evolve, field, frozen

from planner.comparison import journal
from planner.comparison.case import Case, portable_factory
from planner.comparison.conflicts import Conflict, find_conflicts
from planner.comparison.dispatch import run_all
from planner.comparison.plot import write_plot
from planner.comparison.rows import Goals, Objectives, Outcome, Row, identity
from planner.comparison.summary import summary_table
from planner.comparison.yards import Yards, named_yards, yard_key
from planner.domain import values
from planner.domain.features import EXTENDED
from planner.domain.objective import Objective, ObjectiveLike
from planner.domain.working import Working
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.files import PathLike, make_folder, write_file
from planner.solving.settings import DEFAULT_TIME_LIMIT, Settings, choose_objective

_log = logging.getLogger("planner")
_Chooser = Callable[[Yard], Objective]


@frozen
class Comparison:
    """A row for each run, by yard, backend and seed; and every claim that a plan refutes.

    Where some yards are worked by trips and some freely, `objective` is that of trips. `goals`
    has every objective, as yards with a clock have a default of their own.
    """

    rows: tuple[Row, ...] = field(repr=lambda rows: f"<{len(rows)} rows>")
    conflicts: tuple[Conflict, ...]
    objective: Objective
    objectives: Objectives = field(kw_only=True, repr=False, eq=False)
    goals: Goals = field(kw_only=True, repr=False, eq=False)

    @objectives.default
    def _one_way(self) -> Objectives:
        return {self.objective.working: self.objective}

    @goals.default
    def _one_for_each_way(self) -> Goals:
        return {(way, str(goal)): goal for way, goal in self.objectives.items()}

    def summary(self) -> str:
        """A table with a line for each backend; under free working, also its gaps over time."""
        return summary_table(self.rows, self.goals)

    def plot(self, path: PathLike) -> None:
        """Draw proofs and gaps against time, as .png, .svg or .pdf. Needs the extra `plot`."""
        write_plot(self.rows, self.goals, path)


def compare(
    yards: Yards,
    backends: str | Iterable[str],
    *,
    seeds: Iterable[int] = (0,),
    working: str | None = None,
    objective: ObjectiveLike | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = 1,
    jobs: int | None = None,
    executor: Executor | None = None,
    speed: float | None = None,
    coupling_minutes: float | None = None,
    reversal_minutes: float | None = None,
    wagon_minutes: float | None = None,
    output: PathLike | None = None,
    on_row: Callable[[Row], object] | None = None,
    logs: PathLike | None = None,
) -> Comparison:
    """Run every backend on every yard with every seed, each run in a process of its own.

    `yards` is a file or folder, several of them, or a mapping of names to yards. `time_limit` and
    `workers` are for each run. `jobs` runs are made at once: by default one, or as many as
    `executor` takes. Each new row is added to the CSV file `output` and then given to `on_row`;
    runs that the file already holds are not made again. Ctrl-C ends the runs and is raised.

    `working`, `objective` and the timing apply to each yard as in `solve`, and a backend may have
    its solver's parameters in brackets. The folder `logs` gets each run's log and counts.
    """
    if jobs is not None and (fault := values.check_whole(values.plain_number(jobs), 1, 10**6)):
        raise InputError(f"jobs {fault}")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {values.shown(executor)}; "
            "of a Dask client, give client.get_executor()"
        )
    settings = [Settings(time_limit, workers, seed) for seed in _listed("seeds", seeds)]
    choose = partial(
        choose_objective,
        working=working,
        objective=objective,
        speed=speed,
        coupling_minutes=coupling_minutes,
        reversal_minutes=reversal_minutes,
        wagon_minutes=wagon_minutes,
    )
    cases = _cases(yards, _listed("backends", backends), choose, settings)
    ways = {case.objective.working: case.objective for case in cases}
    goals = {(case.blank.working, case.blank.objective): case.objective for case in cases}
    planned = [case.blank for case in cases]
    extended = any(case.yard.features & EXTENDED for case in cases)
    rows, header = ([], ()) if output is None else journal.resume(output, planned, extended)
    done = {identity(row) for row in rows}
    to_run = [evolve(c, keeps_log=bool(logs)) for c in cases if identity(c.blank) not in done]
    if logs:
        make_folder(Path(logs))
    if len(to_run) < len(cases):
        _log.info(
            "%s already holds %d of the %d runs.", output, len(cases) - len(to_run), len(cases)
        )

    def record(row: Row) -> None:
        rows.append(row)
        if output is not None:
            journal.append(output, row, header)
        if logs and row.statistics:
            _write_log(Path(logs), row, row.statistics.counts)
        if on_row is not None:
            on_row(row)

    run_all(to_run, executor, jobs, record)
    latest = {identity(row): row for row in rows}
    conflicts = tuple(find_conflicts(rows, goals))
    for conflict in conflicts:
        _log.error("CONFLICT: %s", conflict, extra={"prefix": ""})
    ordered = tuple(latest[identity(row)] for row in planned)
    goal = ways.get(Working.TRIPS) or ways[Working.FREE]
    return Comparison(ordered, conflicts, goal, objectives=ways, goals=goals)


def _write_log(folder: Path, row: Row, counts: Mapping[str, float]) -> None:
    """The file's name is made safe for any system, and its hash keeps runs apart."""
    title = f"{row.yard} {row.backend} {row.seed}"
    name = re.sub(r"[^\w=.-]+", "_", title)[:100].lstrip(".")
    path = folder / f"{name}-{zlib.crc32(repr(identity(row)).encode()):08x}.log"
    write_file(path, f"{row.log}counts: {json.dumps(counts)}\n")


def _listed(name: str, given: Any) -> tuple[Any, ...]:
    items = (given,) if isinstance(given, str) else values.plain_tuple(given)
    if not isinstance(items, tuple) or not items:
        raise InputError(f"{name} must be a list of at least one, not {values.shown(given)}")
    if twice := values.repeated(map(str, items)):
        raise InputError(f"{name}: {', '.join(twice)} is named twice")
    return items


def _cases(
    yards: Yards, backends: tuple[str, ...], choose: _Chooser, settings: list[Settings]
) -> list[Case]:
    if fault := values.check_texts(backends):
        raise InputError(f"backends {fault}")
    factories = {backend: portable_factory(backend) for backend in backends}
    named = named_yards(yards)
    keys = {name: yard_key(name, yard) for name, yard in named.items()}
    goals = _objectives(named, choose)
    return [
        Case(_blank_row(name, keys[name], backend, goals[name], own), yard, goals[name], factory)
        for name, yard in named.items()
        for backend, factory in factories.items()
        for own in settings
    ]


def _objectives(yards: dict[str, Yard], choose: _Chooser) -> dict[str, Objective]:
    """A fault names the first yard that has it, unless it lies in the options alone."""
    goals, faults = {}, defaultdict(list)
    for name, yard in yards.items():
        try:
            goals[name] = choose(yard)
        except InputError as error:
            for fault in error.faults:
                faults[fault].append(name)
    if faults:
        raise InputError(
            fault if len(names) == len(yards) else f"yard {values.shown(names[0])}: {fault}"
            for fault, names in faults.items()
        )
    return goals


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
        timing=objective.timing,
    )
