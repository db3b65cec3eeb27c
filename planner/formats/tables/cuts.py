"""Joins the wagons on a siding into cuts."""

from collections.abc import Iterator
from itertools import pairwise

from planner.domain.station import Station
from planner.domain.stock import Cut
from planner.domain.values import hundredths, shown, slots_text
from planner.formats.tables.names import look, unused
from planner.formats.tables.ordering import Lineups
from planner.formats.tables.table import Table
from planner.formats.tables.wagons import Wagon

Run = list[Wagon]


def derive_cuts(
    table: Table, station: Station, standing: Lineups, trains: Lineups, pull_limit: float | None
) -> dict[str, list[Cut]]:
    """`standing` reads from the exit inwards, and `trains` from the buffer stop outwards."""
    limit = None if pull_limit is None else hundredths(pull_limit)
    ahead = {b.row: a for train in trains.values() for a, b in pairwise(train)}
    runs = {
        siding.id: _runs(standing[siding.id], ahead, limit)
        for siding in station.sidings
        if siding.id in standing
    }
    every_run = [run for own in runs.values() for run in own]
    named = [run for run in every_run if run[0].cut]
    _check_named(table, named, ahead)
    table.warn((doubt, run[0].row) for run in every_run for doubt in _doubts(run, limit))
    taken = {look(run[0].cut) for run in named}
    return {siding: list(_cuts(siding, own, taken)) for siding, own in runs.items()}


def _runs(wagons: list[Wagon], ahead: dict[int, Wagon], limit: int | None) -> list[Run]:
    """A wagon that stays is a run of its own, so that no place to uncouple is ruled out.

    Runs are filled from the far end: what the pull limit splits off is due later but stands
    nearer the exit, so it will be a blocker, and should be as short as it can.
    """
    runs: list[Run] = []
    size = 0
    for wagon in reversed(wagons):
        inner = runs[-1][-1] if runs else None
        size += wagon.size
        follows = ahead.get(wagon.row) is inner and (limit is None or size <= limit)
        if inner and inner.cut == wagon.cut and (wagon.cut or follows):
            runs[-1].append(wagon)
        else:
            runs.append([wagon])
            size = wagon.size
    return [run[::-1] for run in reversed(runs)]


def _check_named(table: Table, runs: list[Run], ahead: dict[int, Wagon]) -> None:
    starts: dict[str, Wagon] = {}
    for run in runs:
        label = f"cut {shown(run[0].cut)}"
        if (start := starts.setdefault(run[0].cut, run[0])) is not run[0]:
            cause = f"{label} is also in row {start.row}, but the wagons do not stand together"
            table.fault(cause, run[0].row)
        for outer, inner in pairwise(run):
            both = f"{label} joins this wagon to that in row {inner.row}"
            if outer.train != inner.train:
                table.fault(f"{both}, but they are not in the same train", outer.row)
                break
            if outer.train and ahead.get(outer.row) is not inner:
                advice = "; is position or place counted from the other end?"
                reverse = ahead.get(inner.row) is outer
                cause = f"the wrong way round{advice}" if reverse else "apart"
                table.fault(f"{both}, but their places in the train are {cause}", outer.row)
                break
    table.raise_faults()


def _doubts(run: Run, limit: int | None) -> Iterator[str]:
    size = sum(wagon.size for wagon in run)
    label = f"the cut that starts with wagon {shown(run[0].number)}"
    if limit is not None and size > limit:
        sizes = f"{slots_text(size)} slots, and the pull limit is {slots_text(limit)}"
        yield f"{label} cannot be moved: it takes {sizes}"
    if _only_on(run) == []:
        yield f"{label} cannot be dropped: its wagons have no only_on siding in common"


def _cuts(siding: str, runs: list[Run], taken: set[str]) -> Iterator[Cut]:
    """A cut without a name is called after where it stands, counted from the exit: `A/4-5`."""
    last = 0
    for run in runs:
        first, last = last + 1, last + len(run)
        span = f"{first}-{last}" if last > first else str(first)
        size = sum(wagon.size for wagon in run)
        yield Cut(
            run[0].cut or unused(f"{siding}/{span}", taken),
            [wagon.number for wagon in run],
            slots=None if size == 100 * len(run) else size / 100,
            only_on=_only_on(run),
            marks={wagon.number: wagon.marks for wagon in run if wagon.marks},
        )


def _only_on(run: Run) -> list[str] | None:
    rules = [wagon.only_on for wagon in run if wagon.only_on is not None]
    return sorted(frozenset.intersection(*rules)) if rules else None
