"""The rows of the table of wagons."""

import re
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise, permutations

from attrs import evolve, frozen

from planner.domain import values
from planner.domain.language import Phrase
from planner.domain.limits import MAX_WAGONS_IN_CUT
from planner.domain.spelling import YES, look, means_nothing, plain
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.spreadsheet_text import unguarded
from planner.formats.tables.cell_values import split_unit
from planner.formats.tables.faults import Remark, naming
from planner.formats.tables.header import OWN
from planner.formats.tables.names import NOWHERE, Names, TrackLookup, is_placeholder, unlabelled
from planner.formats.tables.table import (
    Row,
    Table,
    check_ordinal,
    checked,
    is_total,
    is_total_or_remark,
    numbers_the_columns,
)
from planner.formats.tables.units import FOOT, METRE, SLOT, Scale, Unit

_SHORTEST_METRES, _LONGEST_METRES = 2, 200
USUAL_METRES = 5, 35
"""Outside these lie only trolleys, articulated sets and wagons for special loads."""

_AFTER_THE_NAME = re.compile(r"(?: ?[(,;:]| [-–—] ).*")
_DIGIT = re.compile("[0-9]")
_ADDABLE = re.compile("[0-9]{1,15}")
_COUNT = re.compile("[0-9]{1,3}")

_LENGTHS = (8, 12)
_SEPARATORS = re.compile(r"[ ./·№#\-\u2010-\u2015\u2212]")
# As in 31 RIV 80 D-DB 6650 123-0. One letter alone, or any that touch a digit, make a name.
_KEEPER = re.compile(r"\b(?:[^\W\d]{1,3}[-\u2010-\u2015])?[^\W\d]{2,}\b")
_LETTERS = re.compile(r"[^\W\d]")
_DIGITS = re.compile("[0-9]+")


@frozen
class Wagon:
    """Texts and counts are empty or 0 where their cells are; `size` is in hundredths of a slot.

    A row of `unnumbered` wagons is a whole cut, which has its name in `number` too.
    """

    row: int
    number: str
    track: str
    position: float
    train: str
    place: int
    order: float | None
    cut: str
    size: int
    metres: Fraction
    """Before it was rounded up to `size`."""
    only_on: frozenset[str] | None
    marks: dict[str, str]
    unnumbered: int
    block: int = 0
    kind: str = ""
    deliver_to: tuple[str, ...] = ()
    due: float | None = None
    fixed: bool = False
    classes: tuple[str, ...] = ()
    tonnes: float | None = None
    stops: tuple[str, ...] = ()

    @property
    def is_free(self) -> bool:
        return not (self.train or self.deliver_to or self.fixed)


def marks_but(table: Table, wagon: Wagon, column: str) -> dict[str, str]:
    """A wagon's marks, without that of a column which has turned out to be part of the job."""
    place, others = table.header.known[column].place, table.header.others
    return {label: text for label, text in wagon.marks.items() if others.get(label) != place}


def has_every_place(table: Table, wagons: list[Wagon]) -> bool:
    return "place" in table.header.known and all(wagon.place for wagon in wagons if wagon.train)


def read_into(
    table: Table, wagons: list[Wagon], read: Callable[[Wagon, Row], Wagon]
) -> list[Wagon]:
    """Each wagon with what `read` finds in its row. The faults of all rows are raised together."""
    changed = []
    for wagon, row in zip(wagons, table.rows, strict=True):
        with table.noting(row.number):
            changed.append(read(wagon, row))
    table.raise_faults()
    return changed


