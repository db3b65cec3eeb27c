"""The rows of the table of wagons."""

from fractions import Fraction
from itertools import permutations

from attrs import evolve, frozen

from planner.domain import values
from planner.domain.language import Phrase
from planner.domain.limits import MAX_WAGONS_IN_CUT
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns.headings import OWN
from planner.formats.tables.faults import Remark, naming_the_column
from planner.formats.tables.names import YES, Names, is_placeholder
from planner.formats.tables.rows.cell_values import split_unit
from planner.formats.tables.rows.row import Row, check_ordinal, checked
from planner.formats.tables.rows.table import Table
from planner.formats.tables.tracks.lookup import NOWHERE, TrackLookup
from planner.formats.tables.units import FOOT, METRE, SLOT, Scale, Unit
from planner.formats.tables.wagons.numbers import doubt_about, same_wagon, with_roads
from planner.formats.tables.wagons.wagon_rows import keep_wagon_rows

_SHORTEST_METRES, _LONGEST_METRES = 2, 200
USUAL_METRES = 5, 35
"""Outside these lie only trolleys, articulated sets and wagons for special loads."""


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


def marks_but(table: Table, wagon: Wagon, column: str) -> dict[str, str]:
    """A wagon's marks, without that of a column which has turned out to be part of the job."""
    place, others = table.header.known[column].place, table.header.others
    return {label: text for label, text in wagon.marks.items() if others.get(label) != place}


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
        with naming_the_column("track"):
            return self._lookup.standing(track if isinstance(track, str) else track.text("track"))

    def _name(self, row: Row, column: str) -> str:
        typed = row.identifier(column)
        # An export's own column of sets has `0` or `no` for a wagon that is in none.
        if column == "cut" and typed and row.header.known[column].rank > OWN:
            typed = "" if is_placeholder(typed) and typed.casefold() not in YES else typed
        with naming_the_column(column):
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
            own.warn([(text, own.header.row)])


def _length_units(table: Table) -> set[Unit | None]:
    texts = filter(None, (row.cell("length").text for row in table.rows))
    return {split_unit(text)[1] or table.header.known["length"].unit for text in texts}
