"""The wagons' column `fixed`."""

from attrs import evolve

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.errors import InputError
from planner.formats.tables.columns.header_search import way_out
from planner.formats.tables.names import NO, YES
from planner.formats.tables.rows.table import Table
from planner.formats.tables.tracks.lookup import TrackLookup
from planner.formats.tables.wagons.wagon import Wagon, marks_but


def with_fixed(table: Table, wagons: list[Wagon], lookup: TrackLookup) -> list[Wagon]:
    """Any words but `no` fix a wagon. A reason, such as `on jacks`, stays with it as a mark."""
    if not table.is_filled("fixed"):
        return wagons
    read = []
    for wagon, row in zip(wagons, table.rows, strict=True):
        with table.noting(row.number):
            word = row.text("fixed").casefold()
            if word in YES or word in NO:
                wagon = evolve(wagon, marks=marks_but(table, wagon, "fixed"))
            elif not any(map(str.isalpha, word)):
                cause = Phrase("in_cell.not_yes", column="fixed", text=shown(word))
                raise InputError(cause + way_out(table.kind, "fixed"))
            read.append(wagon if word in NO else _fixed(table, wagon, lookup))
    table.raise_faults()
    return read


def _fixed(table: Table, wagon: Wagon, lookup: TrackLookup) -> Wagon:
    if not lookup.is_siding(wagon.track):
        key = "in_wagons.fixed_off_siding"
    elif wagon.train:
        key = "in_wagons.fixed_in_train"
    elif wagon.deliver_to and wagon.track not in wagon.deliver_to:
        key = "in_wagons.fixed_delivery"
    else:
        return evolve(wagon, fixed=True, deliver_to=())
    raise InputError(Phrase(key, column="fixed") + way_out(table.kind, "fixed"))
