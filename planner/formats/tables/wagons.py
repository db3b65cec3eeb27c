"""The rows of the table of wagons."""

import re
from functools import partial

from attrs import evolve, frozen

from planner.domain import values
from planner.domain.station import Station
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.capacity import Scale
from planner.formats.tables.headings import OWN
from planner.formats.tables.names import Names, unlabelled
from planner.formats.tables.notes import listed, tell
from planner.formats.tables.row import Row, checked
from planner.formats.tables.table import Table
from planner.formats.tables.units import METRE, SLOT
from planner.formats.tables.wagon_numbers import doubt_about, same_wagon, with_roads
from planner.formats.tables.wagon_rows import keep_wagon_rows

_SHORTEST_METRES, _LONGEST_METRES = 2, 200
_CONJUNCTIONS = ("and", "or", "и", "или")
_PLURAL = "(?i)^(?:tracks|sidings|пути) "
_check_ordinal = partial(values.check_whole, least=1, most=10**9)


@frozen
class Wagon:
    """`train` and `cut` are empty where their cells are; `size` is in hundredths of a slot."""

    row: int
    number: str
    track: str
    position: int
    train: str
    place: int
    order: float | None
    cut: str
    size: int
    only_on: frozenset[str] | None
    marks: dict[str, str]


def read_wagons(table: Table, station: Station, scale: Scale) -> list[Wagon]:
    reader = _Reader(station, scale)
    inherited = keep_wagon_rows(table, reader.tracks)
    wagons, roads = [], []
    for row in table.rows:
        with table.noting(row.number):
            wagons.append(reader.wagon(row, inherited.get(row.number, row)))
            roads.append(row.cell("road").text)
    if any(roads):
        numbers = with_roads([wagon.number for wagon in wagons], roads)
        wagons = [evolve(w, number=number) for w, number in zip(wagons, numbers, strict=True)]
    firsts: dict[str, Wagon] = {}
    for wagon in wagons:
        if (first := firsts.setdefault(same_wagon(wagon.number), wagon)) is not wagon:
            table.fault(f"wagon {shown(wagon.number)} is also in row {first.row}", wagon.row)
    table.raise_faults()
    table.warn((doubt, wagon.row) for wagon in wagons if (doubt := doubt_about(wagon.number)))
    table.warn(reader.respelt.items())
    if "length" in table.header.known:
        tell(f"Where a wagon has only a length, a slot is {scale.wagon_length:g} m.")
    if table.header.others:
        tell(f"Columns kept with the wagons for the reports: {listed(table.header.others)}.")
    return wagons


class _Reader:
    def __init__(self, station: Station, scale: Scale) -> None:
        self._station, self._scale = station, scale
        self._sidings = {siding.id for siding in station.sidings}
        self.tracks = Names("track", (track.id for track in station.tracks))
        self.tracks.offer("siding", (siding.id for siding in station.sidings))
        words = "|".join(word for word in _CONJUNCTIONS if word not in self.tracks)
        self._separators = (";", r"[,|]", rf"(?i)(?:^| )(?:{words}) ", _PLURAL, " ")
        self._met = {"train": Names("train"), "cut": Names("cut")}
        self.respelt: dict[str, int] = {}

    def wagon(self, row: Row, track: Row | str) -> Wagon:
        """`track` is the name of its track, or the row that has it."""
        needed = {"track": track is row, "position": "position" in row.header.known, "wagon": True}
        row.require(*(column for column, is_needed in needed.items() if is_needed))
        train, place = self._name(row, "train"), row.amount("place", _check_ordinal)
        if train and place is None:
            raise InputError(f"place is empty, but the wagon is in train {shown(train)}")
        if place is not None and not train:
            raise InputError("train is empty, but the wagon has a place in one")
        return Wagon(
            row=row.number,
            number=row.identifier("wagon"),
            track=self._siding(track if isinstance(track, str) else track.text("track")),
            position=int(row.amount("position", _check_ordinal) or row.number),
            train=train,
            place=int(place or 0),
            order=row.amount("order", values.check_number),
            cut=self._name(row, "cut"),
            size=self._size(row),
            only_on=self._only_on(row.text("only_on")),
            marks=row.others() | _spare_length(row),
        )

    def _name(self, row: Row, column: str) -> str:
        typed = row.identifier(column)
        name = typed and self._met[column].meet(typed)
        if name != typed:
            text = f"{column} {shown(typed)} is read as {shown(name)}"
            self.respelt.setdefault(text, row.number)
        return name

    def _siding(self, typed: str) -> str:
        track = self.tracks.find(typed)
        if track not in self._sidings:
            role = "the assembly track" if track == self._station.assembly else "not a dead end"
            raise InputError(f"track {shown(track)} is {role}, and wagons stand only on sidings")
        return track

    def _size(self, row: Row) -> int:
        column, usual = ("slots", SLOT) if row.cell("slots").text else ("length", METRE)
        if (size := row.measure(column, usual)) is None:
            return 100
        if size.unit is not SLOT:
            checked(self._scale.metres(size), _check_length, column)
        return values.hundredths(checked(self._scale.slots(size), _check_slots, column))

    def _only_on(self, text: str) -> frozenset[str] | None:
        if not text:
            return None
        try:
            return frozenset(map(self._siding, self._split(text)))
        except InputError as error:
            raise InputError(f"only_on: {error}") from None

    def _split(self, text: str) -> list[str]:
        """A track's name may hold a separator, so the text is parted no more than it must be."""
        parts = [text]
        for separator in self._separators:
            parts = [
                piece.strip()
                for part in parts
                for piece in ([part] if self._is_track(part) else re.split(separator, part))
                if piece.strip()
            ]
        return parts or [text]

    def _is_track(self, text: str) -> bool:
        # "1 2" lists two tracks, even where there is a track 12.
        if text in self._station or text not in self.tracks:
            return text in self._station
        words = unlabelled(text).split()
        return len(words) == 1 or not all(word in self.tracks for word in words)


def _spare_length(row: Row) -> dict[str, str]:
    """Beside a wagon's slots, a length under a heading of the user's own is one of its marks."""
    claim, text = row.header.known.get("length"), row.cell("length").text
    if not (claim and text and row.cell("slots").text):
        return {}
    return {claim.heading: text} if claim.rank > OWN or claim.unit not in (None, METRE) else {}


def _check_slots(slots: float) -> str | None:
    return values.check_slots(slots) or (None if slots else "must be more than 0")


def _check_length(metres: float) -> str | None:
    if _SHORTEST_METRES <= metres <= _LONGEST_METRES:
        return None
    return (
        f"must be from {_SHORTEST_METRES} to {_LONGEST_METRES} metres, but is {shown(metres)}; "
        "if it is in another unit, state that in the heading, as in `Length (mm)`"
    )
