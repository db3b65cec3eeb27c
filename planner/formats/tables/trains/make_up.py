"""A train's blocks, from its wagons' places and blocks and from its lines of a kind."""

from collections.abc import Iterator, Mapping
from itertools import count

from planner.domain.blocks import AnyOrder, Block, OfKind
from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.formats.tables.rows.table import Table
from planner.formats.tables.trains.train_rows import TrainSheet
from planner.formats.tables.wagons.positions import line_up
from planner.formats.tables.wagons.wagon import Wagon

Part = list[Wagon] | OfKind
"""Wagons that all have places, in that order; wagons that have none; or so many of a kind."""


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
    line_up(table, placed, "train", "place", False, lambda train: train not in with_gaps)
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
        if parts.setdefault(block, wanted := line.wanted) is not wanted and trains.table:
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
