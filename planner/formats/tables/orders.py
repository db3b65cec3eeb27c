"""What is asked of each wagon: to be delivered, to stay fixed, to be on time, to serve by kind."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import takewhile

from attrs import evolve

from planner.domain.blocks import OfKind
from planner.domain.hazards import is_hazard, words_of
from planner.domain.language import Phrase
from planner.domain.stock import Cut
from planner.domain.track import End
from planner.domain.train import Train
from planner.domain.values import did_you_mean, shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.columns import CONDITIONS_SINCE
from planner.formats.tables.faults import Remark, listed
from planner.formats.tables.header import CHOSEN, heading_key, way_out
from planner.formats.tables.make_up import with_blocks
from planner.formats.tables.names import NO, PUT_BACK, YES, Names, TrackLookup, look, means_nothing
from planner.formats.tables.shift import Start
from planner.formats.tables.sources import Tables
from planner.formats.tables.table import Row, Table
from planner.formats.tables.trains import (
    KindLine,
    TrainSheet,
    read_trains,
    with_real_trains,
    without_placeholders,
)
from planner.formats.tables.units import Scale
from planner.formats.tables.unread import check_absent_columns, warn_of_stations, warn_of_unread
from planner.formats.tables.wagons import Wagon, has_every_place, marks_but, read_into, read_wagons

_LOAD = re.compile(r"\bload|\bempty|\bl/e\b|гру[жз][её]н|порожн|\bпор\b")

_MOST_NAMED = 5


def read_orders(
    tables: Tables, lookup: TrackLookup, scale: Scale, start: Start, put_back: bool
) -> tuple[list[Wagon], TrainSheet]:
    table = tables.wagons
    warn_of_stations(table)
    wagons = read_wagons(table, lookup, scale)
    check_absent_columns(table, wagons)
    sheet = TrainSheet()
    is_whole_job = has_every_place(table, without_placeholders(wagons))
    if trains := tables.trains(in_doubt=is_whole_job, has_start=start.minutes is not None):
        loaded = (wagon.train for wagon in wagons if wagon.train)
        sheet = read_trains(trains, loaded, lookup, _shared_columns(trains, table))
    wagons = with_real_trains(table, wagons, sheet.rows)
    warn_of_unread(table, wagons)
    wagons = with_blocks(table, wagons, sheet)
    wagons = _with_deliveries(table, wagons, lookup)
    if table.is_filled("fixed"):
        wagons = read_into(table, wagons, partial(_fixed, table, lookup))
    wagons = _with_times(table, wagons, sheet, start)
    wagons = _with_kinds(table, wagons, sheet)
    kept = {label for wagon in wagons for label in wagon.marks}
    if labels := [label for label in table.header.others if label in kept]:
        table.tell(Phrase("read.kept", names=listed(labels)))
    return _all_put_back(wagons, lookup) if put_back else wagons, sheet


def _with_deliveries(table: Table, wagons: list[Wagon], lookup: TrackLookup) -> list[Wagon]:
    """Railways' own lists use this heading for other things, so it is a mark until it is needed."""
    if not table.is_filled("deliver_to"):
        return wagons
    pairs, claim = list(zip(wagons, table.rows, strict=True)), table.header.known["deliver_to"]
    is_doubtful = has_every_place(table, wagons) and claim.rank != CHOSEN
    if is_doubtful and not any(_is_delivery(wagon, row, lookup) for wagon, row in pairs):
        blanks = {"heading": shown(claim.heading), "column": "deliver_to"}
        table.warn_of_header(Phrase("in_header.no_deliveries", **blanks))
        return wagons

    def delivered(wagon: Wagon, row: Row) -> Wagon:
        try:
            sidings = _sidings(wagon, row, lookup)
        except InputError as error:
            raise InputError(error.faults[0] + way_out(table.kind, "deliver_to")) from None
        return evolve(wagon, deliver_to=sidings, marks=marks_but(table, wagon, "deliver_to"))

    return read_into(table, wagons, delivered)


