"""What is asked of each wagon: to be delivered, to stay fixed, to be on time."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import takewhile

from attrs import evolve

from planner.domain.blocks import OfKind
from planner.domain.day import Operation
from planner.domain.language import Phrase
from planner.domain.spelling import NO, YES
from planner.domain.stock import Cut
from planner.domain.track import End
from planner.domain.train import Train
from planner.domain.values import shown
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.day import adopt_leaves_from, adopt_stops, kinds_of, with_stops
from planner.formats.tables.faults import listed
from planner.formats.tables.goods import Rules
from planner.formats.tables.header import CHOSEN, way_out
from planner.formats.tables.kinds import shared_columns, with_kinds, with_kinds_of_a_day
from planner.formats.tables.make_up import with_blocks
from planner.formats.tables.names import PUT_BACK, TrackLookup
from planner.formats.tables.safety import with_goods
from planner.formats.tables.shift import Start
from planner.formats.tables.sources import OpenTables
from planner.formats.tables.table import Row, Table
from planner.formats.tables.trains import (
    TrainSheet,
    read_trains,
    with_real_trains,
    without_placeholders,
)
from planner.formats.tables.units import Scale
from planner.formats.tables.unread import check_absent_columns, warn_of_stations, warn_of_unread
from planner.formats.tables.wagons import Wagon, has_every_place, marks_but, read_into, read_wagons

_MOST_NAMED, _MOST_COLUMNS = 5, 20


def read_orders(
    tables: OpenTables,
    lookup: TrackLookup,
    scale: Scale,
    start: Start,
    rules: Rules,
    operations: Sequence[Operation],
    *,
    put_back: bool,
    reverse_position: bool,
) -> tuple[list[Wagon], TrainSheet]:
    table = tables.wagons
    stops, is_a_day = adopt_stops(table, operations), bool(operations or lookup.arriving)
    warn_of_stations(table)
    wagons = read_wagons(table, lookup, scale)
    check_absent_columns(table, wagons)
    sheet = TrainSheet()
    is_whole_job = not is_a_day and has_every_place(table, without_placeholders(wagons))
    if trains := tables.trains(in_doubt=is_whole_job, has_start=start.minutes is not None):
        loaded = (wagon.train for wagon in wagons if wagon.train)
        adopt_leaves_from(trains, lookup)
        shared, kinds = shared_columns(trains, table), kinds_of(operations).values()
        sheet = read_trains(trains, loaded, lookup, shared, kinds)
    wagons = with_real_trains(table, wagons, sheet.rows)
    warn_of_unread(table, wagons)
    wagons = with_blocks(table, wagons, sheet)
    wagons = _with_deliveries(table, wagons, lookup)
    if table.is_filled("fixed"):
        wagons = read_into(table, wagons, partial(_fixed, table, lookup))
    wagons = _with_times(table, wagons, sheet, start)
    wagons = with_stops(table, wagons, stops)
    wagons = with_kinds(table, wagons, sheet, lookup, reverse_position, operations)
    if (is_a_day or sheet.leaves_from) and table.is_filled("kind"):
        wagons = with_kinds_of_a_day(table, wagons, sheet, operations)
    wagons = with_goods(table, wagons, rules)
    kept = {label for wagon in wagons for label in wagon.marks}
    if labels := [label for label in table.header.others if label in kept]:
        table.tell(Phrase("read.kept", names=listed(labels, _MOST_COLUMNS)))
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
        return wagon.is_free and not (wagon.kind or wagon.stops) and wagon.cut not in bound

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
