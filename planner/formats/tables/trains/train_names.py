"""What stands in the wagons' column of trains, but may be no train."""

import re
from collections import Counter
from collections.abc import Collection, Iterator

from attrs import evolve

from planner.domain.language import Phrase
from planner.domain.values import Hints, shown
from planner.formats.tables.faults import Remark
from planner.formats.tables.names import Names, is_placeholder
from planner.formats.tables.rows.table import Table
from planner.formats.tables.wagons.wagon import Wagon

_BETWEEN_NAMES = re.compile(r" ?[,;/\\|+&] ?| (?:or|and|или|и) | ", re.IGNORECASE)
_TRAIN_NUMBER = re.compile(r"[^\W\d]{0,3}[0-9]{2,}[^\W\d]?")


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
