"""All that the table of tracks says, as a yard with no wagons."""

from planner.domain.reach import reach_of
from planner.domain.station import SLOT_METRES
from planner.domain.yard import Yard
from planner.formats.tables.rows.table import Table
from planner.formats.tables.tracks.locomotive import read_max_pull, read_start
from planner.formats.tables.tracks.lookup import TrackLookup
from planner.formats.tables.tracks.reach import tell_of_headshunts, warn_of_reach
from planner.formats.tables.tracks.station import read_station
from planner.formats.tables.tracks.whole_station import read_ends, read_scale
from planner.formats.tables.units import Scale


def read_empty_yard(
    table: Table,
    assembly: str | None,
    max_pull: float | None,
    scale: Scale,
    *,
    needs_assembly: bool = True,
) -> tuple[Yard, Scale]:
    """Also the scale, which the table may have changed. The arguments override the table."""
    scale, states_slot = read_scale(table, scale)
    station = read_station(table, assembly, scale, needs_assembly=needs_assembly)
    ends = read_ends(table)
    start = read_start(table, station, TrackLookup(station), ends)
    if max_pull is None:
        max_pull = read_max_pull(table, station, scale)
    # A tree has no use for a slot's length, and with one it could not be worked by trips.
    slot_metres = scale.wagon_length if states_slot or not station.is_tree else SLOT_METRES
    with table.noting():
        yard = Yard(
            station.tracks,
            station.assembly,
            max_pull=max_pull,
            locomotive=start,
            ends=ends,
            slot_metres=slot_metres,
        )
    table.raise_faults()
    if not station.is_tree:
        tell_of_headshunts(station, table.say)
        warn_of_reach(reach_of(station, slot_metres), ends, table.say)
    return yard, scale
