"""The rows under a header, with faults and warnings that name their sheet and row."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from attrs import evolve, field, frozen

from planner.domain.hazards import words_of
from planner.domain.language import Language, Phrase
from planner.domain.spelling import means_nothing
from planner.domain.values import Check, check_number, check_whole, shown
from planner.errors import InputError
from planner.formats.spreadsheet_text import unguarded
from planner.formats.tables import cell_values
from planner.formats.tables.columns import DITTO_IN_MARKS_SINCE, Kind
from planner.formats.tables.faults import (
    Heading,
    Origin,
    Remark,
    TableError,
    listed,
    located,
    naming,
    remarks_of,
    tell,
    title_of,
    warn_each,
)
from planner.formats.tables.header import (
    CHOSEN,
    MAX_COLUMNS,
    OWN,
    Claim,
    Header,
    hinted,
    is_own_heading,
    meaning,
    missing_columns,
    misspelt,
    option_for,
    read_header,
)
from planner.formats.tables.names import is_null
from planner.formats.tables.sheet import EMPTY, Cell, Sheet, check_rows
from planner.formats.tables.units import Measure, Unit, unit_fault, unit_of_length
from planner.formats.tables.version import came_later

T = TypeVar("T")

check_ordinal = partial(check_whole, least=1, most=10**9)

_DITTO = re.compile(
    r"""[-–—−_ ]*(?:["“”„«»〃″]{1,2}|''|,,|/ ?/|\\\\|\|\|)[-–—−_ ]*|[-–—]+ ?[/|] ?[-–—]+"""
    r"|ditto|do\.|idem|(?:same )?as above|то ?же(?: самое)?|т\. ?ж\.|там же",
    re.IGNORECASE,
)

# Words, but no wagon number and no row of cells that went into one.
_REMARK = re.compile(r"#|```|(?!.*[0-9]{7})(?!(?:[^,;|]*[,;|]){3})[^ ]+ ")
_TOTAL = re.compile(
    r"(?:grand |sub-?)?totals?\b|(?:sum|count|итог[ио]?|общий итог|всего|сумма)\b", re.IGNORECASE
)
# Too short for a wagon number.
_SUM = re.compile(r"[0-9]{1,3}[ ,.]?[0-9]{0,3}(?:[.,][0-9]+)?(?: ?[^\W\d]+\.?)*+")
_SIGNATURE = re.compile(
    r"_{3}|\.{5}|\b[A-ZА-Я]\. ?[A-ZА-Я](?:\.|[a-zа-я]{2})|\b[A-ZА-Я][a-zа-я]+ [A-ZА-Я]\."
    r"|(?i:\b(?:sign(?:ed|ature)|(?:prepared|checked|approved|compiled|issued) by|dispatcher"
    r"|yard ?master|supervisor|подпись|диспетчер|дежурный|начальник|исполнитель|при[её]мосдатчик"
    r"|составитель|(?:составил|проверил|сдал|принял)а?|утверждаю|дсп|дсц)\b)"
)
_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}.*")
_NUMBERED = ("position", "wagon", "length")
_FEWEST_NUMBERED = 4


@frozen
class Row:
    """Each reader raises an `InputError` that names the column."""

    header: Header
    number: int
    cells: list[Cell]
    decimal_point: str | None = None
    given: Mapping[str, Cell] = field(factory=dict)
    """By column, what is read in place of its own cells."""

    def __str__(self) -> str:
        return " ".join(self.filled)

    @property
    def filled(self) -> list[str]:
        return [cell.text for cell in self.cells if cell.text]

    def cell(self, column: str) -> Cell:
        claim = self.header.known.get(column)
        cell = (self.given.get(column) or self.at(claim.place)) if claim else EMPTY
        return EMPTY if means_nothing(cell.text) else cell

    def require(self, *columns: str) -> None:
        if empty := [column for column in columns if not self.cell(column).text]:
            raise InputError(Phrase("in_cell.empty", column=column) for column in empty)

    def text(self, column: str) -> str:
        with naming(column):
            cell_values.check_sound(cell := self.cell(column))
        return unguarded(cell.text)

    def identifier(self, column: str) -> str:
        text = self.text(column)
        with naming(column):
            return cell_values.identifier(text)

    def amount(self, column: str, check: Check) -> float | None:
        return self._number(column, text, check) if (text := self.text(column)) else None

    def measure(self, column: str, usual: Unit) -> Measure | None:
        """In the unit that the cell states, or else its heading, or else in the `usual` one."""
        if not (text := self.text(column)):
            return None
        number, unit = cell_values.split_unit(text)
        if unit and (fault := unit_fault(unit)):
            raise InputError(Phrase("located.cell", column=column, cause=fault))
        unit = unit or self.header.known[column].unit or usual
        return Measure(self._number(column, number, check_number), unit)

    def others(self) -> dict[str, str]:
        """The filled cells of the columns that have no meaning to the planner, by heading."""
        texts = {name: self.at(index).text for name, index in self.header.others.items()}
        return {name: unguarded(text) for name, text in texts.items() if text and not is_null(text)}

    def _number(self, column: str, text: str, check: Check) -> float:
        with naming(column):
            point = "." if self.cell(column).is_number else self.decimal_point
            return checked(cell_values.number(text, point), check)

    def at(self, place: int) -> Cell:
        """Places count from 0."""
        return self.cells[place] if place < len(self.cells) else EMPTY


