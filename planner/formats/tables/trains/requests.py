"""Which wagons a train may take by kind, and by further columns such as `load`."""

import re
from collections.abc import Iterator, Mapping, Sequence

from attrs import evolve

from planner.domain.hazards import is_hazard, words_of
from planner.domain.language import Phrase
from planner.domain.values import did_you_mean, shown
from planner.formats.tables.columns.headings import heading_key
from planner.formats.tables.faults import Remark
from planner.formats.tables.names import NO, Names, look, means_nothing
from planner.formats.tables.notes import listed
from planner.formats.tables.rows.table import Table
from planner.formats.tables.trains.train_rows import KindLine, TrainSheet
from planner.formats.tables.wagons.wagon import Wagon, marks_but

_LOAD = re.compile(r"\bload|\bempty|\bl/e\b|гру[жз][её]н|порожн|\bпор\b")


def shared_columns(trains: Table, wagons: Table) -> dict[str, str]:
    """The user's own headings that both tables have: as the trains spell them, and the wagons."""
    theirs = {heading_key(label): label for label in wagons.header.others}
    return {
        label: theirs[key]
        for label in trains.header.unexplained
        if label in trains.header.headings and (key := heading_key(label)).isalnum()
        if key in theirs
    }


def with_kinds(table: Table, wagons: list[Wagon], trains: TrainSheet) -> list[Wagon]:
    """Only a kind that a train asks for is one. Each set of conditions makes a kind of its own."""
    lines = [line for own in trains.by_kind.values() for line in own]
    if not lines:
        return wagons
    requests = list({line.wanted.kind: line for line in reversed(lines)}.values())[::-1]
    asked, read, typed = Names("kind", dict.fromkeys(line.kind for line in lines)), [], set()
    for wagon, row in zip(wagons, table.rows, strict=True):
        with table.noting(row.number):
            typed.add(kind := row.text("kind"))
            kind = asked.find(kind) if kind and asked.resembles(kind) else ""
            met = [line for line in requests if line.kind == kind and _meets(wagon, line)]
            if met[1:] and _is_free(wagon):
                rows = {"first": met[0].row, "second": met[1].row}
                table.fault(Phrase("in_wagons.two_requests", column="kind", **rows), row.number)
            if met:
                wagon = evolve(
                    wagon, kind=met[0].wanted.kind, marks=marks_but(table, wagon, "kind")
                )
            read.append(wagon)
    table.raise_faults()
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
