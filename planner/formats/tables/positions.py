"""What stands in for positions and places when no column states them."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from planner.domain.values import shown
from planner.formats.tables.columns import RUNNING_NUMBERS
from planner.formats.tables.header_search import missing_columns, option_for
from planner.formats.tables.headings import is_among, misspelt
from planner.formats.tables.notes import tell
from planner.formats.tables.table import Table
from planner.formats.tables.wagons import Wagon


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
    tell("There is no column of positions: each track's wagons stand in the order of their rows.")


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
            text = f"{shown(heading)} may be the place in the train; if it is, give {option}"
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
            yield f"{shown(heading)} may be the position; if it is, give {option}"
    if sum(a.track != b.track for a, b in pairwise(wagons)) >= max(1, len(tracks)):
        yield "the rows of a track are not together, so their order may not be that of its wagons"
