"""Finds a table's header, and which column each heading names, in which unit."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from attrs import frozen

from planner.domain.hazards import words_of
from planner.domain.language import Phrase
from planner.domain.spelling import look, means_nothing
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.spreadsheet_text import unguarded
from planner.formats.tables.columns import KINDS, UNITS_SINCE, Column, Kind
from planner.formats.tables.faults import RowError, listed
from planner.formats.tables.names import is_russian, unused
from planner.formats.tables.rates import factor_of, split_heading
from planner.formats.tables.sheet import HEAD_ROWS, Sheet
from planner.formats.tables.units import METRE, SLOT, Unit, unit_fault, unit_named, without_unit

_NUMBER_WORD = re.compile(r"№|#|\b(?:number|no|nr|id|номер)\b")
_NUMBER_SIGN = re.compile(r"№|#|n[or]?\.?")
_LONGEST_HEADING = 80
CHOSEN, OWN = -1, 0
AS_MARK = "(mark) "
"""Before a heading, it keeps a column of the user's own from being taken for one that is read."""

MAX_COLUMNS = 200

_LABELS_OF_UNITS = ("№", "#", "no.", "unit", "units", "ед. изм.", "ед.изм.")


class Claim(NamedTuple):
    """A heading that may be a column. The lowest `rank` wins: CHOSEN, OWN, then the stand-ins."""

    column: str
    rank: int
    place: int
    """In its row, from 0."""
    heading: str
    unit: Unit | None
    """As the heading states it."""


class Meaning(NamedTuple):
    """What a heading names, from the version `since`."""

    column: str
    rank: int
    since: int
    unit: Unit | None = None


def claims(kind: Kind, headings: Sequence[str]) -> Iterator[Claim]:
    """What the user has chosen sets aside all other claims to its heading and to its column."""
    chosen = list(_chosen(kind, headings))
    yield from chosen
    taken = {claim.place for claim in chosen}
    settled = {claim.column for claim in chosen}
    settled |= {column for column, choice in kind.chosen.items() if choice is None}
    for place, heading in enumerate(headings):
        found = None if place in taken else meaning(kind, heading)
        if found and found.since <= kind.version and found.column not in settled:
            yield Claim(found.column, found.rank, place, heading, found.unit)


def score(kind: Kind, headings: Sequence[str]) -> tuple[int, int]:
    """How many of the required columns a row names, and how many of the main ones."""
    named = {claim.column for claim in claims(kind, headings) if claim.heading}
    return len(named & {*kind.required}), len(named & {*kind.main})


def full_score(kind: Kind) -> tuple[int, int]:
    return len(kind.required), len(kind.main)


def is_among(heading: str, headings: str) -> bool:
    """Whatever its unit; `headings` is one of the lists in `columns`."""
    keys = {heading_key(name) for name in headings.split(", ")}
    return any(heading_key(name) in keys for name, _ in [(heading, None), *without_unit(heading)])


def misspelt(heading: str, columns: Iterable[Column]) -> str | None:
    """Which of the columns an unknown heading may have been meant for."""
    keys = {heading_key(name): column.name for column in columns for name in _own_headings(column)}
    close = difflib.get_close_matches(heading_key(heading[:_LONGEST_HEADING]), keys, 1, cutoff=0.78)
    return keys[close[0]] if close else None


def hinted(heading: str, columns: Iterable[Column]) -> str | None:
    """Which of the columns an unknown heading speaks of."""
    words = words_of(heading)
    return next((c.name for c in columns if c.stems and re.search(c.stems, words)), None)


def distinct(headings: Sequence[str]) -> list[str]:
    """A name by which each column can be chosen: `№ (1)` and `№ (2)` where a heading repeats."""
    counts, seen = Counter(map(look, headings)), Counter[str]()
    names = []
    for heading in headings:
        seen[key := look(heading)] += 1
        names.append(f"{heading} ({seen[key]})" if heading and counts[key] > 1 else heading)
    return names