def checked(value: T, check: Check, column: str = "") -> T:
    if fault := check(value):
        raise InputError(Phrase("located.cell", column=column, cause=fault) if column else fault)
    return value


def without_dittos(rows: list[Row], in_marks: bool) -> tuple[list[Row], list[Remark]]:
    """The rows with each mark replaced, and a warning for those in the columns that are read."""
    marks = set(filter(_DITTO.fullmatch, {cell.text for row in rows for cell in row.cells}))
    if not marks:
        return rows, []
    columns = {claim.place: name for name, claim in rows[0].header.known.items()}
    as_typed = () if in_marks else rows[0].header.others.values()
    read: list[Row] = []
    remarks: list[Remark] = []
    for row in rows:
        cells = list(row.cells)
        for place, cell in enumerate(row.cells):
            if cell.text not in marks or place in as_typed:
                continue
            above, typed = read[-1].at(place) if read else EMPTY, shown(cell.text)
            unclear = Cell(cell.text, damage=Phrase("in_cell.nothing_above", text=typed))
            cells[place] = above if above.text else unclear
            if place in columns and above.text and not above.damage:
                text = Phrase("in_cell.ditto", column=columns[place], text=typed)
                remarks.append((text, row.number))
        read.append(evolve(row, cells=cells))
    return read, remarks


def is_total(text: str) -> bool:
    return bool(_TOTAL.match(text))


def is_total_or_remark(row: Row, *, is_complete: bool, names_a_track: bool) -> bool:
    """For a row that does not read as a track or a wagon; one that is no aside is a fault.

    `is_complete` if it has the cells that one needs, whatever they hold.
    """
    filled = row.filled
    if all(map(means_nothing, filled)) or (len(filled) == 1 and _REMARK.match(filled[0])):
        return True
    if is_total(filled[0]) and not is_complete:
        return True
    if any(map(is_total, filled)):
        track = row.cell("track").text if names_a_track else None
        rest = (text for text in filled if text != track and not is_total(text))
        return all(means_nothing(text) or _SUM.fullmatch(text) for text in rest)
    cells = (_DATE.sub("", row.cell(column).text) for column in _NUMBERED)
    has_number = any(character.isdigit() for text in cells for character in text)
    return not names_a_track and not has_number and any(map(_SIGNATURE.search, filled))


def numbers_the_columns(row: Row) -> bool:
    """A printed form has 1, 2, 3 and so on under its headings."""
    count = sum(map(bool, row.header.headings))
    if count < _FEWEST_NUMBERED or row.filled[0] != "1":
        return False
    return row.filled == [str(number + 1) for number in range(count)]


def version_for(sheet: Sheet, kind: Kind) -> int:
    return sheet.version if sheet.tells_version else max(sheet.version, kind.unstated)


