"""The capacities that a table leaves out, or that cannot be right."""

from attrs import evolve

from planner.domain import values
from planner.domain.station import Station, Track
from planner.domain.values import shown
from planner.formats.tables.columns.headings import is_among
from planner.formats.tables.columns.known import USABLE_LENGTHS
from planner.formats.tables.notes import counted, tell
from planner.formats.tables.rows.table import Table
from planner.formats.tables.tracks.track_rows import TrackRow
from planner.formats.tables.units import SLOT, Measure, Scale
from planner.formats.tables.wagons.positions import Lineups


def with_capacities(
    table: Table, lines: list[TrackRow], ends: set[str], scale: Scale
) -> list[Track]:
    """A length in standard wagons is the capacity itself."""
    unstated = [line for line in lines if line.track.id in ends and line.track.capacity is None]
    derived = {
        line.track.id: evolve(line.track, capacity=scale.capacity(line.track.length))
        for line in unstated
        if line.length.unit is not SLOT
    }
    if derived:
        is_usable = is_among(table.header.known["length"].heading, USABLE_LENGTHS)
        advice = " If the lengths leave it out already, give --clearance 0."
        tell(
            f"Capacity follows from length on {counted(len(derived), 'dead end')}: {scale}."
            + advice * (is_usable and scale.clearance > 0)
        )
    for line in unstated:
        if line.length.unit is SLOT:
            derived[line.track.id] = evolve(line.track, capacity=round(line.length.amount, 2))
    return [derived.get(line.track.id, line.track) for line in lines]


def warn_of_capacities(table: Table, lines: list[TrackRow], ends: set[str], scale: Scale) -> None:
    """Only those of the dead ends and the entry track bear on a plan."""
    doubts = []
    for line in lines:
        track = line.track
        if track.capacity and (track.id in ends or track.parent is None):
            metres = scale.track_metres(Measure(track.capacity, SLOT))
            if metres > round(track.length, 1):
                text = (
                    f"track {shown(track.id)} is {track.length:g} m long, but its capacity of "
                    f"{track.capacity:g} wagons needs {metres:g} m; "
                    "if the capacity is in metres, say so in its heading"
                )
                doubts.append((text, line.row))
    table.warn(doubts)


def with_room(table: Table, station: Station, standing: Lineups) -> list[Track]:
    """A nominal capacity is often less than what a siding is seen to hold."""
    tracks, excesses = [], []
    for track in station.tracks:
        wagons = standing.get(track.id, [])
        size = sum(wagon.size for wagon in wagons)
        if track.capacity is not None and size > values.hundredths(track.capacity):
            text = (
                f"siding {values.shown(track.id)} holds {values.slots_text(size)} slots, more than "
                f"its capacity of {track.capacity:g}; what it holds is taken as its capacity"
            )
            excesses.append((text, None))
            track = evolve(track, capacity=size / 100 if size % 100 else size // 100)
        tracks.append(track)
    table.warn(excesses)
    return tracks
