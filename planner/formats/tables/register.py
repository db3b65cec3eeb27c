"""A register of tracks, which does not say how they join: all are taken to branch from one lead.

The cells that it lacks are filled in, so that it is then read as any table of tracks.
"""

import math
import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress

from attrs import evolve

from planner.domain import values
from planner.domain.language import Language, Phrase
from planner.domain.spelling import look, means_nothing
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.spreadsheet_text import guarded
from planner.formats.tables.choices import ColumnMap, Where, mapped_kinds, select_wagons
from planner.formats.tables.columns import WAGONS, Kind
from planner.formats.tables.faults import listed, quietly
from planner.formats.tables.header import claims, header_row, heading_texts, hinted, misspelt
from planner.formats.tables.names import HELD, PARK, Names, in_park, unlabelled, unused
from planner.formats.tables.purposes import ASSEMBLY, CLOSED, DEPARTURE, RESERVED, RUNNING, role_of
from planner.formats.tables.sheet import EMPTY, Cell, Sheet
from planner.formats.tables.table import (
    Row,
    Table,
    checked,
    is_total,
    is_total_or_remark,
    numbers_the_columns,
)
from planner.formats.tables.trains import by_name
from planner.formats.tables.units import CLEARANCE, METRE, SLOT, WAGON_LENGTH, Measure, Scale

_LEAD_METRES = 500
"""Or as long as the longest track, so that any one can be drawn out whole."""
_ROOM = 1.5
"""Each siding holds this many times the wagons of the fullest, which leaves room to sort them."""
_LEAST_WAGONS = 10
_MOST_NAMED = 12
_PARK_HEADING = re.compile(
    rf"(?:(?:номер|№|название|наименование|имя) )?{PARK}(?: (?:name|no\.?|number|id))?",
    re.IGNORECASE,
)
_PURPOSE_HEADING = re.compile(
    r"purpose|function|\bus(?:e|age)\b|\btype\b|\bkind\b|назначени|специализ|\bтип\b|\bвид\b|категори",
    re.IGNORECASE,
)


def is_register(sheet: Sheet, kind: Kind) -> bool:
    """It has tracks and their sizes, and no column that is, or may be meant as, their joints."""
    header = header_row(sheet, kind)[0]
    headings = heading_texts(sheet, header)
    found = {claim.column: claim.place for claim in claims(kind, headings)}
    if "track" not in found or not found.keys() & {"length", "capacity"}:
        return False
    if "parent" in kind.chosen:
        return kind.chosen["parent"] is None
    if found.keys() & {"parent", "far_end_joins"} or any(
        claim.column == "wagon" for claim in claims(WAGONS, headings)
    ):
        return False
    lacking = [kind[name] for name in ("parent", "length") if name not in found]
    rows = [cells for number, cells in sheet.rows.items() if number > header]

    def texts(place: int) -> set[str]:
        return {look((cells[place:] or [EMPTY])[0].text) for cells in rows}

    return not any(
        misspelt(heading, lacking)
        or hinted(heading, lacking)
        or (
            {""} < texts(place) <= {"", *texts(found["track"])}
            and not _PARK_HEADING.fullmatch(heading)
        )
        for place, heading in enumerate(headings)
        if place not in found.values()
    )


def tracks_table(sheet: Sheet, kind: Kind, say: Language) -> Table:
    """A register needs no column `parent`, nor `length` if it has capacities."""
    if is_register(sheet, kind):
        found = {
            own.column for own in claims(kind, heading_texts(sheet, header_row(sheet, kind)[0]))
        }
        kind = evolve(kind, chosen={**kind.chosen, **dict.fromkeys({"parent", "length"} - found)})
    return Table(sheet, kind, say)


def complete(tracks: Table, wagons: Table | None, assembly: str | None, scale: Scale) -> None:
    """Names tracks by their parks where numbers repeat, and gives a register its ladder."""
    is_ladder = "parent" not in tracks.header.known
    parks = _parks(tracks, has_titles=is_ladder)
    if is_ladder:
        tracks.skip(_is_no_track)
        tracks.refuse_long_rows()
    if _repeat(tracks, parks):
        _name_by_parks(tracks, parks)
        tracks.tell(Phrase("read.parks", name=shown(tracks.rows[0].cell("track").text)))
    names = Names("track", (row.cell("track").text for row in tracks.rows))
    if wagons:
        find_parks(wagons, names)
    if is_ladder and tracks.rows:
        standing = Counter(row.cell("track").text for row in wagons.rows) if wagons else Counter()
        found = Counter[str]()
        for typed, count in standing.items():
            with suppress(InputError):
                found[names.find(typed)] += count
        _add_ladder(tracks, found, assembly, scale)


