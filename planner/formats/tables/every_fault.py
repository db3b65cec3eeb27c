"""Finds the faults that the first ones hide, so that one round of correcting will do.

A reading stops at the first step that finds faults. The tables are then read again with those
cells set aside, until they read to the end. A fault that this may itself have caused is not told.
"""

from collections.abc import Callable, Iterable
from typing import TypeVar

from attrs import evolve

from planner.errors import InputError
from planner.formats.tables.faults import TableError, TableFault, quietly
from planner.formats.tables.names import HELD
from planner.formats.tables.register import register_of
from planner.formats.tables.sheet import Cell, Sheet
from planner.formats.tables.sources import Chosen, Tables

T = TypeVar("T")

_MOST_READINGS, _MOST_ROWS = 40, 300_000
_TABLES = ["shift", "apart", "tracks", "operations", "wagons", "trains"]
_LAYOUT = "parent", "far_end_joins"
_OF_USES = (
    "running_track not_siding fixed_off_siding nowhere_to_put_back running_opens end_not_open"
    " running"
)
_OF_ROLES = f"{_OF_USES} no_assembly no_open_end no_open_end_behind apart not_yes"
_OF_PLACES = "no_place no_block shared_block place_against_block cut_misfit"
_OF_STANDING = "cut_apart cut_misfit fixed_off_siding nowhere_to_put_back empty.track"
_MAY_CAUSE = {
    "shift.start": "no_start no_start_date",
    "shift": "no_start no_start_date",
    "tracks": f"{_OF_ROLES} unknown twins",
    "tracks.parent": _OF_ROLES,
    "tracks.far_end_joins": _OF_ROLES,
    "tracks.role": _OF_ROLES,
    "tracks.track": f"{_OF_ROLES} unknown twins",
    "tracks.end_names": "not_an_end not_yes",
    "wagons": f"{_OF_PLACES} cut_apart empty.track no_order",
    "wagons.track": _OF_STANDING,
    "wagons.position": "cut_apart cut_misfit",
    "wagons.train": f"{_OF_PLACES} place_without_train block_without_train no_order",
    "wagons.place": _OF_PLACES,
    "wagons.block": _OF_PLACES,
    "wagons.cut": "cut_apart",
    "wagons.arrives": f"{_OF_STANDING} unknown position_twice empty.arrives",
    "wagons.arrives_in": "position_twice empty.arrives_in",
    "wagons.stops": "cut_misfit",
    "operations": "unknown no_operations empty.operation_minutes",
    "tracks.operation": "unknown no_operations empty.on empty.operation",
    "tracks.operation_minutes": "unknown no_operations empty.operation_minutes",
    "trains.leaves_from": "no_order",
    "wagons.order": "no_order",
    "wagons.deliver_to": "cut_misfit",
    "trains": f"{_OF_PLACES} no_order empty.train two_times two_tracks two_orders",
    "trains.block": f"{_OF_PLACES} empty.train",
    "trains.order": "no_order",
    "trains.stays_on": "no_order",
}
"""By what is set aside, a cell or more of a table, the last words of the faults that may follow."""


