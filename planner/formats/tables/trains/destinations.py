"""The columns that say where a wagon must go: `block`, `kind` and `deliver_to`.

Railways' own lists use such headings for other things, so each is a mark until the job needs it."""

from contextlib import suppress
from itertools import groupby

from attrs import evolve

from planner.domain.language import Phrase
from planner.domain.values import did_you_mean, shown
from planner.errors import InputError
from planner.formats.tables.columns.header_search import option_for
from planner.formats.tables.columns.headings import CHOSEN
from planner.formats.tables.names import Names
from planner.formats.tables.rows.row import Row, check_ordinal
from planner.formats.tables.rows.table import Table
from planner.formats.tables.tracks.lookup import PUT_BACK, TrackLookup
from planner.formats.tables.trains.train_rows import TrainSheet
from planner.formats.tables.wagons.wagon import Wagon


def has_every_place(table: Table, wagons: list[Wagon]) -> bool:
    return "place" in table.header.known and all(wagon.place for wagon in wagons if wagon.train)


def with_blocks(table: Table, wagons: list[Wagon], trains: TrainSheet) -> list[Wagon]:
    if not table.is_filled("block"):
        return wagons
    if has_every_place(table, wagons) and not trains.by_kind:
        return _with_telling_blocks(table, wagons)
    read = []
    for wagon, row in zip(wagons, table.rows, strict=True):
        with table.noting(row.number):
            try:
                block = int(row.amount("block", check_ordinal) or 0)
            except InputError as error:
                raise InputError(error.faults[0] + _way_out(table, "block")) from None
            if block and not wagon.train:
                raise InputError(Phrase("in_wagons.block_without_train", column="train"))
            read.append(evolve(wagon, block=block, marks=_marks_but(table, wagon, "block")))
    table.raise_faults()
    return read


def _with_telling_blocks(table: Table, wagons: list[Wagon]) -> list[Wagon]:
    """Places say it all; but blocks that count 1, 2, 3 through a train must agree with them."""
    typed = {row.number: row.cell("block").text for row in table.rows}
    counted = set()
    for train, own in groupby(sorted(wagons, key=lambda w: w.train), lambda w: w.train):
        blocks = {typed[wagon.row] for wagon in own}
        if train and blocks == {str(number + 1) for number in range(len(blocks))}:
            counted.add(train)
    return [evolve(w, block=int(typed[w.row])) if w.train in counted else w for w in wagons]


def with_kinds(table: Table, wagons: list[Wagon], trains: TrainSheet) -> list[Wagon]:
    """Only a kind that a train asks for is one."""
    lines = [line for own in trains.by_kind.values() for line in own]
    if not lines:
        return wagons
    asked, read, typed = Names("kind", dict.fromkeys(line.wanted.kind for line in lines)), [], set()
    for wagon, row in zip(wagons, table.rows, strict=True):
        with table.noting(row.number):
            typed.add(kind := row.text("kind"))
            if kind and asked.resembles(kind):
                wagon = evolve(wagon, kind=asked.find(kind), marks=_marks_but(table, wagon, "kind"))
            read.append(wagon)
    table.raise_faults()
    known = {wagon.kind for wagon in read}
    no_column = "" if "kind" in table.header.known else Phrase("in_trains.no_kind_column")
    trains.warn(
        (
            Phrase(
                "in_trains.no_such_kind",
                kind=shown(kind),
                advice=no_column or did_you_mean(kind, typed),
                column="kind",
            ),
            line.row,
        )
        for line in lines
        if (kind := line.wanted.kind) not in known
    )
    return read


def with_deliveries(table: Table, wagons: list[Wagon], lookup: TrackLookup) -> list[Wagon]:
    if not table.is_filled("deliver_to"):
        return wagons
    pairs, claim = list(zip(wagons, table.rows, strict=True)), table.header.known["deliver_to"]
    is_doubtful = has_every_place(table, wagons) and claim.rank != CHOSEN
    if is_doubtful and not any(_is_delivery(wagon, row, lookup) for wagon, row in pairs):
        table.warn(
            [
                (
                    Phrase(
                        "in_header.no_deliveries", heading=shown(claim.heading), column="deliver_to"
                    ),
                    table.header.row,
                )
            ]
        )
        return wagons
    read = []
    for wagon, row in pairs:
        with table.noting(row.number):
            try:
                sidings = _sidings(wagon, row, lookup)
            except InputError as error:
                raise InputError(error.faults[0] + _way_out(table, "deliver_to")) from None
            marks = _marks_but(table, wagon, "deliver_to")
            read.append(evolve(wagon, deliver_to=sidings, marks=marks))
    table.raise_faults()
    return read


def all_put_back(wagons: list[Wagon], lookup: TrackLookup) -> list[Wagon]:
    """A wagon of a kind that a train asks for is left free, or no train could take it."""
    bound = {w.cut for w in wagons if w.cut and w.deliver_to}
    return [
        wagon
        if wagon.train
        or wagon.kind
        or wagon.deliver_to
        or wagon.cut in bound
        or not lookup.is_siding(wagon.track)
        else evolve(wagon, deliver_to=(wagon.track,))
        for wagon in wagons
    ]


def _is_delivery(wagon: Wagon, row: Row, lookup: TrackLookup) -> bool:
    with suppress(InputError):
        return bool(_sidings(wagon, row, lookup))
    return False


def _sidings(wagon: Wagon, row: Row, lookup: TrackLookup) -> tuple[str, ...]:
    if not (text := row.text("deliver_to")):
        return ()
    if wagon.train:
        raise InputError(
            Phrase("in_wagons.delivered_and_in_train", name=shown(wagon.train), column="deliver_to")
        )
    if not lookup.says(text, PUT_BACK):
        return lookup.several("deliver_to", text, lookup.siding)
    if not lookup.is_siding(wagon.track):
        raise InputError(Phrase("in_wagons.nowhere_to_put_back", column="deliver_to"))
    return (wagon.track,)


def _marks_but(table: Table, wagon: Wagon, column: str) -> dict[str, str]:
    place, others = table.header.known[column].place, table.header.others
    return {label: text for label, text in wagon.marks.items() if others.get(label) != place}


def _way_out(table: Table, column: str) -> str:
    return Phrase("in_header.own_column", option=option_for(table.kind, column, ""))