def find_parks(wagons: Table, tracks: Names) -> None:
    """Where tracks are named by their parks, so are those of the wagons."""
    if tracks.has_parks:
        _name_by_parks(wagons, _parks(wagons, has_titles=False))


def _parks(table: Table, has_titles: bool) -> dict[int, str]:
    """The park of each row. With `has_titles`, it may be written once, above its tracks."""
    label = next(filter(_PARK_HEADING.fullmatch, table.header.unexplained), None)
    parks, park = {}, ""
    for row in table.rows:
        if has_titles and len(row.filled) == 1 and re.search(PARK, str(row), re.IGNORECASE):
            park = str(row)
            continue
        own = row.at(table.header.others[label]).text if label else ""
        park = "" if own and means_nothing(own) else own or (park if has_titles else "")
        parks[row.number] = park
    table.rows = [row for row in table.rows if row.number in parks]
    return parks


def _repeat(table: Table, parks: Mapping[int, str]) -> bool:
    """Whether one number is that of tracks in several parks."""
    rows = [row for row in table.rows if row.cell("track").text]
    pairs = {(look(row.cell("track").text), look(parks[row.number])) for row in rows}
    return len(pairs) > len(dict(pairs))


def _name_by_parks(table: Table, parks: Mapping[int, str]) -> None:
    held = {look(word) for words in HELD.values() for word in words}
    names = {}
    for row in table.rows:
        # A damaged cell is left for the reader to report.
        with suppress(InputError):
            number, park = row.text("track"), parks.get(row.number)
            if park and number and look(number) not in held and "track" not in row.given:
                names[row.number] = in_park(park, number)
    table.fill(
        "track", names, next(filter(_PARK_HEADING.fullmatch, table.header.unexplained), None)
    )


def _is_no_track(row: Row) -> bool:
    name, size = row.cell("track").text, row.cell("length").text or row.cell("capacity").text
    if numbers_the_columns(row) or is_total(row.filled[0]):
        return True
    if name and not is_total(name) and size[:1].isdigit():
        return False
    return is_total_or_remark(row, is_complete=False, names_a_track=False)


def _add_ladder(table: Table, standing: Counter[str], assembly: str | None, scale: Scale) -> None:
    lead = unused(table.say("ladder.lead"), {look(row.cell("track").text) for row in table.rows})
    metres = _add_lengths(table, scale)
    length = math.ceil(max(_LEAD_METRES, *metres.values()))
    table.warn_of_header(Phrase("ladder.assumed", name=shown(lead), metres=length))
    label = None if "role" in table.header.known else _purpose_heading(table)
    roles = _roles(table, label)
    if assembly is None:
        free = {
            row.number: scale.capacity(metres[row.number]) - standing[row.cell("track").text]
            for row in table.rows
        }
        roles[_assembly_row(table, roles, free)] = ASSEMBLY
    kept = {RUNNING: CLOSED, CLOSED: CLOSED, RESERVED: RESERVED, ASSEMBLY: ASSEMBLY}
    table.fill("role", {row: kept.get(role or "", "") for row, role in roles.items()}, label)
    if clear := [row.cell("track").text for row in table.rows if row.cell("role").text == CLOSED]:
        table.tell(Phrase("ladder.clear", names=listed(clear, _MOST_NAMED)))
    table.fill("parent", dict.fromkeys(roles, lead))
    given = {"track": lead, "length": f"{length} m"}
    cells = [*[EMPTY] * table.header.known["track"].place, Cell(lead)]
    number = max(table.sheet.rows) + 1
    table.rows.insert(
        0, Row(table.header, number, cells, given={k: Cell(t) for k, t in given.items()})
    )


