"""Opens the files and DataFrames that were given, and finds each table among their sheets."""

import io
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple
from zipfile import ZipFile

from attrs import evolve, frozen

from planner.domain.language import Language, Phrase, load_language
from planner.domain.spelling import plain
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.files import PathLike, read_bytes, reading
from planner.formats.tables.choices import (
    ColumnMap,
    Where,
    check_found,
    mapped_added,
    mapped_kinds,
    select_alike,
    select_wagons,
)
from planner.formats.tables.columns import KINDS, SAFETY_SINCE, SHIFT, TRACKS, Kind
from planner.formats.tables.faults import listed, quietly, warn_of_file
from planner.formats.tables.header import (
    claims,
    has_required,
    header_row,
    heading_texts,
    in_russian,
    misspelt,
    named,
)
from planner.formats.tables.register import is_register, tracks_table
from planner.formats.tables.sheet import (
    DataFrame,
    Sheet,
    check_unpacked_size,
    read_frame,
    unpacking,
)
from planner.formats.tables.table import Table
from planner.formats.tables.text_files import decode, read_delimited
from planner.formats.tables.trains import is_a_job
from planner.formats.tables.version import came_later, with_version

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_NO_TABLES = {
    b"%PDF-": "PDF",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"{\\rtf": "RTF",
    b"Rar!\x1a": "RAR",
    b"7z\xbc\xaf": "7z",
}

Source = PathLike | DataFrame

_FEWEST_MAIN = 3


class Chosen(NamedTuple):
    """The sheet of each table. A yard whose station is known already may stand for the tracks."""

    tracks: Sheet | Yard
    wagons: Sheet
    trains: Sheet | None = None
    shift: Sequence[Sheet] = ()
    others: Sequence[Sheet] = ()
    """The rest of their workbooks, in which trains and a shift that are not given are sought."""
    apart: Sheet | None = None
    operations: Sheet | None = None

    @property
    def sheets(self) -> list[Sheet]:
        added = self.apart, self.operations
        every = (self.tracks, self.wagons, self.trains, *self.shift, *self.others, *added)
        return [sheet for sheet in every if isinstance(sheet, Sheet)]

    def replaced(self, old: Sheet, new: Sheet | None) -> "Chosen":
        """None takes away a sheet that the job can do without."""

        def among(sheets: Sequence[Sheet | None]) -> list[Sheet]:
            return list(filter(None, (new if sheet is old else sheet for sheet in sheets)))

        return Chosen(
            new if new and self.tracks is old else self.tracks,
            new if new and self.wagons is old else self.wagons,
            next(iter(among([self.trains])), None),
            among(self.shift),
            among(self.others),
            next(iter(among([self.apart])), None),
            next(iter(among([self.operations])), None),
        )


def read_sheets(
    content: bytes, source: str, kinds: Sequence[Kind], encoding: str | None, say: Language
) -> list[Sheet]:
    """Each knows its version. A text file holds a table of one of the `kinds`."""
    return with_version(_sheets_in(content, source, kinds, encoding, say))


def _sheets_in(
    content: bytes, source: str, kinds: Sequence[Kind], encoding: str | None, say: Language
) -> list[Sheet]:
    """The content tells the format: files are often misnamed."""
    if not content:
        raise InputError(Phrase("in_file.empty"))
    if content.startswith((_ZIP, _OLD_OFFICE)):
        return _read_workbook(content, source)
    if name := next((own for start, own in _NO_TABLES.items() if content.startswith(start)), None):
        raise InputError(Phrase("in_file.other_format", name=name))
    return [read_delimited(decode(content, source, encoding, say), source, kinds)]


def _read_workbook(content: bytes, source: str) -> list[Sheet]:
    """Each library is imported only for its own kind of file."""
    with unpacking():
        if content.startswith(_OLD_OFFICE):
            from planner.formats.tables.xls import read_xls

            return read_xls(content, source)
        with ZipFile(io.BytesIO(content)) as archive:
            check_unpacked_size(archive)
            parts = {name.lower().replace("\\", "/") for name in archive.namelist()}
        if {"mimetype", "content.xml"} <= parts:
            from planner.formats.tables.ods import read_ods

            return read_ods(content, source)
        is_excel = any(name.startswith("xl/") and name.endswith(".xml") for name in parts)
        if is_excel and "xl/workbook.bin" not in parts:
            from planner.formats.tables.xlsx import read_xlsx

            return read_xlsx(content, source)
        raise InputError(Phrase("in_file.other_workbook"))


def _opened(
    given: Source, kinds: Sequence[Kind], encoding: str | None, say: Language
) -> list[Sheet]:
    """A file that holds a table of each kind."""
    if isinstance(given, DataFrame):
        if kinds[1:]:
            raise InputError(Phrase("in_file.one_frame"))
        with reading(source := f"the DataFrame of {kinds[0].words}"):
            return [read_frame(given, source)]
    with reading(given):
        content = read_bytes(given)
        if kinds[1:] and content and not content.startswith((_ZIP, _OLD_OFFICE, *_NO_TABLES)):
            raise InputError(Phrase("in_file.one_table"))
        return read_sheets(content, os.fspath(given), kinds, encoding, say)