def _chosen(kind: Kind, headings: Sequence[str]) -> Iterator[Claim]:
    pairs = list(zip(headings, distinct(headings), strict=True)) if kind.chosen else []
    for column, choice in kind.chosen.items():
        for place, (heading, own) in enumerate(pairs):
            names = look(heading), look(own)
            if choice == place + 1 or (isinstance(choice, str) and look(choice) in names):
                yield Claim(column, CHOSEN, place, heading, _stated_unit(kind, column, heading))


def _stated_unit(kind: Kind, column: str, heading: str) -> Unit | None:
    if kind[column].unit is None:
        return None
    if found := meaning(kind, heading):
        return found.unit
    return next((unit for _, unit in without_unit(heading[:_LONGEST_HEADING])), None)


@lru_cache(maxsize=1024)
def meaning(kind: Kind, heading: str) -> Meaning | None:
    if not 0 < len(heading) <= _LONGEST_HEADING or heading.startswith(AS_MARK):
        return None
    meanings = _meanings(kind)
    if found := meanings.get(heading_key(heading)):
        return found
    name, word = split_heading(heading)
    if (found := meanings.get(heading_key(name))) and factor_of(word, kind[found.column]):
        return found
    for name, unit in without_unit(heading):
        if (found := meanings.get(heading_key(name))) and kind[found.column].unit:
            is_old = unit in (METRE, SLOT) or found.column in kind.main
            return found._replace(unit=unit, since=max(found.since, 1 if is_old else UNITS_SINCE))
    return None


@lru_cache(maxsize=16)
def _meanings(kind: Kind) -> dict[str, Meaning]:
    meanings = {}
    for column in (column for column in kind.columns if not column.on_demand):
        lists = [(column.since, column.stand_ins), *column.later.items()]
        stand_ins = [(since, name) for since, own in lists for name in own.split(", ") if name]
        for rank, (since, name) in enumerate(stand_ins, start=OWN + 1):
            meanings[heading_key(name)] = Meaning(column.name, rank, since)
        for name in _own_headings(column):
            meanings[heading_key(name)] = Meaning(column.name, OWN, column.since)
    return meanings


def is_own_heading(heading: str, column: Column) -> bool:
    return heading_key(heading) in map(heading_key, _own_headings(column))


def _own_headings(column: Column) -> list[str]:
    return [column.name, *filter(None, column.headings.split(", "))]


def heading_key(heading: str) -> str:
    """`Wagon No.` is `wagon`, and `No.` alone is `№`."""
    words = heading.casefold().replace("_", " ")
    if _NUMBER_SIGN.fullmatch(words):
        return "№"
    return look(re.sub(r"\W", "", _NUMBER_WORD.sub(" ", words)))


def header_row(sheet: Sheet, kind: Kind) -> tuple[int, tuple[int, int]]:
    """The number of the row that the user chose, or of that most like a header, and its score."""
    if sheet.header is not None and sheet.header in sheet.rows:
        return sheet.header, score(kind, heading_texts(sheet, sheet.header))
    best, most = (0, (0, 0)), 0
    for number in islice(sheet.rows, HEAD_ROWS):
        headings = heading_texts(sheet, number)
        if (points := score(kind, headings)) == full_score(kind):
            return number, points
        # A title may have one word of a header, such as `Name`.
        if points >= best[1] and any(points):
            known = len({claim.column for claim in claims(kind, headings)})
            if (points, known) > (best[1], most):
                best, most = (number, points), known
    return best


def _header_or_first(sheet: Sheet, kind: Kind) -> int:
    return header_row(sheet, kind)[0] or next(iter(sheet.rows), 0)


def has_required(sheet: Sheet, kind: Kind) -> bool:
    return header_row(sheet, kind)[1][0] == len(kind.required)


