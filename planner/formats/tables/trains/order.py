"""The order in which the trains are built."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from operator import attrgetter

from planner.domain.language import Phrase
from planner.domain.values import repeated, shown
from planner.errors import InputError
from planner.formats.tables.names import Names
from planner.formats.tables.notes import listed, tell
from planner.formats.tables.rows.table import Table
from planner.formats.tables.trains.train_rows import TrainSheet, Turn
from planner.formats.tables.wagons.wagon import Wagon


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
    _warn_if_against_times(table, sheet, [train for train in order if train in times], times)
    if leaving := [train for train in order if train not in sheet.stays_on]:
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
            cause = Phrase(
                "in_trains.two_orders",
                order=turn.order,
                name=shown(turn.train),
                other=own.order,
                row=_row(own, turn),
                column="order",
            )
            turn.table.fault(cause, turn.row)
        else:
            cause = Phrase(
                "in_trains.order_taken",
                order=turn.order,
                name=shown(owner.train),
                row=_row(owner, turn),
                column="order",
            )
            turn.table.fault(cause, turn.row)
    rows = {wagon.train: (table, wagon.row) for wagon in reversed(loaded)}
    rows |= {train: (sheet.table or table, row) for train, row in sheet.rows.items()}
    for train, (where, row) in rows.items():
        if stated and train not in stated and train not in sheet.stays_on:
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