def with_every_fault(tables: Tables, read: Callable[[Tables], T]) -> T:
    try:
        return read(tables)
    except TableError as error:
        first = error
    found = latest = _faults(first)
    told, caused = list(found), set[str]()
    rows = sum(len(sheet.rows) for sheet in tables.chosen.sheets)
    for _ in range(min(_MOST_READINGS, _MOST_ROWS // (rows + 1) + 1)):
        try:
            with quietly():
                before = tables
                for fault in latest:
                    tables, part = _set_aside(tables, fault)
                    caused.update(_MAY_CAUSE.get(part, "").split())
                if tables != before:
                    read(tables)
                break
        except TableError as error:
            latest = _faults(error)
            cells = {cell for fault in told for cell in _cells(fault)}
            told += [own for own in latest if _is_new(own, caused, cells)]
        except InputError:
            break
    raise first if told == found else _joined(told, first)


def _faults(error: TableError) -> list[TableFault]:
    return [fault for fault in error.faults if isinstance(fault, TableFault)]


def _cells(fault: TableFault) -> set[object]:
    return {(fault.table, row, fault.column) for row in fault.rows or [0]}


def _is_new(fault: TableFault, caused: set[str], cells: set[object]) -> bool:
    """The yard's own checks name no row, and see a yard that the user did not write."""
    words = {key.rpartition(".")[2] for key in fault._keys}
    words |= {f"{word}.{fault.column}" for word in words}
    return bool(fault.rows or fault.column) and not words & caused and not _cells(fault) <= cells


def _joined(faults: Iterable[TableFault], first: TableError) -> TableError:
    """Where the faults are of several files, each names its own."""
    faults = sorted(faults, key=lambda own: (_TABLES.index(own.table or "shift"), own.rows))
    if len({fault.source for fault in faults}) == 1:
        return TableError(faults, first.source, first.say)
    named = [TableFault(f"{fault.source}: {fault}") for fault in faults]
    for own, fault in zip(named, faults, strict=True):
        vars(own).update(vars(fault))
    return TableError(named, None, first.say)


def _set_aside(tables: Tables, fault: TableFault) -> tuple[Tables, str]:
    """The tables without what the fault is about, and the key of that part in `_MAY_CAUSE`."""
    table, column = fault.table or "", fault.column or ""
    is_own = (
        own for own in tables.chosen.sheets if (own.source, own.name) == (fault.source, fault.sheet)
    )
    if (sheet := next(is_own, None)) is None or not table:
        return tables, ""
    of_joints = column in _LAYOUT and fault.heading is not None
    if table == "tracks" and (of_joints or (column == "role" and not _is_misspelt(fault))):
        return _unread(tables, table, _LAYOUT), f"tracks.{column}"
    if not fault.rows:
        return tables, ""
    if any(key.startswith("in_header.") and key != "in_header.own_column" for key in fault._keys):
        return _without(tables, table, sheet), table
    cells = dict(sheet.set_aside)
    gone = set[int]()
    for row in fault.rows:
        own = _stand_ins(table, column, row)
        if own is None or column in cells.get(row, ()):
            gone.add(row)
        else:
            cells[row] = {**cells.get(row, {}), **own}
    rows = {number: own for number, own in sheet.rows.items() if number not in gone}
    chosen = tables.chosen.replaced(sheet, evolve(sheet, rows=rows, set_aside=cells))
    # The first of two rows still has the name.
    part = "" if "in_tracks.repeated" in fault._keys else table if gone else f"{table}.{column}"
    return evolve(tables, chosen=chosen), part


def _is_misspelt(fault: TableFault) -> bool:
    return "in_tracks.unknown_role" in fault._keys


def _stand_ins(table: str, column: str, row: int) -> dict[str, str] | None:
    """Sound texts for a faulty cell, and for those that go with it. None if the row must go."""
    apart = {"position": str(10**6 + row)}
    match table, column:
        case (_, "") | ("tracks", "track") | ("trains", "train") | ("apart" | "operations", _):
            return None
        case "shift", "start":
            return {column: "00:00"}
        case "tracks", "length" | "capacity":
            return {column: "100"}
        case "wagons", "track":
            return {column: HELD["en"][-1], **apart}
        case "wagons", "position":
            return apart
        case "wagons", "wagon" | "train":
            return {column: f"row {row}"}
        case "trains", "kind" | "wagons":
            return {column: "1"}
    return {column: ""}


def _unread(tables: Tables, table: str, columns: Iterable[str]) -> Tables:
    unread = {f"{table}.{column}": None for column in columns}
    kept = {key: own for key, own in tables.columns.items() if f"{table}.{key}" not in unread}
    return evolve(tables, columns=kept | unread)


def _without(tables: Tables, table: str, sheet: Sheet) -> Tables:
    """A table whose header is at fault gives way to the least that lets the others be read."""
    stand_in: Sheet | None = None
    if table == "wagons":
        stand_in = Sheet(sheet.source, {1: list(map(Cell, ("track", "wagon", "train")))})
        tables = evolve(tables, where={})
    elif table == "tracks":
        stand_in = register_of(tables.chosen.wagons, tables.columns, tables.where, tables.say)
    chosen: Chosen = tables.chosen.replaced(sheet, stand_in)
    columns = {key: own for key, own in tables.columns.items() if not key.startswith(f"{table}.")}
    return evolve(tables, chosen=chosen, columns=columns)
