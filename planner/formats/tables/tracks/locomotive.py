"""What the table of tracks says of the locomotive: where it starts, and how much it may pull."""

from planner.domain import values
from planner.domain.language import Phrase
from planner.domain.station import Station
from planner.domain.stock import Locomotive
from planner.domain.track import End
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.names import NO, YES
from planner.formats.tables.rows.row import Row, checked
from planner.formats.tables.rows.table import Table
from planner.formats.tables.tracks.lookup import TrackLookup
from planner.formats.tables.tracks.reach import end_name
from planner.formats.tables.tracks.whole_station import read_once
from planner.formats.tables.units import SLOT, Scale

_YES = {*YES, "here", "здесь"}
_ENDS = {"near": End.NEAR, "ближний": End.NEAR, "far": End.FAR, "дальний": End.FAR}
_COLUMN = "locomotive_here"


def read_start(
    table: Table, station: Station, lookup: TrackLookup, ends: tuple[str, str] | None
) -> Locomotive:
    """The locomotive without its string. Its `end` is always given."""
    start, first = Locomotive(end=station.open_ends(station.assembly)[0]), 0
    for row in table.rows:
        with table.noting(row.number):
            if (typed := row.text(_COLUMN)).casefold() in NO:
                continue
            end = _end(typed, station, ends)
            if first:
                raise InputError(Phrase("in_cell.also_filled", column=_COLUMN, row=first))
            first = row.number
            [track] = lookup.several(_COLUMN, row.text("track"), lookup.dead_end)
            if end and end not in station.open_ends(track):
                blanks = {"name": shown(track), "end": end_name(end, ends)}
                raise InputError(Phrase("in_tracks.end_not_open", column=_COLUMN, **blanks))
            start = Locomotive(track, end=end or station.open_ends(track)[0])
    table.raise_faults()
    return start


def _end(typed: str, station: Station, ends: tuple[str, str] | None) -> End | None:
    """None for a plain yes."""
    named = {name.casefold(): end for name, end in zip(ends or (), End, strict=False)} | _ENDS
    word = typed.casefold()
    if end := named.get(word) or named.get(word.removesuffix(" end").removesuffix(" конец")):
        return end
    if word not in _YES:
        key = "in_cell.not_yes" if station.is_tree else "in_tracks.not_an_end"
        raise InputError(Phrase(key, column=_COLUMN, text=shown(typed)))
    return None


def read_max_pull(table: Table, station: Station, scale: Scale) -> float | None:
    """The limit holds for the whole station. In a tree it stands in the row of the entry track."""

    def limit(row: Row) -> float | None:
        typed = row.measure("max_pull", SLOT)
        return checked(scale.room(typed), values.check_slots, "max_pull") if typed else None

    if not station.is_tree:
        return read_once(table, "max_pull", limit)
    [entry] = (row for row in table.rows if row.text("track") == station.entry.id)
    others = [row for row in table.rows if row is not entry and row.cell("max_pull").text]
    table.warn((Phrase("in_tracks.entry_only", column="max_pull"), row.number) for row in others)
    with table.noting(entry.number):
        found = limit(entry)
    table.raise_faults()
    return found