class Table:
    def __init__(self, sheet: Sheet, kind: Kind, say: Language) -> None:
        kind = kind.in_version(version_for(sheet, kind))
        self.sheet, self.kind, self.say = sheet, kind, say
        self._origin = Origin(sheet.source, kind.name, sheet.name)
        self._faults: list[Remark] = []
        with self.refusing():
            self.header = read_header(sheet, kind)
        self._origin = self._origin._replace(headings=self._headings())
        rows, dittos = without_dittos(self._data_rows(), kind.version >= DITTO_IN_MARKS_SINCE)
        measures = [column.name for column in kind.columns if column.unit]
        point = cell_values.decimal_point(row.cell(column) for row in rows for column in measures)
        self.rows = [evolve(row, decimal_point=point) for row in rows]
        self._tell_readings()
        self.doubted: set[str] = set()
        """The headings that have had a warning."""
        for heading in self.header.unexplained:
            found = meaning(kind, heading)
            if found and found.since > kind.version and found.column not in kind.chosen:
                self.warn_of_later(heading, found.since)
        unread = dict(self._unread_columns())
        self.doubted |= unread.keys()
        self.warn((text, self.header.row) for text in unread.values())
        self.warn(dittos)

    def fault(self, cause: str, row: int | None = None) -> None:
        self._faults.append((cause, row))

    @contextmanager
    def noting(self, row: int | None = None) -> Iterator[None]:
        """An `InputError` ends the block, and is kept for `raise_faults`."""
        try:
            yield
        except InputError as error:
            self._faults += remarks_of(error, row)

    @contextmanager
    def refusing(self, row: int | None = None) -> Iterator[None]:
        """An `InputError` in the block is raised together with the faults noted so far."""
        with self.noting(row):
            yield
        self.raise_faults()

    def refuse_missing(self, column: str) -> None:
        with self.refusing():
            raise missing_columns(self.sheet, self.kind, [column])

    def raise_faults(self) -> None:
        if self._faults:
            raise TableError(
                located(self._faults, self._origin, self.say), self.sheet.source, self.say
            )

    def warn(self, remarks: Iterable[Remark]) -> None:
        warn_each(remarks, self._origin, self.say)

    def warn_of_header(self, text: str) -> None:
        self.warn([(text, self.header.row)])

    def warn_of_later(self, heading: str, since: int) -> None:
        """Each heading has a warning to itself, as many alike would be joined into one."""
        cause = came_later(shown(heading), since, self.kind.version, column=heading)
        self.warn_of_header(cause + Phrase("in_version.or_own"))
        self.doubted.add(heading)

    def tell(self, text: str) -> None:
        tell(self.say.of(text))

    def tell_unused_columns(self, used: Collection[str] = ()) -> None:
        if names := listed(label for label in self.header.others if label not in used):
            self.tell(Phrase("read.unused", table=self.kind.words, names=names))

    def skip(self, is_total_or_remark: Callable[[Row], bool]) -> None:
        """Leave out these rows, with a warning."""
        skipped = {row.number: row for row in self.rows if is_total_or_remark(row)}
        self.rows = [row for row in self.rows if row.number not in skipped]
        self._warn_not_read(skipped.values())

    def fill(self, column: str, texts: Mapping[int, str], source: str | None = None) -> None:
        """Reads these texts, by row, as cells of a column. They come from the unread `source`."""
        known, others = self.header.known, dict(self.header.others)
        claim = known.get(column, Claim(column, OWN, MAX_COLUMNS, column, None))
        others.pop(source or "", None)
        known = known | {
            column: claim._replace(rank=min(claim.rank, OWN)) if column == "role" else claim
        }
        self.header = evolve(self.header, known=known, others=others)
        self.rows = [
            evolve(
                row,
                header=self.header,
                given={**row.given, column: Cell(texts[row.number])}
                if row.number in texts
                else row.given,
            )
            for row in self.rows
        ]

    def headed(self, column: str) -> list[str]:
        """The filled columns that are not read, and have a heading of this one."""
        return [own for own in self.header.unexplained if is_own_heading(own, self.kind[column])]

    def is_meant(self, column: str) -> bool:
        """Whether the user has chosen this column, or the file says that its version has it."""
        is_stated = self.sheet.tells_version and self.sheet.version >= self.kind[column].since
        return is_stated or bool(self.kind.chosen.get(column))

    def adopt(self, column: str, is_plain: Callable[[int], bool]) -> bool:
        """Reads a column that is `on_demand`, if it is meant or the cells at its place show it.

        A file that states an older version keeps it as a column of the user's own.
        """
        claim, labels = self.header.known.get(column), self.headed(column)
        if claim is None and labels and column not in self.kind.chosen:
            label, place = labels[0], self.header.others[labels[0]]
            if self.is_meant(column) or (not self.sheet.tells_version and is_plain(place)):
                claim = Claim(column, CHOSEN, place, label, None)
            elif label in self.doubted:
                pass
            elif self.sheet.tells_version:
                self.warn_of_later(label, self.kind[column].since)
            else:
                blanks = {"heading": shown(label), "option": option_for(self.kind, column, label)}
                self.warn_of_header(Phrase(f"in_day.not_{column}", column=label, **blanks))
                self.doubted.add(label)
        if claim is not None:
            others = {own: at for own, at in self.header.others.items() if at != claim.place}
            known = self.header.known | {column: claim}
            self.header = evolve(self.header, known=known, others=others)
            self.rows = [evolve(row, header=self.header) for row in self.rows]
            self._origin = self._origin._replace(headings=self._headings())
        return claim is not None

    def is_filled(self, column: str) -> bool:
        return column in self.header.known and any(row.cell(column).text for row in self.rows)

    def rows_above(self) -> list[Row]:
        above = (item for item in self.sheet.rows.items() if item[0] < self.header.row)
        return [Row(self.header, number, own) for number, own in above]

    def _headings(self) -> dict[str, Heading]:
        others, known = self.header.others.items(), self.header.known.items()
        unread = {label: Heading(None, label, place + 1) for label, place in others}
        return unread | {name: Heading(name, own.heading, own.place + 1) for name, own in known}

    def _set_aside(self, row: int) -> dict[str, Cell]:
        return {name: Cell(text) for name, text in self.sheet.set_aside.get(row, {}).items()}

    def _data_rows(self) -> list[Row]:
        heading, units = (self.sheet.rows[row] for row in (self.header.row, self.header.last_row))
        below = [
            Row(self.header, number, own, given=self._set_aside(number))
            for number, own in self.sheet.rows.items()
            if number > self.header.last_row and own != units and not _repeats(own, heading)
        ]
        with self.refusing():
            unparsed = (self.sheet.full_length or len(self.sheet.rows)) - len(self.sheet.rows)
            check_rows(len(below) + unparsed, self.kind.name)
        # A title has fewer cells than this; a row that was sorted above its header has not.
        self._warn_not_read(row for row in self.rows_above() if len(row.filled) > 2)
        return below

    def refuse_long_rows(self) -> None:
        """A delimiter that was not quoted has moved the cells after it."""
        if not (mark := self.sheet.delimiter):
            return
        width, rows = len(self.sheet.rows[self.header.row]), []
        for row in self.rows:
            if any(cell.text for cell in row.cells[width:]):
                self.fault(Phrase("in_row.too_long", mark=shown(mark)), row.number)
            else:
                rows.append(row)
        self.rows = rows

    def _warn_not_read(self, rows: Iterable[Row]) -> None:
        self.warn((Phrase("in_row.not_read", text=shown(str(row))), row.number) for row in rows)

    def _tell_readings(self) -> None:
        """Of the headings that were not read as plainly as they stand."""
        readings = []
        for name, claim in self.header.known.items():
            unit = claim.unit if claim.unit is not self.kind[name].unit else None
            if (unit or claim.rank > OWN) and not self.kind[name].is_mark:
                text = Phrase(
                    "read.heading_as",
                    heading=shown(claim.heading),
                    meant=title_of(self.kind.name, name),
                )
                readings.append(text + Phrase("read.in_unit", unit=unit.words) if unit else text)
        if readings:
            joined = ", ".join(map(self.say.of, readings))
            self.tell(Phrase("read.headings", table=self.kind.words, readings=joined))

    def _unread_columns(self) -> Iterator[tuple[str, str]]:
        """Those that look as if they would change the plan."""
        known = self.header.known
        settled = {name for name, claim in known.items() if claim.rank == CHOSEN}
        settled |= {name for name, choice in self.kind.chosen.items() if choice is None}
        telling = (column for column in self.kind.columns if column.stems or not column.is_mark)
        open_ = [column for column in telling if column.name not in settled]
        open_ = [column for column in open_ if not (column.is_sole and column.name in known)]
        absent = [column for column in open_ if column.name not in known]
        for heading in (own for own in self.header.unexplained if own not in self.doubted):
            meant = misspelt(heading, absent) or hinted(heading, open_)
            if unit_of_length(heading) and any(column.name == "capacity" for column in absent):
                meant = meant or "capacity"
            blanks = {"heading": shown(heading), "column": heading}
            if self.kind.limits and re.search(self.kind.limits, words_of(heading)):
                advice = ""
                if any(column.name == "max_tonnes" for column in absent):
                    option = option_for(self.kind, "max_tonnes", heading)
                    advice = Phrase("in_header.may_be_max_tonnes", option=option)
                yield heading, Phrase("in_header.limit", advice=advice, **blanks)
            elif meant:
                option = option_for(self.kind, meant, heading)
                yield (
                    heading,
                    Phrase(
                        "in_header.unread",
                        meant=title_of(self.kind.name, meant),
                        option=option,
                        **blanks,
                    ),
                )


def _repeats(row: list[Cell], heading: list[Cell]) -> bool:
    """A printed list repeats its header on each page."""
    beyond = any(cell.text for cell in row[len(heading) :])
    return not beyond and all(a.text in ("", b.text) for a, b in zip(row, heading, strict=False))
