"""Writes a table of tracks that a spreadsheet opens safely, and that reads back the same."""

import csv
import io
from collections.abc import Iterable, Mapping

from planner.domain.station import Track
from planner.formats.spreadsheet_text import guarded
from planner.formats.tables.tracks.track_rows import ASSEMBLY, CLOSED

_COLUMNS = ("track", "parent", "length", "capacity", "role", "note")


def tracks_csv(tracks: Iterable[Track], assembly: str | None, notes: Mapping[str, str]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(
        {
            "track": guarded(track.id),
            "parent": guarded("; ".join(track.parents)),
            "length": track.length,
            "capacity": track.capacity,
            "role": ASSEMBLY if track.id == assembly else CLOSED * track.closed,
            "note": guarded(notes.get(track.id, "")),
        }
        for track in tracks
    )
    return text.getvalue()
