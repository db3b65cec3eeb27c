"""The sheets of uploaded files: which table each holds, and which heading is which column."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from attrs import evolve, frozen

from planner.app.index import Reading
from planner.app.opening.upload import Choices, Upload
from planner.app.views import Json
from planner.domain.language import Language
from planner.domain.values import shown
from planner.formats.files import read_bytes, reading
from planner.formats.tables.columns import (
    APART,
    OPERATIONS,
    SHIFT,
    TRACKS,
    TRAINS,
    WAGONS,
    Column,
    Kind,
)
from planner.formats.tables.faults import warn
from planner.formats.tables.header import (
    MAX_COLUMNS,
    claims,
    distinct,
    has_required,
    header_row,
    heading_texts,
    score,
)
from planner.formats.tables.register import is_register
from planner.formats.tables.sheet import HEAD_ROWS, Sheet
from planner.formats.tables.sources import is_titled, read_sheets
from planner.formats.tables.table import version_for
from planner.formats.tables.version import is_notes

_KINDS = {kind.name: kind for kind in (WAGONS, TRACKS, TRAINS, SHIFT, APART, OPERATIONS)}
_FIRST_ROWS, _MOST_ROWS, _LONGEST_CELL, _MOST_SHEETS = 5, 200, 80, 20


@frozen
class UploadedSheet:
    """`kind` has the user's choices of columns. A sheet that is not read has none."""

    key: str
    upload: Upload
    sheet: Sheet
    kind: Kind | None

    @property
    def columns(self) -> dict[str, str | int | None]:
        """As `read_tables` takes them."""
        chosen = self.kind.chosen if self.kind else {}
        return {f"{self.table}.{column}": heading for column, heading in chosen.items()}

    @property
    def table(self) -> str:
        return self.kind.name if self.kind else ""

    @property
    def header(self) -> int:
        return _header(self.sheet, self.kind)

    @property
    def places(self) -> dict[str, int]:
        """Of the columns that are read, counted from 0."""
        found = claims(self.kind, heading_texts(self.sheet, self.header)) if self.kind else ()
        return {claim.column: claim.place for claim in sorted(found, key=lambda c: -c.rank)}

    @property
    def is_register(self) -> bool:
        return (
            self.kind is not None and self.table == "tracks" and is_register(self.sheet, self.kind)
        )

    @property
    def gives_layout(self) -> bool:
        return self.reads("parent") or self.is_register

    def reads(self, column: str) -> bool:
        return column in self.places

    def preview(self, wanted: Collection[int], say: Language) -> Json:
        """The header, the first rows, and the `wanted` rows."""
        rows, header = self.sheet.rows, self.header
        headings = distinct(heading_texts(self.sheet, header))
        read = {place: column for column, place in self.places.items()}
        first = islice((number for number in rows if number > header), _FIRST_ROWS)
        shown = sorted({*first, *wanted} & (rows.keys() - {header}))[:_MOST_ROWS]
        columns = self.kind.columns if self.kind else ()
        needed = {"track"} if self.is_register else {c.name for c in columns if not _may_lack(c)}
        titles = say.section(f"template.{self.table}")
        return {
            "key": self.key,
            "file": self.upload.name,
            "sheet": self.sheet.name,
            "table": self.table,
            "header": header,
            "head_rows": [
                [n, " | ".join(filter(None, heading_texts(self.sheet, n)))[:_LONGEST_CELL]]
                for n in islice(rows, _FIRST_ROWS * 4)
            ],
            "length": sum(number > header for number in rows),
            "headings": [{"text": text, "column": read.get(n)} for n, text in enumerate(headings)],
            "columns": [
                {"name": own.name, "title": titles[own.name][0], "required": own.name in needed}
                if own.name in titles
                else {"name": own.name, "title": say.words.get(f"app.column.{own.name}", own.name)}
                for own in columns
            ],
            "rows": [
                {
                    "number": n,
                    "cells": [cell.text[:_LONGEST_CELL] for cell in rows[n][:MAX_COLUMNS]],
                }
                for n in shown
            ],
        }


