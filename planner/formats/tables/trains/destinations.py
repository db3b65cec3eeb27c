"""The wagons' column `deliver_to`.

Railways' own lists use its headings for other things, so it is a mark until the job needs it."""

from contextlib import suppress

from attrs import evolve

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns.header_search import way_out
from planner.formats.tables.columns.headings import CHOSEN
from planner.formats.tables.rows.row import Row
from planner.formats.tables.rows.table import Table
from planner.formats.tables.tracks.lookup import PUT_BACK, TrackLookup
from planner.formats.tables.wagons.wagon import Wagon, marks_but


def has_every_place(table: Table, wagons: list[Wagon]) -> bool:
    return "place" in table.header.known and all(wagon.place for wagon in wagons if wagon.train)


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
                raise InputError(error.faults[0] + way_out(table.kind, "deliver_to")) from None
            marks = marks_but(table, wagon, "deliver_to")
            read.append(evolve(wagon, deliver_to=sidings, marks=marks))
    table.raise_faults()
    return read


def all_put_back(wagons: list[Wagon], lookup: TrackLookup) -> list[Wagon]:
    """A wagon of a kind that a train asks for is left free, or no train could take it."""
    bound = {w.cut for w in wagons if w.cut and (w.deliver_to or w.fixed)}
    return [
        wagon
        if wagon.train
        or wagon.kind
        or wagon.deliver_to
        or wagon.fixed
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
