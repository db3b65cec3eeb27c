"""What each column of a table is, going by its heading and by a row of units under it."""

from attrs import frozen

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns.header_search import (
    MAX_COLUMNS,
    header_row,
    heading_texts,
    how_to_choose,
    missing_columns,
    option_for,
)
from planner.formats.tables.columns.headings import AS_MARK, CHOSEN, OWN, Claim, claims
from planner.formats.tables.columns.known import Kind
from planner.formats.tables.faults import RowError
from planner.formats.tables.files.sheet import Sheet
from planner.formats.tables.names import means_nothing, unused
from planner.formats.tables.units import SLOT, Unit, unit_fault, unit_named

_LABELS_OF_UNITS = ("№", "#", "no.", "unit", "units", "ед. изм.", "ед.изм.")


@frozen
class Header:
    row: int
    last_row: int
    """That of the units, if they have a row of their own."""
    headings: list[str]
    known: dict[str, Claim]
    """The columns that are read, by their names."""
    others: dict[str, int]
    """The places of the other filled columns, by their headings."""

    @property
    def unexplained(self) -> dict[str, int]:
        """Those of the `others` that are neither read nor headed as the user's own."""
        explained = {claim.place for claim in self.known.values()}
        explained |= {n for n, text in enumerate(self.headings) if text.startswith(AS_MARK)}
        return {label: place for label, place in self.others.items() if place not in explained}


def read_header(sheet: Sheet, kind: Kind) -> Header:
    row = header_row(sheet, kind)[0] or next(iter(sheet.rows), 0)
    headings = heading_texts(sheet, row)
    found = list(claims(kind, headings))
    settled = {claim.column for claim in found} | {n for n, own in kind.chosen.items() if not own}
    settled |= {
        column.name for column in kind.columns if any(c.column == column.unless for c in found)
    }
    if missing := [name for name in kind.required if name not in settled]:
        raise missing_columns(sheet, kind, missing)
    if any(claim.rank == CHOSEN and claim.heading.isdecimal() for claim in found):
        raise RowError(row, Phrase("in_header.absent"))
    last_row = row_of_units(sheet, row, kind, found) or row
    if last_row != row:
        found = [
            with_unit(claim, kind, heading_texts(sheet, last_row), last_row) for claim in found
        ]
    known = _settle(found, kind, row, headings)
    read = {claim.place for claim in known.values() if not kind[claim.column].is_mark}
    taken: set[str] = set()
    labels = [heading.removeprefix(AS_MARK) for heading in headings]
    others = {
        unused("".join(labels[place : place + 1]) or f"column {place + 1}", taken): place
        for place in sorted(_filled_places(sheet, last_row) - read)
    }
    return Header(row, last_row, headings, known, others)


def _filled_places(sheet: Sheet, above: int) -> set[int]:
    filled = {
        place
        for number, cells in sheet.rows.items()
        for place, cell in enumerate(cells)
        if cell.text and number > above
    }
    if max(filled, default=0) >= MAX_COLUMNS:
        raise InputError(Phrase("in_header.too_wide", limit=MAX_COLUMNS))
    return filled


def _settle(found: list[Claim], kind: Kind, row: int, headings: list[str]) -> dict[str, Claim]:
    """Each column goes to its best heading; a length in standard wagons is the last choice."""

    def merit(claim: Claim) -> tuple[bool, int, bool]:
        is_converted = claim.unit not in (None, kind[claim.column].unit)
        return is_converted and claim.unit is SLOT, claim.rank, is_converted

    known: dict[str, Claim] = {}
    spare = []
    for claim in sorted(found, key=merit):
        if (best := known.setdefault(claim.column, claim)) is claim:
            continue
        spare.append(claim)
        if merit(best) == merit(claim) and claim.rank <= OWN and not kind[claim.column].is_mark:
            raise RowError(
                row,
                Phrase(
                    "in_header.twice",
                    first=shown(best.heading),
                    second=shown(claim.heading),
                    column=claim.column,
                    advice=how_to_choose(kind, claim.column, headings),
                ),
            )
    # A second length, in standard wagons, is a track's capacity or a wagon's slots.
    for claim in spare:
        for column in kind.columns:
            if claim.unit is column.unit is SLOT and column.name not in kind.chosen:
                known.setdefault(column.name, claim._replace(column=column.name))
    for claim in known.values():
        if claim.unit and (fault := unit_fault(claim.unit)):
            unread = Phrase("in_header.or_unread", option=option_for(kind, claim.column, ""))
            way_out = "" if kind[claim.column].required else unread
            raise RowError(
                row,
                Phrase(
                    "in_header.about",
                    heading=shown(claim.heading),
                    cause=fault,
                    advice=way_out,
                    column=claim.column,
                ),
            )
    return known


def row_of_units(sheet: Sheet, header: int, kind: Kind, found: list[Claim]) -> int | None:
    """The row under the header, if it has units and no digit, and names no track or wagon."""
    row = next((number for number in sheet.rows if number > header), 0)
    headings = dict(enumerate(heading_texts(sheet, header)))
    # A heading that is merged over both rows stands in both.
    texts = {
        place: text
        for place, text in enumerate(heading_texts(sheet, row))
        if not means_nothing(text) and text != headings.get(place)
    }
    measures = {claim.place for claim in found if kind[claim.column].unit}
    units = {place for place, text in texts.items() if place in measures or unit_named(text)}
    names = {claim.place for claim in found if claim.column in kind.main} - measures
    is_data = any(character.isdigit() for place in units for character in texts[place]) or any(
        texts[place].casefold() not in _LABELS_OF_UNITS for place in names & texts.keys()
    )
    return row if units and not is_data else None


def with_unit(claim: Claim, kind: Kind, units: list[str], row: int) -> Claim:
    text = "".join(units[claim.place : claim.place + 1])
    if kind[claim.column].unit is None or means_nothing(text) or text == claim.heading:
        return claim
    unit = unit_named(text) or Unit(text, None)
    if claim.unit not in (None, unit):
        raise RowError(
            row,
            Phrase(
                "in_header.two_units",
                unit=shown(text),
                heading=shown(claim.heading),
                column=claim.column,
            ),
        )
    return claim._replace(unit=unit)
