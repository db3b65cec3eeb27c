"""Puts the wagons in order, and checks what stands in for positions and places."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from operator import attrgetter

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.formats.tables.columns.header_search import missing_columns, option_for
from planner.formats.tables.columns.headings import is_among, misspelt
from planner.formats.tables.columns.known import RUNNING_NUMBERS
from planner.formats.tables.rows.table import Table
from planner.formats.tables.wagons.wagon import Wagon

Lineups = dict[str, list[Wagon]]


def counts_from_one(table: Table) -> bool:
    """A running number and the order of the rows may go on from one track to the next."""
    claim = table.header.known.get("position")
    return claim is not None and not is_among(claim.heading, RUNNING_NUMBERS)


def check_row_order(table: Table, wagons: list[Wagon]) -> None:
    """The order of the rows must not hide a column of positions under an unknown heading."""
    if "position" in table.header.known:
        return
    if "position" not in table.kind.chosen:
        if any(misspelt(heading, [table.kind["position"]]) for heading in table.header.others):
            with table.noting():
                raise missing_columns(table.sheet, table.kind, ["position"])
            table.raise_faults()
        table.warn((doubt, table.header.row) for doubt in _doubts(table, wagons))
    table.tell(Phrase("read.row_order"))


def check_any_order(table: Table, wagons: list[Wagon]) -> None:
    """Trains in any order must not hide a column of places under an unknown heading."""
    if "place" in table.header.known or "place" in table.kind.chosen:
        return
    if any(misspelt(heading, [table.kind["place"]]) for heading in table.header.others):
        with table.noting():
            raise missing_columns(table.sheet, table.kind, ["place"])
        table.raise_faults()
    trains = _grouped((wagon for wagon in wagons if wagon.train), "train").values()
    read = {claim.place for claim in table.header.known.values()}
    for heading, column in table.header.others.items():
        typed = [{wagon.marks.get(heading, "") for wagon in own} for own in trains]
        counted = [{str(number + 1) for number in range(len(own))} for own in trains]
        if column not in read and typed == counted and any(len(own) > 1 for own in trains):
            option = option_for(table.kind, "place", heading)
            text = Phrase(
                "in_header.may_be_place", heading=shown(heading), option=option, column=heading
            )
            table.warn([(text, table.header.row)])


def _grouped(wagons: Iterable[Wagon], by: str) -> dict[str, list[Wagon]]:
    groups: dict[str, list[Wagon]] = {}
    for wagon in wagons:
        groups.setdefault(getattr(wagon, by), []).append(wagon)
    return groups


def _doubts(table: Table, wagons: list[Wagon]) -> Iterator[str]:
    tracks = _grouped(wagons, "track")
    for heading in table.header.others:
        lists = [[wagon.marks.get(heading, "") for wagon in own] for own in tracks.values()]
        counted = [[str(number + 1) for number in range(len(own))] for own in lists]
        if lists != counted and list(map(set, lists)) == list(map(set, counted)):
            option = option_for(table.kind, "position", heading)
            yield Phrase(
                "in_header.may_be_position", heading=shown(heading), option=option, column=heading
            )
    if sum(a.track != b.track for a, b in pairwise(wagons)) >= max(1, len(tracks)):
        yield Phrase("in_wagons.rows_apart")


def line_up(
    table: Table,
    wagons: Iterable[Wagon],
    by: str,
    column: str,
    reverse: bool,
    is_gapless: Callable[[str], bool],
) -> Lineups:
    """The wagons of each track or train (`by`), sorted on their position or place (`column`)."""
    ordinal = attrgetter(column)
    lineups: Lineups = {}
    for wagon in sorted(wagons, key=ordinal):
        if name := getattr(wagon, by):
            lineups.setdefault(name, []).append(wagon)
    gaps = []
    for name, lineup in lineups.items():
        blanks = {"name": shown(name), "column": column}
        # Numbers in tens leave room on purpose.
        gapless = is_gapless(name) and (not lineup[1:] or any(ordinal(w) % 10 for w in lineup))
        for before, wagon in zip([None, *lineup], lineup, strict=False):
            due = max(1, math.floor(ordinal(before)) + (before.unnumbered or 1)) if before else 1
            if before and ordinal(wagon) == ordinal(before):
                cause = Phrase(
                    f"in_wagons.{column}_twice", n=ordinal(wagon), row=before.row, **blanks
                )
                table.fault(cause, wagon.row)
            elif gapless and ordinal(wagon) >= due + 1:
                text = Phrase(f"in_wagons.{column}_gap", n=ordinal(wagon), due=due, **blanks)
                gaps.append((text, wagon.row))
    table.warn(gaps)
    return {name: lineup[::-1] if reverse else lineup for name, lineup in lineups.items()}