def read_wagons(table: Table, lookup: TrackLookup, scale: Scale) -> list[Wagon]:
    """One for each row that the table is left with."""
    reader = _Reader(lookup, scale)
    inherited = keep_wagon_rows(table, lookup.names)
    wagons, roads = [], []
    for row in table.rows:
        with table.noting(row.number):
            wagons.append(reader.wagon(row, inherited.get(row.number, row)))
            roads.append(row.cell("road").text)
    if any(roads):
        numbers = with_roads([wagon.number for wagon in wagons], roads)
        wagons = [evolve(w, number=number) for w, number in zip(wagons, numbers, strict=True)]
    numbered = [wagon for wagon in wagons if not wagon.unnumbered]
    firsts: dict[str, Wagon] = {}
    for wagon in numbered:
        if (first := firsts.setdefault(same_wagon(wagon.number), wagon)) is not wagon:
            table.fault(
                Phrase(
                    "in_wagons.repeated", number=shown(wagon.number), row=first.row, column="wagon"
                ),
                wagon.row,
            )
    table.raise_faults()
    table.warn((doubt, wagon.row) for wagon in numbered if (doubt := doubt_about(wagon.number)))
    table.warn(reader.respelt.items())
    table.warn(reader.odd_lengths)
    if "length" in table.header.known:
        table.tell(Phrase("read.slot", length=scale.wagon_length))
    return wagons


class _Reader:
    def __init__(self, lookup: TrackLookup, scale: Scale) -> None:
        self._lookup, self._scale = lookup, scale
        self._standard = scale.of_size(100)
        self._met = {"train": Names("train"), "cut": Names("cut")}
        self.respelt: dict[str, int] = {}
        self.odd_lengths: list[Remark] = []

    def wagon(self, row: Row, track: Row | str) -> Wagon:
        """`track` is the name of its track, or the row that has it."""
        needed = {"track": track is row, "position": "position" in row.header.known, "wagon": True}
        row.require(*(column for column, is_needed in needed.items() if is_needed))
        train, place = self._name(row, "train"), row.amount("place", check_ordinal)
        if place is not None and not train:
            raise InputError(Phrase("in_wagons.place_without_train", column="train"))
        number, position = row.identifier("wagon"), row.amount("position", _check_position)
        unnumbered = int(row.amount("unnumbered", _check_count) or 0)
        size, metres = self._size(row, unnumbered or 1)
        return Wagon(
            row=row.number,
            number=number,
            track=self._standing(track),
            position=row.number if position is None else position,
            train=train,
            place=int(place or 0),
            order=row.amount("order", values.check_number),
            cut=self._name(row, "cut") or (self._met["cut"].meet(number) if unnumbered else ""),
            size=size,
            metres=metres,
            only_on=self._only_on(row.text("only_on")),
            marks=row.others() | _spare_length(row),
            unnumbered=unnumbered,
        )

    def _standing(self, track: Row | str) -> str:
        with naming("track", "located.plain"):
            return self._lookup.standing(track if isinstance(track, str) else track.text("track"))

    def _name(self, row: Row, column: str) -> str:
        typed = row.identifier(column)
        # An export's own column of sets has `0` or `no` for a wagon that is in none.
        if column == "cut" and typed and row.header.known[column].rank > OWN:
            typed = "" if is_placeholder(typed) and typed.casefold() not in YES else typed
        with naming(column, "located.plain"):
            name = typed and self._met[column].meet(typed)
        if name != typed:
            text = Phrase("in_cell.respelt", column=column, typed=shown(typed), name=shown(name))
            self.respelt.setdefault(text, row.number)
        return name

    def _size(self, row: Row, count: int) -> tuple[int, Fraction]:
        column, usual = ("slots", SLOT) if row.cell("slots").text else ("length", METRE)
        if (size := row.measure(column, usual)) is None:
            return 100 * count, self._standard * count
        metres = self._scale.metres(size) / count if count > 1 else self._scale.metres(size)
        if size.unit is not SLOT:
            checked(metres, _check_length, column)
        # Slots may be of any length, so only a figure that would do for metres is in doubt.
        least, most = USUAL_METRES
        if size.amount / count >= least if size.unit is SLOT else not least <= metres <= most:
            key = "in_wagons.odd_slots" if size.unit is SLOT else "in_wagons.odd_length"
            text = Phrase(key, column=column, metres=round(metres, 2), typed=size.amount)
            self.odd_lengths.append((text, row.number))
        slots = checked(self._scale.slots(size), _check_slots, column)
        return values.hundredths(slots), self._scale.exact_metres(size)

    def _only_on(self, text: str) -> frozenset[str] | None:
        if not text:
            return None
        if self._lookup.says(text, NOWHERE):
            return frozenset()
        return frozenset(self._lookup.several("only_on", text, self._lookup.siding))


