"""The table of trains: their order, the tracks of those that stay, and wagons by kind."""

from collections.abc import Iterable

from attrs import define, field, frozen

from planner.domain import values
from planner.domain.blocks import OfKind
from planner.domain.language import Phrase
from planner.domain.values import did_you_mean, shown
from planner.errors import InputError
from planner.formats.tables.columns.headings import OWN
from planner.formats.tables.faults import Remark
from planner.formats.tables.names import Names, look
from planner.formats.tables.notes import listed
from planner.formats.tables.rows.row import Row, check_ordinal
from planner.formats.tables.rows.table import Table
from planner.formats.tables.rows.totals_and_remarks import is_total_or_remark, numbers_the_columns
from planner.formats.tables.tracks.lookup import TrackLookup


@frozen
class KindLine:
    """`block` is 0 where its cell is empty."""

    row: int
    block: int
    wanted: OfKind


@frozen
class Turn:
    """A cell that gives a train its order, in either table."""

    table: Table
    row: int
    train: str
    order: float


@define
class TrainSheet:
    """Empty where there is no such table. `rows` has each train's first."""

    table: Table | None = None
    rows: dict[str, int] = field(factory=dict)
    turns: list[Turn] = field(factory=list)
    stays_on: dict[str, tuple[str, ...]] = field(factory=dict)
    by_kind: dict[str, list[KindLine]] = field(factory=dict)

    def warn(self, remarks: Iterable[Remark]) -> None:
        if self.table:
            self.table.warn(remarks)


def is_a_job(trains: Table, wagons: Table) -> bool:
    """Beside a full list of places, a sheet named Trains may be just a timetable."""
    known = trains.header.known
    if "stays_on" in known:
        return known["stays_on"].rank <= OWN
    if "kind" in known:
        asked, typed = ({look(row.cell("kind").text) for row in t.rows} for t in (trains, wagons))
        return "wagons" in known and bool(asked & typed - {""})
    return "order" in known


def read_trains(table: Table, loaded: Iterable[str], lookup: TrackLookup) -> TrainSheet:
    """`loaded` are the trains that the wagons name."""
    loaded = dict.fromkeys(loaded)
    sheet, names, kinds = TrainSheet(table), Names("train", loaded), Names("kind")
    table.skip(lambda row: _is_total_or_remark(row, names))
    table.refuse_long_rows()
    train = ""
    for row in table.rows:
        with table.noting(row.number):
            if not (train and row.cell("kind").text):
                row.require("train")
            if typed := row.identifier("train"):
                train = names.meet(typed)
            sheet.rows.setdefault(train, row.number)
            if (order := row.amount("order", values.check_number)) is not None:
                sheet.turns.append(Turn(table, row.number, train, order))
            if text := row.text("stays_on"):
                tracks = lookup.several("stays_on", text, lookup.dead_end)
                if set(earlier := sheet.stays_on.setdefault(train, tracks)) != set(tracks):
                    raise InputError(
                        Phrase(
                            "in_trains.two_tracks",
                            text=shown(text),
                            name=shown(train),
                            earlier=listed(earlier),
                            column="stays_on",
                        )
                    )
            if line := _kind_line(row, kinds):
                sheet.by_kind.setdefault(train, []).append(line)
    table.raise_faults()
    table.warn(
        (
            Phrase(
                "in_trains.no_wagons",
                name=shown(train),
                advice=did_you_mean(train, loaded),
                column="train",
            ),
            row,
        )
        for train, row in sheet.rows.items()
        if train not in loaded and train not in sheet.by_kind
    )
    table.tell_unused_columns()
    return sheet


def _is_total_or_remark(row: Row, names: Names) -> bool:
    if numbers_the_columns(row):
        return True
    if row.cell("train").text in names or (row.cell("kind").text and row.cell("wagons").text):
        return False
    return is_total_or_remark(row, is_complete=bool(row.cell("stays_on").text), names_a_track=False)


def _kind_line(row: Row, kinds: Names) -> KindLine | None:
    columns = ("kind", "wagons", "block") if "kind" in row.header.known else ("block",)
    if not any(row.cell(column).text for column in columns):
        return None
    row.require("kind", "wagons")
    count = int(row.amount("wagons", OfKind.CHECKS["wagons"]) or 0)
    block = int(row.amount("block", check_ordinal) or 0)
    return KindLine(row.number, block, OfKind(kinds.meet(row.text("kind")), count))
