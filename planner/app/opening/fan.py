"""Tracks for a user who has not said how they join: dead ends that all branch from one lead.

They are written as a table of tracks, so that the readers check them as they do any other.
"""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from attrs import evolve

from planner.app.opening.sheets import UploadedSheet
from planner.domain.language import Language, Phrase
from planner.errors import InputError
from planner.formats.spreadsheet_text import guarded
from planner.formats.tables.choices import Where, select_wagons
from planner.formats.tables.faults import quietly
from planner.formats.tables.names import HELD, look, unlabelled, unused
from planner.formats.tables.table import Table, is_total
from planner.formats.tables.units import CLEARANCE, WAGON_LENGTH

_LEAD_METRES = 500
_ROOM = 1.5
"""Each siding holds this many times the wagons of the fullest, which leaves room to sort them."""
_LEAST_WAGONS = 10

_Rows = Iterator[list[str]]


def write_fan_of_sidings(sidings: UploadedSheet, path: Path, say: Language) -> None:
    """The user's own table, row for row, with a lead and a column that joins each track to it."""
    _write(_joined(sidings, say), path)


def write_fan_of_wagons(wagons: UploadedSheet, where: Where, path: Path, say: Language) -> None:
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
        *([guarded(name), lead, metres, ""] for name in sorted(counts, key=_in_natural_order)),
    ]
    _write(iter(rows), path)


def _joined(sidings: UploadedSheet, say: Language) -> _Rows:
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
    for number in range(1, max(rows) + 1):
        texts = [cell.text for cell in rows.get(number, ())]
        yield [*texts, *[""] * (width - len(texts)), added.get(number, "")]
    own = {places["track"]: lead, places["length"]: f"{_LEAD_METRES} m"}
    yield [own.get(place, "") for place in range(width + 1)]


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


def _in_natural_order(name: str) -> list[str]:
    """Track 2 comes before track 10."""
    return [part.zfill(9) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _write(rows: _Rows, path: Path) -> None:
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows(rows)
