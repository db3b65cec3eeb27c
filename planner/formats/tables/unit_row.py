"""A row of units under the headings."""

from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns import Kind
from planner.formats.tables.header_search import heading_texts
from planner.formats.tables.headings import Claim
from planner.formats.tables.sheet import Sheet
from planner.formats.tables.text import means_nothing
from planner.formats.tables.units import Unit, unit_named

_LABELS_OF_UNITS = ("№", "#", "no.", "unit", "units", "ед. изм.", "ед.изм.")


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
        raise InputError(f"row {row}: the unit {shown(text)} is not that of {shown(claim.heading)}")
    return claim._replace(unit=unit)
