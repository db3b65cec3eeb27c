"""A row as the cells of a CSV line, and back."""

import re
from collections.abc import Mapping

from planner.comparison.rows import Outcome, Row
from planner.domain.cost import AnyCost
from planner.domain.objective import Objective
from planner.domain.values import shown
from planner.errors import InputError

_MEASURES = (
    "seconds",
    "build_seconds",
    "solve_seconds",
    "first_plan_seconds",
    "best_plan_seconds",
    "peak_mib",
)
KEY = re.compile(r"y[0-9a-f]{12}_[0-9a-f]{12}")

_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]|'*[\t\r\n]")
# pandas writes 4 as 4.0 in a column with gaps; 4.000 could be four thousand.
_WHOLE = re.compile(r"([0-9]{1,18})(?:[.,]0)?")
_DECIMAL = re.compile(r"[0-9]{1,18}([.,][0-9]*)?([eE][+-]?[0-9]{1,2})?")


def columns(objective: Objective) -> tuple[str, ...]:
    """The key is last and of one length, so a line that ends with it is whole."""
    return (
        *("yard", "backend", "seed", "status", *objective.counts, *_bounds(objective), *_MEASURES),
        *("version", "note", "objective", "time_limit", "workers", "yard_key"),
    )


def _bounds(objective: Objective) -> tuple[str, ...]:
    return tuple(f"bound_{name}" for name in objective.counts)


def to_cells(row: Row, objective: Objective) -> list[str]:
    figures = {
        **dict(zip(objective.counts, row.cost or [None] * 3, strict=True)),
        **dict(zip(_bounds(objective), row.bound or [None] * 3, strict=True)),
    }
    return [_cell(figures.get(name, getattr(row, name, None))) for name in columns(objective)]


def from_cells(cells: Mapping[str, str], objective: Objective) -> Row:
    status, key = cells["status"].strip(), cells["yard_key"].strip()
    if status not in list(Outcome):
        raise InputError(f"{shown(status)} is not a status")
    if not KEY.fullmatch(key):
        raise InputError(f"{shown(key)} is not a yard_key")
    measures = {name: _decimal(cells, name) for name in _MEASURES}
    row = Row(
        yard=_text(cells["yard"]),
        backend=_text(cells["backend"]).strip(),
        seed=_whole(cells, "seed"),
        status=Outcome(status),
        cost=_cost(cells, objective.counts, objective),
        bound=_cost(cells, _bounds(objective), objective),
        version=_text(cells["version"]),
        note=_text(cells["note"]),
        objective=cells["objective"].strip(),
        time_limit=_decimal(cells, "time_limit"),
        workers=_whole(cells, "workers"),
        yard_key=key,
        **measures,
    )
    if (row.cost is not None) != (row.status in (Outcome.OPTIMAL, Outcome.FEASIBLE)):
        raise InputError(f"the status {status} does not go with {row.cost or 'an empty cost'}")
    return row


def _cell(value: object) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    text = "" if value is None else str(value)
    return f"'{text}" if _FORMULA.match(text) else text


def _text(cell: str) -> str:
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def _whole(cells: Mapping[str, str], name: str) -> int:
    if not (match := _WHOLE.fullmatch(cells[name].strip())):
        raise InputError(f"{name} must be a whole number, not {shown(cells[name])}")
    return int(match[1])


def _decimal(cells: Mapping[str, str], name: str) -> float | None:
    text = cells[name].strip()
    if text and not _DECIMAL.fullmatch(text):
        raise InputError(f"{name} must be a number, not {shown(text)}")
    return float(text.replace(",", ".")) if text else None


def _cost(cells: Mapping[str, str], names: tuple[str, ...], objective: Objective) -> AnyCost | None:
    if not any(cells[name].strip() for name in names):
        return None
    return objective.cost(*(_whole(cells, name) for name in names))
