"""The tracks' columns `opens` and `run_in`."""

import math

from attrs import evolve

from planner.domain import values
from planner.domain.language import Phrase
from planner.domain.track import Track
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.faults import Remark
from planner.formats.tables.rows.row import Row, checked
from planner.formats.tables.rows.table import Table
from planner.formats.tables.shift.start import Start
from planner.formats.tables.units import METRE, Scale


def half_length(metres: float) -> int:
    """The usual `run_in`: on average the wagons to be coupled stand half way along."""
    return math.floor(metres / 2 + 0.5)


def with_track_times(table: Table, empty: Yard, start: Start, scale: Scale, run_in: bool) -> Yard:
    """With `run_in`, a siding whose cell is empty gets half its length."""
    opens, tracks, doubts = start.read(table, "opens"), {}, list[Remark]()
    for row in table.rows:
        with table.noting(row.number):
            track = empty.station[row.text("track")]
            own = _run_in(row, scale)
            if not empty.station.is_siding(track.id):
                _check_running(row, track, opens, doubts)
                continue
            if own is None:
                own = half_length(track.length) if run_in else 0
            blanks = {"name": shown(track.id)}
            if own > track.metres:
                text = Phrase("in_tracks.run_in_past_length", column="run_in", **blanks)
                doubts.append((text, row.number))
            if track.closed and row.number in opens:
                doubts.append(
                    (Phrase("in_tracks.stays_closed", column="opens", **blanks), row.number)
                )
            # A time that has passed holds nothing up.
            time = opens[row.number] if opens.get(row.number, -1) >= 0 else None
            tracks[track.id] = evolve(track, opens=time, run_in=own)
    table.raise_faults()
    table.warn(doubts)
    timed = [tracks.get(track.id, track) for track in empty.tracks]
    return empty if tuple(timed) == empty.tracks else evolve(empty, tracks=timed)


def _run_in(row: Row, scale: Scale) -> int | None:
    if (typed := row.measure("run_in", METRE)) is None:
        return None
    return math.floor(checked(scale.metres(typed), values.check_metres, "run_in") + 0.5)


def _check_running(row: Row, track: Track, opens: dict[int, float], doubts: list[Remark]) -> None:
    """To ignore a closure would send the locomotive over it; its length counts in any case."""
    if row.number in opens:
        raise InputError(Phrase("in_tracks.running_opens", name=shown(track.id), column="opens"))
    if row.cell("run_in").text:
        doubts.append((Phrase("in_tracks.sidings_only", column="run_in"), row.number))
