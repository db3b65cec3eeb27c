"""The capacities that a table leaves out, or that cannot be right."""

from attrs import evolve

from planner.domain import values
from planner.domain.language import Phrase
from planner.domain.station import Station, Track
from planner.domain.values import shown
from planner.formats.tables.columns.headings import is_among
from planner.formats.tables.columns.known import USABLE_LENGTHS
from planner.formats.tables.rows.table import Table
from planner.formats.tables.tracks.track_rows import TrackRow
from planner.formats.tables.units import SLOT, Measure, Scale
from planner.formats.tables.wagons.positions import Lineups


def with_capacities(
    table: Table, lines: list[TrackRow], sidings: set[str], scale: Scale
) -> list[Track]:
    """A length in standard wagons is the capacity itself."""
    unstated = [line for line in lines if line.track.id in sidings and line.track.capacity is None]
    inner = {parent for line in lines for parent in line.track.parents}
    measured = [line.track for line in unstated if line.length.unit is not SLOT]
    through = {track.id for track in measured if has_two_switches(track, inner)}
    derived = {
        track.id: evolve(track, capacity=scale.capacity(track.length, 1 + (track.id in through)))
        for track in measured
    }
    if derived:
        is_usable = is_among(table.header.known["length"].heading, USABLE_LENGTHS)
        count = Phrase("read.sidings_on" if through else "count.dead_ends_on", n=len(derived))
        text = Phrase("read.capacities", count=count, scale=scale.words)
        text += Phrase("read.two_clearances") if through and scale.clearance else ""
        table.tell(text + Phrase("read.no_clearance") if is_usable and scale.clearance else text)
    for line in unstated:
        if line.length.unit is SLOT:
            derived[line.track.id] = evolve(line.track, capacity=round(line.length.amount, 2))
    return [derived.get(line.track.id, line.track) for line in lines]


def has_two_switches(track: Track, inner: set[str]) -> bool:
    """`inner` are the tracks that are a parent of some other."""
    return bool(track.parents) and track.id in inner


def warn_of_capacities(table: Table, lines: list[TrackRow], station: Station, scale: Scale) -> None:
    """Only those of the sidings and the headshunts bear on a plan."""
    inner = {parent for track in station.tracks for parent in track.parents}
    doubts = []
    for line in lines:
        track = line.track
        is_between = has_two_switches(track, inner)
        if track.capacity and (station.is_siding(track.id) or not is_between):
            metres = scale.track_metres(Measure(track.capacity, SLOT))
            if metres > round(track.length, 1):
                text = Phrase(
                    "in_tracks.capacity_past_length",
                    name=shown(track.id),
                    length=track.length,
                    capacity=track.capacity,
                    metres=metres,
                    column="capacity",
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
            text = Phrase(
                "in_tracks.overfull",
                name=values.shown(track.id),
                size=size / 100,
                capacity=track.capacity,
            )
            excesses.append((text, None))
            track = evolve(track, capacity=size / 100 if size % 100 else size // 100)
        tracks.append(track)
    table.warn(excesses)
    return tracks