def in_russian(sheet: Sheet, kind: Kind) -> bool:
    """Going by its name and its header, or its first row if none is like a header."""
    row = _header_or_first(sheet, kind)
    return any(map(is_russian, (sheet.name or "", *heading_texts(sheet, row))))


def named(kind: Kind, columns: Iterable[str], russian: bool) -> dict[str, str]:
    """Main columns, as the value of a phrase. If asked, English has the Russian ones too."""
    columns = list(columns)
    return {
        "en": ", ".join(f"{name} ({kind[name].russian})" if russian else name for name in columns),
        "ru": ", ".join(f"«{kind[name].russian or name}»" for name in columns),
    }


def option_for(kind: Kind, column: str, heading: str = "HEADING") -> str:
    """The option that reads a heading as this column."""
    is_shared = all(kind.name != own.name for own in KINDS) or all(
        column in own.names for own in KINDS
    )
    value = heading and f'"{shown(heading)[1:-1]}"'
    return f"--column {f'{kind.name}.' * is_shared}{column}={value}"


def way_out(kind: Kind, column: str) -> str:
    """To end a fault in a column that may have been taken for another."""
    return Phrase("in_header.own_column", option=option_for(kind, column, ""))


def missing_columns(sheet: Sheet, kind: Kind, missing: list[str]) -> InputError:
    for other in KINDS:
        if other.name != kind.name and has_required(sheet, other):
            return InputError(
                Phrase("in_header.other_table", found=other.words, expected=kind.words)
            )
    russian = in_russian(sheet, kind)
    if not sheet.rows:
        needs = named(kind, kind.main, russian)
        return InputError(Phrase("in_header.empty", table=kind.words, columns=needs))
    row = _header_or_first(sheet, kind)
    headings = heading_texts(sheet, row)
    taken = {claim.place for claim in claims(kind, headings)}
    wanted = [kind[name] for name in missing]
    hints = [
        Phrase("in_header.meant", heading=shown(heading), meant=named(kind, [meant], russian))
        for place, heading in enumerate(headings)
        if place not in taken and (meant := misspelt(heading, wanted) or hinted(heading, wanted))
    ]
    blanks = {"names": named(kind, missing, russian), "hint": hints[0] if hints else ""}
    advice = how_to_choose(kind, missing[0], headings)
    return RowError(row, "in_header.missing", advice=advice, column=missing[0], **blanks)


def how_to_choose(kind: Kind, column: str, headings: list[str]) -> str:
    option = option_for(kind, column)
    found = listed(filter(None, distinct(headings)))
    return Phrase("in_header.choose", headings=found, option=option)


def heading_texts(sheet: Sheet, row: int) -> list[str]:
    return [unguarded(cell.text) for cell in sheet.rows.get(row, [])[:MAX_COLUMNS]]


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
    row = _header_or_first(sheet, kind)
    headings = heading_texts(sheet, row)
    found = list(claims(kind, headings))
    settled = {claim.column for claim in found} | {n for n, own in kind.chosen.items() if not own}
    settled |= {
        column.name for column in kind.columns if any(c.column == column.unless for c in found)
    }
    if missing := [name for name in kind.required if name not in settled]:
        raise missing_columns(sheet, kind, missing)
    if any(claim.rank == CHOSEN and claim.heading.isdecimal() for claim in found):
        raise RowError(row, "in_header.absent")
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
                "in_header.twice",
                first=shown(best.heading),
                second=shown(claim.heading),
                column=claim.column,
                advice=how_to_choose(kind, claim.column, headings),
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
                "in_header.about",
                heading=shown(claim.heading),
                cause=fault,
                advice=way_out,
                column=claim.column,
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
    measures |= {c.place for c in found if factor_of(texts.get(c.place, ""), kind[c.column])}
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
            "in_header.two_units",
            unit=shown(text),
            heading=shown(claim.heading),
            column=claim.column,
        )
    return claim._replace(unit=unit)
