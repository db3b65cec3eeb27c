"""Which trains there are, what their table asks for, and the order in which they are built."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from operator import attrgetter

from attrs import define, evolve, field, frozen

from planner.domain import values
from planner.domain.blocks import OfKind
from planner.domain.hazards import hazard_headed
from planner.domain.language import Language, Phrase
from planner.domain.spelling import look
from planner.domain.values import Hints, did_you_mean, repeated, shown
from planner.errors import InputError
from planner.formats.tables.faults import Remark, listed, tell
from planner.formats.tables.header import OWN
from planner.formats.tables.names import Names, TrackLookup, is_placeholder
from planner.formats.tables.shift import date_columns
from planner.formats.tables.table import (
    Row,
    Table,
    check_ordinal,
    is_total_or_remark,
    numbers_the_columns,
)
from planner.formats.tables.wagons import Wagon

BETWEEN_CHOICES = re.compile(r";| (?:or|или) ", re.IGNORECASE)
ANY = re.compile(
    r"\*|(?:any|all)(?: (?:kind|type|wagon|car)s?)?|люб\w+(?: (?:род|тип|вагон)\w*)?|все|не ?важно",
    re.IGNORECASE,
)
_ALL = re.compile(
    r"\*|all(?: of them)?|every\w*|(?:the )?rest|remaining|вс[её](?: \w+)?|остальные", re.IGNORECASE
)

_BETWEEN_NAMES = re.compile(r" ?[,;/\\|+&] ?| (?:or|and|или|и) | ", re.IGNORECASE)
_TRAIN_NUMBER = re.compile(r"[^\W\d]{0,3}[0-9]{2,}[^\W\d]?")


@frozen
class KindLine:
    """A request for so many wagons of a kind. `block` is 0 where its cell has no number."""

    row: int
    block: int
    block_name: str
    kind: str
    count: int | None
    """None for all that there are."""
    conditions: Mapping[str, tuple[str, ...]]
    """By a heading of the wagons' table, the texts of which a wagon must have one."""

    @property
    def name(self) -> str:
        """The conditions are part of the kind's name: `gondola (load: empty)`."""
        parts = [f"{label}: {'; '.join(texts)}" for label, texts in self.conditions.items()]
        return f"{self.kind} ({', '.join(parts)})" if parts else self.kind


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
    leaves_from: dict[str, tuple[str, ...]] = field(factory=dict)
    by_kind: dict[str, list[KindLine]] = field(factory=dict)
    blocks: dict[str, list[str]] = field(factory=dict)
    """The names of each train's blocks, in their order."""

    def is_in_turn(self, train: str) -> bool:
        """Whether it is built on the assembly track, and so has a place in their order."""
        return train not in self.stays_on and train not in self.leaves_from

    def warn(self, remarks: Iterable[Remark]) -> None:
        if self.table:
            self.table.warn(remarks)


def is_a_job(trains: Table, wagons: Table, has_start: bool) -> bool:
    """Beside a full list of places, a sheet named Trains may be just a timetable."""
    known = trains.header.known
    if "leaves_from" in known or (trains.headed("leaves_from") and trains.is_meant("leaves_from")):
        return True
    if "stays_on" in known:
        return known["stays_on"].rank <= OWN
    if "kind" in known:
        asked, typed = ({look(row.cell("kind").text) for row in t.rows} for t in (trains, wagons))
        is_any = any(ANY.fullmatch(row.cell("kind").text) for row in trains.rows)
        return "wagons" in known and (is_any or bool(asked & typed - {""}))
    return "order" in known or (has_start and bool({"due", "leaves"} & known.keys()))


