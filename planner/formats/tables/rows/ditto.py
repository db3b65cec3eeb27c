"""Ditto marks, which stand for the cell above."""

import re

from attrs import evolve

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.formats.tables.faults import Remark
from planner.formats.tables.files.sheet import EMPTY, Cell
from planner.formats.tables.rows.row import Row

_DITTO = re.compile(
    r"""[-–—−_ ]*(?:["“”„«»〃″]{1,2}|''|,,|/ ?/|\\\\|\|\|)[-–—−_ ]*|[-–—]+ ?[/|] ?[-–—]+"""
    r"|ditto|do\.|idem|(?:same )?as above|то ?же(?: самое)?|т\. ?ж\.|там же",
    re.IGNORECASE,
)


def without_dittos(rows: list[Row]) -> tuple[list[Row], list[Remark]]:
    """The rows with each mark replaced, and a warning for those in the columns that are read."""
    marks = set(filter(_DITTO.fullmatch, {cell.text for row in rows for cell in row.cells}))
    if not marks:
        return rows, []
    columns = {claim.place: name for name, claim in rows[0].header.known.items()}
    read: list[Row] = []
    remarks: list[Remark] = []
    for row in rows:
        cells = list(row.cells)
        for place, cell in enumerate(row.cells):
            if cell.text not in marks:
                continue
            above, typed = read[-1].at(place) if read else EMPTY, shown(cell.text)
            unclear = Cell(cell.text, damage=Phrase("in_cell.nothing_above", text=typed))
            cells[place] = above if above.text else unclear
            if place in columns and above.text and not above.damage:
                text = Phrase("in_cell.ditto", column=columns[place], text=typed)
                remarks.append((text, row.number))
        read.append(evolve(row, cells=cells))
    return read, remarks
