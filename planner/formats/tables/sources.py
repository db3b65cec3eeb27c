"""Opens the files and DataFrames that were given, and finds each table among their sheets."""

import io
import os
from collections.abc import Sequence
from contextlib import suppress
from zipfile import ZipFile

from attrs import frozen

from planner.domain.language import Language, Phrase, load_language
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.files import PathLike, read_bytes, reading
from planner.formats.tables.choices import (
    ColumnMap,
    Where,
    check_found,
    mapped_kinds,
    select_alike,
    select_wagons,
)
from planner.formats.tables.columns import KINDS, SHIFT, Kind
from planner.formats.tables.faults import listed, quietly, warn_of_file
from planner.formats.tables.header import header_row, in_russian, named
from planner.formats.tables.names import plain
from planner.formats.tables.sheet import (
    DataFrame,
    Sheet,
    check_rows,
    check_unpacked_size,
    read_frame,
    unpacking,
)
from planner.formats.tables.table import Table
from planner.formats.tables.text_files import decode, read_delimited
from planner.formats.tables.trains import is_a_job

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"

Source = PathLike | DataFrame

_FEWEST_MAIN = 3


def read_sheets(
    content: bytes, source: str, kinds: Sequence[Kind], encoding: str | None, say: Language
) -> list[Sheet]:
    """The content tells the format: files are often misnamed."""
    if not content:
        raise InputError(Phrase("in_file.empty"))
    if content.startswith((_ZIP, _OLD_OFFICE)):
        return read_workbook(content, source, whole=False)
    if len(kinds) > 1:
        raise InputError(Phrase("in_file.one_table"))
    return [read_delimited(decode(content, source, encoding, say), source, kinds[0])]


def read_workbook(content: bytes, source: str, whole: bool) -> list[Sheet]:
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

            return read_xlsx(content, source, whole)
        raise InputError(Phrase("in_file.other_workbook"))


@frozen
class WithoutSheets(os.PathLike[str]):
    """A workbook that is read as if it lacked these sheets."""

    path: PathLike
    names: frozenset[str]

    def __fspath__(self) -> str:
        return os.fspath(self.path)


def _wanted(given: PathLike, sheets: list[Sheet]) -> list[Sheet]:
    left_out = given.names if isinstance(given, WithoutSheets) else ()
    return [sheet for sheet in sheets if sheet.name not in left_out]


def open_tables(
    given: Source, kinds: Sequence[Kind], encoding: str | None, say: Language
) -> list[Table]:
    """A table of each kind."""
    return open_with_extra(given, kinds, None, encoding, say)[0]


def open_with_extra(
    given: Source, kinds: Sequence[Kind], extra: Kind | None, encoding: str | None, say: Language
) -> tuple[list[Table], list[Sheet]]:
    """Also the sheets that may hold an `extra` kind, which a workbook need not have, and those
    that are titled as the shift's.
    """
    if isinstance(given, DataFrame):
        if len(kinds) > 1:
            raise InputError(Phrase("in_file.one_frame"))
        with reading(source := f"the DataFrame of {kinds[0].name}"):
            return [Table(read_frame(given, source), kinds[0], say)], []
    content = read_bytes(given)
    with reading(given):
        sheets = _wanted(given, read_sheets(content, os.fspath(given), kinds, encoding, say))
        chosen = (
            sheets
            if sheets and sheets[0].name is None
            else [_choose(sheets, k, say) for k in kinds]
        )
        tables = [Table(_whole(s, k, content), k, say) for s, k in zip(chosen, kinds, strict=True)]
        rest = [sheet for sheet in sheets if all(sheet is not taken for taken in chosen)]
        found = _titled(rest, extra) or _well_headed(rest, extra) if extra else []
        whole = [_whole(sheet, extra, content) for sheet in found if extra]
        return tables, [*whole, *(sheet for sheet in _titled(rest, SHIFT) if sheet not in found)]


def _whole(sheet: Sheet, kind: Kind, content: bytes) -> Sheet:
    """A sheet that was cut short is past the limit, unless its title and header make it so."""
    if sheet.full_length is None:
        return sheet
    header = header_row(sheet, kind)[0]
    check_rows(sheet.full_length - sum(number <= header for number in sheet.rows), kind.name)
    sheets = read_workbook(content, sheet.source, whole=True)
    return next(other for other in sheets if other.name == sheet.name)


def is_titled(sheet: Sheet, kind: Kind) -> bool:
    return plain(sheet.name or "") in map(plain, kind.sheet_names)


def _titled(sheets: list[Sheet], kind: Kind) -> list[Sheet]:
    return [sheet for sheet in sheets if sheet.rows and is_titled(sheet, kind)]


def _well_headed(sheets: list[Sheet], kind: Kind) -> list[Sheet]:
    """Those with nearly all the main columns, and no row that looks like another table's header."""
    return [
        sheet
        for sheet in sheets
        if header_row(sheet, kind)[1] >= (len(kind.required), len(kind.main) - 2)
        and all(header_row(sheet, other)[1][0] < len(other.required) for other in KINDS)
    ]


