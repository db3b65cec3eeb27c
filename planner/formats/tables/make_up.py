"""A train's blocks, from its wagons' places and blocks and from its requests by kind."""

import re
from collections.abc import Iterator, Mapping
from itertools import count, groupby

from attrs import evolve

from planner.domain.blocks import AnyOrder, Block, OfKind
from planner.domain.language import Phrase
from planner.domain.spelling import look
from planner.domain.values import did_you_mean, shown
from planner.errors import InputError
from planner.formats.tables.cuts import line_up
from planner.formats.tables.faults import listed
from planner.formats.tables.header import way_out
from planner.formats.tables.table import Row, Table, check_ordinal
from planner.formats.tables.trains import TrainSheet
from planner.formats.tables.wagons import Wagon, has_every_place, marks_but, read_into

_LETTER = re.compile(r"[^\W\d]")

Part = list[Wagon] | OfKind
"""Wagons that all have places, in that order; wagons that have none; or so many of a kind."""


def with_blocks(table: Table, wagons: list[Wagon], trains: TrainSheet) -> list[Wagon]:
    """Also gives a number to each of the trains' requests that names its block."""
    if has_every_place(table, wagons) and not trains.by_kind:
        return _with_telling_blocks(table, wagons) if table.is_filled("block") else wagons
    numbers = _number_the_names(table, list(zip(wagons, table.rows, strict=True)), trains)
    if not table.is_filled("block"):
        return wagons
    has_names = any(_LETTER.search(row.cell("block").text) for row in table.rows)

    def in_its_block(wagon: Wagon, row: Row) -> Wagon:
        if wagon.train in numbers:
            # The name stays with the wagon, for the crew.
            return evolve(wagon, block=numbers[wagon.train].get(look(row.text("block")), 0))
        if has_names and not wagon.train:
            return wagon
        try:
            block = int(row.amount("block", check_ordinal) or 0)
        except InputError as error:
            raise InputError(error.faults[0] + way_out(table.kind, "block")) from None
        if block and not wagon.train:
            raise InputError(Phrase("in_wagons.block_without_train", column="train"))
        return evolve(wagon, block=block, marks=marks_but(table, wagon, "block"))

    return read_into(table, wagons, in_its_block)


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


def make_ups(
    table: Table, wagons: list[Wagon], trains: TrainSheet, reverse: bool
) -> dict[str, list[Part]]:
    """Each train's parts, from the buffer stop outwards."""
    members: dict[str, list[Wagon]] = {train: [] for train in trains.rows}
    for wagon in sorted(wagons, key=lambda wagon: wagon.place):
        if wagon.train:
            members.setdefault(wagon.train, []).append(wagon)
    placed = [wagon for wagon in wagons if wagon.place]
    with_gaps = {wagon.train for wagon in wagons if not wagon.place} | trains.by_kind.keys()
    line_up(table, placed, "train", "place", lambda train: train not in with_gaps)
    made = {train: _parts(table, train, own, trains) for train, own in members.items()}
    for faulty in filter(None, (table, trains.table)):
        faulty.raise_faults()
    if not reverse:
        return made
    return {
        train: [part[::-1] if isinstance(part, list) else part for part in reversed(parts)]
        for train, parts in made.items()
    }


def fixed_runs(parts: list[Part]) -> Iterator[list[Wagon]]:
    """The stretches of a train in which each wagon has its place."""
    run: list[Wagon] = []
    for part in parts:
        if isinstance(part, list) and part[0].place:
            run += part
        else:
            yield run
            run = []
    yield run


def blocks_of(parts: list[Part], cut_of: Mapping[int, str]) -> Iterator[Block]:
    """`cut_of` goes by a wagon's row, in the order in which the wagons stand."""
    standing = {row: index for index, row in enumerate(cut_of)} if _has_choice(parts) else {}
    last = None
    for part in parts:
        if isinstance(part, OfKind):
            yield part
        elif not part[0].place:
            rows = sorted((wagon.row for wagon in part), key=standing.__getitem__)
            yield AnyOrder(list(dict.fromkeys(cut_of[row] for row in rows)))
        else:
            for wagon in part:
                if last != (last := cut_of[wagon.row]):
                    yield last


def _has_choice(parts: list[Part]) -> bool:
    return any(isinstance(part, list) and not part[0].place for part in parts)


def _parts(table: Table, train: str, wagons: list[Wagon], trains: TrainSheet) -> list[Part]:
    """Wagons with no block take the first that is free, and a kind with none comes last."""
    label, lines = Phrase("in_trains.of_train", name=shown(train)), trains.by_kind.get(train, [])
    if numbered := next((wagon for wagon in wagons if wagon.block), None):
        for wagon in wagons:
            if not wagon.block:
                table.fault(
                    Phrase("in_wagons.no_block", train=label, row=numbered.row, column="block"),
                    wagon.row,
                )
    spare = next(n for n in count(1) if all(line.block != n for line in lines))
    groups: dict[int, list[Wagon]] = {}
    for wagon in wagons:
        groups.setdefault(wagon.block or spare, []).append(wagon)
    if all(wagon.block for wagon in wagons) or not numbered:
        _check_places(table, label, [groups[block] for block in sorted(groups)])
    parts: dict[int, Part] = {**groups}
    for line in sorted(lines, key=lambda line: not line.block):
        block = line.block or max(parts, default=0) + 1
        if (
            parts.setdefault(block, wanted := OfKind(line.name, line.count or 0)) is not wanted
            and trains.table
        ):
            cause = Phrase("in_trains.shared_block", block=block, train=label, column="block")
            trains.table.fault(cause, line.row)
    return [parts[block] for block in sorted(parts)]


def _check_places(table: Table, label: str, groups: list[list[Wagon]]) -> None:
    """A place counts through the whole train, so it must lie beyond the blocks before it."""
    before, last = 0, None
    for group in groups:
        placed = [wagon for wagon in group if wagon.place]
        for wagon in group[: -len(placed)] if placed else ():
            where = (
                Phrase("in_trains.of_block", block=wagon.block, train=label)
                if wagon.block
                else label
            )
            table.fault(
                Phrase("in_wagons.no_place", group=where, row=placed[0].row, column="place"),
                wagon.row,
            )
        if placed and (placed[0].place <= before or (last and placed[0].place < last.place)):
            first = placed[0]
            cause = (
                Phrase("in_wagons.place_in_block", row=last.row, place=last.place, block=last.block)
                if last and first.place < last.place
                else Phrase("in_wagons.places_taken", place=before)
            )
            if before and not (last and first.place == last.place):
                text = Phrase(
                    "in_wagons.place_against_block",
                    place=first.place,
                    block=first.block,
                    train=label,
                    cause=cause,
                    column="place",
                )
                table.fault(text, first.row)
        before, last = before + len(group), placed[-1] if placed else last
