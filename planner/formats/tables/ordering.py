"""Puts the wagons in order on their sidings and in their trains, and the trains in order."""

from collections.abc import Iterable, Sequence
from operator import attrgetter

from planner.domain.values import repeated, shown
from planner.errors import InputError
from planner.formats.tables.names import Names
from planner.formats.tables.notes import listed, tell
from planner.formats.tables.table import Table
from planner.formats.tables.wagons import Wagon

Lineups = dict[str, list[Wagon]]


def line_up(
    table: Table, wagons: Iterable[Wagon], by: str, column: str, reverse: bool, gapless: bool = True
) -> Lineups:
    """The wagons of each track or train (`by`), sorted on their position or place (`column`)."""
    ordinal = attrgetter(column)
    lineups: Lineups = {}
    for wagon in sorted(wagons, key=ordinal):
        if name := getattr(wagon, by):
            lineups.setdefault(name, []).append(wagon)
    gaps = []
    for name, lineup in lineups.items():
        label = f"{by} {shown(name)}"
        for before, wagon in zip([None, *lineup], lineup, strict=False):
            due = ordinal(before) + 1 if before else 1
            if before and ordinal(wagon) < due:
                cause = f"{column} {ordinal(wagon)} of {label} is also in row {before.row}"
                table.fault(cause, wagon.row)
            elif gapless and ordinal(wagon) > due:
                text = f"{label} has {column} {ordinal(wagon)} but no {due}; is a wagon missing?"
                gaps.append((text, wagon.row))
    table.warn(gaps)
    return {name: lineup[::-1] if reverse else lineup for name, lineup in lineups.items()}


def order_trains(table: Table, trains: Lineups, first: Sequence[str]) -> list[str]:
    """Those named in `first`, then the others by the order column, or else by their ids."""
    from natsort import natsorted, ns

    order, rule = natsorted(sorted(trains), alg=ns.IGNORECASE), "by their ids"
    if stated := _stated_order(table, trains):
        order, rule = sorted(order, key=stated.__getitem__), "by the order column"
    if first:
        names = Names("train", trains)
        try:
            asked = [names.find(name.strip()) for name in first]
        except InputError as error:
            raise InputError(f"the train order: {error}") from None
        if twice := repeated(asked):
            raise InputError(f"the train order names {listed(twice)} twice")
        order = list(dict.fromkeys([*asked, *order]))
        rule = "as asked" if len(asked) == len(order) else f"as asked, then {rule}"
    tell(f"Trains are built {rule}: {listed(order)}." if order else "No wagon is in a train.")
    return order


def _stated_order(table: Table, trains: Lineups) -> dict[str, float]:
    """One filled cell is enough for a train."""
    stated: dict[str, float] = {}
    owners: dict[float, Wagon] = {}
    for train, wagons in trains.items():
        for wagon in wagons:
            if wagon.order is None:
                continue
            if (order := stated.setdefault(train, wagon.order)) != wagon.order:
                cause = f"train {shown(train)} has order {order} in row {owners[order].row}"
                table.fault(f"order is {wagon.order}, but {cause}", wagon.row)
                break
            if (owner := owners.setdefault(order, wagon)).train != train:
                cause = f"order {order} is also that of train {shown(owner.train)}"
                table.fault(f"{cause}, in row {owner.row}", wagon.row)
                break
    for train, wagons in trains.items():
        if stated and train not in stated:
            table.fault(f"train {shown(train)} has no order, but others have", wagons[0].row)
    table.raise_faults()
    return stated