def _all_put_back(wagons: list[Wagon], lookup: TrackLookup) -> list[Wagon]:
    """A wagon of a kind that a train asks for is left free, or no train could take it."""
    bound = {w.cut for w in wagons if w.cut and (w.deliver_to or w.fixed)}

    def is_spare(wagon: Wagon) -> bool:
        return _is_free(wagon) and not wagon.kind and wagon.cut not in bound

    return [
        evolve(w, deliver_to=(w.track,)) if is_spare(w) and lookup.is_siding(w.track) else w
        for w in wagons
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


def _fixed(table: Table, lookup: TrackLookup, wagon: Wagon, row: Row) -> Wagon:
    """Any words but `no` fix a wagon. A reason, such as `on jacks`, stays with it as a mark."""
    word = row.text("fixed").casefold()
    if word in YES or word in NO:
        wagon = evolve(wagon, marks=marks_but(table, wagon, "fixed"))
    elif not any(map(str.isalpha, word)):
        cause = Phrase("in_cell.not_yes", column="fixed", text=shown(word))
        raise InputError(cause + way_out(table.kind, "fixed"))
    if word in NO:
        return wagon
    if not lookup.is_siding(wagon.track):
        key = "in_wagons.fixed_off_siding"
    elif wagon.train:
        key = "in_wagons.fixed_in_train"
    elif wagon.deliver_to and wagon.track not in wagon.deliver_to:
        key = "in_wagons.fixed_delivery"
    else:
        return evolve(wagon, fixed=True, deliver_to=())
    raise InputError(Phrase(key, column="fixed") + way_out(table.kind, "fixed"))


def _with_times(table: Table, wagons: list[Wagon], trains: TrainSheet, start: Start) -> list[Wagon]:
    """Also fills in the times of the `trains`. A train is due when the first of its wagons is."""
    if trains.table:
        trains.due = _by_train(trains.table, trains, "due", start)
        trains.leaves = _by_train(trains.table, trains, "leaves", start)
    times, read, idle = start.read(table, "due"), [], []
    for wagon in wagons:
        if (due := times.get(wagon.row)) is None:
            read.append(wagon)
        elif wagon.train or wagon.deliver_to:
            if wagon.train:
                trains.due[wagon.train] = min(due, trains.due.get(wagon.train, due))
            own = None if wagon.train else due
            read.append(evolve(wagon, due=own, marks=marks_but(table, wagon, "due")))
        else:
            read.append(wagon)
            idle.append((Phrase("in_wagons.due_for_nothing", column="due"), wagon.row))
    table.warn(idle)
    _check_departures(trains)
    return read


def _by_train(table: Table, trains: TrainSheet, column: str, start: Start) -> dict[str, float]:
    found: dict[str, tuple[float, int]] = {}
    for row, minutes in start.read(table, column).items():
        stated, first = found.setdefault(trains.train_of[row], (minutes, row))
        if stated != minutes:
            table.fault(Phrase("in_trains.two_times", column=column, row=first), row)
    table.raise_faults()
    return {train: minutes for train, (minutes, _) in found.items()}


def _check_departures(trains: TrainSheet) -> None:
    doubts = []
    for train, leaves in trains.leaves.items():
        blanks, row = {"name": shown(train), "column": "leaves"}, trains.rows[train]
        if train in trains.stays_on and trains.table:
            trains.table.fault(Phrase("in_trains.stays_and_leaves", **blanks), row)
        elif train not in trains.due:
            doubts.append((Phrase("in_trains.leaves_without_due", **blanks), row))
        elif trains.due[train] > leaves:
            doubts.append((Phrase("in_trains.leaves_before_due", **blanks), row))
    if trains.table:
        trains.table.raise_faults()
    trains.warn(doubts)


def _shared_columns(trains: Table, wagons: Table) -> dict[str, str]:
    """The user's own headings that both tables have: as the trains spell them, and the wagons."""
    theirs = {heading_key(label): label for label in wagons.header.others}
    shared = {
        label: theirs[key]
        for label in trains.header.unexplained
        if label in trains.header.headings and (key := heading_key(label)).isalnum()
        if key in theirs
    }
    if trains.kind.version >= CONDITIONS_SINCE:
        return shared
    for label in shared:
        if label not in trains.doubted:
            trains.warn_of_later(label, CONDITIONS_SINCE)
    return {}


def _with_kinds(table: Table, wagons: list[Wagon], trains: TrainSheet) -> list[Wagon]:
    """Only a kind that a train asks for is one. Each set of conditions makes a kind of its own."""
    lines = [line for own in trains.by_kind.values() for line in own]
    if not lines:
        return wagons
    requests = list({line.wanted.kind: line for line in reversed(lines)}.values())[::-1]
    asked, typed = Names("kind", dict.fromkeys(line.kind for line in lines)), set()

    def of_its_kind(wagon: Wagon, row: Row) -> Wagon:
        typed.add(kind := row.text("kind"))
        kind = asked.find(kind) if kind and asked.resembles(kind) else ""
        if not (met := [line for line in requests if line.kind == kind and _meets(wagon, line)]):
            return wagon
        if met[1:] and _is_free(wagon):
            rows = {"first": met[0].row, "second": met[1].row}
            raise InputError(Phrase("in_wagons.two_requests", column="kind", **rows))
        return evolve(wagon, kind=met[0].wanted.kind, marks=marks_but(table, wagon, "kind"))

    read = read_into(table, wagons, of_its_kind)
    trains.warn(_unmet(table, read, lines, typed))
    trains.warn(_overlooked(table, read, requests))
    return read


def _is_free(wagon: Wagon) -> bool:
    return not (wagon.train or wagon.deliver_to or wagon.fixed)


def _meets(wagon: Wagon, line: KindLine) -> bool:
    return all(
        _value(wagon.marks.get(label, "")) in map(_value, choices)
        for label, choices in line.conditions.items()
    )


def _value(text: str) -> str:
    """A request for `none` or `no` is met by an empty cell too."""
    return "" if means_nothing(text) or text.casefold() in NO else look(text)


def _unmet(
    table: Table, wagons: list[Wagon], lines: list[KindLine], typed: set[str]
) -> Iterator[Remark]:
    known = {wagon.kind for wagon in wagons}
    no_column = "" if "kind" in table.header.known else Phrase("in_trains.no_kind_column")
    for line in lines:
        if (kind := line.wanted.kind) not in known:
            is_typed = look(line.kind) in map(look, typed)
            advice = no_column or ("" if is_typed else did_you_mean(line.kind, typed))
            text = Phrase("in_trains.no_such_kind", kind=shown(kind), advice=advice, column="kind")
            yield text, line.row


def _overlooked(table: Table, wagons: list[Wagon], requests: list[KindLine]) -> Iterator[Remark]:
    """Where the wagons to choose from differ in their load or their defects."""
    for line in requests:
        free = [w.marks for w in wagons if w.kind == line.wanted.kind and _is_free(w)]
        for label in table.header.others:
            if label not in line.conditions and (texts := _differences(free, label)):
                text = Phrase(
                    "in_trains.overlooked",
                    kind=shown(line.wanted.kind),
                    heading=shown(label),
                    texts=listed(texts[:3]),
                    column="kind",
                )
                yield text, line.row


def _differences(marks: Sequence[Mapping[str, str]], label: str) -> list[str]:
    texts = {_value(text): text for own in marks for text in [own.get(label, "")]}
    filled = [text for value, text in texts.items() if value]
    matters = len(texts) > 1 and (_LOAD.search(words_of(label)) or is_hazard(label, filled))
    return filled if matters else []


def warn_of_wagons_turned_out(yard: Yard, trains: TrainSheet) -> None:
    """Of a choice of tracks, the plan may take any."""
    named = {cut for _, cut in yard.targets}
    doubts = []
    for train in yard.trains:
        for track in train.tracks:
            if others := list(_turned_out(yard, train, track, named))[::-1]:
                names = [name for cut in others for name in cut.numbers or [cut.id]]
                text = Phrase(
                    "in_trains.may_turn_out" if train.tracks[1:] else "in_trains.turns_out",
                    name=shown(train.id),
                    siding=shown(track),
                    wagons=Phrase("count.wagons", n=sum(cut.count for cut in others)),
                    numbers=listed(names, _MOST_NAMED),
                    column="stays_on",
                )
                doubts.append((text, trains.rows[train.id]))
    trains.warn(doubts)


def _turned_out(yard: Yard, train: Train, track: str, named: set[str]) -> Iterator[Cut]:
    """The cuts that nothing else sends away, the innermost first.

    Those of its kinds count only beyond what it asks for.
    """
    # A delivery that only this track can take keeps the train off it.
    if track == yard.assembly or any(
        cut.deliver_to == (track,) for cut in yard.stock.get(track, ())
    ):
        return
    cuts = yard.stock.get(track, ())
    from_open_end = cuts if End.NEAR in yard.station.open_ends(track) else cuts[::-1]
    wanted: dict[str | None, int] = {}
    for block in train.cuts:
        if isinstance(block, OfKind):
            wanted[block.kind] = wanted.get(block.kind, 0) + block.wagons
    for cut in reversed(list(takewhile(lambda cut: not cut.fixed, from_open_end))):
        if wanted.get(kind := yard.available.get(cut.id), 0) >= cut.count:
            wanted[kind] -= cut.count
        elif cut.id not in named and (not cut.deliver_to or track in cut.deliver_to):
            yield cut