def sheets_of(
    uploads: Sequence[Upload], choices: Choices, chosen: Reading, say: Language
) -> Iterator[UploadedSheet]:
    """A table goes to the sheet that the user names, or else to the sheet that is most like it."""
    found = {
        f"{file}/{number}": (upload, evolve(sheet, header=choices.headers.get(f"{file}/{number}")))
        for file, upload in enumerate(uploads)
        for number, sheet in enumerate(sheets_in(upload, chosen.encoding, say))
        if not is_notes(sheet)
    }
    kinds = {
        (key, name): _with_choices(kind, sheet, chosen)
        for key, (_, sheet) in found.items()
        for name, kind in _KINDS.items()
    }
    tables: dict[str, str] = {key: own for key, own in choices.tables.items() if key in found}
    likeness = {pair: _likeness(found[pair[0]][1], kind) for pair, kind in kinds.items()}
    for key, name in sorted(likeness, key=likeness.__getitem__, reverse=True):
        is_named, is_headed, _ = likeness[key, name]
        # A second list of wagons has a column of trains too.
        is_headed &= name == "wagons" or not _has_required(found[key][1], kinds[key, "wagons"])
        if (is_named or is_headed) and name not in tables.values():
            tables.setdefault(key, name)
    for key, (_, sheet) in found.items():
        is_open = key not in tables and "tracks" not in tables.values()
        if is_open and is_register(sheet, kinds[key, "tracks"]):
            tables[key] = "tracks"
    # An export in which no heading is known is most likely the wagon list.
    unplaced = [key for key in found if key not in tables]
    if unplaced and "wagons" not in tables.values():
        tables[max(unplaced, key=lambda key: len(found[key][1].rows))] = "wagons"
    for key, (upload, sheet) in found.items():
        taken = (name for name in _KINDS if name in tables.values() and key not in tables)
        rivals = (n for n in taken if likeness[key, n][0] or _has_required(sheet, kinds[key, n]))
        if (rival := next(rivals, None)) and rival not in choices.tables.values():
            title = shown(sheet.name or upload.name)
            warn(say("app.open.rival", name=title, table=say(f"app.open.{rival}")))
        yield UploadedSheet(key, upload, sheet, kinds.get((key, tables.get(key, ""))))


def sheets_in(upload: Upload, encoding: str | None, say: Language) -> list[Sheet]:
    with reading(path := upload.path):
        sheets = read_sheets(read_bytes(path), str(path), list(_KINDS.values()), encoding, say)
    return [sheet for sheet in sheets if sheet.rows][:_MOST_SHEETS]


def _likeness(sheet: Sheet, kind: Kind) -> tuple[bool, bool, float]:
    """By its name, by having the columns that the table needs, and by the share of main ones."""
    if kind.name == SHIFT.name:
        # Its names stand down the first column.
        names = [cells[0].text for cells in islice(sheet.rows.values(), HEAD_ROWS)]
        is_headed = max(score(kind, names)[1], header_row(sheet, kind)[1][1]) > 1
        return is_titled(sheet, kind), is_headed, 0
    main, is_headed = header_row(sheet, kind)[1][1], _has_required(sheet, kind)
    is_nearly = kind.name in (WAGONS.name, TRACKS.name) and main >= len(kind.main) - 2 >= 2
    return is_titled(sheet, kind), is_headed or is_nearly, main / len(kind.main)


def _has_required(sheet: Sheet, kind: Kind) -> bool:
    return has_required(sheet, kind) and header_row(sheet, kind)[1][1] > 1


def _with_choices(kind: Kind, sheet: Sheet, chosen: Reading) -> Kind:
    """Those of the remembered choices whose headings this sheet has."""
    rows = (heading_texts(sheet, row) for row in islice(sheet.rows, HEAD_ROWS))
    present = {text for row in rows for text in (*row, *distinct(row))}
    own = {h: name for h, name in chosen.columns.get(kind.name, {}).items() if h in present}
    unread = claims(kind, [heading for heading, name in own.items() if not name])
    columns: dict[str, str | None] = {c.column: None for c in unread if _may_lack(kind[c.column])}
    columns |= {name: heading for heading, name in own.items() if name in kind.names}
    return evolve(kind, chosen=columns).in_version(version_for(sheet, kind))


def _may_lack(column: Column) -> bool:
    return not column.required or bool(column.unless)


def _header(sheet: Sheet, kind: Kind | None) -> int:
    """Where no heading is known, the first of the rows with the most words."""
    if kind is not None and (row := header_row(sheet, kind)[0]):
        return row
    head = islice(sheet.rows, _FIRST_ROWS * 2)
    return max(head, key=lambda row: sum(any(map(str.isalpha, c.text)) for c in sheet.rows[row]))
