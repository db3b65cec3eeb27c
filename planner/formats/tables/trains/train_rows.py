"""The table of trains: their order, the tracks of those that stay, and wagons by kind."""

import re
from collections.abc import Iterable, Mapping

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

_BETWEEN_CHOICES = re.compile(r";| (?:or|или) ", re.IGNORECASE)


@frozen
class KindLine:
    """A request for so many wagons of a kind. `block` is 0 where its cell has no number."""

    row: int
    block: int
    block_name: str
    kind: str
    count: int
    conditions: Mapping[str, tuple[str, ...]]
    """By a heading of the wagons' table, the texts of which a wagon must have one."""

    @property
    def wanted(self) -> OfKind:
        """The conditions are part of the kind's name: `gondola (load: empty)`."""
        parts = [f"{label}: {'; '.join(texts)}" for label, texts in self.conditions.items()]
        return OfKind(f"{self.kind} ({', '.join(parts)})" if parts else self.kind, self.count)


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
    train_of: dict[int, str] = field(factory=dict)
    """By row."""
    due: dict[str, float] = field(factory=dict)
    leaves: dict[str, float] = field(factory=dict)
    turns: list[Turn] = field(factory=list)
    stays_on: dict[str, tuple[str, ...]] = field(factory=dict)
    by_kind: dict[str, list[KindLine]] = field(factory=dict)
    blocks: dict[str, list[str]] = field(factory=dict)
    """The names of each train's blocks, in their order."""

    def warn(self, remarks: Iterable[Remark]) -> None:
        if self.table:
            self.table.warn(remarks)


def is_a_job(trains: Table, wagons: Table, has_start: bool) -> bool:
    """Beside a full list of places, a sheet named Trains may be just a timetable."""
    known = trains.header.known
    if "stays_on" in known:
        return known["stays_on"].rank <= OWN
    if "kind" in known:
        asked, typed = ({look(row.cell("kind").text) for row in t.rows} for t in (trains, wagons))
        return "wagons" in known and bool(asked & typed - {""})
    return "order" in known or (has_start and bool({"due", "leaves"} & known.keys()))


def read_trains(
    table: Table, loaded: Iterable[str], lookup: TrackLookup, shared: Mapping[str, str]
) -> TrainSheet:
    """`loaded` are the trains that the wagons name, and `shared` the headings in common."""
    loaded = dict.fromkeys(loaded)
    sheet, names, kinds = TrainSheet(table), Names("train", loaded), Names("kind")
    table.skip(lambda row: _is_total_or_remark(row, names))
    table.refuse_long_rows()
    train, spellings = "", dict[str, str]()
    for row in table.rows:
        with table.noting(row.number):
            if not (train and (row.cell("kind").text or row.cell("block").text)):
                row.require("train")
            if typed := row.identifier("train"):
                train = names.meet(typed)
            sheet.rows.setdefault(train, row.number)
            sheet.train_of[row.number] = train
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
            if line := _kind_line(row, kinds, _conditions(row, shared, spellings)):
                sheet.by_kind.setdefault(train, []).append(line)
            if names_of_blocks := _block_names(row, line):
                sheet.blocks.setdefault(train, []).extend(names_of_blocks)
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
    lines = [line for own in sheet.by_kind.values() for line in own]
    table.warn(_ignored_conditions(table, {line.row for line in lines}, shared))
    used = {label for line in lines for label in line.conditions}
    table.tell_unused_columns([label for label in shared if shared[label] in used])
    return sheet


def _is_total_or_remark(row: Row, names: Names) -> bool:
    if numbers_the_columns(row):
        return True
    if row.cell("train").text in names or (row.cell("kind").text and row.cell("wagons").text):
        return False
    if row.filled == [row.cell("block").text]:
        return False
    is_complete = any(row.cell(column).text for column in ("stays_on", "due", "leaves"))
    return is_total_or_remark(row, is_complete=is_complete, names_a_track=False)


def _kind_line(
    row: Row, kinds: Names, conditions: Mapping[str, tuple[str, ...]]
) -> KindLine | None:
    # Without a column of kinds, a count of wagons is a timetable's, unless it has a block.
    is_counted = row.cell("wagons").text and ("kind" in row.header.known or row.cell("block").text)
    if not (row.cell("kind").text or is_counted):
        return None
    row.require("kind", "wagons")
    count = int(row.amount("wagons", OfKind.CHECKS["wagons"]) or 0)
    name = row.text("block") if any(map(str.isalpha, row.text("block"))) else ""
    block = 0 if name else int(row.amount("block", check_ordinal) or 0)
    return KindLine(row.number, block, name, kinds.meet(row.text("kind")), count, conditions)


def _block_names(row: Row, line: KindLine | None) -> list[str]:
    """A row that asks for no kind may list several blocks."""
    names = [line.block_name] if line else row.text("block").split(";")
    return list(filter(None, map(str.strip, names)))


def _conditions(
    row: Row, shared: Mapping[str, str], spellings: dict[str, str]
) -> dict[str, tuple[str, ...]]:
    """Requests that differ only in spelling are for one kind; `spellings` holds the first met."""

    def choices(text: str) -> tuple[str, ...]:
        texts = filter(None, map(str.strip, _BETWEEN_CHOICES.split(text)))
        return tuple(sorted({spellings.setdefault(look(text), text) for text in texts}))

    return {shared[label]: choices(text) for label, text in row.others().items() if label in shared}


def _ignored_conditions(
    table: Table, requests: set[int], shared: Mapping[str, str]
) -> list[Remark]:
    """What is filled in beside a request may be meant to narrow it."""
    remarks: list[Remark] = []
    for label in table.header.unexplained:
        if label not in shared and label not in table.doubted:
            rows = [row.number for row in table.rows if label in row.others()]
            text = Phrase("in_trains.ignored_condition", heading=shown(label), column=label)
            remarks += [(text, row) for row in rows if row in requests]
    return remarks