def read_trains(
    table: Table,
    loaded: Iterable[str],
    lookup: TrackLookup,
    shared: Mapping[str, str],
    known_kinds: Iterable[str] = (),
) -> TrainSheet:
    """`loaded` are the trains that the wagons name, and `shared` the headings in common."""
    loaded = dict.fromkeys(loaded)
    sheet, names, kinds = TrainSheet(table), Names("train", loaded), Names("kind", known_kinds)
    table.skip(lambda row: _is_total_or_remark(row, names))
    table.refuse_long_rows()
    train, spellings, departures = "", dict[str, str](), _departure_rows(table, lookup)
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
            if row.number not in departures:
                _note_tracks(row, "stays_on", train, sheet.stays_on, lookup)
            _note_tracks(row, "leaves_from", train, sheet.leaves_from, lookup)
            if train in sheet.stays_on and train in sheet.leaves_from:
                blanks = {"name": shown(train), "column": "leaves_from"}
                raise InputError(Phrase("in_trains.stays_and_leaves", **blanks))
            conditions = _conditions(row, shared, spellings)
            if line := _kind_line(row, kinds, conditions, train in loaded, table.say):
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
    table.tell_unused_columns([*date_columns(table), *(n for n in shared if shared[n] in used)])
    return sheet


def _note_tracks(
    row: Row, column: str, train: str, found: dict[str, tuple[str, ...]], lookup: TrackLookup
) -> None:
    if text := row.text(column):
        tracks = lookup.several(column, text, lookup.dead_end)
        if set(earlier := found.setdefault(train, tracks)) != set(tracks):
            blanks = {"text": shown(text), "name": shown(train), "earlier": listed(earlier)}
            raise InputError(Phrase("in_trains.two_tracks", column=column, **blanks))


def _departure_rows(table: Table, lookup: TrackLookup) -> set[int]:
    """In a timetable, `track` is where a train leaves from. All are built on the assembly track."""
    if "stays_on" not in table.header.known or table.header.known["stays_on"].rank <= OWN:
        return set()
    rows = [row for row in table.rows if row.cell("stays_on").text]
    assembly = Names("track", [lookup.station.assembly])
    on_assembly = [row for row in rows if row.cell("stays_on").text in assembly]
    leaving = [row for row in rows if row.cell("leaves").text]
    text = Phrase("in_trains.other_track", name=shown(lookup.station.assembly), column="stays_on")
    table.warn((text, row.number) for row in leaving if row.cell("stays_on").text not in assembly)
    # Only one train can stay on a track.
    is_shared = len({look(row.cell("train").text) for row in on_assembly} - {""}) > 1
    names = {look(row.cell("train").text) for row in leaving + on_assembly * is_shared} - {""}
    return {
        row.number
        for row in rows
        if row.cell("leaves").text or look(row.cell("train").text) in names
    }


def _is_total_or_remark(row: Row, names: Names) -> bool:
    if numbers_the_columns(row):
        return True
    if row.cell("train").text in names or (row.cell("kind").text and row.cell("wagons").text):
        return False
    if row.filled == [row.cell("block").text]:
        return False
    is_complete = any(
        row.cell(column).text for column in ("stays_on", "due", "leaves", "leaves_from")
    )
    return is_total_or_remark(row, is_complete=is_complete, names_a_track=False)


def _kind_line(
    row: Row,
    kinds: Names,
    conditions: Mapping[str, tuple[str, ...]],
    has_wagons: bool,
    say: Language,
) -> KindLine | None:
    # Without a column of kinds, a count is a timetable's, unless the row shows it to be a request.
    is_request = "kind" in row.header.known or row.cell("block").text
    is_counted = row.cell("wagons").text and (is_request or (conditions and not has_wagons))
    if not (row.cell("kind").text or is_counted):
        return None
    row.require(*["kind"] * (not conditions), "wagons")
    is_all = _ALL.fullmatch(row.text("wagons"))
    count = None if is_all else int(row.amount("wagons", OfKind.CHECKS["wagons"]) or 0)
    name = row.text("block") if any(map(str.isalpha, row.text("block"))) else ""
    block = 0 if name else int(row.amount("block", check_ordinal) or 0)
    return KindLine(
        row.number,
        block,
        name,
        kinds.meet(row.text("kind") or say("read.any_kind")),
        count,
        conditions,
    )


def _block_names(row: Row, line: KindLine | None) -> list[str]:
    """A row that asks for no kind may list several blocks."""
    names = [line.block_name] if line else row.text("block").split(";")
    return list(filter(None, map(str.strip, names)))


