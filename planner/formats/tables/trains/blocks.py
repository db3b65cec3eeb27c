"""The wagons' column `block`: numbers, or names such as destinations."""

import re
from itertools import count, groupby

from attrs import evolve

from planner.domain.language import Phrase
from planner.domain.values import did_you_mean, shown
from planner.errors import InputError
from planner.formats.tables.columns.header_search import way_out
from planner.formats.tables.names import look
from planner.formats.tables.notes import listed
from planner.formats.tables.rows.row import Row, check_ordinal
from planner.formats.tables.rows.table import Table
from planner.formats.tables.trains.destinations import has_every_place
from planner.formats.tables.trains.train_rows import TrainSheet
from planner.formats.tables.wagons.wagon import Wagon, marks_but

_LETTER = re.compile(r"[^\W\d]")


def with_blocks(table: Table, wagons: list[Wagon], trains: TrainSheet) -> list[Wagon]:
    """Also gives a number to each of the trains' requests that names its block."""
    if has_every_place(table, wagons) and not trains.by_kind:
        return _with_telling_blocks(table, wagons) if table.is_filled("block") else wagons
    pairs = list(zip(wagons, table.rows, strict=True))
    numbers = _number_the_names(table, pairs, trains)
    if not table.is_filled("block"):
        return wagons
    has_names = any(_LETTER.search(row.cell("block").text) for row in table.rows)
    read = []
    for wagon, row in pairs:
        with table.noting(row.number):
            if wagon.train in numbers:
                # The name stays with the wagon, for the crew.
                block = numbers[wagon.train].get(look(row.text("block")), 0)
                read.append(evolve(wagon, block=block))
            elif has_names and not wagon.train:
                read.append(wagon)
            else:
                read.append(_with_numbered_block(table, wagon, row))
    table.raise_faults()
    return read


def _with_numbered_block(table: Table, wagon: Wagon, row: Row) -> Wagon:
    try:
        block = int(row.amount("block", check_ordinal) or 0)
    except InputError as error:
        raise InputError(error.faults[0] + way_out(table.kind, "block")) from None
    if block and not wagon.train:
        raise InputError(Phrase("in_wagons.block_without_train", column="train"))
    return evolve(wagon, block=block, marks=marks_but(table, wagon, "block"))


def _number_the_names(
    table: Table, pairs: list[tuple[Wagon, Row]], trains: TrainSheet
) -> dict[str, dict[str, int]]:
    """For each train whose blocks have names, their numbers by the `look` of those names."""
    typed: dict[str, dict[str, Row]] = {train: {} for train in trains.blocks}
    for wagon, row in sorted(pairs, key=lambda pair: pair[0].place):
        if wagon.train and (text := row.cell("block").text):
            typed.setdefault(wagon.train, {}).setdefault(look(text), row)
    numbers = {}
    for train, rows in typed.items():
        stated = {look(name): name for name in trains.blocks.get(train, ())}
        if not stated and not any(map(_LETTER.search, rows)):
            continue
        names = stated | {key: row.cell("block").text for key, row in rows.items()}
        lines = trains.by_kind.get(train, [])
        free = (n for n in count(1) if all(line.block != n for line in lines))
        used = {*rows, *(look(line.block_name) for line in lines)}
        own = numbers[train] = dict(zip((key for key in names if key in used), free, strict=False))
        lines[:] = [
            evolve(line, block=own.get(look(line.block_name), line.block)) for line in lines
        ]
        key = "read.blocks_listed" if stated else "read.blocks_met"
        table.tell(Phrase(key, name=shown(train), names=listed(names[key] for key in own)))
        # Among numbers, one name is more likely a slip.
        if stated or not all(map(_LETTER.search, rows)):
            table.warn(
                (_unlisted(names[key], train, stated), row.number)
                for key, row in rows.items()
                if key not in stated and (stated or _LETTER.search(key))
            )
    return numbers


def _unlisted(name: str, train: str, stated: dict[str, str]) -> str:
    return Phrase(
        "in_wagons.unlisted_block" if stated else "in_wagons.name_among_numbers",
        block=shown(name),
        name=shown(train),
        advice=did_you_mean(name, stated.values()),
        column="block",
    )


def _with_telling_blocks(table: Table, wagons: list[Wagon]) -> list[Wagon]:
    """Places say it all; but blocks that count 1, 2, 3 through a train must agree with them."""
    typed = {row.number: row.cell("block").text for row in table.rows}
    counted = set()
    for train, own in groupby(sorted(wagons, key=lambda w: w.train), lambda w: w.train):
        blocks = {typed[wagon.row] for wagon in own}
        if train and blocks == {str(number + 1) for number in range(len(blocks))}:
            counted.add(train)
    return [evolve(w, block=int(typed[w.row])) if w.train in counted else w for w in wagons]