def _add_lengths(table: Table, scale: Scale) -> dict[int, float]:
    """The metres of each row. A track with only a capacity is that long, plus a clearance."""
    metres, derived, unsized = {}, {}, []
    for row in table.rows:
        with table.noting(row.number):
            row.require("track")
            if length := row.measure("length", METRE):
                metres[row.number] = checked(scale.metres(length), values.check_metres, "length")
                continue
            if (capacity := row.measure("capacity", SLOT)) is None:
                unsized.append((Phrase("ladder.no_size", column="capacity"), row.number))
            slots = checked(
                scale.room(capacity or Measure(0, SLOT)), values.check_slots, "capacity"
            )
            metres[row.number] = math.ceil(slots * scale.wagon_length + scale.clearance)
            derived[row.number] = f"{metres[row.number]} m"
    table.raise_faults()
    table.warn(unsized)
    table.fill("length", derived)
    if derived:
        table.tell(Phrase("ladder.lengths", scale=scale.words))
    return metres


def _purpose_heading(table: Table) -> str | None:
    """Of several, that under which the most cells are known."""

    def known(label: str) -> int:
        place = table.header.others[label]
        return sum(role_of(row.at(place).text) is not None for row in table.rows)

    labels = [] if "role" in table.kind.chosen else list(table.header.unexplained)
    likely = (n for n in labels if _PURPOSE_HEADING.search(n) or 2 * known(n) > len(table.rows))
    return max((n for n in likely if not _PARK_HEADING.fullmatch(n)), key=known, default=None)


def _roles(table: Table, label: str | None) -> dict[int, str | None]:
    roles, doubts = {}, []
    for row in table.rows:
        text = (row.at(table.header.others[label]) if label else row.cell("role")).text
        # With no purpose, a name such as `Весовой 2` may tell it.
        is_empty = means_nothing(text)
        role = roles[row.number] = role_of(row.cell("track").text if is_empty else text)
        if role is None and not is_empty:
            cause = Phrase("ladder.unknown_purpose", text=shown(text), column=label or "role")
            doubts.append((cause, row.number))
    table.warn(doubts)
    return roles


def _assembly_row(table: Table, roles: dict[int, str | None], free: Mapping[int, int]) -> int:
    """Of the tracks for making up trains, or else for departures, that with the most free room."""
    marked = [row for row, role in roles.items() if role == ASSEMBLY]
    usable = [row for row, role in roles.items() if role not in (CLOSED, RUNNING, RESERVED)]
    departures = [row for row in usable if roles[row] == DEPARTURE and free[row] > 0]
    chosen = max(marked or departures or usable or roles, key=free.__getitem__)
    roles |= dict.fromkeys(marked)
    if marked != [chosen]:
        name = next(row.cell("track").text for row in table.rows if row.number == chosen)
        table.warn([(Phrase("ladder.assembly", name=shown(name)), chosen)])
    return chosen


def register_of(wagons: Sheet, columns: ColumnMap, where: Where, say: Language) -> Sheet:
    """For a wagon list that comes alone: each track that it names, and one for making up trains."""
    if not (counts := wagons_by_track(wagons, columns, where, say)):
        raise InputError(Phrase("ladder.no_tracks"))
    assembly = unused(say("ladder.assembly_name"), set(map(look, counts)))
    room = max(_LEAST_WAGONS, math.ceil(_ROOM * max(counts.values())))
    metres = str(10 * math.ceil((room * WAGON_LENGTH + CLEARANCE) / 10))
    rows = [["track", "length", "role"], [assembly, metres, ASSEMBLY]]
    rows += [[guarded(name), metres, "siding"] for name in by_name(counts)]
    cells = {number: list(map(Cell, row)) for number, row in enumerate(rows, start=1)}
    return Sheet(say("ladder.source"), cells)


def wagons_by_track(
    wagons: Sheet, columns: ColumnMap, where: Where, say: Language, *, by_parks: bool = False
) -> Counter[str]:
    """Tracks are named `by_parks` in any case where their numbers repeat."""
    kind = mapped_kinds(columns)[1]
    with quietly():
        table = Table(wagons, evolve(kind, chosen={"train": None, **kind.chosen}), say)
        select_wagons(table, where)
    if _repeat(table, parks := _parks(table, has_titles=False)) or by_parks:
        _name_by_parks(table, parks)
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
    return counts