def open_sheet(given: Source, kind: Kind, encoding: str | None, say: Language) -> list[Sheet]:
    """The sheet of a table, and after it the other sheets of its file."""
    return pick(_opened(given, [kind], encoding, say), [kind], given, say)


def choose(
    tracks: Source,
    wagons: Source | None,
    trains: Source | None,
    shift: Source | None,
    columns: ColumnMap,
    encoding: str | None,
    say: Language,
    apart: Source | None = None,
    operations: Source | None = None,
) -> Chosen:
    of_tracks, of_wagons, of_trains = mapped_kinds(columns)
    has_frame = isinstance(tracks, DataFrame) or isinstance(wagons, DataFrame)
    if wagons is None or (not has_frame and wagons == tracks):
        both = [of_tracks, of_wagons]
        first, second, *others = pick(_opened(tracks, both, encoding, say), both, tracks, say)
    else:
        first, *others = open_sheet(tracks, of_tracks, encoding, say)
        second, *beside_wagons = open_sheet(wagons, of_wagons, encoding, say)
        others = [own for own in others if own.source != second.source] + beside_wagons
    settings = [] if shift is None else _opened(shift, [SHIFT], encoding, say)
    third = None if trains is None else open_sheet(trains, of_trains, encoding, say)[0]
    added = (
        None if given is None else open_sheet(given, kind, encoding, say)[0]
        for given, kind in zip((apart, operations), mapped_added(columns), strict=True)
    )
    return Chosen(first, second, third, _titled(settings, SHIFT) or settings[:1], others, *added)


def pick(sheets: list[Sheet], kinds: Sequence[Kind], given: Source, say: Language) -> list[Sheet]:
    """A sheet for each kind, and after them the rest."""
    if isinstance(given, DataFrame) or (sheets and sheets[0].name is None):
        return sheets
    with reading(given):
        chosen = [_likeliest(sheets, kind, say) for kind in kinds]
    return chosen + [sheet for sheet in sheets if all(sheet is not own for own in chosen)]


def is_titled(sheet: Sheet, kind: Kind) -> bool:
    return plain(sheet.name or "") in map(plain, kind.sheet_names)


def _titled(sheets: Sequence[Sheet], kind: Kind) -> list[Sheet]:
    return [sheet for sheet in sheets if sheet.rows and is_titled(sheet, kind)]


def _well_headed(sheets: list[Sheet], kind: Kind) -> list[Sheet]:
    """Those with nearly all the main columns, and no row that looks like another table's header."""
    return [
        sheet
        for sheet in sheets
        if header_row(sheet, kind)[1] >= (len(kind.required), len(kind.main) - 2)
        and not any(has_required(sheet, other) for other in KINDS)
    ]


def _likeliest(sheets: list[Sheet], kind: Kind, say: Language) -> Sheet:
    scores = [header_row(sheet, kind)[1] for sheet in sheets]
    best = max(scores, default=(0, 0))
    likeliest = [sheet for sheet, score in zip(sheets, scores, strict=True) if score == best]
    complete = likeliest if best[0] == len(kind.required) else []
    # The nearest miss is returned for the sake of its message, which names the missing column.
    near = likeliest[:1] if best[1] > 1 else []
    if kind.name == TRACKS.name:
        near = [sheet for sheet in sheets if is_register(sheet, kind)] or near
    if not (candidates := _titled(sheets, kind) or complete or near):
        columns = named(kind, kind.main, any(in_russian(sheet, kind) for sheet in sheets))
        title = shown(kind.sheet_names[0])
        raise InputError(Phrase("in_file.no_sheet", table=kind.words, columns=columns, title=title))
    chosen = _only(candidates, kind)
    for other in complete:
        if other is not chosen:
            cause = Phrase("in_file.spare_sheet", name=shown(other.name), table=kind.words)
            warn_of_file(cause, other.source, say)
    return chosen


def _only(sheets: list[Sheet], kind: Kind) -> Sheet:
    if sheets[1:]:
        names, title = listed(sheet.name or "" for sheet in sheets), shown(kind.sheet_names[0])
        cause = Phrase("in_file.rival_sheets", names=names, table=kind.words, title=title)
        raise InputError(cause, sheets[0].source)
    return sheets[0]


def _in_their_version(sheets: list[Sheet], kind: Kind, say: Language) -> list[Sheet]:
    """In a workbook that is older than this table, such a sheet is the user's own."""
    for sheet in sheets:
        if sheet.version < kind.since:
            what = Phrase("located.sheet", name=shown(sheet.name))
            warn_of_file(came_later(what, kind.since, sheet.version), sheet.source, say)
    return [sheet for sheet in sheets if sheet.version >= kind.since]


@frozen
class Tables:
    """The chosen sheets, with the user's choice of columns and rows."""

    chosen: Chosen
    columns: ColumnMap
    where: Where
    say: Language


