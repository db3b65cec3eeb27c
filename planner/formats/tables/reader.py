"""From the two tables to a yard."""

from collections.abc import Iterable
from itertools import pairwise

from planner.domain import values
from planner.domain.stock import Cut
from planner.domain.train import Train
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.capacity import CLEARANCE, WAGON_LENGTH, Scale
from planner.formats.tables.cuts import derive_cuts
from planner.formats.tables.frames import DataFrame
from planner.formats.tables.mapping import ColumnMap, check_found, mapped_kinds
from planner.formats.tables.notes import tell, warn
from planner.formats.tables.ordering import Lineups, line_up, order_trains
from planner.formats.tables.positions import check_row_order, counts_from_one
from planner.formats.tables.sources import Source, open_tables
from planner.formats.tables.table import Table
from planner.formats.tables.track_capacities import with_room
from planner.formats.tables.tracks import read_station
from planner.formats.tables.wagons import read_wagons

_TELLING_COUPLINGS = 3


def read_tables(
    tracks: Source,
    wagons: Source | None = None,
    *,
    assembly: str | None = None,
    max_pull: float | None = None,
    wagon_length: float = WAGON_LENGTH,
    clearance: float = CLEARANCE,
    reverse_position: bool = False,
    reverse_place: bool = False,
    train_order: Iterable[str] = (),
    encoding: str | None = None,
    columns: ColumnMap | None = None,
) -> Yard:
    """A yard from a table of tracks and one of wagons, or from one workbook that holds both.

    A table is a CSV or TSV file, a workbook or a pandas DataFrame. Position 1 is at the exit, and
    place 1 at the buffer stop of the assembly track, unless reversed. `train_order` names the
    trains to build first. `encoding` is for text files that are not in Unicode. `columns` gives a
    column its heading, its number from 1, or None to leave it unread: `{"position": "Ordnung",
    "wagons.length": 7}`. Warnings, and notes on how the tables were read, go to the logger
    `planner`, which by default prints them on standard error.
    """
    scale, max_pull = Scale(wagon_length, clearance), values.plain_number(max_pull)
    first_trains = values.plain_tuple(train_order)
    _check_options(assembly, max_pull, first_trains)
    track_table, table = _open(tracks, wagons, {} if columns is None else columns, encoding)
    station = read_station(track_table, assembly, scale)
    listing = read_wagons(table, station, scale)
    check_row_order(table, listing)
    standing = line_up(
        table, listing, "track", "position", reverse_position, counts_from_one(table)
    )
    trains = line_up(table, listing, "train", "place", reverse_place)
    table.raise_faults()
    _tell_directions(reverse_position, reverse_place)
    _warn_if_backwards(standing, trains)
    order = order_trains(table, trains, first_trains)
    limit = Yard(station.tracks, station.assembly, max_pull=max_pull).pull_limit
    stock = derive_cuts(table, station, standing, trains, limit)
    with table.noting():
        yard = Yard(
            with_room(table, station, standing),
            station.assembly,
            stock,
            _trains(order, trains, stock),
            max_pull=max_pull,
        )
    table.raise_faults()
    return yard


def _open(
    tracks: Source, wagons: Source | None, columns: ColumnMap, encoding: str | None
) -> list[Table]:
    kinds = mapped_kinds(columns)
    has_frame = isinstance(tracks, DataFrame) or isinstance(wagons, DataFrame)
    if wagons is None or (not has_frame and wagons == tracks):
        tables = open_tables(tracks, kinds, encoding)
    else:
        sources = zip((tracks, wagons), kinds, strict=True)
        tables = [open_tables(source, [kind], encoding)[0] for source, kind in sources]
    check_found(columns, tables)
    return tables


def _check_options(assembly: object, max_pull: object, train_order: object) -> None:
    faults = {
        "assembly": values.optional(values.check_text)(assembly),
        "max_pull": values.optional(values.check_slots)(max_pull),
        "train_order": values.check_texts(train_order),
    }
    if any(faults.values()):
        raise InputError(f"{name} {fault}" for name, fault in faults.items() if fault)


def _tell_directions(reverse_position: bool, reverse_place: bool) -> None:
    position = "buffer stop" if reverse_position else "exit"
    place = "exit" if reverse_place else "buffer stop"
    tell(
        f"Position 1 is at the {position} of each siding; "
        f"place 1 is at the {place} of the assembly track."
    )


def _warn_if_backwards(standing: Lineups, trains: Lineups) -> None:
    """A list read from the wrong end is valid, but has every group of wagons turned round."""
    coupled = {(a.row, b.row) for wagons in standing.values() for a, b in pairwise(wagons)}
    wanted = [(a.row, b.row) for wagons in trains.values() for a, b in pairwise(wagons)]
    backwards = sum(pair in coupled for pair in wanted)
    if backwards >= _TELLING_COUPLINGS and not any(pair[::-1] in coupled for pair in wanted):
        warn(
            "every group of wagons stands the wrong way round for its train, and will be taken "
            "apart; is position or place counted from the other end?"
        )


def _trains(order: list[str], trains: Lineups, stock: dict[str, list[Cut]]) -> list[Train]:
    cut_of = {number: cut.id for cuts in stock.values() for cut in cuts for number in cut.numbers}
    return [
        Train(name, list(dict.fromkeys(cut_of[wagon.number] for wagon in trains[name])))
        for name in order
    ]
