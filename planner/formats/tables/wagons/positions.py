"""Puts the wagons in order, and checks what stands in for positions and places."""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise
from operator import attrgetter

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.formats.tables.columns.header_search import how_to_choose, missing_columns
from planner.formats.tables.columns.headings import is_among, misspelt
from planner.formats.tables.columns.known import RUNNING_NUMBERS
from planner.formats.tables.rows.table import Table
from planner.formats.tables.wagons.wagon import Wagon

Lineups = dict[str, list[Wagon]]


def counts_from_one(table: Table) -> bool:
    """A running number and the order of the rows may go on from one track to the next."""
    claim = table.header.known.get("position")
    return claim is not None and not is_among(claim.heading, RUNNING_NUMBERS)


def check_absent_columns(table: Table, wagons: list[Wagon]) -> None:
    """The order of the rows, or trains in any order, must not hide a misspelt heading."""
    absent = {"position", "place"} - {*table.header.known, *table.kind.chosen}
    for column in sorted(absent, reverse=True):
        if any(misspelt(heading, [table.kind[column]]) for heading in table.header.others):
            with table.noting():
                raise missing_columns(table.sheet, table.kind, [column])
            table.raise_faults()
    changes = sum(a.track != b.track for a, b in pairwise(wagons))
    if "position" in absent and changes >= max(1, len({wagon.track for wagon in wagons})):
        table.warn([(Phrase("in_wagons.rows_apart"), table.header.row)])
    if "train" not in {*table.header.known, *table.kind.chosen} and table.header.unexplained:
        advice = how_to_choose(table.kind, "train", table.header.headings)
        table.warn([(Phrase("in_header.no_trains", advice=advice), table.header.row)])
    if "position" not in table.header.known:
        table.tell(Phrase("read.row_order"))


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
