"""Writes a table of tracks that a spreadsheet opens safely, and that reads back the same."""

import csv
import io
from collections.abc import Mapping, Sequence

from planner.domain.station import SLOT_METRES, Track, dead_ends
from planner.formats.spreadsheet_text import guarded
from planner.formats.tables.purposes import ASSEMBLY, CLOSED, RESERVED, RUNNING, SIDING

_COLUMNS = ("track", "parent", "length", "capacity", "role")


def roles(tracks: Sequence[Track], assembly: str | None) -> dict[str, str]:
    """Once any track needs `siding` or `running`, all have one, for the user to change."""
    sidings = {track.id for track in dead_ends(tracks)}
    found = {}
    if any(track.use or track.parents[1:] for track in tracks):
        found = {track.id: SIDING if track.id in sidings else RUNNING for track in tracks}
    found |= {track.id: RESERVED for track in tracks if track.reserved}
    found |= {track.id: CLOSED for track in tracks if track.closed}
    return found if assembly is None else found | {assembly: ASSEMBLY}


def station_cells(ends: tuple[str, str] | None, slot_metres: float) -> dict[str, str | float]:
    """For the first row. A column that is not needed is left out."""
    cells: dict[str, str | float] = {"end_names": "; ".join(ends)} if ends else {}
    return cells if slot_metres == SLOT_METRES else cells | {"slot_metres": slot_metres}


def tracks_csv(
    tracks: Sequence[Track],
    assembly: str | None,
    notes: Mapping[str, str],
    ends: tuple[str, str] | None = None,
    slot_metres: float = SLOT_METRES,
) -> str:
    role, once = roles(tracks, assembly), station_cells(ends, slot_metres)
    text = io.StringIO()
    writer = csv.DictWriter(text, [*_COLUMNS, *once, "note"], lineterminator="\n")
    writer.writeheader()
    writer.writerows(
        {
            "track": guarded(track.id),
            "parent": guarded("; ".join(track.parents)),
            "length": track.length,
            "capacity": track.capacity,
            "role": role.get(track.id),
            "note": guarded(notes.get(track.id, "")),
        }
        | (once if track is tracks[0] else {})
        for track in tracks
    )
    return text.getvalue()
