"""What the table of tracks says of the locomotive: where it starts, and how much it may pull."""

from planner.domain import values
from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.rows.row import checked
from planner.formats.tables.rows.table import Table
from planner.formats.tables.tracks.lookup import TrackLookup
from planner.formats.tables.units import SLOT, Scale

_YES = {"yes", "y", "x", "here", "true", "1", "+", "✓", "да", "х", "здесь", "истина"}
_NO = {"", "no", "n", "false", "0", "ложь"}


def read_start(table: Table, lookup: TrackLookup) -> str | None:
    start, first = None, 0
    for row in table.rows:
        with table.noting(row.number):
            if (typed := row.text("locomotive_here")).casefold() in _NO:
                continue
            if typed.casefold() not in _YES:
                raise InputError(
                    Phrase("in_cell.not_yes", column="locomotive_here", text=shown(typed))
                )
            if first:
                raise InputError(Phrase("in_cell.also_filled", column="locomotive_here", row=first))
            first = row.number
            [start] = lookup.several("locomotive_here", row.text("track"), lookup.dead_end)
    table.raise_faults()
    return start


def read_max_pull(table: Table, scale: Scale) -> float | None:
    """The limit holds for the whole station, so it stands in the row of the entry track."""
    limit = None
    others = [row for row in table.rows if row.cell("parent").text and row.cell("max_pull").text]
    table.warn((Phrase("in_tracks.entry_only", column="max_pull"), row.number) for row in others)
    for row in table.rows:
        with table.noting(row.number):
            if not row.cell("parent").text and (typed := row.measure("max_pull", SLOT)):
                limit = checked(scale.room(typed), values.check_slots, "max_pull")
    table.raise_faults()
    return limit
