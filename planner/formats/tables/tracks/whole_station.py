"""What the table of tracks says once, in any row: the names of the ends, and a slot's length."""

import re
from collections.abc import Callable
from typing import TypeVar

from attrs import evolve

from planner.domain import values
from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.rows.row import Row
from planner.formats.tables.rows.table import Table
from planner.formats.tables.units import WAGON_LENGTH, Scale

T = TypeVar("T")


def read_once(table: Table, column: str, read: Callable[[Row], T]) -> T | None:
    """A value that is about the whole station. It may be repeated, but not changed."""
    found, first = None, 0
    for row in table.rows:
        with table.noting(row.number):
            if not row.cell(column).text:
                continue
            value = read(row)
            if not first:
                found, first = value, row.number
            elif value != found:
                raise InputError(Phrase("in_tracks.differs", column=column, row=first))
    table.raise_faults()
    return found


def read_ends(table: Table) -> tuple[str, str] | None:
    return read_once(table, "end_names", _ends)


def _ends(row: Row) -> tuple[str, str]:
    typed = row.text("end_names")
    for separator in (";", ",", "/", " [-–—] ", " "):
        match [part.strip() for part in re.split(separator, typed)]:
            case [near, far] if near and far and near != far:
                return near, far
            case [_]:
                continue
        break
    raise InputError(Phrase("in_tracks.two_ends", text=shown(typed), column="end_names"))


def read_scale(table: Table, given: Scale) -> tuple[Scale, bool]:
    """The scale, and whether the table states a slot's length. An option overrides the table."""

    def scale(row: Row) -> Scale:
        metres = row.amount("slot_metres", values.check_metres) or 0
        return evolve(given, wagon_length=metres)

    stated = read_once(table, "slot_metres", scale)
    return stated if stated and given.wagon_length == WAGON_LENGTH else given, stated is not None