def _conditions(
    row: Row, shared: Mapping[str, str], spellings: dict[str, str]
) -> dict[str, tuple[str, ...]]:
    """Requests that differ only in spelling are for one kind; `spellings` holds the first met."""

    def choices(text: str) -> tuple[str, ...]:
        texts = filter(None, map(str.strip, BETWEEN_CHOICES.split(text)))
        return tuple(sorted({spellings.setdefault(look(text), text) for text in texts}))

    typed = {shared[label]: text for label, text in row.others().items() if label in shared}
    for label, text in typed.items():
        if ANY.fullmatch(text) and hazard_headed(label):
            raise InputError(Phrase("in_trains.any_hazard", text=shown(text), column=label))
    return {label: choices(text) for label, text in typed.items()}


def _ignored_conditions(
    table: Table, requests: set[int], shared: Mapping[str, str]
) -> list[Remark]:
    """What is filled in beside a request may be meant to narrow it."""
    remarks: list[Remark] = []
    for label in table.header.unexplained:
        if label not in (*shared, *table.doubted, *date_columns(table)):
            rows = [row.number for row in table.rows if label in row.others()]
            text = Phrase("in_trains.ignored_condition", heading=shown(label), column=label)
            remarks += [(text, row) for row in rows if row in requests]
    return remarks


def without_placeholders(wagons: list[Wagon], listed: Collection[str] = ()) -> list[Wagon]:
    """`no` or `0` is a train only if the table of trains lists it, or a wagon has a place in it."""
    names = {wagon.train for wagon in wagons if wagon.train}
    empty = {*filter(is_placeholder, names)} - {*listed, *(w.train for w in wagons if w.place)}
    return [evolve(wagon, train="") if wagon.train in empty else wagon for wagon in wagons]


def with_real_trains(table: Table, wagons: list[Wagon], listed: Collection[str]) -> list[Wagon]:
    """`listed` are the trains of the table of trains. Those are beyond doubt."""
    real = without_placeholders(wagons, listed)
    table.warn(
        (Phrase("in_wagons.no_train", name=shown(typed.train), column="train"), wagon.row)
        for typed, wagon in zip(wagons, real, strict=True)
        if typed.train != wagon.train
    )
    table.warn(_doubts(table, real, listed))
    table.raise_faults()
    return real


def _doubts(table: Table, wagons: list[Wagon], listed: Collection[str]) -> Iterator[Remark]:
    sizes = Counter(wagon.train for wagon in wagons if wagon.train)
    known, hint = Names("train", [*sizes, *listed]), Hints()
    doubts: dict[str, str | None] = dict.fromkeys([*listed, ""])
    for wagon, row in zip(wagons, table.rows, strict=True):
        if (name := wagon.train) not in doubts:
            blanks = {"name": shown(typed := row.text("train")), "column": "train"}
            parts = _BETWEEN_NAMES.split(typed)
            if parts[1:] and all(part in known for part in parts):
                table.fault(Phrase("in_wagons.two_trains", **blanks), wagon.row)
                continue
            if "?" in name or (parts[1:] and all(map(_TRAIN_NUMBER.fullmatch, parts))):
                doubts[name] = Phrase("in_wagons.odd_train", **blanks)
            elif listed:
                meant = _swapped(name, listed)
                advice = Phrase("value.meant", name=shown(meant)) if meant else hint(name, listed)
                doubts[name] = Phrase("in_wagons.unlisted_train", advice=advice, **blanks)
            elif sizes[name] == 1 and (meant := _swapped(name, sizes)) and sizes[meant] > 1:
                doubts[name] = Phrase("in_wagons.lone_train", meant=shown(meant), **blanks)
            else:
                doubts[name] = None
        if doubt := doubts[name]:
            yield doubt, wagon.row


def _swapped(name: str, others: Collection[str]) -> str | None:
    """The name that differs by two neighbouring characters changing places."""
    slips = (name[:n] + name[n + 1] + name[n] + name[n + 2 :] for n in range(len(name[:20]) - 1))
    return next((slip for slip in slips if slip != name and slip in others), None)


def by_name(trains: Iterable[str]) -> list[str]:
    """2 comes before 10."""
    from natsort import natsorted, ns

    return natsorted(sorted(trains), alg=ns.IGNORECASE)


