"""A row as the cells of a CSV line, and back."""

import re
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any

from attrs import asdict, fields_dict

from planner.comparison.rows import Improvement, Outcome, Row
from planner.domain.cost import TIMES, AnyCost, Cost, FreeCost, TimedCost
from planner.domain.objective import Objective
from planner.domain.timing import Timing
from planner.domain.values import shown
from planner.domain.working import Working
from planner.errors import InputError
from planner.formats.spreadsheet_text import guarded, unguarded

_MEASURES = (
    "seconds",
    "build_seconds",
    "solve_seconds",
    "first_plan_seconds",
    "best_plan_seconds",
    "peak_mib",
)
TIMING = tuple(fields_dict(Timing))
_FIGURES = {Working.TRIPS: Cost.COUNTS, Working.FREE: (*FreeCost.COUNTS, "minutes")}
_MORE_FIGURES = ("reversals", *TIMES)
_TICKS = "ticks_per_minute"
_IMPROVEMENT = re.compile(r"([0-9]{1,18}\.[0-9]+)s=([0-9]{1,18}(?:/[0-9]{1,18})*)")
KEY = re.compile(r"y[0-9a-f]{12}_[0-9a-f]{12}")

# pandas writes 4 as 4.0 in a column with gaps; 4.000 could be four thousand.
_WHOLE = re.compile(r"([0-9]{1,18})(?:[.,]0)?")
_DECIMAL = re.compile(r"[0-9]{1,18}([.,][0-9]*)?([eE][+-]?[0-9]{1,2})?")


def columns(
    ways: Collection[Working], *, extended: bool = False, progress: bool = False
) -> tuple[str, ...]:
    """The key is last and of one length, so a line that ends with it is whole."""
    figures = dict.fromkeys(name for way in Working if way in ways for name in _FIGURES[way])
    figures |= dict.fromkeys(_MORE_FIGURES if extended else ())
    bounds = (f"bound_{name}" for name in figures)
    free: tuple[str, ...] = ("working", *TIMING) if Working.FREE in ways else ()
    free += (_TICKS,) * extended + ("progress",) * progress
    return (
        *("yard", "backend", "seed", "status", *figures, *bounds, *_MEASURES),
        *("version", "note", "objective", *free, "time_limit", "workers", "yard_key"),
    )


def columns_due(header: Collection[str]) -> tuple[str, ...]:
    """All the columns that a file with these must have."""
    extended = any(name in header for name in (*_MORE_FIGURES, _TICKS))
    ways = ways_of(header)
    is_free = Working.FREE in ways
    return columns(ways, extended=is_free and extended, progress=is_free and "progress" in header)


def ways_of(header: Collection[str]) -> list[Working]:
    """The ways of working that a file has columns for, going by the names that only they have."""
    own = {way: set(columns([way])) - set(columns(set(Working) - {way})) for way in Working}
    return [way for way in Working if own[way].intersection(header)] or [Working.TRIPS]


def to_cells(row: Row, header: Sequence[str]) -> list[str]:
    figures = asdict(row.timing) if row.timing else {}
    for prefix, cost in (("", row.cost), ("bound_", row.bound)):
        figures |= {prefix + name: getattr(cost, name, None) for name in _FIGURES[row.working]}
        if cost is not None:
            figures |= {prefix + name: getattr(cost, name) for name in cost.COUNTS}
        if isinstance(cost, TimedCost):
            figures[_TICKS] = float(1 / cost.tick)
    figures["progress"] = " ".join(
        f"{seconds:.6f}s={'/'.join(map(str, cost.counts))}" for seconds, cost in row.progress
    )
    return [_cell(name, figures.get(name, getattr(row, name, None))) for name in header]