def _check_position(position: float) -> str | None:
    """Positions need only rise from the exit."""
    return values.check_number(abs(position), most=10**9)


def _check_count(count: float) -> str | None:
    return values.check_whole(count, 1, MAX_WAGONS_IN_CUT)


def _spare_length(row: Row) -> dict[str, str]:
    """Beside a wagon's slots, a length under a heading of the user's own is one of its marks."""
    claim, text = row.header.known.get("length"), row.cell("length").text
    if not (claim and text and row.cell("slots").text):
        return {}
    return {claim.heading: text} if claim.rank > OWN or claim.unit not in (None, METRE) else {}


def _check_slots(slots: float) -> str | None:
    return values.check_slots(slots) or (None if slots else Phrase("in_cell.zero"))


def _check_length(metres: float) -> str | None:
    if _SHORTEST_METRES <= metres <= _LONGEST_METRES:
        return None
    return Phrase(
        "in_wagons.impossible_length",
        least=_SHORTEST_METRES,
        most=_LONGEST_METRES,
        value=shown(metres),
    )


def warn_of_mixed_units(table: Table, tracks: Table) -> None:
    """A length with no unit is in metres, which may not be meant where the others are in feet."""
    for own, other in permutations((table, tracks)):
        claim, theirs = own.header.known.get("length"), _length_units(other)
        if claim and None in _length_units(own) and FOOT in theirs:
            text = Phrase("in_header.mixed_units", table=other.kind.words, column="length")
            own.warn_of_header(text)


def _length_units(table: Table) -> set[Unit | None]:
    texts = filter(None, (row.cell("length").text for row in table.rows))
    return {split_unit(text)[1] or table.header.known["length"].unit for text in texts}


def keep_wagon_rows(table: Table, tracks: Names) -> dict[int, Row | str]:
    """Leaves only wagons in the table.

    For each that names no track, gives the row of the wagon above that does, or the name from a
    line of its own.
    """
    lines = {
        row.number: text
        for row in (*table.rows_above()[-1:], *table.rows)
        if (text := _track_line(row, tracks))
    }
    table.rows = [row for row in table.rows if lines.get(row.number, "") not in tracks]
    table.skip(
        lambda row: _is_total_or_remark(row, tracks) or _sums_the_numbers(row, table, tracks)
    )
    table.refuse_long_rows()
    inherited = _inherited(table.rows, lines, tracks, table.header.row)
    if "track" not in table.header.known and not any(text in tracks for text in lines.values()):
        table.refuse_missing("track")
    if inherited:
        table.tell(Phrase("read.track_above"))
    return inherited


def _inherited(
    rows: list[Row], lines: dict[int, str], tracks: Names, header: int
) -> dict[int, Row | str]:
    written = [row.cell("track").text for row in rows]
    # In a list that repeats its tracks, an empty cell is an omission.
    if any(first and first == second for first, second in pairwise(written)):
        return {}
    wagons = {row.number: row for row in rows}
    inherited: dict[int, Row | str] = {}
    above: Row | str | None = None
    for number in sorted(wagons.keys() | lines.keys()):
        if number in lines:
            # An unknown name is kept too, or its wagons would join the track before it.
            above = lines[number] if number > header or lines[number] in tracks else None
        elif wagons[number].cell("track").text:
            above = wagons[number]
        elif above:
            inherited[number] = above
    return inherited


def _track_line(row: Row, tracks: Names) -> str | None:
    """The name in a row that is, or may be meant as, the heading of a track's wagons."""
    is_alone = len(filled := row.filled) == 1
    if (not is_alone and _is_wagon(row, tracks)) or any(map(is_total, filled)):
        return None
    text = unguarded(str(row))
    name = text if text in tracks else _AFTER_THE_NAME.sub("", text)
    has_word = unlabelled(name) != name and any(map(str.isalpha, name))
    if not is_alone:
        is_split = has_word and row.cell("track").text not in tracks
        return name if is_split and (name in tracks or not _is_complete(row)) else None
    if has_word:
        return name
    # Outside the column of tracks, 3 is a wagon, a position or a page.
    is_other = row.cell("wagon").text or (text.isdecimal() and not row.cell("track").text)
    return None if is_other or means_nothing(text) else text


