"""A row as the cells of a CSV line, and back."""

import re
from collections.abc import Collection, Mapping

from attrs import asdict, fields_dict

from planner.comparison.rows import Outcome, Row
from planner.domain.cost import AnyCost, Cost, FreeCost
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
KEY = re.compile(r"y[0-9a-f]{12}_[0-9a-f]{12}")

# pandas writes 4 as 4.0 in a column with gaps; 4.000 could be four thousand.
_WHOLE = re.compile(r"([0-9]{1,18})(?:[.,]0)?")
_DECIMAL = re.compile(r"[0-9]{1,18}([.,][0-9]*)?([eE][+-]?[0-9]{1,2})?")


def columns(ways: Collection[Working]) -> tuple[str, ...]:
    """The key is last and of one length, so a line that ends with it is whole."""
    figures = dict.fromkeys(name for way in Working if way in ways for name in _FIGURES[way])
    bounds = (f"bound_{name}" for name in figures)
    free = ("working", *TIMING) if Working.FREE in ways else ()
    return (
        *("yard", "backend", "seed", "status", *figures, *bounds, *_MEASURES),
        *("version", "note", "objective", *free, "time_limit", "workers", "yard_key"),
    )


def ways_of(header: Collection[str]) -> list[Working]:
    """The ways of working that a file has columns for, going by the names that only they have."""
    own = {way: set(columns([way])) - set(columns(set(Working) - {way})) for way in Working}
    return [way for way in Working if own[way].intersection(header)] or [Working.TRIPS]


def to_cells(row: Row, ways: Collection[Working]) -> list[str]:
    figures = asdict(row.timing) if row.timing else {}
    for prefix, cost in (("", row.cost), ("bound_", row.bound)):
        figures |= {prefix + name: getattr(cost, name, None) for name in _FIGURES[row.working]}
    return [_cell(name, figures.get(name, getattr(row, name, None))) for name in columns(ways)]


def from_cells(cells: Mapping[str, str]) -> Row:
    status, key = cells["status"].strip(), cells["yard_key"].strip()
    if status not in list(Outcome):
        raise InputError(f"{shown(status)} is not a status")
    if not KEY.fullmatch(key):
        raise InputError(f"{shown(key)} is not a yard_key")
    measures = {name: _decimal(cells, name) for name in _MEASURES}
    timing = _timing(cells)
    row = Row(
        yard=unguarded(cells["yard"]),
        backend=unguarded(cells["backend"]).strip(),
        seed=_whole(cells, "seed"),
        status=Outcome(status),
        cost=_cost(cells, "", timing),
        bound=_cost(cells, "bound_", timing),
        version=unguarded(cells["version"]),
        note=unguarded(cells["note"]),
        objective=cells["objective"].strip(),
        time_limit=_decimal(cells, "time_limit"),
        workers=_whole(cells, "workers"),
        yard_key=key,
        timing=timing,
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


def _cost(cells: Mapping[str, str], prefix: str, timing: Timing | None) -> AnyCost | None:
    """Minutes are worked out afresh, as a spreadsheet may have rounded them."""
    goal = Objective(("distance",), timing=timing)  # Both ways of working have this criterion.
    names = [prefix + name for name in goal.counts]
    if not any(cells[name].strip() for name in names):
        return None
    return goal.cost(*(_whole(cells, name) for name in names))