class OpenTables:
    """Those sheets as tables."""

    def __init__(self, tables: Tables) -> None:
        chosen, columns, where, say = tables.chosen, tables.columns, tables.where, tables.say
        self._say = say
        of_tracks, of_wagons, self._kind = mapped_kinds(columns)
        tracks = chosen.tracks
        self.tracks = tracks if isinstance(tracks, Yard) else tracks_table(tracks, of_tracks, say)
        beside = [sheet for sheet in chosen.others if sheet.source == chosen.wagons.source]
        # A station's own workbook may keep its settings, while the wagons come each day.
        titled = _titled(beside, SHIFT) or _titled(chosen.others, SHIFT)
        self.shift = chosen.shift or _in_their_version(titled, SHIFT, say)
        of_rules, of_operations = mapped_added(columns)
        self.apart = _added_tables(chosen.apart, chosen.others, of_rules, say)
        self.operations = _added_tables(chosen.operations, chosen.others, of_operations, say)
        if any(table.rows for table in self.apart) or (isinstance(tracks, Yard) and tracks.apart):
            # Like a wagon's class, a train's head is read once a rule needs it.
            self._kind = evolve(self._kind, unstated=SAFETY_SINCE)
        beside = [] if chosen.trains else [own for own in beside if not is_titled(own, SHIFT)]
        beside = [own for own in beside if not is_titled(own, of_operations)]
        likely = _titled(beside, self._kind) or _well_headed(beside, self._kind)
        self._is_mapped = any(str(key).casefold().startswith("trains.") for key in columns)
        self._train_sheets = (
            likely if self._is_mapped else _in_their_version(likely, self._kind, say)
        )
        self.wagons = self._wagons(chosen.wagons, of_wagons, chosen.trains)
        self._given = Table(chosen.trains, self._kind, say) if chosen.trains else None
        trials = map(self._trial, self._train_sheets)
        every = [self.tracks, self.wagons, self._given, *trials, *self.apart, *self.operations]
        check_found(columns, (table for table in every if isinstance(table, Table)))
        self._where = where
        select_wagons(self.wagons, where)
        if isinstance(self.tracks, Table):
            select_alike(self.tracks, self.wagons, where)

    def _wagons(self, sheet: Sheet, kind: Kind, trains: Sheet | None) -> Table:
        """A list needs no column of trains where their table asks for so many wagons."""
        sheets = [trains] if trains else self._train_sheets
        is_by_kind = any("wagons" in _columns(own, self._kind) for own in sheets)
        if is_by_kind and not _columns(sheet, kind) & {"train", "deliver_to"}:
            headings = heading_texts(sheet, header_row(sheet, kind)[0])
            if "train" not in kind.chosen and not any(
                misspelt(h, [kind["train"]]) for h in headings
            ):
                table = Table(sheet, evolve(kind, chosen={**kind.chosen, "train": None}), self._say)
                table.tell(Phrase("read.by_kind_only"))
                return table
        return Table(sheet, kind, self._say)

    def trains(self, *, in_doubt: bool, has_start: bool) -> Table | None:
        """`in_doubt` if the wagons make a whole job without it."""
        meant = []
        for sheet in self._train_sheets:
            is_sure = self._is_mapped or (is_titled(sheet, self._kind) and not in_doubt)
            if is_sure or (
                (trial := self._trial(sheet)) and is_a_job(trial, self.wagons, has_start)
            ):
                meant.append(sheet)
            else:
                cause = Phrase("in_file.unread_trains", name=shown(sheet.name))
                warn_of_file(cause, sheet.source, self._say)
        table = self._given
        if meant:
            table = Table(_only(meant, self._kind), self._kind, self._say)
        if table:
            select_alike(table, self.wagons, self._where)
        return table

    def _trial(self, sheet: Sheet) -> Table | None:
        try:
            with quietly():
                return Table(sheet, self._kind, self._say)
        except InputError:
            return None


def _added_tables(
    sheet: Sheet | None, others: Sequence[Sheet], kind: Kind, say: Language
) -> list[Table]:
    """One that is given adds to those of the workbooks, so that no rule is lost."""
    given = [sheet] if sheet else []
    titled = [own for own in _titled(others, kind) if own not in given]
    headed = [own for own in titled if not own.tells_version and has_required(own, kind)]
    versioned = _in_their_version([own for own in titled if own not in headed], kind, say)
    return [Table(own, kind, say) for own in (*headed, *versioned, *given)]


def _columns(sheet: Sheet, kind: Kind) -> set[str]:
    return {own.column for own in claims(kind, heading_texts(sheet, header_row(sheet, kind)[0]))}


def tables_in(path: PathLike) -> list[str]:
    """`tracks`, `wagons`, both or neither, going by the headers alone. Logs nothing."""
    found = []
    for kind in KINDS:
        with quietly(), suppress(InputError):
            sheets = _sheets_in(read_bytes(path), "", [kind], None, load_language("en"))
            if any(_is_table(sheet, kind) for sheet in sheets):
                found.append(kind.name)
    return found


def _is_table(sheet: Sheet, kind: Kind) -> bool:
    """One heading may be unknown, as in a table that is read with a mapping of columns."""
    required, main = header_row(sheet, kind)[1]
    return (required == len(kind.required) and main >= _FEWEST_MAIN) or main >= len(kind.main) - 1