def from_cells(cells: Mapping[str, str]) -> Row:
    status, key = cells["status"].strip(), cells["yard_key"].strip()
    if status not in list(Outcome):
        raise InputError(f"{shown(status)} is not a status")
    if not KEY.fullmatch(key):
        raise InputError(f"{shown(key)} is not a yard_key")
    measures: dict[str, Any] = {name: _decimal(cells, name) for name in _MEASURES}
    timing = _timing(cells)
    goal = _goal(cells, timing)
    row = Row(
        yard=unguarded(cells["yard"]),
        backend=unguarded(cells["backend"]).strip(),
        seed=_whole(cells, "seed"),
        status=Outcome(status),
        cost=_cost(cells, "", goal),
        bound=_cost(cells, "bound_", goal),
        version=unguarded(cells["version"]),
        note=unguarded(cells["note"]),
        objective=cells["objective"].strip(),
        time_limit=_decimal(cells, "time_limit"),
        workers=_whole(cells, "workers"),
        yard_key=key,
        timing=timing,
        progress=_progress(cells.get("progress", ""), goal),
        **measures,
    )
    if (row.cost is not None) != (row.status in (Outcome.OPTIMAL, Outcome.FEASIBLE)):
        raise InputError(f"the status {status} does not go with {row.cost or 'an empty cost'}")
    return row


def _cell(name: str, value: object) -> str:
    """Programs read the figures and a version such as 9.15.1, so those get no apostrophe."""
    is_name = isinstance(value, str) and name != "version"
    return "" if value is None else guarded(str(value), may_be_number=not is_name)


def _whole(cells: Mapping[str, str], name: str) -> int:
    if not (match := _WHOLE.fullmatch(cells[name].strip())):
        raise InputError(f"{name} must be a whole number, not {shown(cells[name])}")
    return int(match[1])


def _decimal(cells: Mapping[str, str], name: str) -> float | None:
    text = cells[name].strip()
    if text and not _DECIMAL.fullmatch(text):
        raise InputError(f"{name} must be a number, not {shown(text)}")
    return float(text.replace(",", ".")) if text else None


def _timing(cells: Mapping[str, str]) -> Timing | None:
    working = cells.get("working", Working.TRIPS).strip()
    if working not in ways_of(cells):
        raise InputError(f"working must be {' or '.join(ways_of(cells))}, not {shown(working)}")
    if working == Working.TRIPS:
        return None
    given = {name: value for name in TIMING if (value := _decimal(cells, name)) is not None}
    if missing := [name for name in TIMING if name not in given]:
        raise InputError(f"free working needs its {', '.join(missing)}")
    return Timing(**given)


def _goal(cells: Mapping[str, str], timing: Timing | None) -> Objective:
    """One that has the counts of the row's yard. Both ways of working have its criterion."""
    reverses = any(cells.get(prefix + "reversals", "").strip() for prefix in ("", "bound_"))
    tick = None
    if timing and _TICKS in cells and (given := _decimal(cells, _TICKS)) is not None:
        if not (rate := Fraction(given).limit_denominator(10**4)):
            raise InputError(f"{_TICKS} must be above 0")
        tick = 1 / rate
    return Objective(("distance",), timing=timing, counts_reversals=reverses, tick=tick)


def _cost(cells: Mapping[str, str], prefix: str, goal: Objective) -> AnyCost | None:
    """Minutes are worked out afresh, and times go to whole ticks: a spreadsheet may round them."""
    if not any(cells[prefix + name].strip() for name in goal.counts):
        return None
    counts = []
    for name in goal.counts:
        if goal.tick is None or name not in TIMES:
            counts.append(_whole(cells, prefix + name))
        elif (minutes := _decimal(cells, prefix + name)) is None:
            raise InputError(f"{prefix}{name} is empty")
        else:
            counts.append(round(Fraction(minutes) / goal.tick))
    return goal.cost(*counts)


def _progress(text: str, goal: Objective) -> tuple[Improvement, ...]:
    found = []
    for entry in text.split():
        match = _IMPROVEMENT.fullmatch(entry)
        if not match or len(counts := match[2].split("/")) != len(goal.counts):
            raise InputError(f"progress cannot hold {shown(entry)}")
        found.append(Improvement(float(match[1]), goal.cost(*map(int, counts))))
    return tuple(found)