def order_trains(
    table: Table, wagons: list[Wagon], sheet: TrainSheet, first: Sequence[str]
) -> list[str]:
    """Those named in `first`, then by the order column, their times, their table or their ids."""
    say = table.say
    trains = {wagon.train for wagon in wagons if wagon.train} | sheet.rows.keys()
    order, rule = by_name(trains), say("train_order.ids")
    times = {t: time for t, time in (sheet.leaves | sheet.due).items() if t not in sheet.stays_on}
    if stated := _stated_order(table, wagons, sheet):
        order.sort(key=lambda train: stated.get(train, math.inf))
        rule = say("train_order.column")
    elif times:
        rank = {train: row for train, row in sheet.rows.items() if train not in sheet.stays_on}
        order.sort(key=lambda train: (times.get(train, math.inf), rank.get(train, math.inf)))
        rule = say("train_order.times")
    elif trains == sheet.rows.keys():
        order, rule = list(sheet.rows), say("train_order.rows")
    if first:
        names = Names("train", order)
        try:
            asked = [names.find(name.strip()) for name in first]
        except InputError as error:
            raise InputError(Phrase("in_options.train_order", cause=error.faults[0])) from None
        if twice := repeated(asked):
            raise InputError(Phrase("in_options.train_twice", names=listed(twice)))
        order = list(dict.fromkeys([*asked, *order]))
        rule = say(
            "train_order.asked" if len(asked) == len(order) else "train_order.asked_then", rule=rule
        )
    leaving = list(filter(sheet.is_in_turn, order))
    _warn_if_against_times(table, sheet, [train for train in leaving if train in times], times)
    if leaving:
        tell(say("train_order.built", rule=rule, names=listed(leaving)))
    elif not order:
        tell(say("train_order.no_trains"))
    return order


def _warn_if_against_times(
    table: Table, sheet: TrainSheet, order: list[str], times: dict[str, float]
) -> None:
    """Trains that leave are built in turn, whenever they are due."""
    (sheet.table or table).warn(
        (
            Phrase("in_trains.against_times", name=shown(second), other=shown(first), column="due"),
            sheet.rows.get(second),
        )
        for first, second in pairwise(order)
        if times[second] < times[first]
    )


def _stated_order(table: Table, wagons: list[Wagon], sheet: TrainSheet) -> dict[str, float]:
    """One filled cell is enough for a train, and one that stays needs none."""
    loaded = sorted((wagon for wagon in wagons if wagon.train), key=attrgetter("place"))
    turns = [Turn(table, w.row, w.train, w.order) for w in loaded if w.order is not None]
    stated: dict[str, Turn] = {}
    owners: dict[float, Turn] = {}
    faulty = set()
    for turn in (*turns, *sheet.turns):
        own, owner = stated.setdefault(turn.train, turn), owners.setdefault(turn.order, turn)
        if turn.train in faulty or (own.order == turn.order and owner.train == turn.train):
            continue
        faulty.add(turn.train)
        if own.order != turn.order:
            key, other = "in_trains.two_orders", own
        else:
            key, other = "in_trains.order_taken", owner
        blanks = {"name": shown(other.train), "other": other.order, "row": _row(other, turn)}
        turn.table.fault(Phrase(key, order=turn.order, column="order", **blanks), turn.row)
    rows = {wagon.train: (table, wagon.row) for wagon in reversed(loaded)}
    rows |= {train: (sheet.table or table, row) for train, row in sheet.rows.items()}
    for train, (where, row) in rows.items():
        if stated and train not in stated and sheet.is_in_turn(train):
            where.fault(Phrase("in_trains.no_order", name=shown(train), column="order"), row)
    for where in filter(None, (table, sheet.table)):
        where.raise_faults()
    for train, turn in stated.items():
        if train in sheet.stays_on and train not in sheet.due:
            text = Phrase("in_trains.idle_order", name=shown(train), column="order")
            turn.table.warn([(text, turn.row)])
    return {train: turn.order for train, turn in stated.items()}


def _row(turn: Turn, seen_from: Turn) -> str:
    key = "located.other_row" if turn.table is seen_from.table else "located.row_of_table"
    return Phrase(key, row=turn.row, table=turn.table.kind.words)