def _choose(sheets: list[Sheet], kind: Kind, say: Language) -> Sheet:
    scores = [header_row(sheet, kind)[1] for sheet in sheets]
    best = max(scores, default=(0, 0))
    likeliest = [sheet for sheet, score in zip(sheets, scores, strict=True) if score == best]
    complete = likeliest if best[0] == len(kind.required) else []
    # The nearest miss is returned for the sake of its message, which names the missing column.
    near = likeliest[:1] if best[1] > 1 else []
    if not (candidates := _titled(sheets, kind) or complete or near):
        columns = named(kind, kind.main, any(in_russian(sheet, kind) for sheet in sheets))
        raise InputError(
            Phrase(
                "in_file.no_sheet",
                table=kind.words,
                columns=columns,
                title=shown(kind.sheet_names[0]),
            )
        )
    chosen, *rivals = candidates
    if rivals:
        raise InputError(
            Phrase(
                "in_file.rival_sheets",
                names=listed(sheet.name or "" for sheet in candidates),
                table=kind.words,
                title=shown(kind.sheet_names[0]),
            )
        )
    for other in complete:
        if other is not chosen:
            cause = Phrase("in_file.spare_sheet", name=shown(other.name), table=kind.words)
            warn_of_file(cause, other.source, say)
    return chosen


class Tables:
    """Unless given apart, the trains are looked for in the workbook of the wagons."""

    def __init__(
        self,
        tracks: Source,
        wagons: Source | None,
        trains: Source | None,
        shift: Source | None,
        columns: ColumnMap,
        where: Where,
        encoding: str | None,
        say: Language,
    ) -> None:
        of_tracks, of_wagons, self._kind = mapped_kinds(columns)
        extra = self._kind if trains is None else None
        has_frame = isinstance(tracks, DataFrame) or isinstance(wagons, DataFrame)
        if wagons is None or (not has_frame and wagons == tracks):
            tables, rest = open_with_extra(tracks, [of_tracks, of_wagons], extra, encoding, say)
        else:
            first, beside_tracks = open_with_extra(tracks, [of_tracks], None, encoding, say)
            second, rest = open_with_extra(wagons, [of_wagons], extra, encoding, say)
            tables = first + second
            # A station's own workbook may keep its settings, while the wagons come each day.
            rest += [] if _titled(rest, SHIFT) else _titled(beside_tracks, SHIFT)
        self.tracks, self.wagons = tables
        self.shift = _titled(rest, SHIFT) if shift is None else _shift_sheets(shift, encoding, say)
        self._train_sheets = [sheet for sheet in rest if not is_titled(sheet, SHIFT)]
        self._given = (
            None if trains is None else open_tables(trains, [self._kind], encoding, say)[0]
        )
        self._is_mapped = any(str(key).casefold().startswith("trains.") for key in columns)
        trials = [self._given] if self._given else list(map(self._trial, self._train_sheets))
        check_found(columns, filter(None, [*tables, *trials]))
        self._where = where
        select_wagons(self.wagons, where)
        select_alike(self.tracks, self.wagons, where)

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
                warn_of_file(cause, sheet.source, self.wagons.say)
        if meant[1:]:
            names = listed(sheet.name or "" for sheet in meant)
            words, title = self._kind.words, shown(self._kind.sheet_names[0])
            cause = Phrase("in_file.rival_sheets", names=names, table=words, title=title)
            raise InputError(cause, meant[0].source)
        table = Table(meant[0], self._kind, self.wagons.say) if meant else self._given
        if table:
            select_alike(table, self.wagons, self._where)
        return table

    def _trial(self, sheet: Sheet) -> Table | None:
        try:
            with quietly():
                return Table(sheet, self._kind, self.wagons.say)
        except InputError:
            return None


def _shift_sheets(given: Source, encoding: str | None, say: Language) -> list[Sheet]:
    if isinstance(given, DataFrame):
        return [read_frame(given, "the DataFrame of the shift")]
    content = read_bytes(given)
    with reading(given):
        sheets = _wanted(given, read_sheets(content, os.fspath(given), [SHIFT], encoding, say))
    return _titled(sheets, SHIFT) or sheets[:1]


def tables_in(path: PathLike) -> list[str]:
    """`tracks`, `wagons`, both or neither, going by the headers alone. Logs nothing."""
    found = []
    for kind in KINDS:
        with quietly(), suppress(InputError):
            sheets = read_sheets(read_bytes(path), "", [kind], None, load_language("en"))
            if any(_is_table(sheet, kind) for sheet in sheets):
                found.append(kind.name)
    return found


def _is_table(sheet: Sheet, kind: Kind) -> bool:
    """One heading may be unknown, as in a table that is read with a mapping of columns."""
    required, main = header_row(sheet, kind)[1]
    return (required == len(kind.required) and main >= _FEWEST_MAIN) or main >= len(kind.main) - 1