def _is_total_or_remark(row: Row, tracks: Names) -> bool:
    if numbers_the_columns(row):
        return True
    return not _is_wagon(row, tracks) and is_total_or_remark(
        row,
        is_complete=_is_complete(row) and not _COUNT.fullmatch(row.cell("wagon").text),
        names_a_track=row.cell("track").text in tracks,
    )


def _sums_the_numbers(row: Row, table: Table, tracks: Names) -> bool:
    """A last row of totals may add up every column, even the wagons' numbers."""
    if row is not table.rows[-1] or not is_total(row.filled[0]) or _is_wagon(row, tracks):
        return False
    numbers = (other.cell("wagon").text for other in table.rows[:-1])
    total = sum(int(number) for number in numbers if _ADDABLE.fullmatch(number))
    return row.cell("wagon").text == str(total)


def _is_complete(row: Row) -> bool:
    return all(row.cell(name).text for name in ("position", "wagon") if name in row.header.known)


def _is_wagon(row: Row, tracks: Names) -> bool:
    """Beyond doubt: a track, a wagon or a cargo may well be named Total."""
    track, position, wagon = (row.cell(name).text for name in ("track", "position", "wagon"))
    if not _is_complete(row) or position[:1].isalpha():
        return False
    if track:
        return track in tracks and bool(position or not is_total(wagon))
    is_sum = is_total(wagon) or (_COUNT.fullmatch(wagon) and any(map(is_total, row.filled)))
    return bool(_DIGIT.search(wagon)) and not is_sum


def same_wagon(number: str) -> str:
    """Equal for all the ways to write one number."""
    return plain(_digits(number) or number)


def is_worldwide(number: str) -> bool:
    """No other wagon has such a number, whoever owns it."""
    return len(_digits(number)) in _LENGTHS


def with_roads(numbers: list[str], roads: list[str]) -> list[str]:
    """Each number, after its road where wagons of several roads share it."""
    sharing: dict[str, set[str]] = {}
    for number, road in zip(numbers, roads, strict=True):
        if not is_worldwide(number):
            sharing.setdefault(same_wagon(number), set()).add(look(road))
    shared = {key for key, own in sharing.items() if len(own) > 1 and "" not in own}
    return [
        f"{road} {number}" if shared and same_wagon(number) in shared else number
        for number, road in zip(numbers, roads, strict=True)
    ]


def doubt_about(number: str) -> str | None:
    """Both kinds of number end in a Luhn check digit. Other names of wagons raise no doubt."""
    from stdnum import luhn

    digits = _digits(number)
    if len(digits) in _LENGTHS and not luhn.is_valid(digits):
        due = luhn.calc_check_digit(digits[:-1])
        return Phrase("in_wagons.check_digit", number=shown(number), digit=due, column="wagon")
    if len(digits) + 1 in _LENGTHS:
        key = "in_wagons.lost_zero" if luhn.is_valid(digits) else "in_wagons.lost_digit"
        return Phrase(key, number=shown(number), digits=len(digits), column="wagon")
    return None


def _digits(number: str) -> str:
    """Letters are left out only beside a whole number: ATSF 401 is not BM 401."""
    digits = _SEPARATORS.sub("", number)
    if _DIGITS.fullmatch(digits):
        is_spaced = len(number) >= 7 and _DIGITS.fullmatch(re.sub("[ -]", "", number))
        return digits if is_spaced or len(digits) >= min(_LENGTHS) - 1 else ""
    if len(digits := _LETTERS.sub("", digits)) == max(_LENGTHS) and _DIGITS.fullmatch(digits):
        return digits
    digits = _SEPARATORS.sub("", _KEEPER.sub("", number))
    return digits if len(digits) in _LENGTHS and _DIGITS.fullmatch(digits) else ""
