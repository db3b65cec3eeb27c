"""Tracks for a user who has not said how they join: dead ends that all branch from one lead.

They are made into a table of tracks, so that the readers check them as they do any other.
"""

import math
from collections import Counter
from contextlib import suppress
from statistics import median_low, mode

from attrs import evolve

from planner.app.opening.sheets import UploadedSheet
from planner.domain.language import Language, Phrase
from planner.domain.track import Track
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.spreadsheet_text import guarded
from planner.formats.tables.choices import Where, select_wagons
from planner.formats.tables.columns import TRACKS
from planner.formats.tables.faults import quietly
from planner.formats.tables.names import HELD, TrackLookup, look, unlabelled, unused
from planner.formats.tables.sheet import EMPTY, Cell, Sheet
from planner.formats.tables.table import Table, is_total
from planner.formats.tables.trains import by_name
from planner.formats.tables.units import CLEARANCE, WAGON_LENGTH, Scale

_LEAD_METRES = 500
_ROOM = 1.5
"""Each siding holds this many times the wagons of the fullest, which leaves room to sort them."""
_LEAST_WAGONS = 10


def fan_of_sidings(sidings: UploadedSheet, say: Language) -> UploadedSheet:
    """The user's own table, row for row, with a lead and a column that joins each track to it."""
    rows, places = sidings.sheet.rows, sidings.places
    if "track" not in places or "length" not in places:
        raise InputError(Phrase("app.open.fan_needs_sidings"))
    names = sidings.texts("track")
    lead = unused(say("app.open.lead"), set(map(look, names.values())))
    width = max(map(len, rows.values()))
    lengths, heading = sidings.texts("length"), say.section("template.tracks")["parent"][0]
    # Totals, remarks and repeated headers must stay as the reader knows them.
    added = {n: lead for n, name in names.items() if n in lengths and not is_total(name)}
    added |= {n: heading for n, cells in rows.items() if cells == rows[sidings.header]}
    joined = {
        number: [*cells, *[EMPTY] * (width - len(cells)), Cell(added.get(number, ""))]
        for number, cells in rows.items()
    }
    own = {places["track"]: lead, places["length"]: f"{_LEAD_METRES} m"}
    joined[max(rows) + 1] = [Cell(own.get(place, "")) for place in range(width + 1)]
    return evolve(sidings, sheet=evolve(sidings.sheet, rows=joined))


def fan_of_wagons(wagons: UploadedSheet, where: Where, say: Language) -> UploadedSheet:
    """A siding for each track that the list names, and an empty one for making up trains."""
    counts = _wagons_by_track(wagons, where, say)
    taken = set(map(look, counts))
    lead, assembly = (unused(say(f"app.open.{key}"), taken) for key in ("lead", "assembly"))
    room = max(_LEAST_WAGONS, math.ceil(_ROOM * max(counts.values())))
    metres = str(10 * math.ceil((room * WAGON_LENGTH + CLEARANCE) / 10))
    rows = [
        ["track", "parent", "length", "role"],
        [lead, "", str(_LEAD_METRES), ""],
        [assembly, lead, metres, "assembly"],
        *([guarded(name), lead, metres, ""] for name in by_name(counts)),
    ]
    cells = {number: list(map(Cell, row)) for number, row in enumerate(rows, start=1)}
    return UploadedSheet("", wagons.upload, Sheet(say("app.open.tracks"), cells), TRACKS)


def unknown_tracks(
    wagons: UploadedSheet, where: Where, station: Yard, say: Language
) -> Counter[str]:
    """The wagons on each track that the list names and the station lacks."""
    names, counts = TrackLookup(station.station).names, _wagons_by_track(wagons, where, say)
    for name in list(counts):
        with suppress(InputError):
            names.find(name)
            del counts[name]
    return counts


def with_sidings(station: Yard, counts: Counter[str]) -> Yard:
    """Dead ends that branch off where most sidings do. Each is at least of the usual length."""
    sidings = station.station.dead_ends
    parent, usual = mode(own.parent for own in sidings), median_low(own.length for own in sidings)
    scale = Scale(station.slot_metres, CLEARANCE)
    needed = {n: math.ceil(count * station.slot_metres + CLEARANCE) for n, count in counts.items()}
    lengths = {name: max(usual, metres) for name, metres in needed.items()}
    added = [
        Track(n, own, parent=parent, capacity=scale.capacity(own)) for n, own in lengths.items()
    ]
    return evolve(station, tracks=[*station.tracks, *added])


def _wagons_by_track(wagons: UploadedSheet, where: Where, say: Language) -> Counter[str]:
    if wagons.kind is None or not (wagons.reads("track") and wagons.reads("wagon")):
        raise InputError(Phrase("app.open.fan_needs_wagons"))
    kind = evolve(wagons.kind, chosen={**wagons.kind.chosen, "train": None})
    with quietly():
        table = Table(wagons.sheet, kind, say)
        select_wagons(table, where)
    held = {look(word) for words in HELD.values() for word in words}
    spellings: dict[str, str] = {}
    counts, name = Counter[str](), ""
    needed = [column for column in ("wagon", "position") if table.is_filled(column)]
    for row in table.rows:
        # Totals and signatures lack these, or have only a line to sign on.
        is_complete = all(any(map(str.isalnum, row.cell(column).text)) for column in needed)
        if not row.filled or is_total(row.filled[0]) or (row.filled[1:] and not is_complete):
            continue
        # A list may name a track only beside its first wagon. The reader reports a damaged cell.
        with suppress(InputError):
            name = row.text("track") or name
        if name and row.cell("wagon").text and look(name) not in held:
            counts[spellings.setdefault(look(unlabelled(name)), name)] += 1
    if not counts:
        raise InputError(Phrase("app.open.fan_needs_wagons"))
    return counts
